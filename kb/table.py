"""How a kind of node appears as a table: one row for a node, one column for a field or a link."""

from collections.abc import Mapping
from typing import Any, Literal

from msgspec import Struct

from kb.model import Column, Edge, Form, Item, Node, columns

SITE = Column("Site", Form.TEXT, "The plant or location.", ("facility", "plant", "site name"))


class Link(Struct, frozen=True, eq=False):
    """A column of names, each of which becomes an edge from (or, if `inward`, to) the row's node.

    The edge's own fields become columns too, unless the link gives them `fixed` values.
    """

    column: Column
    edge: type[Edge]
    to: type[Node]
    many: bool = False
    inward: bool = False
    fixed: Mapping[str, Any] | None = None

    @property
    def edge_columns(self) -> dict[str, Column]:
        return columns(self.edge) if self.fixed is None else {}

    def describes(self, edge: Edge) -> bool:
        """Whether an edge of this kind belongs in this column."""
        return all(getattr(edge, field) == value for field, value in (self.fixed or {}).items())


class Table(Struct, frozen=True, eq=False, kw_only=True):
    """A sheet that users fill in. It is recognised by the headers that it `needs`.

    A node is known by its name, or by the `key` columns where the name alone is not enough.
    `sites` says whether a row must, may or cannot belong to a site. `marks` are field values that
    every node listed here gets, and that a node merely mentioned elsewhere lacks.

    A plant document has one of its `telling` columns. It is read but never written: an export gives
    what it said as rows of our own tables.
    """

    title: str
    help: str
    needs: tuple[Column, ...]
    kind: type[Node] | None = None
    name: Column | None = None
    key: tuple[Column, ...] = ()
    links: tuple[Link, ...] = ()
    sites: Literal["must", "may", "cannot"] = "must"
    marks: Mapping[str, Any] = {}
    aliases: Mapping[str, Column] = {}  # headers that are clear in this table alone
    more: tuple[Column | type[Item], ...] = ()
    telling: tuple[Column, ...] = ()

    @property
    def columns(self) -> list[Column]:
        found = [] if self.sites == "cannot" else [SITE]
        found += [*self.key, *([self.name] if self.name else [])]
        if self.kind:
            found += columns(self.kind).values()
        for link in self.links:
            found += [link.column, *link.edge_columns.values()]
        for extra in self.more:
            found += [extra] if isinstance(extra, Column) else columns(extra).values()
        return list(dict.fromkeys(found))


def name_column(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Form.TEXT, help, aliases)
