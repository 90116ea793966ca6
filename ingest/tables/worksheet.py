"""Reads LOPA worksheets: bowties, scenarios, and the layers that each claims."""

from collections import defaultdict
from functools import reduce
from typing import Any

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.proposals import Line, leaks
from ingest.tables.scenarios import HEAD, STATED, Block, Group, scenarios
from ingest.tables.tests import LastTests
from ingest.values.cells import NOTHING
from ingest.values.lists import items
from kb.graph import named_id
from kb.model import Column, Flaw, Node, columns, content
from kb.names import digest, key_of, node_id, tag_key, text_key
from kb.schema.actions import Action, Addresses
from kb.schema.barriers import BARRIER_LINKS, DESCRIPTION, LAST_TESTED, NEEDS, TAG, Barrier
from kb.schema.plant import ASSET, Asset
from kb.schema.scenarios import (
    BASE,
    CAUSE,
    CONSEQUENCE,
    HAZARD,
    RECOMMENDATION,
    TOP_EVENT,
    Assumes,
    At,
    Claims,
    Condition,
    Consequence,
    EndsIn,
    Hazard,
    LeadsTo,
    Releases,
    Scenario,
    StartsWith,
    Threat,
    TopEvent,
    is_proposal,
)
from kb.schema.worksheet import CAUSE_LINKS, CONDITION_COLUMNS, PFD
from kb.statements import combine

BARRIER_CELLS = (TAG, *columns(Barrier).values(), LAST_TESTED, *(k.column for k in BARRIER_LINKS))


def read_worksheets(builder: Builder, worksheets: list[tuple[Rows, str]]) -> None:
    groups = scenarios(worksheets, builder.problems)
    reader = _Reader(builder, [rows for rows, _ in worksheets], groups)
    for group in groups:
        reader.scenario(group)
    reader.tests.state(builder)
    reader.note_leaks()


