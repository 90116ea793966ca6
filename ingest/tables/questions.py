"""Turns what a sheet left open into questions, each with its cautious answer for each scenario."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from ingest import limits
from ingest.mapping import UNKNOWN
from ingest.rows import OpenColumn, Row, Rows
from ingest.tables.around import READ_THEM, Around, Asked
from ingest.tables.builder import Builder
from ingest.tables.cautious import (
    Cautious,
    Claimed,
    as_a_gap,
    as_figures,
    of_other_rows,
    on_trust,
    sharing,
)
from ingest.tables.denying import denying, falling_short
from ingest.tables.notes import (
    STATUS,
    asks_for,
    count_in_words,
)
from ingest.tables.remarks import is_a_remark, is_down, says_it_is_down, troubled
from ingest.tables.scenarios import Group
from ingest.values.cells import choice, figure_in
from ingest.values.dates import earliest_day
from kb.graph import named_id
from kb.model import columns
from kb.names import tag_key, text_key
from kb.schema.barriers import Barrier
from kb.schema.questions import ROUTINE, Raises, SheetQuestion
from kb.schema.scenarios import (
    BASE,
    CASE,
    CAUSE,
    CONSEQUENCE,
    FREQUENCY,
    MULTIPLIER,
    RECOMMENDATION,
    TARGET,
    StartsWith,
)
from kb.schema.worksheet import CONDITION_COLUMNS
from kb.words.denials import denial

_OF_THE_CAUSE = (CAUSE, columns(StartsWith)["basis"])
_GIVE_A_ROLE = "Give the column its role in the mapping, or confirm that it bears on nothing."
ASKS = {
    "figures in": f'The figures under "{{}}" are not used, and could be a factor or a target. {_GIVE_A_ROLE}',
    "words in": f'The cells under "{{}}" are not used, and could deny a layer its credit. {_GIVE_A_ROLE}',
    ROUTINE: READ_THEM,
    "rows that differ in": (
        'Rows that differ only under "{}" are read as one scenario, with the layers of all. Make '
        "that column the Asset, the Scenario or a Detail in the mapping, or ignore it there."
    ),
    "dates in": (
        'The day under "{}" has passed with no later test, or cannot be read. Record the test, give the barrier its Test '
        "interval, or confirm that the day bears on nothing."
    ),
    "blanks in": (
        'The frequency is for one occasion, and "{}" is blank. Fill it in, or confirm that there '
        "is one a year."
    ),
    "harm in": (
        'The cells under "{}" are not used, and could give a further cause or a worse consequence. '
        "Give each a row of its own, or confirm that they bear on nothing."
    ),
    "requirement in": (
        'The layers earn less than "{}" asks for. Give the scenario a Target frequency, or confirm '
        "that the column bears on nothing."
    ),
    "scale of": (
        'The figures under "{}" look like ranks or exponents, so they are not used. Give the '
        "column's scale in the mapping."
    ),
}
ADVISED = (
    "A recommendation asks for a layer that has credit already. Give the layer a Status, or "
    "confirm that it is in place."
)
OUT = (
    "One row gives a layer a Status that would hold in every scenario. Correct it, or confirm that "
    "the layer works in the others."
)
TO_COME = (
    "A modifier or an enabling condition is called proposed or new. Move it to a Case of its own, "
    "or confirm that it holds today."
)
IN_A_CAUSE = (
    "A cause or a note gives a count of tries or items, and the frequency may be that of one. Give "
    "the count in a Multiplier column, or confirm that the frequency is the whole."
)


def may_ask(rows: Rows) -> bool:
    counted = (count_in_words(text, 1.0) for each in _OF_THE_CAUSE for text in rows.texts(each))
    named = (text for column, _ in CONDITION_COLUMNS.values() for text in rows.texts(column))
    loose = Around(rows).matters or any(map(denial, named)) or any(map(_is_out, rows.texts(STATUS)))
    return bool(rows.open_columns or loose or rows.texts(RECOMMENDATION) or any(counted))


def _is_out(status: str) -> bool:
    """A status that is none of ours, and says how the plant is and not what has credit."""
    return bool(status) and not choice(STATUS, status) and says_it_is_down(status)


def gives_a_day(cell: str) -> bool:
    """One that cannot be read may have passed. A bare number is a count or an order's."""
    if cell.isdecimal():
        return earliest_day(cell, None) is not None
    return "due" in cell.lower() or any(map(str.isdigit, cell))


