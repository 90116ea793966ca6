"""Open PHA's `.xls` exports, which are HTML with a table nested in a cell for every list."""

import re
from itertools import accumulate
from typing import Any

import lxml.html
from lxml.html import HtmlElement

from ingest import limits
from ingest.openpha.records import HIDDEN, NUMBER, ROW, Record
from ingest.sheets.sheet import clean


def records(file: str, text: str) -> tuple[str, list[Record]]:
    """The title above the table, and the top-level records."""
    depths = accumulate(
        -1 if closes else 1 for closes in re.findall(r"<(/?)table\b", text, re.IGNORECASE)
    )
    limits.within(file, max(depths, default=0), limits.NESTING // 4, "levels of nesting")
    page = lxml.html.document_fromstring(
        text.encode(), lxml.html.HTMLParser(encoding="utf-8", huge_tree=True)
    )
    table = page.find(".//table")
    if table is None:
        return "", []
    numbers = {row: at for at, row in enumerate(table.xpath(".//tr[not(ancestor::thead)]"), 1)}
    title = "".join(cell.text_content() for cell in table.xpath("./thead/tr/td"))
    return clean(title), _list(table, numbers)


def _list(table: HtmlElement, numbers: dict[Any, int]) -> list[Record]:
    rows = table.xpath("./tr | ./tbody/tr")
    return [_record(row, numbers) for row in rows if row.get("itmid") != "empty"]


def _record(row: HtmlElement, numbers: dict[Any, int]) -> Record:
    hidden = "display:none" in row.get("style", "").replace(" ", "")
    record: Record = {"ID": row.get("itmid", ""), ROW: numbers[row], HIDDEN: hidden}
    for cell in row.iterchildren("td"):
        field = cell.get("kxskey")
        inner = cell.find("table")
        if field and inner is not None:
            record[field] = _list(inner, numbers)
        elif field:
            for span in cell.xpath("./span[contains(@class, 'umberSpan')]"):
                record.setdefault(NUMBER, span.text_content().strip())
                span.drop_tree()
            for line_break in cell.iter("br"):
                line_break.tail = "\n" + (line_break.tail or "")
            record[field] = clean(cell.text_content())
    return record
