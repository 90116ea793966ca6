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


ENDED_RULE = name_column("Revoked rule", "The code or name of the rule that is waived no longer.")
_EXPIRY = Column("Its expiry", Form.DATE, "Of the waiver that ends; any if blank.")
_GRANTED = Column("Its grant", Form.DATE, "The day on which that waiver was granted.")


class Revocation(Node, frozen=True):
    """The end of a waiver that another row may still give. Its name is the rule. It has no edges,
    since a register keeps the waivers of claims that are long gone."""

    scenario: Annotated[str | None, SCENARIO] = None
    barrier: Annotated[str | None, TAG] = None
    expiry: Annotated[date | None, _EXPIRY] = None
    granted: Annotated[date | None, _GRANTED] = None

    def is_of(self, waiver: Waiver) -> bool:
        """Of one for the same claim and rule. The dates tell it from an earlier or a later one."""
        if self.granted and waiver.granted and not self.expiry:
            return waiver.granted <= self.granted
        same_day = bool(self.granted) and self.granted == waiver.granted
        return same_day or self.expiry in (None, waiver.expiry)


REVOCATIONS = Table(
    title="Revocations",
    help="Ends a waiver, whichever file gives it. So does a Waivers row with the status revoked.",
    kind=Revocation,
    name=ENDED_RULE,
    key=(SCENARIO, TAG, ENDED_RULE, _EXPIRY, _GRANTED),
    needs=(SCENARIO, TAG, ENDED_RULE),
)
WAIVERS = Table(
    title="Waivers",
    help="A waiver counts only with a reason, an owner and an expiry that has not passed.",
    kind=Waiver,
    name=RULE,
    key=(SCENARIO, TAG, RULE),
    needs=(SCENARIO, TAG, RULE),
    links=(Link(SCENARIO, Waives, Scenario), Link(TAG, Waives, Barrier)),
)
