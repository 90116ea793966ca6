"""Finds the groups of columns that each hold one layer or one condition in a wide worksheet."""

import re
from collections.abc import Iterator

from msgspec import Struct

from ingest.headers import Header
from ingest.tables.worksheet import BARRIER_CELLS
from ingest.vocabulary import NOT_BUILT, OTHER_FIGURE, lookup, split_label, squash, unit_of
from kb.model import Column, columns
from kb.names import tag_key
from kb.schema.barriers import DESCRIPTION, TAG, Barrier
from kb.schema.scenarios import CASE, Claims
from kb.schema.worksheet import CONDITION_COLUMNS, PFD, WORKSHEET

LAYER_CELLS = (
    *BARRIER_CELLS,
    *(column for column in columns(Claims).values() if column is not CASE),
)
TYPE, SIDE, IS_IPL = columns(Barrier)["type"], columns(Claims)["side"], columns(Claims)["ipl"]
_NUMBERED = re.compile(r"(\D*?)[ #_.-]*(?:no\.? ?)?(\d{1,2})\b(\D*)")
_FIGURE_WORDS = r"\b(pfd(avg)?|rrf|credits?)\b"
_NOT_IN_TITLE = re.compile(
    rf"{_FIGURE_WORDS}|\b(ipls?|tag|description|status|protection layers?)\b"
)
_BY_TYPE = {
    "independent alarm": r"independent alarm",
    "alarm": r"alarms?\b|operator (response|action|intervention)",
    "bpcs": r"\b(bpcs|dcs)\b|process control|control system",
    "relief": r"relief|\b(psv|prv)s?\b",
    "dike": r"\b(dike|dyke|bund)s?\b",
    "sif": r"\b(sif|sis|esd)\b",
    "check valve": r"check valve",
    "procedure": r"procedur\w*",
    "other": r"process design|additional mitigation|other (ipl|layer|protection)s?|restricted access",
}
_BY_SIDE = {
    "prevention": r"prevent\w*( (barrier|control|safeguard|measure)s?)?|(threat|proactive) (barrier|control)s?",
    "mitigation": r"(mitigat\w*|recovery|reactive)( (barrier|control|safeguard|measure)s?)?"
    r"|consequence (barrier|control)s?",
}
# A header counts only if all of it is understood: "PFD without SIF" is a result, not a layer.
_FILLER = re.compile(
    r"\b(pfd(avg)?|avg|rrf|credits?|ipls?|tags?|description|status|protection|layers?|etc|and|of|for|with|basic|general"
    r"|existing|systems?|valves?|devices?|pressure|operator|action|response|loop|critical|additional|mitigation)\b|\W"
)
_MODIFIER = re.compile(
    r"((conditional )?(probability|prob|chance|p) (of )?)?(ignition|occupancy|(personnel )?presence|fatality|fatal injury"
    r"|vulnerability|personnel (present|in (the )?(affected )?area))( (probability|prob|factor))?"
)


class Slot(Struct, eq=False):
    """`at` gives each column's place. `fixed` cells hold wherever the slot is filled."""

    at: dict[Column, int] = {}
    units: dict[Column, str] = {}
    fixed: dict[Column, str] = {}
    title: str = ""  # of a column for one type of layer, whose cells may hold a figure alone

    @property
    def is_layer(self) -> bool:
        return any(column in LAYER_CELLS for column in self.at)


# A column's place in a slot: the slot's key, the column, and the slot's fixed cells and title.
Part = tuple[object, Column, dict[Column, str], str]


