"""One cell to one value, by the form of its column, and back to text."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from typing import Any

from ingest.options import ReadOptions
from ingest.values.dates import day
from ingest.values.numbers import (
    HOURS,
    UNIT,
    Formatted,
    Numeric,
    Unreadable,
    hours,
    number,
    per_hour,
    per_year,
    pfd,
)
from kb.model import Column, Form
from kb.names import NOTHING, tag_key
from kb.schema.barriers import NOT_DONE, RESULT
from kb.schema.scenarios import BASE, DEFAULT, FREQUENCY, TARGET, VERIFICATION
from kb.schema.worksheet import DENIALS

ERRORS = frozenset({"#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"})
FLAGS = dict.fromkeys(["yes", "y", "true", "1", "x", "✓", "✔", "☑", "✅", "ja", "oui"], True)
FLAGS |= dict.fromkeys(["no", "n", "false", "0", "✗", "✘", "☐", "❌", "nein", "non"], False)
_CASES = dict.fromkeys(["base", "base case", "as is", "current", "existing", "baseline"], BASE)
_CASES |= {"default": DEFAULT, "default case": DEFAULT, "verification": VERIFICATION}
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE_LIKE = re.compile(rf"\d{{4}}-\d\d-\d\d.*|\d\d?[-. ]+{_MONTH}|{_MONTH}-\d\d", re.IGNORECASE)
_PERIOD = re.compile(rf"(?<![a-z])({UNIT}|p\.?a|per)(?![a-z])", re.IGNORECASE)
_MEASURED = re.compile(r"(.*\d) ?(m|kg|bar|m/s|kg/s|kg/m3|g/mol|MJ/kg)")
CURRENCIES = "USD|EUR|GBP|CAD|AUD|CHF|NOK|JPY|CNY|INR"
_SCALES = rf"thousands?|[mb]illions?|mio|[mb]n|(k|mm?)({CURRENCIES.lower()})?"
_FOREIGN = r"knots?|kts?|mph|ft|feet|yards?|miles?|km|[mc]m|lbs?|tonnes?|tons?|psig?|[km]pa|mbar"
_UNIT_LIKE = re.compile(
    rf"%|\d|\b(rrf|credits?|log|fits?|{_SCALES}|{_FOREIGN})\b|\b({UNIT})\b(?<!^a)"
)
_AT_MOST = re.compile(
    r"^(<=?|=<|[≤≦⩽＜]|max(imum|\.)?|less than|below|under|at most|not? (more than|above|over)) ?",
    re.IGNORECASE,
)
_BEGINS_A_FIGURE = re.compile(
    r"(?i)(\W*|(on[ec]|twi|pfd|rrf|sil|e|max|le|be|un|at|no|per|in|a)\D*)\d"
)
_TWO_MARKS = re.compile(r"\d+([-/.:])\d+\1\d+.*")  # a date, a time or a document's number
_SMALL = re.compile(
    r"(?:\d(?:[.,]\d+)? ?(?:e|[x×] ?10 ?\^?)|10 ?\^?) ?(?:-\d\b|⁻[⁰-⁹²³])|0[.,]00\d+", re.IGNORECASE
)
_DENYING = ("proposed", "removed", "out of service", "fail")
_OF_TIME = (Form.FREQUENCY, Form.RATE, Form.HOURS, Form.DAYS, Form.MINUTES)
NUMERIC: dict[Form, Callable[[str, str | None], float]] = {
    Form.NUMBER: lambda text, mark: number(_without_currency(text), mark),
    Form.WHOLE: number,
    Form.PROBABILITY: number,
    Form.PFD: pfd,
    Form.FREQUENCY: per_year,
    Form.RATE: per_hour,
    Form.HOURS: lambda text, mark: float(f"{hours(text, mark):.15g}"),
    Form.DAYS: lambda text, mark: float(f"{hours(text, mark) / 24:.15g}"),
    Form.MINUTES: lambda text, mark: float(f"{hours(text, mark) * 60:.15g}"),
}


def value(column: Column, text: str, style: ReadOptions, unit: str = "") -> Any:
    """None for a cell that says nothing. `unit` is what the header has in brackets."""
    if column.form is Form.TEXT:
        return str(text)
    if column.form is Form.CASE:
        return case_name(text)
    if text.lower() in NOTHING:  # but a test whose result is n/a was not done
        return NOT_DONE if NOT_DONE in column.choices else None
    if isinstance(text, Formatted) and column.form not in _OF_TIME:  # a Quantity of 30 days is 30
        text = Numeric(text.split()[0])
    try:
        found = _parse(column, text[1:] if text[0] == "=" else text, style, unit)
    except Unreadable:
        if text[0] == "=":
            raise Unreadable(
                "it is a formula with no saved value; open the file and save it"
            ) from None
        raise
    if why := column.problem(found):
        raise Unreadable(why)
    return found


@lru_cache(maxsize=256)
def case_name(text: str) -> str:
    return BASE if text.lower() in NOTHING else _CASES.get(tag_key(text), str(text)) or BASE


def _parse(column: Column, text: str, style: ReadOptions, unit: str) -> Any:
    if column.form is Form.CHOICE:
        return choice(column, text) or text
    if column.form is Form.DATE:
        return day(text, style.dates)
    if column.form is Form.FLAG:
        if text.lower() not in FLAGS:
            raise Unreadable("it is neither yes nor no")
        return FLAGS[text.lower()]
    if column.form is Form.VOTE:
        return _vote(text)
    if column.form is Form.FREQUENCIES:
        return _frequencies(text, style, unit)
    if column.form is Form.SIL:
        match = re.fullmatch(r"(?:sil ?)?([0-4])(?: 0)?|no ?sil|sil a", tag_key(text))
        if not match:
            raise Unreadable("a SIL is 1, 2, 3 or 4")
        return int(match[1] or 0)
    if _DATE_LIKE.fullmatch(text) and column.form not in (Form.DAYS, Form.MINUTES, Form.HOURS):
        raise Unreadable(
            "it is a date, which is what Excel makes of 1/10 or 10-2; type it as 0.1 or 1E-2"
        )
    if column.limits == (0, 10) and (mark := re.fullmatch(r"(.+?) ?(?:/|out of) ?(.+)", text)):
        if mark[2] != "10":
            raise Unreadable("a score is out of 10")
        text = mark[1]
    if column.form is Form.FREQUENCY and column.keep == "low" and _AT_MOST.match(text):
        text = _AT_MOST.sub("", text)  # a target is a limit anyway
    found = NUMERIC[column.form](
        _without_own_unit(column, with_unit(column, text, unit)), style.decimal
    )
    if column.form is Form.WHOLE:
        if found % 1 or abs(found) > 1e9:
            raise Unreadable("it is not a whole number")
        return int(found)
    return found


def _vote(text: str) -> str:
    vote = re.fullmatch(r"(?i)(\d\d?) ?(?:oo|00|v|-?out[- ]of-?|of) ?(\d\d?) ?D?", text.strip())
    if not vote or not 0 < int(vote[1]) <= int(vote[2]):
        raise Unreadable("a vote is written as 1oo2 or 2oo3, with the smaller number first")
    return f"{int(vote[1])}oo{int(vote[2])}"


def _frequencies(text: str, style: ReadOptions, unit: str) -> str:
    pieces = (with_unit(FREQUENCY, each.strip(), unit) for each in text.split(";") if each.strip())
    found = [per_year(each, style.decimal) for each in pieces]
    if not 0 < len(found) <= 20 or not all(0 < each < 1e6 for each in found):
        raise Unreadable("it needs up to 20 rates above 0, with ; between")
    return "; ".join(f"{each:.15g}" for each in found)


@lru_cache(maxsize=1 << 14)
def figure_in(text: str) -> float | None:
    """The figure that a cell holds, whatever it may be a figure of."""
    if len(text) > 40 or not _BEGINS_A_FIGURE.match(text) or _TWO_MARKS.fullmatch(text):
        return None
    bare = _AT_MOST.sub("", str(text))
    for read in (number, per_year, pfd):
        with suppress(Unreadable):
            return read(bare, "point")
    return None


def small_figure(text: str) -> float | None:
    """The lowest figure in a text that could be a tolerable frequency."""
    return min(filter(None, map(figure_in, _SMALL.findall(text))), default=None)


def flag_in(text: str) -> bool | None:
    """A yes or a no, which may go on to give its reason."""
    return FLAGS.get(re.split(r"[,;:(]| [-–—] ", text)[0].strip().lower())


def denies(text: str) -> bool:
    """Whether a cell could be a no, a Status or a Result that takes a layer's credit."""
    choices = (
        choice(column, text) for column in (DENIALS["status"], DENIALS["availability"], RESULT)
    )
    return (flag_in(text) is False and text != "0") or any(each in _DENYING for each in choices)


