"""Which table a sheet holds, told from a header of one row or two."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from msgspec import Struct

from ingest import limits
from ingest.sheets.sheet import Sheet, letter
from ingest.values.cells import FLAGS, choice
from ingest.values.numbers import PERIOD
from ingest.vocabulary import OTHER_FIGURE, heads_unbuilt, known_words, lookup, split_label, squash
from kb.errors import InputError
from kb.model import Column, columns
from kb.names import NOTHING
from kb.schema import TABLES
from kb.schema.barriers import BARRIERS, DESCRIPTION, LAST_RESULT, LAST_TESTED, TAG
from kb.schema.scenarios import Claims
from kb.schema.worksheet import WORKSHEET
from kb.table import Table

SEARCHED_ROWS, SAMPLED_CELLS = 50, 1000
_GENERIC = {"description", "name", "text", "details"}
_OF_A_LAYER = re.compile(r"ipl|pfd|rrf|credit|sil\b|safeguard|barrier|layer|tag", re.IGNORECASE)
_NUMBERED_FIGURE = re.compile(r"\d.*(pfd|rrf|credit)|(pfd|rrf|credit).*\d")


class Header(Struct, frozen=True):
    """`row` is the header's last row, counted from 0. `labels` are as the user sees them, and
    `words` as they are looked up: after the user's own column names, and with two rows joined."""

    table: Table
    row: int
    labels: list[str]
    words: list[str]
    index: dict[Column, int]

    @property
    def missing(self) -> list[str]:
        return [column.header for column in self.table.needs if column not in self.index]


def meant(names: Mapping[str, str], label: str) -> str:
    """A label in our words, if the user's own column names give it a meaning."""
    if not names:
        return label
    words, unit = split_label(label)
    means = names.get(squash(label)) or names.get(squash(words))
    if means is None:
        return label
    if means.lower() == "ignore":
        return ""
    return f"{means} ({unit})" if unit and "(" not in means else means


def _match(table: Table, row: int, labels: list[str], words: list[str]) -> Header:
    hits = [(hit, at) for at, each in enumerate(words) if (hit := lookup(table, each))]
    index: dict[Column, int] = {}
    for (_, column), at in sorted(hits, key=lambda each: each[0][0]):
        index.setdefault(column, at)
    if table is BARRIERS and TAG not in index and DESCRIPTION in index and len(index) > 1:
        index[TAG] = index.pop(DESCRIPTION)
    return Header(table, row, labels, words, index)


def _stacked(sheet: Sheet, row: int) -> list[tuple[str, str]]:
    """Each column's group label and its own. A group runs to its merge's end, or to the next one."""
    ends = {left: right for (top, left), (_, right) in sheet.merged if top == row - 1}
    pairs, group, last = [], "", 0
    for at in range(max(len(sheet.rows[row - 1]), len(sheet.rows[row]))):
        above, own = sheet.cell(row - 1, at), sheet.cell(row, at)
        if own in ("", above):
            pairs.append(("", above))
            if above:
                group, last = above, at
        else:
            if above:
                group, last = above, ends.get(at, limits.COLUMNS)
            pairs.append((group if at <= last else "", own))
    return pairs


def _disowned(table: Table, group: str, own: str) -> bool:
    """A "PFD" under "Proposed" is no claim."""
    unbuilt = table is WORKSHEET and heads_unbuilt(group) and _OF_A_LAYER.search(own)
    return bool(unbuilt or OTHER_FIGURE.search(group.lower()))


def _under_groups(table: Table, sheet: Sheet, row: int, words: list[str]) -> Iterator[str]:
    """A header of one row, with what the row above says of each column."""
    above = [at for at, cell in enumerate(sheet.rows[row - 1]) if cell]
    # One cell alone is a title, unless it starts over a layer's column.
    grouped = len(above) > 1 or (above[0] > 0 and _OF_A_LAYER.search(sheet.cell(row, above[0])))
    for at, ((group, _), own) in enumerate(zip(_stacked(sheet, row), words, strict=False)):
        period = re.fullmatch(PERIOD, sheet.cell(row - 1, at), re.IGNORECASE)
        if period and own and not split_label(own)[1]:
            yield f"{own} ({period[1]})"
        elif grouped and _disowned(table, group, own):
            yield f"{group} {own}"
        else:
            yield own


def _joined(table: Table, pairs: list[tuple[str, str]], names: Mapping[str, str]) -> list[str]:
    words: list[str] = []
    for group, own in pairs:
        whole = meant(names, f"{group} {own}".strip())
        tries = [whole, group] if squash(own) in _GENERIC else [whole]
        # "Severity" alone will do, but not under "After safeguards", "IPL 2" or a second time.
        if not (_disowned(table, group, own) or re.search(r"\d", group) or own in words):
            tries.append(meant(names, own))
        words.append(next((each for each in tries if lookup(table, each)), whole))
    return words


