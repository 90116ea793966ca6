"""Ending changes that were made by other means: adopting them, or putting back what was saved."""

from collections.abc import Iterator, Mapping
from typing import Any

from msgspec.structs import replace

from kb.change import Change
from kb.errors import StoreError
from kb.graph import Graph, edge_ends
from kb.model import Edge, Item, Key, Node, Origin, facts
from kb.names import is_site, site_key_of
from kb.schema import TABLES
from kb.settle import settle
from kb.statements import merge, statements
from kb.stores.base import in_words
from kb.stores.neo4j import writer
from kb.stores.neo4j.comparison import NO_PLACE, Comparison
from kb.stores.neo4j.copies import site_id
from kb.stores.neo4j.properties import BY_RELATIONSHIP

ADOPTED = "(adopted)"  # in place of a file's name
LINKS = "UNWIND $rows AS row MATCH ()-[r]->() WHERE elementId(r) = row[0]"
# An id lets the writer remove it as it does any node, sparing one that other people's data needs.
NAME_STRAYS = """
UNWIND $rows AS element MATCH (n) WHERE elementId(n) = element SET n.id = 'Stray|' + element
FOREACH (r IN [(n)-[r]-() WHERE type(r) IN $types | r] | DELETE r)
RETURN n.id
"""


def mend(now: Comparison, wanted: Mapping[Key, Item]) -> None:
    """Make the compared sites hold just what is `wanted`."""
    run = now.transaction.run
    run(f"{LINKS} DELETE r", rows=[[element] for element in now.stray_links]).consume()
    run(f"{LINKS} SET r.qualifier = row[1]", rows=list(now.qualifiers.items())).consume()
    strays = run(NAME_STRAYS, rows=list(now.stray_nodes), types=list(BY_RELATIONSHIP)).value()
    put = [item for key, item in wanted.items() if key in now.faults or now.found.get(key) != item]
    gone = [key for key in now.found if key not in wanted and key not in now.unlinked]
    writer.apply(now.transaction, Change(put, [*gone, *strays]), [])


def adopted(now: Comparison) -> Graph:
    """The whole graph with the changes in it, as if rows had said so."""
    items = dict(now.found)
    for id in edge_ends(items) & now.theirs.keys() - items.keys():
        items[id] = now.theirs[id]
    if problems := list(_problems(now, items)):
        remedy = "Correct that in the database and adopt again, or put the changes back."
        lines = ["These changes cannot be adopted. Nothing was changed.", *problems, remedy]
        raise StoreError("\n".join(lines))
    for key in items.keys() & (now.changed | now.theirs.keys() - now.found.keys()):
        items[key] = _stated(now.saved.get(key), items[key], items)
    # An edge with no origin follows from the others, so it is made anew.
    return settle(Graph({k: e for k, e in items.items() if e.origins or isinstance(e, Node)}))


def _stated(old: Item | None, new: Item, items: Mapping[Key, Item]) -> Item:
    """A changed item stays its rows', so that importing them again replaces it. A new one gets an
    origin, without which the next import would drop it."""
    if old is None or not old.origins:
        if old is not None and replace(new, origins=(), flaws=(), said=()) == old:
            return old
        site = items.get(site_id(new.site_key))
        if isinstance(new, Node) and isinstance(site, Node):
            new = replace(new, site=site.name)
        return replace(new, origins=(Origin(ADOPTED, scope=new.site_key),), flaws=(), said=())
    fields = [*facts(type(new)), *(["name", "site"] if isinstance(new, Node) else [])]
    values: dict[str, Any] = {
        f: getattr(new, f) for f in fields if getattr(new, f) != getattr(old, f)
    }
    return merge(
        [
            replace(each, flaws=tuple(f for f in each.flaws if f.field not in values), **values)
            for each in statements(old)
        ]
    )


def _problems(now: Comparison, items: Mapping[Key, Item]) -> Iterator[str]:
    yield from (f"{in_words(each)} But {NO_PLACE}." for each in now.nameless())
    known = _known_links(now.saved)
    used = {item.site_key for item in items.values()}
    for key in sorted(now.changed, key=str):
        item = items.get(key)
        whys = [f"{fault.field}: {fault.why}" for fault in now.faults.get(key, ()) if fault.why]
        if isinstance(item, Edge) and key not in now.saved:
            if _shape(item) not in known:
                whys.append("Such a link between these kinds of node must come from an import")
            if is_site(far := site_key_of(item.target)) and far != item.site_key:
                whys.append("A link cannot lead into another site")
        if item is None and any(key == site_id(site_key) for site_key in used):
            whys.append("The site still has other items")
        if item and is_site(item.site_key) and key not in now.saved:
            whys += [] if site_id(item.site_key) in items else ["There is no such site"]
        yield from (f"{in_words(now.difference(key))} {why}." for why in whys)


def _shape(edge: Edge) -> tuple[str, type, str]:
    return edge.source.partition("|")[0], type(edge), edge.target.partition("|")[0]


def _known_links(saved: Mapping[Key, Item]) -> set[tuple[str, type, str]]:
    """The kinds of node that each kind of edge joins, in our tables or in this store."""
    known = {_shape(item) for item in saved.values() if isinstance(item, Edge)}
    for table in TABLES:
        for link in table.links if table.kind else ():
            ends = [table.kind.__name__ if table.kind else "", link.to.__name__]
            source, target = ends[::-1] if link.inward else ends
            known.add((source, link.edge, target))
    return known