class _Reader:
    def __init__(self, builder: Builder, tables: list[Rows], groups: list[Group]) -> None:
        self.builder = builder
        self.head = {rows: rows.getter((*HEAD, STATED)) for rows in tables}
        self.barrier = {rows: rows.getter(BARRIER_CELLS) for rows in tables}
        self.names = _untagged_names(groups)
        self.tests = LastTests()
        # Rows repeat their bowtie and their barriers: each is stated only once.
        self.known: dict[tuple[object, ...], str] = {}
        cases = {case for group in groups for block in group.blocks for case in block.cases}
        self.has_proposals = any(map(is_proposal, cases))
        self.spoken_of: dict[str, list[Line]] = defaultdict(list)  # kept only if it has

    def note_leaks(self) -> None:
        for id, lines in self.spoken_of.items():
            node = self.builder.items[id]
            assert isinstance(node, Node)
            for row, flaw in leaks(type(node), lines):
                self.builder.node(type(node), id, node.name, row, flaws=(flaw,))

    def scenario(self, group: Group) -> None:
        builder, first = self.builder, group.blocks[0]
        lines: list[Line] = []
        distinct: dict[object, Line] = {}
        for block in group.blocks:
            rows, head = block.rows, self.head[block.rows]
            for row, case in zip(block.lines, block.cases, strict=True):
                builder.enter(rows, row, first.site)
                lines.append(line := (rows, row, case))
                distinct.setdefault((rows, case, head(row.cells)), line)
        if group.blocks[-1].rows is not first.rows:
            self._refuse_two_versions(group.name, lines)
        heads = list(distinct.values())
        top = self._top_event(first)
        threat = self._threat(top, first.text(CAUSE), heads)
        harm = self._end(Consequence, top, first.text(CONSEQUENCE), heads, [])
        id = named_id(Scenario, first.lines[0].part, group.name)
        for rows, row, case in heads:
            origins = row.origins
            builder.node(Scenario, id, group.name, row, **rows.values(row, Scenario))
            start: dict[str, Any] = rows.values(row, StartsWith) | {"case": case}
            builder.add(StartsWith(id, threat, origins=origins, **start))
            builder.add(EndsIn(id, harm, origins=origins))
            builder.add(LeadsTo(top, harm, origins=origins))
        self._conditions(id, heads)
        if self.has_proposals:
            self.spoken_of[id] += heads
        places: dict[str, dict[str, int]] = defaultdict(dict)
        for rows, row, case in lines:
            self._claim(id, rows, row, case, places[tag_key(case)])
            if RECOMMENDATION in rows.index:
                for text in items(_said(rows, row, RECOMMENDATION), sentences=True):
                    action = builder.mention(Action, text, row)
                    builder.add(Addresses(action, id, origins=row.origins))

    def _refuse_two_versions(self, name: str, lines: list[Line]) -> None:
        first: dict[str, tuple[Rows, Row]] = {}
        for rows, row, case in lines:
            if not rows.text(row, PFD):
                continue
            other_rows, other = first.setdefault(case, (rows, row))
            if other_rows is not rows:
                self.builder.problems.append(
                    f"{rows.place(row)}: scenario {name} is also given at {other_rows.place(other)}. "
                    "Adding up two versions would count the layers of both: read only one."
                )
                return

    def _top_event(self, block: Block) -> str:
        builder, row = self.builder, block.lines[0]
        asset, hazard, event = block.text(ASSET), block.text(HAZARD), block.text(TOP_EVENT)
        # With no top event, the causes of one consequence make the bowtie.
        knot = text_key(event) or "\n" + text_key(block.text(CONSEQUENCE))
        key = block.rows, row.part, asset, hazard, event, knot
        if key not in self.known:
            place = builder.mention(Asset, asset, row)
            danger = node_id(Hazard, row.part, digest(key_of(place), text_key(hazard)))
            top = self.known[key] = node_id(TopEvent, row.part, digest(key_of(danger), knot))
            builder.node(Hazard, danger, hazard, row)
            builder.node(TopEvent, top, event, row)
            builder.add(At(danger, place, origins=row.origins))
            builder.add(Releases(top, danger, origins=row.origins))
        return self.known[key]

    def _threat(self, top: str, name: str, heads: list[Line]) -> str:
        builder = self.builder
        cells = [
            (rows, row, link, builder.linked(rows, row, link))
            for rows, row, _ in heads
            for link in CAUSE_LINKS
        ]
        linked = {
            f"{link.edge.__name__}:{key_of(each)}" for _, _, link, some in cells for each, _ in some
        }
        threat = self._end(Threat, top, name, heads, sorted(linked))
        for _, row, _ in heads:
            builder.add(LeadsTo(threat, top, origins=row.origins))
        for rows, row, link, some in cells:
            builder.join(rows, row, threat, link, some)
        return threat

    def _end(
        self, kind: type[Node], top: str, name: str, heads: list[Line], more: list[str]
    ) -> str:
        """A threat or consequence is one node only where its words and all its facts agree."""
        said = [rows.values(row, kind) for rows, row, _ in heads]
        agreed = said[0]
        if len(said) > 1 or "flaws" in agreed:
            whole = content(reduce(combine, [kind("", "", "", **each) for each in said]))
            agreed = {field: whole[field] for field in columns(kind)}
        facts = [text_key(f"{field}={fact}") for field, fact in agreed.items() if fact is not None]
        key = digest(key_of(top), text_key(name), *facts, *more)
        id = node_id(kind, heads[0][1].part, key)
        for (_, row, _), fields in zip(heads, said, strict=True):
            self.builder.node(kind, id, name, row, **fields)
        return id

    def _conditions(self, scenario: str, heads: list[Line]) -> None:
        """An unnamed probability of 1 says nothing, unless another row gives that one a lower."""
        builder = self.builder
        for role, (named, figure) in CONDITION_COLUMNS.items():
            unnamed, certain = "", []
            for rows, row, case in heads:
                if not rows.text(row, named) and not rows.text(row, figure):
                    continue
                name = _said(rows, row, named)
                fields: dict[str, Any] = {"case": case, "role": role}
                rows.read(row, figure, "probability", fields)
                if name or fields.get("probability", 1) < 1 or "flaws" in fields or case != BASE:
                    condition = builder.mention(Condition, name or named.header, row)
                    builder.add(Assumes(scenario, condition, origins=row.origins, **fields))
                    if not name and case == BASE:
                        unnamed = condition
                elif "probability" in fields:
                    certain.append((row, fields))
            if unnamed:
                for row, fields in certain:
                    builder.add(Assumes(scenario, unnamed, origins=row.origins, **fields))

    def _claim(self, scenario: str, rows: Rows, row: Row, case: str, order: dict[str, int]) -> None:
        name = _said(rows, row, TAG) or self.names.get(id(row))
        fields = rows.values(row, Claims)
        if not name:
            if row.number in rows.nameless:
                return
            if "flaws" in fields or fields.get("pfd", 1) < 1 or _said(rows, row, NEEDS):
                self.builder.problems.append(
                    f"{rows.place(row)}: it has a layer's PFD or components, but names no barrier."
                )
            return
        key = rows, row.part, name, self.barrier[rows](row.cells)
        if not (barrier := self.known.get(key)):
            barrier = self.known[key] = self._barrier(name, rows, row)
        if self.has_proposals:
            self.spoken_of[barrier].append((rows, row, case))
        if barrier in order and fields.get("pfd", 1) < 1:
            message = f"{rows.place(row)}: {name} is listed twice in one scenario. It counts once."
            fields["flaws"] = (*fields.get("flaws", ()), Flaw("repeated", "pfd", "", message))
        fields.setdefault("position", order.setdefault(barrier, len(order) + 1))
        fields["case"] = case
        self.builder.add(Claims(scenario, barrier, origins=row.origins, **fields))

    def _barrier(self, name: str, rows: Rows, row: Row) -> str:
        barrier = named_id(Barrier, row.part, name)
        self.builder.node(Barrier, barrier, name, row, **rows.values(row, Barrier))
        self.builder.link(rows, row, barrier, BARRIER_LINKS)
        self.tests.read(rows, row, barrier)
        return barrier


def _said(rows: Rows, row: Row, column: Column) -> str:
    text = row.cells[rows.index.get(column, -1)]
    return "" if text.lower().rstrip(".") in NOTHING else text


def _untagged_names(groups: list[Group]) -> dict[int, str]:
    """A barrier with no tag goes by its text. Where that fits several devices, say which."""
    uses: dict[tuple[str, str], list[tuple[Row, str, str, str]]] = defaultdict(list)
    for block in (block for group in groups for block in group.blocks):
        for row in block.lines:
            if not _said(block.rows, row, TAG) and (text := _said(block.rows, row, DESCRIPTION)):
                use = row, " ".join(text.split()), block.text(ASSET), block.rows.text(row, NEEDS)
                uses[tag_key(block.site), tag_key(text)].append(use)
    names = {}
    for same in uses.values():
        assets = len({tag_key(asset) for _, _, asset, _ in same}) > 1
        parts = len({tag_key(needs) for _, _, _, needs in same if needs}) > 1
        for row, text, asset, needs in same:
            which = ", ".join(filter(None, [asset if assets else "", needs if parts else ""]))
            names[id(row)] = f"{text} ({which})" if which else text
    return names
