"""Turns what a sheet left open into questions, each with its cautious answer for each scenario."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from math import isclose, prod

from msgspec import Struct

from ingest.mapping import UNKNOWN
from ingest.rows import OpenColumn, Row, Rows
from ingest.tables.builder import Builder
from ingest.tables.denying import denying, doubting, falling_short
from ingest.tables.notes import (
    STATUS,
    Notes,
    asks_for,
    count_in_words,
    described_as,
    has_no_period,
    small_figure,
    times_a_year,
)
from ingest.tables.scenarios import Block, Group
from ingest.values.cells import figure_in, with_any_unit
from kb.graph import named_id
from kb.model import columns
from kb.names import ROUNDING, tag_key, text_key
from kb.schema.barriers import NEEDS, TEST_DATE, Barrier
from kb.schema.documents import FINISHED
from kb.schema.questions import Raises, SheetQuestion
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
from kb.schema.worksheet import CAUSE_LINKS, CONDITION_COLUMNS, PFD
from kb.words.denials import denial
from kb.words.figures import pfd_in_words
from kb.words.infer import condition_type
from kb.words.subjects import is_of_its_kind, names_outright

Doubts = Callable[[Rows, Row], list[OpenColumn]]

_OF_A_TARGET = re.compile(r"(?i)\b(target|tolerab|tmel)")
_OF_THE_CAUSE = (CAUSE, columns(StartsWith)["basis"])
_OF_NO_PERSON = re.compile(r"(?i)env\w*|assets?|financial|commercial|business|reputation")
_GIVE_A_ROLE = "Give the column its role in the mapping, or confirm that it bears on nothing."
ASKS = {
    "figures in": f'The figures under "{{}}" are not used, and could be a factor or a target. {_GIVE_A_ROLE}',
    "words in": f'The cells under "{{}}" are not used, and could deny a layer its credit. {_GIVE_A_ROLE}',
    "rows that differ in": (
        'Rows that differ only under "{}" are read as one scenario, with the layers of all. Make '
        "that column the Asset, the Scenario or a Detail in the mapping, or ignore it there."
    ),
    "scale of": (
        'The figures under "{}" look like ranks or exponents, so they are not used. Give the '
        "column's scale in the mapping."
    ),
}
OUTSIDE = (
    "A title or a note holds a figure that could be a target. Put it in a Target frequency column, "
    "or confirm that it is none."
)
IN_A_NOTE = (
    "A title, a note or the sheet's name may say that a layer is not in place or does not work. "
    "Give the layer a Status, or confirm that it is in place."
)
ON_A_SHEET = (
    'The sheet "{}" may say that a layer is not in place or does not work. Correct that sheet or '
    "the worksheet, or confirm that the layer works."
)
A_PERIOD = (
    "A title or a note may say that the frequencies are not for a year. Put their unit in the "
    "header, or confirm that they are for a year."
)
ADVISED = (
    "A recommendation asks for a layer that has credit already. Give the layer a Status, or "
    "confirm that it is in place."
)
TO_COME = (
    "A modifier or an enabling condition is called proposed or new. Move it to a Case of its own, "
    "or confirm that it holds today."
)
IN_A_CAUSE = (
    "A cause or a note gives a count of tries or items, and the frequency may be that of one. Give "
    "the count in a Multiplier column, or confirm that the frequency is the whole."
)


class Claimed(Struct, frozen=True):
    """A layer of one scenario, with the row that claims it."""

    row: Row
    name: str
    pfd: float | None


class Cautious(Struct, frozen=True):
    """The cautious answer for one scenario, and the rows whose cells raise the question."""

    kind: str
    numbers: Sequence[int]
    factor: float | None = None
    tolerable: float | None = None
    layers: Sequence[str] = ()


def may_ask(rows: Rows) -> bool:
    counted = (count_in_words(text, 1.0) for each in _OF_THE_CAUSE for text in rows.texts(each))
    named = (text for column, _ in CONDITION_COLUMNS.values() for text in rows.texts(column))
    loose = rows.loose_targets or Notes(rows).matter or any(map(denial, named))
    return bool(rows.open_columns or loose or rows.texts(RECOMMENDATION) or any(counted))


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
        used = set(map(figure_in, rows.texts(TARGET))) if rows.loose_targets else set()
        self.unused_targets = [each for each in rows.loose_targets if each not in used]
        self._of_kin: dict[tuple[object, ...], list[int]] = {}
        self.notes = Notes(rows)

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
        for column in self.rows.open_columns:
            for found in self._cautious(column, group, numbers, layers):
                name = column.mapping.header or f"column {column.mapping.at}"
                asks = ASKS[found.kind].format(name) if found.kind in ASKS else column.mapping.ask
                self.rows.in_question.update((number, column.at) for number in found.numbers)
                cell = "; ".join(dict.fromkeys(column.cells[n] for n in found.numbers[:5]))
                _raise(self.builder, row, scenario, f"{found.kind} {name}", asks, found, cell)
        own = any(block.text(TARGET) for block in group.blocks)
        if loose := self.unused_targets if own else self.rows.loose_targets:
            found = Cautious("", (), tolerable=min(loose))
            _raise(self.builder, row, scenario, "figure outside the table", OUTSIDE, found, "")
        frequency = group.blocks[0].text(FREQUENCY)
        if lost := [each.name for each in layers if self.notes.deny(each.name, each.row)]:
            found = Cautious("", (), layers=lost)
            _raise(self.builder, row, scenario, "words outside the table", IN_A_NOTE, found, "")
        for each in layers:
            for sheet, note in self.notes.elsewhere(each.name, each.row):
                found, topic = (
                    Cautious("", (), layers=[each.name]),
                    f"words about {each.name} on {sheet}",
                )
                _raise(self.builder, row, scenario, topic, ON_A_SHEET.format(sheet), found, note)
        if 0 < (chance := prod(_to_come(group))) < 1:
            found = Cautious("", (), factor=1 / chance)
            _raise(self.builder, row, scenario, "condition to come", TO_COME, found, "")
        if self.notes.times and has_no_period(self.rows, frequency):
            found = Cautious("", (), factor=self.notes.times)
            _raise(self.builder, row, scenario, "period outside the table", A_PERIOD, found, "")
        texts = (*map(group.blocks[0].text, _OF_THE_CAUSE), *self.notes.counts)
        for text in texts if MULTIPLIER not in self.rows.index else ():
            if count := count_in_words(text, figure_in(frequency)):
                found = Cautious("", (), factor=max(count, 1))
                _raise(self.builder, row, scenario, "count in a cause", IN_A_CAUSE, found, text)
        advice = {b.rows.text(line, RECOMMENDATION) for b in group.blocks for line in b.lines}
        for text in sorted(advice - {""}):
            if lost := self._advised(text, layers):
                found = Cautious("", (), layers=lost)
                _raise(self.builder, row, scenario, "words of advice", ADVISED, found, text)

    def _advised(self, text: str, layers: Sequence[Claimed]) -> list[str]:
        """A layer with a Status or a Case of its own has had its say."""
        rows = self.rows
        open_ = (e for e in layers if not (rows.text(e.row, STATUS) or rows.text(e.row, CASE)))
        return [
            each.name for each in open_ if asks_for(text, each.name, described_as(rows, each.row))
        ]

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
            yield from _on_trust(column, own, layers)
        yield from _as_figures(column, group, by_cause, by_harm, layers)
        denied = denying(column, own) or _sharing(self.rows, column, group, own, layers)
        lost = [each.name for each in layers if each.row.number in denied]
        for number in own if {"remarks", "advice"} & set(mapping.may_be) else ():
            if advised := self._advised(column.cells[number], layers):
                lost, denied = [*lost, *advised], [*denied, number]
        if "verdict" in mapping.may_be and (short := falling_short(column, own)):
            lost, denied = [each.name for each in layers], [*denied, *short]
        if lost:
            yield Cautious("words in", list(dict.fromkeys(denied)), layers=lost)
        elif "apart" in mapping.may_be and (lost := _of_other_rows(column, numbers, layers)):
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
    id = builder.node(
        SheetQuestion, named_id(SheetQuestion, row.site_key, topic), topic, row, asks=asks
    )
    layers = "\n".join(dict.fromkeys(" ".join(name.split()) for name in found.layers))
    answer = found.factor, found.tolerable, layers or None, cell[:200].strip() or None
    builder.add(Raises(source, id, *answer, origins=row.origins))


def _figures(column: OpenColumn, numbers: Sequence[int]) -> dict[int, float]:
    unit = column.mapping.unit
    texts = {number: column.cells[number] for number in numbers}
    found = {
        n: figure_in(with_any_unit(FREQUENCY, t, unit)) or figure_in(t) for n, t in texts.items()
    }
    return {number: figure for number, figure in found.items() if figure}


def _on_trust(column: OpenColumn, own: list[int], layers: Sequence[Claimed]) -> Iterator[Cautious]:
    """The cautious answer is that it earns nothing."""
    if column.mapping.role == PFD.header:
        ours = [e.name for e in layers if e.row.slot == column.mapping.of and e.row.number in own]
        if ours:
            yield Cautious("state of", own, layers=ours)
    elif (least := min(_figures(column, own).values(), default=1)) < 1:
        yield Cautious("state of", own, factor=1 / abs(least))


def _as_figures(
    column: OpenColumn,
    group: Group,
    by_cause: list[int],
    by_harm: list[int],
    layers: Sequence[Claimed],
) -> Iterator[Cautious]:
    may_be, block = column.mapping.may_be, group.blocks[0]
    factors: dict[int, float] = {}
    for number, factor in _factors(column, block, by_cause, layers):
        if factor > max(1.06, factors.get(number, 0)):
            factors[number] = min(factor, 1e30)
    targets: dict[int, float] = {}
    if "target" in may_be:
        for number, figure in _figures(column, by_harm).items():
            is_exponent = figure < 0 or (figure % 1 == 0 and figure > 1 and not block.text(TARGET))
            targets[number] = 10 ** -abs(figure) if is_exponent and abs(figure) < 13 else figure
    for number in by_harm if "remarks" in may_be else ():
        if _OF_A_TARGET.search(column.cells[number]):
            targets.setdefault(number, small_figure(column.cells[number]) or 0)
    targets = {number: each for number, each in targets.items() if 0 < each < 1}
    if factors or targets:
        worst = max(factors.values(), default=None), min(targets.values(), default=None)
        yield Cautious("figures in", [*(factors | targets)], *worst)


def _factors(
    column: OpenColumn, block: Block, numbers: list[int], layers: Sequence[Claimed]
) -> Iterator[tuple[int, float]]:
    """By row, how many times higher the frequency is under each thing that the column may be."""
    may_be, figures = column.mapping.may_be, _figures(column, numbers)
    frequency = figure_in(block.text(FREQUENCY))
    if "factor" in may_be:
        yield from figures.items()
    if "frequency" in may_be and frequency:
        yield from ((number, figure / frequency) for number, figure in figures.items())
    for number, figure in figures.items() if "pfd" in may_be or "sil" in may_be else ():
        claimed = [e.pfd for e in layers if e.row.number == number and e.pfd]
        if "sil" in may_be and figure in (1, 2, 3, 4):
            figure = 10 ** -(figure + 1)  # the best of its band
        yield number, (figure if figure <= 1 else 1 / figure) / min(claimed, default=1)
    for number in numbers if "sil" in may_be else ():
        if tag_key(column.cells[number]) in ("0", "sil 0"):
            yield (
                number,
                0.1 / min((e.pfd or 1 for e in layers if e.row.number == number), default=1),
            )
    for number in numbers if "remarks" in may_be or "factor" in may_be else ():
        ours = [each for each in layers if each.row.number == number]
        yield number, _worse_by(column.cells[number], ours)
    for number in numbers if "remarks" in may_be else ():
        yield number, count_in_words(column.cells[number], frequency) or 0
        if _OF_NO_PERSON.fullmatch(column.cells[number]):
            yield number, 1 / prod(_of_people(block))
        if times := times_a_year(column.cells[number]):
            yield number, times * has_no_period(block.rows, block.text(FREQUENCY))


def _worse_by(remark: str, layers: Sequence[Claimed]) -> float:
    """A clause's PFD is that of the layer last spoken of, or else of any that it does not repeat."""
    if not pfd_in_words(remark):
        return 0
    worst, meant = 0.0, _spoken_of(remark, layers) or layers
    for clause in re.split(r"[.,;] |\n", remark):
        meant = _spoken_of(clause, layers) or meant
        if said := pfd_in_words(clause):
            pfds = [each.pfd for each in meant if each.pfd]
            if not any(isclose(each, said[1], rel_tol=ROUNDING) for each in pfds):
                worst = max(worst, said[1] / min(pfds, default=1))
    return worst


