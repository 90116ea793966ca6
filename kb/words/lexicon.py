"""Finds the words of lexicon.toml in a text."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _entries(text: str) -> list[str]:
    return [each.strip() for each in text.split(",")]


@cache
def listed(name: str) -> frozenset[str]:
    return frozenset(_entries(_data()["words"][name]))


def _choice(entries: Any) -> str:
    longest_first = sorted(entries, key=len, reverse=True)
    return rf"(?<![\w-])(?:{'|'.join(map(re.escape, longest_first))})(?:e?s|'s)?(?!\w)"


def choice(*names: str) -> str:
    """A pattern for any entry of these lists."""
    return _choice(frozenset().union(*map(listed, names)))


@cache
def words(*names: str) -> re.Pattern[str]:
    return re.compile(choice(*names), re.IGNORECASE)


@cache
def _section(name: str) -> tuple[re.Pattern[str], dict[str, str]]:
    section = _data()
    for key in name.split("."):
        section = section[key]
    things = {entry: thing for thing, text in section.items() for entry in _entries(text)}
    return re.compile(_choice(things), re.IGNORECASE), things


def things(section: str, text: str) -> list[tuple[str, re.Match[str]]]:
    """Each thing of a section that a text names, with where."""
    pattern, known = _section(section)
    found = []
    for match in pattern.finditer(text):
        word = match[0].lower()
        spelt = (word, word[:-1], word[:-2])
        found.append((next((known[each] for each in spelt if each in known), word), match))
    return found
