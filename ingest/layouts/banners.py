"""Rows that are no data: titles, banners, totals and footers, and what they say of the rows."""

import re
from bisect import bisect

from ingest.headers import Header
from ingest.layouts.slots import LAYER_CELLS
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Sheet
from ingest.vocabulary import NOT_BUILT, heads_unbuilt, lookup
from kb.errors import InputError
from kb.model import Column, columns
from kb.names import tag_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.management import AUDITS, SYSTEM, Audit
from kb.schema.plant import ASSET
from kb.schema.scenarios import CAUSE, CONSEQUENCE, HAZARD, RECOMMENDATION, SCENARIO, TOP_EVENT
from kb.schema.worksheet import PFD, WORKSHEET
from kb.table import SITE

_FOOTER = re.compile(
    r"(notes?|legend|key|source|totals?|page \d|end of|rev(ision)?\b|confidential|generated|printed|exported"
    r"|(prepared|checked|approved|reviewed) by)\b|[#*©]",
    re.IGNORECASE,
)
_SUMMING = "sub ?total|total|overall|combined|product|sum|cumulative|net(?= )|mitigated|residual|intermediate"
_SUMMED = (
    "of|all|for|the|this|per|year|yr|scenario|ipls?|pfds?|pfdavg|rrf|credits?|risk|reduction|factor"
    "|protection|layers?|safeguards?|achieved|provided|claimed|mitigation|event|frequency|likelihood"
)
_TOTAL = re.compile(rf"(({_SUMMED}) )*({_SUMMING})( ({_SUMMED}|{_SUMMING}))*")
_FIGURE = re.compile(r"0[.,]\d+|\d([.,]\d+)?e-\d+|10+", re.IGNORECASE)
_IN_TITLES = {
    WORKSHEET: (SITE, ASSET, HAZARD, TOP_EVENT),
    AUDITS: (SYSTEM, *columns(Audit).values()),
}


def take_out_total(rows: Rows, row: Row) -> bool:
    """True if the whole row goes. One that names a scenario loses only the total's cells, or that
    scenario's layers would pass to the one above."""
    if row.cells[0].lower().rstrip(":") in ("total", "totals", "sum") and not rows.text(row, CAUSE):
        return True
    name = rows.text(row, TAG) or rows.text(row, DESCRIPTION)
    if not _TOTAL.fullmatch(tag_key(name.partition("(")[0])):
        return False
    if not any(rows.text(row, column) for column in (SCENARIO, CAUSE, CONSEQUENCE)):
        return True
    rows.notes.append(f'"{name}" is taken for a total, and not for a layer.')
    for column in rows.index.keys() & LAYER_CELLS:
        row.cells[rows.at(column)] = ""
    return False


def is_no_data(sheet: Sheet, at: int, merged_across: bool, rows: Rows, row: Row) -> bool:
    """For a row with one filled cell."""
    text = next(filter(None, sheet.rows[at]))
    if rows.table is WORKSHEET:
        if ASSET not in rows.index and re.match(r"node\b", text.lower()):
            rows.headings[ASSET][row.number] = text
            return True
        unbuilt = NOT_BUILT.search(text.lower()) if merged_across else heads_unbuilt(text)
        if unbuilt and not rows.text(row, RECOMMENDATION) and _layers_follow(sheet, at, rows, text):
            raise InputError(
                f'{rows.place(row)}: "{text}" heads layers that may not exist. Say which in a Status column.'
            )
    apart = not any(sheet.rows[at - 1]) and at + 1 >= len(sheet.rows) - 2
    first = bool(sheet.cell(at, 0)) and len(rows.index) > 1
    return merged_across or (first and (apart or bool(_FOOTER.match(text))))


def _layers_follow(sheet: Sheet, at: int, rows: Rows, banner: str) -> bool:
    """Under "Recommendations" there are often only words, and then the next scenario."""
    for below in range(at + 1, min(at + 4, len(sheet.rows))):
        given = {column for column, place in rows.index.items() if sheet.cell(below, place)}
        if given & {SCENARIO, CAUSE, CONSEQUENCE} and "recommendation" in banner.lower():
            return False
        if PFD in given or any(map(_FIGURE.fullmatch, sheet.rows[below])):
            return True
    return False


def titles(rows: Rows, cells: list[str]) -> dict[Column, str]:
    """What a row such as "Site: North" says of the columns that are missing."""
    filled = [cell for cell in cells if cell]
    wanted = _IN_TITLES.get(rows.table, (SITE,) if rows.table.sites == "must" else ())
    found: dict[Column, str] = {}
    for cell, following in zip(filled, [*filled[1:], ""], strict=False):
        label, colon, text = cell.partition(":")
        hit, text = lookup(rows.table, label), text.strip() or following
        labelled = text and (colon or len(filled) == 2)
        if hit and labelled and hit[1] in wanted and hit[1] not in rows.index:
            found.setdefault(hit[1], text)
    return found


def titles_among_data(rows: Rows, row: Row, merged_across: bool) -> dict[Column, str]:
    """There titles have a row to themselves. "Asset: pump lost" may be a consequence."""
    filled = [cell for cell in row.cells if cell] or [""]
    label, _, text = filled[0].partition(":")
    found, hit = titles(rows, filled), lookup(rows.table, label)
    if not (hit and hit[1] in found and all(":" in cell for cell in filled[1 if text else 2 :])):
        return {}
    told = any(rows.text(row, column) for column in (CAUSE, CONSEQUENCE, DESCRIPTION))
    return found if merged_across or not told or (hit[1] is SITE and row.cells[0]) else {}


def take_titles(sheet: Sheet, header: Header, rows: Rows) -> None:
    """A title "Site: North", or a banner "Node 2", stands for a column that is missing."""
    for cells in sheet.rows[: header.row]:
        for column, text in titles(rows, cells).items():
            rows.add_column(column, [text] * len(rows.rows))
            rows.notes.append(f'{column.header} is "{text}", as the title says.')
    for column, headings in rows.headings.items():
        starts = sorted(headings)
        texts = [rows.text(row, column) for row in rows.rows]
        for place, row in enumerate(rows.rows):
            if passed := bisect(starts, row.number):
                texts[place] = headings[starts[passed - 1]]
        rows.add_column(column, texts)
        rows.notes.append(f"From row {starts[0]} on, {column.header} is as the banners say.")
