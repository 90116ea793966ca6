"""Barriers and components that are taken out of service for a time."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.table import Table, name_column

BYPASSED = name_column(
    "Bypassed",
    "The tag of a barrier or of any component.",
    *("bypassed item", "bypassed tag", "tag bypassed", "overridden", "inhibited", "defeated"),
)
FROM = Column(
    "From", Form.DATE, "Its first day.", ("start", "start date", "bypassed on", "applied")
)
APPROVER = Column(
    "Approved by",
    Form.TEXT,
    "A second person, who agreed to it.",
    ("approver", "authorised by", "authorized by"),
)


class Bypass(Node, frozen=True):
    """It stays in force until it is marked as restored. Its name is what is bypassed."""

    start: Annotated[date | None, FROM] = None
    until: Annotated[
        date | None, Column("Until", Form.DATE, "The last day agreed.", ("to", "end", "expiry"))
    ] = None
    reason: Annotated[str | None, Column("Reason", Form.TEXT, "Why.", loose=True)] = None
    approver: Annotated[str | None, APPROVER] = None
    measure: Annotated[
        str | None,
        Column(
            "Compensating measure",
            Form.TEXT,
            "What is done meanwhile. It earns no credit.",
            ("compensating measures", "mitigation", "compensation"),
            loose=True,
        ),
    ] = None
    restored: Annotated[
        date | None,
        Column(
            "Restored",
            Form.DATE,
            "The day on which it was back in service.",
            ("restored on", "date restored", "reinstated", "removed on", "returned to service"),
            keep="high",
        ),
    ] = None

    def in_force(self, day: date) -> bool:
        """One whose first day is not known may have begun, and a restoration before it is a slip."""
        over = self.restored and (self.start or self.restored) <= self.restored <= day
        return (self.start or day) <= day and not over


class TakesOut(Edge, frozen=True):
    """From a bypass to the barrier, component or event of its name."""


BYPASSES = Table(
    title="Bypasses",
    help="While a bypass is in force, the layers that it takes out earn nothing.",
    kind=Bypass,
    name=BYPASSED,
    key=(BYPASSED, FROM),
    needs=(BYPASSED,),
)
