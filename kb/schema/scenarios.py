"""The bowtie, and the LOPA scenarios that run through it."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node, columns
from kb.names import tag_key
from kb.schema.losses import Costly, amount
from kb.table import name_column

BASE = "base"
DEFAULT = "default"
VERIFICATION = "verification"

HAZARD = name_column("Hazard", "What can do harm.", "hazard description")
TOP_EVENT = name_column(
    "Top event",
    "The moment at which control is lost.",
    *("deviation", "undesired event", "unwanted event", "hazardous event", "critical event"),
)
SCENARIO = name_column(
    "Scenario",
    "An id that is unique within the site.",
    *(
        "scenario id",
        "scenario no",
        "scenario number",
        "scenario ref",
        "lopa id",
        "lopa no",
        "hazop case id",
        "hazop case",
    ),
)
CAUSE = name_column(
    "Cause",
    "The initiating event, or threat.",
    *("causes", "threat", "threats", "initiating event", "initiating cause", "possible causes"),
    *("cause description", "initiating event description", "potential causes", "possible cause"),
)
CONSEQUENCE = name_column(
    "Consequence",
    "The harm that follows.",
    *("consequences", "effect", "effects", "impact event", "consequence description"),
    *("impact event description", "potential consequences", "possible consequences"),
)
CASE = Column(
    "Case", Form.CASE, "base if blank; default, verification, or a proposal's name.", loose=True
)
RECOMMENDATION = name_column(
    "Recommendation",
    "Kept as an action.",
    "recommendations",
    "actions",
    "action required",
    "actions required",
)
CONDITION = name_column("Condition", "What must also be true for the harm to follow.")
Basis = Annotated[
    str | None,
    Column("Basis", Form.TEXT, "Where the figure comes from.", ("justification",), loose=True),
]
Entry = Annotated[
    str | None, Column("Library entry", Form.TEXT, "Gives the figure, if that is blank.")
]
Position = Annotated[
    int | None,
    Column("Position", Form.WHOLE, "Its place in the order; row order if blank.", loose=True),
]


class Hazard(Node, frozen=True):
    """Something that can do harm."""


class TopEvent(Node, frozen=True):
    """The knot of a bowtie: control of the hazard is lost."""


class Threat(Node, frozen=True):
    """A cause of the top event."""

    type: Annotated[
        str | None,
        Column(
            "Cause type",
            Form.CHOICE,
            "Inferred from the text if blank.",
            ("threat type", "initiating event type", "ie type"),
            choices={
                "bpcs": ("bpcs failure", "control loop", "dcs", "control", "instrument"),
                "human": ("human error", "operator error", "operator"),
                "equipment": ("equipment failure", "mechanical", "mechanical failure", "hardware"),
                "external": ("external event",),
            },
        ),
    ] = None
    per_task: Annotated[
        bool | None,
        Column("Per task", Form.FLAG, "No if a human error is not tied to a task.", keep="high"),
    ] = None


class Consequence(Costly, frozen=True):
    """The harm that follows a top event."""

    severity: Annotated[
        str | None,
        Column(
            "Severity",
            Form.TEXT,
            "A class of the policy: C1 (worst) to C5 by default.",
            ("severity level", "severity class", "severity category", "consequence severity"),
            keep="both",
        ),
    ] = None


class Scenario(Node, frozen=True):
    """One cause and one consequence, with the layers claimed between them."""

    target_frequency: Annotated[
        float | None,
        Column(
            "Target frequency",
            Form.FREQUENCY,
            "The tolerable frequency; the severity class's if blank.",
            (
                *("tmel", "target", "tolerable frequency", "tolerable risk", "risk target"),
                *("target mitigated event likelihood", "tolerable event frequency"),
            ),
        ),
    ] = None
    process_safety_time: Annotated[
        float | None,
        Column("Process safety time", Form.MINUTES, "From cause to top event.", ("pst",)),
    ] = None
    template: Annotated[
        str | None,
        Column("Template", Form.TEXT, "The template that its default case was copied from."),
    ] = None


class Condition(Node, frozen=True):
    """An enabling condition or a conditional modifier."""


class Case(Node, frozen=True):
    """A variant of a site's scenarios. It holds only what differs from its parent."""

    description: Annotated[
        str | None, Column("Case description", Form.TEXT, "What the case is for.", loose=True)
    ] = None
    due: Annotated[date | None, Column("Due", Form.DATE, "Of a verification.")] = None


class LossItem(Node, frozen=True):
    """One part of a scenario's loss, such as repairs, days of downtime or injuries."""

    quantity: Annotated[float | None, amount("Quantity", "Such as days; 1 if blank.")] = None
    unit_cost: Annotated[float | None, amount("Unit cost", "Of each.")] = None


class AddsTo(Edge, frozen=True):
    """From a loss item to its scenario."""


class At(Edge, frozen=True):
    """From a hazard to its asset."""


class Releases(Edge, frozen=True):
    """From a top event to its hazard."""


class LeadsTo(Edge, frozen=True):
    """From a threat to its top event, and from there to a consequence."""


class EndsIn(Edge, frozen=True):
    """From a scenario to its consequence."""


class BasedOn(Edge, frozen=True):
    """From a case to its parent."""


def is_verification(case: str) -> bool:
    return case.lower().startswith(VERIFICATION)