def _of_another_slot(header: str, slot: str) -> bool:
    """As "Next test 2" is, for "IPL 1"."""
    ours, theirs = (set(re.findall(r"\b\d\b", tag_key(each))) for each in (slot, header))
    return bool(ours and theirs) and ours.isdisjoint(theirs)


class Questions:
    """The questions of one table. A blank cell may mean the one above, so a scenario with none of
    its own takes those of the scenarios that have its cause or its consequence."""

    def __init__(self, builder: Builder, rows: Rows, groups: Sequence[Group]) -> None:
        self.builder, self.rows = builder, rows
        self.kin: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for group in groups:
            if numbers := self._numbers(group):
                for key in _kinship(group):
                    self.kin[key] += numbers
        self._of_kin: dict[tuple[object, ...], list[int]] = {}
        self.around = Around(rows)
        self._next_tests = [each for each in rows.open_columns if "next" in each.mapping.may_be]
        self._of_barriers = bool(self._next_tests) or any(map(_is_out, rows.texts(STATUS)))

    def _numbers(self, group: Group) -> list[int]:
        blocks = (block for block in group.blocks if block.rows is self.rows)
        return list(dict.fromkeys(row.number for block in blocks for row in block.lines))

    def _of_its_kin(self, column: OpenColumn, key: tuple[object, ...]) -> list[int]:
        """One row for each different cell."""
        if (column.at, *key) not in self._of_kin:
            cells = {column.cells[n]: n for n in self.kin[key] if n in column.cells}
            self._of_kin[column.at, *key] = list(cells.values())
        return self._of_kin[column.at, *key]

    def ask(self, group: Group, scenario: str, layers: Sequence[Claimed]) -> None:
        numbers = self._numbers(group)
        if not numbers:
            return
        row = next(block.lines[0] for block in group.blocks if block.rows is self.rows)
        layers = [each for each in layers if each.rows is self.rows]
        for column in self.rows.open_columns:
            for found in self._cautious(column, group, numbers, layers):
                name = column.mapping.header or f"column {column.mapping.at}"
                asks = ASKS[found.kind].format(name) if found.kind in ASKS else column.mapping.ask
                if found.kind != ROUTINE:
                    self.rows.in_question.update((number, column.at) for number in found.numbers)
                cell = "; ".join(dict.fromkeys(column.cells[n] for n in found.numbers))
                topic = f"{found.kind} {name}"
                _raise(self.builder, row, scenario, topic, asks, found, cell)
                for layer in layers if found.kind == "words in" else ():
                    if is_down(cell, layer):  # then it is so in every scenario
                        barrier = named_id(Barrier, row.site_key, layer.name)
                        ask(self.builder, row, barrier, topic, asks, cell)
        for layer in layers if self._of_barriers else ():
            self._ask_of_its_barrier(layer, named_id(Barrier, row.site_key, layer.name), row)
        for asked in (*self.around.asks(group, layers), *self._of_its_words(group, layers)):
            _raise(self.builder, row, scenario, *asked)

    def _ask_of_its_barrier(self, layer: Claimed, barrier: str, row: Row) -> None:
        """What its row says that holds in every scenario."""
        if _is_out(status := self.rows.text(layer.row, STATUS)):
            ask(self.builder, row, barrier, f"words in {STATUS.header}", OUT, status)
        for column in self._next_tests:
            header, cell = column.mapping.header, column.cells.get(layer.row.number, "")
            if gives_a_day(cell) and not _of_another_slot(header, layer.row.slot):
                asks, due = (
                    ASKS["dates in"].format(header),
                    earliest_day(cell, self.rows.style.dates),
                )
                self.rows.in_question.add((layer.row.number, column.at))
                ask(self.builder, row, barrier, f"dates in {header}", asks, cell, due=due)

    def _of_its_words(self, group: Group, layers: Sequence[Claimed]) -> Iterator[Asked]:
        first = group.blocks[0]
        if 0 < (chance := prod(_to_come(group))) < 1:
            yield "condition to come", TO_COME, Cautious("", (), factor=1 / chance), ""
        texts = (*map(first.text, _OF_THE_CAUSE), *self.around.notes.counts)
        for text in () if first.text(MULTIPLIER) else texts:
            if count := count_in_words(text, figure_in(first.text(FREQUENCY))):
                yield "count in a cause", IN_A_CAUSE, Cautious("", (), factor=max(count, 1)), text
        advice = {b.rows.text(line, RECOMMENDATION) for b in group.blocks for line in b.lines}
        advised = {e: lost for e in sorted(advice - {""}) if (lost := self._advised(e, layers))}
        if advised:
            found = Cautious("", (), layers=[name for lost in advised.values() for name in lost])
            yield "words of advice", ADVISED, found, "; ".join(advised)

    def _advised(self, text: str, layers: Sequence[Claimed]) -> list[str]:
        """A layer with a Status or a Case of its own has had its say."""
        rows = self.rows
        open_ = (e for e in layers if not (rows.text(e.row, STATUS) or rows.text(e.row, CASE)))
        return [each.name for each in open_ if asks_for(text, each.name, each.words)]

    def _cautious(
        self, column: OpenColumn, group: Group, numbers: list[int], layers: Sequence[Claimed]
    ) -> Iterator[Cautious]:
        mapping = column.mapping
        own = [number for number in numbers if number in column.cells]
        by_cause, by_harm = (own or self._of_its_kin(column, key) for key in _kinship(group))
        if mapping.scale == UNKNOWN:
            if rows := by_harm if mapping.role == TARGET.header else by_cause:
                yield Cautious("scale of", rows)
            return
        if mapping.ask and own:
            yield from on_trust(column, own, layers)
        yield from as_a_gap(column, group.blocks[0], own)
        yield from as_figures(column, group, by_cause, by_harm, layers)
        denied = denying(column, own) or sharing(self.rows, column, group, own, layers)
        lost = [each.name for each in layers if each.row.number in denied]
        for number in own if {"remarks", "advice"} & set(mapping.may_be) else ():
            if advised := self._advised(column.cells[number], layers):
                lost, denied = [*lost, *advised], [*denied, number]
        story = " ".join(map(group.blocks[0].text, (CAUSE, CONSEQUENCE)))
        remarks = [n for n in own if "trouble" in mapping.may_be and is_a_remark(column.cells[n])]
        for number in own if {"remarks", "trouble"} & set(mapping.may_be) else ():
            beside = [e for e in layers if e.row.number == number and "trouble" in mapping.may_be]
            if doubted := troubled(column.cells[number], layers, beside, story):
                lost, denied = [*lost, *doubted], [*denied, number]
        if plain := [number for number in remarks if number not in denied]:
            yield Cautious(ROUTINE, plain, layers=[each.name for each in layers])
        if "verdict" in mapping.may_be and (short := falling_short(column, own)):
            lost, denied = [each.name for each in layers], [*denied, *short]
        if lost:
            yield Cautious("words in", list(dict.fromkeys(denied)), layers=lost)
        elif "apart" in mapping.may_be and (lost := of_other_rows(column, numbers, layers)):
            self.rows.notes.append(
                f'Rows that differ under "{mapping.header or mapping.at}" are read as one scenario.'
            )
            yield Cautious("rows that differ in", own, layers=lost)


