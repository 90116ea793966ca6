"""Which columns belong together, as one layer or one condition."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from msgspec import Struct

from ingest.mapping import UNKNOWN
from ingest.survey.cells import Cells
from ingest.survey.headers import Header
from ingest.survey.roles import (
    COMPOSED,
    CONDITIONS,
    IS_IPL,
    LAYERS,
    OF_A_LAYER,
    OWN_RESULT,
    SIL,
    TYPE,
    Guess,
    ignored,
    with_prefix,
)
from ingest.survey.vocabulary import data
from ingest.tables.worksheet import SIDE
from kb.model import Column
from kb.names import squash
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.worksheet import CONDITION_COLUMNS, LAYER_CELLS, PFD

NAMES = (TAG, DESCRIPTION)
# The terms that say something of a layer, and do not tell it from another.
_ATTRIBUTES = OF_A_LAYER | {
    *("description", "tag", "type", "status", "basis", "probability", "sil", "filler", "layer"),
    *("log", "exponent", "met"),
}


class Field(Struct, eq=False):
    """A column with all that the survey knows of it."""

    at: int
    header: Header
    cells: Cells
    guess: Guess

    @property
    def role(self) -> Column | str:
        return self.guess.role

    def drop(self) -> None:
        """Another column has its role."""
        wanted = self.role if isinstance(self.role, Column) else None
        self.guess = Guess(role=UNKNOWN, wanted=wanted, rank=self.guess.rank)


Slot = list[Field]


def _role(slot: Slot, *roles: Column) -> Field | None:
    return next((each for each in slot if each.role in roles), None)


def _layer_key(field: Field) -> str:
    """What tells a layer's columns from another's. It is blank for a plain "PFD"."""
    header = field.header
    if header.line:
        sort = header.terms & {"safeguard", "uncredited"}
        return f"{_title_key(field)} {sorted(sort)} line {header.line}"
    return _title_key(field)


def _title_key(field: Field) -> str:
    header = field.header
    name, group = header.name, header.group
    if number := name.number or group.number:
        sort = header.terms & {"safeguard"} | set(with_prefix(header.terms, "side "))
        kinds = with_prefix(header.terms, "kind ") if not header.terms & LAYERS else []
        return " ".join([*sorted(sort), *kinds, number])
    titles = []
    for words in (group, name):
        if words is group or field.guess.rank >= COMPOSED:
            own_words = [
                (t, w) for t, w in words.tokens if t not in _ATTRIBUTES and t != "safeguard"
            ]
            own = [w if term in (None, "kind other") else term for term, w in own_words]
            if words is name and field.role not in (PFD, DESCRIPTION):  # as in "SIF test interval"
                own = [each for each in own if each.startswith("kind ")]
            titles += own + [w for t, w in words.tokens if t == "device"]
    # A group that we do not know is a layer's title only over that layer's own columns.
    if (
        titles
        and not group.understood
        and name.terms & LAYERS
        and not with_prefix(name.terms, "kind ")
    ):
        return ""
    remarks = [r for r in name.remarks if with_prefix(name.qualifiers, "kind ")]
    return " ".join(dict.fromkeys([*titles, *remarks]))


def _condition_key(field: Field, *, alone: bool) -> str:
    header = field.header
    name = header.name
    line = [f"line {header.line}"] if header.line else []
    if number := name.number or header.group.number:
        return " ".join([number, *line])
    general = {"modifier", "enabling", *_ATTRIBUTES}
    own = [w for words in (header.group, name) for t, w in words.tokens if t not in general]
    own = own if field.guess.rank >= COMPOSED else []
    if header.terms & CONDITIONS:
        own += [w for t, w in name.tokens if w in ("immediate", "delayed")]
    return " ".join([*own, *(() if alone else name.remarks), *line])


def _slots(fields: Sequence[Field], keys: Sequence[str], figure: Column) -> tuple[list[Slot], Slot]:
    """The slots, and the plain columns that belong to none."""
    slots: dict[object, Slot] = {}
    plain: Slot = []
    repeats = Counter(_kind(each) for each, key in zip(fields, keys, strict=True) if not key)
    last: Slot = []
    for field, key in zip(fields, keys, strict=True):
        if key:
            last = slots.setdefault(key, [])
        elif not _joins(field, last, figure, repeats[_kind(field)] > 1):
            last = plain
        last.append(field)
    return [*slots.values(), *_in_turn(plain, figure)], plain


def _kind(field: Field) -> tuple[object, str]:
    return field.role, squash(field.header.name.main)


def _joins(field: Field, slot: Slot, figure: Column, repeated: bool) -> bool:
    """As each PFD does in "BPCS, PFD, Alarm, PFD"."""
    if (
        not slot
        or slot[-1].at != field.at - 1
        or field.header.group.text != slot[-1].header.group.text
    ):
        return False
    same = [each for each in slot if each.role is field.role and not each.guess.as_words]
    words_only = not _role(slot, figure) or not any(each.cells.figures for each in slot)
    return not same and (repeated or (field.role is figure and words_only))


def _in_turn(plain: Slot, figure: Column) -> list[Slot]:
    """IPL, PFD, IPL, PFD: a slot begins at each return of the first header that repeats."""
    counts = Counter(map(_kind, plain))
    names = (
        {DESCRIPTION, TAG}
        if figure is PFD
        else {figure, *(p[0] for p in CONDITION_COLUMNS.values())}
    )
    if not any(
        counts[_kind(each)] > 1 and {each.role, each.guess.as_words} & names for each in plain
    ):
        return []
    first = next(_kind(each) for each in plain if counts[_kind(each)] > 1)
    even = len({n for n in counts.values() if n > 1}) == 1  # then "IPL, IPL, PFD, PFD" pairs too
    slots: dict[int, Slot] = defaultdict(list)
    seen: Counter[object] = Counter()
    for field in plain:
        seen[_kind(field)] += 1
        own = _kind(field) if even and counts[_kind(field)] > 1 else first
        slots[seen[own]].append(field)
    plain.clear()
    return list(slots.values())


def _one_of_each(slot: Slot) -> None:
    """A figure that is given under its own header makes "IPL 1" or "BPCS" the words."""
    for field in slot:
        rivals = [each for each in slot if each.role is field.role and each is not field]
        if field.guess.as_words and any(
            not each.guess.as_words or each.at < field.at for each in rivals
        ):
            if not any(each < 1 for each in field.cells.figures):  # 0.1 is nothing's name
                field.guess.role, field.guess.as_words = field.guess.as_words, None
    taken: set[object] = set()
    for field in sorted(slot, key=lambda each: ("pfd" not in each.header.terms, each.guess.rank)):
        if field.role in taken:
            field.drop()
        taken.add(field.role)


def _named(slots: list[Slot], names: Sequence[str]) -> None:
    seen: Counter[str] = Counter()
    for slot, name in zip(slots, names, strict=True):
        seen[squash(name)] += 1
        for field in slot:
            if field.role != UNKNOWN:
                field.guess.of = name if seen[squash(name)] == 1 else f"{name} {seen[squash(name)]}"


def _title(field: Field, general: frozenset[str]) -> str:
    header = field.header
    says_little = all(term in general for term, _ in header.name.tokens) and not header.name.number
    return header.label if says_little else header.name.text


def group_conditions(fields: Sequence[Field]) -> None:
    for named, figure in CONDITION_COLUMNS.values():
        some = [each for each in fields if each.role in (named, figure)]
        figures = [each for each in some if each.role is figure]
        alone = len(figures) < 2 and (
            len(some) > 1 or not figures or figures[0].guess.rank < COMPOSED
        )
        slots, plain = _slots(some, [_condition_key(each, alone=alone) for each in some], figure)
        if sum(each.role is figure and not each.guess.as_words for each in plain) > 1:
            slots, plain = [*slots, *([each] for each in plain)], []
        for slot in (*slots, plain):
            _one_of_each(slot)
        slots.sort(key=lambda slot: slot[0].at)
        _named(slots, [_condition_name(slot, named, figure) for slot in slots])


def _condition_name(slot: Slot, named: Column, figure: Column) -> str:
    field = _role(slot, figure) or slot[0]
    header, general = field.header, _ATTRIBUTES | {"modifier", "enabling"}
    if header.name.terms == {"time at risk"}:
        return "Time at risk"
    number = header.name.number or header.group.number
    plain = all(t in general for words in (header.name, header.group) for t, _ in words.tokens)
    return (
        f"{named.header} {number}"
        if number and plain and not header.name.remarks
        else _title(field, _ATTRIBUTES)
    )


def group_layers(fields: Sequence[Field]) -> Slot:
    """Returns the columns that are about a layer, and cannot be told to be any one's."""
    some = [each for each in fields if each.role in LAYER_CELLS]
    _ticks(some)
    slots, plain = _slots(some, list(map(_layer_key, some)), PFD)
    if not slots or _is_long(plain):
        slots = _beside_a_long_table(slots, plain)
    of_no_layer = [each for slot in slots if not _role(slot, *NAMES, PFD, SIL) for each in slot]
    slots = [slot for slot in slots if _role(slot, *NAMES, PFD, SIL)]
    slots += _safeguards_beside_layers(plain)
    if slots and _role(plain, *NAMES):
        slots.insert(0, _first_slot(plain, slots))
    elif slots:
        of_no_layer += plain
    elif not _role(plain, *NAMES) and (only := _role(plain, PFD)) and only.guess.as_words:
        slots = [plain]
    else:
        _one_of_each(plain)
    for slot in slots:
        _one_of_each(slot)
        _what_it_says(slot, slots)
    _named(slots, [_layer_name(slot) for slot in slots])
    return of_no_layer


