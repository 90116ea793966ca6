"""One site as an operation meets it: its bowties and their lines, and the rows that state them.

An operation writes rows, which are read back as an import would read them. So whatever it stores
is checked as a worksheet is, and exports and imports back.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import Literal

from msgspec import Struct

from barriergraph.editor import Editor, Row
from ingest.tables.scenarios import CAUSE_CELLS, HARM_CELLS, PLACE
from ingest.values.cells import cell
from kb.edits import carried_over
from kb.errors import InputError, not_found
from kb.graph import Graph, named_id
from kb.model import columns
from kb.names import NOTHING, natural, tag_key, text_key
from kb.schema.barriers import Barrier, Evidence, Verifies
from kb.schema.scenarios import BASE, CASE, DEFAULT, Claims
from kb.schema.worksheet import BARRIER_CELLS, CONDITION_COLUMNS
from kb.views import is_template
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts
from rules.policy.settings import load_policy

Side = Literal["threat", "consequence"]
TAG, TESTED = "Barrier tag", "Last tested"
NAMED = {"threat": "Cause", "consequence": "Consequence"}
GUARDS = {"threat": "prevention", "consequence": "mitigation"}
OWN_CELLS = {
    "threat": [c.header for c in CAUSE_CELLS[1:] if c not in CONDITION_COLUMNS["enabling"]],
    "consequence": [c.header for c in HARM_CELLS[1:] if c.header != "Template"],
}
OF_A_CLAIM = [column.header for column in columns(Claims).values() if column is not CASE]
OF_A_BARRIER = [column.header for column in BARRIER_CELLS[1:]]


class Knot(Struct, frozen=True):
    """Which bowtie of a site. One with no top event is known by its `only` consequence."""

    top_event: str
    hazard: str = ""
    asset: str = ""
    only: str = ""

    def threat(self, name: str) -> "Line":
        return Line(self, "threat", name)

    def consequence(self, name: str) -> "Line":
        return Line(self, "consequence", name)

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.asset, self.hazard, self.top_event or self.only]))

    @property
    def key(self) -> tuple[str, ...]:
        only = "" if self.top_event else self.only
        return tag_key(self.asset), *map(text_key, (self.hazard, self.top_event, only))


class Line(Struct, frozen=True):
    """A threat or a consequence of a bowtie, which stands for all its scenarios."""

    bowtie: Knot
    side: Side
    name: str

    def __str__(self) -> str:
        return f'{self.side} "{self.name}"'


def knot_of(lopa: Lopa) -> Knot:
    only = "" if lopa.top.name else lopa.consequence.name
    return Knot(lopa.top.name, lopa.hazard.name, lopa.asset.name, only)


def line_of(lopa: Lopa, side: Side) -> Line:
    return Line(knot_of(lopa), side, (lopa.threat if side == "threat" else lopa.consequence).name)


def other_side(side: Side) -> Side:
    return "consequence" if side == "threat" else "threat"


def given(what: str, name: str) -> str:
    """A worksheet takes a dash or "none" for a blank cell, so these are no names."""
    name = " ".join(name.split())
    if not name or name.lower().rstrip(".") in NOTHING:
        raise InputError(f"Give the {what}.")
    return name


def case_of(row: Row) -> str:
    return tag_key(row.get("Case") or BASE)


def picked(row: Row, headers: Iterable[str]) -> Row:
    return {header: row[header] for header in headers if row.get(header)}


def refuse_others(cells: Mapping[str, str], allowed: Iterable[str]) -> None:
    for header in sorted(cells.keys() - set(allowed)):
        raise not_found("such field as", header, allowed)


class Sheet:
    """It is about the base case, or a template's default case. Proposals build on those."""

    def __init__(self, graph: Graph, site: str, case: str = "") -> None:
        self.graph, self.key = graph, tag_key(site)
        self.site = graph.sites.get(self.key, site)
        self.case = case or (DEFAULT if is_template(graph, self.key) else BASE)
        self.lineage = list(dict.fromkeys([DEFAULT, self.case]))

    @cached_property
    def editor(self) -> Editor:
        return Editor(self.graph)

    @cached_property
    def bowties(self) -> dict[tuple[str, ...], list[Lopa]]:
        facts, found = Facts(self.graph, load_policy(), date.max, Graph()), defaultdict(list)
        facts.scenarios.barriers = facts.trees.barriers  # no tree need be solved for this
        for lopa in facts.scenarios.lopas(self.case):
            if lopa.scenario.site_key == self.key:
                found[knot_of(lopa).key].append(lopa)
        return dict(found)

    def bowtie(self, knot: Knot) -> list[Lopa]:
        if knot.key not in self.bowties:
            raise InputError(f'{self.site} has no bowtie "{knot.top_event or knot.only}".')
        return self.bowties[knot.key]

    def lines(self, knot: Knot, side: Side) -> dict[str, list[Lopa]]:
        found = defaultdict(list)
        for lopa in self.bowtie(knot):
            found[text_key(line_of(lopa, side).name)].append(lopa)
        return dict(found)

    def line(self, line: Line) -> list[Lopa]:
        found = self.lines(line.bowtie, line.side).get(text_key(line.name))
        if not found:
            raise InputError(f"The bowtie has no {line}.")
        return found

    def layers(self, line: Line) -> dict[str, list[tuple[Lopa, Layer]]]:
        """The barriers on a line by the keys of their tags, in the order of the drawing."""
        chains = [
            [(lopa, layer) for layer in lopa.layers if layer.side == GUARDS[line.side]]
            for lopa in self.line(line)
        ]
        found = defaultdict(list)
        for chain in sorted(chains, key=lambda each: -len(each)):
            for lopa, layer in sorted(chain, key=lambda each: each[1].claim.position or 0):
                found[tag_key(layer.name)].append((lopa, layer))
        return dict(found)

    def guarded(self, line: Line, tag: str) -> list[Lopa]:
        if not (uses := self.layers(line).get(tag_key(tag))):
            raise InputError(f"{tag} is not on the line of the {line}.")
        return [lopa for lopa, _ in uses]

    def barrier(self, tag: str) -> Barrier | None:
        return self.graph.get(Barrier, named_id(Barrier, self.key, tag))

    @cached_property
    def _by_scenario(self) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in self.editor.rows("Worksheet", Site=self.site):
            found[row["Scenario"]].append(row)
        return found

    def rows(self, lopa: Lopa, tag: str | None = None) -> list[Row]:
        """A scenario's rows in every case, or those of one of its layers."""
        rows = self._by_scenario[lopa.scenario.name]
        return [row for row in rows if tag is None or tag_key(row.get(TAG, "")) == tag_key(tag)]

    def rows_through(self, knot: Knot, line: Line | None = None) -> list[Row]:
        """With the scenarios that only a proposal has."""
        self.line(line) if line else self.bowtie(knot)
        found = []
        for row in self.editor.rows("Worksheet", Site=self.site):
            names = (row.get(each, "") for each in ("Top event", "Hazard", "Asset", "Consequence"))
            if Knot(*names).key == knot.key and (
                not line or text_key(row.get(NAMED[line.side], "")) == text_key(line.name)
            ):
                found.append(row)
        return found

    def barrier_rows(self, tag: str) -> list[Row]:
        where = {"Site": self.site, "Barrier_tag": tag}
        return [*self.editor.rows("Worksheet", **where), *self.editor.rows("Barriers", **where)]

    def own_rows(self, lopa: Lopa, tag: str | None = None) -> list[Row]:
        """Those of the case being edited. One is added where it only inherits."""
        if not (own := [row for row in self.rows(lopa, tag) if case_of(row) == self.case]):
            own = [self.add(self.story(lopa) | ({TAG: tag} if tag else {}))]
        return own

    def story(self, lopa: Lopa) -> Row:
        names = [*(column.header for column in PLACE), "Scenario", *NAMED.values()]
        return picked(self.rows(lopa)[0], names) | {"Case": self.case}

    def add(self, row: Row) -> Row:
        self._by_scenario[row["Scenario"]].append(row)
        self.editor.add("Worksheet", row)
        return row

    def drop(self, title: str, rows: Iterable[Row]) -> None:
        gone = set(map(id, rows))
        self.editor.tables[title] = [r for r in self.editor.tables[title] if id(r) not in gone]

    def cells(self, lopa: Lopa, headers: Iterable[str], tag: str | None = None) -> Row:
        """What is typed for a scenario or its layer, with what it inherits."""
        found: Row = {}
        for case in self.lineage:
            for row in reversed(self.rows(lopa, tag)):
                found |= picked(row, headers) if case_of(row) == case else {}
        return found

    def values(self, line: Line, tag: str | None = None) -> dict[str, list[str]]:
        """Each field of a line, or of a barrier on it, with every value that its scenarios give."""
        headers = [*OF_A_CLAIM, *OF_A_BARRIER] if tag else OWN_CELLS[line.side]
        lopas = self.guarded(line, tag) if tag else self.line(line)
        each = [self.cells(lopa, headers, tag) for lopa in lopas]
        found = {h: sorted({cells.get(h, "") for cells in each}) for h in headers}
        if tag and (barrier := self.barrier(tag)):
            days = [t.day for t in self.graph.sources(barrier.id, Verifies, Evidence) if t.day]
            found[TESTED] = [str(cell(columns(Evidence)["day"], max(days))) if days else ""]
        return found

    def read(self) -> Graph:
        """The graph with what has been written. A cell that cannot be read is refused."""
        rows = self.editor.tables["Worksheet"]
        rows.sort(key=_as_exported)  # so that no blank cell repeats the one above it
        step = self.editor.change()
        known = {(f.field, f.text) for item in self.editor.base.flawed for f in item.flaws}
        if problems := [
            flaw.message.partition(": ")[2] or flaw.message
            for item in step.put
            for flaw in item.flaws
            if flaw.kind == "unreadable" and (flaw.field, flaw.text) not in known
        ]:
            raise InputError(*dict.fromkeys(problems))
        return carried_over(step, self.editor.base, self.graph)


def _as_exported(row: Row) -> tuple[object, ...]:
    place = [natural(row.get(column.header, "")) for column in PLACE]
    return place, bool(row.get("Consequence")), bool(row.get("Cause"))
