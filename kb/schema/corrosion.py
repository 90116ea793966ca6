"""Walls that corrode, as a source of a cause's frequency."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node
from kb.schema.scenarios import SCENARIO, Scenario
from kb.table import Link, Table, name_column

LOOP = name_column(
    "Corrosion loop", "Piping or a vessel that corrodes alike.", "corrosion circuit", "wall"
)


class CorrosionLoop(Node, frozen=True):
    """A wall that passes from sound, through states of damage, to a leak."""

    rates: Annotated[
        str | None,
        Column(
            "Damage rates",
            Form.FREQUENCIES,
            "From each state to the next, the last being the leak, as in 0.02; 0.1; 0.5.",
            ("transition rates",),
        ),
    ] = None
    life: Annotated[
        float | None,
        Column(
            "Service life", Form.DAYS, "From new, as in 30 years.", ("design life",), keep="high"
        ),
    ] = None
    interval: Annotated[
        float | None,
        Column("Inspection interval", Form.DAYS, "Never inspected if blank.", keep="high"),
    ] = None
    found: Annotated[
        float | None,
        Column(
            "Chance of finding",
            Form.NUMBER,
            "That an inspection finds the damage, and the wall is restored; none if blank.",
            ("probability of detection", "pod"),
            limits=(0, 1),
        ),
    ] = None


class Starts(Edge, frozen=True):
    """From a corrosion loop to a scenario whose cause is its leak."""


CORROSION = Table(
    title="Corrosion",
    help="Gives the frequency of a cause that is a leak by corrosion. The model is our assumption.",
    kind=CorrosionLoop,
    name=LOOP,
    needs=(LOOP, SCENARIO),
    links=(Link(SCENARIO, Starts, Scenario, many=True),),
)
