"""The roles of a worksheet's columns, weighed against each other."""

import re
from collections import defaultdict
from collections.abc import Sequence
from math import isclose, prod

from ingest.mapping import DETAIL, IGNORE, UNIT, UNKNOWN
from ingest.survey.cells import Cells
from ingest.survey.headers import Header, is_periodic, only_a_unit, parsed
from ingest.survey.roles import (
    COMPOSED,
    CONDITIONS,
    INTERMEDIATE,
    LAYERS,
    LOOSE,
    OWN_RESULT,
    REQUIREMENT,
    SIL,
    STATUS,
    STORY,
    TYPE,
    UNBUILT,
    Guess,
    guess,
    ignored,
    is_layer,
    with_prefix,
)
from ingest.survey.slots import NAMES, Field, group_conditions, group_layers
from ingest.survey.vocabulary import wording
from ingest.tables.scenarios import STATED
from ingest.values.cells import choice
from kb.model import Column, columns
from kb.names import ROUNDING, listed, squash
from kb.schema.barriers import LAST_RESULT, LAST_TESTED
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONSEQUENCE,
    FREQUENCY,
    MULTIPLIER,
    RECOMMENDATION,
    SEVERITY,
    TARGET,
    TOP_EVENT,
    StartsWith,
)
from kb.schema.worksheet import CONDITION_COLUMNS, LAYER_CELLS, PFD, WORKSHEET

TIMES, PER_TIME = columns(StartsWith)["times"], columns(StartsWith)["per_time"]
FACTORS = (PFD, *(figure for _, figure in CONDITION_COLUMNS.values()))
_GROUPED = {*LAYER_CELLS, *(column for pair in CONDITION_COLUMNS.values() for column in pair)}
_BY_HARM = (TARGET, SEVERITY, STATED, CONSEQUENCE)
SAFETY = "safety"
_A_NEW_TRIP = re.compile(r"(?i)(install|add|provide|implement)\b.*\b(sif|sil|trip|interlock)")


def worksheet_fields(headers: Sequence[Header], cells: Sequence[Cells]) -> list[Field]:
    fields = [
        Field(at, header, some, guess(header, some))
        for at, (header, some) in enumerate(zip(headers, cells, strict=True))
    ]
    _by_their_cells(fields)
    _ends(fields)
    _harms(fields)
    _one_for_each_role(fields)
    _counts(fields)
    group_conditions(fields)
    for of_no_layer in group_layers(fields):
        if of_no_layer.role is PFD:
            of_no_layer.guess = ignored(OWN_RESULT)
        else:
            of_no_layer.drop()
    _required_or_built(fields)
    _on_trust(fields)
    _alternatives(fields)
    _own_result(fields)
    return fields


def having(fields: Sequence[Field], *roles: Column | str) -> list[Field]:
    return [each for each in fields if each.role in roles]


def _by_their_cells(fields: list[Field]) -> None:
    """Roles that the cells prove, whatever stands over them."""
    for before, field in zip([None, *fields], fields, strict=False):
        if before and field.cells.all_are(only_a_unit) and before.cells.are_figures:
            if not (before.role is PFD and field.guess.why):  # a PFD has no unit, but has remarks
                field.guess = Guess(role=UNIT)
        if field.role == UNIT or (isinstance(field.role, Column) and field.role is not STATED):
            continue
        tested = before and before.role is LAST_TESTED and not having(fields, LAST_RESULT)
        if tested and field.cells.share(lambda text: choice(LAST_RESULT, text)):
            field.guess = Guess(role=LAST_RESULT)
        elif field.role == UNKNOWN and not having(fields, TYPE) and having(fields, PFD):
            if field.cells.share(lambda text: choice(TYPE, text)) == 1 and having(fields, *NAMES):
                field.guess = Guess(role=TYPE, rank=LOOSE)


def _ends(fields: list[Field]) -> None:
    """A worksheet needs a cause and a consequence. Where one is sure, a likely other will do."""
    for column in (CAUSE, CONSEQUENCE):
        for field in fields if not having(fields, column) else ():
            if field.guess.as_words is column:
                field.guess = Guess(role=column)
    stories = [each for each in fields if each.guess.why == STORY]
    if stories and not having(fields, CONSEQUENCE):
        stories[0].guess = Guess(role=CONSEQUENCE, rank=LOOSE)
    if not having(fields, CONSEQUENCE) and having(fields, CAUSE) and having(fields, PFD):
        for field in having(fields, TOP_EVENT)[:1]:  # a LOPA may call it the feared event
            field.guess = Guess(role=CONSEQUENCE)
    ends = having(fields, CAUSE, CONSEQUENCE)
    if all(each.guess.rank >= LOOSE for each in ends):
        for field in ends:
            field.drop()
    for field in having(fields, ASSET)[1:]:
        of = wording(WORKSHEET, field.header.group.main)
        if of and of[1] in (TOP_EVENT, CAUSE, CONSEQUENCE):
            field.guess = Guess(role=DETAIL, of=of[1].header)
    first_layer = min((each.at for each in having(fields, *NAMES, PFD)), default=len(fields))
    for field in having(fields, ASSET):
        if field.guess.rank >= LOOSE and field.at > first_layer:  # it may be the layer's equipment
            field.drop()


