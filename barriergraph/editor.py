"""Changing a study with no file. The graph is held as the rows that an export would have, and read
back as an import would, so an edit is checked exactly as a worksheet is."""

from collections.abc import Iterable
from functools import cached_property

from ingest.export.files import csv_text
from ingest.export.tables import exported
from ingest.options import ReadOptions, Upload
from ingest.read import open_files
from ingest.tables.scenarios import HEAD, PLACE
from kb.change import Change
from kb.edits import edited
from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.model import EDITED, columns
from kb.names import tag_key
from kb.schema import TABLES
from kb.schema.scenarios import BASE, StartsWith
from kb.schema.worksheet import BARRIER_CELLS
from kb.settle import settle

Row = dict[str, str]
HEADERS = {table.title: [column.header for column in table.columns] for table in TABLES}
_SCENARIO_CELLS = {column.header for column in (*PLACE, *HEAD)}
_CASE_CELLS = {column.header for column in columns(StartsWith).values()}
_BARRIER_CELLS = {column.header for column in BARRIER_CELLS[1:]}


def rows_of(graph: Graph) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {title: [] for title in HEADERS}
    for table, rows in exported(graph).items():
        found[table.title] = [
            {c.header: _text(cell) for c, cell in row.items() if cell not in (None, "")}
            for row in rows
        ]
    return found


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def matches(row: Row, **wanted: str) -> bool:
    """By these columns, with _ for a space. A blank case is the base case."""
    blanks = {"Case": BASE}
    return all(
        tag_key(row.get(header.replace("_", " ")) or blanks.get(header, "")) == tag_key(value)
        for header, value in wanted.items()
    )


def _repeats(row: Row, source: Row, header: str) -> bool:
    """Whether a worksheet row has this cell only because it is of the same scenario or barrier."""
    if header not in _SCENARIO_CELLS and header not in _BARRIER_CELLS:
        return False
    key = "Scenario" if header in _SCENARIO_CELLS else "Barrier tag"
    alike = [key, header, "Case"] if header in _CASE_CELLS else [key, header]
    return bool(source.get(key)) and all(row.get(each) == source.get(each) for each in alike)


class Editor:
    """`tables` maps each table's title to its rows, as text by header. Change them freely, then pass
    the editor to `Store.draft_edit`."""

    def __init__(self, graph: Graph) -> None:
        self.sites = set(graph.sites)
        self.tables = rows_of(graph)
        self.opened_as = {title: [dict(row) for row in rows] for title, rows in self.tables.items()}

    @cached_property
    def base(self) -> Graph:
        """What the rows said when it was opened."""
        return _read(self.opened_as)

    def add(self, table: str, *rows: Row) -> None:
        if table not in self.tables:
            raise not_found("table", table, self.tables)
        self.tables[table] += rows

    def rows(self, table: str, **wanted: str) -> list[Row]:
        return [row for row in self.tables[table] if matches(row, **wanted)]

    def repeat(self, before: Row, after: Row) -> bool:
        """Carry a change in one worksheet row to the others of its scenario or barrier, if any."""
        others = [
            row for row in self.rows("Worksheet", Site=before.get("Site", "")) if row is not after
        ]
        carried = False
        changed = [each for each in HEADERS["Worksheet"] if before.get(each) != after.get(each)]
        for header in changed:
            for row in others:
                if _repeats(row, before, header):
                    row[header], carried = after.get(header, ""), True
        return carried

    def graph(self) -> Graph:
        """Raises InputError if the rows cannot be understood."""
        return _read(self.tables)

    def change(self) -> Change:
        return edited(self.base, self.graph())


def _read(tables: dict[str, list[Row]]) -> Graph:
    files = [Upload(title + EDITED, _csv(title, rows)) for title, rows in tables.items() if rows]
    return settle(open_files(files, ReadOptions(decimal="point")).read().imported)


def _csv(title: str, rows: Iterable[Row]) -> bytes:
    header = HEADERS[title]
    if unknown := sorted({column for row in rows for column in row} - set(header)):
        raise InputError(f"{title} has no column {', '.join(unknown)}.")
    return csv_text(header, ([row.get(column, "") for column in header] for row in rows)).encode()
