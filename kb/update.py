"""What an import does to a graph: it replaces what its files said before, and nothing else."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Set

from msgspec import structs

from kb.errors import InputError
from kb.graph import Graph, edge_ends
from kb.model import EDITED, Edge, Item, Key, Origin
from kb.names import count, is_site, site_key_of
from kb.schema.actions import Addresses
from kb.schema.assignments import Assignment
from kb.schema.barriers import Verifies
from kb.schema.conventions import Mapping
from kb.schema.plant import Component, Site
from kb.schema.questions import Answer
from kb.schema.scenarios import (
    Assumes,
    At,
    Claims,
    Condition,
    EndsIn,
    LeadsTo,
    Releases,
    StartsWith,
)
from kb.schema.sharing import Sharing
from kb.schema.waivers import Waiver, Waives
from kb.schema.worksheet import CONDITION_COLUMNS
from kb.settle import settle
from kb.statements import together, without
from kb.surprises import (
    dropped_edits,
    kept_from_edits,
    no_longer_named,
    removed,
    same_story,
    still_applied,
)

# A row with no site speaks for every site that its file names, behind this mark.
EVERY = "*"
Source = tuple[str, str]
GIVE_CREDIT = (Waiver, Condition)  # what makes a figure better, and so must not outlive its row
_LAST_WORD = (
    Mapping,
    Answer,
    Sharing,
    Assignment,
)  # a user who says these again has changed their mind


def updated(
    graph: Graph, imported: Graph, files: set[str], *, replace: bool = False
) -> tuple[Graph, list[str]]:
    """The graph after importing what `files` said, and notes on what may come as a surprise.

    With `replace`, what other files said of the same sites and management systems goes too.
    """
    if not graph:
        return settle(imported), []
    withdrawn = _withdrawn(graph, imported, files, replace)
    items = _keep(graph, withdrawn)
    dropped = [key for key in _edits_of_dropped_rows(graph, imported, withdrawn) if key in items]
    edits = [items.pop(key) for key in dropped]
    taken = _taken_over(Graph(items), imported, graph)
    notes = [
        f"Takes over {count(len({s.source for s in starts}), 'scenario')} from {file}."
        for (file, _), starts in sorted(taken.items())
    ]
    for source, starts in taken.items():
        items = _hand_over(Graph(items), source, starts)
    for key, item in imported.items.items():
        known = items.get(key)
        items[key] = together([known, item]) if known and type(item) not in _LAST_WORD else item
    _keep_stories(items, graph)
    _keep_ends(items, graph)
    after = settle(Graph(items))
    moved = {start.source for starts in taken.values() for start in starts}
    notes += removed(graph, after)
    notes += no_longer_named(after, imported, files)
    notes += dropped_edits(graph, edits)
    notes += kept_from_edits(after, imported)
    notes += still_applied(graph, after, files, moved)
    return after, notes


def reaches_other_sites(before: Graph, after: Graph) -> bool:
    """Whether an update that was worked out on some sites alone could matter to the others."""

    def company_wide(graph: Graph) -> set[Key]:
        return {
            key for key in graph.items if isinstance(key, str) and not is_site(site_key_of(key))
        }

    old, new = company_wide(before), company_wide(after)
    return bool(old - new) or any(isinstance(after.items[id], Component) for id in new - old)


def _withdrawn(
    graph: Graph, imported: Graph, files: set[str], replace: bool
) -> Callable[[Origin], bool]:
    covered: dict[str, set[str]] = defaultdict(set)
    for file, scope in imported.scopes:
        covered[file] |= _site_keys(scope)
    everything = set().union(*covered.values()) - {EVERY}
    stored = graph.scopes
    for file in files:
        # With no site to go by, a file can only be the stored one of its name if there is just one.
        alike = [scope for name, scope in stored if name == file and scope.startswith(EVERY)]
        if len(alike) == 1 and (covered[file] == {EVERY} or alike == [EVERY]):
            covered[file] |= {alike[0]}
    for file, scope in _deleted_credit(graph, imported, files):
        covered[file].add(scope)
    verdicts: dict[tuple[str, str], bool] = {}

    def withdrawn(origin: Origin) -> bool:
        key = origin.file, origin.scope
        if key not in verdicts:
            site_keys = _site_keys(origin.scope)
            again = not covered[origin.file].isdisjoint([*site_keys, origin.scope])
            # Other sites may rest on a company-wide row, so only its own file withdraws it.
            verdicts[key] = again or (replace and origin.scope in everything)
        return verdicts[key]

    return withdrawn


def _deleted_credit(graph: Graph, imported: Graph, files: set[str]) -> set[Source]:
    """A site's last waiver or condition, once deleted, leaves no row that names the site.

    The stored rows go all the same wherever the file is known to be the one that gave them: the
    import is about their site, or about a site that stood in one table with it, or the file is
    empty and only one of its name is stored.
    """
    worksheets = {
        (each.file, each.scope) for edge in graph.all(StartsWith) for each in edge.origins
    }
    tables: dict[Source, set[str]] = defaultdict(set)
    for origin in credit_origins(graph, files):
        if (origin.file, origin.scope) not in worksheets:
            tables[origin.file, origin.along or origin.scope].add(origin.scope)
    gone = set()
    for (file, _), sites in tables.items():
        named = {scope for name, scope in imported.scopes if name == file}
        alone = sum(name == file for name, _ in tables) == 1
        whole = sites & named or (alone and not named and not imported.sites)
        gone |= {(file, site) for site in sites if whole or site in imported.sites}
    return gone


def credit_origins(graph: Graph, files: Set[str]) -> list[Origin]:
    items = (item for kind in GIVE_CREDIT for item in graph.all(kind))
    origins = (each for item in items for each in item.origins)
    found = (Origin(each.amends, scope=each.scope) if each.amends else each for each in origins)
    return [each for each in found if each.file in files]


def _site_keys(scope: str) -> set[str]:
    return set(scope.split("|")) - {EVERY} or {EVERY}


def _keep(
    graph: Graph, withdrawn: Callable[[Origin], bool], held: Set[Key] = frozenset()
) -> dict[Key, Item]:
    """The items without what the withdrawn origins said, except of those that are `held`."""
    kept = (
        (key, item if key in held else without(item, withdrawn))
        for key, item in graph.items.items()
    )
    return {key: item for key, item in kept if item is not None}


def _edits_of_dropped_rows(
    graph: Graph, imported: Graph, withdrawn: Callable[[Origin], bool]
) -> Iterator[Key]:
    """Credit that a file gave goes when the file, or the one that takes over, no longer gives it."""
    given = {(each.source, each.qualifier) for each in imported.all(StartsWith)}
    for item in (*graph.all(Claims), *graph.all(Assumes), *graph.all(Waiver)):
        now = imported.keyed(type(item)).get(item.key)
        amended = [Origin(each.amends, scope=each.scope) for each in item.origins if each.amends]
        unrated = isinstance(item, Claims) and isinstance(now, Claims) and item.rated > now.rated
        if now and not (unrated and any(e.amends and not e.fills for e in item.origins)):
            continue
        from_a_file = amended or not all(each.file.endswith(EDITED) for each in item.origins)
        retold = isinstance(item, Claims) and (item.source, item.qualifier) in given
        if any(map(withdrawn, amended)) or (retold and from_a_file):
            yield item.key
            yield from (edge.key for edge in graph.out(str(item.key), Waives))


def _taken_over(graph: Graph, imported: Graph, before: Graph) -> dict[Source, list[StartsWith]]:
    """A scenario has one worksheet. Adding up two would keep a layer that the newer one dropped."""
    taken: dict[Source, list[StartsWith]] = defaultdict(list)
    problems = []
    for start in imported.all(StartsWith):
        for old in graph.out(start.source, StartsWith):
            if not same_story(before, imported, start.source):
                name = imported.node(start.source).name
                problems.append(
                    f"{start.place}: scenario {name} at {imported.site_of(start.source)} is already "
                    f"stored from {old.place}, with another asset, cause or consequence. Give it "
                    "another id, or have this file replace all that is stored for the site (--replace)."
                )
            elif old.qualifier == start.qualifier or old.target != start.target:
                for origin in old.origins:
                    taken[origin.file, origin.sheet].append(old)
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return taken


def _hand_over(graph: Graph, source: Source, starts: list[StartsWith]) -> dict[Key, Item]:
    """Withdraw what a worksheet said for these scenarios, and for nothing that it still holds."""

    def ours(origin: Origin) -> bool:
        return (origin.file, origin.sheet) == source

    gone = {(start.source, start.qualifier) for start in starts}
    steps: dict[str, list[tuple[Edge, str]]] = defaultdict(list)
    for item in graph.items.values():
        if isinstance(item, Edge) and any(map(ours, item.origins)):
            if isinstance(item, Verifies | Addresses):
                steps[item.target].append((item, item.source))
            elif not isinstance(item, StartsWith | Claims | Assumes) or (
                (item.source, item.qualifier) not in gone
            ):
                steps[item.source].append((item, item.target))
    todo = [id for id, some in steps.items() if any(isinstance(e, StartsWith) for e, _ in some)]
    held: set[Key] = {*todo, *(site.id for site in graph.all(Site))}
    while todo:
        for edge, end in steps[todo.pop()]:
            held.add(edge.key)
            if end not in held:
                held.add(end)
                todo.append(end)
    # An export moves a worksheet's conditions to a table of their own. They go with it all the same.
    unnamed = {named.header for named, _ in CONDITION_COLUMNS.values()}
    assumed = {
        edge.key
        for edge in graph.all(Assumes)
        if (edge.source, edge.qualifier) in gone
        and (graph.node(edge.target).name in unnamed or edge.origins[0].file == source[0])
    }
    kept = _keep(graph, ours, held)
    return {key: item for key, item in kept.items() if key not in assumed}


def _keep_stories(items: dict[Key, Item], before: Graph) -> None:
    """An edited scenario stays whole, though the file that gave its bowtie has dropped that."""
    ending = {edge.source for edge in items.values() if isinstance(edge, EndsIn)}
    for start in (each for each in before.all(StartsWith) if each.key in items):
        chain: list[Edge] = [*before.out(start.target, LeadsTo)]
        for kind in (Releases, At):
            chain += before.out(chain[-1].target, kind)
        for end in () if start.source in ending else before.out(start.source, EndsIn):
            chain.append(end)
        for end in before.out(start.source, EndsIn):
            if end.key in items or end in chain:
                chain += before.into(end.target, LeadsTo)
        ids = (id for edge in (start, *chain) for id in (edge.source, edge.target))
        for item in (*chain, *map(before.node, ids)):
            if item.key not in items:
                items[item.key] = structs.replace(item, origins=start.origins[:1], said=())


def _keep_ends(items: dict[Key, Item], before: Graph) -> None:
    """An edge never dangles: a node stays, bare, while another file's edge still needs it."""
    for id in edge_ends(items) - items.keys():
        node = before.node(id)
        items[id] = type(node)(id, node.name, node.site if is_site(node.site_key) else "")
