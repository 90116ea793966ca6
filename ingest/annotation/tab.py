"""One sheet of an xlsx file, edited in place. Places count from 0."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import deepcopy
from functools import cache
from math import ceil

from lxml.etree import _Element

from ingest import limits
from ingest.annotation.package import Package, add, add_in_order, child, remove
from ingest.annotation.styles import Look, Styles
from ingest.sheets.sheet import Place, Range, letter, visible

ORDER = (  # noqa: SIM905
    "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection "
    "protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells "
    "phoneticPr conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup "
    "headerFooter rowBreaks colBreaks customProperties cellWatches ignoredErrors smartTags drawing "
    "legacyDrawing legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts"
).split()
# Always true. By it we know our own marks from the user's conditional formats.
MARK = 'LEN("barriergraph")>0'
RANGES_TO_A_RULE = 500
LINE, MOST_LINES = 15, 16  # a line of text is this many points high
_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")
_LAST_CELL = re.compile(r":\$?([A-Z]{1,3})?\$?(\d+)?(?![\w(])")
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A


def address(place: Place) -> str:
    return f"{letter(place[1])}{place[0] + 1}"


def place_of(text: str) -> Place:
    found = _ADDRESS.match(text)
    if not found:
        return 0, 0
    column = 0
    for each in found[1]:
        column = column * 26 + ord(each) - 64
    return int(found[2]) - 1, column - 1


def range_of(text: str) -> Range:
    return place_of(text), place_of(text.rpartition(":")[2])


def put_text(parent: _Element, text: str) -> None:
    text = visible(text).encode(errors="replace").decode()
    if len(text) > limits.CELL_CHARACTERS:
        text = text[: limits.CELL_CHARACTERS - 1] + "…"
    element = add(parent, "t")
    element.text = _ESCAPE.sub("_x005F_", text)
    element.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


class Tab:
    def __init__(self, package: Package, styles: Styles, title: str) -> None:
        self.package, self.styles, self.title = package, styles, title
        self.path = package.sheets()[title]
        self.root = package.tree(self.path)
        self.data = child(self.root, "sheetData", ORDER)
        self.rows: dict[int, _Element] = {}
        self._texts: dict[int, dict[int, str]] = defaultdict(dict)  # those that we wrote
        at = -1
        for row in self.data.iterfind("{*}row"):  # a row or a cell need not say where it is
            at = int(row.get("r", at + 2)) - 1
            row.set("r", str(at + 1))
            self.rows[at] = row
            for cell in row.xpath("*[not(@r)][local-name()='c']"):
                before = cell.getprevious()
                column = 0 if before is None else place_of(before.get("r", ""))[1] + 1
                cell.set("r", address((at, column)))

    def extent(self) -> Place:
        """How many rows and columns its values, formulas, merged cells and tables take up."""
        ends = [range_of(each.get("ref", ""))[1] for each in self._areas()]
        for row in self.rows.values():
            last = next((cell for cell in reversed(row) if len(cell)), None)
            ends += [] if last is None else [place_of(last.get("r", ""))]
        rows, columns = zip((-1, -1), *ends, strict=True)
        return max(rows) + 1, max(columns) + 1

    def _areas(self) -> list[_Element]:
        return [*self.root.iterfind("{*}mergeCells/{*}mergeCell"), *self._tables()]

    def _tables(self) -> list[_Element]:
        return list(map(self.package.tree, self.package.linked(self.path, "table").values()))

    def sums_beyond(self, rows: int, columns: int) -> bool:
        """Whether a formula has a range that reaches this row or column, as in PRODUCT(H2:Z2)."""
        for formula in self.data.iter("{*}f"):
            for column, row in _LAST_CELL.findall(formula.text or ""):
                end = place_of(f"{column or 'XFD'}{row or limits.ROWS}")
                if (column or row) and (end[0] >= rows or end[1] >= columns):
                    return True
        return False

    def _row(self, at: int) -> _Element:
        if at not in self.rows:
            row = self.rows[at] = add(self.data, "row", r=str(at + 1))
            while (before := row.getprevious()) is not None and int(before.get("r", 0)) > at:
                before.addprevious(row)
        return self.rows[at]

    def put(self, place: Place, value: str | float, look: Look) -> None:
        """A text is written as one, so that none becomes a formula."""
        row = self._row(place[0])
        row.attrib.pop("spans", "")
        if isinstance(value, str):
            self._texts[place[0]][place[1]] = value
        cell = add(row, "c", r=address(place), s=self.styles.of(look, isinstance(value, str)))
        while (before := cell.getprevious()) is not None:
            column = place_of(before.get("r", "XFD1"))[1]
            if column < place[1]:
                break
            before.addprevious(cell)
            if column == place[1]:
                row.remove(before)
        if not isinstance(value, str):
            add(cell, "v").text = repr(value).removesuffix(".0")
        elif value:
            cell.set("t", "inlineStr")
            put_text(add(cell, "is"), value)

    def clear(self, rows: Collection[int], columns: Collection[int]) -> None:
        letters = set(map(letter, columns))
        for at, row in self.rows.items() if rows or columns else ():
            remove(c for c in row if at in rows or c.get("r", "").rstrip("0123456789") in letters)

    def set_width(self, column: int, width: float) -> None:
        """It may lie in a run of columns that share a width, or that are hidden."""
        listed, number = child(self.root, "cols", ORDER), column + 1
        runs = []
        for run in listed.iterfind("{*}col"):
            first, last = int(run.get("min", 1)), int(run.get("max", 1))
            for low, high in ((first, min(last, number - 1)), (max(first, number + 1), last)):
                if low <= high:
                    runs.append(piece := deepcopy(run))
                    piece.attrib.update({"min": str(low), "max": str(high)})
        ours = {"min": str(number), "max": str(number), "width": f"{width:g}", "customWidth": "1"}
        runs.append(add(listed, "col", **ours))
        listed[:] = sorted(runs, key=lambda run: int(run.get("min", 1)))

    def merge(self, ranges: Iterable[Range]) -> None:
        for first, last in ranges:
            merged = child(self.root, "mergeCells", ORDER)
            add(merged, "mergeCell", ref=f"{address(first)}:{address(last)}")

    def hide(self, rows: Iterable[int]) -> None:
        for at in sorted(rows):
            self._row(at).set("hidden", "1")

    def mark(self, places: Iterable[Place], fill: str) -> None:
        """By a conditional format, which leaves the cell's own as it is. Earlier marks go."""
        for group in self.root.findall("{*}conditionalFormatting"):
            remove(rule for rule in group if rule.findtext("{*}formula") == MARK)
            remove([] if len(group) else [group])
        theirs = sorted(self.root.iter("{*}cfRule"), key=lambda e: int(e.get("priority", 0)))
        cells, ours = list(map(address, sorted(places))), []
        for start in range(0, len(cells), RANGES_TO_A_RULE):
            group = add_in_order(self.root, "conditionalFormatting", ORDER)
            group.set("sqref", " ".join(cells[start : start + RANGES_TO_A_RULE]))
            ours.append(add(group, "cfRule", type="expression", dxfId=self.styles.mark(fill)))
            add(ours[-1], "formula").text = MARK
        for priority, rule in enumerate([*ours, *theirs], 1):
            rule.set("priority", str(priority))

    def sort_with_the_rows(self, header: int, added: dict[int, str]) -> bool:
        """Widens a filter or a table to our columns, or sorting it would leave every verdict beside
        another row. False if a table cannot be widened."""
        last, whole = max(added), True
        for each in self.root.iterfind("{*}autoFilter"):
            self._widen(each, last)
            self._name_the_filter(each.get("ref", ""))
        for table in self._tables():
            (top, _), (bottom, right) = range_of(table.get("ref", ""))
            listed, more = table.find("{*}tableColumns"), range(right + 1, last + 1)
            if bottom <= header or listed is None:
                continue
            headed = top == header and table.get("headerRowCount") != "0"
            if more and not (headed and set(more) <= added.keys() and not table.get("tableType")):
                whole = False
                continue
            first = max(int(each.get("id", 0)) for each in listed) + 1
            for id, column in enumerate(more, first):
                add(listed, "tableColumn", id=str(id), name=added[column])
            listed.set("count", str(len(listed)))
            for each in (table, *table.iterfind("{*}autoFilter")):
                self._widen(each, last)
        return whole

    @staticmethod
    def _widen(area: _Element, column: int) -> None:
        first, (bottom, right) = range_of(area.get("ref", ""))
        area.set("ref", f"{address(first)}:{address((bottom, max(right, column)))}")
        remove(area.iterfind("{*}sortState"))  # the last sort, which Reapply would repeat

    def _name_the_filter(self, area: str) -> None:
        """Excel keeps a filter's range in a hidden name too."""
        listed = self.package.workbook.iterfind("{*}sheets/{*}sheet")
        ours = "_xlnm._FilterDatabase", str([e.get("name") for e in listed].index(self.title))
        for name in self.package.workbook.iterfind("{*}definedNames/{*}definedName"):
            if (name.get("name"), name.get("localSheetId")) == ours:
                fixed = _ADDRESS.sub(r"$\1$\2", area)
                name.text = f"{(name.text or '').rpartition('!')[0]}!{fixed}"

    def _fit_rows(self) -> None:
        """Not every program fits a row to its text on opening. A height that was set by hand stays."""
        runs = [e for e in self.root.iterfind("{*}cols/{*}col") if e.get("width")]

        @cache
        def width(at: int) -> float:
            ours = (e for e in runs if int(e.get("min", 1)) <= at + 1 <= int(e.get("max", 1)))
            return max(next((float(each.get("width", 0)) for each in ours), 9), 1)

        wrapping = self.styles.wrapping()
        for at, texts in self._texts.items():
            row = self.rows[at]
            # If a cell of the user's wraps and the row states no height, only Excel can tell.
            wraps = sum(cell.get("s") in wrapping and cell.get("t") == "s" for cell in row)
            if row.get("customHeight") in ("1", "true") or (wraps and not row.get("ht")):
                continue
            lines = max(
                sum(ceil(len(line) / width(column)) for line in text.split("\n"))
                for column, text in texts.items()
            )
            if lines > 1:
                row.set("ht", f"{max(float(row.get('ht', 0)), min(lines, MOST_LINES) * LINE):g}")

    def finish(self) -> None:
        """Some programs read no further than the size that a sheet states."""
        self._fit_rows()
        rows, columns = self.extent()
        limits.within(self.title, columns, limits.COLUMNS, "columns once it is annotated")
        limits.within(self.title, rows, limits.ROWS, "rows once it is annotated")
        size = f"A1:{address((max(rows - 1, 0), max(columns - 1, 0)))}"
        child(self.root, "dimension", ORDER).set("ref", size)
