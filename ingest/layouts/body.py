"""The data rows under a header, without the banners, repeats and struck-out rows among them."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter

from ingest import limits
from ingest.layouts.grid import Grid
from ingest.mapping import SKIPPED, TITLE, SheetMapping, roles
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Formula, Sheet, letter
from ingest.values.cells import ERRORS
from ingest.values.lists import DITTO
from kb.errors import InputError
from kb.model import Column, Form
from kb.names import count, listed
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.documents import MARK, MATRIX
from kb.schema.scenarios import CAUSE, CONSEQUENCE, SCENARIO
from kb.schema.worksheet import CONDITION_COLUMNS, LAYER_CELLS, WORKSHEET


def take_rows(rows: Rows, grid: Grid, mapping: SheetMapping) -> None:
    sheet, width = grid.sheet, grid.width
    rows.notes += sheet.notes
    rows.width, rows.wide, rows.turned = width, grid.is_turned, grid.is_turned
    rows.header_ends = grid.last + 1
    rows.loose_targets = [each.target for each in mapping.rows if each.target]
    rows.loose_notes = _notes(grid, mapping)
    labels = [f"{letter(at)} ({each.header})" for at, each in enumerate(mapping.columns)]
    rows.places = {label: at for at, label in enumerate(labels)}
    body = sheet.rows[grid.last + 1 :]
    if sheet.delimited:
        _refuse_shifted(grid, body, rows, mapping)
    kinds = {each.at: each.role for each in mapping.rows}
    struck = {row + 1 for row, _ in sheet.struck}
    for number, cells in enumerate(body, grid.last + 2):
        if not any(cells):
            continue
        padded = cells if len(cells) == width else [*cells[:width], *[""] * (width - len(cells))]
        row = Row(number, [*padded, ""], labels)
        if grid.is_turned:
            _locate(rows, row, grid, mapping)
        role = kinds.get(number)
        if role in SKIPPED:
            rows.skip(row, SKIPPED[role])
        elif number not in struck or _survives_striking(sheet, rows, row):
            if role == "total beside a scenario":
                _take_out_total(rows, row)
            rows.rows.append(row)
    if rows.table is WORKSHEET:
        repeat_dittos(rows, [at for at, each in enumerate(mapping.columns) if each.of])
    if hidden := [row.number for row in rows.rows if row.number - 1 in sheet.hidden]:
        rows.notes.append(
            f"Read like any other: {count(len(hidden), 'hidden row')}, from row {hidden[0]} on."
        )


def repeat_dittos(rows: Rows, of_layers: Iterable[int] = ()) -> None:
    """Taken as a name, "as above" would hide what a layer is, and what it shares."""
    every = set[str]().union(*(row.cells for row in rows.rows))
    if dittos := {text for text in every if len(text) < 16 and DITTO.fullmatch(text)}:
        above: list[str | None] = [""] * len(rows.rows[0].cells)
        figures = {at for column, at in rows.index.items() if column.form is Form.PFD}
        figures.update(of_layers)
        read = figures | set(rows.index.values())
        for before, row in zip([0, *(e.number for e in rows.rows)], rows.rows, strict=False):
            if any(before < at < row.number for at in rows.breaks):
                above = [None] * len(above)  # what it repeats is struck through, and so unknown
            for at, cell in enumerate(row.cells):
                if cell in dittos and above[at] is None and at in read:
                    raise InputError(
                        f"{rows.place(row)}, column {row.labels[at]}: it repeats a row that is "
                        "struck through. Write out what it means."
                    )
                if cell in dittos:
                    row.cells[at] = cell if (text := above[at]) is None else text
                elif cell or at in figures:  # a blank name goes on, and a blank PFD claims nothing
                    above[at] = cell


def _notes(grid: Grid, mapping: SheetMapping) -> list[tuple[int, str]]:
    notes = [(each.at, each.text) for each in mapping.rows if each.role in ("title", "note")]
    for at, column in enumerate(mapping.columns) if grid.source.comments else ():
        places = (grid.place(row, at) for row in range(grid.first, grid.last + 1))
        comments = (grid.source.comments[p] for p in places if p in grid.source.comments)
        notes += [(0, f"{column.header}: {each}") for each in comments]
    return notes


def _locate(rows: Rows, row: Row, grid: Grid, mapping: SheetMapping) -> None:
    """Where a record is no row of the sheet, each of its cells is named by its own address."""
    places = (grid.place(row.number - 1, at) for at in range(grid.width))
    row.labels = [
        f"{letter(place[1])}{place[0] + 1} ({column.header})" if place else ""
        for place, column in zip(places, mapping.columns, strict=True)
    ]
    rows.places |= {label: at for at, label in enumerate(row.labels)}
    row.line = grid.line(row.number - 1, [rows.at(CAUSE), *range(grid.width)])


def _take_out_total(rows: Rows, row: Row) -> None:
    name = rows.text(row, TAG) or rows.text(row, DESCRIPTION)
    rows.notes.append(f'"{name}" is taken for a total, and not for a layer.')
    for column in rows.index.keys() & LAYER_CELLS:
        row.cells[rows.at(column)] = ""


def take_titles(rows: Rows, grid: Grid, mapping: SheetMapping) -> None:
    """A title "Site: North", or a banner "Node 2", stands for a column that is missing."""
    by_column: dict[Column, dict[int, str]] = defaultdict(dict)
    titles = [(0, each.says) for each in mapping.columns if each.role == TITLE]
    for number, says in (*titles, *((each.at, each.says) for each in mapping.rows)):
        for role, text in says.items():
            by_column[roles(rows.table)[role]][number] = text
    for column, texts in by_column.items():
        starts = sorted(texts)
        passed = [bisect(starts, row.number) for row in rows.rows]
        own = [rows.text(row, column) for row in rows.rows]
        cells = [
            text or (texts[starts[at - 1]] if at else "")
            for text, at in zip(own, passed, strict=True)
        ]
        rows.add_column(column, cells)
        if starts[0] <= grid.first:
            rows.notes.append(f'{column.header} is "{texts[starts[0]]}", as the title says.')
        if banners := [number for number in starts if number > grid.first]:
            rows.notes.append(f"From row {banners[0]} on, {column.header} is as the banners say.")


def _survives_striking(sheet: Sheet, rows: Rows, row: Row) -> bool:
    """A struck-through cell counts as blank. A row whose subject is struck is dropped whole."""
    before = list(row.cells)
    for at in range(rows.width):
        if (row.number - 1, at) in sheet.struck:
            row.cells[at] = ""
            rows.struck.add((row.number, at))
    subjects = (SCENARIO, CAUSE, CONSEQUENCE) if rows.table is WORKSHEET else rows.table.needs
    lost = [
        c for c in (*subjects, TAG, DESCRIPTION) if before[rows.at(c)] and not rows.text(row, c)
    ]
    subject_lost = any(column in subjects for column in lost)
    if subject_lost or not any(row.cells):
        rows.skip(row, "struck through")
        if subject_lost:
            rows.breaks.add(row.number)
        return False
    for named, figure in CONDITION_COLUMNS.values():
        if before[rows.at(named)] and not rows.text(row, named):
            row.cells[rows.at(figure)] = ""
    if lost:
        for column in (c for c in rows.index if c in (TAG, DESCRIPTION) or c.form is Form.PFD):
            row.cells[rows.at(column)] = ""
        rows.nameless.add(row.number)
    rows.notes.append("Cells that are struck through count as blank.")
    return True


def count_merged_figures_once(sheet: Sheet, rows: Rows, places: Mapping[Column, int]) -> None:
    """One PFD merged over an alarm's row and its operator's is one layer, not two."""
    names = {places.get(c): (TAG, DESCRIPTION) for c in places if c.form is Form.PFD}
    names |= {places.get(figure): (named, named) for named, figure in CONDITION_COLUMNS.values()}
    by_number = {row.number: row for row in rows.rows} if sheet.merged else {}
    for (top, left), (bottom, _) in sheet.merged:
        if left in names and (first := by_number.get(top + 1)):
            name = itemgetter(*(places.get(each, -1) for each in names[left]))
            of_layers = names[left][0] is TAG
            # A condition that is merged over several scenarios holds for each.
            story = rows.getter(() if of_layers else (SCENARIO, CAUSE, CONSEQUENCE))
            for number in range(top + 2, min(bottom, len(sheet.rows)) + 2):
                row = by_number.get(number)
                if row and any(story(row.cells)) and story(row.cells) != story(first.cells):
                    first = row
                elif row and name(row.cells) != name(first.cells):
                    row.cells[left] = ""
                    what = (
                        "A PFD that is merged over several barriers"
                        if of_layers
                        else "A probability that is merged over several conditions"
                    )
                    rows.notes.append(f"{what} counts for the first.")


def _refuse_shifted(grid: Grid, body: list[list[str]], rows: Rows, mapping: SheetMapping) -> None:
    """An unquoted separator moves every later cell into the wrong column."""
    sheet, width = grid.sheet, grid.width
    uneven = [
        (at, row) for at, row in enumerate(body, grid.last + 2) if len(row) != width and any(row)
    ]
    long = [(at, row) for at, row in uneven if len(row) > width]
    padded = long and len(long) == sum(map(any, body)) and len({len(row) for _, row in long}) == 1
    if long and rows.table is MATRIX and not mapping.columns[-1].is_read:
        # Typed by hand, its runs of commas are easily one too long. A sentence is no mark, though.
        marks = [at for at, each in enumerate(mapping.columns) if each.role == MARK.header]
        if kept := [str(at) for at, row in long if all(len(row[m].split()) < 2 for m in marks)]:
            rows.notes.append(
                f"Check that the marks stand under the right effects in these rows, which have more "
                f"cells than the header: {listed(kept)}."
            )
        long = [(at, row) for at, row in long if str(at) not in kept]
    problems = [
        f"{sheet.place}, row {at}: it has {len(row)} cells, and the header has {width}. "
        "Put quotation marks round a cell that holds the separator."
        for at, row in long
        if not padded or any(row[width:])
    ]
    if problems:
        raise InputError(*problems)
    if short := [at for at, row in uneven if 1 < len(row) < width]:
        rows.notes.append(
            f"The rest counts as blank where rows end early: {count(len(short), 'row')}, from row {short[0]} on."
        )


def refuse_broken_names(rows: Rows) -> None:
    """A figure that is lost is unknown, but a name that is lost would join or part the wrong rows."""
    problems, every = [], set[str]().union(*(row.cells for row in rows.rows))
    if ERRORS.isdisjoint(every) and max(map(len, every), default=0) <= limits.CELL_CHARACTERS:
        if Formula not in map(type, every):
            return
    for column, at in rows.index.items():
        texts = rows.texts(column) if column.form in (Form.TEXT, Form.CASE) else set()
        limits.within(
            f"{rows.file}, column {column.header}",
            max(map(len, texts), default=0),
            limits.CELL_CHARACTERS,
            "characters in a cell",
        )
        if column.loose:
            continue
        if broken := {text for text in texts if text in ERRORS or isinstance(text, Formula)}:
            problems += [
                f'{rows.place(row)}, column {row.labels[at]}: "{row.cells[at]}" is a formula with no '
                "usable value. Open the file in a spreadsheet, mend it and save it."
                for row in rows.rows
                if row.cells[at] in broken
            ]
    if problems:
        raise InputError(*dict.fromkeys(problems))
