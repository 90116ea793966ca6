"""A company's own words: its column headers, its sheets' mappings, and a study's severity classes."""

from typing import Annotated

from kb.model import Column, Form, Node, columns
from kb.table import Table, name_column

HEADER = name_column("Your header", "A column's header as your files have it.")
MAPPING = name_column("Mapping", "A name that follows from the headers.")
CLASS = name_column("Severity class", "The code that the worksheet's Severity column uses.")


class ColumnName(Node, frozen=True):
    """What one of a company's own headers means. Company-wide."""

    means: Annotated[
        str | None,
        Column("Means", Form.TEXT, "One of our headers, such as Cause or PFD 2; or ignore."),
    ] = None


class Mapping(Node, frozen=True):
    """How a user said that sheets with certain headers are read. Company-wide."""

    definition: Annotated[
        str | None, Column("Definition", Form.TEXT, "The mapping, as JSON.", loose=True)
    ] = None


class SeverityClass(Node, frozen=True):
    """A site's own severity class. At that site it stands in for the policy's of the same code."""

    meaning: Annotated[str | None, Column("Meaning", Form.TEXT, "In words.", loose=True)] = None
    target_frequency: Annotated[
        float | None, Column("Target frequency", Form.FREQUENCY, "What is tolerable.", ("tmel",))
    ] = None
    loss: Annotated[
        float | None, Column("Loss", Form.NUMBER, "What it costs.", keep="high", limits=(0, 1e15))
    ] = None


COLUMN_NAMES = Table(
    title="Column names",
    help="Your own headers. Once imported, they apply to every later import into that store.",
    kind=ColumnName,
    name=HEADER,
    needs=(HEADER, columns(ColumnName)["means"]),
    sites="cannot",
)
MAPPINGS = Table(
    title="Mappings",
    help="Written by an export, so that another store remembers them too. Do not fill it in.",
    kind=Mapping,
    name=MAPPING,
    needs=(MAPPING, columns(Mapping)["definition"]),
    sites="cannot",
)
SEVERITIES = Table(
    title="Severities",
    help="Optional: a site's own severity classes, as an Open PHA study brings them.",
    kind=SeverityClass,
    name=CLASS,
    needs=(CLASS,),
)
