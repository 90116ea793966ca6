"""Where a study's graph comes from, one site at a time."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from typing import Any

from kb.graph import Graph, gather
from kb.schema.management import ManagementSystem


class Source(ABC):
    """`sites` has each site's name by its key, in order, and `busy` the keys of those that have a
    scenario. `memory` holds what has been worked out for each site."""

    sites: Mapping[str, str]
    busy: Set[str]
    whole: Graph | None = None  # if all of it is in memory anyway

    def __init__(self) -> None:
        self.memory: dict[str, dict[Any, Any]] = defaultdict(dict)

    @abstractmethod
    def load(self, keys: Iterable[str]) -> Graph:
        """These sites or management systems, with the company-wide things that they use."""

    @abstractmethod
    def systems(self) -> Iterable[str]:
        """The keys of all management systems."""

    @cached_property
    def idle(self) -> Graph:
        keys = self.sites.keys() - self.busy
        return self.load(keys).idle() if keys and self.busy else Graph()

    def notes(self, key: str) -> bytes:
        """What loading a site taught this copy of the source, in another process."""
        return b""

    def add_notes(self, key: str, notes: bytes) -> None:
        return


class InMemory(Source):
    """If the graph has only some sites, `idle` has those of the others that have no scenario."""

    def __init__(self, graph: Graph, idle: Graph | None = None) -> None:
        super().__init__()
        self.whole = self.graph = graph
        self.sites, self.busy = graph.sites, graph.busy
        if idle is not None:
            self.idle = idle

    def load(self, keys: Iterable[str]) -> Graph:
        return gather(keys, self.graph.of_sites)

    def systems(self) -> Iterable[str]:
        return [each.site_key for each in self.graph.all(ManagementSystem)]
