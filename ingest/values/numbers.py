"""Numbers, probabilities and frequencies."""

import math
import re

HOURS = {
    "second": 1 / 3600,
    "minute": 1 / 60,
    "hour": 1.0,
    "day": 24.0,
    "week": 168.0,
    "month": 730.0,
    "quarter": 2190.0,
    "year": 8760.0,
}
_SPELLINGS = {
    "second": "s sec secs",
    "minute": "min mins",
    "hour": "h hr hrs hourly",
    "day": "d daily",
    "week": "w wk wks weekly",
    "month": "mo mos mon mth mths monthly",
    "quarter": "quarterly",
    "year": "y yr yrs a annum yearly annual annually",
}
UNITS = {
    word: unit for unit, more in _SPELLINGS.items() for word in (unit, f"{unit}s", *more.split())
}
UNIT = "|".join(sorted(UNITS, key=len, reverse=True))
# As in "events/month" or "(per year)", with the period in its group.
PERIOD = r"[(\[]?(?:(?:events?|times|failures?|demands?) ?|1)?((?:per |/ ?)[a-z]+)\.?[)\]]?"

_SIGNS = str.maketrans("−–—‑×·*\u00a0\u202f\u2009", "----xxx   ")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺˙", "0123456789-+.")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '’])\d{3}(\1\d{3})*")
_SIMPLE = re.compile(r"([-+]?)([\d.,][\d.,'’ ]*?) ?(?:e ?([-+]? ?\d+))?")
_POWER = re.compile(r"(?:(.+?) ?x ?)?10 ?(?:\^ ?[({]?([-+]?[\d.,]+)[)}]?|(-[\d.,]+))")
_SCALED = re.compile(r"([\d.,]+) ?x ?(1e-?\d+)")
_RATIO = re.compile(r"(.+?) ?(?:/|:| in | out of ) ?(.+)")
_PER = re.compile(rf"(.*?) ?(?:/|\b(?:per|in|every|each|an?)\b) ?(\d[\d.,' e+]*?)? ?({UNIT})")
_INVERSE = re.compile(rf"(.+?) ?({UNIT}) ?\^?-1")
_COUNTS = {"once": "1", "one": "1", "twice": "2"}


class Unreadable(ValueError):
    """Says why, in words for the person who typed the cell."""


class Ambiguous(Unreadable):
    """Another sheet's cells could settle it, and wrongly."""


class Numeric(str):
    """The text of a cell that the workbook holds as a number. Its point is a decimal point."""

    __slots__ = ()


class Formatted(Numeric):
    """A number, and after a space the unit of time that its cell's format shows."""

    __slots__ = ()


def unlike_thousands(text: str) -> str:
    """Equal texts are read once. The number 1.234 must not pass for a typed 1.234, meaning 1234."""
    return type(text)(re.sub(r"\.\d{3}\b", r"\g<0>0", text)) if isinstance(text, Numeric) else text


def plain(text: str) -> str:
    """One spelling for signs, spaces and superscripts."""
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺˙]+", lambda m: "^" + m[0].translate(_RAISED), text)
    return " ".join(raised.replace("**", "^").translate(_SIGNS).lower().lstrip("~≈").split())


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this cell proves its sheet to use, if it proves one."""
    if isinstance(text, Numeric):
        return None
    for token in re.findall(r"\d[\d.,]*\d", text):
        if not _GROUPED.fullmatch(token) and (marks := re.findall("[.,]", token)):
            return "comma" if marks[-1] == "," else "point"
    return None


def number(text: str, decimal: str | None = None) -> float:
    try:
        value = _number(plain(text), "point" if isinstance(text, Numeric) else decimal)
    except (OverflowError, ZeroDivisionError):
        raise Unreadable("it is not a finite number") from None
    if not math.isfinite(value):
        raise Unreadable("it is not a finite number")
    return value


def _number(text: str, decimal: str | None) -> float:
    if text.endswith("%"):
        return _tidy(_number(text[:-1].strip(), decimal) / 100)
    if match := _POWER.fullmatch(text):
        factor = _simple(match[1], decimal) if match[1] else 1.0
        exponent = _simple(match[2] or match[3], None)
        if match[3] and not match[1] and exponent < -10:  # "10-15 min" is not 1e-15 minutes
            raise Unreadable("it may be a range or a power of ten; write it as 15 or as 1E-15")
        return _tidy(factor * 10**exponent) if exponent % 1 == 0 else factor * 10**exponent
    if match := _SCALED.fullmatch(text):
        return _tidy(_simple(match[1], decimal) * _simple(match[2], None))
    if match := _RATIO.fullmatch(text):
        if 0 < (times := _number(_COUNTS.get(match[1], match[1]), decimal)) < 1:
            raise Unreadable("it may be two figures, and not one over the other")
        return times / _count(match[2], decimal)
    return _simple("1" + text if re.fullmatch(r"e-\d+", text) else text, decimal)


def _tidy(value: float) -> float:
    # 7% is 0.07, not 0.07000000000000001.
    return float(f"{value:.15g}")


def _count(text: str, decimal: str | None) -> float:
    """In "1 in 10,000" the mark can only group thousands."""
    if _GROUPED.fullmatch(text) and not (
        "." in text and decimal == "point" and text[-4:] != ".000"
    ):
        return float(re.sub(r"\D", "", text))
    return _number(text, decimal)


def _simple(text: str, decimal: str | None) -> float:
    match = _SIMPLE.fullmatch(text)
    if not match:
        raise Unreadable("it is not a number")
    sign, digits, exponent = match.groups()
    digits = _ungrouped(digits, decimal, scientific=bool(exponent))
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", digits):
        raise Unreadable("it is not a number")
    return float(f"{sign}{digits}e{(exponent or '0').replace(' ', '')}")


def _ungrouped(digits: str, decimal: str | None, *, scientific: bool) -> str:
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not scientific:
        mark = grouped[1]
        if grouped[2] or mark not in ".," or decimal == ("comma" if mark == "." else "point"):
            return digits.replace(mark, "")
        if mark == "," and decimal is None:
            raise Ambiguous(
                "its comma may mark decimals or thousands; "
                "say which the decimal mark is (--decimal comma or --decimal point)"
            )
    whole, mark, fraction = digits.replace(",", ".").rpartition(".")
    if mark and _GROUPED.fullmatch(head := digits[: len(whole)]) and digits[len(whole)] not in head:
        return re.sub(r"\D", "", whole) + "." + fraction
    return digits.replace(",", ".")


def pfd(text: str, decimal: str | None = None) -> float:
    """A PFD, a risk reduction factor, a count of credits, or the cautious end of a SIL's band."""
    words, decimal = plain(text), "point" if isinstance(text, Numeric) else decimal
    if match := re.fullmatch(r"sil ?-?([1-4])", words):
        return float(f"1e-{match[1]}")
    if match := re.fullmatch(r"rrf ?(?:[=:]|of)? ?(.+)|(.+?) ?rrf", words):
        factor = number(match[1] or match[2], decimal)
        if factor < 1:
            raise Unreadable("a risk reduction factor is at least 1")
        return 1 / factor
    if match := re.fullmatch(r"(.+?) ?credits?", words):
        credits = number(match[1], decimal)
        if not 0 <= credits <= 6:
            raise Unreadable("credits are orders of magnitude, from 0 to 6")
        return number(f"10^-{credits:f}")
    value = number(re.sub(r"^pfd ?[=:]? ?", "", words) if "pfd" in words else text, decimal)
    if value > 1:
        raise Unreadable(f'a PFD is at most 1; for a risk reduction factor write "RRF {text}"')
    return value


