"""Which column a header's words mean."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache

from kb.model import Column, Form
from kb.names import tag_key
from kb.schema import TABLES
from kb.table import Table

_BRACKETS = re.compile(
    r"[(\[]([^()\[\]]*)[)\]]|,? ((?:events? )?(?:per |/ ?|in )[a-z]+|%)$|(/[a-z]{1,5})$"
)
# "Frequency (mitigated)" is not the cause's frequency, nor "PFD (required)" a claim.
OTHER_FIGURE = re.compile(
    r"\b(mitigated|residual|after|final|total|overall|required|needed|target|tolerable|gap|reqd?|without"
    r"|proposed|recommended|planned|future)\b"
)
# Over a group of layers, these say that they are not there.
NOT_BUILT = re.compile(
    r"\b(proposed|recommend\w*|planned|(not yet|to be) (installed|added|built|fitted|implemented)"
    r"|not yet|(new|future)(?= (ipl|layer|safeguard|barrier)))"
)
_OF_LAYERS = re.compile(r"\b(additional|ipls?|safeguards?|layers?|barriers?|protection)\b")


def heads_unbuilt(text: str) -> bool:
    """Whether it says only that, as "Proposed IPLs" does and "Recommendations closed" does not."""
    rest, found = NOT_BUILT.subn("", tag_key(text))
    return bool(found) and not _OF_LAYERS.sub("", rest).strip()


def squash(words: str) -> str:
    return tag_key(words).replace(" ", "")


@lru_cache(maxsize=4096)
def split_label(label: str) -> tuple[str, str]:
    """The words and the unit of a label such as "Test interval (months)"."""
    label = " ".join(label.lower().split())
    units = [next(filter(None, found), "") for found in _BRACKETS.findall(label)]
    return _BRACKETS.sub("", label).strip(), units[-1].removeprefix("in ").strip() if units else ""


def unit_of(column: Column, label: str) -> str:
    if column.form is Form.PFD and "pfd" not in split_label(label)[0]:
        if re.search(r"rrf|reduction", label.lower()):
            return "rrf"
        if "credit" in label.lower():
            return "credits"
    unit = split_label(label)[1]
    # "Width (m)" and "Life in years" name their columns, whose figures are in that very unit.
    wordings = map(squash, (column.header, *column.aliases))
    own = column.form is Form.NUMBER and squash(label) in wordings
    return "" if own and squash(unit) else unit


@cache
def _wordings(table: Table) -> dict[str, tuple[int, Column]]:
    """Each wording of a header, ranked so that a column's own header beats its synonyms."""
    found = {squash(words): (40, column) for words, column in table.aliases.items()}
    for column in table.columns:
        for rank, words in enumerate((column.header, *column.aliases)):
            if rank < found.get(squash(words), (99, None))[0]:
                found[squash(words)] = rank, column
    return found


@lru_cache(maxsize=1 << 16)
def lookup(table: Table, label: str) -> tuple[int, Column] | None:
    if not label or len(label) > 120:
        return None
    wordings = _wordings(table)
    if exact := wordings.get(squash(label)):
        return exact
    words, unit = split_label(label)
    if re.fullmatch(r"(blowing )?(to|towards?)", unit):  # a wind is named by where it comes from
        return None
    found = wordings.get(squash(words))
    if found and OTHER_FIGURE.search(unit) and not OTHER_FIGURE.search(found[1].header.lower()):
        return None
    return found


@lru_cache(maxsize=4096)
def _known(label: str) -> bool:
    return any(lookup(table, label) for table in TABLES)


def known_words(row: list[str]) -> int:
    return sum(map(_known, row[:500]))


def suggestions(table: Table, labels: list[str], taken: set[Column]) -> dict[str, str]:
    """For each unknown header, the free column that it most resembles."""
    free = {words: column for words, (_, column) in _wordings(table).items() if column not in taken}
    found: dict[str, str] = {}
    for label in labels:
        words = squash(split_label(label[:120])[0])
        inside = sorted(
            (each for each in free if len(each) > 3 and each in words), key=len, reverse=True
        )
        near = get_close_matches(words, free, n=1, cutoff=0.75) or inside
        if near and free[near[0]].header not in found.values():
            found[label] = free[near[0]].header
    return found
