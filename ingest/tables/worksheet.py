"""Reads LOPA worksheets: bowties, scenarios, and the layers that each claims."""

from collections import defaultdict
from functools import lru_cache, reduce
from typing import Any

from msgspec.structs import replace

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.cautious import Claimed
from ingest.tables.notes import described_as
from ingest.tables.proposals import Line, leaks
from ingest.tables.questions import Questions, may_ask
from ingest.tables.scenarios import HEAD, STATED, STORY, Group
from ingest.tables.tests import LastTests
from ingest.values.lists import items
from kb.graph import named_id
from kb.model import Column, Flaw, Node, columns, in_full
from kb.names import NOTHING, digest, key_of, node_id, tag_key, text_key
from kb.schema.actions import Action, Addresses
from kb.schema.barriers import (
    BARRIER_LINKS,
    DESCRIPTION,
    NEEDS,
    TAG,
    Barrier,
)
from kb.schema.plant import ASSET, Asset
from kb.schema.scenarios import (
    BASE,
    FREQUENCY,
    RECOMMENDATION,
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
from kb.schema.worksheet import BARRIER_CELLS, CAUSE_LINKS, CONDITION_COLUMNS, PFD
from kb.statements import combine

SIDE = columns(Claims)["side"]


def read_worksheets(builder: Builder, tables: list[Rows], groups: list[Group]) -> None:
    """Takes the scenarios of any number of whole sites."""
    reader = _Reader(builder, tables, groups)
    for group in groups:
        reader.scenario(group)
    reader.tests.state(builder)
    reader.note_leaks()


class _Reader:
    def __init__(self, builder: Builder, tables: list[Rows], groups: list[Group]) -> None:
        self.builder = builder
        self.head = {rows: rows.getter_of_own((*HEAD, STATED)) for rows in tables}
        self.barrier = {rows: rows.getter_of_own(BARRIER_CELLS) for rows in tables}
        self.story = {rows: rows.getter(STORY) for rows in tables}
        self.names = _untagged_names(groups)
        self.tests = LastTests()
        asking = [rows for rows in tables if may_ask(rows)]
        self.questions = [Questions(builder, rows, groups) for rows in asking]
        self.claimed: list[Claimed] = []  # of the scenario in hand, if there may be questions
        # Rows repeat their bowtie and their barriers: each is stated only once.
        self.known: dict[tuple[object, ...], str] = {}
        cases = {case for group in groups for block in group.blocks for case in block.cases}
        self.has_proposals = any(map(is_proposal, cases))
        # Kept only if it has.
        self.rows_about: dict[tuple[type[Node], str], list[Line]] = defaultdict(list)

    def note_leaks(self) -> None:
        for (kind, id), lines in self.rows_about.items():
            for row, flaw in leaks(kind, lines):
                self.builder.node(kind, id, self.builder.kinds[kind][id].name, row, flaws=(flaw,))

    def scenario(self, group: Group) -> None:
        builder, first = self.builder, group.blocks[0]
        lines, heads = self._lines(group)
        if group.blocks[-1].rows is not first.rows:
            self._refuse_two_versions(group.name, lines)
        asset, hazard, event, cause, consequence, _ = self.story[first.rows](first.head)
        top = self._top_event(lines[0], asset, hazard, event, consequence)
        threat = self._threat(top, cause, heads)
        harm = self._consequence(top, consequence, heads)
        id = named_id(Scenario, first.lines[0].site_key, group.name)
        for rows, row, case in heads:
            start, origins = rows.facts(row, StartsWith), row.origins
            builder.copy(rows.facts(row, Scenario), id, group.name, row)
            builder.add(replace(start, source=id, target=threat, case=case, origins=origins))
            builder.add(EndsIn(id, harm, origins=origins))
        self._conditions(id, heads)
        if self.has_proposals:
            self.rows_about[Scenario, id] += heads
        places: dict[str, dict[str, int]] = {}
        for rows, row, case in lines:
            self._claim(id, rows, row, case, places.setdefault(tag_key(case), {}))
            if RECOMMENDATION in rows.index:
                for text in items(_cell(rows, row, RECOMMENDATION), sentences=True):
                    action = builder.mention(Action, text, row)
                    builder.add(Addresses(action, id, origins=row.origins))
        for questions in self.questions:
            questions.ask(group, id, self.claimed)
        self.claimed.clear()

    def _lines(self, group: Group) -> tuple[list[Line], list[Line]]:
        """Its rows, and those of them that say something new of the scenario itself."""
        lines: list[Line] = []
        heads: dict[object, Line] = {}
        site, above = group.blocks[0].site, None
        for block in group.blocks:
            rows, head = block.rows, self.head[block.rows]
            for at, row in enumerate(block.lines):
                self.builder.enter(rows, row, site)
                lines.append(line := (rows, row, block.cases[at]))
                if (given := (rows, line[2], head(row.cells))) != above:
                    heads.setdefault(above := given, line)
        return lines, [*heads.values()]

    def _refuse_two_versions(self, name: str, lines: list[Line]) -> None:
        first: dict[str, tuple[Rows, Row]] = {}
        for rows, row, case in lines:
            # A HAZOP tells of the same scenarios as its LOPA, but has no figures.
            if not (rows.text(row, PFD) or (PFD in rows.index and rows.text(row, FREQUENCY))):
                continue
            other_rows, other = first.setdefault(case, (rows, row))
            if other_rows is not rows:
                self.builder.problems.append(
                    f"{rows.place(row)}: scenario {name} is also given at {other_rows.place(other)}. "
                    "Adding up two versions would count the layers of both: read only one."
                )
                return

    def _top_event(self, line: Line, asset: str, hazard: str, event: str, consequence: str) -> str:
        builder, (rows, row, _) = self.builder, line
        # With no top event, the causes of one consequence make the bowtie.
        knot = text_key(event) or "\n" + text_key(consequence)
        key = rows, row.site_key, asset, hazard, event, knot
        top = self.known.get(key)
        if top is None:
            place = builder.mention(Asset, asset, row)
            danger = node_id(Hazard, row.site_key, digest(key_of(place), text_key(hazard)))
            top = self.known[key] = node_id(TopEvent, row.site_key, digest(key_of(danger), knot))
            builder.node(Hazard, danger, hazard, row)
            builder.node(TopEvent, top, event, row)
            builder.add(At(danger, place, origins=row.origins))
            builder.add(Releases(top, danger, origins=row.origins))
        return top

    def _threat(self, top: str, name: str, heads: list[Line]) -> str:
        builder = self.builder
        cells, linked = [], set()
        for rows, row, _ in heads:
            for link in CAUSE_LINKS:
                cells.append((rows, row, link, some := builder.linked(rows, row, link)))
                for each, _ in some:
                    linked.add(f"{link.edge.__name__}:{key_of(each)}")
        threat = self._end(Threat, top, name, heads, sorted(linked))
        for _, row, _ in heads:
            builder.add(LeadsTo(threat, top, origins=row.origins))
        for rows, row, link, some in cells:
            builder.join(rows, row, threat, link, some)
        return threat

    def _consequence(self, top: str, name: str, heads: list[Line]) -> str:
        rows, row, _ = heads[0]
        key = rows, row.site, top, name, rows.facts(row, Consequence)
        if len(heads) == 1 and (known := self.known.get(key)):
            return known
        harm = self._end(Consequence, top, name, heads, [])
        for _, row, _ in heads:
            self.builder.add(LeadsTo(top, harm, origins=row.origins))
        if len(heads) == 1:
            self.known[key] = harm
        return harm

    def _end(
        self, kind: type[Node], top: str, name: str, heads: list[Line], more: list[str]
    ) -> str:
        """A threat or consequence is one node only where its words and all its facts agree."""
        given = [rows.facts(row, kind) for rows, row, _ in heads]
        key = digest(key_of(top), text_key(name), *_in_words(reduce(combine, given)), *more)
        id = node_id(kind, heads[0][1].site_key, key)
        for at, facts in enumerate(given):
            self.builder.copy(facts, id, name, heads[at][1])
        return id

    def _conditions(self, scenario: str, heads: list[Line]) -> None:
        """An unnamed probability of 1 says nothing, unless another row gives that one a lower."""
        builder = self.builder
        for role, (named, figure) in CONDITION_COLUMNS.items():
            unnamed, certain = "", []
            for rows, row, case in heads:
                if not rows.text(row, named) and not rows.text(row, figure):
                    continue
                name = _cell(rows, row, named)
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
        name = _cell(rows, row, TAG) or self.names.get(id(row))
        claim = rows.facts(row, Claims)
        counts = claim.pfd is not None and claim.pfd < 1
        if not name:
            if row.number not in rows.nameless and (
                claim.flaws or counts or _cell(rows, row, NEEDS)
            ):
                self.builder.problems.append(
                    f"{rows.place(row)}: it has a layer's PFD or components, but names no barrier."
                )
            return
        if self.questions:
            self.claimed.append(Claimed(rows, row, name, claim.pfd, described_as(rows, row)))
        key = rows, row.site_key, name, self.barrier[rows](row.cells)
        if not (barrier := self.known.get(key)):
            barrier = self.known[key] = self._barrier(name, rows, row)
        if self.has_proposals:
            self.rows_about[Barrier, barrier].append((rows, row, case))
        if barrier not in order:
            order[barrier] = len(order) + 1
        elif counts:
            message = f"{rows.place(row)}: {name} is listed twice in one scenario. It counts once."
            claim = replace(claim, flaws=(*claim.flaws, Flaw("repeated", "pfd", "", message)))
        at = order[barrier] if claim.position is None else claim.position
        self.builder.add(
            replace(
                claim, source=scenario, target=barrier, case=case, position=at, origins=row.origins
            )
        )

    def _barrier(self, name: str, rows: Rows, row: Row) -> str:
        barrier = named_id(Barrier, row.site_key, name)
        self.builder.copy(rows.facts(row, Barrier), barrier, name, row)
        self.builder.link(rows, row, barrier, BARRIER_LINKS)
        self.tests.read(rows, row, barrier)
        return barrier


@lru_cache(maxsize=1024)
def _in_words(facts: Node) -> list[str]:
    given = in_full(facts)
    return [
        text_key(f"{field}={given[field]}")
        for field in columns(type(facts))
        if given[field] is not None
    ]


def _cell(rows: Rows, row: Row, column: Column) -> str:
    text = row.cells[rows.index.get(column, -1)]
    return "" if text.lower().rstrip(".") in NOTHING else text


def _untagged_names(groups: list[Group]) -> dict[int, str]:
    """A barrier with no tag goes by its text. Where that fits several devices, say which."""
    uses: dict[tuple[str, str], list[tuple[Row, str, str, str]]] = defaultdict(list)
    for block in (block for group in groups for block in group.blocks):
        for row in block.lines:
            if not _cell(block.rows, row, TAG) and (text := _cell(block.rows, row, DESCRIPTION)):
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