def find_slots(header: Header) -> list[Slot]:
    """Takes the slots' columns out of the header's index."""
    slots: dict[object, Slot] = {}
    repeats = _repeats(header)
    for at, words in enumerate(header.words):
        if at in header.index.values() and at not in repeats:
            continue
        parts = [repeats[at]] if at in repeats else _parts(header, words)
        for key, column, fixed, title in parts:
            slot = slots.setdefault(key, Slot(fixed=fixed, title=title))
            if column not in slot.at:
                slot.at[column], slot.units[column] = at, unit_of(column, words)
                break
    wanted = {TAG, DESCRIPTION, PFD, *(figure for _, figure in CONDITION_COLUMNS.values())}
    found = [slot for slot in slots.values() if wanted & slot.at.keys()]
    if any(slot.is_layer for slot in found):
        own = {
            c: header.index.pop(c)
            for c in LAYER_CELLS
            if c in header.index and header.index[c] not in repeats
        }
        if named := [own[column] for column in (TAG, DESCRIPTION) if column in own]:
            places = [at for slot in found if slot.is_layer for at in slot.at.values()]
            if PFD in own and any(max(named) < at < own[PFD] for at in places):
                del own[PFD]  # after the other layers, it is their total
            beside = PFD not in own and any(PFD in slot.at for slot in found)
            units = {column: unit_of(column, header.words[at]) for column, at in own.items()}
            found.insert(0, Slot(own, units, {IS_IPL: "no"} if beside else {}))
        for column in LAYER_CELLS:
            header.index.pop(column, None)
    return found


def _repeats(header: Header) -> dict[int, Part]:
    """IPL, PFD, IPL, PFD with no numbers: a slot begins at each return of the first of them."""
    hits = {
        at: hit
        for at, w in enumerate(header.words)
        if (hit := lookup(WORKSHEET, w)) and hit[1] in LAYER_CELLS
    }
    said = list(hits.values())
    if not any(said.count(hit) > 1 for hit in said if hit[1] in (TAG, DESCRIPTION)):
        return {}
    first = next(hit for hit in said if said.count(hit) > 1)
    found: dict[int, Part] = {}
    count = 0
    for at, hit in hits.items():
        count += hit == first
        found[at] = ("again", count), hit[1], {}, ""
    return found


def _column(words: str) -> Column | None:
    for each in (words, re.sub(r"^(ipl|safeguard|barrier|layer) ", "", words), f"barrier {words}"):
        if hit := lookup(WORKSHEET, each):
            return hit[1]
    return DESCRIPTION if squash(words).endswith(("description", "name")) else None


def _parts(header: Header, label: str) -> Iterator[Part]:
    """What a header that is none of ours may be, the likeliest first."""
    words = split_label(label)[0]
    if OTHER_FIGURE.search(label.lower()) or NOT_BUILT.search(label.lower()):
        return
    if numbered := _NUMBERED.fullmatch(words):
        yield from _numbered(
            f"{numbered[1]} {numbered[3]}".strip(" :-").replace("  ", " "), numbered[2]
        )
    elif side := next((s for s, pattern in _BY_SIDE.items() if re.fullmatch(pattern, words)), None):
        yield side, DESCRIPTION, {SIDE: side}, ""
    elif (hit := lookup(WORKSHEET, label)) and hit[1] is DESCRIPTION:
        yield words, DESCRIPTION, {IS_IPL: "no"}, ""  # Safeguards, beside a column of IPLs
    elif _MODIFIER.fullmatch(tag_key(words)) or _MODIFIER.fullmatch(tag_key(label)):
        named, figure = CONDITION_COLUMNS["modifier"]
        yield label, figure, {named: label}, ""
    elif words.startswith("time at risk"):
        named, figure = CONDITION_COLUMNS["enabling"]
        yield label, figure, {named: "Time at risk"}, ""
    elif PFD not in header.index or re.search(_FIGURE_WORDS, words):
        yield from _by_type(words)


def _numbered(words: str, number: str) -> Iterator[Part]:
    for role, short in (("modifier", "cm"), ("enabling", "ec")):
        named, figure = CONDITION_COLUMNS[role]
        if re.match(rf"{short}\b|(conditional )?{role}", words):
            column = named if "desc" in words else figure
            yield (role, number), column, {named: f"{named.header} {number}"}, ""
            return
    if (own := _column(words)) and own in LAYER_CELLS:
        yield number, own, {}, ""


def _by_type(words: str) -> Iterator[Part]:
    kind = next((kind for kind, pattern in _BY_TYPE.items() if re.search(pattern, words)), None)
    rest = _FILLER.sub("", re.sub("|".join(_BY_TYPE.values()), "", words))
    if kind and not rest:
        named = (("tag", TAG), ("desc", DESCRIPTION), ("status", columns(Claims)["status"]))
        column = next((column for word, column in named if word in words), PFD)
        title = tag_key(_NOT_IN_TITLE.sub("", words))
        yield title, column, {TYPE: kind}, title
        yield title, DESCRIPTION, {TYPE: kind}, title
