"""The in-memory graph. It never changes: a change gives a new one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar

from kb.errors import not_found
from kb.model import Edge, Item, Key, Node, content
from kb.names import COMPANY, is_site, natural, node_id, part_of, tag_key
from kb.schema.conventions import ColumnName
from kb.schema.management import ManagementSystem
from kb.schema.plant import Model, Site
from kb.schema.releases import Substance
from kb.schema.workshop import LibraryEntry

if TYPE_CHECKING:
    import networkx

N = TypeVar("N", bound=Node)
E = TypeVar("E", bound=Edge)
T = TypeVar("T", bound=Item)
_SOURCE, _TARGET = attrgetter("source"), attrgetter("target")
# One node for the whole company, at whichever site it is named.
COMPANY_WIDE = frozenset({Model, ManagementSystem, ColumnName, LibraryEntry, Substance})


class Index(dict[type, dict[str, list[Any]]]):
    """For each kind of edge, its edges by one of their ends. A kind is sorted out when asked for."""

    def __init__(self, by_kind: dict[type, list[Any]], end: Callable[[Edge], str]) -> None:
        self.by_kind, self.end = by_kind, end

    def __missing__(self, kind: type) -> dict[str, list[Any]]:
        edges = self.by_kind.get(kind, ())
        found: dict[str, list[Any]] = {}
        for id, edge in zip(map(self.end, edges), edges, strict=True):
            if id in found:
                found[id].append(edge)
            else:
                found[id] = [edge]
        return self.setdefault(kind, found)


class Graph:
    """Nodes and edges by key. Indexes are built when first needed."""

    def __init__(self, items: Mapping[Key, Item] | None = None) -> None:
        self.items: Mapping[Key, Item] = items or {}

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Graph":
        return cls({item.key: item for item in items})

    def __eq__(self, other: object) -> bool:
        """Graphs are equal when they say the same, whichever files they came from."""
        return (
            isinstance(other, Graph)
            and self.items.keys() == other.items.keys()
            and all(content(item) == content(other.items[k]) for k, item in self.items.items())
        )

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def _by_kind(self) -> dict[type, list[Any]]:
        found: dict[type, list[Any]] = defaultdict(list)
        for item in self.items.values():
            found[type(item)].append(item)
        return dict(found)

    @cached_property
    def by_source(self) -> Index:
        return Index(self._by_kind, _SOURCE)

    @cached_property
    def by_target(self) -> Index:
        return Index(self._by_kind, _TARGET)

    @cached_property
    def flawed(self) -> list[Item]:
        return list(filter(attrgetter("flaws"), self.items.values()))

    @property
    def flaws(self) -> list[str]:
        return sorted({flaw.message for item in self.flawed for flaw in item.flaws})

    def all(self, kind: type[T]) -> Sequence[T]:
        """Every item of a kind, in no set order."""
        return self._by_kind.get(kind, ())

    def node(self, id: str) -> Node:
        return self.items[id]  # type: ignore[return-value]

    def get(self, kind: type[N], id: str) -> N | None:
        found = self.items.get(id)
        return found if isinstance(found, kind) else None

    def out(self, id: str, kind: type[E]) -> Sequence[E]:
        return self.by_source[kind].get(id, ())

    def into(self, id: str, kind: type[E]) -> Sequence[E]:
        return self.by_target[kind].get(id, ())

    def targets(self, id: str, edge: type[Edge], kind: type[N]) -> list[N]:
        """The nodes of a kind that these edges lead to, by id."""
        return self._nodes(self.out(id, edge), _TARGET, kind)

    def sources(self, id: str, edge: type[Edge], kind: type[N]) -> list[N]:
        return self._nodes(self.into(id, edge), _SOURCE, kind)

    def _nodes(self, edges: Sequence[Edge], end: Callable[[Edge], str], kind: type[N]) -> list[N]:
        if len(edges) == 1:
            return [node] if isinstance(node := self.items.get(end(edges[0])), kind) else []
        nodes = map(self.items.get, sorted(set(map(end, edges))))
        return [node for node in nodes if isinstance(node, kind)]

    @cached_property
    def sites(self) -> dict[str, str]:
        """Each site's name by its part, in order of name."""
        return {s.part: s.name for s in sorted(self.all(Site), key=lambda s: natural(s.name))}

    @property
    def parts(self) -> set[str]:
        return {part_of(key) for key in self.items if isinstance(key, str)}

    def site_of(self, id: str) -> str:
        return self.sites.get(part_of(id), "")

    def only(self, sites: Iterable[str]) -> "Graph":
        """These sites, with all that they depend on."""
        parts, by_part = site_parts(sites, self.sites), self._by_part
        return gather(parts, lambda some: [item for part in some for item in by_part.get(part, ())])

    @cached_property
    def _by_part(self) -> dict[str, list[Item]]:
        found: dict[str, list[Item]] = defaultdict(list)
        for item in self.items.values():
            found[item.part].append(item)
        return dict(found)

    def changed(self, put: Iterable[Item] = (), remove: Iterable[Key] = ()) -> "Graph":
        new = {item.key: item for item in put}
        gone = [self.items[key] for key in (*remove, *new) if key in self.items]
        if not new and not gone:
            return self
        items = self.items.copy() if isinstance(self.items, dict) else dict(self.items)
        for item in gone:
            items.pop(item.key, None)
        items.update(new)
        # Only the kinds that were touched need listing again, which matters in a large graph.
        after, dropped = Graph(items), set(map(id, gone))
        after._by_kind = dict(self._by_kind)
        for kind in {type(item) for item in (*gone, *new.values())}:
            kept = self.all(kind)
            if dropped:
                kept = [item for item in kept if id(item) not in dropped]
            after._by_kind[kind] = [*kept, *(item for item in new.values() if type(item) is kind)]
        return after

    def to_networkx(self) -> "networkx.MultiDiGraph[str]":
        """A copy for your own graph algorithms; each node and edge has its `kind` and fields."""
        import networkx

        copy: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
        for item in self.items.values():
            fields = content(item) | {"kind": type(item).__name__}
            if isinstance(item, Node):
                copy.add_nodes_from([(item.id, fields | {"site": self.site_of(item.id)})])
            elif isinstance(item, Edge):
                copy.add_edges_from([(item.source, item.target, fields)])
        return copy


def named_id(kind: type[Node], site_part: str, name: str) -> str:
    """The id of the node that a name means when a row of this site uses it."""
    key = tag_key(name)
    if kind is ManagementSystem:
        return node_id(kind, f"#{key}", key)
    return node_id(kind, COMPANY if kind in COMPANY_WIDE else site_part, key)


def site_parts(names: Iterable[str], sites: Mapping[str, str]) -> list[str]:
    parts = []
    for name in names:
        if tag_key(name) not in sites:
            raise not_found("site", name, sites.values())
        parts.append(tag_key(name))
    return parts


def edge_ends(keys: Iterable[Key]) -> set[str]:
    """The ids at either end of the edges among these keys."""
    return {end for key in keys if isinstance(key, tuple) for end in (key[0], key[2])}


def gather(parts: Iterable[str], fetch: Callable[[list[str]], Iterable[Item]]) -> Graph:
    """These parts, the company-wide part, and every further part that their edges point into."""
    items: dict[Key, Item] = {}
    seen: set[str] = set()
    wanted = {*parts, COMPANY}
    while wanted:
        seen |= wanted
        fetched = {item.key: item for item in fetch(sorted(wanted))}
        items |= fetched
        wanted = {part_of(end) for end in edge_ends(fetched) - items.keys()} - seen
        wanted = {part for part in wanted if not is_site(part)}
    return Graph(items)
