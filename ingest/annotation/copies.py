"""Brings a sheet of another file into the workbook."""

import re
from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from math import isfinite

from lxml.etree import _Element

from ingest.annotation.package import KIND, WORKBOOK, Package, add, child, name_of, remove
from ingest.annotation.styles import Look, Styles
from ingest.annotation.tab import ORDER, Tab, address, put_text
from ingest.sheets.sheet import Place, Sheet
from ingest.values.numbers import Numeric

NARROWEST, WIDEST = 10, 40
# What a sheet holds by itself. The rest, such as a drawing, lives in other parts of its file.
_OWN = {
    *("sheetViews", "sheetFormatPr", "cols", "sheetData", "autoFilter", "mergeCells"),
    *("conditionalFormatting", "printOptions", "pageMargins", "headerFooter"),
}
_NOTE = (
    '<v:shape type="#note" style="position:absolute;width:160pt;height:80pt;visibility:hidden" '
    'fillcolor="#ffffe1"><v:textbox/><x:ClientData ObjectType="Note"><x:MoveWithCells/>'
    "<x:Row>{}</x:Row><x:Column>{}</x:Column></x:ClientData></v:shape>"
)
_NOTES = (
    '<xml xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"><v:shapetype id="note" coordsize="21600,21600" '
    'o:spt="202" path="m,l,21600r21600,l21600,xe"/>{}</xml>'
)


def copy_cells(sheet: Sheet, tab: Tab, headers: range) -> None:
    """As we read them. A text file's cells all stay text, so that 1/10 does not become a date."""
    covered = {
        (row, left)
        for (top, left), (bottom, _) in sheet.merged
        for row in range(top + 1, min(bottom + 1, len(sheet.rows)))
    }
    widths: dict[int, int] = {}
    for row, cells in enumerate(sheet.rows):
        for at, text in enumerate(cells):
            if text and (row, at) not in covered:
                value, shown = _typed(text)
                look = Look(row in headers, (row, at) in sheet.struck, number_format=shown)
                tab.put((row, at), value, look)
                longest = max(map(len, text.split() or [""])) if row in headers else len(text)
                widths[at] = max(widths.get(at, NARROWEST), longest + 2)
    for at, width in widths.items():
        tab.set_width(at, min(width, WIDEST))
    tab.merge(sheet.merged)
    tab.hide(sheet.hidden)
    if sheet.delimited:  # or Excel flags every figure
        ignored = child(tab.root, "ignoredErrors", ORDER)
        add(ignored, "ignoredError", sqref="A1:XFD1048576", numberStoredAsText="1")


def _typed(text: str) -> tuple[str | float, str]:
    """A cell's value, and the number format that shows its unit."""
    if not isinstance(text, Numeric):
        return text, ""
    figure, _, unit = text.removesuffix("%").partition(" ")
    if not isfinite(value := float(figure)):
        return text, ""
    if text.endswith("%"):
        return value / 100, "0.0###%"
    return value, f'General" {unit}"' if unit else ""


def copy_sheet(source: Package, title: str, tab: Tab) -> None:
    """With its formats. A formula that looks beyond the sheet leaves its value."""
    theirs, styles = source.tree(source.sheets()[title]), Styles(source)
    adopted = cache(lambda name, at: tab.styles.adopted(styles, name, int(at)))
    tab.root[:] = [deepcopy(each) for each in theirs if name_of(each) in _OWN]
    for each in tab.root.iterdescendants(
        "{*}*"
    ):  # newer additions, which this sheet does not declare
        for key in [key for key in each.attrib if "microsoft.com" in str(key)]:
            del each.attrib[key]
    strings = [
        each
        for path in source.linked(WORKBOOK, "sharedStrings").values()
        for each in source.tree(path).iterfind("{*}si")
    ]
    for name, key, listed in (
        *(("c", "s", "cellXfs"), ("row", "s", "cellXfs"), ("col", "style", "cellXfs")),
        *((name, "dxfId", "dxfs") for name in ("cfRule", "colorFilter", "sortCondition")),
    ):
        for each in tab.root.iter(f"{{*}}{name}"):
            if at := each.get(key, "0" if name == "c" else ""):
                each.set(key, adopted(listed, at))
    for view in tab.root.iter("{*}sheetView"):
        view.attrib.update({"tabSelected": "0", "workbookViewId": "0"})
    for cell in tab.root.iter("{*}c"):
        _stand_alone(cell, strings)
    remove(tab.root.iter("{*}extLst", "{*}phoneticPr"))
    names = [e.get("name", "") for e in source.workbook.iter("{*}definedName")]
    beyond = re.compile("|".join([r"[!\[]", *(rf"\b{re.escape(n)}\b" for n in names)]), re.I)
    formulas = list(tab.root.iterfind("{*}sheetData//{*}f"))
    shared = {each.get("si") for each in formulas if beyond.search(each.text or "")} - {None}
    remove(e for e in formulas if beyond.search(e.text or "") or e.get("si") in shared)
    groups = tab.root.findall("{*}conditionalFormatting")
    remove(each for each in groups if beyond.search("".join(each.itertext())))


def _stand_alone(cell: _Element, strings: list[_Element]) -> None:
    for key in ("cm", "vm"):  # they point into the other file's metadata
        cell.attrib.pop(key, "")
    if cell.get("t") == "s" and (at := cell.findtext("{*}v")):
        remove(cell)
        cell.set("t", "inlineStr")
        add(cell, "is").extend(map(deepcopy, strings[int(at)]))


def copy_comments(comments: Mapping[Place, str], tab: Tab) -> None:
    """They are read as remarks, so a copy without them could look safer."""
    if not comments:
        return
    package = tab.package
    empty = f'<comments xmlns="{package.main}"><authors><author/></authors></comments>'
    id = package.new_part(tab.path, "xl/comments{}.xml", "comments", KIND.format("comments"), empty)
    listed = add(package.tree(package.linked(tab.path)[id]), "commentList")
    for place, text in sorted(comments.items()):
        put_text(add(add(listed, "comment", ref=address(place), authorId="0"), "text"), text)
    boxes = _NOTES.format("".join(_NOTE.format(*place) for place in sorted(comments)))
    kind = "application/vnd.openxmlformats-officedocument.vmlDrawing"
    id = package.new_part(tab.path, "xl/drawings/notes{}.vml", "vmlDrawing", kind, boxes)
    child(tab.root, "legacyDrawing", ORDER).set(f"{{{package.link_kinds}}}id", id)
