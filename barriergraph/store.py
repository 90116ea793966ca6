"""A store of the graph. Every write is one atomic revision with who, when and why."""

import os
from os import PathLike
from pathlib import Path
from typing import Unpack

from msgspec import Struct

from barriergraph.study import Settings, Study, site_list
from ingest.account import Account
from ingest.files import File
from ingest.options import ReadOptions
from ingest.read import read
from kb.change import Difference, differences
from kb.collector import paused_collector
from kb.graph import Graph
from kb.stores.base import Backend, Revision, Snapshot
from kb.stores.embedded import Embedded
from kb.update import updated

DEFAULT_STORE = "barriergraph.db"


class Draft(Struct, frozen=True):
    """A change that is prepared but not stored. `base` is the revision that it was made on."""

    base: int
    before: Graph
    after: Graph
    why: str
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()

    def differences(self) -> list[Difference]:
        return differences(self.before, self.after)

    def flaws(self) -> list[str]:
        """The unreadable cells and contradictions that this change brings in."""
        return sorted(set(self.after.flaws) - set(self.before.flaws))


class Store:
    """Open one with `open_store`. Threads may share it."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.name = backend.name

    def __repr__(self) -> str:
        return f"<Store {self.name}>"

    def revision(self) -> int:
        """The number of the newest revision; 0 while the store is empty."""
        with self._backend.reading() as reader:
            return reader.head()

    def sites(self) -> list[str]:
        with self._backend.reading() as reader:
            return sorted(reader.sites().values())

    def history(self) -> list[Revision]:
        """Every revision, oldest first."""
        with self._backend.reading() as reader:
            return reader.revisions()

    @paused_collector()
    def study(self, **settings: Unpack[Settings]) -> Study:
        """What is stored now. With `sites`, only those are loaded."""
        snapshot = self._backend.load(site_list(settings))
        return Study(snapshot.graph, revision=snapshot.revision, **settings | Settings(sites=()))

    @paused_collector()
    def draft_import(
        self, *files: File, options: ReadOptions | None = None, replace: bool = False
    ) -> Draft:
        """What importing these files would do. With `replace` they replace their sites whole."""
        reading = read(files, options or ReadOptions())
        before = self._backend.load()
        after, notes = updated(before.graph, reading.said, reading.files, replace=replace)
        why = f"Import {', '.join(sorted(reading.files))}"
        return Draft(before.revision, before.graph, after, why, reading.accounts, tuple(notes))

    @paused_collector()
    def save(
        self, draft: Draft, *, who: str | None = None, why: str | None = None
    ) -> Revision | None:
        """None if it changes nothing. Raises StaleWriteError if the store has moved on since."""
        before = Snapshot(draft.before, draft.base)
        return self._backend.commit(before, draft.after, who, why or draft.why)

    def import_files(
        self,
        *files: File,
        options: ReadOptions | None = None,
        replace: bool = False,
        who: str | None = None,
        why: str | None = None,
    ) -> Revision | None:
        """`draft_import` and `save` in one."""
        return self.save(
            self.draft_import(*files, options=options, replace=replace), who=who, why=why
        )


def open_store(location: str | PathLike[str] | None = None) -> Store:
    """The store at a path; by default $BARRIERGRAPH_STORE, or barriergraph.db in this folder."""
    where = os.fspath(location or os.environ.get("BARRIERGRAPH_STORE") or DEFAULT_STORE)
    return Store(Embedded(Path(where).expanduser()))
