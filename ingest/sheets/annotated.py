"""Knows what `check --annotate` adds to a workbook, and takes it out again before anything is read.

So the survey meets the sheet as its author left it, and an old verdict never passes for an input.
"""

from ingest.sheets.sheet import Sheet

SCENARIO, VERDICT, CREDITED, TARGET, LAYERS, REASON = HEADERS = tuple(
    f"{name} (barriergraph)"
    for name in ("Scenario", "Verdict", "Credited per year", "Target per year", "Layers", "Reason")
)
# Where causes run across the top, we add rows. A colon tells their labels from a column's header.
LABELS = tuple(f"{header}:" for header in HEADERS)
KEY_TITLE = "Checked by barriergraph"
CAME_FROM = "Sheet, and the file that it came from"
NOT_READ = "What barriergraph added to the sheet is not read."
_OURS = frozenset((*HEADERS, *LABELS))

Lines = dict[int, str]  # columns or rows, each with our header


def is_key(sheet: Sheet) -> bool:
    return sheet.cell(0, 0) == KEY_TITLE


def added_lines(sheet: Sheet) -> tuple[Lines, Lines]:
    """The columns and the rows that we added, wherever they have been moved to."""
    columns: Lines = {}
    rows: Lines = {}
    for row, cells in enumerate(sheet.rows):
        if not _OURS.isdisjoint(cells):
            columns |= {at: text for at, text in enumerate(cells) if text in HEADERS}
            rows.update((row, text.removesuffix(":")) for text in cells if text in LABELS)
    return columns, rows


def homes(sheets: list[Sheet]) -> dict[str, str]:
    """The file that each sheet first came from, which names the site of rows that name none."""
    rows = [row for sheet in sheets if is_key(sheet) for row in sheet.rows if len(row) > 2]
    return {row[1]: row[2] for row in rows if row[0] == CAME_FROM}


def unannotated(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets, changed in place. Every other cell keeps its address."""
    came_from = homes(sheets)
    theirs = [sheet for sheet in sheets if not is_key(sheet)]
    for sheet in theirs:
        sheet.came_from = came_from.get(sheet.name, "")
        columns, rows = added_lines(sheet)
        if columns or rows:
            _blank(sheet, columns, rows)
            sheet.notes.append(NOT_READ)
    return theirs


def _blank(sheet: Sheet, columns: Lines, rows: Lines) -> None:
    for row, cells in enumerate(sheet.rows):
        for at in range(len(cells)) if row in rows else columns:
            if at < len(cells):
                cells[at] = ""
    # A note that someone pins to our verdict is about the verdict, and no remark on the row.
    sheet.comments = {
        (row, at): text
        for (row, at), text in sheet.comments.items()
        if row not in rows and at not in columns
    }
    while sheet.rows and not any(sheet.rows[-1]):
        sheet.rows.pop()
    width = max(map(len, sheet.rows), default=0)
    while width and not any(len(row) >= width and row[width - 1] for row in sheet.rows):
        width -= 1
    sheet.rows = [row[:width] for row in sheet.rows]
