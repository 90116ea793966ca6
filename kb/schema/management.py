"""Management systems and their audits."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.table import Table, name_column

DELIVERY_SYSTEMS = {
    "availability": ("availability of personnel", "manpower"),
    "commitment": ("motivation", "commitment and motivation"),
    "communication": ("communications", "communication and coordination", "coordination"),
    "competence": ("competency",),
    "conflict resolution": ("conflict", "conflicts"),
    "interface": ("interfaces", "ergonomics"),
    "procedures": ("procedure", "procedures and plans", "plans and procedures"),
    "spares": ("spares and tools", "spares tools", "spare parts"),
}

# The technical parameters through which management acts.
PARAMETERS = ("Qo1", "Qo2", "Qm1", "Qm2", "fi", "lambda", "T", "fm", "Tr", "Tm")

SYSTEM = name_column(
    "Management system",
    "The team or contractor that looks after it. Several may, as in: Operations (Qo1); Workshop.",
    "managed by",
)
DELIVERY = Column(
    "Delivery system",
    Form.CHOICE,
    "What management delivers. With a Box, all means each of them.",
    choices=DELIVERY_SYSTEMS,
)


class ManagementSystem(Node, frozen=True):
    """A team or contractor whose quality all its barriers share. Company-wide."""


class DeliverySystem(Node, frozen=True):
    """One of the eight things that a management system delivers."""


class Audit(Node, frozen=True):
    """One auditor's visit to one management system."""

    day: Annotated[
        date | None, Column("Date", Form.DATE, "When the audit was made.", ("audit date",))
    ] = None
    auditor: Annotated[
        str | None, Column("Auditor", Form.TEXT, "Who scored.", ("assessor",), loose=True)
    ] = None


class AuditScore(Node, frozen=True):
    """One auditor's score for one delivery system."""

    box: Annotated[
        int | None,
        Column("Box", Form.WHOLE, "The box of the loop, if it is not the whole delivery system."),
    ] = None
    score: Annotated[
        float | None,
        Column("Score", Form.NUMBER, "From 0 (worst) to 10 (best).", ("rating",), limits=(0, 10)),
    ] = None


class ManagedBy(Edge, frozen=True):
    """From a barrier, threat or component to its management system."""

    parameters: Annotated[
        str | None, Column("Parameters", Form.TEXT, "Those that it manages; all others if blank.")
    ] = None


class Has(Edge, frozen=True):
    """From a management system to one of its delivery systems."""


class Audits(Edge, frozen=True):
    """From an audit to the management system that it visited."""


class Records(Edge, frozen=True):
    """From an audit to one of its scores."""


class Rates(Edge, frozen=True):
    """From a score to its delivery system."""


AUDITS = Table(
    title="Audits",
    help="One row for each score that an auditor gave.",
    needs=(SYSTEM, DELIVERY),
    sites="cannot",
    more=(SYSTEM, Audit, DELIVERY, AuditScore),
)
