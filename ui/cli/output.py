"""Results go to standard output, and all else to standard error. Users' text stays text."""

import re
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any

import msgspec
import typer

import barriergraph as bg
from ui import words
from ui.cli import progress
from ui.tables.columns import Col, filled

MOST_ROWS, MOST_WARNINGS = 40, 10
# What a terminal would obey instead of showing, and what would turn a line round.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"✓": "green", "✗": "red", "▲": "yellow", "?": "magenta"}


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def safe(text: str) -> str:
    return _CONTROL.sub(" ", text)


def say(text: str = "", colour: str | None = None, *, bold: bool = False) -> None:
    progress.stop()
    typer.secho(safe(text), fg=colour, bold=bold or None)


def note(text: str, colour: str | None = None) -> None:
    progress.wipe()
    typer.secho(safe(text), err=True, fg=colour)


def warn(warnings: Sequence[str], *, everything: bool) -> None:
    shown = warnings if everything else warnings[:MOST_WARNINGS]
    for text in shown:
        note(f"warning: {text}", "yellow")
    if len(shown) < len(warnings):
        note(f"warning: and {len(warnings) - len(shown):,} more: add --all.", "yellow")


def tell_accounts(accounts: Iterable[bg.Account], *, always: bool = False) -> None:
    for each in accounts:
        first, *rest = words.account(each)
        if rest or always or each.table is None:
            note("\n  ".join([first, *rest]))


def table(
    title: str, columns: Sequence[Col], rows: Sequence[Any], *, everything: bool = True
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not rows:
        return
    shown = rows if everything else rows[:MOST_ROWS]
    columns = filled(columns, shown)
    cells = [[safe(column.show(row)) for column in columns] for row in shown]
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for at, column in enumerate(columns):
        # A narrow terminal wraps words, and never cuts or folds a figure.
        longest = max(len(row[at]) for row in cells)
        grid.add_column(
            Text(safe(column.label)),
            justify="right" if column.numeric else "left",
            min_width=longest if column.numeric or longest <= 10 else None,
            overflow="fold",
        )
    for row in cells:
        pairs = zip(columns, row, strict=True)
        tones = [_COLOURS.get(cell[:1], "") if column.marked else "" for column, cell in pairs]
        grid.add_row(*map(Text, row, tones))
    say(title, bold=True)
    Console(width=None if sys.stdout.isatty() else 180).print(grid, crop=False)
    if len(shown) < len(rows):
        say(f"… and {len(rows) - len(shown):,} more: add --all, or use --format csv.")
    say()


def tiles(figures: Iterable[tuple[str, str, str]]) -> None:
    for label, value, remark in figures:
        say(words.noted(f"{label}: {value}", remark, bool(remark)))


def machine(
    form: Format, result: msgspec.Struct | dict[str, Any], rows: Sequence[Any], kind: Any
) -> bool:
    """Print the result as JSON, or its main rows as CSV. False if a table is wanted."""
    if form is Format.JSON:
        _write_json(result if isinstance(result, dict) else msgspec.structs.asdict(result))
    elif form is Format.CSV:
        cells = ([_flat(value) for value in msgspec.structs.astuple(row)] for row in rows)
        write(bg.csv_text(kind.__struct_fields__, cells).encode())
    return form is not Format.TABLE


def _write_json(fields: dict[str, Any]) -> None:
    """A long list goes out in pieces, since its whole text would double the memory needed."""
    for at, (key, value) in enumerate(fields.items()):
        starts = range(0, len(value), 5000) if value and isinstance(value, tuple) else None
        for start in starts or [0]:
            piece = {key: value[start : start + 5000] if starts else value}
            lines = msgspec.json.format(msgspec.json.encode(piece), indent=1).split(b"\n")
            first, last = 2 if start else 1, -2 if starts and start != starts[-1] else -1
            write((b",\n" if at or start else b"{\n") + b"\n".join(lines[first:last]))
    write(b"\n}\n")


def with_accounts(result: bg.Result, study: bg.Study) -> dict[str, object]:
    """A result's keys, and what became of every cell of the files that were read for it."""
    return msgspec.structs.asdict(result) | {"accounts": study.accounts}


def _flat(value: object) -> object:
    if isinstance(value, tuple):
        return "; ".join(words.path(v) if isinstance(v, tuple) else str(_flat(v)) for v in value)
    if isinstance(value, dict):
        return "; ".join(f"{key}: {each}" for key, each in value.items())
    if isinstance(value, msgspec.Struct):
        return " ".join(str(_flat(each)) for each in msgspec.structs.astuple(value))
    return str(value).lower() if isinstance(value, bool) else value


def write(data: bytes) -> None:
    progress.stop()
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()
