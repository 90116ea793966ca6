"""Barriers, their test records and what degrades them."""

from datetime import date
from typing import Annotated

from msgspec.structs import replace

from kb.model import Column, Edge, Form, Node, columns
from kb.schema.losses import amount
from kb.schema.plant import MANAGED, Component, DependsOn
from kb.table import Link, Table, name_column

BARRIER_TYPES = {
    "training": ("competence",),
    "signage": ("sign", "signs"),
    "maintenance": ("preventive maintenance",),
    "inspection": (),
    "emergency response": ("emergency plan", "evacuation"),
    "alarm": ("bpcs alarm", "operator response", "alarm response", "alarm and operator", "alarms"),
    "bpcs": ("dcs", "control loop", "process control", "basic process control system", "control"),
    "independent alarm": (),
    "check valve": ("non return valve", "nrv"),
    "fire suppression": ("deluge", "sprinkler", "sprinklers"),
    "ppe": ("personal protective equipment",),
    "procedure": ("procedural", "administrative", "administrative control", "sop"),
    "relief": ("relief valve", "psv", "prv", "pressure relief", "rupture disc", "rupture disk"),
    "dike": ("bund", "dyke", "berm", "secondary containment"),
    "composite": (),
    "passive": ("passive barrier",),
    "sif": ("sis", "safety instrumented function", "safety instrumented system", "esd"),
    "other": (),
}
NOT_DONE = "not done"
NO_RESULT = "no result"  # as of a work order that was closed, which is no passed test

TAG = name_column(
    "Barrier tag",
    "The barrier's tag, the same in every scenario that it guards.",
    *("ipl tag", "tag", "safeguard tag", "barrier id", "ipl id", "control id", "tag number"),
)
FACTOR = name_column("Degradation factor", "What weakens the barrier.", "escalation factor")
LAST_TESTED = Column(
    "Last tested",
    Form.DATE,
    "The date of the last proof test, drill or check.",
    ("last test", "last test date", "last proof test", "date last tested", "last verified"),
)


def _declared(word: str, help: str) -> Column:
    return Column(word, Form.FLAG, f"No if {help}.", (f"ipl {word}", f"is {word}"))


class Barrier(Node, frozen=True):
    """A safeguard. It is an IPL in a scenario only if the rules credit it there."""

    description: Annotated[
        str | None,
        Column(
            "Barrier",
            Form.TEXT,
            "What it is and does.",
            (
                "ipl",
                "ipl description",
                "barrier description",
                "protection layer",
                "layer",
                "ipls",
                "independent protection layer",
                "independent protection layers",
                "barriers",
                "barrier name",
                "ipl name",
                "safeguard",
                "safeguards",
                "safeguard description",
                "existing safeguards",
                "protective systems",
                "safeguard protection",
                "critical control",
                "critical controls",
                "control name",
                "existing controls",
                "existing barriers",
            ),
            loose=True,
        ),
    ] = None
    type: Annotated[
        str | None,
        Column(
            "Barrier type",
            Form.CHOICE,
            "It sets the best PFD that can be credited. Inferred from tag and text if blank.",
            ("ipl type", "safeguard type", "layer type", "control type"),
            choices=BARRIER_TYPES,
        ),
    ] = None
    sil: Annotated[
        int | None,
        Column("SIL", Form.SIL, "The SIL of a SIF.", ("sil rating",), limits=(0, 4)),
    ] = None
    test_interval: Annotated[
        float | None,
        Column(
            "Test interval",
            Form.DAYS,
            "With its unit, as in 12 months.",
            ("proof test interval", "test frequency", "verification frequency"),
        ),
    ] = None
    response_time: Annotated[
        float | None,
        Column("Response time", Form.MINUTES, "How long it takes to act, as in 30 s.", keep="high"),
    ] = None
    effective: Annotated[bool | None, _declared("Effective", "it may not do the job")] = None
    independent: Annotated[bool | None, _declared("Independent", "it is known not to be")] = None
    auditable: Annotated[bool | None, _declared("Auditable", "it cannot be verified")] = None
    availability: Annotated[
        str | None,
        Column(
            "Availability",
            Form.CHOICE,
            "Out of service, it earns no credit anywhere.",
            choices={
                "out of service": (
                    "bypassed",
                    "impaired",
                    "failed",
                    "inhibited",
                    "removed",
                    "proposed",
                    "planned",
                ),
                "in service": (
                    "active",
                    "in place",
                    "installed",
                    "existing",
                    "operational",
                    "ok",
                    "effective",
                ),
            },
        ),
    ] = None
    field_response: Annotated[
        bool | None,
        Column("Field response", Form.FLAG, "No if nobody goes to the spot.", keep="high"),
    ] = None
    rated_pfd: Annotated[
        float | None,
        Column(
            "Rated PFD",
            Form.PFD,
            "What its own design supports. It earns no credit by itself.",
            keep="high",
        ),
    ] = None
    best_pfd: Annotated[
        float | None,
        Column(
            "Best PFD",
            Form.PROBABILITY,
            "Under the best management; by the policy if blank.",
            keep="high",
        ),
    ] = None
    worst_pfd: Annotated[
        float | None,
        Column("Worst PFD", Form.PROBABILITY, "Under the worst management.", keep="high"),
    ] = None
    most_points: Annotated[
        float | None,
        Column("Most points", Form.NUMBER, "The cap of a composite layer.", limits=(0, 6)),
    ] = None
    failures: Annotated[
        int | None,
        Column("Failures", Form.WHOLE, "In the site's records.", keep="high", limits=(0, 1e9)),
    ] = None
    demands: Annotated[
        int | None, Column("Demands", Form.WHOLE, "In those records.", limits=(0, 1e9))
    ] = None
    trip_cost: Annotated[float | None, amount("Trip cost", "Of one trip, real or spurious.")] = None
    spurious_trips: Annotated[
        float | None,
        Column("Spurious trips", Form.FREQUENCY, "How often it acts with no demand.", keep="high"),
    ] = None
    owner: Annotated[
        str | None,
        Column(
            "Owner",
            Form.TEXT,
            "The role that answers for it.",
            ("barrier owner", "control owner"),
            loose=True,
        ),
    ] = None


