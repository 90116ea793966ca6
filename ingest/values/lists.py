"""Names in lists. A list of components that is read as a single name would hide a shared part."""

import re

from kb.schema.management import PARAMETERS

_TAG = r"(?:\d{1,3}-)?[A-Za-z]{1,5}[- ]?\d+"
_JOINED = re.compile(rf"{_TAG}[A-Za-z]?(?:(?:[/+&|]| ){_TAG}[A-Za-z]?)+")
_TWINS = re.compile(rf"({_TAG}) ?([A-Za-z](?:/[A-Za-z])+)")
_REMARK = re.compile(rf"({_TAG}[A-Za-z]?) ?\(.*\)")
_BETWEEN = re.compile(
    rf",(?![^(]*\))| [/+&|] |->|→|(?<=\d[A-Z]) and |(?:(?<=\d)|(?<=[A-Z]{{3}})) and | and (?={_TAG}|[A-Z]{{3}})"
)
_TIGHT = re.compile(r"[/+&|]")
_LISTED = re.compile(rf"{_TAG}[A-Za-z]?|\d{{2,}}[A-Z]?|BPCS|DCS|SIS|ESD|PLC|UPS|[Oo]perator")
_NUMBERED = re.compile(r"(?:^|\s)\(?\d{1,2}[.)]\s")
_NUMBER = re.compile(r"(.*?\D)(\d{2,})([A-Za-z]?)")
_VOTING = re.compile(r" ?\(?\b\doo\d\b\)? ?")
_BULLET = re.compile(
    r"(?:^|\n)\s*(?:[-*–·▪]\s|o\s(?![a-z])|\(?\d{1,2}[.)]\s|\(?[a-z]\)\s)|•|(?<=[.;])\s+\d{1,2}[.)]\s"
)
# As in "TAH-1 (0.1)".
TRAILING_FIGURE = re.compile(
    r"(.*[^\W\d].*?)[\s:(\[=]+(0[.,]\d+|\d(?:[.,]\d+)?e-\d+)[)\]]?", re.IGNORECASE | re.DOTALL
)
_SOME_OF = re.compile(r"(?i)(?:either|any(?: one| 1)? of|one of|(?:any )?(\d|two) of):? (.+)")
_OR = re.compile(r"(?i),? or ")
DITTO = re.compile(
    r"""(?i)["“”„〃]+|'{2}|-?(do|ditto|dto|idem)\.?-?|((same )?as|see) above\.?|same\.?|同上"""
)
MAY_JOIN = re.compile(r"[,/+&|( >→]")


def components(text: str) -> list[str]:
    """The list "LT-1A/B, XV-2 (inlet) + Operator" is LT-1A, LT-1B, XV-2 and Operator."""
    found: list[str] = []
    entries = _NUMBERED.split(text) if _NUMBERED.match(text) else [_BULLET.sub("", text, count=1)]
    for piece in (each.strip() for entry in entries for each in _BETWEEN.split(entry)):
        for name in _in_piece(piece):
            found.append(_completed(name, found[-1]) if found else name)
    return found


def some_of(text: str) -> tuple[int, list[str]] | None:
    """From "any one of A, B", "A or B" or "2 of A, B, C": how many are enough, and of which."""
    found = _SOME_OF.fullmatch(text)
    if found:
        names = [name for each in _OR.split(found[2].strip("()")) for name in components(each)]
        enough = int((found[1] or "1").lower().replace("two", "2"))
    else:
        enough, names = 1, _OR.split(text)
        if not all(map(_LISTED.fullmatch, names)):  # "Fire or gas panel" is one thing
            return None
    return (enough, names) if 0 < enough < len(set(names)) else None


def _in_piece(piece: str) -> list[str]:
    if _TWINS.fullmatch(unvoted := _VOTING.sub("", piece)):
        piece = unvoted
    if remarked := _REMARK.fullmatch(piece):
        return [remarked[1]]
    if twins := _TWINS.fullmatch(piece):
        return [twins[1] + letter for letter in twins[2].split("/")]
    if _JOINED.fullmatch(piece):
        return re.findall(rf"{_TAG}[A-Za-z]?", piece)
    # LT-1/DCS and LT-101/102 are lists, but not I/O card, LT-101/2 or PLC-1/CPU.
    names = [each.strip() for each in _TIGHT.split(piece)]
    if all(map(_LISTED.fullmatch, names)) and not names[0].isdigit():
        return names
    return [piece]


def _completed(name: str, before: str) -> str:
    """After LT-101, 102 is LT-102. After LT-101A, both B and 101B are LT-101B."""
    short, full = re.fullmatch(r"(\d*)([A-Z]?)", name), _NUMBER.fullmatch(before)
    if name and short and full and bool(short[2]) <= bool(full[3]):
        if len(short[1]) in (0, len(full[2])):
            return full[1] + (short[1] or full[2]) + short[2]
    return name


def with_parameters(text: str) -> tuple[str, str | None]:
    """From "Workshop (λ, tr)", the name and "lambda, Tr". Other brackets are part of a name."""
    name, _, inside = text.removesuffix(")").rpartition("(")
    words = {word.replace("λ", "lambda") for word in re.findall(r"\w+", inside.lower())}
    known = [each for each in PARAMETERS if each.lower() in words]
    if name.strip() and known and len(known) == len(words):
        return name.strip(), ", ".join(known)
    return text, None


def items(text: str, *, sentences: bool = False) -> list[str]:
    """The entries of a list in a cell. Where there are bullets or numbers, only those begin one."""
    if not any(mark in text for mark in "\n;•") and not _BULLET.match(text):
        return [text] if text else []
    marked = (
        _BULLET.split(text)
        if _BULLET.match(text)
        else re.split("[\n•]" if sentences else "[\n;•]", text)
    )
    return [" ".join(each.split()).rstrip(";") for each in marked if each.strip(" \n;")]
