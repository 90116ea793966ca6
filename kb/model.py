"""What every node and edge has, and the words in which a kind of them is declared."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum
from functools import cache
from typing import Any, Literal, TypeVar, get_type_hints

from msgspec import Struct, structs

from kb.names import site_key_of

EDITED = " (edited)"  # ends the name of the file that an edit's rows have as their origin
Key = str | tuple[str, str, str, str]


class Form(StrEnum):
    """How a cell is read. The value is what the manual and the template call it."""

    TEXT = "text"
    CHOICE = "choice"
    CASE = "case"
    FLAG = "yes or no"
    NUMBER = "number"
    WHOLE = "whole number"
    PROBABILITY = "probability"
    PFD = "PFD"
    SIL = "SIL"
    FREQUENCY = "per year"
    FREQUENCIES = "per year, with ; between"
    DATE = "date"
    DAYS = "interval"
    MINUTES = "duration"
    HOURS = "time"
    RATE = "rate, with its unit"
    VOTE = "vote, as in 2oo3"


class Column(Struct, frozen=True, eq=False):
    """A field as users meet it. Annotate a field with one and it is read, checked and exported.

    `keep` says which value stands when two rows disagree: the cautious one. Choices are listed
    most cautious first, each with its synonyms. Where only the policy can tell, the item keeps
    "both". Rows may differ in a `loose` field unremarked. One that a store has `noted` by itself
    is exported, but is no part of what the item says.
    """

    header: str
    form: Form
    help: str
    aliases: tuple[str, ...] = ()
    keep: Literal["high", "low", "both"] = "low"
    choices: Mapping[str, tuple[str, ...]] = {}
    limits: tuple[float, float] | None = None
    loose: bool = False
    noted: bool = False

    def problem(self, value: Any) -> str | None:
        """Why this value cannot stand, if it cannot."""
        if self.choices and value not in self.choices:
            return f"it is none of: {', '.join(self.choices)}"
        if self.form in (Form.PROBABILITY, Form.PFD) and not 0 < value <= 1:
            return "a probability must be above 0 and at most 1"
        if (
            self.form in (Form.FREQUENCY, Form.DAYS, Form.MINUTES, Form.HOURS, Form.RATE)
            and not self.limits
            and not 0 < value < 1e15
        ):
            return "it must be above 0; leave the cell blank if it is not known"
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            return f"it must be from {self.limits[0]:g} to {self.limits[1]:g}"
        return None


class Origin(Struct, frozen=True, array_like=True, omit_defaults=True, order=True, gc=False):
    """The row that first stated an item. `scope` holds the site keys that the row covers.

    A waiver's or a condition's row has an `along` that it shares with the rows which the same
    table gave for other sites. An edited row `amends` the file that first gave its item. It
    `fills` a claim to which that file gave no figure.
    """

    file: str
    sheet: str = ""
    row: int = 0
    scope: str = ""
    along: str = ""
    amends: str = ""
    fills: bool = False

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet}" if self.sheet else ""
        return f"{self.file}{sheet}, row {self.row}" if self.row else f"{self.file}{sheet}"


class Flaw(Struct, frozen=True, order=True, gc=False):
    """A cell that could not be read, or rows that disagree. It stays with its item.

    `text` is a cell that the field does not hold, but that still counts.
    """

    kind: Literal["unreadable", "contradiction", "repeated"]
    field: str
    text: str
    message: str


class Item(
    Struct,
    frozen=True,
    kw_only=True,
    gc=False,
    omit_defaults=True,
    forbid_unknown_fields=True,
    tag=True,
    tag_field="is",
):
    """A node or an edge.

    When its origins say different things, `said` holds each one's own statement as JSON, so that
    a file can later be withdrawn without taking another file's facts along.
    """

    origins: tuple[Origin, ...] = ()
    flaws: tuple[Flaw, ...] = ()
    said: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        raise NotImplementedError

    @property
    def site_key(self) -> str:
        raise NotImplementedError

    @property
    def part(self) -> str:
        """The name under which programs know `site_key`."""
        return self.site_key

    @property
    def place(self) -> str:
        return str(self.origins[0]) if self.origins else ""

    def unread(self, field: str) -> str | None:
        """The text of the cell that should have given this field, if it could not be read."""
        for flaw in self.flaws:
            if flaw.field == field and flaw.kind == "unreadable":
                return flaw.text
        return None


class Node(Item, frozen=True):
    id: str
    name: str
    site: str

    @property
    def key(self) -> Key:
        return self.id

    @property
    def site_key(self) -> str:
        return site_key_of(self.id)


class Edge(Item, frozen=True):
    source: str
    target: str

    @property
    def qualifier(self) -> str:
        """What tells apart two edges of one kind between the same nodes."""
        return ""

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.source, type(self).__name__, self.target, self.qualifier

    @property
    def site_key(self) -> str:
        """Its source's. Nothing company-wide points into a site, so a site loads on its own."""
        return site_key_of(self.source)


T = TypeVar("T", bound=Item)


def bare(kind: type[T], /, **fields: Any) -> T:
    """A node with no id, name or site, or an edge with no ends, to be copied and filled in."""
    blanks: list[Any] = ["", "", ""] if issubclass(kind, Node) else ["", ""]
    return kind(*blanks, **fields)


@cache
def columns(kind: type[Item]) -> dict[str, Column]:
    """The fields of a kind that users can type."""
    hints = get_type_hints(kind, include_extras=True)
    return {
        field: note
        for field in kind.__struct_fields__
        for note in getattr(hints[field], "__metadata__", ())
        if isinstance(note, Column)
    }


@cache
def facts(kind: type[Item]) -> dict[str, Any]:
    """The fields that a kind adds to a bare node or edge, with their defaults."""
    common = (Node if issubclass(kind, Node) else Edge).__struct_fields__
    return {f.name: f.default for f in structs.fields(kind) if f.name not in common}


def content(item: Item) -> dict[str, Any]:
    """What an item says, leaving out where it came from. An unread cell counts by its text."""
    found = {field: getattr(item, field) for field, c in columns(type(item)).items() if not c.noted}
    for flaw in item.flaws:
        if flaw.kind == "unreadable" and found[flaw.field] == facts(type(item))[flaw.field]:
            found[flaw.field] = item.unread(flaw.field)
    if isinstance(item, Node):
        found["name"] = item.name
    return found


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def passed_over(item: Item) -> list[tuple[str, str]]:
    """Each field and text of a cell that counts, though another row gave that field's value."""
    cells = {(flaw.field, flaw.text) for flaw in item.flaws if flaw.text}
    return sorted(cells - content(item).items()) if cells else []


def in_full(item: Item) -> dict[str, Any]:
    """Its content with those cells too: what tells whether two items say the same."""
    found = content(item)
    for field, text in passed_over(item):
        found[field] = f"{shown(found[field])} or {text}"
    return found


def words(kind: str) -> str:
    """TopEvent as "top event"."""
    return "".join(f" {c}" if c.isupper() else c for c in kind).strip().lower()


@cache
def relationship(kind: str) -> str:
    """DependsOn as DEPENDS_ON."""
    return words(kind).upper().replace(" ", "_")
