"""Which of the many items in a maintenance system the other tables know."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from msgspec import Struct

from ingest.documents.parts import named_in
from ingest.rows import Rows
from kb.model import Edge, Item
from kb.names import key_of, tag_key
from kb.schema.barriers import DESCRIPTION, NEEDS, TAG, TRIPS, Barrier, Evidence
from kb.schema.plant import Component
from kb.schema.questions import Raises
from kb.schema.subsystems import Subsystem
from kb.words.near import Spellings
from kb.words.tags import tags_in

_LEVEL = re.compile(r"[-/._:\\ =+>]+")
_LAST_TAG = re.compile(r"(?<![^\W_])[A-Za-z]{1,6}[-_ ]?\d+(-?[A-Za-z])?$")


class KnownTags(Struct, frozen=True, dict=True):
    """By their keys, at whatever site: an order under a wrong site must still be reported."""

    barriers: set[str]
    needed: set[str]  # what those need, however indirectly
    channels: set[str]  # of subsystems, which may have test intervals of their own
    doubted: set[str]  # what has a failure or a question on record, which a pass may clear

    def __contains__(self, tag: str) -> bool:
        return tag_key(tag) in self.barriers or tag_key(tag) in self.needed

    @cached_property
    def _spellings(self) -> Spellings:
        return Spellings((key.replace(" ", "-"), key) for key in self.barriers | self.needed)

    def resembles(self, tag: str) -> bool:
        return bool(self._spellings.meant_by(tag))

    def tag_in(self, location: str) -> str:
        """The longest end of a functional location that is known, or else its last tag."""
        ends = [location, *(location[each.end() :] for each in _LEVEL.finditer(location))]
        # A bare number, such as the 1 of P-7-1, is no tag.
        if known := next((e for e in ends if e in self and re.search(r"[^\W\d]", e)), None):
            return known
        whole = any(tag.text == location for tag, _, _ in tags_in(location))
        last = None if whole else _LAST_TAG.search(location)
        return last[0] if last else location


def known_tags(stated: Iterable[Item], worksheets: Iterable[Rows]) -> KnownTags:
    """The worksheets are not yet among what is `stated`."""
    barriers: set[str] = set()
    needed: set[str] = set()
    channels: set[str] = set()
    doubted: set[str] = set()
    for rows in worksheets:
        barriers |= set(map(tag_key, rows.texts(TAG) | rows.texts(DESCRIPTION)))
        needed |= _tags(rows.texts(TAG) | rows.texts(DESCRIPTION))
        lists = rows.texts(NEEDS) | rows.texts(TRIPS)
        needed |= {tag_key(name) for text in lists for name in _names(text)} | _tags(lists)
    needs: dict[str, set[str]] = defaultdict(set)
    for item in stated:
        if isinstance(item, Barrier):
            barriers.add(key_of(item.id))
            needed |= _tags([item.name, item.description or ""])
        elif isinstance(item, Evidence) and item.result == "fail":
            doubted.add(key_of(item.id).partition("/")[0])
        elif isinstance(item, Raises):
            doubted.add(key_of(item.source))
        elif isinstance(item, Subsystem):
            channels |= set(map(tag_key, item.tags))
        elif isinstance(item, Edge) and item.target.startswith(Component.__name__):
            of_a_part = item.source.startswith(Component.__name__)
            (needs[key_of(item.source)] if of_a_part else needed).add(key_of(item.target))
    needed |= channels
    todo = [*barriers, *needed]
    while todo:
        more = needs.pop(todo.pop(), set())
        needed |= more
        todo += more
    return KnownTags(barriers - {""}, needed - {""}, channels, doubted)


def _tags(texts: Iterable[str]) -> set[str]:
    return {tag.key for text in texts for tag, _, _ in tags_in(text)}


def _names(text: str) -> Iterator[str]:
    yield from re.split("[;\n•]", text)
    yield from (name for name, _ in named_in(text))
