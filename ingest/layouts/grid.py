"""A sheet in any shape, as headers with one record to a row under them."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from operator import itemgetter

from msgspec import Struct

from ingest import limits
from ingest.mapping import Layout
from ingest.sheets.sheet import Place, Sheet, letter
from kb.errors import InputError
from kb.names import squash

Field = tuple[str, int, int]  # of a form: a label, which of that label's lines, and a column
NO_VALUE = -1


class Grid(Struct, frozen=True):
    """`sheet` is the user's, turned or unfolded. Its header runs from row `first` to row `last`,
    counted from 0. For a form, `places` has where each cell came from."""

    source: Sheet
    sheet: Sheet
    shape: str
    first: int
    last: int
    width: int
    places: dict[Place, Place] = {}
    fields: tuple[Field, ...] = ()

    @property
    def is_turned(self) -> bool:
        return self.shape in ("form", "causes across")

    def position(self, at: int) -> str:
        """As the user would point at it."""
        if self.shape == "form":
            _, line, column = self.fields[at]
            return "label" if column == NO_VALUE else f"line {line}, column {letter(column)}"
        return f"row {at + 1}" if self.is_turned else letter(at)

    def place(self, row: int, at: int) -> Place | None:
        if self.shape == "form":
            return self.places.get((row, at))
        return (at, row) if self.is_turned else (row, at)

    def line(self, row: int, among: Iterable[int]) -> int:
        """The sheet's row, from 1, of the first of these cells of a record that is filled."""
        places = (self.place(row, at) for at in among if at >= 0 and self.sheet.cell(row, at))
        return next((place[0] + 1 for place in places if place), 0)

    @property
    def records(self) -> list[list[str]]:
        return self.sheet.rows[self.last + 1 :]

    def column(self, at: int) -> list[str]:
        """Its filled cells."""
        with suppress(IndexError):  # the quick way, where no row ends early
            return list(filter(None, map(itemgetter(at), self.records)))
        return [row[at] for row in self.records if at < len(row) and row[at]]


def grid_of(sheet: Sheet, layout: Layout) -> Grid:
    first, last = (each - 1 for each in layout.header)
    if not 0 <= first <= last < first + 10:
        raise InputError(f"{sheet.place}: the mapping's header must be [first, last], from 1 up.")
    if layout.shape == "form":
        return _unfolded(sheet, layout)
    laid = turned(sheet) if layout.shape == "causes across" else sheet
    # In a text file, a row that is longer than the header has a separator too many.
    rows = laid.rows[first : last + 1] if laid.delimited else laid.rows[first:]
    return Grid(sheet, laid, layout.shape, first, last, max(map(len, rows), default=0))


def turned(sheet: Sheet) -> Sheet:
    limits.within(sheet.place, len(sheet.rows), limits.COLUMNS, "rows beside its causes")
    width = max(map(len, sheet.rows), default=0)
    rows = [[sheet.cell(row, at) for row in range(len(sheet.rows))] for at in range(width)]
    merged = [((left, top), (right, bottom)) for (top, left), (bottom, right) in sheet.merged]
    struck = {(at, row) for row, at in sheet.struck}
    return Sheet(sheet.file, sheet.name, rows, merged, set(), struck, sheet.notes).fill_merged()


def _unfolded(sheet: Sheet, layout: Layout) -> Grid:
    """One row for each form, with a column for every cell that any form fills."""
    forms: list[dict[Field, tuple[str, Place]]] = [{}]
    spelt: dict[str, str] = {}
    lines: Counter[str] = Counter()
    above, opens = "", set(map(squash, layout.opens))
    for label, values in _lines(sheet, layout):
        key = squash(label) or above
        if key in opens and key != above and lines[key]:
            forms.append({})
            lines.clear()
        spelt.setdefault(key, label)
        above = key
        lines[key] += 1
        forms[-1] |= {(key, lines[key], place[1]): (text, place) for text, place in values}
    used = {field for form in forms for field in form}
    used |= {(key, 0, NO_VALUE) for key in spelt.keys() - {field[0] for field in used}}
    order = {key: at for at, key in enumerate(spelt)}
    fields = sorted(used, key=lambda field: (order[field[0]], *field[1:]))
    limits.within(sheet.place, len(fields) * len(forms), limits.CELLS, "cells once unfolded")
    rows = [
        [spelt[key] + (f" #{line}" if line > 1 else "") for key, line, _ in fields],
        [layout.headings.get(letter(at), "") if at >= 0 else "" for _, _, at in fields],
        *([form[field][0] if field in form else "" for field in fields] for form in forms),
    ]
    places = {
        (row, at): form[field][1]
        for row, form in enumerate(forms, 2)
        for at, field in enumerate(fields)
        if field in form
    }
    struck = {ours for ours, theirs in places.items() if theirs in sheet.struck}
    laid = Sheet(sheet.file, sheet.name, rows, struck=struck, notes=sheet.notes)
    named = tuple((spelt[key], line, at) for key, line, at in fields)
    return Grid(sheet, laid, "form", 0, 1, len(fields), places, named)


def _lines(sheet: Sheet, layout: Layout) -> Iterator[tuple[str, list[tuple[str, Place]]]]:
    """Each label with the cells that follow it. A line with no label has a blank one."""
    labels, column = set(map(squash, layout.labels)), layout.header[0] - 1
    taken: set[Place] = set()
    for row, cells in enumerate(sheet.rows):
        found: dict[int, list[tuple[str, Place]]] = defaultdict(list)
        names, owner = {column: ""}, column
        for at, text in enumerate(cells):
            if not text or (row, at) in taken or text == layout.headings.get(letter(at)):
                continue
            label, own = label_and_value(text)
            if squash(label) in labels:
                names[owner := at] = label
                found[at] += [(own, (row, at))] if own else []
            elif at == column:
                names[owner := at] = text
                found[at] += []
            else:
                found[owner].append((text, (row, at)))
        for at, values in found.items():
            # Labels side by side have their values under them.
            below = sheet.cell(row + 1, at)
            wants_one = not values and len(found) > 1 and squash(names[at]) in labels
            is_a_value = below and squash(label_and_value(below)[0]) not in labels
            if wants_one and is_a_value and not _has_values(sheet, row + 1, found):
                values.append((below, (row + 1, at)))
                taken.add((row + 1, at))
            yield names[at], values


def label_and_value(text: str) -> tuple[str, str]:
    """A value may follow its label after a colon, or on the next line of the cell."""
    label, *value = re.split(r"[:：]|\n(?![(（\[])", text, maxsplit=1)
    return label.strip(), "".join(value).strip()


def _has_values(sheet: Sheet, row: int, labelled: Container[int]) -> bool:
    """Whether the row is a line of its own, since it fills more than the columns of those labels."""
    return any(text and place not in labelled for place, text in enumerate(sheet.rows[row]))
