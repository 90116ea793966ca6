"""The library of generic figures, points for composite layers, and Delphi ballots."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node, columns
from kb.schema.barriers import TAG, Barrier
from kb.schema.scenarios import BASE, CASE, SCENARIO, Scenario
from kb.table import Link, Table, name_column

ENTRY = name_column("Entry", "What a Library entry or Cause library entry cell names.")
FEATURE = name_column("Feature", "Something that a composite layer may have.")
STEP = name_column("Step", "A layer's tag, a condition's name, or the word cause.")


class LibraryEntry(Node, frozen=True):
    """A generic figure of the company's own. It replaces a built-in one of its name. Company-wide."""

    frequency: Annotated[
        float | None, Column("Generic frequency", Form.FREQUENCY, "For a cause.", keep="high")
    ] = None
    probability: Annotated[
        float | None,
        Column("Generic probability", Form.PFD, "For a layer or condition.", keep="high"),
    ] = None
    basis: Annotated[
        str | None,
        Column("Basis", Form.TEXT, "Where it comes from.", loose=True),
    ] = None


class Feature(Node, frozen=True):
    """A line of a composite layer's points table."""

    points: Annotated[
        float | None, Column("Points", Form.NUMBER, "In orders of magnitude.", limits=(0, 6))
    ] = None


class Ballot(Node, frozen=True):
    """One participant's estimate of one step in one round. Its name is the step."""

    case: Annotated[str, CASE] = BASE
    round: Annotated[
        int | None,
        Column("Round", Form.WHOLE, "1, 2 and so on.", limits=(1, 99)),
    ] = None
    participant: Annotated[
        str | None,
        Column("Participant", Form.TEXT, "A seat or a code. Results never show it.", loose=True),
    ] = None
    estimate: Annotated[
        float | None,
        Column(
            "Estimate",
            Form.NUMBER,
            "A probability, or a cause's frequency a year.",
            keep="high",
            limits=(1e-12, 1e6),
        ),
    ] = None
    reason: Annotated[str | None, Column("Reason", Form.TEXT, "Why.", loose=True)] = None


class FeatureOf(Edge, frozen=True):
    """From a feature to its composite barrier."""


class Estimates(Edge, frozen=True):
    """From a ballot to its scenario."""


ROUND, PARTICIPANT = columns(Ballot)["round"], columns(Ballot)["participant"]

LIBRARY = Table(
    title="Library",
    help="Optional: the company's own generic figures, beside the built-in ones.",
    kind=LibraryEntry,
    name=ENTRY,
    needs=(ENTRY,),
    sites="cannot",
)
POINTS = Table(
    title="Points",
    help="A composite layer earns the points of the Features that its claim lists, up to its Most points.",
    kind=Feature,
    name=FEATURE,
    key=(TAG, FEATURE),
    needs=(TAG, FEATURE),
    links=(Link(TAG, FeatureOf, Barrier),),
)
BALLOTS = Table(
    title="Ballots",
    help="One row for each estimate in a Delphi round.",
    kind=Ballot,
    name=STEP,
    key=(SCENARIO, CASE, STEP, ROUND, PARTICIPANT),
    needs=(SCENARIO, STEP, ROUND, PARTICIPANT),
    links=(Link(SCENARIO, Estimates, Scenario),),
)
