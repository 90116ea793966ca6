"""Bowtie tables, which list threats beside consequences without pairing them."""

from collections import defaultdict
from typing import Any

from ingest import limits
from ingest.rows import Row, Rows
from ingest.tables.scenarios import CAUSE_CELLS, HARM_CELLS, PLACE, filled_place
from ingest.tables.worksheet import SIDE
from ingest.values.cells import case_name
from kb.errors import InputError
from kb.model import Column
from kb.names import text_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.scenarios import BASE, CASE, CAUSE, CONSEQUENCE
from kb.schema.worksheet import LAYER_CELLS

# For each threat or consequence: the row that names it, and the rows of its barriers.
Lines = dict[str, list[Row]]
KEPT = (
    *PLACE,
    *CAUSE_CELLS,
    *HARM_CELLS,
    *LAYER_CELLS,
    CASE,
)  # the cells that pairing carries over
_NONE: list[list[Any]] = [[None]]  # a side with nothing on it still pairs once


def pair_up(rows: Rows) -> None:
    """Every threat can lead to every consequence of its top event, so each pair is a scenario."""
    _refuse_cases(rows)
    bowties = _bowties(rows)
    size = sum(
        sum(map(len, left.values())) * len(right) + sum(map(len, right.values())) * len(left)
        for left, right in bowties.values()
    )
    limits.within(rows.file, size, limits.ROWS, "rows once its threats and consequences are paired")
    paired = []
    for place, (threats, harms) in bowties.items():
        for first, *before in list(threats.values()) or _NONE:
            for last, *after in list(harms.values()) or _NONE:
                named = first or last
                assert named
                head = Row(named.number, [""] * len(named.cells), named.labels)
                for column, text in zip(PLACE, place, strict=True):
                    if column in rows.index:
                        head.cells[rows.index[column]] = text
                _take(rows, head, first, CAUSE_CELLS)
                _take(rows, head, last, HARM_CELLS)
                paired.append(head)
                for layer in filter(None, [*before, *after]):
                    paired.append(
                        Row(layer.number, [""] * len(layer.cells), layer.labels, slot=layer.slot)
                    )
                    _take(rows, paired[-1], layer, LAYER_CELLS)
    rows.rows, rows.wide = paired, False
    rows.notes.append(
        "It is a bowtie table: each threat is paired with each consequence of its top event."
    )


def _refuse_cases(rows: Rows) -> None:
    """Pairing pools a threat's barriers, which would put a proposal's in the base case."""
    for row in rows.rows:
        if case_name(rows.text(row, CASE)) != BASE:
            raise InputError(
                f"{rows.place(row)}: a bowtie table has only the base case. To give other cases, "
                "add a Scenario column, and a cause and a consequence for each scenario."
            )


def _take(rows: Rows, row: Row, source: Row | None, wanted: tuple[Column, ...]) -> None:
    if source:
        for at in (rows.index[column] for column in wanted if column in rows.index):
            row.cells[at] = source.cells[at]


def _agree(rows: Rows, first: Row, again: Row, wanted: tuple[Column, ...]) -> None:
    for column in wanted[1:]:
        ours, theirs = rows.text(first, column), rows.text(again, column)
        if ours and theirs and ours != theirs:
            raise InputError(
                f'{rows.place(again)}: {column.header} is "{theirs}", but "{ours}" in row {first.number}.'
            )
        if theirs:
            first.cells[rows.index[column]] = theirs


def _bowties(rows: Rows) -> dict[tuple[str, ...], tuple[Lines, Lines]]:
    found: dict[tuple[str, ...], tuple[Lines, Lines]] = defaultdict(lambda: ({}, {}))
    place = [""] * len(PLACE)
    current: dict[Column, list[Row]] = {}
    for row in rows.rows:
        before, place = place, filled_place([rows.text(row, column) for column in PLACE], place)
        if place != before:
            current = {}
        for column, lines in zip((CAUSE, CONSEQUENCE), found[tuple(place)], strict=True):
            if name := rows.text(row, column):
                current[column] = lines.setdefault(text_key(name), [row])
                _agree(
                    rows, current[column][0], row, CAUSE_CELLS if column is CAUSE else HARM_CELLS
                )
        if rows.text(row, TAG) or rows.text(row, DESCRIPTION):
            owner = CONSEQUENCE if rows.text(row, SIDE) == "mitigation" else CAUSE
            if owner in current:
                current[owner].append(row)
            else:
                rows.skip(row, f"a barrier with no {owner.header.lower()}")
    return {place: sides for place, sides in found.items() if any(sides)}
