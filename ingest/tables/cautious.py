"""The worst that the cells of a column that is not read could mean for one scenario."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations
from math import isclose, prod

from msgspec import Struct

from ingest.rows import OF_NO_PERSON, OpenColumn, Row, Rows
from ingest.tables.notes import (
    count_in_words,
    has_no_period,
    times_a_year,
)
from ingest.tables.scenarios import Block, Group
from ingest.values.cells import figure_in, small_figure, with_any_unit
from kb.names import NOTHING, ROUNDING, tag_key, text_key
from kb.schema.barriers import NEEDS
from kb.schema.scenarios import (
    FREQUENCY,
    MULTIPLIER,
    SEVERITY,
    TARGET,
)
from kb.schema.worksheet import CAUSE_LINKS, CONDITION_COLUMNS, PFD
from kb.words.clauses import clauses
from kb.words.figures import pfd_in_words
from kb.words.infer import condition_type
from kb.words.subjects import is_of_its_kind, names_outright

_OF_A_TARGET = re.compile(r"(?i)\b(target|tolerab|tmel)")
_OWN_CREDITS = re.compile(r"(?i)((ipl|layer|no\.?|number|of) )*credits?( (taken|claimed|given))?")
_REQUIRED: dict[str, Callable[[float], float]] = {
    "required pfd": lambda pfd: pfd,
    "required rrf": lambda rrf: 1 / rrf,
    "required credits": lambda orders: 10 ** -min(orders, 30),
}


class Claimed(Struct, frozen=True):
    """A layer of one scenario, with the row that claims it. Its `words` give its type and parts."""

    rows: Rows
    row: Row
    name: str
    pfd: float | None
    words: str


class Cautious(Struct, frozen=True):
    """The cautious answer for one scenario, and the rows whose cells raise the question."""

    kind: str
    numbers: Sequence[int]
    factor: float | None = None
    tolerable: float | None = None
    layers: Sequence[str] = ()
    together: float | None = None  # the PFD that its layers must reach


def _figures(column: OpenColumn, numbers: Sequence[int]) -> dict[int, float]:
    unit = column.mapping.unit
    texts = {number: column.cells[number] for number in numbers}
    found = {
        n: figure_in(with_any_unit(FREQUENCY, t, unit)) or figure_in(t) for n, t in texts.items()
    }
    return {number: figure for number, figure in found.items() if figure}


def on_trust(column: OpenColumn, own: list[int], layers: Sequence[Claimed]) -> Iterator[Cautious]:
    """The cautious answer is that it earns nothing."""
    if column.mapping.role == PFD.header:
        ours = [e.name for e in layers if e.row.slot == column.mapping.of and e.row.number in own]
        if ours:
            yield Cautious("state of", own, layers=ours)
    elif (least := min(_figures(column, own).values(), default=1)) < 1:
        yield Cautious("state of", own, factor=1 / abs(least))


def as_a_gap(column: OpenColumn, block: Block, own: list[int]) -> Iterator[Cautious]:
    """Nothing says by how much these make a scenario worse."""
    may_be = column.mapping.may_be
    if "count" in may_be and block.text(MULTIPLIER).lower() in ("", *NOTHING):
        if has_no_period(block.rows, block.text(FREQUENCY)):
            yield Cautious("blanks in", ())
    used = tag_key(block.text(SEVERITY))
    if "further" in may_be and (others := [n for n in own if tag_key(column.cells[n]) != used]):
        yield Cautious("harm in", others)
    for kind in _REQUIRED.keys() & may_be:
        cells = {n: figure_in(column.cells[n].lower().removeprefix("sil").strip()) for n in own}
        needed = {n: _REQUIRED[kind](each) for n, each in cells.items() if each and each > 0}
        if (least := min(needed.values(), default=1)) < 1:
            yield Cautious("requirement in", list(needed), together=least)


def as_figures(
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
    if "pfd" in may_be and _OWN_CREDITS.fullmatch(column.mapping.header) and column.in_small_steps:
        orders = {number: figure_in(column.cells[number]) for number in numbers}
        figures = {number: 10 ** -abs(each) for number, each in orders.items() if each is not None}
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
        ours, text = [each for each in layers if each.row.number == number], column.cells[number]
        yield number, _worse_by(text, ours)
        if text.isdecimal():  # as under "HFT"
            yield number, _worse_by(f"{column.mapping.header} {text}", ours)
    for number in numbers if "remarks" in may_be else ():
        yield number, count_in_words(column.cells[number], frequency) or 0
        if OF_NO_PERSON.fullmatch(column.cells[number]):
            yield number, 1 / prod(of_people(block))
        if times := times_a_year(f"{column.mapping.header} {column.cells[number]}"):
            yield number, times * has_no_period(block.rows, block.text(FREQUENCY))


def _worse_by(remark: str, layers: Sequence[Claimed]) -> float:
    """A clause's PFD is that of the layer last spoken of, or else of any that it does not repeat."""
    if not (layers and pfd_in_words(remark)):
        return 0
    worst, meant = 0.0, _spoken_of(remark, layers) or layers
    for clause in clauses(remark):
        meant = _spoken_of(clause, layers) or meant
        if said := pfd_in_words(clause):
            pfds = [each.pfd for each in meant if each.pfd]
            if not any(isclose(each, said[1], rel_tol=ROUNDING) for each in pfds):
                worst = max(worst, said[1] / min(pfds, default=1))
    return worst


def _spoken_of(text: str, layers: Sequence[Claimed]) -> list[Claimed]:
    named = [each for each in layers if names_outright(text, each.name, "")]
    return named or [each for each in layers if is_of_its_kind(text, each.name, "")]


def of_people(block: Block) -> Iterator[float]:
    """The conditions that make no harm to the environment or to assets rarer."""
    for row in block.lines:
        for named, figure in CONDITION_COLUMNS.values():
            if condition_type(block.rows.text(row, named)) in ("occupancy", "harm"):
                yield figure_in(block.rows.text(row, figure)) or 1


def _pieces(text: str) -> set[str]:
    return {tag_key(each) for each in re.split(r"[;,\n]", text) if each.strip()}


def sharing(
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


def of_other_rows(column: OpenColumn, numbers: list[int], layers: Sequence[Claimed]) -> list[str]:
    """If the rows were scenarios of their own, the layers that the worst of them would lack."""
    texts, above = {}, ""
    for number in numbers:
        texts[number] = above = text_key(column.cells.get(number, "")) or above
    return of_other_parts(texts, layers)


def of_other_parts(texts: Mapping[int, str], layers: Sequence[Claimed]) -> list[str]:
    """Likewise, where each row has a text that says which part of the scenario it is in."""
    apart: dict[str, dict[str, float]] = {text: {} for text in texts.values()}
    for each in layers:
        if each.row.number in texts:
            apart[texts[each.row.number]][each.name] = each.pfd or 1.0
    worst = max(apart.values(), key=lambda some: prod(some.values()))
    return [each.name for each in layers if each.name not in worst] if len(apart) > 1 else []
