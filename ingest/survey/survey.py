"""From a sheet to its mapping."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from msgspec import Struct
from msgspec.structs import asdict, replace

from ingest.layouts.follow import mapping_problems
from ingest.layouts.grid import Grid
from ingest.mapping import (
    IGNORE,
    UNKNOWN,
    ColumnMapping,
    Layout,
    RowMapping,
    SheetMapping,
    table_of,
)
from ingest.sheets.sheet import Sheet
from ingest.survey import known, scales, unused
from ingest.survey.found import Found
from ingest.survey.lines import Lines
from ingest.survey.orders import notes_on_orders
from ingest.survey.readings import best_reading
from ingest.survey.refusals import reasons_to_ask
from ingest.survey.registers import scores_by_auditor
from ingest.survey.roles import NUMBERING, OWN_RESULT, PROCESS_FIGURE, ignored
from ingest.survey.slots import Field
from ingest.survey.tables import find_table, found_as
from ingest.survey.worksheet import FACTORS, having
from ingest.tables.scenarios import STATED
from ingest.tables.worksheet import SIDE
from kb.model import Column
from kb.names import text_key
from kb.schema.management import AUDITS, SYSTEM
from kb.schema.scenarios import SCENARIO, TOP_EVENT
from kb.schema.worksheet import WORKSHEET


class Hints(Struct, frozen=True):
    """What the survey need not guess: the user's Column names, the mappings that they gave, and
    those that the store remembers."""

    names: Mapping[str, str] = {}
    given: Sequence[SheetMapping] = ()
    stored: Sequence[SheetMapping] = ()


class Surveyed(Struct, frozen=True):
    """A sheet with `problems` cannot be read until its mapping or the sheet itself is mended.
    `followed` is the known mapping that fits it, if any does."""

    grid: Grid
    mapping: SheetMapping
    problems: tuple[str, ...] = ()
    suggestions: dict[str, str] = {}
    notes: tuple[str, ...] = ()
    followed: SheetMapping | None = None


def survey(sheet: Sheet, hints: Hints) -> Surveyed:
    found = find_table(sheet, hints.names)
    given = sorted(hints.given, key=lambda each: not known.is_for(each, sheet))
    for each in (*given, *hints.stored):
        remembered = each not in given
        if layout := known.fitting(each, sheet, found.layout if found else None, whole=remembered):
            table = WORKSHEET if each.table == IGNORE else table_of(each)
            surveyed = _surveyed(found_as(sheet, layout, table, hints.names), each)
            note = "Read by the mapping that the store remembers for these headers."
            return replace(surveyed, notes=(note,) if remembered else ())
    if not found:
        return _not_read(sheet, hints)
    surveyed = _surveyed(found, None)
    if known.nearly_fits(hints.stored, (each.header for each in surveyed.mapping.columns)):
        note = "The store remembers a mapping for nearly these headers. It was not used."
        return replace(surveyed, notes=(note, *notes_on_orders(found)))
    return replace(surveyed, notes=notes_on_orders(found))


def _not_read(sheet: Sheet, hints: Hints) -> Surveyed:
    """With its fullest row as the header, so that the user has a mapping to fill in."""
    top = max(range(min(len(sheet.rows), 20)), key=lambda at: sum(map(bool, sheet.rows[at])))
    found = found_as(sheet, Layout(header=(top + 1, top + 1)), WORKSHEET, hints.names)
    surveyed = _surveyed(found, None)
    return replace(surveyed, mapping=replace(surveyed.mapping, table=IGNORE), problems=())


def _surveyed(found: Found, given: SheetMapping | None) -> Surveyed:
    grid, fields, table = found.grid, found.fields, found.table
    _weigh_cells(found)
    overruled = known.overrule(found, given) if given else {}
    for at, name in known.own_layers(found, overruled).items():
        fields[at].guess.of = name
    lines = Lines(grid, table, found.has)
    rows = _rows(lines, given)
    if table is AUDITS and not overruled:
        if having(fields, SYSTEM) or any(SYSTEM.header in row.says for row in rows):
            scores_by_auditor(fields)
    layout = found.layout if given else _layout(found)
    mapping = SheetMapping(
        **asdict(layout),
        file=grid.sheet.file,
        sheet=grid.sheet.name,
        table=given.table if given and given.table == IGNORE else table.title,
        dates=given.dates if given else None,
        decimal=given.decimal if given else None,
        columns=tuple(_column(found, each, overruled.get(each.at)) for each in fields),
        rows=tuple(rows),
    )
    if mapping.table == IGNORE:
        return Surveyed(grid, mapping, followed=given)
    problems = mapping_problems(grid, mapping)
    if table is WORKSHEET and not problems and not overruled:
        mapping = _without_unscaled_results(best_reading(grid, mapping, fields))
    decided = {text_key(row.text) for row in given.rows} if given else set()
    problems += [text for row, text in lines.problems.items() if text_key(row) not in decided]
    problems = problems or list(reasons_to_ask(found, mapping, chosen=given is not None))
    return Surveyed(grid, mapping, tuple(problems), unused.suggestions(table, fields), (), given)


def _weigh_cells(found: Found) -> None:
    if found.table is WORKSHEET:
        scales.set_scales(found.fields)
    else:
        for field in found.fields:
            field.guess.scale = scales.scale_by_header(field)
    grid = found.grid
    for field in having(found.fields, *FACTORS) if grid.sheet.struck else ():
        slot = [
            field,
            *(e for e in found.fields if field.guess.of and e.guess.of == field.guess.of),
        ]
        if not grid.sheet.struck.isdisjoint(
            product(range(grid.first, grid.last + 1), (e.at for e in slot))
        ):
            field.guess.ask = (
                f'"{field.header.label}" is read as credit, but its header is struck through. If it '
                "holds today, confirm that; if not, ignore it in the mapping."
            )
    for field in having(found.fields, UNKNOWN):
        if unused.is_numbering(field):
            field.guess = ignored(NUMBERING)
        elif unused.is_a_measure(field):
            field.guess = ignored(PROCESS_FIGURE)


def _layout(found: Found) -> Layout:
    """With a top event and a column of mitigations, threats and consequences are listed unpaired."""
    fields = found.fields
    mitigations = any(each.guess.says.get(SIDE.header) == "mitigation" for each in fields)
    if found.layout.shape == "rows" and mitigations and having(fields, TOP_EVENT):
        if not having(fields, SCENARIO):
            return replace(found.layout, shape="bowtie")
    return found.layout


def _rows(lines: Lines, given: SheetMapping | None) -> list[RowMapping]:
    """The user's word on a row stands wherever a row has the same text."""
    rows = {each.at: each for each in lines.rows()}
    if given and given.rows:
        rows |= {each.at: each for each in _moved(lines, given.rows)}
    return [rows[at] for at in sorted(rows)]