def _harm_of(field: Field) -> str:
    terms = field.header.terms
    harms = with_prefix(terms, "harm ") or ([SAFETY] if "of people" in terms else [])
    return SAFETY if SAFETY in harms else next(iter(harms), "")


def _harms(fields: list[Field]) -> None:
    """Targets or severities for several kinds of harm make a scenario for each."""
    targets = having(fields, TARGET)
    harms = {each: _harm_of(each) for each in having(fields, *_BY_HARM)}
    for field in targets if len(targets) > 1 else ():
        harms[field] = (
            harms[field] or " ".join(field.header.name.remarks) or field.header.name.number
        )
    if not any(len({harms[f] for f in having(fields, role)}) > 1 for role in (TARGET, SEVERITY)):
        for field in targets or having(fields, SEVERITY):
            field.guess.harm = harms[field] if _harm_of(field) not in ("", SAFETY) else ""
        return
    for field, harm in harms.items():
        if len(having(fields, field.role)) > 1 or field.role is not CONSEQUENCE:
            field.guess.harm = harm
    for field in having(fields, *FACTORS[1:]):
        field.guess.harm = _harm_of(field)
    for field in (each for each in having(fields, PFD) if with_prefix(each.header.terms, "harm ")):
        field.guess.ask = (
            f'"{field.header.label}" is read as credit against every kind of harm. If it guards '
            "against all, confirm that; if not, give the layer's columns their harm in the mapping."
        )
    for field in fields:
        if field.guess.harm == SAFETY and SAFETY not in harms.values():
            field.guess.harm = harms[having(fields, TARGET, SEVERITY)[0]]


def _one_for_each_role(fields: list[Field]) -> None:
    """The better header wins. Two that are as good are both kept, for the user to choose."""
    rivals: dict[object, list[Field]] = defaultdict(list)
    for field in fields:
        if isinstance(field.role, Column) and field.role not in (*_GROUPED, TARGET):
            rivals[field.role, field.guess.harm].append(field)
    for some in rivals.values():
        best = min(some, key=lambda each: (not each.cells.texts, each.guess.rank))
        for field in some:
            if field is not best:
                _give_way(field, best)


def _give_way(field: Field, best: Field) -> None:
    ours, theirs = field.header, best.header
    if ours.line > theirs.line and field.role is CONSEQUENCE:
        field.guess = Guess(role=DETAIL, of=CONSEQUENCE.header)
    elif ours.line > theirs.line and field.role is CAUSE:
        return  # two causes in one form: reading only one would hide the other
    elif field.role is STATED:
        field.guess = ignored(OWN_RESULT)
    elif (
        ours.line
        or ours.group.text
        or squash(ours.text) != squash(theirs.text)
        or not field.cells.texts
    ):
        field.drop()


def _counts(fields: list[Field]) -> None:
    """A count of operations multiplies a figure that is not already per year."""
    frequencies, counts = having(fields, FREQUENCY), having(fields, MULTIPLIER)
    for field in frequencies:
        unit = field.guess.unit or field.header.unit
        each_time = "per" in unit and not is_periodic(unit)
        chance = "probability" in field.header.name.terms and not unit
        if counts and (each_time or chance):
            field.guess.unit = "-"
        elif chance or field.guess.unit:
            field.drop()
        elif unit:
            for count in counts:
                if count.guess.rank >= COMPOSED:
                    count.drop()
    for count in having(fields, MULTIPLIER):
        if not frequencies and having(fields, PER_TIME) and not having(fields, TIMES):
            count.guess.role = TIMES


def _slot(fields: Sequence[Field], field: Field) -> list[Field]:
    return [each for each in fields if each.guess.of == field.guess.of and each.role in LAYER_CELLS]


