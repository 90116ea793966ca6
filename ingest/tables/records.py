"""Questions that the unread cells of a register, a test or a work order raise about its item."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from msgspec import Struct

from ingest.rows import OpenColumn, Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.questions import ASKS, ask
from ingest.tables.remarks import is_a_remark
from kb.graph import named_id
from kb.model import columns
from kb.schema.barriers import TEST_DATE, Barrier
from kb.schema.documents import FINISHED
from kb.schema.questions import ROUTINE, Raises
from kb.words.figures import pfd_in_words

RATED = (
    'The cells under "{}" are not used, and allow a layer less credit than it claims. Give the '
    "layer a Rated PFD, or confirm that they bear on nothing."
)
DUE = (
    'The day under "{}" has passed with no later test. Record the test, give the barrier its Test '
    "interval, or confirm that the day bears on nothing."
)
SLOW = (
    'The time under "{}" is longer than the process safety time. Make the layer faster, or '
    "confirm that the time bears on nothing."
)
SOON = 60  # days: a due date so near a test is that test's own
_SECONDS = re.compile(r"\W*(\d+(?:\.\d+)?) ?(m?)")
_ASKS = {
    "times in": SLOW,
    "words in": ASKS["words in"],
    "figures in": RATED,
    "dates in": DUE,
    ROUTINE: ASKS[ROUTINE],
}


class Record(Struct, frozen=True):
    """A row about one item, with the columns that `doubt` it. One of a test or an order has a `day`.
    Only what is `a_barrier` has its figures and its other remarks looked at."""

    rows: Rows
    row: Row
    item: str
    doubt: list[OpenColumn]
    day: date | None = None
    a_barrier: bool = True


_Raised = tuple[Record, OpenColumn, dict[str, Any]]  # with the fields of its cautious answer


def ask_of_records(builder: Builder, records: Iterable[Record]) -> None:
    """Each doubt stands until a later test passes. Of the other kinds, an item's last counts."""
    found: dict[tuple[Rows, str, str, int, date | None], list[_Raised]] = defaultdict(list)
    last: dict[tuple[Rows, str, str, int], date] = {}
    for record in records:
        id = named_id(Barrier, record.row.site_key, record.item)
        for column in (e for e in record.rows.open_columns if record.row.number in e.cells):
            for kind, answer in _raised(record, column):
                key = record.rows, id, kind, column.at
                found[*key, record.day].append((record, column, answer))
                last[key] = max(last.get(key, date.min), record.day or date.min)
    for (rows, id, kind, at, day), some in found.items():
        if kind != "words in" and day and day < last[rows, id, kind, at]:
            continue
        record, column, answer = max(some, key=lambda e: e[2].get("rated") or e[2].get("takes", 0))
        row, header = record.row, column.mapping.header or f"column {column.mapping.at}"
        builder.enter(rows, row, row.site)
        if kind == "words in":
            rows.in_question.update((each.row.number, at) for each, _, _ in some)
        cell = "; ".join(dict.fromkeys(_dated(each, column) for each, _, _ in some))
        topic, asks = f"{kind} {header} of {rows.table.title}", _ASKS[kind].format(header)
        barrier = builder.mention(Barrier, record.item, row)
        ask(builder, row, barrier, topic, asks, cell, day=day, **answer)


def _raised(record: Record, column: OpenColumn) -> Iterator[tuple[str, dict[str, Any]]]:
    text, may_be = column.cells[record.row.number], column.mapping.may_be
    if column in record.doubt:
        yield "words in", {}
    elif "time" in may_be and (time := _SECONDS.match(text)):
        whole = record.rows.value_of(
            f"{text} {column.mapping.unit}".strip(), columns(Raises)["takes"]
        )
        in_minutes = time[2] == "m" and "ms" not in text  # a bare figure is in seconds
        if minutes := whole or float(time[1]) / (1 if in_minutes else 60):
            yield "times in", {"takes": minutes}
    elif record.a_barrier:
        if "due" in may_be and (due := record.rows.value_of(text, columns(Raises)["due"])):
            if not record.day or (due - record.day).days > SOON:
                yield "dates in", {"due": due}
        if rated := pfd_in_words(text) or pfd_in_words(f"{column.mapping.header} {text}"):
            yield "figures in", {"rated": rated[1]}
        if "trouble" in may_be and is_a_remark(text):
            yield ROUTINE, {}


def _dated(record: Record, column: OpenColumn) -> str:
    """With its date, so that the same remark on a later test is asked about again."""
    rows, row = record.rows, record.row
    return f"{rows.text(row, TEST_DATE) or rows.text(row, FINISHED)} {column.cells[row.number]}"
