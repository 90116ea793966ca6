"""A store's newest revision as a source that holds no site in memory."""

from collections.abc import Iterable

from kb.graph import Graph, gather
from kb.names import COMPANY
from kb.settle import derived
from kb.source import Source
from kb.stores.base import Backend
from kb.stores.reading import AsOf, Reader, touched


class Stored(Source):
    """It stays at its revision, whoever writes since. From an `earlier` one it takes over what was
    worked out for the sites that are untouched."""

    def __init__(self, backend: Backend, earlier: Source | None = None) -> None:
        super().__init__()
        self.backend = backend

        def work(reader: Reader) -> None:
            now = AsOf(reader)
            self.revision, self.sites, self._systems = now.revision, now.sites, reader.systems()
            self.busy = now.sites.keys() - set(reader.idle_sites())
            self.history = reader.revisions()
            self.memory.clear()
            if isinstance(earlier, Stored) and earlier.backend.name == backend.name:
                if (
                    earlier.history == self.history[: earlier.revision]
                ):  # not a new file of that name
                    self._take_over(earlier, touched(AsOf(reader, earlier.revision), now))

        backend.read(work, steady=True)

    def _take_over(self, earlier: Source, changed: set[str]) -> None:
        for key, known in list(earlier.memory.items()):
            if changed.isdisjoint([key, COMPANY, *known.get("uses", changed)]):
                self.memory[key] = dict(known)

    def load(self, keys: Iterable[str]) -> Graph:
        wanted = list(keys)
        read = self.backend.read(
            lambda r: gather(wanted, AsOf(r, self.revision).graph), steady=True
        )
        return derived(read)

    def systems(self) -> Iterable[str]:
        return self._systems
