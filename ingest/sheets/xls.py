"""Excel 97 to 2003 workbooks. xlrd shows their formatting and error cells, which calamine does not."""

import io
import re
from datetime import timedelta
from typing import Any

import xlrd

from ingest import limits
from ingest.sheets.archive import cannot_open
from ingest.sheets.sheet import (
    HIDDEN_SHEET,
    PARTLY_STRUCK,
    Sheet,
    as_shown,
    text_of,
    unit_in,
    unstruck,
)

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
                fonts = [
                    (0, style.font_index),
                    *source.rich_text_runlist_map.get((row, column), ()),
                ]
                runs = _runs(book, str(cell.value), fonts)
                if all(struck for struck, _ in runs):
                    sheet.struck.add((row, column))
                elif any(struck for struck, _ in runs):
                    sheet.put(row, column, unstruck(runs))
                    sheet.notes.append(PARTLY_STRUCK)
    return sheet.fill_merged()


def _runs(book: Any, text: str, fonts: list[tuple[int, int]]) -> list[tuple[bool, str]]:
    """Each stretch of a cell's text, and whether it is struck. A font holds from its place on."""
    ends = [*(start for start, _ in fonts[1:]), len(text)]
    return [
        (bool(book.font_list[font].struck_out), text[start:end])
        for (start, font), end in zip(fonts, ends, strict=True)
        if start < end
    ]


def _text(book: Any, cell: Any, number_format: str | None) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        if _ELAPSED.search(number_format or ""):
            return text_of(timedelta(days=cell.value))
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return text_of(moment.time() if cell.value < 1 else moment.date())
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return as_shown(cell.value, unit_in(number_format or ""))
    return text_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
