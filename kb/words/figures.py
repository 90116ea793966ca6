"""A PFD that stands among words, or that follows from a SIL or a vote there."""

import re
from collections.abc import Iterator
from functools import lru_cache

from kb.words.clauses import clauses

SIL_FLOORS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)  # the best PFD of SIL 0 to 4
_NAME = r"\b(?P<name>pfd|rrf)(?: ?\(?avg\)?)?"
_NUMBER = (
    r"(?P<one_in>1 in |1/)?(?P<figure>0?\.\d+|0,\d+|[1-9]\d*(?:\.\d+)?)"
    r"(?:(?:e| ?[x×*] ?10\^?)(?P<power>[-+]?\d{1,2}))?(?P<percent> ?%)?"
)
_FIGURES = (
    re.compile(
        rf"(?i)(?<!required )(?<!target )(?<!see ){_NAME}"
        r"(?:(?: (?!required|target|needed)[a-z]+){0,2}(?: from [\d.e-]+)? "
        rf"(?:of|is|was|be|to|at|only|now|achieved|calculated) | ?[=:~>≥] ?| ){_NUMBER}"
        r"(?=$|[)\]]|/demand|[.,;](?!\d)| (?!in \d|x ?\d|required|target|needed)[^\d×*%/])"
    ),
    re.compile(rf"(?i)(?<![\w.,/^-])(?<!ipl )(?<!sil )(?<!note ){_NUMBER} {_NAME}\b(?!\W*\d)"),
)
_SIL = re.compile(r"(?i)\bsil[ -]?([1-4])\b")
_VOTE = re.compile(r"(?i)\b(\d)oo(\d)d?\b")
_TOLERANCE = re.compile(r"(?i)\b(?:hft|fault tolerance)\W*(\d)\b")
_OF_ANOTHER_DAY = re.compile(r"(?i)requir|target|need|minimum|at least|\bfrom\b|\bwas\b|previous")


def sil_by_tolerance(tolerance: int, *, high_demand: bool = False) -> int:
    """The best that so many faults tolerated allow, after IEC 61511."""
    return {0: 1 if high_demand else 2, 1: 3}.get(tolerance, 4)


def _given(words: str) -> Iterator[tuple[str, float]]:
    for found in (each for pattern in _FIGURES for each in pattern.finditer(words)):
        value = float(found["figure"].replace(",", ".")) * 10 ** int(found["power"] or 0)
        value /= 100 if found["percent"] else 1
        inverse = found["one_in"] or found["name"].lower() == "rrf"
        if value and (pfd := 1 / value if inverse else value) <= 1:
            yield found[0], pfd


def _allowed(words: str) -> Iterator[tuple[str, float]]:
    for clause in (each for each in clauses(words) if not _OF_ANOTHER_DAY.search(each)):
        yield from ((each[0], SIL_FLOORS[int(each[1])]) for each in _SIL.finditer(clause))
        spare = [(each[0], int(each[2]) - int(each[1])) for each in _VOTE.finditer(clause)]
        spare += [(each[0], int(each[1])) for each in _TOLERANCE.finditer(clause)]
        yield from ((text, SIL_FLOORS[sil_by_tolerance(legs)]) for text, legs in spare)


@lru_cache(maxsize=1 << 14)
def pfd_in_words(words: str) -> tuple[str, float] | None:
    """The worst that they give or allow, as written and as a PFD. "PFD 101" is a flow diagram."""
    return max([*_given(words), *_allowed(words)], key=lambda each: each[1], default=None)