def is_proposal(case: str) -> bool:
    return case not in (BASE, DEFAULT) and not is_verification(case)


class InCase(Edge, frozen=True):
    case: Annotated[str, CASE] = BASE

    @property
    def qualifier(self) -> str:
        return tag_key(self.case)


class StartsWith(InCase, frozen=True):
    """From a scenario to its threat."""

    frequency: Annotated[
        float | None,
        Column(
            "Cause frequency",
            Form.FREQUENCY,
            "How often the cause occurs.",
            (
                *("ief", "initiating event frequency", "ie frequency", "ie freq"),
                *("initiating frequency", "initiation likelihood", "threat frequency"),
                *("initiating cause frequency", "initiating likelihood", "cause freq"),
                *("frequency", "freq"),
            ),
            keep="high",
        ),
    ] = None
    basis: Annotated[
        str | None, Column("Cause basis", Form.TEXT, "Where the frequency comes from.", loose=True)
    ] = None
    entry: Annotated[
        str | None,
        Column("Cause library entry", Form.TEXT, "Gives the frequency, if that is blank."),
    ] = None
    items: Annotated[
        float | None,
        Column(
            "Number of items",
            Form.NUMBER,
            "Tanks, say. It multiplies Times a year or a library entry. 1 if blank.",
            keep="high",
            limits=(1e-9, 1e9),
        ),
    ] = None
    times: Annotated[
        float | None,
        Column(
            "Times a year",
            Form.FREQUENCY,
            "That the task is done on each. The frequency is their product.",
            keep="high",
        ),
    ] = None
    per_time: Annotated[
        float | None,
        Column("Error per task", Form.PROBABILITY, "A further factor; 1 if blank.", keep="high"),
    ] = None
    stated: Annotated[
        float | None,
        Column(
            "Stated frequency",
            Form.FREQUENCY,
            "The worksheet's own result. It is only compared with ours.",
            (
                "mel",
                "mitigated frequency",
                "mitigated event likelihood",
                "mitigated event frequency",
                "mitigated likelihood",
                "frequency mitigated",
                "residual frequency",
                "mitigated",
            ),
            loose=True,
        ),
    ] = None
    multiplier: Annotated[
        float | None,
        Column(
            "Multiplier",
            Form.FREQUENCY,
            "Operations a year, say, where the frequency is that of one. 1 if blank.",
            keep="high",
            limits=(1e-9, 1e9),
        ),
    ] = None


FREQUENCY, MULTIPLIER = columns(StartsWith)["frequency"], columns(StartsWith)["multiplier"]
SEVERITY, TARGET = columns(Consequence)["severity"], columns(Scenario)["target_frequency"]


class Claims(InCase, frozen=True):
    """From a scenario to a barrier for which it asks credit."""

    pfd: Annotated[
        float | None,
        Column(
            "PFD",
            Form.PFD,
            "The probability of failure on demand that is claimed.",
            (
                "ipl pfd",
                "pfdavg",
                "pfd avg",
                "probability of failure on demand",
                "barrier pfd",
                "ipl rrf",
                "ipl credit",
                "ipl credits",
                "rrf",
                "risk reduction factor",
                "credit",
                "credits",
            ),
            keep="high",
        ),
    ] = None
    ipl: Annotated[
        bool | None,
        Column(
            "Is IPL",
            Form.FLAG,
            "No for a safeguard that claims no credit.",
            ("credited", "credit taken", "valid ipl", "qualifies as ipl"),
        ),
    ] = None
    status: Annotated[
        str | None,
        Column(
            "Status",
            Form.CHOICE,
            "Existing if blank. Removed takes an inherited layer out of a case.",
            ("barrier status", "ipl status", "existing proposed", "existing new"),
            choices={
                "removed": (),
                "proposed": (
                    "planned",
                    "recommended",
                    "new",
                    "future",
                    "intended",
                    "not installed",
                    "p",
                ),
                "existing": ("e", "installed", "in place", "in service", "active", "implemented"),
            },
        ),
    ] = None
    side: Annotated[
        str | None,
        Column(
            "Side",
            Form.CHOICE,
            "Before or after the top event; by its type if blank.",
            choices={
                "prevention": ("preventive", "preventative", "left"),
                "mitigation": ("mitigative", "mitigating", "recovery", "right"),
            },
            loose=True,
        ),
    ] = None
    position: Position = None
    basis: Basis = None
    entry: Entry = None
    features: Annotated[
        str | None,
        Column(
            "Features", Form.TEXT, "Of a composite layer, from the Points table, with ; between."
        ),
    ] = None

    @property
    def rated(self) -> bool:
        """It has a PFD, or what gives one."""
        return bool(self.pfd or self.entry or self.features)


class Assumes(InCase, frozen=True):
    """From a scenario to a condition."""

    role: Annotated[
        str | None,
        Column(
            "Role",
            Form.CHOICE,
            "Enabling (before the layers) or modifier (after them); modifier if blank.",
            ("condition type", "kind", "type"),
            choices={
                "enabling": ("enabling condition", "enabling event", "enabler"),
                "modifier": ("conditional modifier",),
            },
        ),
    ] = None
    probability: Annotated[
        float | None, Column("Probability", Form.PROBABILITY, "That it is true.", keep="high")
    ] = None
    position: Position = None
    basis: Basis = None
    entry: Entry = None
