"""What became of every row and column of a sheet."""

from msgspec import Struct


class Skipped(Struct, frozen=True):
    reason: str
    rows: tuple[int, ...]


class Account(Struct, frozen=True):
    """`table` is None for a sheet that was not read. `suggestions` says what unused columns may mean."""

    file: str
    sheet: str
    table: str | None
    rows_read: int = 0
    skipped: tuple[Skipped, ...] = ()
    unused_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    suggestions: dict[str, str] = {}
