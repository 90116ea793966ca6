"""Recommendations and actions."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.barriers import BARRIER_TYPES
from kb.schema.losses import amount
from kb.schema.management import DELIVERY_SYSTEMS
from kb.schema.plant import MANAGED, Component, DependsOn
from kb.schema.scenarios import RECOMMENDATION, SCENARIO, Scenario
from kb.table import Link, Table, name_column

ACTION = name_column(
    "Action", "What is to be done.", "action id", RECOMMENDATION.header, *RECOMMENDATION.aliases
)


class Action(Node, frozen=True):
    """Something that a study recommends."""

    description: Annotated[
        str | None,
        Column("Details", Form.TEXT, "More about it.", ("comments", "description"), loose=True),
    ] = None
    owner: Annotated[
        str | None,
        Column(
            "Owner", Form.TEXT, "Who sees to it.", ("responsible", "responsible party", "action by")
        ),
    ] = None
    due: Annotated[
        date | None, Column("Due", Form.DATE, "When it must be done.", ("due date",))
    ] = None
    status: Annotated[
        str | None,
        Column(
            "Status",
            Form.CHOICE,
            "Open if blank.",
            choices={
                "open": (
                    "in progress",
                    "proposed",
                    "pending",
                    "new",
                    "under review",
                    "not started",
                ),
                "done": ("closed", "complete", "completed", "implemented"),
                "dropped": ("rejected", "cancelled", "removed", "not applicable"),
            },
        ),
    ] = None
    priority: Annotated[
        str | None, Column("Priority", Form.TEXT, "In your own words.", loose=True)
    ] = None
    layer: Annotated[
        str | None, Column("Layer", Form.TEXT, "The tag of a layer that it adds or improves.")
    ] = None
    layer_type: Annotated[
        str | None,
        Column(
            "Layer type",
            Form.CHOICE,
            "Of a new layer, or what an existing one becomes.",
            choices=BARRIER_TYPES,
        ),
    ] = None
    new_pfd: Annotated[
        float | None,
        Column("New PFD", Form.PFD, "Of that layer.", keep="high"),
    ] = None
    new_sil: Annotated[
        int | None,
        Column("New SIL", Form.SIL, "Of that layer.", limits=(0, 4)),
    ] = None
    frees: Annotated[
        str | None,
        Column(
            "Frees", Form.TEXT, "A barrier or component that loses a dependency, or the word cause."
        ),
    ] = None
    freed_from: Annotated[
        str | None, Column("From", Form.TEXT, "The component that it then no longer needs.")
    ] = None
    new_frequency: Annotated[
        float | None,
        Column(
            "New cause frequency",
            Form.FREQUENCY,
            "Of the scenarios named, once it is done.",
            keep="high",
        ),
    ] = None
    delivery: Annotated[
        str | None,
        Column("Delivery system", Form.CHOICE, "Whose score it raises.", choices=DELIVERY_SYSTEMS),
    ] = None
    new_score: Annotated[
        float | None, Column("New score", Form.NUMBER, "To which.", limits=(0, 10))
    ] = None
    capital: Annotated[
        float | None,
        amount("Capital cost", "At the start.", "cost", "capex"),
    ] = None
    upkeep: Annotated[float | None, amount("Upkeep", "Each year.", "opex")] = None
    replacement: Annotated[
        float | None, amount("Replacement cost", "Each time that it is renewed.")
    ] = None
    replaced_every: Annotated[
        float | None, Column("Replaced every", Form.DAYS, "As in 10 years.")
    ] = None
    lost_production: Annotated[
        float | None,
        amount("Lost production", "While it is put in."),
    ] = None
    savings: Annotated[
        float | None, amount("Savings", "Each year, other than accidents avoided.")
    ] = None
    life: Annotated[
        float | None,
        Column(
            "Life in years", Form.NUMBER, "The policy's if blank.", keep="high", limits=(0.01, 1000)
        ),
    ] = None
    level: Annotated[
        int | None, Column("Level", Form.WHOLE, "1 makes it mandatory.", limits=(1, 2))
    ] = None
    duty: Annotated[
        str | None,
        Column(
            "Duty",
            Form.CHOICE,
            "What it puts right, if cost may never excuse that.",
            choices={
                "statutory": ("legal", "statutory duty"),
                "good practice": (),
                "poor engineering": (),
            },
        ),
    ] = None
    alternatives: Annotated[
        str | None,
        Column(
            "Alternatives", Form.TEXT, "Of a site's actions with the same word here, one is done."
        ),
    ] = None
    new_inspection: Annotated[
        float | None,
        Column(
            "New inspection interval",
            Form.DAYS,
            "Of the corrosion loops behind the scenarios named.",
            keep="high",
        ),
    ] = None


class Requires(Edge, frozen=True):
    """From an action to one that must be done first."""


class Addresses(Edge, frozen=True):
    """From an action to a scenario that it is meant to improve."""


ACTIONS = Table(
    title="Actions",
    help="Recommendations and actions. Give one an effect and a cost to have it weighed.",
    kind=Action,
    name=ACTION,
    needs=(ACTION,),
    links=(
        Link(SCENARIO, Addresses, Scenario, many=True),
        Link(
            name_column("Layer components", "What that layer needs, with ; between."),
            DependsOn,
            Component,
            many=True,
            fixed={},
        ),
        MANAGED,
        Link(
            name_column("Requires", "Actions that must be done first, with ; between."),
            Requires,
            Action,
            many=True,
        ),
    ),
)