class Evidence(Node, frozen=True):
    """A test of a barrier."""

    day: Annotated[
        date | None,
        Column("Test date", Form.DATE, "When it was tested.", ("date tested", "date of test")),
    ] = None
    result: Annotated[
        str | None,
        Column(
            "Result",
            Form.CHOICE,
            "A barrier whose last test failed earns no credit. One that was not done, or has no result, counts for nothing.",
            ("test result", "last test result"),
            choices={
                "fail": ("failed", "not ok", "nok"),
                NOT_DONE: (
                    *("not tested", "not performed", "not carried out", "skipped", "deferred"),
                    *("postponed", "cancelled", "missed", "scheduled", "planned"),
                ),
                NO_RESULT: (),
                "pass": ("passed", "ok", "satisfactory", "sat", "acceptable"),
            },
        ),
    ] = None
    reference: Annotated[
        str | None,
        Column("Reference", Form.TEXT, "Where the record is.", ("work order",), loose=True),
    ] = None


class DegradationFactor(Node, frozen=True):
    """Something that weakens a barrier."""


class Verifies(Edge, frozen=True):
    """From a test to its barrier."""


class Degrades(Edge, frozen=True):
    """From a degradation factor to the barrier that it weakens."""


class Controls(Edge, frozen=True):
    """From a barrier to the degradation factor that it holds back."""


NEEDS = name_column(
    "Components",
    "All that it needs to work (sensor, logic, valve, person), with ; between.",
    *("barrier components", "ipl components"),
)
TRIPS = name_column("Fail-safe components", "Supplies whose loss trips it to safety.")
BARRIER_LINKS = (
    Link(NEEDS, DependsOn, Component, many=True, fixed={"fail_safe": False}),
    Link(TRIPS, DependsOn, Component, many=True, fixed={"fail_safe": True}),
    MANAGED,
)
DESCRIPTION = columns(Barrier)["description"]
RESULT, INTERVAL = columns(Evidence)["result"], columns(Barrier)["test_interval"]
# In a worksheet, a plain "Result" is more often the scenario's.
LAST_RESULT = replace(
    RESULT, header="Last test result", aliases=("test result", "proof test result")
)
TEST_DATE = columns(Evidence)["day"]

BARRIERS = Table(
    title="Barriers",
    help="Optional: a register of barriers. The same columns may stand in the worksheet.",
    kind=Barrier,
    name=TAG,
    needs=(TAG,),
    links=BARRIER_LINKS,
    more=(LAST_TESTED, RESULT),
    aliases={
        **dict.fromkeys(("id", "ref"), TAG),
        **dict.fromkeys(("description", "name", "control"), DESCRIPTION),
        **dict.fromkeys(("pfd", "pfdavg", "rrf"), columns(Barrier)["rated_pfd"]),
        **dict.fromkeys(("achieved pfd", "achieved rrf"), columns(Barrier)["rated_pfd"]),
        **dict.fromkeys(("achieved sil", "sil achieved", "verified sil"), columns(Barrier)["sil"]),
        "status": columns(Barrier)["availability"],
        "type": columns(Barrier)["type"],
    },
)
TESTS = Table(
    title="Tests",
    help="One row for each test of a barrier.",
    kind=Evidence,
    key=(TAG, TEST_DATE),
    needs=(TAG, TEST_DATE),
    aliases={"date": TEST_DATE, "pass fail": columns(Evidence)["result"], "barrier": TAG},
    links=(Link(TAG, Verifies, Barrier),),
    more=(INTERVAL,),
)
DEGRADATION = Table(
    title="Degradation",
    help="What weakens a barrier, and the controls against that.",
    kind=DegradationFactor,
    name=FACTOR,
    key=(TAG, FACTOR),
    needs=(TAG, FACTOR),
    links=(
        Link(TAG, Degrades, Barrier),
        Link(
            name_column("Controls", "The barriers that hold it back, with ; between."),
            Controls,
            Barrier,
            many=True,
            inward=True,
        ),
    ),
)
