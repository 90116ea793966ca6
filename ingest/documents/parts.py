"""States the parts that a document names, each with the row that names it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ingest.layouts.body import repeat_dittos
from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.values.lists import components, items
from kb.graph import named_id
from kb.model import Column
from kb.names import NOT_KNOWN, NOTHING, count
from kb.schema.plant import VOTED_GROUP, Component, DependsOn, Trips
from kb.table import SITE
from kb.words.evidence import VOTE, position_in, vote_in
from kb.words.lexicon import words
from kb.words.tags import tags_in

_PLACEHOLDER = re.compile(r"(?i)\?|xxx|^spare\b|^(tb[acd]|hold)\b")
Placed = tuple[str, str | None]  # a name, and the position to which it is driven


def names_something(text: str) -> bool:
    blank = text.lower() in ("", *NOTHING, *NOT_KNOWN) or _PLACEHOLDER.search(text)
    return not blank and not words("unwired").fullmatch(text)


def named_in(text: str) -> list[Placed]:
    """The devices in a cell: each entry's tags, or its words if it has none."""
    found: dict[str, str | None] = {}
    for entry in items(VOTE.sub("", text).replace("()", "")):
        position = None
        for piece in components(entry):
            position = position_in(piece) or position
            tags = [tag.text for tag, _, _ in tags_in(piece)] or [piece.strip(" ,:-")]
            found |= dict.fromkeys(filter(names_something, tags), position)
    return list(found.items())


class Parts:
    def __init__(self, builder: Builder, rows: Rows, site: str) -> None:
        self.builder, self.rows, self._site = builder, rows, site
        self.row = Row(0, [], [])
        repeat_dittos(rows)

    def __iter__(self) -> Iterator[Row]:
        site = self._site
        for row in self.rows.rows:
            site = row.site or self.rows.text(row, SITE) or site
            self.enter(row, site)
            yield row

    def enter(self, row: Row, site: str) -> None:
        self.row = row
        self.builder.enter(self.rows, row, site)

    def cell(self, column: Column) -> str:
        """Blank if it names nothing."""
        text = " ".join(self.rows.text(self.row, column).split())
        return text if names_something(text) else ""

    def part(self, name: str, kind: str | None = None, **fields: Any) -> str:
        id = named_id(Component, self.row.site_key, name)
        fields |= {"kind": kind, "declared": True, "listed_in": self.rows.table.title}
        return self.builder.node(Component, id, name, self.row, **fields)

    def needs(self, user: str, part: str, **fields: Any) -> None:
        if user != part:
            self.builder.add(DependsOn(user, part, origins=self.row.origins, **fields))

    def trips(self, sensor: str, part: str, position: str | None) -> None:
        if sensor != part:
            self.builder.add(Trips(sensor, part, position=position, origins=self.row.origins))

    def group(self, name: str, enough: int, legs: Iterable[tuple[str, str | None]]) -> str:
        """`legs` are ids, each with its position."""
        id = self.part(name, VOTED_GROUP, enough=enough)
        for leg, position in legs:
            self.needs(id, leg, position=position)
        return id

    def voted(self, name: str, voting: str, legs: Sequence[Placed]) -> list[Placed]:
        """What needs these legs needs all of them, unless a vote among just these can spare one."""
        vote = vote_in(voting)
        if vote and vote[0] < vote[1] == len(legs):
            return [(self.group(name, vote[0], legs), None)]
        if vote and vote[1] != len(legs) and vote[0] < vote[1]:
            self.rows.notes.append(
                f"Row {self.row.number} votes {vote[0]}oo{vote[1]} and names "
                f"{count(len(legs), 'tag')}, so each of them counts as needed."
            )
        return list(legs)
