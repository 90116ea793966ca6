"""What a sheet left open when it was read, and the answers that people give."""

from datetime import date
from typing import Annotated

from kb.model import Column, Edge, Form, Node, columns
from kb.schema.barriers import TAG, Barrier
from kb.schema.scenarios import SCENARIO, Scenario
from kb.table import Link, Table, name_column

TOPIC = name_column("Question", "Its short name, as the findings give it.")
COVERED = Column(
    "Written for",
    Form.TEXT,
    "What stood when a store first held it, one fact to a line. Do not fill it in.",
    loose=True,
    noted=True,
)


# A topic that begins so is about remarks in which no trouble was found. The policy may ask it.
ROUTINE = "remarks in"


class SheetQuestion(Node, frozen=True):
    """Something in a sheet that was not read, or was read on trust. Its name is its topic."""

    asks: Annotated[
        str | None, Column("Asks", Form.TEXT, "What is open, and what to do.", loose=True)
    ] = None
    item: Annotated[
        str | None,
        Column("About the item", Form.TEXT, "It doubts whichever layer comes to need this tag."),
    ] = None


class Raises(Edge, frozen=True):
    """From a scenario to a question, with the cautious answer for that scenario. From a barrier,
    the cautious answer is that it earns nothing, or no better than it is `rated`."""

    factor: Annotated[
        float | None,
        Column(
            "At worst times",
            Form.NUMBER,
            "The frequency may be this many times higher.",
            keep="high",
            limits=(1, 1e30),
        ),
    ] = None
    tolerable: Annotated[
        float | None, Column("At worst target", Form.FREQUENCY, "The target may be this strict.")
    ] = None
    layers: Annotated[
        str | None,
        Column(
            "At worst without",
            Form.TEXT,
            "Layers that may earn nothing, one to a line.",
            loose=True,
        ),
    ] = None
    cell: Annotated[
        str | None, Column("Cell", Form.TEXT, "What the sheet has there.", loose=True)
    ] = None
    rated: Annotated[
        float | None,
        Column(
            "At worst rated",
            Form.PFD,
            "The best that the barrier may be, or what a scenario's layers must reach together.",
            keep="high",
            loose=True,
        ),
    ] = None
    day: Annotated[
        date | None, Column("Remarked on", Form.DATE, "A later passed test ends the question.")
    ] = None
    due: Annotated[
        date | None,
        Column("Open after", Form.DATE, "Until this day there is no question.", loose=True),
    ] = None
    takes: Annotated[
        float | None,
        Column("At worst takes", Form.MINUTES, "How slow it may be.", keep="high", loose=True),
    ] = None

    @property
    def qualifier(self) -> str:
        return str(self.day or "")


class Answer(Node, frozen=True):
    """A person's word that what a question doubts is right as it was read. Its name is the topic."""

    confirmed: Annotated[
        bool | None,
        Column("Confirmed", Form.FLAG, "Yes if it is right as read. No leaves the question open."),
    ] = None
    reason: Annotated[str | None, Column("Reason", Form.TEXT, "Why.", loose=True)] = None
    by: Annotated[
        str | None, Column("Answered by", Form.TEXT, "Who answers for it.", loose=True)
    ] = None
    covered: Annotated[str | None, COVERED] = None


QUESTIONS = Table(
    title="Questions",
    help="Written by an export, so that what a sheet left open stays open. Do not fill it in.",
    kind=SheetQuestion,
    name=TOPIC,
    needs=(TOPIC, columns(SheetQuestion)["asks"]),
    links=(
        Link(SCENARIO, Raises, Scenario, inward=True),
        Link(TAG, Raises, Barrier, inward=True),
    ),
)
ANSWERS = Table(
    title="Answers",
    help="Closes an open question at one site, by confirming that it is right as read.",
    kind=Answer,
    name=TOPIC,
    needs=(TOPIC, columns(Answer)["confirmed"]),
)