def is_unit(text: str) -> bool:
    return bool(_UNIT_LIKE.search(text))


def with_unit(column: Column, text: str, unit: str) -> str:
    """A bare number takes the header's unit. One that we cannot apply must not be passed over."""
    per_something = column.form in (Form.FREQUENCY, Form.RATE) and re.search(r"\bper\b|/", unit)
    bare = not re.search(r"[a-df-wyzA-DF-WYZ%\n;]", _AT_MOST.sub("", text))
    if per_something and not bare:  # "1 in 100" and "1%" name no period either
        bare = bool(re.match(r"\W*\d|one|once|twice", text.lower())) and not _PERIOD.search(text)
    if not (column.form in NUMERIC and bare and (per_something or _UNIT_LIKE.search(unit))):
        return text
    if span := re.fullmatch(r"(\d+) ?(?:-|–|to|\.\.) ?(\d+)", unit):
        if (float(span[1]), float(span[2])) == (column.limits or (0, 1)):
            return text
        raise Unreadable(f"the header gives a scale of {unit}, which is not this column's")
    joined = f"{text} {unit}"
    return Numeric(joined) if isinstance(text, Numeric) else joined


def with_any_unit(column: Column, text: str, unit: str) -> str:
    """For a cell that leaves its header behind. A scale that is not ours keeps it unreadable."""
    try:
        return with_unit(column, text, unit)
    except Unreadable:
        return f"{text} ({unit})"


