"""The rows of a recognised table, read by column."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from operator import itemgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ingest.account import Account, Skipped
from ingest.headers import Header, split_label
from ingest.options import ReadOptions
from ingest.sheets.sheet import Sheet, letter
from ingest.values.cells import NUMERIC, value
from ingest.values.dates import date_order
from ingest.values.numbers import Unreadable, decimal_mark
from kb.errors import InputError
from kb.model import Column, Flaw, Form, Item, Origin, columns
from kb.schema.barriers import TAG, Barrier
from kb.table import Table


class Row(Struct, gc=False):
    """`cells` ends with one blank, which stands for every column that the sheet lacks.

    `labels` name each cell's column as the user sees it. `site` and `origins` are set when the
    row's site is known.
    """

    number: int
    cells: list[str]
    labels: list[str]
    site: str = ""
    part: str = ""
    origins: tuple[Origin, ...] = ()


class Rows:
    """A table's rows, and the account of what became of them."""

    def __init__(self, file: str, sheet: str, table: Table, index: Mapping[Column, int]) -> None:
        self.file, self.sheet, self.table = file, sheet, table
        self.index = dict(index)
        self.rows: list[Row] = []
        self.wide = False  # in the file, one row held a whole scenario
        self.units: dict[Column, str] = {}
        self.style = ReadOptions()
        self.unused: list[str] = []
        self.notes: list[str] = []
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self._parsed: dict[Column, dict[str, Any]] = defaultdict(dict)
        self._plans: dict[type, list[tuple[str, int, Column, dict[str, Any]]]] = {}

    @classmethod
    def of(cls, file: str, sheet: str, table: Table) -> "Rows":
        """An empty table with every column, for a reader that builds its own rows."""
        return cls(file, sheet, table, {column: at for at, column in enumerate(table.columns)})

    def append(self, number: int, cells: Mapping[Column, str]) -> None:
        texts = [cells.get(column, "") for column in self.index]
        self.rows.append(Row(number, [*texts, ""], _own_labels(self.table)))

    def place(self, row: Row) -> str:
        return str(Origin(self.file, self.sheet, row.number))

    def at(self, column: Column) -> int:
        return self.index.get(column, -1)

    def text(self, row: Row, column: Column) -> str:
        return row.cells[self.index.get(column, -1)]

    def getter(self, wanted: Iterable[Column]) -> Callable[[list[str]], tuple[str, ...]]:
        """Takes these columns' cells from a row at once."""
        return itemgetter(*[self.at(column) for column in wanted], -1)

    def skip(self, row: Row, reason: str) -> None:
        self.skipped[reason].append(row.number)

    def values(self, row: Row, kind: type[Item]) -> dict[str, Any]:
        """The fields of a kind that this row gives, with `flaws` for the cells not understood."""
        plan = self._plans.get(kind)
        if plan is None:
            plan = self._plans[kind] = [
                (field, self.index[column], column, self._parsed[column])
                for field, column in columns(kind).items()
                if column in self.index
            ]
        found: dict[str, Any] = {}
        cells = row.cells
        for field, at, column, parsed in plan:
            if (text := cells[at]) in parsed:
                found[field] = parsed[text]
            elif text:
                self.read(row, column, field, found)
        return found

    def read(self, row: Row, column: Column, field: str, found: dict[str, Any]) -> None:
        """Put one cell's value in `found`, or a flaw that names the cell."""
        text, parsed = row.cells[self.index.get(column, -1)], self._parsed[column]
        if text in parsed:
            found[field] = parsed[text]
        elif text:
            try:
                held = value(column, text, self.style, self.units.get(column, ""))
            except Unreadable as why:
                where = f"{self.place(row)}, column {row.labels[self.at(column)]}"
                flaw = Flaw(
                    "unreadable", field, str(text), f'{where}: cannot read "{text}": {why}.'
                )
                found["flaws"] = (*found.get("flaws", ()), flaw)
            else:
                if held is not None:
                    found[field] = parsed[text] = held

    def settle_style(self, options: ReadOptions) -> None:
        """What the user did not say about decimals and dates, the sheet's clear cells may."""
        self.style = replace(
            options,
            decimal=options.decimal or self._proof(NUMERIC, decimal_mark),
            dates=options.dates or self._proof([Form.DATE], date_order),
        )

    def _proof(self, forms: Iterable[Form], prove: Callable[[str], str | None]) -> Any:
        places = [at for column, at in self.index.items() if column.form in forms]
        cells = [row.cells for row in self.rows]
        texts = {text for at in places for text in set(map(itemgetter(at), cells))}
        proofs = {prove(text) for text in texts}
        proofs.discard(None)
        return proofs.pop() if len(proofs) == 1 else None

    def account(self) -> Account:
        skipped = tuple(Skipped(why, tuple(sorted(set(at)))) for why, at in self.skipped.items())
        read = {row.number for row in self.rows}.difference(*(each.rows for each in skipped))
        return Account(
            self.file,
            self.sheet,
            self.table.title,
            len(read),
            skipped,
            tuple(self.unused),
            tuple(dict.fromkeys(self.notes)),
        )


