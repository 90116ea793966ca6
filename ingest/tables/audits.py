"""Reads audit scores."""

from ingest.rows import Rows
from ingest.tables.builder import Builder
from ingest.tables.registers import filled_down
from ingest.values.cells import value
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


def read_audits(builder: Builder, rows: Rows) -> None:
    _fill_visits(rows)
    for row in filled_down(builder, rows):
        name = rows.text(row, SYSTEM)
        part = f"#{tag_key(name)}"
        builder.enter(rows, row, "", part)
        text = rows.text(row, DELIVERY)
        try:
            delivered = value(DELIVERY, text, rows.style) or text
        except Unreadable as why:
            builder.problems.append(f'{rows.place(row)}: "{text}" is no delivery system: {why}.')
            continue
        system = builder.mention(ManagementSystem, name, row)
        visit = rows.values(row, Audit)
        when = str(visit.get("day") or rows.text(row, DAY))
        key = f"{tag_key(when)}/{tag_key(rows.text(row, AUDITOR))}"
        audit = builder.node(Audit, node_id(Audit, part, key), "", row, **visit)
        delivery = node_id(DeliverySystem, part, delivered)
        builder.node(DeliverySystem, delivery, delivered, row)
        score = node_id(AuditScore, part, f"{key}/{delivered}")
        builder.node(AuditScore, score, "", row, **rows.values(row, AuditScore))
        builder.add(Has(system, delivery, origins=row.origins))
        builder.add(Audits(audit, system, origins=row.origins))
        builder.add(Records(audit, score, origins=row.origins))
        builder.add(Rates(score, delivery, origins=row.origins))


def _fill_visits(rows: Rows) -> None:
    """A row that names no system goes on with the audit above it."""
    for above, row in zip(rows.rows, rows.rows[1:], strict=False):
        if not rows.text(row, SYSTEM) and rows.text(row, DELIVERY):
            for column in (DAY, AUDITOR):
                if column in rows.index and not rows.text(row, column):
                    row.cells[rows.at(column)] = rows.text(above, column)
