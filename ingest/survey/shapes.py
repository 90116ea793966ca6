"""Where a sheet's headers are: along the top, or down the side."""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from ingest.layouts.grid import Grid, label_and_value
from ingest.mapping import Layout
from ingest.sheets.sheet import Sheet, letter
from ingest.survey.cells import Cells
from ingest.survey.headers import (
    Header,
    counts_columns,
    headers_of,
    is_header,
    is_plain_header,
    meant,
    only_a_unit,
    parsed,
    stacked,
)
from ingest.survey.roles import CONDITIONS, LAYERS, OF_A_LAYER, RATES, guess, is_layer, with_prefix
from ingest.survey.vocabulary import ASIDE, mentions
from ingest.values.cells import FLAGS, figure_in
from kb.names import squash
from kb.schema.plant import ASSET
from kb.schema.scenarios import CAUSE, CONSEQUENCE, SCENARIO
from kb.table import SITE

SEARCHED_ROWS, SEARCHED_COLUMNS, MOST_LINES = 50, 4, 16_000
_SECTIONS = LAYERS | {"modifier", "enabling", "target"}
_GROUPS = _SECTIONS | {"cause", "consequence", "mitigated", "unbuilt"}
_HEADINGS = RATES | OF_A_LAYER | {"description", "tag", "basis", "type", "status"}


def header_rows(sheet: Sheet, names: Mapping[str, str]) -> tuple[list[Layout], list[Layout]]:
    """The likeliest places for a header along the top, each at most three rows deep; and the same
    without the rows above and below, in case those are no part of it."""

    def known(cell: str) -> bool:
        return bool(cell) and (is_header(cell) or bool(meant(names, cell)))

    filled = [at for at, row in enumerate(sheet.rows[:1000]) if any(row)][:SEARCHED_ROWS]
    if filled and is_plain_header(sheet.rows[filled[0]]):
        filled = filled[:1]
    filled = [at for at in filled if not is_a_title_line(sheet.rows[at])]
    counts = {at: sum(map(known, sheet.rows[at][:500])) for at in filled}
    deep, shallow = [], []
    for at in sorted(sorted(filled, key=lambda at: -counts[at])[:3]):
        first = last = at
        if sum(map(bool, sheet.rows[at])) == 1 and not _is_group_row(sheet, at):
            shallow.append((at + 1, at + 1))  # a title, or a table of one column
            continue
        while _depth(sheet, first, last) < 3 and _goes_on(sheet, last + 1):
            last += 1
        while _depth(sheet, first, last) < 3 and first and _is_group_row(sheet, first - 1):
            first -= 1
        deep.append((first + 1, last + 1))
        shallow += [(at + 1, last + 1), (at + 1, at + 1)]
    return (
        [Layout(header=rows) for rows in dict.fromkeys(deep)],
        [Layout(header=rows) for rows in dict.fromkeys(shallow) if rows not in deep],
    )


def _depth(sheet: Sheet, first: int, last: int) -> int:
    return sum(not counts_columns(row) for row in sheet.rows[first : last + 1])


def _goes_on(sheet: Sheet, row: int) -> bool:
    """Whether a row is more of the header above it: its units, or the names under its groups.

    A data row that passed for one would be lost, so one cell that looks like data settles it.
    """
    cells = sheet.rows[row] if row < len(sheet.rows) else []
    if counts_columns(cells):
        return _goes_on(sheet, row + 1)
    own = {at: cell for at, cell in enumerate(cells) if cell and cell != sheet.cell(row - 1, at)}
    worded = {at: cell for at, cell in own.items() if not only_a_unit(cell)}
    if not worded or any(figure_in(cell) is not None for cell in worded.values()):
        return bool(own) and not worded
    above = {at: sheet.cell(row - 1, at) for at in own}
    # In data, each cell has a header of its own above it. Under a group, some have none.
    spanned = {at for at in own if at and above[at] in ("", sheet.cell(row - 1, at - 1))}
    unnamed = {at for at, cell in worded.items() if not _is_a_name(cell)}
    if all(_is_a_name(text) and parsed(text).number for text in above.values()):
        return True  # under "PL 1" and "PL 2", with nothing under the cause, stand their names
    if not spanned:
        return not unnamed and all(parsed(cell).terms <= _HEADINGS for cell in worded.values())
    if any(is_header(above[at]) and not spanned & {at, at + 1} for at in unnamed):
        return False
    groups = [parsed(above[at]).terms for at in own]
    of_layers = all(not terms or is_layer(terms) or terms & _SECTIONS for terms in groups)
    return (of_layers and len(own) > 1) or 2 * len(unnamed) <= len(own)