def _ticks(fields: Slot) -> None:
    """A column "IPL" of yes and no, beside "Safeguard", says which safeguards are IPLs."""
    plain = [each for each in fields if each.role in NAMES and not _layer_key(each)]
    for field in plain if len(plain) > 1 else ():
        if field.role is DESCRIPTION and field.cells.are_ticks:
            field.guess = Guess(role=IS_IPL)


def _is_long(plain: Slot) -> bool:
    return bool(_role(plain, *NAMES) and _role(plain, PFD))


def _beside_a_long_table(slots: list[Slot], plain: Slot) -> list[Slot]:
    """Where each row has its own layer, a column "Alarm" is no further one unless it says PFD."""
    kept = []
    for slot in slots:
        own_words = frozenset().union(*(each.header.terms for each in slot))
        numbered = any(each.header.name.number or each.header.group.number for each in slot)
        if numbered or own_words & (OF_A_LAYER | LAYERS) or with_prefix(own_words, "side "):
            kept.append(slot)
        else:
            for field in slot:
                field.drop()
    return kept


def _safeguards_beside_layers(plain: Slot) -> list[Slot]:
    """Of "Safeguards" and "IPL", the first lists what claims no credit."""
    described = sorted((f for f in plain if f.role is DESCRIPTION), key=lambda f: f.guess.rank)
    described.sort(key=lambda field: "safeguard" in field.header.terms)
    others = [each for each in described[1:] if not each.header.name.terms & {"description"}]
    for field in others:
        plain.remove(field)
        field.guess.says[IS_IPL.header] = "no"
    return [[each] for each in others]


