"""The subsystems of a safety instrumented function, from which its SIL is verified."""

import re
from typing import Annotated, Literal

from kb.model import Column, Edge, Form, Node
from kb.schema.barriers import TAG, Barrier
from kb.schema.plant import DETECTED, MODEL, UNDETECTED, Model
from kb.table import Link, Table, name_column

SUBSYSTEM = name_column(
    "Subsystem", "Such as Sensors, Logic solver or Final elements.", "sub system"
)


def _share(header: str, help: str, *aliases: str, keep: Literal["high", "low"] = "high") -> Column:
    return Column(header, Form.NUMBER, help, aliases, keep=keep, limits=(0, 1))


def _time(header: str, help: str, *aliases: str, least: float = 1e-9) -> Column:
    return Column(header, Form.HOURS, help, aliases, keep="high", limits=(least, 1e7))


class Subsystem(Node, frozen=True):
    """Channels that vote. The function fails if any one of its subsystems does."""

    voting: Annotated[
        str | None,
        Column(
            "Voting",
            Form.VOTE,
            "MooN: M of the N channels must work. The SIF list's if blank.",
            ("architecture", "moon"),
            keep="high",
        ),
    ] = None
    undetected: Annotated[float | None, UNDETECTED] = None
    detected: Annotated[float | None, DETECTED] = None
    beta: Annotated[
        float | None,
        _share("Beta", "The share of undetected failures that take all channels.", "β", "ccf"),
    ] = None
    beta_detected: Annotated[
        float | None, _share("Beta D", "The same of detected ones; Beta if blank.", "βd", "betad")
    ] = None
    test_interval: Annotated[
        float | None,
        _time("Test interval", "The barrier's if blank.", "proof test interval", "ti", "t1"),
    ] = None
    repair_time: Annotated[
        float | None, _time("Repair time", "The policy's if blank.", "mttr", "mrt", least=0)
    ] = None
    coverage: Annotated[
        float | None,
        _share(
            "Proof test coverage",
            "The share of undetected failures that a test finds; all if blank.",
            *("ptc", "test coverage", "coverage"),
            keep="low",
        ),
    ] = None
    mission_time: Annotated[
        float | None,
        _time("Mission time", "Until renewal, which clears the rest.", "t2", "lifetime"),
    ] = None
    staggered: Annotated[
        bool | None,
        Column("Staggered", Form.FLAG, "Yes if its channels are tested in turn, evenly apart."),
    ] = None
    channels: Annotated[
        str | None,
        Column(
            "Channels",
            Form.TEXT,
            "Their tags, with ; between. Blank rates then come from each one's Model.",
            ("tags", "components"),
            loose=True,
        ),
    ] = None
    model: Annotated[
        str | None,
        Column(MODEL.header, Form.TEXT, "Of every channel, for its rates.", MODEL.aliases),
    ] = None

    @property
    def tags(self) -> list[str]:
        return [each.strip() for each in re.split(r"[;\n]", self.channels or "") if each.strip()]

    @property
    def spare(self) -> int:
        """How many of its tags it can lose. None, unless each tag is one channel of its vote."""
        needed, size = map(int, (self.voting or "1oo1").split("oo"))
        return size - needed if size == len(self.tags) else 0


class HasChannel(Edge, frozen=True):
    """From a subsystem to a component under its Channels. It is derived."""


class SubsystemOf(Edge, frozen=True):
    """From a subsystem to its barrier."""


SUBSYSTEMS = Table(
    title="Subsystems",
    help="One row for each subsystem of a SIF. Together they give its PFDavg.",
    kind=Subsystem,
    name=SUBSYSTEM,
    key=(TAG, SUBSYSTEM),
    needs=(TAG, SUBSYSTEM),
    links=(Link(TAG, SubsystemOf, Barrier),),
    aliases=dict.fromkeys(("sif", "sif id", "sif tag", "barrier"), TAG),
)
MODELS = Table(
    title="Models",
    help="Optional: failure rates that hold for every component of a make and type.",
    kind=Model,
    name=MODEL,
    needs=(MODEL, UNDETECTED),
    sites="cannot",
)
