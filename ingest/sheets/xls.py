"""Excel 97 to 2003 workbooks. xlrd shows their formatting and error cells, which calamine does not."""

import io
import re
from datetime import timedelta
from typing import Any

import xlrd

from ingest import limits
from ingest.sheets.archive import cannot_open
from ingest.sheets.sheet import HIDDEN_SHEET, Sheet, is_percent, percent, text_of

_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)  # xlrd takes these durations for dates


def read_xls(name: str, data: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # on a damaged file xlrd fails in many ways
        raise cannot_open(name, error) from None
    limits.within(
        name, sum(each.nrows * each.ncols for each in book.sheets()), limits.CELLS, "cells"
    )
    try:
        return [_sheet(name, book, source) for source in book.sheets()]
    except LookupError as error:  # xlrd does not check that a cell's style, font and format exist
        raise cannot_open(name, error) from None


def _sheet(name: str, book: Any, source: Any) -> Sheet:
    merged = [
        ((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in source.merged_cells
    ]
    hidden = {row for row, info in source.rowinfo_map.items() if info.hidden}
    sheet = Sheet(name, source.name, [], merged, hidden)
    if source.visibility:
        sheet.notes.append(HIDDEN_SHEET)
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row)):
            if cell.value != "":
                style = book.xf_list[cell.xf_index]
                sheet.put(
                    row, column, _text(book, cell, book.format_map[style.format_key].format_str)
                )
                if book.font_list[style.font_index].struck_out:
                    sheet.struck.add((row, column))
    return sheet.fill_merged()


def _text(book: Any, cell: Any, number_format: str | None) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        if _ELAPSED.search(number_format or ""):
            return text_of(timedelta(days=cell.value))
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return text_of(moment.time() if cell.value < 1 else moment.date())
    if cell.ctype == xlrd.XL_CELL_NUMBER and is_percent(number_format or ""):
        return percent(cell.value)
    return text_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
