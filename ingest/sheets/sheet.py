"""A grid of text, whatever file it came from."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from msgspec import Struct

from ingest.values.numbers import PERIOD, UNIT, Formatted, Numeric

# Control and zero-width characters, which no reader sees and a terminal may obey.
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u2060\ufeff\ufffe\uffff]")
_ASCII_INVISIBLE = {code: None for code in range(128) if _INVISIBLE.match(chr(code))}  # quicker
_LITERAL = re.compile(r'".*?"|[\\_*].')
_SHOWN_UNIT = re.compile(rf"\d\s*(?:{PERIOD}|((?:{UNIT})(?:\^?-1|⁻¹)?))\s*$", re.IGNORECASE)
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
    comments: dict[Place, str] = {}
    came_from: str = ""  # in an annotated workbook, the file that it was first read from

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


def unit_shown(text: str) -> str:
    """The period or length of time that ends what a cell shows, as in "0.1 per month"."""
    found = _SHOWN_UNIT.search(text)
    return found[1] or found[2] if found else ""


@lru_cache(maxsize=256)
def unit_in(number_format: str) -> str:
    """What a format adds that changes a number's meaning: a percent sign, or a unit of time."""
    first = number_format.partition(";")[0]
    if "%" in _LITERAL.sub("", number_format):  # one that is quoted does not scale the number
        return "%"
    figure = re.search(r"[0#]|general", _LITERAL.sub("", first), re.IGNORECASE)  # not a date's
    quoted = (each.strip('"\\') for each in _LITERAL.findall(first) if each[0] not in "_*")
    return unit_shown("0 " + "".join(quoted)) if figure else ""


def as_shown(value: float, unit: str) -> str:
    """With its unit, so that a header which gives another does not apply."""
    if unit == "%":
        return Numeric(f"{value * 100:.15g}%")
    return Formatted(f"{text_of(value)} {unit}") if unit else text_of(value)


def unstruck(runs: Iterable[tuple[bool, str]]) -> str:
    return clean("".join(text for struck, text in runs if not struck))


def letter(index: int) -> str:
    """The spreadsheet's name for a column: 0 is A."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
