"""Reads audit scores."""

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.registers import filled_down
from ingest.values.cells import value, with_unit
from ingest.values.numbers import Unreadable
from kb.model import columns
from kb.names import node_id, tag_key
from kb.schema.management import (
    DELIVERY,
    SYSTEM,
    Audit,
    Audits,
    AuditScore,
    DeliverySystem,
    Has,
    ManagementSystem,
    Rates,
    Records,
)

DAY, AUDITOR = columns(Audit)["day"], columns(Audit)["auditor"]
SCORE, BOX = columns(AuditScore)["score"], columns(AuditScore)["box"]


def read_audits(builder: Builder, rows: Rows) -> None:
    _fill_visits(rows)
    for row in filled_down(builder, rows):
        text = rows.text(row, DELIVERY)
        if not rows.text(row, SCORE):
            rows.skip(row, "no score")
            continue
        if rows.text(row, AUDITOR).lower() in ("target", "benchmark", "maximum", "previous audit"):
            rows.skip(row, "a target, and nobody's score")
            continue
        try:
            every = text.lower() == "all" and rows.text(row, BOX)
            deliveries = DELIVERY.choices if every else [value(DELIVERY, text, rows.style) or ""]
        except Unreadable as why:
            builder.problems.append(f'{rows.place(row)}: "{text}" is no delivery system: {why}.')
            continue
        try:
            with_unit(SCORE, rows.text(row, SCORE), rows.units.get(SCORE, ""))
        except Unreadable as why:  # left unknown, a poor audit's scores would all count as average
            builder.problems.append(f"{rows.place(row)}: {why}.")
            return
        for delivered in filter(None, deliveries):
            _score(builder, rows, row, delivered)


def _score(builder: Builder, rows: Rows, row: Row, delivered: str) -> None:
    name = rows.text(row, SYSTEM)
    site_key = f"#{tag_key(name)}"
    builder.enter(rows, row, "", site_key)
    system = builder.mention(ManagementSystem, name, row)
    visit, mark = rows.values(row, Audit), rows.values(row, AuditScore)
    when = str(visit.get("day") or rows.text(row, DAY))
    key = f"{tag_key(when)}/{tag_key(rows.text(row, AUDITOR))}"
    audit = builder.node(Audit, node_id(Audit, site_key, key), "", row, **visit)
    delivery = builder.node(
        DeliverySystem, node_id(DeliverySystem, site_key, delivered), delivered, row
    )
    box = tag_key(str(mark.get("box", rows.text(row, BOX))))
    score = node_id(
        AuditScore, site_key, f"{key}/{delivered}/{box}" if box else f"{key}/{delivered}"
    )
    builder.node(AuditScore, score, "", row, **mark)
    builder.add(Has(system, delivery, origins=row.origins))
    builder.add(Audits(audit, system, origins=row.origins))
    builder.add(Records(audit, score, origins=row.origins))
    builder.add(Rates(score, delivery, origins=row.origins))


def _fill_visits(rows: Rows) -> None:
    """A row with no date and no other system goes on with the audit above it."""
    for above, row in zip(rows.rows, rows.rows[1:], strict=False):
        same = rows.text(row, SYSTEM) in ("", rows.text(above, SYSTEM))
        if same and not rows.text(row, DAY) and rows.text(row, DELIVERY):
            for column in (DAY, AUDITOR):
                if column in rows.index and not rows.text(row, column):
                    row.cells[rows.at(column)] = rows.text(above, column)