def per_year(text: str, decimal: str | None = None) -> float:
    decimal = "point" if isinstance(text, Numeric) else decimal
    if re.search(r"(/|:|\bin|\bof) ?[\d.,]+ ?(demands?|times?)\b", plain(text)):
        raise Unreadable("it is a chance for each demand; multiply it by the demands in a year")
    words = re.sub(r" ?\b(events?|times?|failures?|demands?|occurrences?)\b", "", plain(text))
    words = re.sub(r" ?p\.?a\.?$", "/y", words).replace(" 1/", " /").strip()
    if words in UNITS and words.endswith(("ly", "annual")):
        return HOURS["year"] / HOURS[UNITS[words]]
    if match := _INVERSE.fullmatch(words):
        count, span, unit = match[1], None, match[2]
    elif match := _PER.fullmatch(words):
        count, span, unit = match[1] or "1", match[2], match[3]
    elif re.search(rf"\d ?({UNIT})$", words):
        raise Unreadable('it may be a rate or a period; write "0.1 per year" or "once in 10 years"')
    else:
        return number(words, decimal)
    periods = _count(span.strip(), decimal) if span else 1.0
    if not periods:
        raise Unreadable("the period is zero")
    value = number(_COUNTS.get(count, count), decimal) / periods
    return value if UNITS[unit] == "year" else _tidy(value * HOURS["year"] / HOURS[UNITS[unit]])


def per_hour(text: str, decimal: str | None = None) -> float:
    """Data books give rates per hour and per year, so a bare number could be out by 8,760 times."""
    if in_fit := re.fullmatch(r"(.*\d) ?fits?", plain(text)):  # failures in 1e9 hours
        mark = "point" if isinstance(text, Numeric) else decimal
        return float(f"{number(in_fit[1], mark) / 1e9:.14g}")
    if plain(text) == "0":
        return 0.0
    if not re.search(rf"({UNIT})(\^?-1)?$", plain(text)):
        raise Unreadable(
            'it needs a unit, in the cell or the header, as in "1e-5/h", "0.1 per year" or "300 FIT"'
        )
    return float(f"{per_year(text, decimal) / HOURS['year']:.14g}")


def hours(text: str, decimal: str | None = None) -> float:
    """A length of time. It must name its unit: a bare 12 may be months or years."""
    decimal = "point" if isinstance(text, Numeric) else decimal
    words = re.sub(r"^(once )?(every|each|per|in|a) ", "", plain(text)).rstrip(".")
    if words == "0":
        return 0.0
    if words in ("semi-annual", "semi-annually", "half-yearly", "twice a year"):
        return HOURS["year"] / 2
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", words):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3]) / 3600
    match = re.fullmatch(rf"(?:(.*?\d)[ -]?)?({UNIT})", words)
    if not match or (not match[1] and len(match[2]) < 3):
        raise Unreadable('it needs a unit, in the cell or the header, as in "12 months" or "30 s"')
    if ":" in words:  # as a ratio, "8:30 min" would be 16 seconds
        raise Unreadable('write it as h:mm:ss, or in one unit, as in "8.5 min"')
    return (number(match[1], decimal) if match[1] else 1.0) * HOURS[UNITS[match[2]]]