def _is_a_name(cell: str) -> bool:
    """As "IPL 2" is. "PSV-2" and "no" are in the vocabulary too, and are data."""
    words = parsed(cell)
    is_a_tag = words.number and not words.terms & (_SECTIONS | OF_A_LAYER)
    return is_header(cell) and not is_a_tag and cell.lower() not in FLAGS


def _is_group_row(sheet: Sheet, row: int) -> bool:
    """One cell at the left is a title, and so is "Site: North"."""
    cells = sheet.rows[row]
    if counts_columns(cells):
        return row > 0 and _is_group_row(sheet, row - 1)
    filled = {at: cell for at, cell in enumerate(cells) if cell}
    if not filled or any(map(_is_a_title, filled.values())):
        return False
    if list(filled) not in ([0], [0, 1]):
        return True
    below = sheet.cell(row + 1, 0)
    if not is_header(below):
        return all(parsed(cell).understood for cell in filled.values())
    subject = parsed(cells[0]).terms & {"cause", "consequence"}
    return len(filled) == 1 and bool(subject) and parsed(below).terms <= _HEADINGS


def is_a_title_line(cells: list[str]) -> bool:
    """Such as "Site: North", or "Site:", "North", "Date:" and a date."""
    filled = [cell.replace("：", ":") for cell in cells[:50] if cell]
    labelled = [at for at, cell in enumerate(filled) if ":" in cell and _is_a_title(cell)]
    if labelled[:1] != [0] or sum(map(is_header, (c.strip(":") for c in filled))) > 6:
        return False
    values = {at + 1 for at in labelled if filled[at].endswith(":")} - {*labelled}
    rest = [cell for at, cell in enumerate(filled) if at not in (*labelled, *values)]
    return bool(values or not filled[0].endswith(":")) and len(rest) < 2


def _is_a_title(cell: str) -> bool:
    """But "Step 3: Safeguards" is a group."""
    _, colon, text = cell.partition(":")
    if colon:
        return not (parsed(text).understood and parsed(text).terms & _GROUPS)
    return figure_in(cell) is not None and not only_a_unit(cell)


def _role(label: str, value: str, names: Mapping[str, str]) -> object:
    return guess(stacked([label], names), Cells([value])).role if 0 < len(label) < 160 else None


def side_labels(sheet: Sheet, names: Mapping[str, str]) -> Layout | None:
    """A sheet with its labels down the side: a form, or causes across the top."""
    if len(sheet.rows) > MOST_LINES or mentions(sheet.name, "help"):
        return None
    for column in range(SEARCHED_COLUMNS):
        labels = {row: sheet.cell(row, column) for row in range(min(len(sheet.rows), 200))}
        known = [
            row
            for row, label in labels.items()
            if is_header(label.partition(":")[0]) or meant(names, label)
        ]
        causes = [row for row in known if _role(labels[row].partition(":")[0], "x", names) is CAUSE]
        if len(known) > 1:
            tops = (
                causes[:1] or [row for row in range(known[0]) if sheet.cell(row, column + 2)][-1:]
            )
            if tops and (across := _across(sheet, column, tops[0])):
                return across
            if causes:
                return form_layout(sheet, column, names)
    return None


def _across(sheet: Sheet, column: int, causes: int) -> Layout | None:
    """Two or more causes on one line, each with figures under it."""
    named = [
        at
        for at, cell in enumerate(sheet.rows[causes])
        if at > column and cell and figure_in(cell) is None
        if any(
            figure_in(sheet.cell(row, at)) is not None for row in range(causes + 1, len(sheet.rows))
        )
    ]
    headers = [
        at for at in named if _is_a_name(cell := sheet.cell(causes, at)) and not parsed(cell).number
    ]
    if len(named) < 2 or named[0] - column > 3 or 2 * len(headers) > len(named):
        return None
    first = column - 1 if column and _holds_groups(sheet, column - 1) else column
    return Layout(shape="causes across", header=(first + 1, named[0]))


def _holds_groups(sheet: Sheet, column: int) -> bool:
    return any(is_header(sheet.cell(row, column)) for row in range(len(sheet.rows)))