def _first_slot(plain: Slot, slots: list[Slot]) -> Slot:
    last_name = max(each.at for each in plain if each.role in NAMES)
    others = [each.at for slot in slots for each in slot if IS_IPL.header not in each.guess.says]
    for field in [each for each in plain if each.role is PFD]:
        if any(last_name < at < field.at for at in others):  # after the other layers, their total
            plain.remove(field)
            field.guess = ignored(OWN_RESULT)
    if not _role(plain, PFD) and any(_role(slot, PFD) for slot in slots):
        next(each for each in plain if each.role in NAMES).guess.says[IS_IPL.header] = "no"
    return plain


def _what_it_says(slot: Slot, slots: list[Slot]) -> None:
    """What a layer's headers say of every layer under them: its type, its side, that it is no IPL."""
    first = _role(slot, PFD) or _role(slot, *NAMES) or slot[0]
    terms = frozenset().union(*(each.header.terms for each in slot))
    kinds = [
        term.removeprefix("kind ")
        for term in data()["terms"]
        if term in terms and term.startswith("kind ")
    ]
    if kinds and not _role(slot, TYPE):
        first.guess.says[TYPE.header] = kinds[0]
    sides = with_prefix(terms, "side ") or (["mitigation"] if "consequence" in terms else [])
    preventive = any("side prevention" in each.header.terms for some in slots for each in some)
    if "protective" in terms and preventive and not sides:
        sides = ["mitigation"]
    if "cause" in terms and not sides:
        sides = ["prevention"]
    if len(sides) == 1 and not kinds:
        first.guess.says[SIDE.header] = sides[0]
    if "uncredited" in terms:
        first.guess.says[IS_IPL.header] = "no"


def _layer_name(slot: Slot) -> str:
    return _title(_role(slot, PFD) or _role(slot, *NAMES) or slot[0], _ATTRIBUTES)
