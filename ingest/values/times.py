"""How long something took, from a cell that is not read."""

import re

from ingest.values.numbers import plain

_SECONDS = {"ms": 0.001, "s": 1.0, "m": 60.0, "h": 3600.0}
_UNIT = r"(ms|milli)|(s)(?:ec|(?![a-z]))|(m)(?:in|(?![a-z]))|(h)(?:our|r|(?![a-z]))"
_FIGURE = re.compile(rf"((?:\d+(?:[.,]\d+)?|\.\d+)(?::\d\d){{0,2}}) ?(?:{_UNIT})?")
_NO_TIME = re.compile(
    r"\b(limit|max|allow|spec|target|req|pst|vs)[a-z. <=:]*[\d.,]+"  # what it should be
    r"|\b[a-z]{2,}-?\d+[a-z]?\b|\d{4}-\d\d-\d\d|\d+/\d+/\d{4}|\d+ ?%"  # a tag, a date or a share
)


def _unit(groups: tuple[str | None, ...]) -> float | None:
    sizes = zip(_SECONDS.values(), groups, strict=True)
    return next((size for size, found in sizes if found), None)


def longest_minutes(text: str, header: str) -> float:
    """Of the times in a cell, or 0 if it has none. With no unit anywhere, they are in seconds."""
    named = re.search(rf"[\W_](?:{_UNIT})", plain(header))
    usual = _unit(named.groups()) if named else None
    longest, total, larger = 0.0, 0.0, 0.0
    figures = list(_FIGURE.finditer(_NO_TIME.sub(" ", plain(text))))
    # Beside a time with its unit, a figure that other words follow is of something else.
    if any(_unit(each.groups()[1:]) for each in figures):
        figures = [e for e in figures if e.lastindex != 1 or not e.string[e.end() :][:1].isalpha()]
    for figure in figures:
        digits = re.sub(r",(?=\d{3}$)", "", figure[1]).replace(",", ".")  # 1,500 may be either
        parts = [float(each) for each in digits.split(":")]
        unit = 1.0 if parts[1:] else _unit(figure.groups()[1:]) or usual or 1.0
        seconds = unit * sum(each * 60**at for at, each in enumerate(reversed(parts)))
        total = total + seconds if unit < larger else seconds  # as in "1 min 15 s"
        longest, larger = max(longest, total), unit
    return longest / 60
