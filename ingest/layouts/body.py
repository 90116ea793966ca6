"""The data rows under a header, without the banners, repeats and struck-out rows among them."""

from collections.abc import Mapping
from itertools import zip_longest
from operator import itemgetter

from ingest import limits
from ingest.headers import Header
from ingest.layouts.banners import is_no_data, take_out_total, take_titles, titles_among_data
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Formula, Sheet, letter
from ingest.values.cells import ERRORS
from ingest.vocabulary import unit_of
from kb.errors import InputError
from kb.model import Column, Form
from kb.names import count, tag_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.scenarios import CAUSE, CONSEQUENCE, SCENARIO
from kb.schema.worksheet import WORKSHEET


def rows_under(sheet: Sheet, header: Header) -> Rows:
    rows = Rows(sheet.file, sheet.name, header.table, header.index)
    rows.notes += sheet.notes
    rows.units = {column: unit_of(column, header.words[at]) for column, at in header.index.items()}
    rows.width = width = len(header.labels)
    labels = [f"{letter(at)} ({label})" for at, label in enumerate(header.labels)]
    body = sheet.rows[header.row + 1 :]
    if sheet.delimited:
        _refuse_shifted(sheet, header, body, rows)
    headings = sheet.rows[max(header.row - 1, 0) : header.row + 1]
    leads = {tag_key(each[0]) for each in headings if each}
    banners = {
        top for (top, left), (_, right) in sheet.merged if right - left >= max(2, width // 2)
    }
    struck = {row for row, _ in sheet.struck}
    for at, cells in enumerate(body, header.row + 1):
        filled = len(cells) - cells.count("")
        if not filled:
            continue
        padded = cells if len(cells) == width else [*cells[:width], *[""] * (width - len(cells))]
        row = Row(at + 1, [*padded, ""], labels)
        if tag_key(cells[0]) in leads and any(_repeats(cells, each) for each in headings):
            rows.skip(row, "the header again")
        elif filled < 5 and (titles := titles_among_data(rows, row, at in banners)):
            for column, text in titles.items():
                rows.headings[column][row.number] = text
            rows.skip(row, "a banner, a note or a footer")
        elif filled == 1 and is_no_data(sheet, at, at in banners, rows, row):
            rows.skip(row, "a banner, a note or a footer")
        elif take_out_total(rows, row):
            rows.skip(row, "a total")
        elif at not in struck or _survives_striking(sheet, rows, row):
            rows.rows.append(row)
    if hidden := [row.number for row in rows.rows if row.number - 1 in sheet.hidden]:
        rows.notes.append(
            f"Read like any other: {count(len(hidden), 'hidden row')}, from row {hidden[0]} on."
        )
    take_titles(sheet, header, rows)
    return rows


def _repeats(cells: list[str], heading: list[str]) -> bool:
    """A header that was typed again may differ in capitals, spacing and signs."""
    pairs = zip_longest(cells, heading, fillvalue="")
    return all(tag_key(ours) == tag_key(theirs) for ours, theirs in pairs)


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
    if lost:
        for column in (c for c in rows.index if c in (TAG, DESCRIPTION) or c.form is Form.PFD):
            row.cells[rows.at(column)] = ""
        rows.nameless.add(row.number)
    rows.notes.append("Cells that are struck through count as blank.")
    return True


def count_merged_figures_once(sheet: Sheet, rows: Rows, places: Mapping[Column, int]) -> None:
    """One PFD merged over an alarm's row and its operator's is one layer, not two."""
    barrier = itemgetter(places.get(TAG, -1), places.get(DESCRIPTION, -1))
    figures = {at for column, at in places.items() if column.form is Form.PFD}
    by_number = {row.number: row for row in rows.rows} if sheet.merged else {}
    for (top, left), (bottom, _) in sheet.merged:
        if left in figures and (first := by_number.get(top + 1)):
            for number in range(top + 2, min(bottom, len(sheet.rows)) + 2):
                row = by_number.get(number)
                if row and barrier(row.cells) != barrier(first.cells):
                    row.cells[left] = ""
                    rows.notes.append(
                        "A PFD that is merged over several barriers counts for the first."
                    )


def _refuse_shifted(sheet: Sheet, header: Header, body: list[list[str]], rows: Rows) -> None:
    """An unquoted separator moves every later cell into the wrong column."""
    width = len(header.labels)
    uneven = [
        (at, row) for at, row in enumerate(body, header.row + 2) if len(row) != width and any(row)
    ]
    long = [(at, row) for at, row in uneven if len(row) > width]
    padded = long and len(long) == sum(map(any, body)) and len({len(row) for _, row in long}) == 1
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
    problems = []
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
