"""Files as a source whose worksheets become a graph one site at a time."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

import msgspec
from msgspec import Struct

from ingest.account import Account
from ingest.checksum import Counts, counts
from ingest.read import Opened
from ingest.rows import Rows
from ingest.tables.builder import Builder
from ingest.tables.scenarios import Group
from ingest.tables.worksheet import read_worksheets
from kb.codec import decode, encode
from kb.graph import Graph, gather
from kb.model import Item
from kb.names import is_site, natural, tag_key
from kb.schema.management import ManagementSystem
from kb.schema.plant import Component, Model
from kb.settle import settle
from kb.source import Source
from kb.statements import together


class _Notes(Struct, frozen=True):
    """What reading one site adds to the accounts, and what it says of company-wide things."""

    counts: list[Counts]
    remarks: list[list[str]]  # for each sheet
    in_question: list[set[tuple[int, int]]]
    company_wide: list[str]


class Files(Source):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        if opened.errors or opened.builder.problems:
            opened.read()  # it raises, with the worksheets' problems too
        self.opened, self.tables = opened, opened.graph()
        self.sheets = [each for each in opened.found if isinstance(each, Rows)]
        self.groups: dict[str, list[Group]] = defaultdict(list)
        for group in opened.groups:
            self.groups[tag_key(group.blocks[0].site)].append(group)
        names = {
            key: min(b.site for g in some for b in g.blocks) for key, some in self.groups.items()
        }
        self.sites = dict(sorted((self.tables.sites | names).items(), key=lambda e: natural(e[1])))
        self.busy, self._notes = set(names), dict[str, _Notes]()

    def load(self, keys: Iterable[str]) -> Graph:
        wanted = set(keys)
        busy = sorted(wanted & self.busy)
        stated = Graph.joined(map(self._worksheets, busy)) if busy else self._company_wide(wanted)
        others = gather(wanted | stated.uses(), self.tables.of_sites).items
        twice = ((stated.keyed(type(item)).get(key), item) for key, item in others.items())
        graph = settle(
            stated.changed(together([one, other]) if one else other for one, other in twice)
        )
        for key in busy:
            named = (e for kind in (Component, Model, ManagementSystem) for e in graph.all(kind))
            theirs = [
                encode(each).decode()
                for each in named
                if not each.site and not is_site(each.site_key)
            ]
            sheets = self.sheets
            noted = (
                [list(rows.notes) for rows in sheets],
                [set(rows.in_question) for rows in sheets],
            )
            self._notes[key] = _Notes(counts(stated), *noted, theirs)
        return graph

    def _worksheets(self, key: str) -> Graph:
        builder = Builder()
        builder.whole_names = self.opened.builder.whole_names
        builder.last_tested.update(self.opened.builder.last_tested)
        read_worksheets(builder, self.opened.worksheets, self.groups[key])
        if builder.problems:
            self.opened.read()  # it raises, with those of every site
        return builder.graph()

    def _named(self) -> list[Item]:
        return decode(dict.fromkeys(chain(*(each.company_wide for each in self._notes.values()))))

    def _company_wide(self, wanted: set[str]) -> Graph:
        """What the sites that have been read say of it."""
        alike = defaultdict(list)
        for item in (
            each for each in self._named() if not each.site_key or each.site_key in wanted
        ):
            alike[item.key].append(item)
        return Graph.of(map(together, alike.values()))

    def systems(self) -> Iterable[str]:
        return {each.site_key for each in (*self._named(), *self.tables.all(ManagementSystem))}

    def notes(self, key: str) -> bytes:
        return msgspec.msgpack.encode(self._notes[key], enc_hook=str)

    def add_notes(self, key: str, notes: bytes) -> None:
        self._notes[key] = msgspec.msgpack.decode(notes, type=_Notes)

    def accounts(self) -> tuple[Account, ...]:
        for key in self.busy - self._notes.keys():
            self.load([key])
        notes = [self._notes[key] for key in self.groups]
        for at, rows in enumerate(self.sheets):
            rows.notes = list(
                dict.fromkeys(chain(rows.notes, *(each.remarks[at] for each in notes)))
            )
            rows.in_question.update(*(each.in_question[at] for each in notes))
        return self.opened.accounts(chain(*(each.counts for each in notes)))