def _to_come(group: Group) -> list[float]:
    """The probabilities of the conditions that are called unbuilt, but stand in the base case."""
    found = {
        name: figure_in(block.rows.text(row, figure)) or 1
        for block in group.blocks
        for row, case in zip(block.lines, block.cases, strict=True)
        for named, figure in CONDITION_COLUMNS.values()
        if case == BASE
        and (denied := denial(name := block.rows.text(row, named)))
        and denied.unbuilt
    }
    return list(found.values())


def _kinship(group: Group) -> list[tuple[object, ...]]:
    first = group.blocks[0]
    return [(first.site, each, text_key(first.text(each))) for each in (CAUSE, CONSEQUENCE)]


def _raise(
    builder: Builder, row: Row, source: str, topic: str, asks: str, found: Cautious, cell: str
) -> None:
    layers = "\n".join(dict.fromkeys(" ".join(name.split()) for name in found.layers))
    answer = {"factor": found.factor, "tolerable": found.tolerable, "layers": layers or None}
    answer["rated"] = found.together
    ask(builder, row, source, topic, asks, cell, **answer)


def ask(
    builder: Builder, row: Row, source: str, topic: str, asks: str, cell: str, **answer: Any
) -> None:
    """State a question, and its cautious `answer` for a scenario or a barrier."""
    id = named_id(SheetQuestion, row.site_key, topic)
    builder.node(SheetQuestion, id, topic, row, asks=asks)
    cell = cell[: limits.CELL_CHARACTERS].strip()
    builder.add(Raises(source, id, cell=cell or None, origins=row.origins, **answer))
