"""The rows of a recognised table, read by column."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property
from itertools import product
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ingest.account import Account, Skipped
from ingest.criteria import Criteria
from ingest.mapping import IGNORE, UNKNOWN, ColumnMapping
from ingest.options import ReadOptions
from ingest.tally import Tally
from ingest.values.cells import CURRENCIES, NUMERIC, figure_in, value, with_any_unit
from ingest.values.dates import date_order
from ingest.values.numbers import Ambiguous, Unreadable, decimal_mark, unlike_thousands
from kb.model import Column, Flaw, Form, Item, Origin, bare, columns
from kb.table import Table

T = TypeVar("T", bound=Item)
Getter = Callable[[list[str]], tuple[str, ...]]
Cells = dict[Column, str]  # a row, or a part of one, that a reader builds itself
OF_NO_PERSON = re.compile(r"(?i)(env\w*|assets?|financial|commercial|business|reputation)( \w+)?")
_CELLS = attrgetter("cells")
_CURRENCY = re.compile(rf"[$€£]|\b(?:{CURRENCIES})\b")


class Row(Struct, gc=False):
    """`cells` ends with one blank, which stands for every column that the sheet lacks.

    `labels` name each cell's column as the user sees it. `site` and `origins` are set when the
    row's site is known. Where a record is no row of the sheet, `line` is the row that it is on.
    `slot` names the group of columns that it was spread from.
    """

    number: int
    cells: list[str]
    labels: list[str]
    site: str = ""
    site_key: str = ""
    origins: tuple[Origin, ...] = ()
    line: int = 0
    slot: str = ""


class OpenColumn(Struct, frozen=True, dict=True):
    """A column that may raise questions, with its place, and its cells by row."""

    at: int
    mapping: ColumnMapping
    cells: dict[int, str]

    @cached_property
    def in_small_steps(self) -> bool:
        """Its figures are whole numbers under ten, as counts of credits are and ratios seldom are."""
        figures = filter(None, map(figure_in, set(self.cells.values())))
        return all(each % 1 == 0 and each < 10 for each in figures)


class Rows:
    """A table's rows, and the account of what became of them."""

    def __init__(self, file: str, sheet: str, table: Table, index: Mapping[Column, int]) -> None:
        self.file, self.sheet, self.table = file, sheet, table
        self.index = dict(index)
        self.rows: list[Row] = []
        self.width = len(self.index)
        self.header_ends = 0  # its last row
        self.site = ""  # as the file itself names it
        self.came_from = ""  # in an annotated workbook, the file that it was first read from
        self.along = ""  # of a table that gives credit, the sites that it names, if several
        self.harm = ""  # if these are a sheet's rows again, for a further kind of harm
        self.other_harm = False  # its targets are for a kind of harm that is not to people
        self.turned = False  # its records are the sheet's columns, or its forms
        self.tally: Tally | None = None
        self.open_columns: list[OpenColumn] = []
        self.loose_targets: list[float] = []  # figures outside the table that may be targets
        self.loose_notes: list[tuple[int, str]] = []  # titles, banners and footnotes, by row
        self.other_sheets: list[tuple[str, str]] = []  # the file's other notes, each with its sheet
        self.criteria: dict[str, Criteria] = {}  # by the name of their sheet
        self.in_question: set[tuple[int, int]] = set()  # cells, by row and place
        self.places: dict[str, int] = {}  # of each label
        self.struck: set[tuple[int, int]] = set()
        self.breaks: set[int] = set()  # rows that began a scenario and were dropped
        self.nameless: set[int] = set()  # rows whose barrier was struck through
        self.wide = False  # in the file, one row held a whole scenario
        self.units: dict[Column, str] = {}
        self.style = ReadOptions()
        self.unused: list[str] = []
        self.notes: list[str] = []
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self._dropped: dict[int, Row] = {}
        self._parsed: dict[Column, dict[str, Any]] = defaultdict(dict)
        self._facts: dict[type, tuple[Getter, dict[tuple[str, ...], Any]]] = {}

    @classmethod
    def of(cls, file: str, sheet: str, table: Table) -> "Rows":
        """An empty table with every column, for a reader that builds its own rows."""
        return cls(file, sheet, table, {column: at for at, column in enumerate(table.columns)})

    def append(self, number: int, cells: Mapping[Column, str]) -> None:
        texts = [cells.get(column, "") for column in self.index]
        self.rows.append(Row(number, [*texts, ""], _own_labels(self.table)))

    def add_column(self, column: Column, texts: list[str]) -> None:
        self.index[column] = self.width
        self.units.pop(column, None)
        self.width += 1
        longer: dict[int, list[str]] = {}  # rows that shared their labels still do
        for row, text in zip(self.rows, texts, strict=True):
            row.cells.insert(-1, text)
            row.labels = longer.setdefault(id(row.labels), [*row.labels, column.header])

    def harms_no_person(self, severity: str) -> bool:
        return self.other_harm or bool(OF_NO_PERSON.fullmatch(severity))

    def place(self, row: Row) -> str:
        return str(Origin(self.file, self.sheet, row.line or row.number))

    def at(self, column: Column) -> int:
        return self.index.get(column, -1)

    def text(self, row: Row, column: Column) -> str:
        return row.cells[self.index.get(column, -1)]

    def texts(self, column: Column) -> set[str]:
        """Each text that a column holds."""
        if column not in self.index:
            return {""} if self.rows else set()
        return set(map(itemgetter(self.at(column)), map(_CELLS, self.rows)))

    def getter(self, wanted: Iterable[Column]) -> Getter:
        """Takes these columns' cells from a row at once."""
        return itemgetter(*[self.at(column) for column in wanted], -1)

    def getter_of_own(self, wanted: Iterable[Column]) -> Getter:
        """Likewise, but only those that it has: enough to compare one of its rows with another."""
        return itemgetter(*[self.index[c] for c in wanted if c in self.index], -1, -1)

    def skip(self, row: Row, reason: str) -> None:
        self.skipped[reason].append(row.number)
        self._dropped[id(row)] = row

    def values(self, row: Row, kind: type[Item]) -> dict[str, Any]:
        """The fields of a kind that this row gives, with `flaws` for the cells not understood."""
        found: dict[str, Any] = {}
        for field, column in columns(kind).items():
            if column in self.index:
                self.read(row, column, field, found)
        return found

    def facts(self, row: Row, kind: type[T]) -> T:
        """Those values as an item that has no id or ends yet. Rows that say the same share it."""
        if kind not in self._facts:
            self._facts[kind] = self.getter_of_own(columns(kind).values()), {}
        cells, known = self._facts[kind]
        item: T | None = known.get(texts := cells(row.cells))
        if item is None:
            item = bare(kind, **self.values(row, kind))
            if not item.flaws:  # a flaw names its own row
                known[texts] = item
        return item

    def read(self, row: Row, column: Column, field: str, found: dict[str, Any]) -> None:
        """Put one cell's value in `found`, or a flaw that names the cell."""
        text, parsed = row.cells[self.index.get(column, -1)], self._parsed[column]
        if text in parsed:
            found[field] = parsed[text]
        elif text:
            unit = self.units.get(column, "")
            try:
                held = value(column, text, self.style, unit)
            except Unreadable as why:
                # An export has no header to give the unit.
                text = str(with_any_unit(column, text, unit))
                label = row.labels[self.at(column)]
                where = f"{self.place(row)}, column {label}"
                if self.turned:
                    where = f"{Origin(self.file, self.sheet)}, cell {label}"
                self.in_question.add((row.number, self.places.get(label, self.width)))
                kept = f"{text} ?" if isinstance(why, Ambiguous) else text
                flaw = Flaw("unreadable", field, kept, f'{where}: cannot read "{text}": {why}.')
                found["flaws"] = (*found.get("flaws", ()), flaw)
            else:
                if held is not None:
                    found[field] = parsed[text] = held

    def as_open(self, column: Column) -> OpenColumn:
        """A column that is read, among those whose words may raise a question."""
        at = self.at(column)
        if not (found := next((each for each in self.open_columns if each.at == at), None)):
            mapping = ColumnMapping(at="", header=column.header, role=column.header)
            cells = {row.number: row.cells[at] for row in self.rows if row.cells[at]}
            self.open_columns.append(found := OpenColumn(at, mapping, cells))
        return found

    def settle_style(self, options: ReadOptions) -> None:
        """What the user did not say about decimals and dates, the sheet's clear cells may."""
        self._note_currencies()
        self.style = replace(
            options,
            decimal=options.decimal or self.style.decimal or self._proof(NUMERIC, decimal_mark),
            dates=options.dates or self.style.dates or self._proof([Form.DATE], date_order),
        )
        if self.style.decimal == "comma":
            places = [at for column, at in self.index.items() if column.form in NUMERIC]
            for row, at in product(self.rows, places):
                row.cells[at] = unlike_thousands(row.cells[at])

    def _note_currencies(self) -> None:
        texts = {text for c in self.index if c.form is Form.NUMBER for text in self.texts(c)}
        texts |= {unit for column, unit in self.units.items() if column.form is Form.NUMBER}
        if marks := sorted(set(_CURRENCY.findall(" ".join(texts).upper()))):
            self.notes.append(
                f"Amounts marked {' or '.join(marks)} are taken as they stand, in the policy's currency."
            )

    def _proof(self, forms: Iterable[Form], prove: Callable[[str], str | None]) -> Any:
        texts = {text for c in self.index if c.form in forms for text in self.texts(c)}
        proofs = {prove(text) for text in texts}
        proofs.discard(None)
        return proofs.pop() if len(proofs) == 1 else None

    def account(self) -> Account:
        read = {row.number for row in self.rows if id(row) not in self._dropped}
        # One row of the file may become several of ours, and is read if any of those is.
        unread = {why: sorted(set(numbers) - read) for why, numbers in self.skipped.items()}
        skipped = tuple(Skipped(why, tuple(numbers)) for why, numbers in unread.items() if numbers)
        notes = tuple(dict.fromkeys(self.notes))
        account = Account(
            self.file, self.sheet, self.table.title, len(read), skipped, tuple(self.unused), notes
        )
        if not self.tally:
            return account
        reasons = {number: each.reason for each in skipped for number in each.rows}
        cells, columns = self.tally.count(reasons, self.in_question)
        unused = [
            each.header or f"column {each.at}" for each in columns if each.role in (UNKNOWN, IGNORE)
        ]
        mapping = self.tally.mapping
        return replace(
            account, unused_columns=tuple(unused), shape=mapping.shape, cells=cells, columns=columns
        )


@cache
def _own_labels(table: Table) -> list[str]:
    return [column.header for column in table.columns]
