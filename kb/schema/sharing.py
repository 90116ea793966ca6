"""What people say of a part that two sides of a scenario may share, and a company's own words."""

from typing import Annotated

from kb.model import Column, Edge, Form, Node, columns
from kb.schema.barriers import TAG, Barrier
from kb.schema.plant import Component
from kb.schema.scenarios import Scenario
from kb.table import Link, Table, name_column

SHARES = name_column("Shares", "The part, as the question names it.")
WITH_BARRIER = name_column("With barrier", "The other layer, if it is shared with one.")
WITH_CAUSE = name_column("With cause of", "The scenario, if it is shared with its cause.")
OUR_WORDS = name_column("Our words", "A word or phrase that your worksheets use.")


class Sharing(Node, frozen=True):
    """A person's word on whether a layer shares a part. A yes makes both sides depend on it."""

    shared: Annotated[
        bool | None, Column("Shared", Form.FLAG, "Yes if they do share it.", keep="high")
    ] = None
    reason: Annotated[
        str | None, Column("Reason", Form.TEXT, "Why. A no counts only with one.", loose=True)
    ] = None
    by: Annotated[
        str | None, Column("Answered by", Form.TEXT, "Who answers for it.", loose=True)
    ] = None


class Concerns(Edge, frozen=True):
    """From an answer on sharing to its layer, and to the part."""


class SharedWith(Edge, frozen=True):
    """From an answer on sharing to the other layer, or to the scenario whose cause it is."""


class Phrase(Node, frozen=True):
    """A company's own words for a part, a role or a utility. Company-wide."""

    stands_for: Annotated[
        str | None,
        Column("Stands for", Form.TEXT, "The same in common words, such as instrument air."),
    ] = None


SHARING = Table(
    title="Sharing",
    help="Confirms or dismisses a part that a layer may share.",
    kind=Sharing,
    name=SHARES,
    key=(TAG, SHARES, WITH_BARRIER, WITH_CAUSE),
    needs=(TAG, SHARES, columns(Sharing)["shared"]),
    links=(
        Link(TAG, Concerns, Barrier),
        Link(SHARES, Concerns, Component),
        Link(WITH_BARRIER, SharedWith, Barrier),
        Link(WITH_CAUSE, SharedWith, Scenario),
    ),
)
WORDS = Table(
    title="Words",
    help="Optional: your own words for parts, roles and utilities, so that they are understood.",
    kind=Phrase,
    name=OUR_WORDS,
    needs=(OUR_WORDS, columns(Phrase)["stands_for"]),
    sites="cannot",
)