def _spoken_of(text: str, layers: Sequence[Claimed]) -> list[Claimed]:
    named = [each for each in layers if names_outright(text, each.name, "")]
    return named or [each for each in layers if is_of_its_kind(text, each.name, "")]


def _of_people(block: Block) -> Iterator[float]:
    """The conditions that make no harm to the environment or to assets rarer."""
    for row in block.lines:
        for named, figure in CONDITION_COLUMNS.values():
            if condition_type(block.rows.text(row, named)) in ("occupancy", "harm"):
                yield figure_in(block.rows.text(row, figure)) or 1


def _pieces(text: str) -> set[str]:
    return {tag_key(each) for each in re.split(r"[;,\n]", text) if each.strip()}


def _sharing(
    rows: Rows, column: OpenColumn, group: Group, numbers: list[int], layers: Sequence[Claimed]
) -> list[int]:
    """The rows whose layers would share a part, if the column listed parts."""
    own = "own parts" in column.mapping.may_be  # or else one text in all rows may be the scenario's
    if not own and "parts" not in column.mapping.may_be:
        return []
    parts = {number: _pieces(column.cells[number]) for number in numbers}
    of_the_cause = _pieces(group.blocks[0].text(CAUSE_LINKS[0].column))
    found = [number for number, ours in parts.items() if ours & of_the_cause]
    for (number, ours), (_, theirs) in permutations(parts.items(), 2):
        if ours & theirs and (own or ours != theirs):
            found.append(number)
    listed = set().union(*parts.values())
    found += [e.row.number for e in layers if listed & _pieces(rows.text(e.row, NEEDS))]
    return [number for number in dict.fromkeys(found) if number in column.cells]


