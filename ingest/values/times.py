"""How long something took, from a cell that is not read."""

import re

from ingest.values.numbers import plain

_SECONDS = {"ms": 0.001, "s": 1.0, "m": 60.0, "h": 3600.0}
_UNIT = r"(ms|milli)|(s)(?:ec|\b)|(m)(?:in|\b)|(h)(?:our|r|\b)"
# The digits of a tag are none.
_FIGURE = re.compile(rf"(?<![\d.,:])(?<![a-z]-)(\d+(?:[.,]\d+)?(?::\d\d){{0,2}}) ?(?:{_UNIT})?")


def _unit(groups: tuple[str | None, ...]) -> float | None:
    return next(
        (size for size, found in zip(_SECONDS.values(), groups, strict=True) if found), None
    )


def longest_minutes(text: str, header: str) -> float:
    """Of the times in a cell, or 0 if it has none. With no unit anywhere, they are in seconds."""
    named = re.search(rf"[\W_](?:{_UNIT})", plain(header))
    usual = _unit(named.groups()) if named else None
    longest, total, larger = 0.0, 0.0, 0.0
    for figure in _FIGURE.finditer(plain(text)):
        parts = [float(each) for each in figure[1].replace(",", ".").split(":")]
        unit = 1.0 if parts[1:] else _unit(figure.groups()[1:]) or usual or 1.0
        seconds = unit * sum(each * 60**at for at, each in enumerate(reversed(parts)))
        total = total + seconds if unit < larger else seconds  # as in "1 min 15 s"
        longest, larger = max(longest, total), unit
    return longest / 60
