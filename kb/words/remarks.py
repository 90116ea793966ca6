"""What free text tells against the thing that it is written beside. The words are in remarks.toml.

A text tells of trouble if it has a word for trouble, or denies something that is wanted. What it
only supposes, orders or denies of trouble does not count.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import zip_longest
from pathlib import Path

from msgspec import Struct

from kb.names import entries, folded
from kb.words.clauses import clauses, sentences

_WORD = re.compile(r"[a-z]+-?\d+[a-z]?|[a-z]/[a-z]\b|[a-z]+|\d+")
_NOT = re.compile(
    r"\b(?:(?:do|does|did|is|was|has|have|had|are|were|could|would|wo|ca)n'?t|cannot)\b"
)
# As in "Tank No 4", but not in "No 12 month test" or "No 2oo3 vote".
_NUMBER = re.compile(r"\bno\.? ?(?=\d)(?!\d+[ -]?(oo\d|h\b|hr|hour|day|week|month|year|/7|%))")
_UNIT = r"(?:s|secs?|seconds?|mins?|minutes?|barg?|psig?|kpag?|mm)\b"
_MEASURED = re.compile(rf"(\d+(?:\.\d+)?) ?({_UNIT})")
_LIMIT = re.compile(
    r"\b(?:against|vs|limit|max|allowable|allowed|target|pst|spec)\b(?: (?:is|of|set|a|pst))* ?"
    rf"(?P<figure>\d+(?:\.\d+)?)(?![\d.]*\d| ?%)(?: ?(?P<unit>{_UNIT}))?(?!\w| (?:\w+ )?(?:required|needed))"
)
_BAD = ("failure", "failing", "outage", "trouble")
_ENDS = ("mended", "back")
_GOOD = ("acts", "wanted", *_ENDS)
REACH = 4  # words between a "not" and the wanted thing that it denies


class Trouble(Struct, frozen=True):
    """A `failure` says that it does not work at all. Later words may say that it is `mended`."""

    words: str
    clause: str
    sentence: str
    failure: bool
    mended: bool

    def before(self, text: str) -> str:
        """Its clause or its sentence up to its words, which is where the subject stands."""
        return next(self.before_each(text), text)

    def before_each(self, text: str) -> Iterator[str]:
        """Likewise, wherever its words stand."""
        found = re.finditer(rf"(?i)\b{re.escape(self.words.split()[0])}", text)
        return (text[: each.start()] for each in found)


class _Mark(Struct, frozen=True):
    """A phrase of the vocabulary, at its first word's place in the clause."""

    role: str
    words: str
    at: int


class _Said(Struct, frozen=True):
    """What one clause states, with the words that name what it is stated of."""

    mark: _Mark
    clause: str
    sentence: str
    subject: frozenset[str]


@cache
def _vocabulary() -> dict[str, str]:
    """The role of each phrase."""
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        each if each.endswith("*") else " ".join(_words(each)): role
        for role, some in data.items()
        for each in entries(some)
    }


def _words(text: str) -> list[str]:
    return _WORD.findall(_NOT.sub("not", _NUMBER.sub("", folded(text))))


@lru_cache(maxsize=1 << 14)
def _role(word: str) -> str | None:
    known = _vocabulary()
    stems = (f"{word[:end]}*" for end in range(min(len(word), 16), 2, -1))
    return next((known[each] for each in (word, *stems) if each in known), None)


def _marks(words: list[str]) -> Iterator[_Mark]:
    """The longest phrase wins, so "fail safe" is no failure."""
    known, at = _vocabulary(), 0
    while at < len(words):
        phrases = (" ".join(words[at : at + size]) for size in (4, 3, 2) if at + size <= len(words))
        phrase = next((each for each in phrases if each in known), words[at])
        if role := known.get(phrase) or _role(phrase):
            yield _Mark(role, phrase, at)
        at += phrase.count(" ") + 1


def has_role(role: str, text: str) -> bool:
    return any(each.role == role for each in _marks(_words(text)))


