"""Collects what the rows say, one statement for each item and source."""

import re
from collections import defaultdict
from typing import Any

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


class Builder:
    def __init__(self) -> None:
        self.items: dict[Key, Item] = {}
        self.problems: list[str] = []
        # Declared components, which are one name however much they look like a list.
        self.whole_names: set[str] = set()
        self._others: dict[Key, dict[tuple[str, str, str], Item]] = defaultdict(dict)
        self._mentioned: dict[tuple[type, str], str] = {}
        self._linked: dict[tuple[Link, str], list[tuple[str, dict[str, Any]]]] = {}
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
        key = item.key
        known = self.items.setdefault(key, item)
        if known is item:
            return
        first, origin = known.origins[0], item.origins[0]
        source = origin.file, origin.sheet, origin.scope
        if source == (first.file, first.sheet, first.scope):
            self.items[key] = combine(known, item)
        else:
            others = self._others[key]
            others[source] = combine(others[source], item) if source in others else item

    def node(self, kind: type[Node], id: str, name: str, row: Row, /, **fields: Any) -> str:
        site = "" if kind in COMPANY_WIDE else row.site
        self.add(kind(id, str(name), site, origins=row.origins, **fields))
        return id

    def mention(self, kind: type[Node], name: str, row: Row) -> str:
        """The id of the node with this name, which exists from now on."""
        id = self._mentioned.get((kind, name))
        if id is None:
            id = self._mentioned[kind, name] = named_id(kind, row.part, name)
            self.node(kind, id, name, row)
        return id

    def names(self, link: Link, text: str) -> list[str]:
        """The names in a cell."""
        pieces = [piece.strip() for piece in _LIST.split(text)] if link.many else [text]
        if link.to is Component and MAY_JOIN.search(text):
            pieces = [name for piece in pieces for name in self._components(piece)]
        return [piece for piece in pieces if piece and piece.lower() not in NOTHING]

    def _components(self, text: str) -> list[str]:
        return [text] if tag_key(text) in self.whole_names else components(text)

    def linked(self, rows: Rows, row: Row, link: Link) -> list[tuple[str, dict[str, Any]]]:
        """The id of each node that a row names in a link's column, and what the cell adds to it."""
        text = row.cells[rows.index.get(link.column, -1)]
        found = self._linked.get((link, text))
        if found is None:
            found = self._linked[link, text] = []
            for each in self.names(link, text):
                name, parameters = with_parameters(each) if link.edge is ManagedBy else (each, None)
                more = {"parameters": parameters} if parameters else {}
                found.append((self.mention(link.to, name, row), {**(link.fixed or {}), **more}))
        return found

    def link(self, rows: Rows, row: Row, id: str, link: Link) -> None:
        for other, fixed in self.linked(rows, row, link):
            fields = rows.values(row, link.edge) if link.fixed is None else fixed
            source, target = (other, id) if link.inward else (id, other)
            self.add(link.edge(source, target, origins=row.origins, **fields))

    def graph(self) -> Graph:
        for key, others in self._others.items():
            self.items[key] = merge([self.items[key], *others.values()])
        self._others.clear()
        return Graph(self.items)
