"""Tags in a text: ISA with unit prefixes, NORSOK, DIN and KKS. Standards and quantities are no tags."""

import re
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from kb.names import tag_key
from kb.words.lexicon import listed

Kind = Literal["sensor", "valve", "relief", "machine", "system", "other"]
RELIEF = r"[PT]V?[SR]V|PSE|[SP]?RV|RD"
# Lower-case letters count only when a hyphen joins them to the number: "at 100" is no analyser.
_TAG = re.compile(
    r"(?<![\w.-])(?:(?P<kks>(?:\d\d? ?)?[A-Z]{3}\d\d ?[A-Z]{2} ?\d{3}[A-Z]?)(?:[_|.]?[XYZ][A-Z]\d\d)?"
    r"|(?:(?P<unit>(?:[A-Z]-)?\d{2}(?=[A-Z]{2})|[A-Z]{0,2}\d{1,4}[A-Z]?(?=[-_])|\d{1,4})[-_]?)?"
    r"(?P<letters>[A-Z]{1,6}|[a-z]{2,5}(?=-\d))[+±]{0,2}(?:[-_ ]|- |-(?=-))?-?"
    r"(?P<number>\d{1,6}(?:[-._]\d+)*)(?:-?(?P<suffix>[A-Z]))?)(?![\w%°])(?= ?(?P<next>[A-Za-z]\w*)?)"
)
_KINDS: list[tuple[Kind, re.Pattern[str]]] = [
    ("relief", re.compile(RELIEF)),
    ("valve", re.compile(r"[A-Z]{1,3}V")),
    ("system", re.compile(r"SIF|SIS|PLC|DCS|UPS|MCC|HPU|RTU")),
    ("sensor", re.compile(r"[ABDFGLPQSTVWZ]D?[ACEGIQRSTYZ][ACHILQRSTZ]{0,4}")),
    ("machine", re.compile(r"[PKG]|PU|PA|KA")),
]
_KKS_KINDS: dict[str, Kind] = {"C": "sensor", "AA": "valve", "AP": "machine", "AN": "machine"}
_TWINS = re.compile(r"(?:/[A-Z](?![\w-]))+")  # as in LT-1A/B/C
# An identifier as programs write them, such as IN_JAM_SENSOR.
_IDENTIFIER = re.compile(r"\b[A-Z][A-Z\d]*(?:_[A-Z\d]+)+\b")


class Tag(Struct, frozen=True, gc=False):
    """A `loop` is a measured variable with its numbers, the unit's first: L, 10, 101."""

    text: str
    key: str
    kind: Kind
    loop: tuple[str, ...] = ()
    suffix: str = ""

    def in_the_loop_of(self, other: "Tag") -> bool:
        """LAH-101 is in the loop of 10-LT-101. LT-10-205 is not, and LT-101A is not LT-101B."""
        if not self.loop or self.loop[:1] != other.loop[:1]:
            return False
        numbers = zip(self.loop[:0:-1], other.loop[:0:-1], strict=False)
        apart = self.suffix and other.suffix and self.suffix != other.suffix
        return not apart and all(ours == theirs for ours, theirs in numbers)


def tags_in(text: str) -> list[tuple[Tag, int, int]]:
    """Each with where it starts and ends."""
    found = [
        (tag, *match.span())
        for match in _TAG.finditer(text)
        if (tag := _tag(match[0], *match.groups("")))
    ]
    for tag, start, end in found[:] if "/" in text else ():
        if tag.suffix and (twins := _TWINS.match(text, end)):
            names = (tag.text[:-1] + letter for letter in twins[0].split("/")[1:])
            found += [(twin, start, twins.end()) for name in names for twin, _, _ in tags_in(name)]
    for match in _IDENTIFIER.finditer(text) if "_" in text else ():
        if all(start != match.start() for _, start, _ in found):
            found.append((Tag(match[0], tag_key(match[0]), "other"), *match.span()))
    return found


@lru_cache(maxsize=1 << 15)
def devices_in(text: str) -> list[str]:
    """The tags of known kinds, as written. A vessel's is of none."""
    return [tag.text for tag, _, _ in tags_in(text) if tag.kind != "other"]


def _tag(
    text: str, kks: str, unit: str, letters: str, number: str, suffix: str, after: str
) -> Tag | None:
    if kks:
        code = kks.replace(" ", "").rstrip("ABCDEF")[-5:-3]
        # Without the code of a signal, such as XH52, that may follow it.
        return Tag(kks, tag_key(kks), _KKS_KINDS.get(code) or _KKS_KINDS.get(code[0], "other"))
    spaced = " " in text
    if letters.lower() in listed("standards") and (spaced or letters not in ("ESD", "PSD", "TS")):
        return None
    if spaced and after.lower() in listed("quantities"):
        return None
    letters = letters.upper()
    kind: Kind = next((each for each, pattern in _KINDS if pattern.fullmatch(letters)), "other")
    if kind == "other" and (len(number) < 2 and "-" not in text):
        return None
    measured = kind == "sensor" or (kind == "valve" and letters[0] in "AFLPT")
    numbers = [each.lstrip("0") for each in re.split("[-_]", f"{unit}-{number}") if each]
    variable = letters[:2] if letters[1:2] == "D" else letters[0]
    return Tag(text, tag_key(text), kind, (variable, *numbers) if measured else (), suffix)


def letters_of(text: str) -> str:
    """Those of a text that is one tag; otherwise nothing."""
    found = _TAG.fullmatch(text)
    return (found["letters"] or "").upper() if found else ""


def is_a_controller(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Z][DF]?[IQR]{0,2}C[AHLSZ]*", letters_of(text)))


def is_a_field_sensor(text: str) -> bool:
    """A transmitter, an element or a switch, and not a function that reads one."""
    return bool(re.fullmatch(r"(?!SIS)[A-Z]D?[IZ]?(T|E|S[HL]*)", letters_of(text)))
