"""The targets that a sheet with no known table may give."""

import re
from collections.abc import Iterator, Set

from msgspec import Struct

from ingest.values.cells import figure_in, small_figure
from kb.names import tag_key

_OF_TARGETS = re.compile(r"(?i)\b(tmel|tef|tolerab|target|criteri|acceptab)")
_OF_CLASSES = re.compile(r"(?i)(severity|consequence|class|category)( \w+)?")
_OF_A_LAYER = re.compile(r"(?i)^(?!.*(freq|tmel|tef|year|tolerab)).*\b(pfd|rrf)")
_BEFORE_A_NUMBER = re.compile(r"^(cat|category|class|level|severity|[a-z]) (?=\d\b)")
_LOG = re.compile(r"[-−][2-9]")


class Criteria(Struct, frozen=True):
    """`by_class` has the strictest figure that stands beside or under each severity's code. Those
    that are `called` targets stand in a row that says so."""

    by_class: dict[str, float]
    figures: set[float]
    called: set[float]

    def target(self, severity: str, typed: float | None) -> float | None:
        """A typed target that the sheet has too was taken from it."""
        if severity in self.by_class:
            return self.by_class[severity]
        if typed is None:
            return None if self.by_class else min(self.figures)
        return None if typed in self.figures else min(self.called, default=None)


def _figure(cell: str) -> float | None:
    found = 10.0 ** -int(cell[1]) if _LOG.fullmatch(cell) else figure_in(cell) or small_figure(cell)
    return found if found and 0 < found < 0.05 else None


def _classes(cell: str, codes: Set[str]) -> Iterator[str]:
    """As "C2" and "C2 - Major" name the class C2, and "Cat 4" and "Severe (4)" the class 4."""
    key = f"{tag_key(cell)} "
    keys = key, _BEFORE_A_NUMBER.sub("", key)
    found = (e for e in codes if any(k.startswith(f"{e} ") for k in keys) or f"({e})" in cell)
    return (code for code in found if not _figure(cell))


def _figures(rows: list[list[str]]) -> Iterator[dict[int, float]]:
    """Each row's, by their place. Those beside or under the word PFD are no targets."""
    heads: list[str] = []
    for row in rows:
        found = {at: figure for at, cell in enumerate(row) if (figure := _figure(cell))}
        yield {
            at: figure
            for at, figure in found.items()
            if not any(map(_OF_A_LAYER.search, (*heads[at : at + 1], *row[max(at - 1, 0) : at])))
        }
        heads = heads if found or not any(row) else row


def criteria_in(name: str, rows: list[list[str]], codes: Set[str]) -> Criteria | None:
    """`codes` are the keys of the worksheet's severities."""
    called = [any(map(_OF_TARGETS.search, row)) for row in rows]
    says_so = any(called) or bool(_OF_TARGETS.search(name))
    if not says_so:
        heads = {e[1].lower() for row in rows[:20] for e in map(_OF_CLASSES.fullmatch, row) if e}
        if not heads & {"severity", "consequence"}:  # likelihoods have numbered classes too
            codes = {each for each in codes if heads and not each.isdecimal()}
        if not codes:
            return None
    by_class: dict[str, float] = {}
    over: dict[int, list[str]] = {}  # the classes that head each column
    figures, targets = set[float](), set[float]()
    for row, found, is_called in zip(rows, _figures(rows), called, strict=True):
        named = {at: list(_classes(cell, codes)) for at, cell in enumerate(row) if cell}
        for at, figure in found.items():
            for code in [code for some in named.values() for code in some] or over.get(at, []):
                by_class[code] = min(figure, by_class.get(code, 1))
        figures.update(found.values())
        targets.update(found.values() if is_called else ())
        over = over if found else named
    return Criteria(by_class, figures, targets) if by_class or (says_so and figures) else None
