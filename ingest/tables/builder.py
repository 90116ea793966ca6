"""Collects what the rows say, one statement for each item and source."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from msgspec.structs import replace

from ingest.rows import Row, Rows
from ingest.values.cells import NOTHING
from ingest.values.lists import MAY_JOIN, components, with_parameters
from kb.graph import COMPANY_WIDE, Graph, named_id
from kb.model import Item, Key, Node, Origin
from kb.names import COMPANY, tag_key
from kb.schema.management import ManagedBy
from kb.schema.plant import Component, Site
from kb.statements import combine, merge
from kb.table import Link

_LIST = re.compile(r"[;\n•]")
# A node's id, and the fields of the edge to it: None where the row's other cells give them.
Linked = tuple[str, Mapping[str, Any] | None]


class Builder:
    def __init__(self) -> None:
        self.items: dict[Key, Item] = {}
        self.problems: list[str] = []
        # Declared components, which are one name however much they look like a list.
        self.whole_names: set[str] = set()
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
        row.site, row.part = self._site, self._part
        row.origins = (Origin(rows.file, rows.sheet, row.number, self._scope),)
        if new and site:
            self.mention(Site, site, row)

    def add(self, item: Item) -> None:
        if (known := self.items.setdefault(item.key, item)) is not item:
            self._again(known, item)

    def _again(self, known: Item, item: Item) -> None:
        first, origin = known.origins[0], item.origins[0]
        source = origin.file, origin.sheet, origin.scope
        if source != (first.file, first.sheet, first.scope):
            others = self._others[item.key]
            others[source] = combine(others[source], item) if source in others else item
        elif replace(item, origins=known.origins) != known:
            self.items[item.key] = combine(known, item)

    def node(self, kind: type[Node], id: str, name: str, row: Row, /, **fields: Any) -> str:
        site = "" if kind in COMPANY_WIDE else row.site
        self.add(kind(id, str(name), site, origins=row.origins, **fields))
        return id

    def mention(self, kind: type[Node], name: str, row: Row) -> str:
        """The id of the node with this name, which exists from now on."""
        known = self._mentioned[kind]
        if name not in known:
            known[name] = self.node(kind, named_id(kind, row.part, name), name, row)
        return known[name]

    def names(self, link: Link, text: str) -> list[str]:
        """The names in a cell."""
        pieces = map(str.strip, _LIST.split(text)) if link.many else [text]
        if link.to is Component and MAY_JOIN.search(text):
            pieces = [name for piece in pieces for name in self._components(piece)]
        return [piece for piece in pieces if piece and piece.lower() not in NOTHING]

    def _components(self, text: str) -> list[str]:
        return [text] if tag_key(text) in self.whole_names else components(text)

    def linked(self, rows: Rows, row: Row, link: Link) -> list[Linked]:
        """The nodes that a row names in a link's column."""
        text, known = row.cells[rows.index.get(link.column, -1)], self._linked[link]
        if text not in known:
            found = known[text] = []
            for name in self.names(link, text):
                fields = link.fixed
                if link.edge is ManagedBy:
                    name, parameters = with_parameters(name)
                    if parameters and fields is not None:
                        fields = {**fields, "parameters": parameters}
                found.append((self.mention(link.to, name, row), fields))
        return known[text]

    def link(self, rows: Rows, row: Row, id: str, links: Iterable[Link]) -> None:
        """State the edges that a row's cells give its node."""
        for link in links:
            if link.column in rows.index:
                self.join(rows, row, id, link, self.linked(rows, row, link))

    def join(self, rows: Rows, row: Row, id: str, link: Link, others: list[Linked]) -> None:
        kind, origins = link.edge, row.origins
        for other, fields in others:
            if fields is None:
                fields = rows.values(row, kind)
            if link.inward:
                self.add(kind(other, id, origins=origins, **fields))
            else:
                self.add(kind(id, other, origins=origins, **fields))

    def graph(self) -> Graph:
        for key, others in self._others.items():
            self.items[key] = merge([self.items[key], *others.values()])
        self._others.clear()
        return Graph(self.items)