def _of_other_rows(column: OpenColumn, numbers: list[int], layers: Sequence[Claimed]) -> list[str]:
    """If the rows were scenarios of their own, the layers that the worst of them would lack."""
    texts, above = {}, ""
    for number in numbers:
        texts[number] = above = text_key(column.cells.get(number, "")) or above
    apart: dict[str, dict[str, float]] = {text: {} for text in texts.values()}
    for each in layers:
        if each.row.number in texts:
            apart[texts[each.row.number]][each.name] = each.pfd or 1.0
    worst = max(apart.values(), key=lambda some: prod(some.values()))
    return [each.name for each in layers if each.name not in worst] if len(apart) > 1 else []


def ask_of_a_barrier(
    builder: Builder, rows: Rows, row: Row, name: str, doubts: Doubts = doubting
) -> None:
    for column in doubts(rows, row):
        header = column.mapping.header or f"column {column.mapping.at}"
        rows.in_question.add((row.number, column.at))
        topic, asks = f"words in {header} of {rows.table.title}", ASKS["words in"].format(header)
        barrier = builder.mention(Barrier, name, row)
        # With its date, so that the same remark on a later test is asked about again.
        cell = f"{rows.text(row, TEST_DATE) or rows.text(row, FINISHED)} {column.cells[row.number]}"
        _raise(builder, row, barrier, topic, asks, Cautious("", ()), cell)
