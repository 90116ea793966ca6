"""The targets that a sheet with no known table may give."""

import re
from collections.abc import Iterator, Set

from msgspec import Struct

from ingest.values.cells import figure_in, small_figure
from kb.names import tag_key

_OF_TARGETS = re.compile(r"(?i)\b(tmel|tef|tolerab|target|criteri|acceptab)")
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
    """As "C2" and "C2 - Major" name the class C2."""
    key = f"{tag_key(cell)} "
    return (code for code in codes if key.startswith(f"{code} ") and not _figure(cell))


def criteria_in(name: str, rows: list[list[str]], codes: Set[str]) -> Criteria | None:
    """`codes` are the keys of the worksheet's severities."""
    called = [row for row in rows if any(map(_OF_TARGETS.search, row))]
    if not (called or _OF_TARGETS.search(name)):
        return None
    by_class: dict[str, float] = {}
    over: dict[int, list[str]] = {}  # the classes that head each column
    figures = set()
    for row in rows:
        found = {at: figure for at, cell in enumerate(row) if (figure := _figure(cell))}
        named = {at: list(_classes(cell, codes)) for at, cell in enumerate(row) if cell}
        for at, figure in found.items():
            for code in [code for some in named.values() for code in some] or over.get(at, []):
                by_class[code] = min(figure, by_class.get(code, 1))
        figures |= set(found.values())
        over = over if found else named
    targets = {figure for row in called for cell in row if (figure := _figure(cell))}
    return Criteria(by_class, figures, targets) if figures else None