def _required_or_built(fields: list[Field]) -> None:
    """Annex F works out the SIF that is needed, and then writes it beside the layers that exist."""
    needs = [each.at for each in fields if each.guess.why == REQUIREMENT and each.cells.texts]
    steps = [each.at for each in fields if each.guess.why == INTERMEDIATE]
    layers = having(fields, PFD)
    for field in layers:
        slot = _slot(fields, field)
        beside = fields[field.at - 1] if field.at else field
        if beside.guess.why == UNBUILT and not beside.cells.are_figures and beside.cells.texts:
            if not having(slot, *NAMES):
                field.guess.ask = (
                    f'"{field.header.label}" is read as credit, but stands beside '
                    f'"{beside.header.label}". If it is built, confirm that; if not, ignore the '
                    "column in the mapping."
                )
        if field.guess.says.get(TYPE.header) != "sif" or having(slot, STATUS, LAST_TESTED):
            continue
        # A result before every layer is the unmitigated one, and says nothing of the SIF.
        after = any(layers[0].at < at < field.at for at in steps) or any(
            at < field.at for at in needs
        )
        named = having(slot, *NAMES)
        in_the_result = any(each.at > field.at for each in having(fields, STATED))
        qualified = not all(parsed(each).understood for each in field.header.name.remarks)
        beside_a_sil = "sil" in field.header.terms or (not named and (needs or having(slot, SIL)))
        advised = not named and any(
            each.at < field.at or _A_NEW_TRIP.match(text)
            for each in having(fields, RECOMMENDATION)
            for text in each.cells.texts
        )
        if after and needs and not named and not in_the_result:
            for each in slot:
                each.guess = ignored(REQUIREMENT)
        elif after or advised or beside_a_sil or (qualified and not named):
            field.guess.ask = (
                f'"{field.header.label}" may be what a SIF would need, and not what is built. If it '
                "is built, confirm that; if not, ignore the column in the mapping."
            )


def _on_trust(fields: list[Field]) -> None:
    """Credit that rests on a header which we do not understand."""
    for field in having(fields, *FACTORS):
        header = field.header
        named = any(term and term != "filler" for term, _ in header.name.tokens)
        nameless = (
            header.line > 1
            and field.role is PFD
            and not header.name.terms - LAYERS
            and not having(_slot(fields, field), *NAMES)
        )
        in_a_section = (header.in_section and not named) or nameless
        strange_group = not header.group.understood and not is_layer(header.group.terms)
        layers = [f for f in having(fields, PFD) if f.header.group.text != header.group.text]
        own_subject = any(f.header.name.terms & LAYERS for f in _slot(fields, field))
        if (
            in_a_section
            or (field.role is PFD and strange_group and own_subject and layers)
            or (not named and _is_a_product(field, fields))
        ):
            field.guess.ask = field.guess.ask or (
                f'"{header.label}" is read as credit, though not all of it is understood. If it is '
                "there and working, confirm that; if not, ignore it in the mapping."
            )


def _alternatives(fields: list[Field]) -> None:
    """Early and late ignition, or presence by day and by night, add up. They must not be multiplied."""
    kinds: dict[object, list[Field]] = defaultdict(list)
    for field in having(fields, *FACTORS[1:]):
        name = field.header.name
        if name.terms & CONDITIONS:
            kind = "ignition" if "ignition" in name.terms else squash(name.main)
            kind = "presence" if re.search(r"(?i)occup|presen", name.main) else kind
            kinds[kind, field.guess.harm].append(field)
    for some in (some for some in kinds.values() if len(some) > 1):
        for field in some:
            field.guess.ask = field.guess.ask or (
                f"{listed([each.header.label for each in some])} are multiplied, but may be "
                "alternatives. Give one column for them, or confirm that all must happen."
            )
    for field in having(fields, *FACTORS[1:]):
        if {"unbuilt", "uncredited"} & (field.header.terms | field.header.outer):
            field.guess.ask = field.guess.ask or (
                f'"{field.header.label}" is read as credit, but may be a proposal. If it holds '
                "today, confirm that; if not, ignore it in the mapping."
            )


def _is_a_product(field: Field, fields: list[Field]) -> bool:
    others = [
        each for each in having(fields, field.role) if each.at < field.at and each.cells.figures
    ]
    whole = prod(each.cells.figures[0] for each in others)
    return len(others) > 1 and any(
        isclose(f, whole, rel_tol=ROUNDING) for f in field.cells.figures[:1]
    )


def _own_result(fields: list[Field]) -> None:
    """With no final result, an intermediate one that follows every factor is the sheet's last word."""
    last = max((each.at for each in having(fields, FREQUENCY, *FACTORS)), default=len(fields))
    steps = [
        f for f in having(fields, IGNORE) if f.guess.why == INTERMEDIATE and f.cells.are_figures
    ]
    if steps and steps[-1].at > last and not having(fields, STATED):
        if not re.search(r"(?i)unmitig|\buel\b|inherent", steps[-1].header.label):
            steps[-1].guess = Guess(role=STATED)
    for field in steps if not having(fields, FREQUENCY) else ():
        if "intermediate" not in field.header.name.terms:  # as in "Frequency (unmitigated)"
            field.guess = Guess(role=FREQUENCY)
