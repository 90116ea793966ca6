"""A sheet as the rows of one of our tables, whatever its layout."""

import re
from collections.abc import Mapping

from ingest.account import Account
from ingest.headers import Header, find_header, refuse_twins
from ingest.layouts.body import count_merged_figures_once, refuse_broken_names, rows_under
from ingest.layouts.bowties import pair_up
from ingest.layouts.layers import refuse_stray_denials, split_cells, spread
from ingest.layouts.scores import score_matrix
from ingest.layouts.slots import SIDE, find_slots
from ingest.rows import Rows
from ingest.sheets.sheet import Sheet
from ingest.vocabulary import lookup, squash, suggestions
from kb.errors import InputError
from kb.model import Form
from kb.schema.management import AUDITS
from kb.schema.plant import ASSET
from kb.schema.scenarios import CAUSE, CONSEQUENCE, SCENARIO, TOP_EVENT
from kb.schema.worksheet import PFD, WORKSHEET


class UnknownColumnsError(InputError):
    """A table lacks a column that it needs. `accounts` has its unknown headers, with suggestions."""

    def __init__(self, *problems: str, accounts: tuple[Account, ...]) -> None:
        super().__init__(*problems)
        self.accounts = accounts


def recognise(sheet: Sheet, names: Mapping[str, str]) -> Rows | Account:
    """The account alone, if the sheet holds no table of ours."""
    header = find_header(sheet, names)
    if not header or header.missing or header.table is AUDITS or len(header.index) < 3:
        if matrix := score_matrix(sheet, names):
            return matrix
    if not header:
        return _not_read(sheet, None)
    if header.missing:
        account = _not_read(sheet, header)
        raise UnknownColumnsError(
            f"{sheet.place}, row {header.row + 1}: this looks like a {header.table.title} table, but "
            f"it has no column {' or '.join(header.missing)}.{advice(account)}",
            accounts=(account,),
        )
    slots = find_slots(header) if header.table is WORKSHEET else []
    spoken_for = {at for slot in slots for at in slot.at.values()}
    refuse_twins(sheet, header, spoken_for)
    rows = rows_under(sheet, header)
    for places in (header.index, *(slot.at for slot in slots)):
        count_merged_figures_once(sheet, rows, places)
    if header.table is WORKSHEET:
        spoken_for |= _deviation_from_guide_word(rows, header) | _qualified(rows, header)
    rows.list_unused(header.labels, {*header.index.values(), *spoken_for})
    if any(PFD in slot.at or SIDE in slot.fixed for slot in slots):
        refuse_stray_denials(rows, header, {*header.index.values(), *spoken_for})
    if slots:
        spread(rows, slots)
        figures = [
            header.labels[at]
            for slot in slots
            for column, at in slot.at.items()
            if column.form in (Form.PFD, Form.PROBABILITY)
        ]
        if figures:
            rows.notes.append(f"Read as a layer or condition each: {', '.join(figures)}.")
    refuse_broken_names(rows)
    if header.table is WORKSHEET:
        split_cells(rows)
        mitigations = any(slot.fixed.get(SIDE) == "mitigation" for slot in slots)
        if mitigations and TOP_EVENT in rows.index and SCENARIO not in rows.index:
            pair_up(rows)
    return rows


def name_assets_by_sheet(tables: list[Rows]) -> None:
    """A HAZOP workbook often has a sheet for each node, and no column that names it."""
    worksheets = [rows for rows in tables if rows.table is WORKSHEET]
    if len(worksheets) > 1:
        for rows in worksheets:
            if ASSET not in rows.index and PFD not in rows.index:
                rows.add_column(ASSET, [rows.sheet] * len(rows.rows))


def _deviation_from_guide_word(rows: Rows, header: Header) -> set[int]:
    places = [
        at for at, words in enumerate(header.words) if squash(words) in ("guideword", "parameter")
    ]
    if TOP_EVENT in rows.index or not places:
        return set()
    texts, above = [], [""] * len(places)
    for row in rows.rows:
        above = [row.cells[at] or before for at, before in zip(places, above, strict=True)]
        texts.append(" ".join(above).strip())
    rows.add_column(TOP_EVENT, texts)
    return set(places)


def _qualified(rows: Rows, header: Header) -> set[int]:
    """Under a group such as Cause, the node, guide word and parameter tell one cause from another."""
    used = set()
    for column in (TOP_EVENT, CAUSE, CONSEQUENCE):
        if (own := header.index.get(column)) is not None:
            group = re.escape(squash(header.words[own]).removesuffix("description"))
            places = [
                at
                for at, label in enumerate(header.labels)
                if re.fullmatch(f"{group}((hazop)?node|guideword|parameter)", squash(label))
                and at not in header.index.values()
            ]
            if not places:
                continue
            used.update(places)
            for row in rows.rows:
                if more := ", ".join(filter(None, (row.cells[at] for at in places))):
                    row.cells[own] = f"{row.cells[own]} ({more})" if row.cells[own] else more
    return used


def _not_read(sheet: Sheet, header: Header | None) -> Account:
    if header:
        table, labels = header.table, header.labels
    else:
        table, labels = WORKSHEET, max(sheet.rows[:20], key=lambda r: sum(map(bool, r)), default=[])
    taken = {hit[1] for label in labels if (hit := lookup(table, label))}
    unknown = [label for label in labels[:200] if label and not lookup(table, label)]
    hints = suggestions(table, unknown, taken)
    return Account(sheet.file, sheet.name, None, unused_columns=tuple(unknown), suggestions=hints)


def advice(account: Account) -> str:
    meanings = account.suggestions or {"What goes wrong": "Cause"}
    rows = "".join(f"\n    {label},{means}" for label, means in meanings.items())
    return (
        " If your headers differ from ours, say what they mean on the Data page, or in a CSV file "
        f"that is read with this one:\n    Your header,Means{rows}"
    )