def _moved(lines: Lines, given: Sequence[RowMapping]) -> Iterator[RowMapping]:
    by_text = {text_key(each.text): each for each in given}
    for at, text in lines.texts():
        if row := by_text.get(text_key(text)):
            yield replace(row, at=at)


def _column(found: Found, field: Field, given: ColumnMapping | None) -> ColumnMapping:
    guess, role = field.guess, field.role
    unit = scales.unit_of(field)
    column = ColumnMapping(
        at=found.grid.position(field.at),
        header=field.header.text,
        role=role.header if isinstance(role, Column) else role,
        of=guess.of,
        unit="" if role == IGNORE else unit,
        scale=guess.scale,
        values=scales.values_of(field, unit),
        says=guess.says,
        harm=guess.harm,
        why=guess.why,
        ask=guess.ask,
        may_be=unused.suspicions(found, field),
    )
    if not given:
        return column
    values = column.values | given.values
    return replace(column, values=values, harm=given.harm, why=given.why, ask=given.ask)


def _without_unscaled_results(mapping: SheetMapping) -> SheetMapping:
    """A result on a scale that nobody knows checks nothing."""
    columns = tuple(
        replace(each, role=IGNORE, scale="plain", why=OWN_RESULT)
        if each.role == STATED.header and each.scale == UNKNOWN
        else each
        for each in mapping.columns
    )
    return replace(mapping, columns=columns)
