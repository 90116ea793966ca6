"""Writes tables as a workbook or as CSV. Text stays text: no cell becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from ingest.export.tables import Cells
from kb.errors import InputError
from kb.model import Column, Form
from kb.table import Table

_FORMULA = re.compile(r"'*[=+\-@]")
MOST_ROWS, MOST_CHARACTERS = 1_048_576, 32_767
TEMPLATE_ROWS = 5_000


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_guarded(value) for value in row] for row in rows)
    return out.getvalue()


def _guarded(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def used_columns(table: Table, rows: list[Cells]) -> list[Column]:
    filled = {column for row in rows for column, value in row.items() if value not in (None, "")}
    return [column for column in table.columns if column in filled or column in table.needs]


def csv_files(tables: dict[Table, list[Cells]]) -> dict[str, bytes]:
    found = {}
    for table, rows in tables.items():
        used = used_columns(table, rows)
        text = csv_text(
            [c.header for c in used], ([_exact(row.get(c)) for c in used] for row in rows)
        )
        # The byte-order mark makes Excel read it as UTF-8.
        found[f"{table.title.lower().replace(' ', '-')}.csv"] = text.encode("utf-8-sig")
    return found


def _exact(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def workbook(tables: dict[Table, list[Cells]], *, every_column: bool = False) -> bytes:
    """With drop-downs and a help sheet, so that an export is also a form to go on with."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        styles = {
            "head": book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1}),
            "needed": book.add_format({"bold": True, "bg_color": "#FCE4D6", "bottom": 1}),
            "text": book.add_format({"num_format": "@", "quote_prefix": True}),
            "number": book.add_format({"num_format": "General"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "wrap": book.add_format({"text_wrap": True, "valign": "top"}),
        }
        lists: list[Column] = []
        for table, rows in tables.items():
            used = table.columns if every_column else used_columns(table, rows)
            sheet = book.add_worksheet(table.title)
            _head(sheet, styles, table, used, lists, len(rows) + TEMPLATE_ROWS)
            _body(sheet, styles, table, used, rows)
        _help(book.add_worksheet("Column help"), styles, tables)
        _choices(book.add_worksheet("Choice lists"), lists)
    return out.getvalue()


def _head(
    sheet: Any, styles: Any, table: Table, used: list[Column], lists: list[Column], last: int
) -> None:
    from xlsxwriter.utility import xl_range_abs

    for at, column in enumerate(used):
        # Cells are text unless they hold a date or a plain number, so 1/10 does not become a date.
        style = {Form.DATE: styles["date"], Form.NUMBER: None}.get(column.form, styles["text"])
        width = max(len(column.header) + 3, 24 if column.form is Form.TEXT else 12)
        sheet.set_column(at, at, width, style)
        sheet.write_string(
            0, at, column.header, styles["needed" if column in table.needs else "head"]
        )
        rule: dict[str, Any] = {"validate": "any"}
        if column.form is Form.FLAG:
            rule = {"validate": "list", "source": ["yes", "no"]}
        elif column.choices:
            lists.append(column)
            cells = xl_range_abs(0, len(lists) - 1, len(column.choices) - 1, len(lists) - 1)
            rule = {"validate": "list", "source": f"='Choice lists'!{cells}"}
        prompt = {"input_title": column.header[:32], "input_message": column.help[:255]}
        sheet.data_validation(1, at, min(last, MOST_ROWS - 1), at, rule | prompt)
    sheet.freeze_panes(1, 0)


def _body(sheet: Any, styles: Any, table: Table, used: list[Column], rows: list[Cells]) -> None:
    too_much = InputError(f"{table.title} holds more than a workbook can. Export to a folder.")
    if len(rows) >= MOST_ROWS:
        raise too_much
    for down, row in enumerate(rows, 1):
        for at, column in enumerate(used):
            value = row.get(column)
            if isinstance(value, date):
                sheet.write_datetime(down, at, value, styles["date"])
            elif isinstance(value, int | float) and float(f"{value:.16g}") == value:
                sheet.write_number(down, at, value, styles["number"])
            elif value:  # a number that needs all 17 digits goes as text, or it would change
                if len(str(value)) > MOST_CHARACTERS:
                    raise too_much
                sheet.write_string(down, at, str(value), styles["text"])


def _help(sheet: Any, styles: Any, tables: Iterable[Table]) -> None:
    sheet.set_column(0, 1, 26)
    sheet.set_column(2, 2, 14)
    sheet.set_column(3, 3, 90)
    lines = [
        ("head", "Orange columns are needed. Leave a cell blank if it is not known.", "", "", "")
    ]
    for table in tables:
        lines.append(("head", table.title, "", "", table.help))
        lines += [("wrap", "", each.header, each.form.value, each.help) for each in table.columns]
    for down, (style, *texts) in enumerate(lines):
        for at, text in enumerate(texts):
            if text:
                sheet.write_string(down, at, text, styles[style])


def _choices(sheet: Any, lists: list[Column]) -> None:
    sheet.hide()
    for down in range(max((len(column.choices) for column in lists), default=0)):
        for at, column in enumerate(lists):
            if down < len(column.choices):
                sheet.write_string(down, at, list(column.choices)[down])


def plain_workbook(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """Results as an xlsx file: each sheet's first row is its header."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        head = book.add_format(
            {"bold": True, "bg_color": "#DCE6F1", "bottom": 1, "text_wrap": True}
        )
        words = book.add_format({"text_wrap": True, "valign": "top", "quote_prefix": True})
        figure = book.add_format(
            {"valign": "top", "num_format": "[>=1000]#,##0;[>=0.01]General;0.00E+00"}
        )
        other = book.add_format({"valign": "top", "num_format": "#,##0"})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, cells in enumerate(zip(*rows[:200], strict=True)):
                longest = max(len(cell) if isinstance(cell, str) else 10 for cell in cells)
                sheet.set_column(at, at, min(longest + 2, 70))
            for down, row in enumerate(rows):
                for at, cell in enumerate(row):
                    if isinstance(cell, int | float):
                        sheet.write_number(down, at, cell, figure if cell > 0 else other)
                    elif cell:
                        sheet.write_string(
                            down, at, str(cell)[:MOST_CHARACTERS], words if down else head
                        )
            sheet.freeze_panes(1, 0)
    return out.getvalue()
