"""Whether a sheet is one of a plant's documents, and the roles of its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ingest.layouts.grid import Grid, grid_of
from ingest.mapping import UNKNOWN, Layout
from ingest.sheets.sheet import Sheet
from ingest.survey.cells import Cells
from ingest.survey.found import Found, cells_of
from ingest.survey.headers import Header, parsed
from ingest.survey.matrix import matrix_fields, matrix_layout
from ingest.survey.orders import is_an_export, order_headers
from ingest.survey.registers import named_columns, register_fields
from ingest.survey.roles import Guess
from ingest.survey.shapes import SEARCHED_ROWS, headers_in
from ingest.survey.slots import Field
from ingest.survey.worksheet import having
from kb.model import Column, columns
from kb.schema import DOCUMENTS
from kb.schema.barriers import BARRIERS, Barrier
from kb.schema.documents import (
    FINAL_VOTING,
    FINALS,
    ITEM,
    MARK,
    MATRIX,
    SYSTEM,
    VOTING,
    WORK_ORDERS,
)
from kb.schema.scenarios import CONSEQUENCE
from kb.schema.worksheet import WORKSHEET
from kb.table import Table
from kb.words.lexicon import things, words

_LISTS = [each for each in DOCUMENTS if each is not MATRIX]
# An index may give these of an instrument, and they deny no layer its credit.
_HARMLESS = {columns(Barrier)[each] for each in ("sil", "owner")}


def find_document(sheet: Sheet, names: Mapping[str, str], rival: Found | None) -> Found | None:
    """`rival` is the best of our own tables that the sheet could be."""
    found = [
        _as_document(sheet, layout, table, names)
        for table in _LISTS
        for layout in _layouts(sheet, table)
    ]
    whole = (
        each
        for each in found
        if not each.missing
        and any(c in each.has or c in each.table.needs for c in each.table.telling)
        and (each.table is not WORK_ORDERS or is_an_export(each, rival))
    )
    best = max(whole, key=lambda each: each.known, default=None)
    if best and best.table is WORK_ORDERS:
        return best
    if layout := matrix_layout(sheet):
        matrix = _as_document(sheet, layout, MATRIX, names)
        if not (matrix.missing or _has_consequences(rival, matrix) or _reads_marks(best, matrix)):
            return matrix
    return best if best and best.known > 1 and (not rival or _reads_more(best, rival)) else None


def _layouts(sheet: Sheet, table: Table) -> Iterator[Layout]:
    """The row with the most of its headers: alone, and with each of its neighbours. Or the first
    column, if that has more."""

    def known(cells: Sequence[str]) -> int:
        return len(named_columns(table, [Header(parsed(cell)) for cell in cells[:200] if cell]))

    counts = list(map(known, sheet.rows[:SEARCHED_ROWS]))
    if any(counts):
        at = counts.index(max(counts)) + 1
        deep = [(at, at + 1), (at - 1, at)]
        yield Layout(header=(at, at))
        yield from (Layout(header=e) for e in deep if e[0] > 0 and e[1] < len(sheet.rows))
    if len(sheet.rows) < SEARCHED_ROWS and known([row[0] for row in sheet.rows if row]) > max(
        2, *counts
    ):
        yield Layout(shape="causes across")


def _reads_marks(document: Found | None, matrix: Found) -> bool:
    """What a list knows as one of its columns is no effect, however short its cells."""
    marks = {each.at for each in having(matrix.fields, MARK)}
    return bool(document and not document.grid.is_turned and marks & set(document.has.values()))


def _as_document(sheet: Sheet, layout: Layout, table: Table, names: Mapping[str, str]) -> Found:
    grid = grid_of(sheet, layout)
    fields = document_fields(table, grid, headers_in(grid, names), cells_of(grid))
    return Found(layout, grid, table, fields)


def _has_consequences(rival: Found | None, matrix: Found) -> bool:
    """A HAZOP sheet may tick its safeguards under their tags."""
    marks = {each.at for each in having(matrix.fields, MARK)}
    told = having(rival.fields, CONSEQUENCE) if rival and rival.table is WORKSHEET else []
    return any(each.at not in marks and each.cells.share(lambda t: " " in t) > 0.4 for each in told)


def _reads_more(document: Found, rival: Found) -> bool:
    """A barrier register stays one, unless the document reads all that it says of the barriers."""
    if rival.table is not BARRIERS:
        return document.known > rival.known
    ours = {each.at for each in document.fields if isinstance(each.role, Column)}
    theirs = {e.at for e in rival.fields if isinstance(e.role, Column) and e.role not in _HARMLESS}
    return theirs < ours


def document_fields(
    table: Table, grid: Grid, headers: Sequence[Header], cells: Sequence[Cells]
) -> list[Field]:
    fields = register_fields(
        table, order_headers(headers) if table is WORK_ORDERS else headers, cells
    )
    if figures := {each.at for each in having(fields, ITEM) if each.cells.are_figures}:
        # Such as "Load (kW)". Another column may have the tags.
        others = [Header(text=h.text) if at in figures else h for at, h in enumerate(headers)]
        fields = register_fields(table, others, cells)
    if table is MATRIX:
        return matrix_fields(grid, fields)
    for field in having(fields, SYSTEM):
        # Under a bare "System", many indexes give the process system, such as 20 or "Cooling water".
        if (
            field.header.name.main.lower().startswith("system")
            and field.cells.share(_is_a_system) < 0.5
        ):
            field.guess = Guess(role=UNKNOWN)
    if (finals := having(fields, FINALS)) and not having(fields, FINAL_VOTING):
        for field in having(fields[finals[0].at :], VOTING)[-1:]:
            if len(having(fields, VOTING)) > 1:
                field.guess.role = FINAL_VOTING
    return fields


def _is_a_system(text: str) -> bool:
    letters = " ".join(re.findall(r"[^\W\d_]+", text))
    return bool(things("systems", letters) or words("systems_in_lists").search(letters))
