"""Dates."""

import re
from contextlib import suppress
from datetime import date, timedelta

from ingest.values.numbers import Unreadable

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_A_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)|(?:(?<=[a-z]{3}-)|(?<=q\d-))\d\d$")
_EXCEL_EPOCH = date(1899, 12, 30)


def _bare(text: str) -> str:
    return _TIME.sub("", " ".join(text.lower().split()))


def date_order(text: str) -> str | None:
    """The order of day and month that this cell proves its sheet to use, if it proves one."""
    match = _YEAR_LAST.fullmatch(_bare(text))
    if match and match[2] != ".":
        return "dmy" if int(match[1]) > 12 else "mdy" if int(match[3]) > 12 else None
    return None


def day(text: str, order: str | None = None) -> date:
    words = _bare(text)
    if match := _YEAR_FIRST.fullmatch(words):
        return _date(*(part for part in match.groups() if part))
    if match := _YEAR_LAST.fullmatch(words):
        first, mark, second, year = match.groups()
        # Nobody writes the month first with dots.
        order = "dmy" if mark == "." or int(first) == int(second) else order or date_order(words)
        if order is None:
            raise Unreadable(
                "day and month may be either way round; say which is first (--dates dmy or --dates mdy)"
            )
        return _date(year, second, first) if order == "dmy" else _date(year, first, second)
    if re.fullmatch(r"[2-7]\d{4}(\.\d+)?", words):
        return _EXCEL_EPOCH + timedelta(days=int(float(words)))
    return _named_month(words)


def earliest_day(text: str, order: str | None) -> date | None:
    """Of those that a cell which is not read may mean."""
    days = []
    for each in [order] if order else ["dmy", "mdy"]:
        with suppress(Unreadable):
            days.append(day(text, each))
    if not days and (start := _first_day(_bare(text))):
        days.append(start)
    return min(days, default=None)


def _first_day(words: str) -> date | None:
    """Of a year, a quarter or a month, as in "TAR 2028", "2027 Q2", "2027-03" and "Mar-28"."""
    if not (year := _A_YEAR.search(words)):
        return None
    rest = _A_YEAR.sub("", words).strip(" -/.")
    months = {each[:3]: at for at, each in enumerate(_MONTHS.split(), 1)}
    months |= {f"q{at}": 3 * at - 2 for at in range(1, 5)} | {str(at): at for at in range(1, 13)}
    return date(2000 + int(year[0]) % 100, months.get(rest.lstrip("0"), 1), 1)


def _named_month(words: str) -> date:
    names = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", words))
    numbers = re.findall(r"\d+", words)
    months = [
        str(index)
        for index, month in enumerate(_MONTHS.split(), 1)
        if len(names) == 1 and len(names[0]) >= 3 and month.startswith(names[0])
    ]
    if months and len(numbers) == 2:
        first, last = numbers
        return _date(first, months[0], last) if len(first) == 4 else _date(last, months[0], first)
    if months and len(numbers) == 1 and len(numbers[0]) == 4:
        return _date(numbers[0], months[0], "1")  # the earliest day makes a test look oldest
    raise Unreadable("it is not a date; write it as 2026-05-12")


def _date(year: str, month: str, day: str) -> date:
    century = 0 if len(year) != 2 else 1900 if int(year) > 69 else 2000
    try:
        found = date(int(year) + century, int(month), int(day))
    except (ValueError, OverflowError):
        raise Unreadable("there is no such date") from None
    if not 1930 <= found.year <= 2200:
        raise Unreadable("its year is not believable")
    return found