@cache
def _own_labels(table: Table) -> list[str]:
    return [column.header for column in table.columns]


def rows_under(sheet: Sheet, header: Header) -> Rows:
    """The data rows below a header."""
    rows = Rows(sheet.file, sheet.name, header.table, header.index)
    rows.notes += sheet.notes
    rows.units = {column: split_label(header.labels[at])[1] for column, at in header.index.items()}
    width = len(header.labels)
    labels = [f"{letter(at)} ({label})" for at, label in enumerate(header.labels)]
    heading, *body = sheet.rows[header.row :]
    if sheet.delimited:
        _refuse_shifted(sheet, header, body)
    banners = {
        top for (top, left), (_, right) in sheet.merged if right - left >= max(2, width // 2)
    }
    for at, cells in enumerate(body, header.row + 1):
        if not any(cells):
            continue
        padded = cells if len(cells) == width else [*cells[:width], *[""] * (width - len(cells))]
        row = Row(at + 1, [*padded, ""], labels)
        if cells == heading:
            rows.skip(row, "the header again")
        elif at in banners and sum(map(bool, cells)) == 1:
            rows.skip(row, "a banner across the sheet")
        else:
            rows.rows.append(row)
    _count_merged_figures_once(sheet, rows)
    used = set(header.index.values())
    rows.unused = [
        label or f"column {letter(at)}"
        for at, label in enumerate(header.labels)
        if at not in used and any(row.cells[at] for row in rows.rows)
    ]
    return rows


def _count_merged_figures_once(sheet: Sheet, rows: Rows) -> None:
    """One PFD merged over an alarm's row and its operator's is one layer, not two."""
    barrier = rows.getter([TAG, columns(Barrier)["description"]])
    figures = {at for column, at in rows.index.items() if column.form is Form.PFD}
    by_number = {row.number: row for row in rows.rows} if sheet.merged else {}
    for (top, left), (bottom, _) in sheet.merged:
        if left in figures and (first := by_number.get(top + 1)):
            for row in filter(
                None, map(by_number.get, range(top + 2, min(bottom, len(sheet.rows)) + 2))
            ):
                if barrier(row.cells) != barrier(first.cells):
                    row.cells[left] = ""
                    rows.notes.append(
                        "A PFD that is merged over several barriers counts for the first."
                    )


def _refuse_shifted(sheet: Sheet, header: Header, body: list[list[str]]) -> None:
    """An unquoted separator moves every later cell into the wrong column."""
    width = len(header.labels)
    long = [
        (at, row) for at, row in enumerate(body, header.row + 2) if len(row) > width and any(row)
    ]
    padded = long and len(long) == sum(map(any, body)) and len({len(row) for _, row in long}) == 1
    problems = [
        f"{sheet.place}, row {at}: it has {len(row)} cells, and the header has {width}. "
        "Put quotation marks round a cell that holds the separator."
        for at, row in long
        if not padded or any(row[width:])
    ]
    if problems:
        raise InputError(*problems)