def _candidates(sheet: Sheet, names: Mapping[str, str]) -> Iterator[Header]:
    filled = [at for at, row in enumerate(sheet.rows[:1000]) if any(row)][:SEARCHED_ROWS]
    words = {at: [meant(names, label) for label in sheet.rows[at]] for at in filled}
    likely = sorted(filled, key=lambda at: -known_words(words[at]))[:3]
    for at in sorted(likely):
        for table in TABLES:
            own = _under_groups(table, sheet, at, words[at]) if at - 1 in words else words[at]
            yield _match(table, at, sheet.rows[at], list(own))
    for at in sorted({*likely, *(at + 1 for at in likely)}):
        if at in words and at - 1 in words:
            pairs = _stacked(sheet, at)
            labels = [" ".join(pair).strip() for pair in pairs]
            yield from (_match(table, at, labels, _joined(table, pairs, names)) for table in TABLES)


def find_header(sheet: Sheet, names: Mapping[str, str]) -> Header | None:
    """None if nothing in the sheet looks like one of our tables. One row wins a tie with two."""
    found = list(_candidates(sheet, names))
    whole = [each for each in found if not each.missing and _believable(each, sheet)]
    best = max(whole, key=_fit, default=None)
    nearest = max(found, key=lambda each: len(each.index), default=None)
    # A worksheet that lost a column must not pass as the barrier register that it then resembles.
    if nearest and nearest.missing and len(nearest.index) > (len(best.index) + 1 if best else 3):
        if not best or best.table is not WORKSHEET:
            return nearest
    if best and best.table is WORKSHEET:
        _ticks_are_no_barriers(sheet, best)
        _result_of_the_test(sheet, best)
    return best


def _fit(header: Header) -> tuple[bool, int, int]:
    """A worksheet counts its numbered columns too, which only a second row may complete."""
    is_worksheet, known = header.table is WORKSHEET, len(header.index)
    if is_worksheet:
        known += sum(1 for words in header.words if _NUMBERED_FIGURE.search(words.lower()))
    return is_worksheet, known, len(header.table.needs)


def _believable(header: Header, sheet: Sheet) -> bool:
    """One known word proves little: a cover page says "Site" too."""
    title = squash(sheet.name or sheet.file.rpartition(".")[0])
    return len(header.index) > 1 or title == squash(header.table.title)


def _ticks_are_no_barriers(sheet: Sheet, header: Header) -> None:
    """A column "IPL" of yes and no, beside "Safeguard", says which safeguards are IPLs."""
    described = [
        at
        for at, w in enumerate(header.words)
        if (hit := lookup(WORKSHEET, w)) and hit[1] is DESCRIPTION
    ]
    if len(described) < 2 and TAG not in header.index:
        return
    for at in described:
        cells = (sheet.cell(row, at).lower() for row in range(header.row + 1, len(sheet.rows)))
        blank = {"", *NOTHING, sheet.cell(header.row, at).lower()}
        said = list(islice((text for text in cells if text not in blank), SAMPLED_CELLS))
        # Taken for a description, a "no" would be lost, so a few other words do not make it one.
        if said and 2 * sum(text in FLAGS for text in said) >= len(said):
            header.words[at] = columns(Claims)["ipl"].header
            header.index.clear()
            header.index.update(_match(WORKSHEET, 0, [], header.words).index)


def _result_of_the_test(sheet: Sheet, header: Header) -> None:
    """Right after Last tested, a plain "Result" of passes and fails is that test's."""
    after = header.index.get(LAST_TESTED, len(header.words)) + 1
    if list(map(squash, header.words[after : after + 1])) in (["result"], ["passfail"]):
        cells = (sheet.cell(row, after) for row in range(header.row + 1, len(sheet.rows)))
        if any(choice(LAST_RESULT, text) for text in cells):
            header.index.setdefault(LAST_RESULT, after)


def refuse_twins(sheet: Sheet, header: Header, spoken_for: set[int]) -> None:
    problems = [
        f"{sheet.place}, row {header.row + 1}: columns {letter(used)} and {letter(at)} are both "
        f'"{column.header}". Rename the one that should not be read.'
        for column, used in header.index.items()
        for at, words in enumerate(header.words)
        if at != used
        and at not in spoken_for
        and lookup(header.table, words) == lookup(header.table, header.words[used])
    ]
    if problems:
        raise InputError(*problems)
