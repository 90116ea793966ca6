"""Questions that the unread cells of a register, a test or a work order raise about its item."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from math import inf
from typing import Any

from msgspec import Struct

from ingest.rows import OpenColumn, Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.questions import ASKS, ask, gives_a_day
from ingest.tables.remarks import is_a_remark
from ingest.values.cells import ERRORS
from ingest.values.dates import earliest_day
from ingest.values.times import longest_minutes
from kb.graph import named_id
from kb.schema.barriers import TEST_DATE, Barrier
from kb.schema.documents import FINISHED
from kb.schema.questions import ROUTINE
from kb.words.figures import pfd_in_words

RATED = (
    'The cells under "{}" are not used, and allow a layer less credit than it claims. Give the '
    "layer a Rated PFD, or confirm that they bear on nothing."
)
SLOW = (
    'The time under "{}" is longer than the process safety time. Make the layer faster, or '
    "confirm that the time bears on nothing."
)
SOON = 60  # days: a due date so near a test is that test's own
_ASKS = ASKS | {"times in": SLOW, "figures in": RATED}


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
    """A doubt or a due date stands until a later test. Of the other kinds, an item's last counts."""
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
        if kind not in ("words in", "dates in") and day and day < last[rows, id, kind, at]:
            continue
        record, column, answer = max(some, key=lambda e: e[2].get("rated") or e[2].get("takes", 0))
        row, header = record.row, column.mapping.header or f"column {column.mapping.at}"
        builder.enter(rows, row, row.site)
        if kind != ROUTINE:
            rows.in_question.update((each.row.number, at) for each, _, _ in some)
        cell = "; ".join(dict.fromkeys(_dated(each, column) for each, _, _ in some))
        topic, asks = f"{kind} {header} of {rows.table.title}", _ASKS[kind].format(header)
        barrier = builder.mention(Barrier, record.item, row)
        ask(builder, row, barrier, topic, asks, cell, day=day, **answer)


def _raised(record: Record, column: OpenColumn) -> Iterator[tuple[str, dict[str, Any]]]:
    text, may_be = column.cells[record.row.number], column.mapping.may_be
    minutes = longest_minutes(text, column.mapping.header) if "time" in may_be else 0
    doubted = column in record.doubt and (not minutes or any(map(str.isalpha, text)))  # not 0:08
    if doubted or ("time" in may_be and (text in ERRORS or minutes > _allowed(record, column))):
        yield "words in", {}
    elif minutes:
        yield "times in", {"takes": minutes}
    elif record.a_barrier:
        if {"due", "next"} & set(may_be):
            due = earliest_day(text, record.rows.style.dates)
            is_next = "next" in may_be and gives_a_day(text)
            if is_next or (due and (not record.day or (due - record.day).days > SOON)):
                yield "dates in", {"due": due}
        if rated := pfd_in_words(text) or pfd_in_words(f"{column.mapping.header} {text}"):
            yield "figures in", {"rated": rated[1]}
        if "trouble" in may_be and is_a_remark(text):
            yield ROUTINE, {}


def _allowed(record: Record, column: OpenColumn) -> float:
    """The longest that the row itself allows. "Max closing time" is no limit to the opening time."""
    ours = _subjects(column) or {"clos"}
    limits = (each for each in record.rows.open_columns if "time allowed" in each.mapping.may_be)
    limits = (each for each in limits if _subjects(each) <= ours)
    times = (longest_minutes(e.cells.get(record.row.number, ""), e.mapping.header) for e in limits)
    return max(times, default=0) or inf


def _subjects(column: OpenColumn) -> set[str]:
    return set(re.findall("sensor|logic|open|clos", column.mapping.header.lower()))


def _dated(record: Record, column: OpenColumn) -> str:
    """With its date, so that the same remark on a later test is asked about again."""
    rows, row = record.rows, record.row
    return f"{rows.text(row, TEST_DATE) or rows.text(row, FINISHED)} {column.cells[row.number]}"
