"""I/O lists, instrument indexes and load lists: what each item is wired to and supplied by."""

import re

from ingest.documents.parts import Parts, named_in, names_something
from ingest.tables.denying import doubting
from ingest.tables.records import Record, ask_of_records
from ingest.tables.tests import LastTests
from ingest.values.cells import FLAGS, choice, denies
from ingest.values.lists import components
from ingest.values.orders import tells_of_a_failure
from kb.graph import named_id
from kb.model import Column
from kb.names import count
from kb.schema import documents as columns
from kb.schema.barriers import INTERVAL, LAST_RESULT, LAST_TESTED, Barrier
from kb.schema.plant import Component, DependsOn
from kb.words.denials import denial
from kb.words.lexicon import words
from kb.words.tags import is_a_controller, tags_in

# From the outside in, each with the kind of part that it is. Of two kinds for one name the first in
# the alphabet stands, so those that break independence come before the housings.
HOLDERS = {
    columns.SYSTEM: "automation system",
    columns.GATEWAY: "bus node",
    columns.CABINET: "cabinet",
    columns.RACK: "rack",
    columns.SLOT: "card",
}
HOUSINGS = {columns.JUNCTION_BOX: "junction box", columns.PANEL: "panel"}
_RATING = re.compile(
    r"(?i)[\d.,/ -]+ ?(k?v ?([ad]c)?|ma|k?w|bar[ga]?|psig?|kpag?)\b.*|[ad]c|\d-wire"
)
_LAST_NUMBER = re.compile(r"(?i)[\s/.:,_-]*(?:ch(?:annel)?|c)?\.? ?\d+$")
_EITHER = re.compile(r"(?i) or ")
SITE_AIR = "Instrument air"


def read_io_list(parts: Parts) -> None:
    rows, tests, records = parts.rows, LastTests(), []
    above: dict[Column, str] = {}
    for row in parts:
        held = above = _holders(parts, above)
        names = components(parts.cell(columns.ITEM)) if parts.cell(columns.ITEM) else []
        if not names:
            rows.skip(row, "a spare, a heading or a tag that is still to be given")
        for name in names:
            fields = rows.values(row, Component)
            id = parts.part(name, **fields)
            _wire(parts, id, held)
            _supply(parts, id, fields.get("fail_position"))
            if is_a_controller(loop := parts.cell(columns.LOOP)):
                parts.needs(parts.part(loop), id)
            _as_a_barrier(parts, name, tests)
            records.append(Record(rows, row, name, doubting(rows, row), a_barrier=False))
    ask_of_records(parts.builder, records)
    tests.state(parts.builder)


def _holders(parts: Parts, above: dict[Column, str]) -> dict[Column, str]:
    """People leave a cabinet or a rack blank until it changes."""
    cells = {column: parts.cell(column) for column in HOLDERS}
    cells[columns.SLOT] = cells[columns.SLOT] or _LAST_NUMBER.sub("", parts.cell(columns.ADDRESS))
    for column in HOLDERS if cells[columns.SLOT] else ():
        if parts.rows.text(parts.row, column) or cells[column]:
            break
        cells[column] = above.get(column, "")
    return cells


def _named(column: Column, text: str) -> str:
    """A bare number says what it counts. Slot 03 is slot 3."""
    text = re.sub(r"\b0+(?=\d)", "", text) if column in (columns.RACK, columns.SLOT) else text
    return text if re.search(r"[^\W\d]", text) else f"{column.header} {text}"


def _wire(parts: Parts, id: str, held: dict[Column, str]) -> None:
    path: list[str] = []
    for column, kind in HOLDERS.items():
        if text := held[column]:
            # A rack or a slot is known only by what holds it, and so is anything with a bare number.
            own = column not in (columns.RACK, columns.SLOT) and _named(column, text) == text
            path = [*([] if own and column is not columns.CABINET else path), _named(column, text)]
            parts.needs(id, parts.part(text if own else " ".join(path), kind))
    for column, kind in HOUSINGS.items():
        for name in components(parts.cell(column)) if parts.cell(column) else ():
            parts.needs(id, parts.part(_named(column, name), kind))


