"""A grid of text, whatever file it came from."""

import re

from msgspec import Struct

# Control and zero-width characters, which no reader sees and a terminal may obey.
INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u2060\ufeff\ufffe\uffff]")

Range = tuple[tuple[int, int], tuple[int, int]]


class Sheet(Struct):
    """Cells are trimmed, and a merged cell is repeated down its rows. `rows[0]` is row 1."""

    file: str
    name: str
    rows: list[list[str]]
    merged: list[Range] = []
    notes: list[str] = []
    delimited: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file


def visible(text: str) -> str:
    """With one kind of line end, and nothing that cannot be seen."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text if text.replace("\n", "").isprintable() else INVISIBLE.sub("", text)


def clean(text: str) -> str:
    return (text if text.isprintable() else visible(text)).strip()


def letter(index: int) -> str:
    """The spreadsheet's name for a column: 0 is A."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
