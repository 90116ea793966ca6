"""Verdicts and figures as nodes and links. They are worked out from the facts, and are in no history."""

from typing import Any

from msgspec import Struct

from kb.schema.management import DELIVERY_SYSTEMS

ANSWER = "BarrierGraphAnswer"  # the label that they all have
ANSWER_LABELS = ("Risk", "Finding", "State")
ANSWER_LINKS = ("ASSESSED_AS", "CREDITS", "ABOUT", "IN_STATE", "RELIES_ON")
OF_A_RISK = (
    *("claimed_frequency", "credited_frequency", "adjusted_frequency", "target_frequency"),
    *(
        "meets_target",
        "meets_target_adjusted",
        "gap",
        "band",
        "severity",
        "expected_loss",
        "waived",
    ),
)
OF_A_CREDIT = ("verdict", "claimed_pfd", "credited_pfd", "rules", "reason", "waived")
OF_A_FINDING = (
    *("rule", "code", "severity", "site", "scenario", "barrier", "message", "remedy"),
    *("waiver", "source"),
)
ANSWER_PROPERTIES = (
    *("revision", "policy", "case", "as_of", "standing", *OF_A_RISK, *OF_A_CREDIT, *OF_A_FINDING),
    *("status", "barrier_type", "last_tested", "due", "days_left", "score", "audited", "stale"),
    *(each.replace(" ", "_") for each in DELIVERY_SYSTEMS),
)


class AnswerNode(Struct, frozen=True, array_like=True, gc=False):
    label: str
    id: str
    properties: dict[str, Any]


class AnswerLink(Struct, frozen=True, array_like=True, gc=False):
    type: str
    source: str
    target: str
    properties: dict[str, Any]


class Answers(Struct, frozen=True):
    """Of one site, by its key; or of the company, which has all that belongs to no busy site.
    `uses` has the keys of the management systems that they rest on."""

    part: str
    uses: list[str]
    nodes: list[AnswerNode]
    links: list[AnswerLink]
