"""Gives every layer a row of its own, whether it had a group of columns or shared a cell."""

import re
from collections.abc import Iterator

from msgspec import Struct

from ingest.layouts.grid import Grid
from ingest.rows import Cells, Row, Rows
from ingest.values.cells import with_any_unit
from ingest.values.lists import TRAILING_FIGURE, items
from kb.model import Column
from kb.names import NOTHING
from kb.schema.barriers import BARRIER_LINKS, DESCRIPTION, TAG
from kb.schema.scenarios import CAUSE, SCENARIO
from kb.schema.worksheet import LAYER_CELLS, PFD

LINKED = {link.column for link in BARRIER_LINKS}
_NO_CREDIT = ("", "no credit", "1", "1.0", "1,0", "0", "1 rrf", "0 credits", "10^-0", "10^0")
_STATED = re.compile(
    r"(.+?)[\s,;:(\[-]+((?:pfd|rrf)\s*[=:]?\s*\d[^\s)\]]*)[)\]]?\.?", re.IGNORECASE | re.DOTALL
)


class Slot(Struct, eq=False):
    """The columns of one layer; or of one condition, which then has a column to be `named` in.
    `at` gives each column's place. `fixed` cells hold wherever the slot is filled."""

    name: str
    named: Column | None
    at: dict[Column, int] = {}
    units: dict[Column, str] = {}
    fixed: dict[Column, str] = {}


def spread(rows: Rows, slots: list[Slot], grid: Grid) -> None:
    """Each filled slot becomes a row under the one that it stood in."""
    if not slots:
        return
    layers = [slot for slot in slots if not slot.named]
    used = [c for slot in slots for c in (*slot.at, *slot.fixed, slot.named or DESCRIPTION)]
    rows.wide = rows.wide or (any(PFD in slot.at for slot in layers) and len(layers) > 1)
    for column in dict.fromkeys([*used, *([PFD] if layers else [])]):
        if column not in rows.index:
            rows.add_column(column, [""] * len(rows.rows))
    spread_out, subject = [], ""
    for row in rows.rows:
        subject = rows.text(row, SCENARIO) or rows.text(row, CAUSE) or subject
        spread_out.append(row)
        for slot in slots:
            names = (slot.named,) if slot.named else (TAG, DESCRIPTION)
            struck = any((row.number, slot.at.get(name)) in rows.struck for name in names)
            if not struck and (cells := _filled(slot, row, subject)):
                spread_out.append(new := _under(rows, row, cells, slot.at))
                new.slot = slot.name
                if grid.is_turned:
                    new.line = grid.line(row.number - 1, slot.at.values())
    rows.rows = spread_out


def _under(rows: Rows, row: Row, cells: Cells, read_from: dict[Column, int]) -> Row:
    new = Row(row.number, [""] * len(row.cells), list(row.labels), line=row.line, slot=row.slot)
    for column, text in cells.items():
        new.cells[rows.index[column]] = text
        if column in read_from:
            new.labels[rows.index[column]] = row.labels[read_from[column]]
    return new


def _filled(slot: Slot, row: Row, subject: str) -> Cells:
    cells = {
        c: text
        for c, at in slot.at.items()
        if (text := row.cells[at]) and text.lower() not in NOTHING
    }
    if DESCRIPTION not in cells:
        parts = TRAILING_FIGURE.fullmatch(cells.get(PFD, ""))
        if parts and parts[1].lower() not in ("pfd", "rrf"):
            cells |= {DESCRIPTION: parts[1], PFD: parts[2]}
    for column, text in cells.items():
        cells[column] = with_any_unit(column, text, slot.units.get(column, ""))
    if slot.named:
        # In a form, "Others: n/a" is a line that was left empty.
        empty = len(slot.at) > 1 and any(
            row.cells[at].lower() in NOTHING for at in slot.at.values()
        )
        return (
            {slot.named: slot.name} | slot.fixed | cells
            if cells and not (empty and [*cells] == [slot.named])
            else {}
        )
    if not cells.keys() & {TAG, DESCRIPTION}:
        if cells.get(PFD, "").lower() in _NO_CREDIT:
            return {}
        # "None" beside a figure is left nameless, and so refused.
        if not any(row.cells[slot.at[each]] for each in (TAG, DESCRIPTION) if each in slot.at):
            cells[DESCRIPTION] = f"{slot.name} for {subject}"
    return slot.fixed | cells


def split_cells(rows: Rows) -> None:
    """Several barriers in a cell. With one PFD for them all they stay one, so it counts once."""
    if all(rows.texts(TAG)) and not any(";" in text or "\n" in text for text in rows.texts(PFD)):
        return
    if PFD not in rows.index and any(map(_STATED.fullmatch, rows.texts(DESCRIPTION))):
        rows.add_column(PFD, [""] * len(rows.rows))
    rows.rows = [each for row in rows.rows for each in _split(rows, row)]


def _split(rows: Rows, row: Row) -> Iterator[Row]:
    tagged, figures = bool(rows.text(row, TAG)), items(rows.text(row, PFD))
    names = items(rows.text(row, TAG if tagged else DESCRIPTION))
    if len(names) > 1 and (len(figures) == len(names) or not (figures or tagged)):
        lists = {c: items(text) for c in LAYER_CELLS if (text := rows.text(row, c))}
        whole = {column: rows.text(row, column) for column in lists}
        for column in lists:
            row.cells[rows.index[column]] = ""
        yield row
        for at in range(len(names)):
            # Components stay whole: which of them is whose, a list of the same length cannot prove.
            own = {
                c: some[at]
                for c, some in lists.items()
                if len(some) == len(names) and c not in LINKED
            }
            yield _with_stated(rows, _under(rows, row, whole | own, {}))
    else:
        yield _with_stated(rows, row)


def _with_stated(rows: Rows, row: Row) -> Row:
    """Takes the figure out of a text such as "Relief valve (PFD 0.01)"."""
    if PFD in rows.index and not rows.text(row, PFD) and not rows.text(row, TAG):
        if stated := _STATED.fullmatch(rows.text(row, DESCRIPTION)):
            row.cells[rows.index[DESCRIPTION]], row.cells[rows.index[PFD]] = stated.groups()
    return row
