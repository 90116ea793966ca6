"""Waivers: a named person's decision that one rule does not apply to one claim, for a time."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.barriers import TAG, Barrier
from kb.schema.bypasses import APPROVER
from kb.schema.questions import COVERED
from kb.schema.scenarios import SCENARIO, Scenario
from kb.table import Link, Table, name_column

RULE = name_column("Rule", "The code or name of the rule that is waived.")


class Waiver(Node, frozen=True):
    """It keeps a claim's credit against one rule, and stays visible. Its name is the rule."""

    reason: Annotated[str | None, Column("Reason", Form.TEXT, "Why the rule is wrong here.")] = None
    owner: Annotated[str | None, Column("Owner", Form.TEXT, "Who answers for it.")] = None
    expiry: Annotated[
        date | None, Column("Expiry", Form.DATE, "Its last valid day.", ("expires", "expiry date"))
    ] = None
    approver: Annotated[str | None, APPROVER] = None
    granted: Annotated[
        date | None,
        Column(
            "Granted",
            Form.DATE,
            "When it was written. It covers nothing later.",
            ("granted on", "valid from", "effective from"),
        ),
    ] = None
    asked_by: Annotated[
        str | None,
        Column(
            "Asked by",
            Form.TEXT,
            "If this is given, it holds only once another person approves.",
            ("requested by",),
        ),
    ] = None
    covered: Annotated[str | None, COVERED] = None


class Waives(Edge, frozen=True):
    """From a waiver to the scenario and to the barrier of its claim."""


WAIVERS = Table(
    title="Waivers",
    help="A waiver counts only with a reason, an owner and an expiry that has not passed.",
    kind=Waiver,
    name=RULE,
    key=(SCENARIO, TAG, RULE),
    needs=(SCENARIO, TAG, RULE),
    links=(Link(SCENARIO, Waives, Scenario), Link(TAG, Waives, Barrier)),
)
