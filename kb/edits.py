"""Carrying a change that was made on one graph over to another."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from kb.change import Change, label
from kb.errors import InputError
from kb.graph import Graph, edge_ends
from kb.model import EDITED, Edge, Item, Key, Node, columns, in_full, shown
from kb.names import is_site, listed
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Assumes, Claims, EndsIn, StartsWith
from kb.schema.waivers import Waiver
from kb.settle import settle
from kb.statements import statements


class Clash(Struct, frozen=True):
    """One thing that two people changed. `who` saved theirs, in this `revision`. Ours cannot be
    kept where it no longer has anything to apply to."""

    what: str
    ours: str
    theirs: str
    can_keep: bool = True
    who: str = ""
    when: datetime | None = None
    revision: int | None = None

    def __str__(self) -> str:
        who = f"{self.who} (revision {self.revision})" if self.who else "Somebody else"
        return f'{self.what}: {who} saved "{self.theirs}", and you have "{self.ours}".'


class ClashError(InputError):
    """Somebody else has changed the same thing since. Nothing was stored."""

    def __init__(self, clashes: Sequence[Clash]) -> None:
        head = "Somebody else has changed what you changed. Nothing was stored."
        super().__init__(head, *map(str, clashes[:10]))
        self.clashes = tuple(clashes)


def _content(item: Item | None) -> object:
    listed = isinstance(item, Edge) and bool(item.origins)  # by a row, and not only derived
    return item and (in_full(item), getattr(item, "declared", None), listed)


def edited(base: Graph, after: Graph) -> Change:
    """What was changed on purpose. Rows that only moved keep the origins that they had."""
    put = [
        item
        for key, item in after.items.items()
        if (was := base.items.get(key)) != item and _content(was) != _content(item)
    ]
    gone = [item for key, item in base.items.items() if key not in after.items]
    # Other sites may need a company-wide node that these no longer name.
    return Change(
        put, [item.key for item in gone if is_site(item.site_key) or not isinstance(item, Node)]
    )


def carried_over(step: Change, base: Graph, now: Graph, *, overwrite: bool = False) -> Graph:
    """Refused where somebody has changed the same thing since, so that neither change is lost.
    Their values give way if ours may `overwrite` them."""
    found = clashes(step, base, now)
    if found := [each for each in found if not (overwrite and each.can_keep)]:
        raise ClashError(found)
    return settle(_merged(step, base, now))


def clashes(step: Change, base: Graph, now: Graph) -> list[Clash]:
    ours, after = base.changed(step.put, step.remove), _merged(step, base, now)
    found = [
        *_replaced_twice(step, base, ours, now),
        *_changed_twice(step, base, ours, now),
        *_two_stories(step, ours, now, after),
    ]
    for id in sorted(edge_ends(after.items) - after.items.keys()):
        if id in now.items:
            found.append(Clash(label(now, now.items[id]), "removed", "a new use of it", False))
        else:
            found.append(Clash(label(ours, ours.items[id]), "a use of it", "removed", False))
    return list(dict.fromkeys(found))


def _merged(step: Change, base: Graph, now: Graph) -> Graph:
    fresh = (
        _side_by_side(base.items.get(item.key), item, now.items.get(item.key)) or item
        for item in step.put
        if item.key in base.items or item.key not in now.items or _is_a_sites(item, now)
    )
    return now.changed((_amending(each, now.items.get(each.key)) for each in fresh), step.remove)


def _amending(item: Item, was: Item | None) -> Item:
    """What gives credit must not outlive its row in the file, though it has been edited since."""
    if not (isinstance(item, Claims | Assumes | Waiver) and was and was.origins) or item.said:
        return item
    files = (each.amends or each.file for each in was.origins)
    file = next((each for each in files if not each.endswith(EDITED)), "")
    rated = (each for each in statements(was) if not isinstance(each, Claims) or each.rated)
    fills = all(row.fills for each in rated for row in each.origins)
    return replace(item, origins=tuple(replace(e, amends=file, fills=fills) for e in item.origins))


def _is_a_sites(item: Item, now: Graph) -> bool:
    """What is company-wide may have been stored all along, and only be new to the edited sites."""
    own = isinstance(item, Edge) or is_site(item.site_key)
    return own and _content(now.items[item.key]) != _content(item)


def _side_by_side(was: Item | None, ours: Item | None, theirs: Item | None) -> Item | None:
    """A barrier with the changes of both, if they are to different fields."""
    if not (isinstance(was, Barrier) and isinstance(ours, Barrier) and isinstance(theirs, Barrier)):
        return None
    mine, other = (
        {f: getattr(each, f) for f in columns(Barrier) if getattr(each, f) != getattr(was, f)}
        for each in (ours, theirs)
    )
    plain = not (was.flaws or ours.flaws or theirs.flaws) and was.name == theirs.name
    return replace(ours, **other) if plain and not mine.keys() & other.keys() else None


def _changed_twice(step: Change, base: Graph, ours: Graph, now: Graph) -> Iterator[Clash]:
    wanted: dict[Key, Item | None] = dict.fromkeys(step.remove)
    wanted |= {item.key: item for item in step.put}
    for key, mine in wanted.items():
        was, theirs = base.items.get(key), now.items.get(key)
        if _content(theirs) in (_content(was), _content(mine)) or _side_by_side(was, mine, theirs):
            continue
        if theirs and (was or isinstance(theirs, Edge) or is_site(theirs.site_key)):
            yield Clash(label(now, theirs), _values(mine, theirs), _values(theirs, mine or was))
        elif mine and not theirs:
            yield Clash(label(ours, mine), _values(mine, was), "removed", False)


def _values(item: Item | None, other: Item | None) -> str:
    """Those in which it differs from the other."""
    if item is None:
        return "removed"
    headers = {field: column.header for field, column in columns(type(item)).items()}
    others = in_full(other) if other else {}
    differing = [
        f"{headers.get(field, 'Name')} {'blank' if value is None else shown(value)}"
        for field, value in in_full(item).items()
        if value != others.get(field)
    ]
    return ", ".join(differing) or "listed"


def _replaced_twice(step: Change, base: Graph, ours: Graph, now: Graph) -> Iterator[Clash]:
    """Both took an edge away, which looks like agreement. If each put another in its place, as two
    who retag a barrier do, keeping both would count one thing twice."""
    for key in step.remove:
        was = base.items[key]
        if isinstance(was, Edge) and was.origins and key not in now.items:
            mine, theirs = (_in_place_of(was, base, graph) for graph in (ours, now))
            if mine.keys() != theirs.keys():
                names = (listed(sorted(each.values())) or "removed" for each in (mine, theirs))
                yield Clash(label(base, was), next(names), next(names), False)


def _in_place_of(was: Edge, base: Graph, graph: Graph) -> dict[str, str]:
    """The new ends of its kind of edge: another barrier, say, or a scenario under another id."""
    ends = [(edge, edge.target) for edge in graph.out(was.source, type(was))]
    if isinstance(was, StartsWith):
        ends += [(edge, edge.source) for edge in graph.into(was.target, StartsWith)]
    return {
        end: label(graph, graph.node(end))
        for edge, end in ends
        if edge.key not in base.items and edge.origins and edge.qualifier == was.qualifier
    }


def _two_stories(step: Change, ours: Graph, now: Graph, after: Graph) -> Iterator[Clash]:
    """Two people may each give one new id to a scenario of their own."""
    for edge in step.put:
        if isinstance(edge, StartsWith | EndsIn):
            for other in after.out(edge.source, type(edge)):
                if other.target != edge.target and other.key in now.items:
                    mine, theirs = ours.node(edge.target).name, now.node(other.target).name
                    yield Clash(f"Scenario {ours.node(edge.source).name}", mine, theirs, False)
