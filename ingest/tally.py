"""Counts every filled cell of a sheet as used, ignored for a stated reason, or an open question."""

from collections import Counter
from collections.abc import Mapping, Set

from ingest.account import CellCount, ColumnAccount, Fate
from ingest.layouts.grid import Grid
from ingest.mapping import IGNORE, SKIPPED, TITLE, UNKNOWN, ColumnMapping, SheetMapping, table_of

NOT_KNOWN = "its header is not known, and its cells bear on no verdict"
OF_A_DOCUMENT = "its header is not known, so no dependency is taken from it"


class Tally:
    """It keeps which cells were filled, and lets go of their text."""

    def __init__(self, grid: Grid, mapping: SheetMapping) -> None:
        self.mapping, self.width = mapping, grid.width
        self.filled = sum(len(row) - row.count("") for row in grid.source.rows)
        self.struck = {(row + 1, at) for row, at in grid.sheet.struck if row > grid.last}
        self.records = {
            number: bytes(map(bool, cells))
            for number, cells in enumerate(grid.sheet.rows[grid.last + 1 :], grid.last + 2)
        }
        # Labels, headers and the titles above them are all that is in no record.
        self.titles = {
            row.at: sum(map(bool, grid.sheet.rows[row.at - 1]))
            for row in mapping.rows
            if row.at <= grid.first
        }

    def count(
        self, skipped: Mapping[int, str], in_question: Set[tuple[int, int]]
    ) -> tuple[CellCount, tuple[ColumnAccount, ...]]:
        """Takes the reason for each row that was skipped, and the row and place of each cell that
        raised a question or could not be read."""
        ignored: Counter[str] = Counter()
        rows = {row.at: row for row in self.mapping.rows}
        for number, cells in self.titles.items():
            if not rows[number].says:
                ignored[SKIPPED["title"]] += cells
        for number, reason in skipped.items():
            if number in self.records and not (number in rows and rows[number].says):
                ignored[reason] += self.records[number].count(1)
        kept = {number: cells for number, cells in self.records.items() if number not in skipped}
        flat = b"".join(cells[: self.width].ljust(self.width, b"\0") for cells in kept.values())
        struck, opened = (
            Counter(at for number, at in some if kept.get(number, b"")[at : at + 1] == b"\1")
            for some in (self.struck, in_question - self.struck)
        )
        ignored["struck through"] += struck.total()
        columns = []
        for at, column in enumerate(self.mapping.columns):
            cells = flat[at :: self.width].count(1) - struck[at]
            if reason := self._reason(column):
                ignored[reason] += cells - opened[at]
            if cells:
                columns.append(_account(column, cells, opened[at], reason))
        used = self.filled - ignored.total() - opened.total()
        reasons = {reason: cells for reason, cells in ignored.items() if cells}
        return CellCount(self.filled, used, ignored.total(), opened.total(), reasons), tuple(
            columns
        )

    def _reason(self, column: ColumnMapping) -> str:
        if column.role == IGNORE:
            return column.why or "the mapping ignores it"
        if column.role == UNKNOWN:
            return OF_A_DOCUMENT if table_of(self.mapping).telling else NOT_KNOWN
        return ""


def _account(column: ColumnMapping, cells: int, in_question: int, reason: str) -> ColumnAccount:
    fate: Fate = "used" if column.is_read or column.role == TITLE else "ignored"
    if in_question and (fate == "ignored" or column.ask):
        fate = "open question"
    reason = reason if fate == "ignored" else ""
    return ColumnAccount(column.at, column.header, column.role, fate, reason, cells, in_question)