def _stated(marks: list[_Mark], *, denied: bool, record: bool) -> Iterator[_Mark]:
    """The marks of one clause that tell of trouble or of its end."""
    defeat = False
    for mark, following in zip_longest(marks, marks[1:]):
        gap = following.at - mark.at - mark.words.count(" ") - 1 if following else REACH + 1
        then = following.role if gap <= REACH else None
        defeat = defeat or "defeats" in map(_role, mark.words.split())
        if mark.role == "supposes" or (mark.role == "describes" and not record):
            return
        if mark.role in ("joins", "ends", "until"):
            denied = mark.role == "until" and then in _ENDS
            if denied and following.role == "mended":
                yield _Mark("trouble", f"{mark.words} {following.words}", mark.at)
        elif mark.role in ("no", "nil"):
            denied, of_a_verb = then is not None, mark.words in ("not", "never", "unable to")
            if (
                then == "acts"
                and gap < (2 if of_a_verb else 1)
                and (of_a_verb or following.words != "work")
            ):
                yield _Mark("failure", f"{mark.words} {following.words}", mark.at)
            elif then in _GOOD and (of_a_verb or then != "acts"):
                yield _Mark("trouble", f"{mark.words} {following.words}", mark.at)
            elif record and of_a_verb and not then:
                yield _Mark("trouble", mark.words, mark.at)
        elif (
            denied
            or (gap == 0 and following.words in ("no", "nothing"))  # "shares no part"
            or (mark.role == "trouble" and then == "fine")  # "drift within limits"
        ):
            continue
        elif defeat and mark.words in ("removed", "taken off", "taken out"):
            yield _Mark("back", mark.words, mark.at)
        elif mark.role in (*_BAD, *_ENDS) and (record or mark.role != "failing"):
            yield mark


def _over_its_limit(sentence: str, *, record: bool) -> Iterator[_Said]:
    """As in "Closed in 74 s, limit 30 s". Outside a record, only a time can be taken to be one."""
    for limit in _LIMIT.finditer(sentence):
        measured = _MEASURED.findall(sentence[: limit.start()])
        alike = [e for e in measured if not limit["unit"] or e[1][:1] == limit["unit"][:1]]
        of_time = limit["unit"] and limit["unit"].startswith(("s", "min"))
        if alike and (record or of_time) and float(alike[-1][0]) > 1.1 * float(limit["figure"]):
            yield _Said(_Mark("trouble", limit[0], 0), sentence, sentence, frozenset())


def _subject(words: list[str], marks: list[_Mark], at: int) -> frozenset[str]:
    start = max((e.at + 1 for e in marks if e.role == "joins" and e.at < at), default=0)
    plain = (each for each in words[start:at] if _role(each) in (None, "layer"))
    return frozenset(each for each in plain if not each.isdigit())


def _in_sentence(sentence: str, *, record: bool) -> Iterator[_Said]:
    texts = [each for each in clauses(sentence) if each]
    parts = [_words(each) for each in texts]
    marked = [[e for e in _marks(each) if e.role not in ("plain", "layer")] for each in parts]
    listing = False
    for at, (words, marks) in enumerate(zip(parts, marked, strict=True)):
        first = next((n for n, e in enumerate(words) if not e.isdigit() and e != "step"), 0)
        opens = marks[0].role if marks and marks[0].at == first else None
        if opens == "supposes" and at == 0:
            return
        nil = marks[-1:] and marks[-1].role == "nil"
        nil = nil or any(len(e) == 1 and _role(e[0]) == "nil" for e in parts[at + 1 : at + 2])
        if opens == "orders" or nil:
            continue
        # In "No cracks, leaks or rust", the denial runs on over the commas.
        denied = listing and len(words) < 5 and any("or" in each for each in parts[at:])
        for mark in _stated(marks, denied=denied, record=record):
            yield _Said(mark, texts[at], sentence, _subject(words, marks, mark.at))
        listing = denied or any(each.role == "no" for each in marks)
    yield from _over_its_limit(sentence, record=record)


def _mends(later: _Said, said: _Said) -> bool:
    """In "Trip bypassed. Unit returned to service", the trip is still out."""
    of_the_layer = all(_role(each) == "layer" for each in later.subject)
    same = not later.subject.isdisjoint(_words(said.clause))
    ends = ("back",) if said.mark.role == "outage" else _ENDS  # a repair lifts no bypass
    return later.mark.role in ends and (of_the_layer or same)


@lru_cache(maxsize=1 << 14)
def troubles(text: str, *, record: bool) -> tuple[Trouble, ...]:
    """A `record` is about one item alone. Other texts tell of scenarios too, where things fail."""
    said = [e for sentence in sentences(text) for e in _in_sentence(sentence, record=record)]
    return tuple(
        Trouble(
            each.mark.words,
            each.clause,
            each.sentence,
            each.mark.role in ("failure", "failing"),
            any(_mends(later, each) for later in said[at + 1 :]),
        )
        for at, each in enumerate(said)
        if each.mark.role not in _ENDS
    )
