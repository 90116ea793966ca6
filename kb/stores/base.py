"""What a store must do, and what follows from that for every store."""

import getpass
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import TypeVar

from msgspec import Struct

from kb.change import Change, change, tally
from kb.codec import validate
from kb.errors import InputError, StaleWriteError, StoreError
from kb.graph import Graph, gather, site_keys_of
from kb.lookup import FAILABLE, USES, resolve, split_name
from kb.model import Item
from kb.names import count, is_site, site_key_of, tag_key
from kb.stores.history import Entry, Revision, pack
from kb.stores.reading import AsOf, Reader, Snapshot, touched

T = TypeVar("T")


class QueryResult(Struct, frozen=True):
    """`truncated` says that the row cap cut the answer short."""

    columns: tuple[str, ...]
    rows: tuple[tuple[object, ...], ...]
    truncated: bool


class Backend(ABC):
    name: str

    @abstractmethod
    def read(self, work: Callable[[Reader], T], *, steady: bool = False) -> T:
        """With `steady`, all that `work` reads belongs to one revision. It may be run again."""

    @abstractmethod
    def write(self, base: int, step: Change, entries: Sequence[Entry]) -> None:
        """Apply all of it or none, and raise StaleWriteError unless the head is still `base`."""

    def close(self) -> None:
        """Let go of any connection."""
        return

    def cypher(self, query: str, *, seconds: float, rows: int) -> QueryResult:
        raise StoreError(
            f"Cypher needs a Neo4j server, and {self.name} is a file. Start one with `docker compose "
            "up`, or use Neo4j Desktop or Aura; then run `barriergraph copy neo4j://HOST`. "
            "`depends`, `impact` and `shared` work on the file as it is."
        )

    def load(self, sites: Sequence[str] = (), revision: int | None = None) -> Snapshot:
        """Everything, or some sites with what they depend on; now, or at an earlier revision."""

        def work(reader: Reader) -> Snapshot:
            then = AsOf(reader, revision)
            return then.snapshot(site_keys_of(sites, then.sites) if sites else None)

        return self.read(work, steady=True)

    def load_change(
        self, old: int | None, new: int | None, *, whole: bool
    ) -> tuple[Snapshot, Snapshot]:
        """Two revisions. Unless they are wanted `whole`, only the sites whose verdicts may differ."""

        def work(reader: Reader) -> tuple[Snapshot, Snapshot]:
            after = AsOf(reader, new)
            before = AsOf(reader, max(after.revision - 1, 0) if old is None else old)
            keys = None if whole else touched(before, after)
            keys = keys if keys is not None and all(map(is_site, keys)) else None
            return before.snapshot(keys), after.snapshot(keys)

        return self.read(work, steady=True)

    def load_sites(self, site_keys: Iterable[str]) -> Snapshot:
        wanted = list(site_keys)
        return self.read(lambda r: Snapshot(gather(wanted, AsOf(r).graph), r.head()), steady=True)

    def load_around(self, name: str) -> Snapshot:
        """Only the sites that need the thing of this name. The store does the walking."""

        def work(reader: Reader) -> Snapshot:
            sites = reader.sites()
            found = reader.named(tag_key(split_name(name, sites)[1]))
            ids = [node.id for node in resolve(name, found, sites, lambda: reader.names(FAILABLE))]
            site_keys = {
                site_key
                for site_key in map(site_key_of, reader.walk(ids, USES))
                if is_site(site_key)
            }
            return AsOf(reader).snapshot(site_keys | set(map(site_key_of, ids)))

        return self.read(work, steady=True)

    def commit(self, before: Snapshot, after: Graph, who: str | None, why: str) -> Revision | None:
        """Store `after` as the revision that follows `before`. None if they do not differ."""
        step = change(before.graph, after)
        if not step:
            if (head := self.read(lambda reader: reader.head())) != before.revision:
                raise StaleWriteError(before.revision, head)
            return None
        validate(step.put)
        now = datetime.now(UTC).replace(microsecond=0)
        counts = tally(before.graph, step)
        revision = Revision(before.revision + 1, who or login(), now, why, *counts)
        self.write(before.revision, step, [Entry(revision, pack(step.undone(before.graph)))])
        return revision

    def copy_to(self, target: "Backend") -> int:
        """Copy the graph and its whole history in one write. Returns the number of revisions."""
        if held := target.read(lambda reader: reader.head()):
            raise InputError(
                f"{target.name} already holds {count(held, 'revision')}. Copy to an empty store."
            )

        def work(reader: Reader) -> tuple[list[Item], list[Entry]]:
            return reader.items(), [Entry(r, reader.undo(r.number)) for r in reader.revisions()]

        items, entries = self.read(work, steady=True)
        if not entries:
            raise InputError(f"Nothing is stored in {self.name}.")
        target.write(0, Change(items, []), entries)
        return len(entries)


def login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