def _supply(parts: Parts, id: str, fail_position: str | None) -> None:
    """A fail position is where a valve goes without its air, or without its power if it has no air."""
    air, power = parts.cell(columns.AIR), parts.cell(columns.POWER)
    safe = fail_position in ("open", "closed")
    if air.lower() in FLAGS or _RATING.fullmatch(air):
        air = SITE_AIR if FLAGS.get(air.lower(), True) else ""
    if air:
        _feed(parts, id, air, "air supply", fail_safe=safe)
    if power.lower() in FLAGS or _RATING.fullmatch(power):
        parts.rows.notes.append("A power supply that is only a voltage or a yes is not followed.")
    elif power:
        _feed(parts, id, power, "board", fail_safe=safe and not air)


def _feed(parts: Parts, id: str, text: str, kind: str, other: str = "", **fields: bool) -> None:
    either = [each.strip() for each in (*_EITHER.split(text), other) if names_something(each)]
    if len(either) > 1:
        legs = [(parts.part(name, kind), None) for name in either]
        parts.needs(id, parts.group(" or ".join(sorted(either)), 1, legs), **fields)
        return
    names = components(either[0]) if either else []
    if len(names) > 1:
        parts.rows.notes.append(
            'Supplies that share a cell are all needed, unless it says "A or B".'
        )
    for name in names:
        parts.needs(id, parts.part(name, kind), **fields)


def _as_a_barrier(parts: Parts, name: str, tests: LastTests) -> None:
    """A row that has a test, or that takes its item out of service, speaks of a barrier too."""
    rows, row = parts.rows, parts.row
    status = parts.cell(columns.AVAILABILITY)
    out = choice(columns.AVAILABILITY, status) == "out of service" or bool(
        status and (denies(status) or tells_of_a_failure(status))
    )
    if out or parts.cell(LAST_TESTED) or parts.cell(LAST_RESULT):
        fields = {"availability": "out of service"} if out else {}
        rows.read(row, INTERVAL, "test_interval", fields)
        id = named_id(Barrier, row.site_key, name)
        tests.read(rows, row, parts.builder.node(Barrier, id, name, row, **fields))


def _is_a_supply(text: str) -> bool:
    """A second supply gives credit, so it must have a name and must be there."""
    named = re.search(r"\d|\b[A-Z]{2,}\b", text) or words("reserve").search(text)
    bare = (
        text.lower() in FLAGS or text.lower().startswith(("no ", "not ")) or _RATING.fullmatch(text)
    )
    return bool(named) and not (bare or denial(text))


def read_load_list(parts: Parts) -> None:
    rows, unfed = parts.rows, 0
    for row in parts:
        names = components(parts.cell(columns.ITEM)) if parts.cell(columns.ITEM) else []
        if not names:
            rows.skip(row, "a spare, a heading or a tag that is still to be given")
        board, other = parts.cell(columns.FED_FROM), parts.cell(columns.ALTERNATIVE)
        if _RATING.fullmatch(board):  # "400V MCC-1" names a board too
            board = " ".join(tag.text for tag, _, _ in tags_in(board))
        if other and not (board and _is_a_supply(other)):
            rows.notes.append(f'"{other}" is not taken for an alternative supply.')
            other = ""
        unfed += bool(names and not board)
        for name in names:
            _feed(parts, parts.part(name), board, "board", other, **rows.values(row, DependsOn))
    if unfed:
        rows.notes.append(f"No board is named in {count(unfed, 'row')}.")


def read_same_tags(parts: Parts) -> None:
    for row in parts:
        written, listed = parts.cell(columns.WRITTEN), named_in(parts.cell(columns.LISTED))
        if not (written and listed):
            parts.builder.problems.append(f"{parts.rows.place(row)}: it needs both tags.")
        for name, _ in listed if written else ():
            parts.needs(parts.part(written), parts.builder.mention(Component, name, row))