def form_layout(sheet: Sheet, column: int, names: Mapping[str, str]) -> Layout | None:
    headings = next(filter(None, (_headings(cells, column) for cells in sheet.rows)), {})
    if any(mentions(text, "help") for text in headings.values()):
        return None
    labels: list[str] = []
    starts: list[str] = []
    for row, cells in enumerate(sheet.rows):
        others = [t for at, t in enumerate(cells) if at != column and t != headings.get(letter(at))]
        inner = [label_and_value(text)[0] for text in others if _labels_a_cell(text, names)]
        own = sheet.cell(row, column)
        label, value = label_and_value(own)
        if ((value and not any(cells[column + 1 :])) or inner) and is_header(label):
            inner.insert(0, own := label)
        labels += inner
        if own and (is_header(own) or meant(names, own)) and own != (starts or [""])[-1]:
            starts.append(own)
    return Layout(
        shape="form",
        header=(column + 1, column + 1),
        opens=_once_in_a_form(starts, names),
        headings=headings,
        labels=tuple(dict.fromkeys(labels)),
    )


def _once_in_a_form(labels: list[str], names: Mapping[str, str]) -> tuple[str, ...]:
    """The return of any of these begins the next form, so a lost label does not join two."""
    counts = Counter(map(squash, labels))
    roles = {each: _role(each, "x", names) for each in labels}
    ends = [counts[squash(each)] for each, role in roles.items() if role in (CAUSE, CONSEQUENCE)]
    forms = max(ends, default=1)
    regular = [each for each in roles if counts[squash(each)] == forms]
    return tuple(regular[:1] + [e for e in regular[1:] if roles[e] in (CAUSE, CONSEQUENCE)])


def _headings(cells: list[str], column: int) -> dict[str, str]:
    """Such as Description, Probability and Frequency over the columns of a form."""
    texts = {letter(at): str(cell) for at, cell in enumerate(cells) if at > column and cell}
    words = [parsed(cell) for cell in texts.values()]
    plain = all(each.understood and each.main and not each.number for each in words)
    only_headings = all(each.terms <= _HEADINGS or with_prefix(each.terms, ASIDE) for each in words)
    return (
        texts if plain and only_headings and any(each.terms & _HEADINGS for each in words) else {}
    )


def _labels_a_cell(text: str, names: Mapping[str, str]) -> bool:
    """Outside the column of labels, only what names the scenario or its place is one."""
    label = label_and_value(text)[0]
    if not is_header(label):
        return False
    terms, marked = parsed(label).terms, label != text
    if "scenario" in terms or (with_prefix(terms, ASIDE) and marked):
        return True
    return _role(label, "x", names) in (SITE, ASSET, SCENARIO) and (marked or "tag" in terms)


def headers_in(grid: Grid, names: Mapping[str, str]) -> list[Header]:
    """Down the side, a label such as "Protection layers" is the group of the lines below it."""
    in_a_form = (_of_a_form(grid, at, names) for at in range(grid.width))
    found = list(in_a_form) if grid.shape == "form" else headers_of(grid, names)
    if not grid.is_turned:
        return found
    section = None
    for at, header in enumerate(found):
        name = header.name
        heads = (
            name.understood
            and name.terms & _SECTIONS
            and name.terms <= _SECTIONS | {"uncredited", "unbuilt"}
        )
        if heads and not name.number and not header.group.text:
            section = name if grid.shape == "form" or not any(grid.column(at)) else None
        elif section and not header.group.text and not header.own and _is_a_member(header):
            found[at] = replace(header, group=section, in_section=True)
        elif name.text and not header.group.text:
            section = None
    return found


def _is_a_member(header: Header) -> bool:
    terms = header.name.terms
    of_its_own = terms & {
        "total",
        "mitigated",
        "intermediate",
        "required",
        "action",
        "met",
        "cause",
    }
    named = terms & CONDITIONS or with_prefix(terms, "kind ") or with_prefix(terms, "harm ")
    unknown = (
        not header.name.understood
        and not is_header(header.name.text)
        and not with_prefix(terms, ASIDE)
    )
    return bool(header.name.text) and not of_its_own and bool(named or unknown or terms & {"trip"})


def _of_a_form(grid: Grid, at: int, names: Mapping[str, str]) -> Header:
    """A heading gives the figures under it their unit, and may say that words are a tag or a basis."""
    label, line, _ = grid.fields[at]
    heading, header = parsed(grid.sheet.cell(1, at)), stacked([label], names)
    text = " ".join(filter(None, (grid.sheet.cell(0, at), heading.text)))
    if heading.terms & {"tag", "basis", "type", "status"} or with_prefix(heading.terms, ASIDE):
        return Header(heading, header.name, text=text, line=line)
    unit = header.unit or (heading.unit if Cells(grid.column(at)).are_figures else "")
    return replace(header, unit=unit, text=text, line=line, heading=heading)
