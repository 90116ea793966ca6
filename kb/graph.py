"""The in-memory graph. It never changes: a change gives a new one."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, TypeVar

from kb.errors import not_found
from kb.model import Edge, Item, Key, Node, content, in_full
from kb.names import COMPANY, natural, node_id, site_key_of, tag_key
from kb.schema.conventions import ColumnName
from kb.schema.conventions import Mapping as SheetMapping
from kb.schema.management import ManagedBy, ManagementSystem
from kb.schema.plant import Model, Site
from kb.schema.releases import Substance
from kb.schema.scenarios import StartsWith
from kb.schema.sharing import Phrase
from kb.schema.workshop import LibraryEntry

if TYPE_CHECKING:
    import networkx

N = TypeVar("N", bound=Node)
E = TypeVar("E", bound=Edge)
T = TypeVar("T", bound=Item)
Kinds = dict[type, dict[Any, Any]]  # for each kind, its items by key
_NONE: Mapping[Any, Any] = {}
_SOURCE, _TARGET = attrgetter("source"), attrgetter("target")
# One node for the whole company, at whichever site it is named.
COMPANY_WIDE = frozenset(
    {Model, ManagementSystem, ColumnName, SheetMapping, LibraryEntry, Substance, Phrase}
)


class Index(dict[type, dict[str, list[Any]]]):
    """For each kind of edge, its edges by one of their ends. A kind is sorted out when asked for."""

    def __init__(self, kinds: Kinds, end: int) -> None:
        self.kinds, self.end = kinds, end  # where in an edge's key that end stands

    def __missing__(self, kind: type) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {}
        for key, edge in self.kinds.get(kind, _NONE).items():
            id = key[self.end]
            if id in found:
                found[id].append(edge)
            else:
                found[id] = [edge]
        return self.setdefault(kind, found)


class Graph:
    """Nodes and edges by kind and key. Indexes are built when first needed."""

    def __init__(self, items: Mapping[Key, Item] | None = None) -> None:
        kinds: Kinds = defaultdict(dict)
        for key, item in (items or {}).items():
            kinds[type(item)][key] = item
        self._hold(kinds)

    def _hold(self, kinds: Kinds) -> None:
        self._kinds = {kind: some for kind, some in kinds.items() if some}
        self._named = {kind.__name__: some for kind, some in self._kinds.items()}
        self._lists: dict[type, list[Any]] = {}
        self.by_source = Index(self._kinds, 0)
        self.by_target = Index(self._kinds, 2)

    @classmethod
    def of_kinds(cls, kinds: Kinds) -> "Graph":
        """It takes over each kind's dict, which must not change from then on."""
        graph = cls()
        graph._hold(kinds)
        return graph

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Graph":
        return cls({item.key: item for item in items})

    def __eq__(self, other: object) -> bool:
        """Graphs are equal when they say the same, whichever files they came from."""
        return (
            isinstance(other, Graph)
            and self.items.keys() == other.items.keys()
            and all(in_full(item) == in_full(other.items[k]) for k, item in self.items.items())
        )

    def __len__(self) -> int:
        return sum(map(len, self._kinds.values()))

    @cached_property
    def items(self) -> Mapping[Key, Item]:
        found: dict[Key, Item] = {}
        for some in self._kinds.values():
            found |= some
        return found

    def keyed(self, kind: type[T]) -> Mapping[Any, T]:
        """Every item of a kind, by its key."""
        return self._kinds.get(kind, _NONE)

    @cached_property
    def flawed(self) -> list[Item]:
        return list(
            filter(attrgetter("flaws"), chain(*(some.values() for some in self._kinds.values())))
        )

    @property
    def flaws(self) -> list[str]:
        return sorted({flaw.message for item in self.flawed for flaw in item.flaws})

    def all(self, kind: type[T]) -> Sequence[T]:
        """Every item of a kind, in no set order."""
        if kind not in self._lists:
            self._lists[kind] = list(self.keyed(kind).values())
        return self._lists[kind]

    def node(self, id: str) -> Node:
        node: Node = self._named[id.partition("|")[0]][id]
        return node

    def get(self, kind: type[N], id: str) -> N | None:
        return self._kinds.get(kind, _NONE).get(id)

    def out(self, id: str, kind: type[E]) -> Sequence[E]:
        return self.by_source[kind].get(id, ())

    def into(self, id: str, kind: type[E]) -> Sequence[E]:
        return self.by_target[kind].get(id, ())

    def reached(self, kind: type[Edge]) -> set[str]:
        """The ids that an edge of this kind leads to."""
        return set(map(_TARGET, self.all(kind)))

    def targets(self, id: str, edge: type[Edge], kind: type[N]) -> list[N]:
        """The nodes of a kind that these edges lead to, by id."""
        return self._ends(self.out(id, edge), _TARGET, kind)

    def sources(self, id: str, edge: type[Edge], kind: type[N]) -> list[N]:
        return self._ends(self.into(id, edge), _SOURCE, kind)

    def _ends(self, edges: Sequence[Edge], end: Callable[[Edge], str], kind: type[N]) -> list[N]:
        if not edges:
            return []
        nodes = self._kinds.get(kind, _NONE)
        if len(edges) == 1:
            return [node] if (node := nodes.get(end(edges[0]))) else []
        return list(filter(None, map(nodes.get, sorted(set(map(end, edges))))))

    @cached_property
    def sites(self) -> dict[str, str]:
        """Each site's name by its key, in order of name."""
        return {s.site_key: s.name for s in sorted(self.all(Site), key=lambda s: natural(s.name))}

    @property
    def parts(self) -> set[str]:
        return {site_key_of(key) for key in self.items if isinstance(key, str)}

    @cached_property
    def scopes(self) -> set[tuple[str, str]]:
        """Each file that gave something, with each scope that its rows spoke for."""
        return {(each.file, each.scope) for item in self.items.values() for each in item.origins}

    def site_of(self, id: str) -> str:
        return self.sites.get(site_key_of(id), "")

    def only(self, sites: Iterable[str]) -> "Graph":
        """These sites, with all that they depend on."""
        return gather(site_keys_of(sites, self.sites), self.of_sites)

    def of_sites(self, site_keys: Iterable[str]) -> "Graph":
        """Just what belongs to these."""
        return Graph.joined(
            self.pieces[site_key] for site_key in site_keys if site_key in self.pieces
        )

    def idle(self) -> "Graph":
        """The sites with no scenario. A mistyped name makes one, so a filter must not hide them."""
        return Graph.joined(self.pieces[site_key] for site_key in self.sites.keys() - self.busy)

    @cached_property
    def busy(self) -> set[str]:
        """The keys of the sites that have a scenario."""
        return set(map(site_key_of, self.by_source[StartsWith]))

    @cached_property
    def pieces(self) -> dict[str, "Graph"]:
        """What belongs to each site, to each management system and to the company, by its key."""
        found: dict[str, Kinds] = defaultdict(lambda: defaultdict(dict))
        for kind, some in self._kinds.items():
            ids = some if issubclass(kind, Node) else map(itemgetter(0), some)
            for id, (key, item) in zip(ids, some.items(), strict=True):
                found[id.split("|", 2)[1]][kind][key] = item
        return {site_key: Graph.of_kinds(kinds) for site_key, kinds in found.items()}

    @classmethod
    def joined(cls, graphs: Iterable["Graph"]) -> "Graph":
        """Of two items with one key, the later stands."""
        kinds: Kinds = defaultdict(dict)
        for graph in graphs:
            for kind, some in graph._kinds.items():
                kinds[kind] |= some
        return cls.of_kinds(kinds)

    def uses(self) -> set[str]:
        """The keys of the management systems that it names, and the company's. No other kind of
        edge leaves a site for anything but what is company-wide."""
        return {COMPANY, *map(site_key_of, self.reached(ManagedBy))}

    def changed(self, put: Iterable[Item] = (), remove: Iterable[Key] = ()) -> "Graph":
        new = {item.key: item for item in put}
        keys = {*remove, *new}
        if not keys:
            return self
        # A kind that is not touched is shared, which matters in a large graph.
        kinds: Kinds = defaultdict(dict)
        grown = set(map(type, new.values()))
        for kind, some in self._kinds.items():
            gone = some.keys() & keys
            kinds[kind] = some.copy() if gone or kind in grown else some
            for key in gone:
                del kinds[kind][key]
        for key, item in new.items():
            kinds[type(item)][key] = item
        return Graph.of_kinds(kinds)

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
    if kind not in COMPANY_WIDE:
        return f"{kind.__name__}|{site_part}|{key}"
    return node_id(kind, f"#{key}" if kind is ManagementSystem else COMPANY, key)


def site_keys_of(names: Iterable[str], sites: Mapping[str, str]) -> list[str]:
    site_keys = []
    for name in names:
        if tag_key(name) not in sites:
            raise not_found("site", name, sites.values())
        site_keys.append(tag_key(name))
    return site_keys


def edge_ends(keys: Iterable[Key]) -> set[str]:
    """The ids at either end of the edges among these keys."""
    return {end for key in keys if isinstance(key, tuple) for end in (key[0], key[2])}


def gather(site_keys: Iterable[str], fetch: Callable[[list[str]], Graph]) -> Graph:
    """These sites, with what is company-wide and the management systems that any of it points to."""
    found: list[Graph] = []
    seen: set[str] = set()
    wanted = {*site_keys, COMPANY}
    while wanted:
        seen |= wanted
        found.append(fetch(sorted(wanted)))
        wanted = found[-1].uses() - seen
    return Graph.joined(found)
