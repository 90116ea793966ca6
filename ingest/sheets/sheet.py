"""A grid of text, whatever file it came from."""

import re
from datetime import date, datetime, time, timedelta

from msgspec import Struct

from ingest.values.numbers import Numeric

# Control and zero-width characters, which no reader sees and a terminal may obey.
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u2060\ufeff\ufffe\uffff]")
_ASCII_INVISIBLE = {code: None for code in range(128) if _INVISIBLE.match(chr(code))}  # quicker
_LITERAL = re.compile(r'".*?"|[\\_*].')
HIDDEN_SHEET = "The sheet is hidden, and was read like any other."
PARTLY_STRUCK = "Words that are struck through inside a cell were left out."

Place = tuple[int, int]
Range = tuple[Place, Place]


class Formula(str):
    """A formula whose value was never saved."""

    __slots__ = ()


class Sheet(Struct):
    """Cells are trimmed, and places count from 0. Rows may differ in length."""

    file: str
    name: str
    rows: list[list[str]]
    merged: list[Range] = []
    hidden: set[int] = set()
    struck: set[Place] = set()
    notes: list[str] = []
    delimited: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    def cell(self, row: int, column: int) -> str:
        there = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if there else ""

    def put(self, row: int, column: int, text: str) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = text

    def fill_merged(self) -> "Sheet":
        """Repeat each merged cell down those of its rows that hold something."""
        for (top, left), (bottom, _) in self.merged:
            if text := self.cell(top, left):
                for row in range(top + 1, min(bottom + 1, len(self.rows))):
                    if any(self.rows[row]):
                        self.put(row, left, text)
                        if (top, left) in self.struck:
                            self.struck.add((row, left))
        return self


def visible(text: str) -> str:
    """With one kind of line end, and nothing that cannot be seen."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.translate(_ASCII_INVISIBLE) if text.isascii() else _INVISIBLE.sub("", text)


def clean(text: str) -> str:
    return (text if text.isprintable() else visible(text)).strip()


def text_of(cell: object) -> str:
    if isinstance(cell, str):
        return clean(cell) if cell else ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return Numeric(repr(cell).removesuffix(".0"))
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():g} s"
    return cell.isoformat() if isinstance(cell, datetime | date | time) else ""


def is_percent(number_format: str) -> bool:
    """A % that is quoted or escaped is only shown, and does not scale the number."""
    return "%" in _LITERAL.sub("", number_format)


def percent(value: float) -> str:
    """As the sheet shows it, so that a header which says % does not divide it again."""
    return Numeric(f"{value * 100:.15g}%")


def letter(index: int) -> str:
    """The spreadsheet's name for a column: 0 is A."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