def _without_own_unit(column: Column, text: str) -> str:
    """Under "Mass kg", "2700 kg" is 2700. Any other unit stays, and is refused."""
    found = _MEASURED.fullmatch(text) if column.form is Form.NUMBER else None
    names = (column.header, *column.aliases)
    return found[1] if found and any(name.endswith(f" {found[2]}") for name in names) else text


def _without_currency(text: str) -> str:
    return text if isinstance(text, Numeric) else text.strip("$€£ ")


def choice(column: Column, text: str) -> str | None:
    return _choices(column).get(tag_key(text))


@cache
def _choices(column: Column) -> dict[str, str]:
    return {tag_key(word): key for key, more in column.choices.items() for word in (key, *more)}


def cell(column: Column, found: Any) -> str | float | date | None:
    """What to write so that `value` reads the same back."""
    if isinstance(found, bool):
        return "yes" if found else "no"
    if isinstance(found, float) and column.form in (Form.DAYS, Form.MINUTES):
        return _length(column, found)
    if isinstance(found, float) and column in (FREQUENCY, TARGET) and found >= 1:
        if found > 1 or column is TARGET:  # bare, it could be a rank or an exponent
            return f"{found:.15g} per year"
    if isinstance(found, float) and column.form in (Form.HOURS, Form.RATE):
        return f"{found:.15g}" + (" h" if column.form is Form.HOURS else "/h")
    return found  # type: ignore[no-any-return]


def _length(column: Column, found: float) -> str:
    if column.form is Form.MINUTES:
        return f"{found:.15g} minutes"
    months = f"{round(found * 24 / HOURS['month'])} months"
    return months if NUMERIC[Form.DAYS](months, "point") == found else f"{found:.15g} days"
