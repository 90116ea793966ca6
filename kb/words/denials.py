"""Whether a text says that a layer is not there, or does not work. The words are in denials.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from msgspec import Struct

from kb.names import entries, folded
from kb.words.clauses import clauses

_WORD = re.compile("[a-z]+")


class Denial(Struct, frozen=True):
    """One that is not `certain` may be about something else than the layer."""

    words: str
    unbuilt: bool
    certain: bool

    @property
    def casts_doubt(self) -> bool:
        """One that begins "Consider" or "Add" is about another layer."""
        return self.certain or not self.unbuilt


class _Patterns(Struct, frozen=True):
    harmless: re.Pattern[str]
    outright: re.Pattern[str]
    remark: re.Pattern[str]
    guard: re.Pattern[str]
    ending: re.Pattern[str]
    suggests: re.Pattern[str]
    doubts: re.Pattern[str]
    no_layer: re.Pattern[str]


@cache
def _lists() -> dict[str, list[str]]:
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {name: [folded(each) for each in entries(some)] for name, some in data.items()}


@cache
def _key_words() -> frozenset[str]:
    """Every denial has one of these, and most texts have none."""
    lists = ("unbuilt", "unfit", "built", "working", "planned", "down", "suggests", "doubts")
    spelt = (_WORD.findall(each) for name in lists for each in _lists()[name])
    return frozenset(max(words, key=len) for words in spelt if words)


def _any(name: str) -> str:
    longest_first = sorted(_lists()[name], key=len, reverse=True)
    # Chinese has no spaces, so only a Latin letter can carry a word on.
    return rf"(?<![a-z])(?:{'|'.join(map(re.escape, longest_first))})(?![a-z])"


@cache
def _patterns() -> _Patterns:
    filler = rf"(?:{_any('filler')} ?)*"
    ending = rf" ?{filler}(?:$|{_any('since')}|\d)"
    subject = rf"(?:{_any('layer')}|[a-z]+[- ]?\d+[a-z]?) "
    return _Patterns(
        re.compile(_any("harmless")),
        re.compile(
            rf"(?P<unbuilt>{_any('lead')} {_any('built')})|{_any('no')} {_any('working')}"
            rf"|(?P<to_come>{_any('unbuilt')})|{_any('unfit')}"
        ),
        re.compile(
            rf"(?:^|(?:{_any('layer')}|[a-z]-?\d+[a-z]?) ){filler}"
            rf"(?P<words>(?P<unbuilt>{_any('planned')})|{_any('down')})(?={ending})"
        ),
        re.compile(_any("guard")),
        re.compile(ending),
        re.compile(_any("suggests")),
        re.compile(rf"(?:(?:the |{subject}){{1,4}}{filler})?(?P<words>{_any('doubts')})"),
        re.compile(
            rf"(?:none|no (?:{_any('layer')}|{_any('layers')}))(?: {_any('none_found')})?(?:$|[;(])"
        ),
    )


@lru_cache(maxsize=1 << 14)
def denial(text: str) -> Denial | None:
    """The plainest denial in a text."""
    if text.isascii() and _key_words().isdisjoint(_WORD.findall(text.lower())):
        return None
    patterns = _patterns()
    words = patterns.harmless.sub("", folded(text)).rstrip(".!")
    parts = clauses(words)
    if found := [each for each in map(_in_clause, parts) if each]:
        return max(found, key=lambda each: (each.certain, not each.unbuilt))
    if start := next(filter(None, map(patterns.doubts.match, parts)), None):
        return Denial(start["words"], unbuilt=False, certain=False)
    start = patterns.suggests.match(words)
    return Denial(start[0], unbuilt=True, certain=False) if start else None


@lru_cache(maxsize=1 << 14)
def of_a_layer(words: str) -> Denial | None:
    """As a layer's name, "None identified" is a denial too. As a remark it is not."""
    if words[:2].lower() == "no" and (
        found := _patterns().no_layer.match(folded(words).rstrip("."))
    ):
        return Denial(found[0].rstrip(";("), unbuilt=False, certain=True)
    return denial(words)


def _in_clause(clause: str) -> Denial | None:
    patterns = _patterns()
    if found := patterns.outright.search(clause):
        unbuilt = bool(found["unbuilt"] or found["to_come"])
        # "Flow is bypassed to the flare" goes on to say what the layer does.
        certain = unbuilt or not found.start() or bool(patterns.ending.match(clause, found.end()))
        words = found[0]
    elif found := patterns.remark.search(clause):
        unbuilt, words = bool(found["unbuilt"]), found["words"]
        # "Trip required during start-up" may be there all the same.
        certain = not unbuilt or found.end() == len(clause)
    else:
        return None
    if patterns.guard.search(clause, 0, found.start()):
        return None
    return Denial(words, unbuilt, certain)


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(_any(name))


def has(name: str, text: str) -> bool:
    """Whether a text has one of the words of this list."""
    return bool(_pattern(name).search(folded(text)))


def opens_with(name: str, text: str) -> bool:
    """Whether one of its clauses begins with one."""
    return any(map(_pattern(name).match, clauses(folded(text))))


@lru_cache(maxsize=1 << 10)
def asks_for_a_fault(header: str) -> bool:
    """As "Bypassed?" and "Defects found" do, and "Bypass procedure" and "Fail position" do not."""
    rest, faults = _pattern("faults").subn(" ", folded(header))
    rest = _pattern("beside_a_fault").sub(" ", _pattern("layer").sub(" ", rest))
    return bool(faults) and not has("harmless", header) and not _WORD.search(rest)


def says_no_fault(cell: str) -> bool:
    """As "No", "No - separate", "None identified" and "Not bypassed" do."""
    first, *_ = clauses(folded(cell))
    word, _, rest = first.partition(" ")
    negated = word == "none" or (word in ("no", "not") and _pattern("faults").match(rest))
    return bool(negated or _pattern("no_fault").fullmatch(first)) and not (
        first != folded(cell) and denial(folded(cell)[len(first) :])
    )
