"""What a store must do, and what follows from that for every store."""

import getpass
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from itertools import zip_longest
from typing import TypeVar

from kb.change import Change, Difference, change, tally
from kb.codec import validate
from kb.errors import InputError, StaleWriteError
from kb.graph import Graph, gather, site_keys_of
from kb.lookup import FAILABLE, USES, resolve, split_name
from kb.model import shown
from kb.names import count, is_site, site_key_of, tag_key
from kb.stores.history import Entry, Revision, pack
from kb.stores.reading import AsOf, Reader, Snapshot, touched
from kb.stores.soundness import StoreCheck

T = TypeVar("T")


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

    @abstractmethod
    def verify(self) -> StoreCheck:
        """Read all of it, and say what is wrong. It changes nothing."""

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
        entry = entry_for(before, step, who, why)
        self.write(before.revision, step, [entry])
        return entry.revision

    def copy_to(self, target: "Backend") -> int:
        """Copy, in one write, the revisions that the target lacks. Returns their number."""
        held = target.read(lambda reader: reader.revisions(), steady=True)

        def work(reader: Reader) -> tuple[Graph, Graph, list[Entry]]:
            if not (history := reader.revisions()):
                raise InputError(f"Nothing is stored in {self.name}.")
            for ours, theirs in zip_longest(history[: len(held)], held):
                if ours != theirs:
                    how = "differs from that of" if ours else "is not in"
                    raise self._other_history(target, held, f"revision {theirs.number} {how}")
            now = Graph.of(reader.items())
            was = AsOf(reader, len(held)).was if held else {}
            then = now.changed(filter(None, was.values()), was) if held else Graph()
            return then, now, [Entry(r, reader.undo(r.number)) for r in history[len(held) :]]

        then, now, entries = self.read(work, steady=True)
        # Two revisions can agree in who, when, why and their counts, and still differ.
        if held and change(target.load(revision=len(held)).graph, then):
            raise self._other_history(target, held, f"graph at revision {len(held)} is not that of")
        if entries:
            target.write(len(held), change(then, now), entries)
        return len(entries)

    def _other_history(self, target: "Backend", held: list[Revision], how: str) -> InputError:
        return InputError(
            f"{target.name} already holds {count(len(held), 'revision')}, and its {how} "
            f"{self.name}. Nothing was copied. Copy to an empty store, or to one that has only "
            "earlier revisions of this one."
        )

    def outside_changes(self, site_keys: Sequence[str] | None = None) -> list[Difference]:
        """What was changed by other means, here or anywhere. Only a server invites that."""
        return []

    def adopt(self, who: str | None, why: str) -> Revision | None:
        """Store the outside changes as a revision. None if they change nothing."""
        return None

    def put_back(self) -> list[Difference]:
        """Undo the outside changes, and return them."""
        return []

    def replacing(self, site_keys: Iterable[str]) -> "Backend":
        """This store for a change that replaces these sites whole: it reads them as they were
        saved, and its `commit` overwrites their outside changes."""
        return self


def entry_for(before: Snapshot, step: Change, who: str | None, why: str) -> Entry:
    validate(step.put)
    now = datetime.now(UTC).replace(microsecond=0)
    revision = Revision(before.revision + 1, who or login(), now, why, *tally(before.graph, step))
    return Entry(revision, pack(step.undone(before.graph)))


def in_words(outside: Difference) -> str:
    """An outside change as a sentence."""

    def said(value: object) -> str:
        return "blank" if value is None else shown(value)

    fields = outside.fields if outside.action == "changed" else ()
    values = "; ".join(f"{f.field} from {said(f.before)} to {said(f.after)}" for f in fields)
    what = f"{outside.site or 'Company-wide'}: {outside.kind} {outside.name} was {outside.action}"
    return f"{what} ({values})." if values else f"{what}."


def login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
