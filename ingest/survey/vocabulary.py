"""Looks words up in vocabulary.toml, and among the headers that the columns declare."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from kb.model import Column, Form
from kb.names import entries, folded, squash
from kb.table import Table

# A Chinese character is a word of its own, so that entries are found where there are no spaces.
_WORD = re.compile(r"[\u3400-\u9fff]|[^\W\d_\u3400-\u9fff]+|\d+")
_LONGEST = 8  # words in an entry
_PART = 3  # the fewest letters in a piece of a compound
ASIDE = "aside "

Token = tuple[str | None, str]  # a term, or None for an unknown word, and the words that gave it


@cache
def data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def words(text: str) -> list[str]:
    return _WORD.findall(folded(text))


@lru_cache(maxsize=1 << 14)
def stem(word: str) -> str:
    """Without the endings that make plurals in our languages. It need only be the same for both."""
    if len(word) > 3 and word.endswith("s"):
        word = word[:-1]
    short = word[:-2] if word.endswith(("ie", "en")) else word[: -1 if word[-1] in "eyx" else None]
    return short if len(short) > 2 else word


@lru_cache(maxsize=1 << 12)
def stems(text: str) -> tuple[str, ...]:
    return tuple(map(stem, words(text)))


def listed_terms() -> Iterator[tuple[str, str]]:
    """Each entry of the vocabulary, with its term."""
    for prefix, section in (("", "terms"), (ASIDE, "asides")):
        for term, languages in data()[section].items():
            yield from ((entry, prefix + term) for entry in entries(languages))


@cache
def _terms() -> dict[tuple[str, ...], str]:
    return {stems(entry): term for entry, term in listed_terms()}


def tokens(text: str) -> list[Token]:
    """The longest entry that fits is taken first."""
    written = [each for word in words(text) for each in data()["short"].get(word, word).split()]
    keys, found, at = tuple(map(stem, written)), list[Token](), 0
    while at < len(written):
        sizes = range(min(_LONGEST, len(written) - at), 0, -1)
        if size := next((n for n in sizes if keys[at : at + n] in _terms()), 0):
            found.append((_terms()[keys[at : at + size]], " ".join(written[at : at + size])))
        else:
            found += _compound(written[at]) or [(None, written[at])]
        at += size or 1
    return found


def begins_with_a_term(text: str) -> bool:
    first = _WORD.search(folded(text).removeprefix("sub"))
    return bool(
        first
        and (stem(first[0]) in _beginnings() or first[0] in data()["short"] or _compound(first[0]))
    )


@cache
def _beginnings() -> frozenset[str]:
    return frozenset(entry[0] for entry in _terms() if entry)


def _compound(word: str) -> list[Token]:
    """Such as "Zielfrequenz". Only long words are split: "portable" is not "por" and "table"."""
    for end in range(len(word) - _PART, _PART - 1, -1) if 9 < len(word) < 50 else ():
        if term := _terms().get((stem(word[:end]),)):
            rest = word[end:]
            if last := _terms().get((stem(rest),)):
                return [(term, word[:end]), (last, rest)]
            if more := _compound(rest):
                return [(term, word[:end]), *more]
    return []


@cache
def wordings(table: Table) -> dict[str, tuple[int, Column]]:
    """Each wording of a header, ranked so that a column's own header beats its synonyms."""
    found = {squash(text): (40, column) for text, column in table.aliases.items()}
    for column in table.columns:
        for rank, text in enumerate((column.header, *column.aliases)):
            if rank < found.get(squash(text), (99, None))[0]:
                found[squash(text)] = rank, column
    return found


@cache
def _loose_wordings(table: Table) -> dict[str, tuple[int, Column]]:
    """The same by their stems, and with the other languages."""
    written = [(text, 40, column) for text, column in table.aliases.items()]
    for column in table.columns:
        foreign = entries(data()["columns"].get(column.header, {}))
        texts = (column.header, *column.aliases, *foreign)
        written += [(text, rank, column) for rank, text in enumerate(texts)]
    written.sort(key=lambda each: -each[1])
    return {"".join(stems(text)): (50 + rank, column) for text, rank, column in written}


@lru_cache(maxsize=1 << 16)
def wording(table: Table, text: str) -> tuple[int, Column] | None:
    """The column of this table that goes by these very words, and how good a name they are for it."""
    if not text or len(text) > 120:
        return None
    return wordings(table).get(squash(text)) or _loose_wordings(table).get("".join(stems(text)))


def mentions(text: str, section: str) -> bool:
    return not _other(section).isdisjoint(words(text))


@cache
def _other(section: str) -> frozenset[str]:
    return frozenset(map(folded, entries(data()["other"][section])))


@cache
def _units() -> tuple[re.Pattern[str], dict[str, str]]:
    ours = {folded(each): unit for unit, some in data()["units"].items() for each in entries(some)}
    choices = "|".join(sorted(ours, key=len, reverse=True))
    return re.compile(rf"(?<![a-z])(?:{choices})(?![a-z])"), ours


def in_english(unit: str) -> str:
    """The unit "1/Jahr" is "1/year", and "每月" is "per month"."""
    pattern, ours = _units()
    text = pattern.sub(lambda found: f" {ours[found[0]]} ", folded(unit))
    return re.sub(" ?/ ", "/", " ".join(text.split()))


def translated(column: Column, text: str) -> str | None:
    """The choice that a cell means in another language."""
    choices: Sequence[str] = ("yes", "no") if column.form is Form.FLAG else list(column.choices)
    written = stems(text)
    return next((each for each in choices if written in _values(each)), None)


@cache
def _values(choice: str) -> set[tuple[str, ...]]:
    return set(map(stems, entries(data()["values"].get(choice, {}))))
