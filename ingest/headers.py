"""Which table a sheet holds, told from its header."""

import re
from functools import cache, lru_cache

from msgspec import Struct

from ingest.sheets.sheet import Sheet, letter
from kb.errors import InputError
from kb.model import Column
from kb.names import tag_key
from kb.schema import TABLES
from kb.table import Table

SEARCHED_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]|,? ((?:per |/ ?|in )[a-z]+|%)$|(/[a-z]{1,5})$")
# "Frequency (mitigated)" is not the cause's frequency, nor "PFD (required)" a claim.
_OTHER_FIGURE = re.compile(
    r"[(\[].*\b(mitigated|residual|after|final|total|overall|required|needed|target|tolerable)\b"
)


class Header(Struct, frozen=True):
    """`row` is the header's last row, counted from 0."""

    table: Table
    row: int
    labels: list[str]
    index: dict[Column, int]

    @property
    def missing(self) -> list[str]:
        return [column.header for column in self.table.needs if column not in self.index]


def squash(words: str) -> str:
    return tag_key(words).replace(" ", "")


@lru_cache(maxsize=4096)
def split_label(label: str) -> tuple[str, str]:
    """ "Test interval (months)" as its words and its unit."""
    label = " ".join(label.lower().split())
    units = [next(filter(None, found), "") for found in _BRACKETS.findall(label)]
    return squash(_BRACKETS.sub("", label)), units[-1].removeprefix("in ").strip() if units else ""


@cache
def vocabulary(table: Table) -> dict[str, tuple[int, Column]]:
    """Each wording of a header, ranked so that a column's own header beats its synonyms."""
    found: dict[str, tuple[int, Column]] = {}
    for column in table.columns:
        for rank, words in enumerate((column.header, *column.aliases)):
            if rank < found.get(squash(words), (99, None))[0]:
                found[squash(words)] = rank, column
    return found


@lru_cache(maxsize=1 << 14)
def lookup(table: Table, label: str) -> tuple[int, Column] | None:
    if not label or len(label) > 120:
        return None
    words = vocabulary(table)
    if exact := words.get(squash(label)):
        return exact
    return None if _OTHER_FIGURE.search(label.lower()) else words.get(split_label(label)[0])


def known_words(row: list[str]) -> int:
    return sum(map(_known, row))


@lru_cache(maxsize=4096)
def _known(label: str) -> bool:
    return any(lookup(table, label) for table in TABLES)


def match(table: Table, row: int, labels: list[str]) -> Header:
    hits = [(hit, at) for at, label in enumerate(labels) if (hit := lookup(table, label))]
    index: dict[Column, int] = {}
    for (_, column), at in sorted(hits, key=lambda each: each[0][0]):
        index.setdefault(column, at)
    return Header(table, row, labels, index)


def find_header(sheet: Sheet) -> Header | None:
    """None if nothing in the sheet looks like one of our tables."""
    filled = [(at, row) for at, row in enumerate(sheet.rows[:1000]) if any(row)][:SEARCHED_ROWS]
    found = [match(table, at, row) for at, row in filled if known_words(row) for table in TABLES]
    whole = [each for each in found if not each.missing and _believable(each, sheet)]
    best = max(whole, key=_fit, default=None)
    nearest = max(found, key=_fit, default=None)
    # A worksheet that lost a column must not pass as the barrier register that it then resembles.
    if nearest and len(nearest.index) > (len(best.index) + 2 if best else 3):
        raise InputError(
            f"{sheet.place}, row {nearest.row + 1}: this looks like a {nearest.table.title} table, "
            f"but it has no column {' or '.join(nearest.missing)}."
        )
    if best:
        _refuse_twins(sheet, best)
    return best


def _fit(header: Header) -> tuple[int, int]:
    return len(header.index), len(header.table.needs)


def _believable(header: Header, sheet: Sheet) -> bool:
    """One known word proves little: a cover page says "Site" too."""
    title = squash(sheet.name or sheet.file.rpartition(".")[0])
    return len(header.index) > 1 or title == squash(header.table.title)


def _refuse_twins(sheet: Sheet, header: Header) -> None:
    problems = [
        f'{sheet.place}, row {header.row + 1}: columns {letter(used)} and {letter(at)} are both "'
        f'{column.header}". Rename the one that should not be read.'
        for column, used in header.index.items()
        for at, label in enumerate(header.labels)
        if at != used and lookup(header.table, label) == lookup(header.table, header.labels[used])
    ]
    if problems:
        raise InputError(*problems)
