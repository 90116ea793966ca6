"""Fault trees, event trees and the direct causes of a loss of containment."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.losses import Costly
from kb.schema.management import PARAMETERS
from kb.schema.plant import ASSET, MANAGED, Asset
from kb.schema.scenarios import SCENARIO, Scenario
from kb.table import Link, Table, name_column

EVENT = name_column(
    "Event",
    "A gate or basic event. Under a barrier's or component's tag, it is their failure.",
    "gate",
    "basic event",
)
EVENT_TREE = name_column("Event tree", "Named after its initiating event.")
SEQUENCE = name_column("Sequence", "One path through the tree.")
DAMAGE_STATE = name_column(
    "Damage state", "Where it ends. Sequences that end alike are summed.", "end state"
)
GROUP = name_column("Common cause group", "Basic events that one cause can fail together.")
PARAMETER = Column(
    "Parameter",
    Form.CHOICE,
    "Of that event.",
    choices={each: () for each in (*PARAMETERS, "probability") if each != "fi"},
)
DIRECT_CAUSES = {
    "corrosion": "The wall is eaten away, from inside or under its insulation",
    "erosion": "The wall is worn away by what flows past",
    "overpressure": "Pressure inside passes the strength: inflow, blocked outlet, heat or reaction",
    "overfilling": "More liquid enters than there is room for",
    "vacuum": "Pressure inside falls below what the shell can bear",
    "high temperature": "Fire, reaction or lost cooling weakens the material",
    "low temperature": "Cold makes the material brittle",
    "vibration": "Repeated stress cracks it",
    "external load": "Impact, wind, flood, earthquake or a failed support",
    "left open": "Operation begins while the containment is open",
    "opened in service": "It is opened while it still holds the substance",
}
DIRECT_CAUSE = Column(
    "Direct cause",
    Form.CHOICE,
    "Of a loss of containment.",
    choices=dict.fromkeys(DIRECT_CAUSES, ()),
)


def _chance(header: str, help: str) -> Column:
    return Column(header, Form.NUMBER, help, keep="high", limits=(0, 1))


def _hours(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Form.HOURS, help, aliases, keep="high")


class Event(Node, frozen=True):
    """A gate if it has a logic, a house event if it has a state, and otherwise a basic event."""

    description: Annotated[
        str | None, Column("Description", Form.TEXT, "What fails.", loose=True)
    ] = None
    logic: Annotated[
        str | None,
        Column(
            "Logic",
            Form.CHOICE,
            "Of a gate.",
            ("gate type",),
            choices={
                "or": (),
                "xor": (),
                "k of n": ("at least", "atleast", "vote"),
                "and": (),
                "not": (),
            },
        ),
    ] = None
    k: Annotated[
        int | None,
        Column("K", Form.WHOLE, "How many inputs must fail, for k of n."),
    ] = None
    state: Annotated[
        bool | None,
        Column("State", Form.FLAG, "Of a house event.", keep="high"),
    ] = None
    model: Annotated[
        str | None,
        Column(
            "Unavailability",
            Form.CHOICE,
            "The model; needed only where the parameters fit two.",
            choices=dict.fromkeys(
                ("monitored", "untested", "tested", "periodic", "repairable", "human", "fixed"), ()
            ),
        ),
    ] = None
    probability: Annotated[float | None, _chance("Probability", "If it is simply given.")] = None
    rate: Annotated[
        float | None,
        Column("lambda", Form.RATE, "Failure rate.", ("failure rate", "λ"), keep="high"),
    ] = None
    test_interval: Annotated[
        float | None,
        _hours("T", "Time between tests.", "test interval"),
    ] = None
    repair_time: Annotated[
        float | None,
        _hours("Tr", "Time to repair.", "repair time", "mttr"),
    ] = None
    maintenance_rate: Annotated[
        float | None, Column("fm", Form.RATE, "Frequency of maintenance.", keep="high")
    ] = None
    maintenance_time: Annotated[float | None, _hours("Tm", "Duration of maintenance.")] = None
    exposure_time: Annotated[
        float | None, _hours("Tp", "Exposure or mission time.", "mission time")
    ] = None
    qm1: Annotated[float | None, _chance("Qm1", "Of an error in a test or repair.")] = None
    qm2: Annotated[float | None, _chance("Qm2", "That this error is not found; 1 if blank.")] = None
    qo1: Annotated[float | None, _chance("Qo1", "Of an operator's error.")] = None
    qo2: Annotated[
        float | None, _chance("Qo2", "That this error is not recovered; 1 if blank.")
    ] = None
    error_factor: Annotated[
        float | None,
        Column(
            "Error factor",
            Form.NUMBER,
            "Lognormal: 95th percentile over median.",
            keep="high",
            limits=(1, 1e4),
        ),
    ] = None
    deviation: Annotated[
        float | None, _chance("Standard deviation", "If it is normal instead.")
    ] = None
    test_offset: Annotated[
        float | None,
        Column(
            "Test offset",
            Form.HOURS,
            "How long after the others it is tested, where tests are staggered.",
            ("stagger", "test stagger", "staggered by", "first test"),
            limits=(0, 1e15),
        ),
    ] = None


class Bounds(Node, frozen=True):
    """One parameter of a basic event under the best and the worst management."""

    best: Annotated[
        float | None,
        Column(
            "Best",
            Form.NUMBER,
            "Times in hours, and rates per hour.",
            keep="high",
            limits=(1e-300, 1e15),
        ),
    ] = None
    worst: Annotated[
        float | None, Column("Worst", Form.NUMBER, "Likewise.", keep="high", limits=(1e-300, 1e15))
    ] = None


class CommonCause(Node, frozen=True):
    """A common cause group."""

    method: Annotated[
        str | None,
        Column(
            "Method",
            Form.CHOICE,
            "Beta if blank.",
            choices={"beta": ("beta factor",), "mgl": ("multiple greek letter",)},
        ),
    ] = None
    factors: Annotated[
        str | None, Column("Factors", Form.TEXT, "Beta; or beta, gamma and so on, with ; between.")
    ] = None


class EventTree(Node, frozen=True):
    """An initiating event, with the sequences that can follow it."""

    frequency: Annotated[
        float | None,
        Column("fi", Form.FREQUENCY, "Of the initiating event.", ("frequency",), keep="high"),
    ] = None
    best: Annotated[
        float | None, Column("Best fi", Form.FREQUENCY, "Under the best management.", keep="high")
    ] = None
    worst: Annotated[
        float | None, Column("Worst fi", Form.FREQUENCY, "Under the worst.", keep="high")
    ] = None


class Sequence(Node, frozen=True):
    """One path through an event tree."""

    factor: Annotated[
        float | None, _chance("Branch probability", "Of any branches that have no tree.")
    ] = None
    path: Annotated[
        str | None, Column("Path", Form.TEXT, "Its branches in words, with ; between.", loose=True)
    ] = None


class DamageState(Costly, frozen=True):
    """A plant damage state."""


class CauseReview(Node, frozen=True):
    """A record that an asset has considered one direct cause. Its name is the cause."""

    reason: Annotated[
        str | None,
        Column("Finding", Form.TEXT, "What covers it, or why it cannot happen.", loose=True),
    ] = None


class Input(Edge, frozen=True):
    """From a gate to one of its inputs."""


class Models(Edge, frozen=True):
    """From an event to the barrier or component of the same tag."""


class Limits(Edge, frozen=True):
    """From bounds to their event."""


class MemberOf(Edge, frozen=True):
    """From a basic event to its common cause group."""


class Follows(Edge, frozen=True):
    """From a sequence to its event tree."""


class Fails(Edge, frozen=True):
    """From a sequence to an event that occurs on it."""


class Works(Edge, frozen=True):
    """From a sequence to an event that does not."""


class Reaches(Edge, frozen=True):
    """From a sequence to its damage state, or to the event tree that goes on from it."""


class Reviews(Edge, frozen=True):
    """From a cause review to its asset, and to a scenario that covers the cause."""


def _events(header: str, help: str, edge: type[Edge], *, inward: bool = False) -> Link:
    return Link(
        name_column(header, f"{help}, with ; between."), edge, Event, many=True, inward=inward
    )


EVENTS = Table(
    title="Fault trees",
    help="One row for each gate, basic event and house event.",
    kind=Event,
    name=EVENT,
    needs=(EVENT,),
    links=(_events("Inputs", "Of a gate", Input), MANAGED),
)
BOUNDS = Table(
    title="Bounds",
    help="Optional: a parameter's own best and worst values, in place of the policy's spread.",
    kind=Bounds,
    name=PARAMETER,
    key=(EVENT, PARAMETER),
    needs=(EVENT, PARAMETER),
    links=(Link(EVENT, Limits, Event),),
)
GROUPS = Table(
    title="Common causes",
    help="Each member's own figure is its total, of which the group takes its share.",
    kind=CommonCause,
    name=GROUP,
    needs=(GROUP,),
    links=(_events("Members", "Basic events", MemberOf, inward=True),),
)
EVENT_TREES = Table(
    title="Event trees",
    help="One row for each initiating event.",
    kind=EventTree,
    name=EVENT_TREE,
    needs=(EVENT_TREE,),
    links=(MANAGED,),
)
SEQUENCES = Table(
    title="Sequences",
    help="One row for each path. A tree's paths must cover everything, and must not overlap.",
    kind=Sequence,
    name=SEQUENCE,
    key=(EVENT_TREE, SEQUENCE),
    needs=(EVENT_TREE, SEQUENCE),
    links=(
        Link(EVENT_TREE, Follows, EventTree),
        _events("Fails", "The events that occur", Fails),
        _events("Works", "The events that do not", Works),
        Link(DAMAGE_STATE, Reaches, DamageState),
        Link(name_column("Then", "An event tree that goes on from here."), Reaches, EventTree),
    ),
)
CAUSE_REVIEWS = Table(
    title="Direct causes",
    help="Which direct causes of a loss of containment each asset has considered.",
    kind=CauseReview,
    name=DIRECT_CAUSE,
    key=(ASSET, DIRECT_CAUSE),
    needs=(ASSET, DIRECT_CAUSE),
    links=(Link(ASSET, Reviews, Asset), Link(SCENARIO, Reviews, Scenario, many=True)),
)
DAMAGE_STATES = Table(
    title="Damage states",
    help="What each costs, for value at risk. Give a harmless one a Loss of 0.",
    kind=DamageState,
    name=DAMAGE_STATE,
    needs=(DAMAGE_STATE,),
)
