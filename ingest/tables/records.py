"""Questions that the unread cells of a register, a test or a work order raise about its item."""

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
_ASKS = {"words in": ASKS["words in"], "figures in": RATED, "dates in": DUE, ROUTINE: ASKS[ROUTINE]}


class Record(Struct, frozen=True):
    """A row about one item, with the columns that `doubt` it. One of a test or an order has a `day`.
    Only what is `a_barrier` has its figures and its other remarks looked at."""

    rows: Rows
    row: Row
    item: str
    doubt: list[OpenColumn]
    day: date | None = None
    a_barrier: bool = True


def ask_of_records(builder: Builder, records: Iterable[Record]) -> None:
    """Of an item's dated records the last counts: a pass that clears it clears the others."""
    found: dict[tuple[Rows, str, str, int], list[tuple[Record, OpenColumn, dict[str, Any]]]]
    found = defaultdict(list)
    for record in records:
        id = named_id(Barrier, record.row.site_key, record.item)
        for column in record.rows.open_columns:
            if record.row.number in column.cells:
                for kind, answer in _raised(record, column):
                    found[record.rows, id, kind, column.at].append((record, column, answer))
    for (rows, _, kind, _), some in found.items():
        last = max(record.day or date.max for record, _, _ in some)
        latest = [each for each in some if (each[0].day or date.max) == last]
        record, column, answer = max(latest, key=lambda each: each[2].get("rated", 0))
        row, header = record.row, column.mapping.header or f"column {column.mapping.at}"
        builder.enter(rows, row, row.site)
        if kind == "words in":
            rows.in_question.update((each.row.number, column.at) for each, _, _ in latest)
        cell = "; ".join(dict.fromkeys(_dated(each, column) for each, _, _ in latest))
        topic = f"{kind} {header} of {rows.table.title}"
        barrier = builder.mention(Barrier, record.item, row)
        ask(
            builder, row, barrier, topic, _ASKS[kind].format(header), cell, day=record.day, **answer
        )


def _raised(record: Record, column: OpenColumn) -> Iterator[tuple[str, dict[str, Any]]]:
    text, may_be = column.cells[record.row.number], column.mapping.may_be
    if column in record.doubt:
        yield "words in", {}
    elif record.a_barrier:
        if "due" in may_be and (due := record.rows.value_of(text, columns(Raises)["due"])):
            yield "dates in", {"due": due}
        if rated := pfd_in_words(text) or pfd_in_words(f"{column.mapping.header} {text}"):
            yield "figures in", {"rated": rated[1]}
        if "trouble" in may_be and is_a_remark(text):
            yield ROUTINE, {}


def _dated(record: Record, column: OpenColumn) -> str:
    """With its date, so that the same remark on a later test is asked about again."""
    rows, row = record.rows, record.row
    return f"{rows.text(row, TEST_DATE) or rows.text(row, FINISHED)} {column.cells[row.number]}"
