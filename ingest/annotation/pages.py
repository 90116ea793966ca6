"""The user's sheets, and what is to be written beside each of their rows."""

from collections import defaultdict, deque
from collections.abc import Iterable

from msgspec import Struct

from ingest.files import is_mef, sheets_or_tables
from ingest.layouts.grid import Grid, grid_of
from ingest.options import ReadOptions, Upload
from ingest.read import Opened
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Place, Sheet
from kb.model import Column

# Worst first. Each has a sign and words, so that colour is never the only difference.
MISSES, NOT_SHOWN, BY_WAIVER, MEETS, NOT_JUDGED = VERDICTS = (
    "✗ misses",
    "? not shown",
    "▲ meets by waiver",
    "✓ meets",
    "– not judged",
)


class Judged(Struct, frozen=True):
    """One scenario's verdict. Frequencies are per year, and None is unknown."""

    scenario: str
    verdict: str
    credited: float | None = None
    target: float | None = None


class Beside(Struct):
    """What stands beside one row, or under one column where causes run across. Its `reasons` bear
    on a verdict, and come before its `asides`."""

    judged: list[Judged] = []
    layers: list[str] = []
    reasons: list[str] = []
    asides: list[str] = []


class Page:
    """A sheet that holds no table has no `grid`."""

    def __init__(self, file: Upload, sheet: Sheet) -> None:
        self.file, self.sheet = file, sheet
        self.grid: Grid | None = None
        self.is_worksheet = False
        self.beside: dict[int, Beside] = defaultdict(Beside)
        self.marked: set[Place] = set()

    @property
    def across(self) -> bool:
        return bool(self.grid and self.grid.shape == "causes across")

    def line(self, row: Row) -> int:
        """The sheet's row that one of ours came from, or its column where causes run across."""
        if not (self.grid and self.grid.shape == "form"):
            return row.number - 1
        if row.line > 1:
            return row.line - 1
        # Our headers want the first row, so what belongs there goes on the form's next line.
        places = (self.grid.place(row.number - 1, at) for at in range(self.grid.width))
        return min((place[0] for place in places if place and place[0]), default=0)

    def line_at(self, row: Row, cell: Place) -> int:
        """Likewise for one of its cells, which in a form has a line of its own."""
        in_a_form = self.grid and self.grid.shape == "form"
        return cell[0] if in_a_form and cell[0] else self.line(row)

    def filled(self, number: int, at: int | None) -> Place | None:
        """Where a record's cell is, unless it is blank and has only inherited its value."""
        if not self.grid or at is None or not 0 <= at < self.grid.width:
            return None
        place = self.grid.place(number - 1, at)
        if not (place and self.grid.sheet.cell(number - 1, at)):
            return None
        return place

    def commented(self, row: Row) -> list[Place | None]:
        """The cells of a record that have a comment pinned to them."""
        grid = self.grid
        places = [grid.place(row.number - 1, at) for at in range(grid.width)] if grid else []
        return [each for each in places if each in self.sheet.comments]

    def cell(self, rows: Rows, lines: Iterable[Row], *columns: Column) -> Place | None:
        """The first cell that these rows fill in these columns."""
        found = (
            self.filled(row.number, rows.places.get(row.labels[rows.at(column)] or "?"))
            for row in lines
            for column in columns
            if rows.text(row, column)
        )
        return next(filter(None, found), None)


def pages_of(
    files: list[Upload], opened: Opened, options: ReadOptions
) -> tuple[list[Page], dict[Rows, Page]]:
    """Every sheet, and the one that each table was read from. Reading lets go of the cells, so
    they are fetched again."""
    pages = [
        Page(file, sheet)
        for file in files
        if not is_mef(file)
        for sheet in sheets_or_tables(file, options)
        if isinstance(sheet, Sheet)
    ]
    # Two folders may each have a file of one name. They were read in this order.
    waiting: dict[tuple[str, str], deque[Page]] = defaultdict(deque)
    for page in pages:
        if any(map(any, page.sheet.rows)):
            waiting[page.sheet.file, page.sheet.name].append(page)
    read_from: dict[Rows, Page] = {}
    for each in opened.found:
        queue = waiting[each.file, each.sheet]
        if not isinstance(each, Rows):
            if queue and each.table is None:
                queue.popleft()
        elif each.tally:
            page = read_from[each] = queue.popleft()
            page.grid = grid_of(page.sheet, each.tally.mapping.layout)
            page.is_worksheet = each in opened.worksheets
        elif each.harm and read_from:  # the same sheet again, for a further kind of harm
            read_from[each] = page
    return pages, read_from
