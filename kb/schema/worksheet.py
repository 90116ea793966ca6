"""The worksheet, and the other tables in which scenarios are written."""

from kb.model import Column, Form, columns
from kb.schema.barriers import BARRIER_LINKS, LAST_RESULT, LAST_TESTED, TAG, Barrier
from kb.schema.management import ManagedBy, ManagementSystem
from kb.schema.plant import ASSET, Component, DependsOn
from kb.schema.scenarios import (
    CASE,
    CAUSE,
    CONDITION,
    CONSEQUENCE,
    HAZARD,
    RECOMMENDATION,
    SCENARIO,
    TOP_EVENT,
    AddsTo,
    Assumes,
    BasedOn,
    Case,
    Claims,
    Condition,
    Consequence,
    LossItem,
    Scenario,
    StartsWith,
    Threat,
)
from kb.table import Link, Table, name_column

PFD = columns(Claims)["pfd"]
BARRIER_CELLS = (
    TAG,
    *columns(Barrier).values(),
    LAST_TESTED,
    LAST_RESULT,
    *(k.column for k in BARRIER_LINKS),
)
LAYER_CELLS = (*BARRIER_CELLS, *(c for c in columns(Claims).values() if c is not CASE))
# The fields of a barrier or a claim that can deny a layer its credit.
DENIALS = {
    field: (columns(Barrier) | columns(Claims))[field]
    for field in ("effective", "independent", "auditable", "availability", "status", "ipl")
}
CAUSE_LINKS = (
    Link(
        name_column(
            "Cause components",
            "What has failed when the cause occurs, with ; between.",
            *("threat components", "initiating event components"),
        ),
        DependsOn,
        Component,
        many=True,
        fixed={},
    ),
    Link(
        name_column("Cause management system", "The team that keeps the cause rare."),
        ManagedBy,
        ManagementSystem,
        many=True,
        fixed={},
    ),
)
# For each role, the worksheet's columns for a condition's name and its probability.
CONDITION_COLUMNS = {
    "enabling": (
        name_column("Enabling condition", "What must be true as well.", "enabling event"),
        Column(
            "Enabling probability",
            Form.PROBABILITY,
            "That the enabling condition is true.",
            ("enabling condition probability", "enabling event probability", "enabling factor"),
        ),
    ),
    "modifier": (
        name_column("Conditional modifier", "Such as ignition or occupancy.", "modifier"),
        Column(
            "Modifier probability",
            Form.PROBABILITY,
            "That the conditional modifier is true.",
            ("conditional modifier probability", "cm probability"),
        ),
    ),
}

WORKSHEET = Table(
    title="Worksheet",
    help="One row for each claimed layer. Scenario cells may be repeated, merged or left blank.",
    needs=(CAUSE, CONSEQUENCE),
    more=(
        *(ASSET, HAZARD, TOP_EVENT, SCENARIO, CASE, CAUSE, Threat, StartsWith),
        *(link.column for link in CAUSE_LINKS),
        *(column for pair in CONDITION_COLUMNS.values() for column in pair),
        *(CONSEQUENCE, Consequence, Scenario, TAG, Barrier, Claims, LAST_TESTED, LAST_RESULT),
        *(link.column for link in BARRIER_LINKS),
        RECOMMENDATION,
    ),
)
CONDITIONS = Table(
    title="Conditions",
    help="Named enabling conditions and conditional modifiers, one row for each use.",
    kind=Condition,
    name=CONDITION,
    needs=(SCENARIO, CONDITION),
    links=(Link(SCENARIO, Assumes, Scenario, inward=True),),
)
PARENT = Column(
    "Parent",
    Form.CASE,
    "The case that it builds on, or that a verification checks; base if blank.",
    ("based on",),
)
CASES = Table(
    title="Cases",
    help="Optional: describes a case, or builds one proposal on another.",
    kind=Case,
    name=CASE,
    needs=(CASE,),
    links=(Link(PARENT, BasedOn, Case),),
)
LOSS_ITEM = name_column("Loss item", "Such as repairs, downtime or injuries.")
LOSSES = Table(
    title="Losses",
    help="Builds a scenario's loss from parts. They add to its Loss, and replace its severity's figure.",
    kind=LossItem,
    name=LOSS_ITEM,
    key=(SCENARIO, LOSS_ITEM),
    needs=(SCENARIO, LOSS_ITEM),
    links=(Link(SCENARIO, AddsTo, Scenario),),
)
