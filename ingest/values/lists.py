"""Names in lists. A list of components that is read as a single name would hide a shared part."""

import re

from kb.schema.management import PARAMETERS

_TAG = r"(?:\d{1,3}-)?[A-Za-z]{1,5}[- ]?\d+"
_JOINED = re.compile(rf"{_TAG}[A-Za-z]?(?:(?:[/+&|]| ){_TAG}[A-Za-z]?)+")
_TWINS = re.compile(rf"({_TAG}) ?([A-Za-z](?:/[A-Za-z])+)")
_REMARK = re.compile(rf"({_TAG}[A-Za-z]?) ?\(.*\)")
_BETWEEN = re.compile(rf",(?![^(]*\))| [/+&|] |(?<=\d) and | and (?={_TAG})")
_BULLET = re.compile(
    r"(?:^|\n)\s*(?:[-*–·▪o]\s|\(?\d{1,2}[.)]\s|\(?[a-z]\)\s)|•|(?<=[.;])\s+\d{1,2}[.)]\s"
)
MAY_JOIN = re.compile(r"[,/+&|( ]")


def components(text: str) -> list[str]:
    """The list "LT-1A/B, XV-2 (inlet) + Operator" is LT-1A, LT-1B, XV-2 and Operator."""
    found = []
    for piece in map(str.strip, _BETWEEN.split(text)):
        if remarked := _REMARK.fullmatch(piece):
            found.append(remarked[1])
        elif twins := _TWINS.fullmatch(piece):
            found += [twins[1] + letter for letter in twins[2].split("/")]
        elif _JOINED.fullmatch(piece):
            found += re.findall(rf"{_TAG}[A-Za-z]?", piece)
        else:
            found.append(piece)
    return found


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
