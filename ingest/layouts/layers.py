"""Gives every layer a row of its own, whether it had a group of columns or shared a cell."""

import re
from collections.abc import Iterator

from ingest.headers import Header
from ingest.layouts.slots import LAYER_CELLS, Slot
from ingest.rows import Cells, Row, Rows
from ingest.values.cells import FLAGS, choice, with_any_unit
from ingest.values.lists import items
from ingest.vocabulary import lookup
from kb.errors import InputError
from kb.model import Column
from kb.names import NOTHING
from kb.schema.barriers import BARRIER_LINKS, DESCRIPTION, LAST_TESTED, NEEDS, TAG
from kb.schema.scenarios import CAUSE, RECOMMENDATION, SCENARIO
from kb.schema.worksheet import DENIALS, PFD, WORKSHEET

LINKED = {link.column for link in BARRIER_LINKS}
_DENYING = (False, "proposed", "removed", "out of service")
_STATED = re.compile(
    r"(.+?)[\s,;:(\[-]+((?:pfd|rrf)\s*[=:]?\s*\d[^\s)\]]*)[)\]]?\.?", re.IGNORECASE | re.DOTALL
)
_TRAILING = re.compile(
    r"(.*[^\W\d].*?)[\s:(\[=]+(0[.,]\d+|\d(?:[.,]\d+)?e-\d+)[)\]]?", re.IGNORECASE | re.DOTALL
)


def spread(rows: Rows, slots: list[Slot]) -> None:
    """Each filled slot becomes a row under the one that it stood in."""
    used = list(dict.fromkeys(c for slot in slots for c in (*slot.at, *slot.fixed)))
    if any(slot.is_layer for slot in slots):
        used = list(dict.fromkeys([*used, DESCRIPTION, PFD]))
        rows.wide = (
            any(PFD in slot.at for slot in slots) and sum(slot.is_layer for slot in slots) > 1
        )
    for column in used:
        if column not in rows.index:
            rows.add_column(column, [""] * len(rows.rows))
    spread_out, subject = [], ""
    for row in rows.rows:
        subject = rows.text(row, SCENARIO) or rows.text(row, CAUSE) or subject
        spread_out.append(row)
        for slot in slots:
            struck = any(
                (row.number, slot.at.get(name)) in rows.struck for name in (TAG, DESCRIPTION)
            )
            if not struck and (cells := _filled(slot, row, subject)):
                spread_out.append(_under(rows, row, cells, slot.at))
    rows.rows = spread_out


def _under(rows: Rows, row: Row, cells: Cells, read_from: dict[Column, int]) -> Row:
    new = Row(row.number, [""] * len(row.cells), list(row.labels))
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
    if slot.title and DESCRIPTION not in cells:
        parts = _TRAILING.fullmatch(cells.get(PFD, ""))
        if parts and parts[1].lower() not in ("pfd", "rrf"):
            cells |= {DESCRIPTION: parts[1], PFD: parts[2]}
    for column, text in cells.items():
        cells[column] = with_any_unit(column, text, slot.units.get(column, ""))
    figure = cells.get(PFD, "").lower()
    if slot.is_layer and not cells.keys() & {TAG, DESCRIPTION}:
        if figure in ("", "1", "1.0", "1,0", "0", "1 rrf", "0 credits"):
            return {}
        # "None" beside a figure is left nameless, and so refused.
        names = [DESCRIPTION] if slot.title else [TAG, DESCRIPTION]
        if not any(row.cells[slot.at[each]] for each in names if each in slot.at):
            header = row.labels[slot.at[PFD]].partition("(")[2][:-1]  # a label is "F (Relief)"
            cells[DESCRIPTION] = f"{header} for {subject}"
    return slot.fixed | cells if cells else {}


def refuse_stray_denials(rows: Rows, header: Header, used: set[int]) -> None:
    """Beside several layers, a Status with no number belongs to none, yet may deny one its credit."""
    # After Recommendation, the columns are about that.
    for at, words in enumerate(header.words[: header.index.get(RECOMMENDATION)]):
        hit = None if at in used else lookup(WORKSHEET, words)
        if hit and hit[1] in DENIALS.values():
            for row in rows.rows:
                text = row.cells[at]
                if (choice(hit[1], text) or FLAGS.get(text.lower())) in _DENYING:
                    raise InputError(
                        f'{rows.place(row)}, column {row.labels[at]}: "{text}" may deny a layer its '
                        f'credit. Say which layer in the header, as in "{hit[1].header} 1".'
                    )
        elif hit and hit[1] in (NEEDS, LAST_TESTED):
            rows.notes.append(
                f'{hit[1].header} belongs to no layer. Number it, as in "{hit[1].header} 1".'
            )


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
