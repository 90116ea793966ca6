"""Recommendations and actions."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node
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


class Addresses(Edge, frozen=True):
    """From an action to a scenario that it is meant to improve."""


ACTIONS = Table(
    title="Actions",
    help="Recommendations and actions. Repeat a row for each scenario that one addresses.",
    kind=Action,
    name=ACTION,
    needs=(ACTION,),
    links=(Link(SCENARIO, Addresses, Scenario),),
)
