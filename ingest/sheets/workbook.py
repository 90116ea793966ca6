"""Excel and OpenDocument workbooks."""

import io
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ingest.sheets.sheet import Sheet, clean
from ingest.values.numbers import Numeric
from kb.errors import InputError


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        return [_sheet(name, book, title) for title in titles]
    except CalamineError as error:
        raise InputError(
            f"{name}: the workbook cannot be opened ({error}). If it has a password, save a copy "
            "without one."
        ) from None


def _sheet(name: str, book: CalamineWorkbook, title: str) -> Sheet:
    source = book.get_sheet_by_name(title)
    rows = [[_text(cell) for cell in row] for row in source.to_python(skip_empty_area=False)]
    merged = source.merged_cell_ranges or []
    for (top, left), (bottom, _) in merged:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return Sheet(name, title, rows, merged)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return clean(cell) if cell else ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return Numeric(repr(cell).removesuffix(".0"))
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():g} s"
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    return ""
