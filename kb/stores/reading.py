"""Reading a store as it is, or as it was at a revision."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from kb.errors import InputError
from kb.graph import Graph, gather
from kb.model import Edge, Item, Key, Node
from kb.names import COMPANY, is_site, natural, site_key_of
from kb.schema.plant import Site
from kb.stores.history import Revision, unpack


class Snapshot(Struct, frozen=True):
    """With some sites alone, `idle` has those of the others that have no scenario, and `sites`
    the names of all."""

    graph: Graph
    revision: int
    idle: Graph | None = None
    sites: dict[str, str] = {}

    @property
    def names(self) -> dict[str, str]:
        return self.sites or self.graph.sites


class Reader(ABC):
    @abstractmethod
    def head(self) -> int:
        """The number of the newest revision; 0 for an empty store."""

    @abstractmethod
    def items(self, site_keys: Sequence[str] | None = None) -> list[Item]:
        """Every item with these site keys, or of all."""

    @abstractmethod
    def sites(self) -> dict[str, str]:
        """Each site's name by its key."""

    @abstractmethod
    def idle_sites(self) -> list[str]:
        """The keys of the sites that have no scenario."""

    @abstractmethod
    def systems(self) -> list[str]:
        """The keys of the management systems."""

    @abstractmethod
    def named(self, key: str) -> list[Node]:
        """The nodes whose id ends in this key."""

    @abstractmethod
    def names(self, kinds: Sequence[type[Node]]) -> set[str]:
        """Every name that a node of these kinds has."""

    @abstractmethod
    def walk(self, ids: Sequence[str], kinds: Sequence[type[Edge]]) -> set[str]:
        """The ids of all nodes from which these are reached over edges of these kinds."""

    @abstractmethod
    def revisions(self) -> list[Revision]:
        """Oldest first."""

    @abstractmethod
    def undo(self, revision: int) -> list[bytes]:
        """The compressed changes that take this revision back."""


class AsOf:
    """The newest revision, with the later changes taken back. It reads only what is asked for."""

    def __init__(self, reader: Reader, revision: int | None = None) -> None:
        self.reader, head = reader, reader.head()
        self.revision = head if revision is None else revision
        if not 0 <= self.revision <= head:
            raise InputError(f"There is no revision {revision}: the newest is {head}.")
        self.was: dict[Key, Item | None] = {}  # each thing that has changed since
        for number in range(head, self.revision, -1):
            for step in map(unpack, reader.undo(number)):
                self.was |= dict.fromkeys(step.remove) | {item.key: item for item in step.put}

    @cached_property
    def sites(self) -> dict[str, str]:
        names = self.reader.sites()
        for key, item in self.was.items():
            if isinstance(item, Site):
                names[item.site_key] = item.name
            elif isinstance(key, str) and key.startswith("Site|"):
                names.pop(site_key_of(key), None)
        return dict(sorted(names.items(), key=lambda each: natural(each[1])))

    def graph(self, site_keys: Sequence[str] | None = None) -> Graph:
        wanted = set(site_keys or ())
        put = (e for e in self.was.values() if e and (site_keys is None or e.site_key in wanted))
        return Graph.of(self.reader.items(site_keys)).changed(put, self.was)

    @cached_property
    def idle(self) -> Graph:
        since = filter(is_site, map(_owner, self.was))
        return self.graph(sorted({*self.reader.idle_sites(), *since})).idle()

    def snapshot(self, site_keys: Iterable[str] | None) -> Snapshot:
        if site_keys is None:
            return Snapshot(self.graph(), self.revision)
        return Snapshot(gather(site_keys, self.graph), self.revision, self.idle, self.sites)


def _owner(key: Key) -> str:
    return site_key_of(key if isinstance(key, str) else key[0])


def touched(before: AsOf, after: AsOf) -> set[str]:
    """The keys of the sites and management systems that differ. With COMPANY among them, any site's
    verdicts may. A company-wide thing that is only named by another row now is no difference."""
    keys = before.was.keys() | after.was.keys()
    changed = {k for k in keys if before.was.get(k, ...) != after.was.get(k, ...)}
    site_keys = set(map(_owner, changed))
    shared = sorted(site_key for site_key in site_keys if not is_site(site_key))
    old, new = (
        {k: _bare(e) for k, e in each.graph(shared).items.items()} for each in (before, after)
    )
    found = {site_key for site_key in site_keys if is_site(site_key)}
    found |= {_owner(key) for key in changed if old.get(key) != new.get(key)}
    idle = before.idle.sites.keys() | after.idle.sites.keys()
    return found | {COMPANY} if found & idle else found


def _bare(item: Item) -> tuple[Item, bool]:
    return replace(item, origins=(), said=()), bool(item.origins)
