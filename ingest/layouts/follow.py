"""Reads a grid as its mapping says."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from ingest.layouts import body
from ingest.layouts.bowties import KEPT, pair_up
from ingest.layouts.grid import Grid
from ingest.layouts.layers import Slot, split_cells, spread
from ingest.layouts.scales import join_unit, rewrite, unit_for
from ingest.mapping import (
    DETAIL,
    IGNORE,
    UNIT,
    UNKNOWN,
    ColumnMapping,
    SheetMapping,
    role_of,
    roles,
    table_of,
)
from ingest.rows import OF_NO_PERSON, OpenColumn, Row, Rows
from ingest.tables.scenarios import STATED
from ingest.tally import Tally
from ingest.values.cells import figure_in, with_any_unit
from kb.errors import InputError
from kb.model import Column, Form, columns
from kb.names import NOTHING
from kb.schema.documents import MARK
from kb.schema.management import AuditScore
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONSEQUENCE,
    FREQUENCY,
    SEVERITY,
    TARGET,
    TOP_EVENT,
    Consequence,
)
from kb.schema.worksheet import CONDITION_COLUMNS, LAYER_CELLS, WORKSHEET

SCORE = columns(AuditScore)["score"]
_UNFOLDED = (SCORE, MARK)  # a matrix has a column of these for each thing that its header says
DETAILED = (ASSET, TOP_EVENT, CAUSE, CONSEQUENCE)
_REPEATING = {*LAYER_CELLS, *(column for pair in CONDITION_COLUMNS.values() for column in pair)}
# With no harm of their own, these are of the first kind of harm alone.
_OF_ONE_HARM = {each.header for each in (TARGET, STATED, *columns(Consequence).values())}

COMMENTS = ColumnMapping(
    at="", header="Comments on cells", role=IGNORE, may_be=("denial", "remarks", "trouble")
)

Placed = list[tuple[int, ColumnMapping]]


def mapping_problems(grid: Grid, mapping: SheetMapping) -> list[str]:
    """Why a mapping cannot be followed, if it cannot."""
    table, place = table_of(mapping), grid.sheet.place
    place += "" if grid.is_turned else f", row {grid.last + 1}"
    read = [each for each in mapping.columns if each.role in roles(table)]
    given = {each.role for each in read}
    given |= {role for each in mapping.columns for role in each.says}
    given |= {role for row in mapping.rows for role in row.says}
    problems = [
        f'{place}: the mapping says something of "{role}", which is no column of a {table.title} table.'
        for role in sorted(given - roles(table).keys())
    ]
    if missing := [column.header for column in table.needs if column.header not in given]:
        problems.append(
            f"{place}: this looks like a {table.title} table, but it has no column {' or '.join(missing)}."
        )
    first: dict[tuple[str, str, str], ColumnMapping] = {}
    for each in read:
        column = roles(table)[each.role]
        other = first.setdefault((each.role, each.of, each.harm), each)
        if each.of and not (table is WORKSHEET and column in _REPEATING):
            problems.append(
                f'{place}: {each.role} is of no layer or condition, so "of" cannot go with it.'
            )
        elif other is not each and column is not TARGET and not (column in _UNFOLDED and each.says):
            which = (
                f'"{other.header}" and "{each.header}"'
                if grid.is_turned
                else f"columns {other.at} and {each.at}"
            )
            problems.append(
                f'{place}: {which} are both "{each.role}". Say which one should be read.'
            )
    details = [column.header for column in DETAILED]
    problems += [
        f'{place}: the Detail at {each.at} must be "of" one of: {", ".join(details)}.'
        for each in mapping.columns
        if each.role == DETAIL and each.of not in ("", *details)
    ]
    return problems


def follow(grid: Grid, mapping: SheetMapping) -> list[Rows]:
    """The sheet's rows, once for each kind of harm. The first table carries the sheet's account."""
    if problems := mapping_problems(grid, mapping):
        raise InputError(*problems)
    if mapping.shape == "bowtie":
        mapping = replace(mapping, columns=tuple(map(_in_a_bowtie, mapping.columns)))
    judged = (TARGET.header, SEVERITY.header)
    harms = list(dict.fromkeys(each.harm for each in mapping.columns if each.role in judged))
    first, *further = sorted(harms, key=lambda harm: (harm != "safety", harm != "")) or [""]
    tables = [_rows(grid, mapping, _of_harm(mapping, first, first=True))]
    tables[0].tally = Tally(grid, mapping)
    for harm in filter(None, further):
        tables.append(_rows(grid, mapping, _of_harm(mapping, harm, first=False)))
        tables[-1].harm = harm
    for rows, harm in zip(tables, [first, *filter(None, further)], strict=True):
        rows.other_harm = bool(OF_NO_PERSON.fullmatch(harm)) or harm in ("e", "a", "f", "r")
    return tables


def _in_a_bowtie(column: ColumnMapping) -> ColumnMapping:
    if roles(WORKSHEET).get(column.role) in (None, *KEPT):
        return column
    why = "a bowtie table does not say to which pair it belongs"
    return ColumnMapping(at=column.at, header=column.header, role=IGNORE, why=why)


def _of_harm(mapping: SheetMapping, harm: str, *, first: bool) -> Placed:
    own = {each.role for each in mapping.columns if harm and each.harm == harm} - {TARGET.header}
    return [
        (at, each)
        for at, each in enumerate(mapping.columns)
        if each.harm == harm
        or not (
            each.harm
            or (each.role in own and not each.of)
            or (each.role in _OF_ONE_HARM and not first)
        )
    ]


def _rows(grid: Grid, mapping: SheetMapping, placed: Placed) -> Rows:
    table = table_of(mapping)
    read = [(at, each, role_of(table, each.role)) for at, each in placed if each.is_read]
    plain = [
        (at, each, role) for at, each, role in read if isinstance(role, Column) and not each.of
    ]
    rows = Rows(
        grid.sheet.file, grid.sheet.name, table, {role: at for at, _, role in reversed(plain)}
    )
    rows.came_from = grid.source.came_from
    rows.style = replace(rows.style, dates=mapping.dates, decimal=mapping.decimal)
    rows.units = {role: unit_for(role, each) for _, each, role in reversed(plain)}
    body.take_rows(rows, grid, mapping)
    for at, each, role in read:
        if isinstance(role, Column):
            rewrite(rows, at, each)
        elif role == UNIT and at:
            join_unit(rows, at)
    rows.open_columns = [
        _open(rows, at, each)
        for at, each in placed
        if each.may_be or each.ask or each.scale == UNKNOWN
    ]
    if grid.source.comments:
        rows.open_columns.append(_comments(rows, grid))
    slots = _slots(table_of(mapping) is WORKSHEET, [(at, each) for at, each, _ in read])
    for places in (rows.index, *(slot.at for slot in slots)):
        body.count_merged_figures_once(grid.sheet, rows, places)
    body.take_titles(rows, grid, mapping)
    for at, each, role in plain:
        if role not in _UNFOLDED:
            _say(rows, at, each)
    for column in _UNFOLDED:
        _unfold(rows, column, [(at, e) for at, e, role in plain if role is column and e.says])
    if table is WORKSHEET:
        _strictest_target(rows, [(at, each) for at, each, role in plain if role is TARGET])
        _add_details(rows, [(at, each) for at, each, role in read if role == DETAIL])
        spread(rows, slots, grid)
        _note_figures(rows, [each for _, each, _ in read])
    body.refuse_broken_names(rows)
    if table is WORKSHEET:
        split_cells(rows)
    if mapping.shape == "bowtie":
        pair_up(rows)
    return rows


def _open(rows: Rows, at: int, column: ColumnMapping) -> OpenColumn:
    cells = {
        row.number: row.cells[at]
        for row in rows.rows
        if row.cells[at].lower() not in ("", *NOTHING)
    }
    return OpenColumn(at, column, cells)


def _comments(rows: Rows, grid: Grid) -> OpenColumn:
    """Comments that are pinned to cells count as one more column of remarks."""
    cells = {}
    for row in rows.rows:
        places = ((at, grid.place(row.number - 1, at)) for at in range(grid.width))
        given = [
            f"{FREQUENCY.header}: " * (at == rows.at(FREQUENCY)) + grid.source.comments[place]
            for at, place in places
            if place in grid.source.comments
        ]
        if given:
            cells[row.number] = "\n".join(given)
    return OpenColumn(grid.width, COMMENTS, cells)


def _slots(in_a_worksheet: bool, read: Placed) -> list[Slot]:
    slots: dict[tuple[str, str], Slot] = {}
    for at, each in read if in_a_worksheet else ():
        if each.of and (column := roles(WORKSHEET).get(each.role)):
            named = next((pair[0] for pair in CONDITION_COLUMNS.values() if column in pair), None)
            slot = slots.setdefault((each.of, named.header if named else ""), Slot(each.of, named))
            slot.at[column], slot.units[column] = at, unit_for(column, each)
            slot.fixed |= {roles(WORKSHEET)[role]: text for role, text in each.says.items()}
    return list(slots.values())


def _say(rows: Rows, at: int, column: ColumnMapping) -> None:
    """What a column says holds in each row where it is filled, unless the row says otherwise."""
    for role, text in column.says.items():
        given = roles(rows.table)[role]
        rows.add_column(
            given, [rows.text(row, given) or (text if row.cells[at] else "") for row in rows.rows]
        )


def _unfold(rows: Rows, column: Column, placed: Placed) -> None:
    """A matrix has several scores or marks to a row. Each gets a row of its own."""
    if not placed:
        return
    units, named = {at: unit_for(column, each) for at, each in placed}, roles(rows.table)
    rows.add_column(column, [""] * len(rows.rows))
    for said in {named[role] for _, each in placed for role in each.says}:
        rows.add_column(said, [rows.text(row, said) for row in rows.rows])
    unfolded = []
    for row in rows.rows:
        filled = [each for each in placed if row.cells[each[0]]]
        if column is MARK and not filled:
            rows.skip(row, "it has no marks")
        for at, each in filled:
            new = Row(row.number, list(row.cells), list(row.labels))
            new.cells[rows.index[column]] = with_any_unit(column, row.cells[at], units[at])
            new.labels[rows.index[column]] = row.labels[at]
            for role, text in each.says.items():
                new.cells[rows.index[named[role]]] = text
            unfolded.append(new)
    rows.rows = unfolded


def _strictest_target(rows: Rows, targets: Placed) -> None:
    """Of several for one kind of harm. One that cannot be read may be the strictest."""
    if len(targets) < 2:
        return
    texts = []
    for row in rows.rows:
        given = [
            with_any_unit(TARGET, row.cells[at], unit_for(TARGET, each))
            for at, each in targets
            if row.cells[at].lower() not in ("", *NOTHING)
        ]
        texts.append(min(given, key=lambda text: figure_in(text) or 0, default=""))
    rows.add_column(TARGET, texts)
    rows.notes.append("Of several targets, the strictest is used.")


def _add_details(rows: Rows, details: Placed) -> None:
    """A detail tells one cause, say, from another. Where it is all there is, it fills down."""
    places: dict[Column, list[int]] = defaultdict(list)
    for at, each in details:
        places[roles(WORKSHEET)[each.of or ASSET.header]].append(at)
    for column, some in places.items():
        if column in rows.index:
            own = rows.index[column]
            for row in rows.rows:
                if more := ", ".join(filter(None, (row.cells[at] for at in some))):
                    row.cells[own] = f"{row.cells[own]} ({more})" if row.cells[own] else more
            continue
        texts, above = [], [""] * len(some)
        for row in rows.rows:
            above = [row.cells[at] or before for at, before in zip(some, above, strict=True)]
            texts.append(" ".join(above).strip())
        rows.add_column(column, texts)


def _note_figures(rows: Rows, read: Sequence[ColumnMapping]) -> None:
    forms = {role: column.form for role, column in roles(WORKSHEET).items()}
    figures = [e.of for e in read if e.of and forms.get(e.role) in (Form.PFD, Form.PROBABILITY)]
    if figures and not rows.turned:
        rows.notes.append(f"Read as a layer or condition each: {'; '.join(figures)}.")
    scales: dict[str, list[str]] = defaultdict(list)
    for each in read:
        scales[each.scale].append(each.header)
    for scale in ("exponent", "log10", "rank"):
        if scales[scale]:
            rows.notes.append(f"Read on the {scale} scale: {', '.join(scales[scale])}.")
