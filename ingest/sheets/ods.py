"""OpenDocument spreadsheets. calamine gives none of their merged, hidden or struck-through cells."""

from zipfile import ZipFile

from lxml import etree
from lxml.etree import _Element

from ingest import limits
from ingest.sheets.archive import whole_part, xml
from ingest.sheets.sheet import (
    HIDDEN_SHEET,
    PARTLY_STRUCK,
    Formula,
    Sheet,
    as_shown,
    clean,
    unit_shown,
)

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "table", "style", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}


def read_ods(name: str, archive: ZipFile) -> list[Sheet]:
    reader = _Reader(name)
    at_end = {"style": reader.style, "table-column": reader.column, "table-row": reader.row}
    tags = [f"{_STYLE}style", *(f"{_TABLE}table{part}" for part in ("", "-column", "-row"))]
    if "styles.xml" in archive.namelist():
        named = xml(whole_part(name, archive, "styles.xml"))
        for style in named.iterfind(f"{_OFFICE}styles/{_STYLE}style"):
            reader.style(style)
    with archive.open("content.xml") as stream:
        events = etree.iterparse(
            stream, ("start", "end"), tag=tags, resolve_entities=False, no_network=True
        )
        for event, element in events:
            kind = etree.QName(element).localname
            if (event, kind) == ("start", "table"):
                reader.begin(element)
            elif event == "end" and kind != "table":
                at_end[kind](element)
                element.clear()
    return [sheet.fill_merged() for sheet in reader.sheets]


def _count(element: _Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self.struck: set[str | None] = set()
        self.hidden: set[str] = set()
        self.column_styles: list[str | None] = []
        self.at = self.cells = 0

    def begin(self, table: _Element) -> None:
        notes = [HIDDEN_SHEET] if table.get(f"{_TABLE}style-name") in self.hidden else []
        self.sheets.append(Sheet(self.name, table.get(f"{_TABLE}name", ""), [], notes=notes))
        self.at, self.column_styles = 0, []

    def style(self, element: _Element) -> None:
        """A style is struck as its parent is, unless it says otherwise."""
        name, parent = element.get(f"{_STYLE}name", ""), element.get(f"{_STYLE}parent-style-name")
        lines = {each.get(f"{_STYLE}text-line-through-style") for each in element} - {None}
        if lines - {"none"} or (not lines and parent in self.struck):
            self.struck.add(name)
        if any(each.get(f"{_TABLE}display") == "false" for each in element):
            self.hidden.add(name)

    def column(self, element: _Element) -> None:
        room = min(_count(element, "columns-repeated"), limits.COLUMNS - len(self.column_styles))
        self.column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * room

    def row(self, element: _Element) -> None:
        """Blank rows and cells are only counted, however often they are repeated."""
        sheet, times, column = self.sheets[-1], _count(element, "rows-repeated"), 0
        for cell in element:
            across = _count(cell, "columns-repeated")
            if cell.tag == f"{_TABLE}table-cell" and (text := self._text(cell)):
                filled = len(sheet.rows[-1]) if len(sheet.rows) > self.at else 0
                self.cells += times * (across + max(column - filled, 0))
                limits.within(sheet.place, self.cells, limits.CELLS, "cells")
                limits.within(sheet.place, self.at + times, limits.ROWS, "rows")
                limits.within(sheet.place, column + across, limits.COLUMNS, "columns")
                self._put(
                    cell, text, range(self.at, self.at + times), range(column, column + across)
                )
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden.update(range(self.at, self.at + times))
            column += across
        self.at += times

    def _put(self, cell: _Element, text: str, rows: range, columns: range) -> None:
        sheet = self.sheets[-1]
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if down or across:
            sheet.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
        for column in columns:
            usual = self.column_styles[column] if column < len(self.column_styles) else None
            for row in rows:
                sheet.put(row, column, text)
                if cell.get(f"{_TABLE}style-name", usual) in self.struck:
                    sheet.struck.add((row, column))

    def _text(self, cell: _Element) -> str:
        kind = cell.get(f"{_OFFICE}value-type")
        shown = clean("\n".join(map(self._words, cell.iterfind(f"{_TEXT}p"))))
        if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
            value = float(cell.get(f"{_OFFICE}value", "nan"))
            return as_shown(value, "%" if kind == "percentage" else unit_shown(shown))
        if kind in ("date", "boolean"):
            return cell.get(f"{_OFFICE}{kind}-value", "")
        formula = cell.get(f"{_TABLE}formula")
        if formula and not kind and not len(cell):
            return Formula(formula.partition(":")[2])
        return shown

    def _words(self, element: _Element) -> str:
        if element.get(f"{_TEXT}style-name") in self.struck:
            self.sheets[-1].notes.append(PARTLY_STRUCK)
            return ""
        if element.tag in _SPACES:
            return _SPACES[str(element.tag)]
        inside = "".join(self._words(each) + (each.tail or "") for each in element)
        return (element.text or "") + inside
