"""Reads any table that has one row for a node, from its declaration alone."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.denying import doubting
from ingest.tables.permits import doubt_dates, granted
from ingest.tables.records import Record, ask_of_records
from ingest.tables.tests import LastTests, flag_undated
from ingest.values.cells import case_name, choice
from ingest.values.lists import DITTO
from kb.graph import named_id
from kb.model import Column, Flaw, Form, columns
from kb.names import digest, node_id, tag_key
from kb.schema.barriers import DESCRIPTION, INTERVAL, NO_RESULT, TAG, TEST_DATE, Barrier, Evidence
from kb.schema.bypasses import Bypass
from kb.schema.plant import Component
from kb.schema.releases import Population, Release
from kb.schema.scenarios import BASE, LossItem
from kb.schema.subsystems import Subsystem
from kb.schema.waivers import Waiver
from kb.table import SITE
from kb.update import GIVE_CREDIT

_RATED = [columns(Subsystem)[each] for each in ("undetected", "model", "channels")]


def filled_down(builder: Builder, rows: Rows) -> Iterator[Row]:
    """Each row with its leading blank cells taken from the row above, as people leave them."""
    table = rows.table
    leading = [rows.at(column) for column in dict.fromkeys(table.needs) if column in rows.index]
    everything = rows.getter(rows.index)
    site = rows.at(SITE)
    above: Row | None = None
    for row in rows.rows:
        cells = row.cells
        given = sum(map(bool, everything(cells)))
        if table.kind is Barrier and not rows.text(row, TAG):
            cells[rows.at(TAG)] = " ".join(rows.text(row, DESCRIPTION).split())
        if not given or (given == 1 and not all(cells[at] for at in leading) and cells[0]):
            rows.skip(row, "a heading, a note or a footer")
            continue
        if above and site >= 0 and not cells[site]:
            if table.sites == "must" or not cells[leading[0]]:
                cells[site] = above.cells[site]
        if above and cells[site] == above.cells[site]:
            for at in leading:
                if cells[at] and not DITTO.fullmatch(cells[at]):
                    break
                cells[at] = above.cells[at]
        if blank := [column.header for column in table.needs if not rows.text(row, column)]:
            builder.problems.append(
                f"{rows.place(row)}: {', '.join(blank)} {'are' if blank[1:] else 'is'} blank."
            )
            continue
        above = row
        yield row


def read_register(builder: Builder, rows: Rows, default_site: str, scope: str) -> None:
    table = rows.table
    assert table.kind
    _spell_cases(rows)
    if table.kind in GIVE_CREDIT and len(sites := set(map(tag_key, rows.texts(SITE) - {""}))) > 1:
        rows.along = digest(*sorted(sites))
    tests = LastTests()
    firsts: dict[str, Row] = {}
    ends: dict[str, list[object]] = defaultdict(list)
    records: list[Record] = []
    filled = list(filled_down(builder, rows))
    for row in granted(builder, rows, filled, default_site) if table.kind is Waiver else filled:
        site = rows.text(row, SITE) or (default_site if table.sites == "must" else "")
        builder.enter(rows, row, site, scope)
        name = rows.text(row, table.name) if table.name else ""
        if table.name and table.name.choices:
            if not choice(table.name, name):
                builder.problems.append(
                    f'{rows.place(row)}: "{name}" is none of: {", ".join(table.name.choices)}.'
                )
            name = choice(table.name, name) or name
        fields = rows.values(row, table.kind)
        if table.kind is Evidence:
            flag_undated(rows, row, TEST_DATE, fields)
        elif table.kind is Bypass:
            doubt_dates(rows, row, fields)
        if table.key:
            key = _whole_key(rows, row)
            if table.kind is Evidence and fields.get("result") == NO_RESULT:
                key += f"/{NO_RESULT}"  # as a work order's: it erases no real test of the same day
            id = node_id(table.kind, row.site_key, key)
            if table.kind is Bypass:
                id = _one_of_several(id, fields, ends)
        else:
            id = named_id(table.kind, row.site_key, name)
        if (first := firsts.setdefault(id, row)) is not row:
            _given_again(builder, rows, first, row, fields)
        builder.node(table.kind, id, name, row, **fields, **table.marks)
        builder.link(rows, row, id, table.links)
        if table.kind is Subsystem:
            for tag in Subsystem(id, name, site, **fields).tags:
                builder.mention(Component, tag, row)
        if table.kind is Barrier:
            tests.read(rows, row, id)
        elif table.kind is Evidence and rows.text(row, INTERVAL):
            barrier = builder.mention(Barrier, rows.text(row, TAG), row)
            builder.node(Barrier, barrier, rows.text(row, TAG), row, **rows.values(row, Barrier))
        if rows.open_columns and row.site:  # a question belongs to a site
            if table.kind in (Barrier, Evidence, Component, Subsystem):
                item = name if table.kind is Component else rows.text(row, TAG)
                whole = table.kind in (Barrier, Evidence)
                day = fields.get("day")
                records.append(Record(rows, row, item, doubting(rows, row), day, whole))
    ask_of_records(builder, records)
    tests.state(builder)


def _one_of_several(id: str, fields: dict[str, Any], ends: dict[str, list[object]]) -> str:
    """An item may be bypassed twice in a day. The end of one bypass is not that of the other."""
    if (end := fields.get("restored")) not in ends[id]:
        ends[id].append(end)
    return f"{id}/{at + 1}" if (at := ends[id].index(end)) else id


def _given_again(
    builder: Builder, rows: Rows, first: Row, row: Row, fields: dict[str, Any]
) -> None:
    """Two rows with one name are one thing, which for some kinds is seldom what was meant."""
    kind = rows.table.kind
    name = rows.text(row, rows.table.name) if rows.table.name else ""
    if kind is Subsystem and all(any(rows.text(r, c) for c in _RATED) for r in (first, row)):
        builder.problems.append(
            f'{rows.place(row)}: "{name}" is also in row {first.number}, and would count only once. '
            "If they are two subsystems, give them different names. If they vote, give them one row."
        )
    elif kind is LossItem:
        rows.notes.append(
            f'Rows {first.number} and {row.number} both give "{name}" for one scenario. '
            "It counts once: for more, give a Quantity."
        )
    elif kind in (Release, Population) and fields:  # there a blank has a meaning of its own
        for field, column in columns(kind).items():
            if not column.loose and bool(rows.text(first, column)) != bool(rows.text(row, column)):
                message = (
                    f"{rows.place(row)}: {name} is also in row {first.number}, and only one of them "
                    f"has a {column.header}. If they are two, give them different names."
                )
                fields["flaws"] = (
                    *fields.get("flaws", ()),
                    Flaw("contradiction", field, "", message),
                )


def _spell_cases(rows: Rows) -> None:
    for column, at in rows.index.items():
        if column.form is Form.CASE:
            for row in rows.rows:
                if row.cells[at]:
                    row.cells[at] = case_name(row.cells[at])


def _whole_key(rows: Rows, row: Row) -> str:
    return "/".join(_key(rows, row, column) for column in rows.table.key or ())


def _key(rows: Rows, row: Row, column: Column) -> str:
    """By value where there is one, so that two spellings of a date are one test."""
    found: dict[str, Any] = {}
    rows.read(row, column, "key", found)
    blank = BASE if column.form is Form.CASE else ""
    return tag_key(str(found.get("key", rows.text(row, column) or blank)))
