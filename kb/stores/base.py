"""What a store must do, and what follows from that for every store."""

import getpass
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from itertools import islice
from typing import TypeVar

import msgspec
from msgspec import Struct

from kb.change import Change, change, tally
from kb.codec import encode, unknown_content, validate
from kb.errors import StaleWriteError
from kb.graph import Graph, gather, site_parts
from kb.model import Item, Key
from kb.schema import ANY_KIND

T = TypeVar("T")
UNDO_BATCH = 20_000


class Revision(Struct, frozen=True):
    """One atomic write: who made it, when and why, and how many items it touched."""

    number: int
    who: str
    when: datetime
    why: str
    added: int
    changed: int
    removed: int


class Snapshot(Struct, frozen=True):
    graph: Graph
    revision: int


class Entry(Struct, frozen=True):
    """A revision, with the compressed changes that undo it."""

    revision: Revision
    undo: list[bytes]


class Reader(ABC):
    """A view of the store in which no write is seen half done."""

    @abstractmethod
    def head(self) -> int:
        """The number of the newest revision; 0 for an empty store."""

    @abstractmethod
    def items(self, parts: Sequence[str] | None = None) -> list[Item]:
        """Every item of these parts, or of all."""

    @abstractmethod
    def sites(self) -> dict[str, str]:
        """Each site's name by its part."""

    @abstractmethod
    def revisions(self) -> list[Revision]:
        """Oldest first."""


class Backend(ABC):
    name: str

    @abstractmethod
    def reading(self) -> AbstractContextManager[Reader]: ...

    @abstractmethod
    def write(self, base: int, step: Change, entries: Sequence[Entry]) -> None:
        """Apply all of it or none, and raise StaleWriteError unless the head is still `base`."""

    def load(self, sites: Sequence[str] = ()) -> Snapshot:
        """Everything, or some sites with what they depend on."""
        with self.reading() as reader:
            if sites:
                graph = gather(site_parts(sites, reader.sites()), reader.items)
            else:
                graph = Graph.of(reader.items())
            return Snapshot(graph, reader.head())

    def commit(self, before: Snapshot, after: Graph, who: str | None, why: str) -> Revision | None:
        """Store `after` as the revision that follows `before`. None if they do not differ."""
        step = change(before.graph, after)
        if not step:
            with self.reading() as reader:
                if reader.head() != before.revision:
                    raise StaleWriteError(before.revision, reader.head())
            return None
        validate(step.put)
        now = datetime.now(UTC).replace(microsecond=0)
        counts = tally(before.graph, after)
        revision = Revision(before.revision + 1, who or _user(), now, why, *counts)
        self.write(before.revision, step, [Entry(revision, _pack(change(after, before.graph)))])
        return revision


def batches(things: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def _pack(undo: Change) -> list[bytes]:
    pieces = [Change(some, []) for some in batches(undo.put, UNDO_BATCH)]
    pieces += [Change([], some) for some in batches(undo.remove, UNDO_BATCH)]
    return [zlib.compress(encode(piece), 1) for piece in pieces]


def unpack(piece: bytes) -> Change:
    try:
        shape = tuple[list[ANY_KIND], list[Key]]
        return Change(*msgspec.json.decode(zlib.decompress(piece), type=shape))
    except (msgspec.DecodeError, zlib.error) as error:
        raise unknown_content(error) from None


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
