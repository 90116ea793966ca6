"""Chooses among the ways to read a worksheet, by whether they reproduce its own results."""

from collections.abc import Iterator, Mapping
from itertools import chain, combinations, product

from msgspec.structs import replace

from ingest.checksum import counts
from ingest.layouts.follow import follow
from ingest.layouts.grid import Grid
from ingest.mapping import IGNORE, UNKNOWN, ColumnMapping, SheetMapping
from ingest.options import ReadOptions
from ingest.survey.roles import INTERMEDIATE, OWN_RESULT, REQUIREMENT
from ingest.survey.scales import RATES
from ingest.survey.slots import Field
from ingest.survey.worksheet import FACTORS, having
from ingest.tables.builder import Builder
from ingest.tables.scenarios import STATED, scenarios
from ingest.tables.worksheet import read_worksheets
from kb.errors import InputError
from kb.schema.scenarios import FREQUENCY, MULTIPLIER, TARGET
from kb.schema.worksheet import CONDITION_COLUMNS, PFD

SAMPLED_ROWS, MOST_CHOICES, MOST_AT_ONCE = 60, 8, 3
ENOUGH = 0.8  # a sheet may have a slip or two of its own
ALREADY_IN = "the sheet's own results show that the frequency holds it already"

Choice = Mapping[int, ColumnMapping]  # the columns that another reading changes, by place


def best_reading(grid: Grid, mapping: SheetMapping, fields: list[Field]) -> SheetMapping:
    """The one with the fewest changes that reproduces the results; or else the one given."""
    choices = (
        list(_choices(mapping.columns, fields))[:MOST_CHOICES] if having(fields, STATED) else []
    )
    if not choices:
        return mapping
    sample = replace(
        grid, sheet=replace(grid.sheet, rows=grid.sheet.rows[: grid.last + 1 + SAMPLED_ROWS])
    )
    sizes = range(MOST_AT_ONCE + 1)
    for some in chain.from_iterable(combinations(choices, size) for size in sizes):
        changed = {at: column for choice in some for at, column in choice.items()}
        if len(changed) == sum(map(len, some)):
            columns = tuple(changed.get(at, each) for at, each in enumerate(mapping.columns))
            if _reproduces(sample, reading := replace(mapping, columns=columns)):
                return reading
    return mapping


def _choices(columns: tuple[ColumnMapping, ...], fields: list[Field]) -> Iterator[Choice]:
    unscaled = [each for each in having(fields, *RATES, *FACTORS) if each.guess.scale == UNKNOWN]
    whole = [f for f in having(fields, PFD) if f.guess.scale == "plain" and f.cells.are_whole]
    last_factor = max((each.at for each in having(fields, FREQUENCY, *FACTORS)), default=0)
    if unscaled:
        yield {f.at: replace(columns[f.at], scale="exponent") for f in unscaled}
        yield {
            f.at: replace(columns[f.at], scale="plain") for f in unscaled if f.role is not TARGET
        }
    if whole := [each for each in whole if max(each.cells.figures) > 1]:
        yield {each.at: replace(columns[each.at], scale="credits") for each in whole}
        yield {each.at: replace(columns[each.at], scale="RRF") for each in whole}
    for field in having(fields, MULTIPLIER):
        yield {field.at: replace(columns[field.at], role=IGNORE, why=ALREADY_IN)}
    for field in having(fields, PFD):
        if field.guess.ask:
            same = (at for at, each in enumerate(columns) if each.of == field.guess.of)
            yield {
                at: ColumnMapping(
                    at=columns[at].at, header=columns[at].header, role=IGNORE, why=REQUIREMENT
                )
                for at in same
            }
    for stated, other in product(having(fields, STATED), fields):
        if other.guess.why in (OWN_RESULT, INTERMEDIATE) or other.guess.wanted is FREQUENCY:
            if sum(other.cells.figures) > sum(stated.cells.figures) and other.at > last_factor:
                # The last result may count layers that are only proposed.
                yield {
                    stated.at: replace(columns[stated.at], role=IGNORE, why=OWN_RESULT),
                    other.at: replace(columns[other.at], role=STATED.header, why="", may_be=()),
                }
    for field in having(fields, UNKNOWN):
        if field.cells.are_figures and field.guess.wanted in (None, FREQUENCY, MULTIPLIER):
            yield from ({field.at: each} for each in _as_a_factor(columns[field.at], field, fields))


def _as_a_factor(
    column: ColumnMapping, field: Field, fields: list[Field]
) -> Iterator[ColumnMapping]:
    column, figures = replace(column, may_be=()), field.cells.figures
    if not having(fields, FREQUENCY):
        yield replace(column, role=FREQUENCY.header)
    if max(figures) > 1 and not having(fields, MULTIPLIER):
        yield replace(column, role=MULTIPLIER.header, unit="")
    elif min(figures) < 1 and column.header and not field.header.terms & {"unbuilt", "required"}:
        # Among the layers it is one of them, and is held to their rules.
        layers = [each.at for each in having(fields, PFD) if each.guess.of]
        among = layers and (min(layers) - 1 <= field.at <= max(layers) + 1)
        role = (
            PFD
            if among and "probability" not in field.header.terms
            else CONDITION_COLUMNS["modifier"][1]
        )
        yield replace(column, role=role.header, of=column.header)


def _reproduces(grid: Grid, mapping: SheetMapping) -> bool:
    builder = Builder()
    try:
        tables = follow(grid, mapping)
        for rows in tables:
            rows.settle_style(ReadOptions())
        read_worksheets(builder, tables, scenarios([(rows, "site") for rows in tables], []))
    except InputError:
        return False
    return any(0 < ENOUGH * each.results <= each.reproduced for each in counts(builder.graph()))
