"""Revisions, and the changes that undo them. Both stores keep these in the same form."""

import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from typing import TypeVar

import msgspec
from msgspec import Struct

from kb.change import Change
from kb.codec import encode, unknown_content
from kb.errors import StoreError
from kb.model import Key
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


class Entry(Struct, frozen=True):
    """A revision, with the compressed changes that undo it."""

    revision: Revision
    undo: list[bytes]


def batches(things: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch


def pack(undo: Change) -> list[bytes]:
    pieces = [Change(some, []) for some in batches(undo.put, UNDO_BATCH)]
    pieces += [Change([], some) for some in batches(undo.remove, UNDO_BATCH)]
    return [zlib.compress(encode(piece), 1) for piece in pieces]


def unpack(piece: bytes) -> Change:
    try:
        shape = tuple[list[ANY_KIND], list[Key]]
        return Change(*msgspec.json.decode(zlib.decompress(piece), type=shape))
    except (msgspec.DecodeError, zlib.error) as error:
        raise unknown_content(error) from None


def newer_format(name: str, version: int, ours: int) -> StoreError:
    return StoreError(
        f"The store {name} has format {version}, and this release reads up to {ours}. "
        "Upgrade barriergraph. The store was not touched."
    )
