"""What became of every row, column and cell of a sheet."""

from typing import Literal

from msgspec import Struct

Fate = Literal["used", "ignored", "open question"]


class Skipped(Struct, frozen=True):
    reason: str
    rows: tuple[int, ...]


class CellCount(Struct, frozen=True):
    """`used`, `ignored` and `open` add up to `filled`. An open cell raises a question, or could not
    be read. `reasons` says why each ignored one is."""

    filled: int
    used: int
    ignored: int
    open: int
    reasons: dict[str, int]


class ColumnAccount(Struct, frozen=True):
    """`cells` counts those under the header that are filled, and `open` those of them that are open."""

    at: str
    header: str
    role: str
    fate: Fate
    reason: str
    cells: int
    open: int


class Account(Struct, frozen=True):
    """`table` is None for a sheet that was not read. `suggestions` says what unused columns may mean.

    Where the shape is not rows, a row here is a scenario's column or its form. Of the `results` that
    the sheet states, its figures as read give those that are `reproduced`. A format that names its
    own fields has no `cells` and no `columns`.
    """

    file: str
    sheet: str
    table: str | None
    rows_read: int = 0
    skipped: tuple[Skipped, ...] = ()
    unused_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    suggestions: dict[str, str] = {}
    shape: str = "rows"
    cells: CellCount | None = None
    columns: tuple[ColumnAccount, ...] = ()
    scenarios: int = 0
    results: int = 0
    reproduced: int = 0
