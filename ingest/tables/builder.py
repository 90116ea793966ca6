"""Collects what the rows say, one statement for each item and source."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

from msgspec.structs import replace

from ingest.rows import Row, Rows
from ingest.values.lists import MAY_JOIN, components, some_of, with_parameters
from kb.graph import COMPANY_WIDE, Graph, Kinds, named_id
from kb.model import Edge, Item, Key, Node, Origin, bare
from kb.names import COMPANY, NOTHING, tag_key
from kb.schema.barriers import Evidence
from kb.schema.management import ManagedBy
from kb.schema.plant import VOTED_GROUP, Component, DependsOn, Site
from kb.schema.trees import Event
from kb.statements import combine, merge
from kb.table import Link

_TAG = re.compile(r"[A-Z]+-\d+")
# A node's id, and the bare edge to it: None where the row's other cells give its fields.
Linked = tuple[str, Edge | None]


class Builder:
    def __init__(self) -> None:
        self.kinds: Kinds = defaultdict(dict)
        self.problems: list[str] = []
        # Declared components, which are one name however much they look like a list.
        self.whole_names: set[str] = set()  # their ids
        self.split_names: set[str] = set()
        self.last_tested: dict[str, tuple[Rows, Evidence]] = {}  # as a table first gave it
        self._others: dict[Key, dict[tuple[str, str, str], Item]] = defaultdict(dict)
        self._mentioned: dict[type, dict[str, str]] = defaultdict(dict)
        self._linked: dict[Link, dict[str, list[Linked]]] = defaultdict(dict)
        self._source: tuple[Rows, str, str] | None = None
        self._site = self._part = self._scope = ""

    def enter(self, rows: Rows, row: Row, site: str, scope: str = "") -> None:
        """Begin a row. `scope` is what it speaks for when it has no site."""
        if new := self._source != (rows, site, scope):
            self._source = rows, site, scope
            self._site, self._part = str(site), tag_key(site) if site else COMPANY
            self._scope = self._part or scope
            self._mentioned.clear()
            self._linked.clear()
        row.site, row.site_key = self._site, self._part
        row.origins = (
            Origin(rows.file, rows.sheet, row.line or row.number, self._scope, rows.along),
        )
        if new and site:
            self.mention(Site, site, row)

    def add(self, item: Item) -> None:
        if (known := self.kinds[type(item)].setdefault(item.key, item)) is not item:
            self._again(known, item)

    def _again(self, known: Item, item: Item) -> None:
        first, origin = known.origins[0], item.origins[0]
        source = origin.file, origin.sheet, origin.scope
        if source != (first.file, first.sheet, first.scope):
            others = self._others[item.key]
            others[source] = combine(others[source], item) if source in others else item
        elif replace(item, origins=known.origins) != known:
            self.kinds[type(item)][item.key] = combine(known, item)

    def node(self, kind: type[Node], id: str, name: str, row: Row, /, **fields: Any) -> str:
        site = "" if kind in COMPANY_WIDE else row.site
        self.add(kind(id, str(name), site, origins=row.origins, **fields))
        return id

    def copy(self, facts: Node, id: str, name: str, row: Row) -> None:
        """State a site's node, with the facts of a bare one."""
        self.add(replace(facts, id=id, name=str(name), site=row.site, origins=row.origins))

    def mention(self, kind: type[Node], name: str, row: Row) -> str:
        """The id of the node with this name, which exists from now on."""
        known = self._mentioned[kind]
        if name not in known:
            id = known[name] = named_id(kind, row.site_key, name)
            self.add(
                kind(id, str(name), "" if kind in COMPANY_WIDE else row.site, origins=row.origins)
            )
        return known[name]

    def linked(self, rows: Rows, row: Row, link: Link) -> list[Linked]:
        """The nodes that a row names in a link's column."""
        text, known = row.cells[rows.index.get(link.column, -1)], self._linked[link]
        # In a list of events, NA is a name.
        found = [] if link.to is Event and text.lower() in NOTHING else known.get(text)
        if found is None:
            found = []
            for piece in _pieces(text) if link.many else [text]:
                if piece not in known:
                    known[piece] = self._named(link, piece.strip(), row)
                found += known[piece]
        return found

    def _named(self, link: Link, piece: str, row: Row) -> list[Linked]:
        names = [piece]
        if link.to is Component and _TAG.fullmatch(piece):  # the usual case, kept quick
            return [(self.mention(Component, piece, row), _edge_of(link))]
        if link.to is Component and MAY_JOIN.search(piece):
            ids = {named_id(Component, site_key, piece) for site_key in (row.site_key, COMPANY)}
            if not ids & self.whole_names:
                if vote := some_of(piece):
                    self._group(piece, *vote, row)
                else:
                    names = components(piece)
            if names != [piece]:
                self.split_names |= ids
        found = []
        for name in names:
            if name and (link.to is Event or name.lower() not in NOTHING):
                edge = _edge_of(link)
                if type(edge) is ManagedBy:
                    name, parameters = with_parameters(name)
                    edge = replace(edge, parameters=parameters)
                found.append((self.mention(link.to, name, row), edge))
        return found

    def _group(self, name: str, enough: int, legs: list[str], row: Row) -> None:
        id = named_id(Component, row.site_key, name)
        self.node(Component, id, name, row, kind=VOTED_GROUP, declared=True, enough=enough)
        for leg in legs:
            self.add(DependsOn(id, self.mention(Component, leg, row), origins=row.origins))

    def link(self, rows: Rows, row: Row, id: str, links: Iterable[Link]) -> None:
        """State the edges that a row's cells give its node."""
        for link in links:
            if link.column in rows.index:
                self.join(rows, row, id, link, self.linked(rows, row, link))

    def join(self, rows: Rows, row: Row, id: str, link: Link, others: list[Linked]) -> None:
        known, name = self.kinds[link.edge], link.edge.__name__
        for other, facts in others:
            source, target = (other, id) if link.inward else (id, other)
            edge = facts or rows.facts(row, link.edge)
            edge = replace(edge, source=source, target=target, origins=row.origins)
            # As `add` does, but this is most of what a worksheet states.
            key = (source, name, target, "") if facts else edge.key
            if (first := known.setdefault(key, edge)) is not edge:
                self._again(first, edge)

    def graph(self) -> Graph:
        for key, others in self._others.items():
            items = self.kinds[type(next(iter(others.values())))]
            items[key] = merge([items[key], *others.values()])
        self._others.clear()
        return Graph.of_kinds(self.kinds)


def _pieces(text: str) -> list[str]:
    if "\n" in text or "•" in text:
        text = text.replace("\n", ";").replace("•", ";")
    return text.split(";")


@cache
def _edge_of(link: Link) -> Edge | None:
    return None if link.fixed is None else bare(link.edge, **link.fixed)
