"""Work orders as test records. A closed order is not a passed test."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from msgspec import Struct

from ingest.documents.parts import Parts
from ingest.documents.tags import KnownTags
from ingest.rows import OpenColumn, Row, Rows
from ingest.tables.denying import reporting_a_fault
from ingest.tables.records import Record, ask_of_records
from ingest.tables.tests import NO_DATE, flag_undated
from ingest.values import orders as words
from ingest.values.cells import choice, flag_in
from kb.graph import named_id
from kb.model import Column
from kb.names import NOT_KNOWN, NOTHING, key_of, node_id, tag_key
from kb.schema import documents as columns
from kb.schema.barriers import NO_RESULT, NOT_DONE, RESULT, Barrier, Evidence, Verifies
from kb.schema.questions import SheetQuestion
from kb.words.remarks import troubles
from kb.words.tags import Tag, devices_in, tags_in

_RESULTS = (columns.AS_FOUND, columns.ORDER_RESULT)
_OF_THE_OUTCOME = re.compile("remark|comment|finding|result|outcome|observation|status")
_UNFINISHED = {
    "open": "the order is still open",
    "cancelled": "the order was cancelled or deferred",
    None: "its status is not known to mean that the work was done",
}
_SIFTED = (
    "A work order reports a fault of {}, which no barrier needed when it was read. Import {} "
    "again, or confirm that the fault is put right."
)


class Order(Struct, frozen=True):
    """A row that may be evidence of something, with the `fields` of that Evidence."""

    parts: Parts
    row: Row
    tag: str
    written: str  # the cell that gave the tag
    fields: dict[str, Any]
    faults: list[OpenColumn]  # its remarks and long texts that report one
    no_test: str | None  # why it is no evidence, whatever its words report

    @property
    def item(self) -> tuple[str, str]:
        return self.row.site_key, tag_key(self.tag)

    @property
    def may_have_failed(self) -> bool:
        flaws = self.fields.get("flaws", ())
        return self.fields.get("result") == "fail" or any(e.field == "result" for e in flaws)


def read_work_orders(exports: Sequence[Parts], known: KnownTags, *, sift: bool) -> None:
    """The exports are read together, since one may clear a failure in another. To `sift` is to
    leave out what no barrier needs, which takes knowing all the barriers."""
    orders = [each for parts in exports for row in parts if (each := _order(parts, row, known))]
    failed = {each.item for each in orders if each.may_have_failed or each.faults}
    failed |= {each.item for each in orders if each.item[1] in known.doubted}
    places: dict[tuple[str, str], set[str]] = defaultdict(set)
    for order in orders:
        if order.written != order.tag:
            places[order.item].add(tag_key(order.written))
    records: list[Record] = []
    unknown = defaultdict(list)
    for order in orders:
        why = _of_no_barrier(order, known, failed) if sift else None
        records += _of_other_devices(order, known)
        if why:
            unknown[order.item].append(order)
        if (
            (not why or order.tag in known)
            and not order.may_have_failed
            and (order.faults or not order.no_test or _is_timed(order.parts.rows, order.row))
        ):
            whole = order.item[1] in known.barriers
            day = order.fields.get("day")
            records.append(Record(order.parts.rows, order.row, order.tag, order.faults, day, whole))
        ambiguous = order.written != order.tag and len(places[order.item]) > 1
        if ambiguous and not order.may_have_failed:  # it may be another unit's test
            why = why or "several functional locations end in its tag"
        if why := order.no_test or why:
            order.parts.rows.skip(order.row, why)
        else:
            _state(order)
    ask_of_records(exports[0].builder, records)
    for some in unknown.values():
        _remember_a_fault(some)
    for rows in (each.rows for each in exports):
        if not rows.index.keys() & set(_RESULTS):
            rows.notes.append("No column gives a result, so no order counts as a passed test.")


def _of_other_devices(order: Order, known: KnownTags) -> Iterator[Record]:
    """One order may tell of the failures of several, and is booked to only one."""
    rows, row = order.parts.rows, order.row
    if (order.may_have_failed or order.faults) and columns.WORK in rows.index:
        for column in (rows.as_open(columns.WORK), *order.faults):
            told = troubles(column.cells.get(row.number, ""), record=True)
            subjects = (text for e in told if not e.mended for text in e.before_each(e.clause))
            tags = (tag for text in subjects for tag in _last_named(text))
            for name in dict.fromkeys(tag.text for tag in tags if tag.kind != "other"):
                if name in known and tag_key(name) != order.item[1]:
                    yield Record(rows, row, name, [column], order.fields.get("day"), False)


def _last_named(text: str) -> Iterator[Tag]:
    """The last tag, and those that "and" joins to it."""
    after = None
    for tag, start, end in reversed(tags_in(text)):
        if after and text[end:after].strip() not in ("and", "&", "/"):
            return
        after = start
        yield tag


def _remember_a_fault(orders: list[Order]) -> None:
    """Of one item that no barrier needs yet. A later import may make it a part of one."""
    passes = (each for each in orders if each.fields.get("result") == "pass" and not each.no_test)
    passed = max((each.fields.get("day", date.min) for each in passes), default=date.min)
    faults = (each for each in orders if each.may_have_failed or each.faults)
    last = max(faults, key=lambda each: each.fields.get("day", date.max), default=None)
    if last and last.fields.get("day", date.max) >= passed:
        parts, row = last.parts, last.row
        devices = devices_in(parts.rows.text(row, columns.WORK))
        topic = f"fault of {last.tag} on {last.fields.get('day', NO_DATE)}"
        parts.enter(row, row.site)
        fields = {"asks": _SIFTED.format(last.tag, parts.rows.file)}
        fields["item"] = "; ".join(dict.fromkeys([last.tag, *devices]))
        id = named_id(SheetQuestion, row.site_key, topic)
        parts.builder.node(SheetQuestion, id, topic, row, **fields)


def _order(parts: Parts, row: Row, known: KnownTags) -> Order | None:
    rows, fields, faults = parts.rows, _result(parts), reporting_a_fault(parts.rows, row)
    failed = fields.get("result") == "fail"
    why = None if failed else _no_test(parts)
    if why and any(not e.mended for e in troubles(rows.text(row, columns.WORK), record=True)):
        faults.append(rows.as_open(columns.WORK))
    if why and not (fields.get("flaws") or faults or _is_timed(rows, row)):
        rows.skip(row, why)
        return None
    # With no finish, a fault dates from its report. A planned date is never used.
    reported = (failed or faults) and not _filled(rows, row, columns.FINISHED)
    if why and fields.get("flaws"):  # its unread result is reported, and resets no clock
        fields["result"], why = NO_RESULT, None
    rows.read(row, columns.REPORTED if reported else columns.FINISHED, "day", fields)
    flag_undated(rows, row, columns.FINISHED, fields)
    told = [each.cells[row.number] for each in faults]
    written = _item(parts, known, told, failed=failed or bool(why))
    if not written:
        rows.skip(row, "it names no item")
        if failed:
            rows.notes.append(f"Row {row.number} reports a failure, and names no item.")
        return None
    fields["reference"] = parts.cell(columns.ORDER) or None
    return Order(parts, row, known.tag_in(written), written, fields, faults, why)


def _is_timed(rows: Rows, row: Row) -> bool:
    return any("time" in e.mapping.may_be and row.number in e.cells for e in rows.open_columns)


def _filled(rows: Rows, row: Row, column: Column) -> str:
    """SAP writes a date that is not set as zeros."""
    text = rows.text(row, column)
    unset = column is columns.FINISHED and not text.strip("0./-: ")
    return "" if unset or text.lower() in NOTHING | NOT_KNOWN else text


def _remarks(parts: Parts) -> list[str]:
    """What the unread columns say of how the work went. A no under "Passed" is a failure."""
    rows, row = parts.rows, parts.row
    found = [rows.text(row, each) for each in (columns.USER_STATUS, columns.ORDER_STATUS)]
    for column in rows.open_columns:
        header, text = column.mapping.header.lower(), column.cells.get(row.number, "")
        a_problem = header in columns.PROBLEM.aliases and words.names_a_problem(text)
        if a_problem or ("passed" in header and flag_in(text) is False):
            found.append("failed")
        elif _OF_THE_OUTCOME.search(header):
            found.append(text)
    return found


def _result(parts: Parts) -> dict[str, Any]:
    """The worst that the row says. An as-left result can fail a test, but never pass one."""
    rows, row = parts.rows, parts.row
    texts = {c: text for c in (*_RESULTS, columns.AS_LEFT) if (text := _filled(rows, row, c))}
    said = {column: choice(columns.AS_FOUND, text) for column, text in texts.items()}
    said |= {c: NO_RESULT for c in said if said[c] == "pass" and "?" in texts[c]}
    unread = [column for column in said if not said[column]]
    given = {said.get(column) for column in _RESULTS} - {None}
    # "Retest after the failed test" tells of an earlier failure.
    retested = given == {"pass"} and not _no_test(parts)
    if (
        "fail" in said.values()
        or any(words.tells_of_a_failure(texts[column]) for column in unread)
        or words.names_a_problem(rows.text(row, columns.PROBLEM))
        or (words.tells_of_a_failure(rows.text(row, columns.WORK)) and not retested)
        or any(map(words.tells_of_a_failure, _remarks(parts)))
    ):
        return {"result": "fail"}
    fields: dict[str, Any] = {}
    if unread:
        rows.read(row, unread[0], "result", fields)
        return fields
    return {"result": next((each for each in RESULT.choices if each in given), NO_RESULT)}


def _no_test(parts: Parts) -> str | None:
    """Why the order is not a test that was carried out."""
    rows, row = parts.rows, parts.row
    if words.called_off(rows.text(row, columns.USER_STATUS)):
        return _UNFINISHED["cancelled"]
    if columns.ORDER_STATUS in rows.index:
        if (state := words.state_of(rows.text(row, columns.ORDER_STATUS))) != "closed":
            return _UNFINISHED[state]
    if not words.is_a_test(rows.text(row, columns.ORDER_TYPE), rows.text(row, columns.WORK)):
        return "it is no test by its type and description, and reports no failure"
    item = " ".join(map(parts.cell, columns.ORDER_ITEMS))
    of_a_part = words.is_of_one_part(rows.text(row, columns.WORK), item)
    if of_a_part or any(map(words.falls_short, _remarks(parts))):
        return "its words say that less than the whole was tested"
    if any(choice(RESULT, rows.text(row, column)) == NOT_DONE for column in _RESULTS):
        return "its result says that the test was not done"
    return None if _filled(rows, row, columns.FINISHED) else "it has no actual finish date"


def _item(parts: Parts, known: KnownTags, told: list[str], *, failed: bool) -> str:
    """The cell that names what was worked on. A pass of the valve at a trip's location is the
    valve's alone, but its failure is the trip's if nothing else knows the valve."""
    cells = [text for column in columns.ORDER_ITEMS if (text := parts.cell(column))]
    for text in cells:
        if known.tag_in(text) in known or (devices_in(text) and not failed):
            return text
    # A fault is often booked to the vessel, and only its words name the device.
    texts = (*cells, parts.cell(columns.WORK), *told) if failed else ()
    devices = [each for text in texts for each in devices_in(text)]
    if devices := [each for each in devices if each in known or not known.barriers]:
        return devices[0]
    return next((text for text in cells if tags_in(text)), cells[-1] if cells else "")


def _of_no_barrier(order: Order, known: KnownTags, failed: set[tuple[str, str]]) -> str | None:
    """Unless a part is a subsystem's channel, its tests are kept only to state its failure, and the
    pass that clears that."""
    rows, row = order.parts.rows, order.row
    if tag_key(order.tag) in known.barriers or tag_key(order.tag) in known.channels:
        return None
    if order.tag in known:
        return None if order.item in failed else "a test of one part is no test of a whole barrier"
    if order.item in failed and known.resembles(order.tag):
        return None
    if order.may_have_failed and any(_filled(rows, row, column) for column in _RESULTS):
        return None  # its tag may be mistyped, which DA06 then reports
    if order.may_have_failed:
        return "it reports a failure of an item that no barrier needs"
    return "its item is no barrier, and no barrier needs it"


def _state(order: Order) -> None:
    """With the id that a Tests table gives, so that both may tell of one test."""
    builder, row = order.parts.builder, order.row
    order.parts.enter(row, row.site)
    barrier = builder.mention(Barrier, order.tag, row)
    when = order.fields.get("day") or order.parts.rows.text(row, columns.FINISHED) or NO_DATE
    key = f"{key_of(barrier)}/{tag_key(str(when))}"
    if order.fields.get("result") == NO_RESULT:  # it must not erase a real test of the same day
        key += f"/{NO_RESULT}"
    id = node_id(Evidence, row.site_key, key)
    builder.node(Evidence, id, "", row, **order.fields)
    builder.add(Verifies(id, barrier, origins=row.origins))
