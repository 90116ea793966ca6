"""A mapping: all that reading needs to know about a sheet, as plain data that a user can correct."""

from functools import cache
from typing import Any, Final, Literal, Self

from msgspec import Struct
from msgspec.structs import asdict, replace

from kb.errors import not_found
from kb.model import Column
from kb.names import digest, squash
from kb.schema import DOCUMENTS, TABLES
from kb.schema.worksheet import LAYER_CELLS, WORKSHEET
from kb.table import Table

Shape = Literal["rows", "bowtie", "causes across", "form"]
Scale = Literal["plain", "exponent", "log10", "rank", "credits", "RRF", "?"]
RowRole = Literal["data", "header", "title", "note", "total", "total beside a scenario"]
# What a column that is not read may be, and so which cautious answer its cells get.
Suspicion = Literal[
    "factor",
    "target",
    "frequency",
    "pfd",
    "denial",
    "test",
    "parts",
    "own parts",
    "apart",
    "remarks",
    "state",
    "sil",
    "answer",
    "advice",
    "verdict",
    "trouble",
    "due",
    "next",
    "count",
    "further",
    "time",
    "time allowed",
    "required pfd",
    "required rrf",
    "required credits",
]

# The roles that are no column of a table.
UNKNOWN: Final = "?"
IGNORE, DETAIL, TITLE = "ignore", "Detail", "title"
UNIT = "Unit of the column before"
# Why a row is skipped, by its role.
SKIPPED = {
    "header": "the header again",
    "title": "a banner, a note or a footer",
    "note": "a banner, a note or a footer",
    "total": "a total",
}


class Plain(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A misspelt key must not pass for a setting that took effect."""


class ColumnMapping(Plain, frozen=True, kw_only=True):
    """One column of the sheet; or one of its rows, where causes run across; or a cell of a form.

    Columns with the same `of` describe one layer or one condition. A column with a `harm` bears on
    that kind of harm alone. What it `says` holds wherever it is filled. While it has an `ask`,
    its credit is an open question.
    """

    at: str
    header: str = ""
    role: str
    of: str = ""
    unit: str = ""
    scale: Scale = "plain"
    values: dict[str, str] = {}
    says: dict[str, str] = {}
    harm: str = ""
    why: str = ""
    ask: str = ""
    may_be: tuple[Suspicion, ...] = ()

    @property
    def is_read(self) -> bool:
        return self.role not in (UNKNOWN, IGNORE) and self.scale != "?"


class RowMapping(Plain, frozen=True, kw_only=True):
    """A row that is no data. It is known by its text, since rows move. A title `says` something of
    the rows below it. `target` is a figure in it that may be one."""

    at: int = 0
    text: str
    role: RowRole
    says: dict[str, str] = {}
    target: float | None = None


class Layout(Plain, frozen=True, kw_only=True):
    """`header` gives the first and last row of the header, counted from 1; in the other shapes, its
    columns. A form has each label that `opens` it once, and `headings` over its columns.
    `labels` are those that may stand outside the column of labels, or share a cell with their value."""

    shape: Shape = "rows"
    header: tuple[int, int] = (1, 1)
    opens: tuple[str, ...] = ()
    headings: dict[str, str] = {}
    labels: tuple[str, ...] = ()


class SheetMapping(Layout, frozen=True, kw_only=True, rename={"columns": "column", "rows": "row"}):
    """How one sheet is read. `table` is a title from the manual's Tables, or "ignore"."""

    file: str = ""
    sheet: str = ""
    table: str
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    columns: tuple[ColumnMapping, ...] = ()
    rows: tuple[RowMapping, ...] = ()

    @property
    def layout(self) -> Layout:
        return Layout(**{field: getattr(self, field) for field in Layout.__struct_fields__})

    @property
    def name(self) -> str:
        """The same for all sheets with the same headers."""
        return digest(*sorted(squash(each.header) for each in self.columns if each.header))[:10]

    def with_column(self, at: int, /, **changes: Any) -> Self:
        """A copy in which one column, counted from 0, has these fields changed."""
        columns = list(self.columns)
        columns[at] = replace(columns[at], **changes)
        return replace(self, columns=tuple(columns))

    def with_role(self, at: int, role: str) -> Self:
        """Likewise with another role, and with nothing kept that went with the old one."""
        old = self.columns[at]
        new = ColumnMapping(at=old.at, header=old.header, role=role, unit=old.unit)
        of_a_layer = {column.header for column in LAYER_CELLS}
        if {role, old.role} <= of_a_layer:
            new = replace(new, of=old.of, says=old.says)
        table = WORKSHEET.title if self.table == IGNORE else self.table
        return replace(self.with_column(at, **asdict(new)), table=table)


def table_of(mapping: SheetMapping) -> Table:
    tables = [*TABLES, *DOCUMENTS]
    for table in tables:
        if squash(table.title) == squash(mapping.table):
            return table
    raise not_found("table", mapping.table, [*(table.title for table in tables), IGNORE])


@cache
def roles(table: Table) -> dict[str, Column]:
    return {column.header: column for column in table.columns}


def role_of(table: Table, role: str) -> Column | str:
    """The table's column of that name, or one of the roles that are no column."""
    known: dict[str, Column | str] = {
        **roles(table),
        **{e: e for e in (UNKNOWN, IGNORE, DETAIL, TITLE, UNIT)},
    }
    for name, found in known.items():
        if squash(name) == squash(role):
            return found
    raise not_found(f"role in a {table.title} table called", role, known)
