"""Which table a sheet holds, and in which layout."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from ingest.layouts.grid import Grid, grid_of
from ingest.mapping import IGNORE, TITLE, UNKNOWN, Layout
from ingest.sheets.sheet import Sheet
from ingest.survey.cells import Cells
from ingest.survey.documents import document_fields, find_document
from ingest.survey.found import Found, cells_of
from ingest.survey.headers import Header
from ingest.survey.lines import titles
from ingest.survey.registers import matrix_fields, named_columns, register_fields
from ingest.survey.roles import Guess, ignored
from ingest.survey.shapes import header_rows, headers_in, is_a_title_line, side_labels
from ingest.survey.slots import Field
from ingest.survey.vocabulary import wordings
from ingest.survey.worksheet import having, worksheet_fields
from ingest.values.cells import small_figure
from kb.model import Column
from kb.names import squash
from kb.schema import TABLES
from kb.schema.management import AUDITS
from kb.schema.scenarios import CAUSE, FREQUENCY, SCENARIO, TARGET
from kb.schema.worksheet import PFD, WORKSHEET
from kb.table import Table

SAMPLED_ROWS = 1200  # the header is looked for in the first thousand


def found_as(sheet: Sheet, layout: Layout, table: Table, names: Mapping[str, str]) -> Found:
    grid = grid_of(sheet, layout)
    return _as_table(layout, grid, headers_in(grid, names), table)


def _as_table(layout: Layout, grid: Grid, headers: list[Header], table: Table) -> Found:
    cells = cells_of(grid)
    if table is WORKSHEET:
        fields = (
            _turned(grid, headers, cells) if grid.is_turned else worksheet_fields(headers, cells)
        )
    elif table.telling:
        fields = document_fields(table, grid, headers, cells)
    else:
        matrix = matrix_fields(headers, cells) if table is AUDITS else None
        fields = matrix or register_fields(table, headers, cells)
    return Found(layout, grid, table, fields)


def _turned(grid: Grid, headers: list[Header], cells: list[Cells]) -> list[Field]:
    """Down the side, a label with nothing beside it is a heading or a title."""
    causes = next((at for at, h in enumerate(headers) if "cause" in h.terms), 0)
    above = range(causes if grid.shape != "form" else 0)
    titled = {at for at in above if is_a_title_line(grid.source.rows[at])}
    cells = [Cells([]) if at in titled else each for at, each in enumerate(cells)]
    blank = [h if c.every else Header(text=h.text) for h, c in zip(headers, cells, strict=True)]
    fields = worksheet_fields(blank, cells)
    if grid.shape != "form":
        _name_unlabelled(fields)
    has = {each.role: each.at for each in fields if isinstance(each.role, Column)}
    for field in fields:
        if not field.cells.every:
            stack = [grid.sheet.cell(row, field.at) for row in range(grid.first, grid.last + 1)]
            stack = grid.source.rows[field.at] if field.at in titled else stack
            says = {c.header: str(t) for c, t in titles(WORKSHEET, has, stack, above=True).items()}
            field.guess = Guess(role=TITLE, says=says) if says else ignored("it is a heading")
            if TARGET.header not in says and small_figure(" ".join(stack)):
                field.guess = Guess(role=UNKNOWN)
    return fields


def _name_unlabelled(fields: list[Field]) -> None:
    """The line of the causes, or of their ids above it, often has no label."""
    causes = having(fields, CAUSE)
    filled = [each for each in fields[: causes[0].at if causes else None] if each.cells.every]
    for field in filled if causes else filled[:1]:
        all_differ = len(field.cells.texts) == len(field.cells.every) and not field.cells.figures
        if all_differ and not isinstance(field.role, Column) and not having(fields, SCENARIO):
            field.guess = Guess(role=SCENARIO if causes else CAUSE)


def find_table(sheet: Sheet, names: Mapping[str, str]) -> Found | None:
    """None if nothing in the sheet looks like one of our tables. What it finds may lack a column."""
    sample = replace(sheet, rows=sheet.rows[:SAMPLED_ROWS])
    deep, shallow = header_rows(sample, names)
    found = list(_candidates(sample, deep, names))
    if not any(_is_whole(each) for each in found):
        found += _candidates(sample, shallow, names)
    best = max(filter(_is_whole, found), key=_fit, default=None)
    if not best or _in_doubt(best):
        if not (best and _has_rates(best)) and (document := find_document(sample, names, best)):
            return found_as(sheet, document.layout, document.table, names)
        layout = side_labels(sheet, names)
        side = found_as(sheet, layout, WORKSHEET, names) if layout else None
        if side and _has_figures(side) and (not best or _beats(side, best)):
            return side
    nearest = max(found, key=lambda each: each.known, default=None)
    # A worksheet that lost a column must not pass as the barrier register that it then resembles.
    if nearest and nearest.missing and nearest.known > (best.known + 1 if best else 3):
        if not best or best.table is not WORKSHEET:
            best = nearest
    if best and len(sheet.rows) > SAMPLED_ROWS:
        return found_as(sheet, best.layout, best.table, names)
    return best


def _candidates(sheet: Sheet, layouts: list[Layout], names: Mapping[str, str]) -> Iterator[Found]:
    for layout in layouts:
        grid = grid_of(sheet, layout)
        headers = headers_in(grid, names)
        ours = [t for t in TABLES if all(squash(each.text) in wordings(t) for each in headers)]
        whole = [f for t in ours if _is_whole(f := _as_table(layout, grid, headers, t))]
        yield from whole
        for table in () if whole else TABLES:
            if table in (WORKSHEET, AUDITS) or named_columns(table, headers):
                yield _as_table(layout, grid, headers, table)


def _is_whole(found: Found) -> bool:
    """One known word proves little: a cover page says "Site" too."""
    sheet = found.grid.sheet
    title = squash(sheet.name or sheet.file.rpartition(".")[0] or sheet.file)
    return (found.known > 1 or title == squash(found.table.title)) and not found.missing


def _fit(found: Found) -> tuple[bool, int, int, int]:
    """Of two worksheet headers the first wins, since the later may be the same again."""
    is_worksheet = found.table is WORKSHEET
    return (
        is_worksheet,
        -found.grid.first if is_worksheet else 0,
        found.known,
        len(found.table.needs),
    )


def _has_figures(found: Found) -> bool:
    """A page that explains the columns has the same labels down its side."""
    return any(each.cells.figures for each in having(found.fields, FREQUENCY, TARGET, PFD))


def _has_rates(found: Found) -> bool:
    return any(each.cells.figures for each in having(found.fields, FREQUENCY))


def _in_doubt(found: Found) -> bool:
    """Whether the sheet may have its labels down the side after all."""
    if found.table is WORKSHEET:
        return not _has_rates(found) or bool(having(found.fields, UNKNOWN))
    return bool(having(found.fields, UNKNOWN, IGNORE))


def _beats(side: Found, best: Found) -> bool:
    if best.table is not WORKSHEET:
        return True
    return not side.missing and _has_rates(side) and len(side.has) > len(best.has)
