"""Puts the sheets of all files into one workbook, with our columns and a sheet that explains them."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import PurePath

from ingest import limits
from ingest.annotation.copies import copy_cells, copy_comments, copy_sheet
from ingest.annotation.package import WORKBOOK, Package
from ingest.annotation.pages import VERDICTS, Beside, Page
from ingest.annotation.styles import Look, Styles
from ingest.annotation.tab import Tab
from ingest.options import Upload
from ingest.sheets import annotated
from ingest.sheets.annotated import CREDITED, HEADERS, LAYERS, REASON, SCENARIO, TARGET, VERDICT
from ingest.sheets.sheet import Sheet
from ingest.sheets.workbook import read_workbook

WIDTHS = dict(zip(HEADERS, (16, 20, 16, 16, 42, 90), strict=True))
FILLS = dict(zip(VERDICTS, ("FFC7CE", "E4D7F5", "FFEB9C", "C6EFCE", "EDEDED"), strict=True))
DOUBT = "FFC000"
HEAD, PLAIN = Look(bold=True, fill="DCE6F1", boxed=True), Look(boxed=True)
FIGURE = Look(boxed=True, number_format="0.00E+00")
MEANINGS = (
    "The credited frequency is above the target.",
    "A frequency or a target is missing, or an open question could turn it into a miss.",
    "It meets its target only because a rule is waived.",
    "It meets its target, even under the cautious answer to every open question.",
    "The row was left out, or belongs to a site or a case that was not asked for.",
)


def _is_xlsx(file: Upload) -> bool:
    if not file.data.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return WORKBOOK in archive.namelist()


class Workbook:
    """It is the first xlsx file that has a worksheet, and the other files' sheets join it.
    `notes` say what could not be kept."""

    def __init__(self, pages: list[Page]) -> None:
        files = {id(p.file): p.file for p in sorted(pages, key=lambda page: not page.is_worksheet)}
        self.as_saved = {
            key: read_workbook(file.name, file.data)
            for key, file in files.items()
            if _is_xlsx(file)
        }
        self.base = files[next(iter(self.as_saved))] if self.as_saved else None
        self.package = Package(self.base.data if self.base else None)
        self.styles = Styles(self.package)
        self.notes: list[str] = []
        self.came_from: dict[str, str] = {}
        if self.base and self.package.forget("vbaProject"):
            self.notes.append(f"{self.base.name}: its macros are not kept, as xlsx holds none.")
        self.package.forget(
            "calcChain"
        )  # it may name a cell that we clear, and Excel makes it anew
        others = {key: Package(files[key].data) for key in [*self.as_saved][1:]}
        for page in sorted(pages, key=lambda page: not page.is_worksheet):
            self._add(page, others.get(id(page.file)))

    def _add(self, page: Page, other: Package | None) -> None:
        sheet, name = page.sheet, page.file.name
        title = sheet.name
        if page.file is not self.base:
            title = self.package.new_sheet(sheet.name or PurePath(name).stem)
        self.came_from[title] = sheet.came_from or name
        in_the_file = self.as_saved.get(id(page.file), ())
        saved = next((each for each in in_the_file if each.name == sheet.name), sheet)
        to_write = page.is_worksheet or page.beside or any(annotated.added_lines(saved))
        if page.file is self.base and not to_write:
            return
        tab = Tab(self.package, self.styles, title)
        if other:
            copy_sheet(other, sheet.name, tab)
            copy_comments(sheet.comments, tab)
            tab = Tab(self.package, self.styles, title)
            self.notes.append(
                f"{name}: its sheets keep their cells and formats, but not their pictures, charts or "
                "drop-downs, and a formula that looks beyond its own sheet leaves only its value. "
                "Annotate the file by itself to keep all."
            )
        elif page.file is not self.base:
            grid = page.grid
            headers = range(grid.first, grid.last + 1) if grid and not grid.is_turned else range(0)
            copy_cells(sheet, tab, headers)
            if not sheet.delimited:
                self.notes.append(
                    f"{name}: its values, merged cells and struck-through cells are kept, but not its "
                    "formulas, formats, comments or pictures, nor words struck out inside a cell. "
                    "Save it as xlsx first to keep all."
                )
        self._write(page, tab, saved)

    def _write(self, page: Page, tab: Tab, saved: Sheet) -> None:
        columns, rows = annotated.added_lines(saved)
        tab.clear(rows, columns)
        tab.mark(page.marked, DOUBT)
        earlier = rows if page.across else columns
        if page.grid and (page.is_worksheet or page.beside or earlier):
            # A worksheet's headers start its sheet, unless a form has filled that row.
            start = 0 if page.grid.shape == "form" else page.grid.last
            head = next(line for line in count(start) if line not in page.beside)
            extent = tab.extent()[0 if page.across else 1]
            wanted = HEADERS if page.is_worksheet else {*earlier.values(), REASON}
            lines = _lines([each for each in HEADERS if each in wanted], earlier, extent)
            _fill(page, tab, head, lines)
            added = {at: header for header, at in lines.items()}
            if not page.grid.is_turned and not tab.sort_with_the_rows(head, added):
                self.notes.append(
                    f"Sheet {tab.title}: our columns lie outside its table, so do not sort that table."
                )
        tab.finish()

    def explain(self, facts: Sequence[tuple[str, str]]) -> None:
        """Writes our own sheet, in place of an earlier one."""
        saved = self.as_saved[id(self.base)] if self.base else []
        earlier = next((each.name for each in saved if annotated.is_key(each)), None)
        tab = Tab(self.package, self.styles, earlier or self.package.new_sheet("barriergraph"))
        tab.clear(set(tab.rows), ())
        for row, (look, *texts) in enumerate(self._key(facts)):
            for at, text in enumerate(texts):
                tab.put((row, at), text, Look() if at else look)
        for at, width in enumerate((36, 100, 30)):
            tab.set_width(at, width)
        tab.finish()

    def _key(self, facts: Sequence[tuple[str, str]]) -> Iterator[tuple[Look, *tuple[str, ...]]]:
        bold = Look(bold=True)
        yield (
            HEAD,
            annotated.KEY_TITLE,
            "The verdicts do not follow your edits. After a change, check this file again.",
        )
        yield from ((bold, *each) for each in facts)
        for verdict, meaning in zip(VERDICTS, MEANINGS, strict=True):
            yield Look(bold=True, fill=FILLS[verdict], boxed=True), verdict, meaning
        yield (
            Look(bold=True, fill=DOUBT, boxed=True),
            "A marked cell",
            "It could not be read, raises an open question, or makes a claim that lost credit or "
            "keeps it by waiver. The reason beside it gives its address.",
        )
        yield bold, "Our columns", "They are never read, and are written anew each time."
        yield from ((bold, "Not kept", note) for note in dict.fromkeys(self.notes))
        yield from ((bold, annotated.CAME_FROM, *each) for each in self.came_from.items())


def _lines(headers: list[str], earlier: annotated.Lines, extent: int) -> dict[str, int]:
    """Each goes where it was the last time, or else beyond all that the sheet holds."""
    known = {header: at for at, header in earlier.items()}
    free = count(max([extent, *(at + 1 for at in earlier)]))
    return {header: known[header] if header in known else next(free) for header in headers}


def _fill(page: Page, tab: Tab, head: int, lines: dict[str, int]) -> None:
    first = min(lines.values())
    beyond = (first, limits.COLUMNS) if page.across else (limits.ROWS, first)
    as_text = tab.sums_beyond(*beyond)  # a number of ours would enter the user's own result
    cells = {line: _cells(beside, as_text) for line, beside in sorted(page.beside.items())}
    cells[head] = {header: (header + ":" * page.across, HEAD) for header in lines}
    for header, at in lines.items():
        if not page.across:
            tab.set_width(at, WIDTHS[header])
        for line in sorted(cells):
            tab.put((at, line) if page.across else (line, at), *cells[line][header])


def _cells(beside: Beside, as_text: bool) -> dict[str, tuple[str | float, Look]]:
    judged = list(dict.fromkeys(beside.judged))
    worst = min((each.verdict for each in judged), key=VERDICTS.index, default="")

    def listed(texts: list[str]) -> str:
        """Of several scenarios in one row, each line names its own."""
        named = (f"{text}: {e.scenario}" for e, text in zip(judged, texts, strict=True))
        return "\n".join(named if len(judged) > 1 else texts)

    def figures(values: list[float | None]) -> tuple[str | float, Look]:
        if len(values) == 1 and values[0] is not None and not as_text:
            return float(f"{values[0]:.12g}"), FIGURE
        texts = ["unknown" if each is None else f"{each:.2E}" for each in values]
        return "" if worst == VERDICTS[-1] else listed(texts), PLAIN

    look = Look(bold=True, fill=FILLS.get(worst, ""), boxed=True)
    return {
        SCENARIO: ("\n".join(each.scenario for each in judged), PLAIN),
        VERDICT: (listed([each.verdict for each in judged]), look),
        CREDITED: figures([each.credited for each in judged]),
        TARGET: figures([each.target for each in judged]),
        LAYERS: ("\n".join(dict.fromkeys(beside.layers)), PLAIN),
        REASON: ("\n".join(dict.fromkeys([*beside.reasons, *beside.asides])), PLAIN),
    }
