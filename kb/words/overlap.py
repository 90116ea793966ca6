"""What the words of two sides of a scenario suggest that they share."""

import re
from collections.abc import Iterator
from itertools import product

from msgspec import Struct

from kb.words.evidence import Mention, Use, contradict, in_use, mentions, uses
from kb.words.lexicon import listed, things, words

GENERAL = ("transmitter", "the operator")  # these may mean any of their kind
_CONTROL = re.compile(
    r"(?i)((?:[\w-]+ ){0,2})(?:control loop|controller|loop|control(?= (?:fail|malf|is|$)))"
)


class Overlap(Struct, frozen=True):
    """`ours` and `theirs` quote the two sides. If it rests on loop numbers alone, they are its tags."""

    what: str
    ours: str
    theirs: str
    by_loop: bool = False


def stated(text: str, *, passive: bool) -> dict[str, Use]:
    """The devices that a text plainly uses, by the keys of their tags. A layer that is `passive` uses
    no instrument or valve, whichever it names."""
    kinds = ("relief",) if passive else ("sensor", "valve", "relief", "system")
    return {each.tag.key: each for each in uses(text) if each.plain and each.tag.kind in kinds}


def by_tags(ours: str, theirs: str, *, with_the_cause: bool) -> Iterator[Overlap]:
    """`ours` is a layer's text."""
    for one, other in product(uses(ours), uses(theirs)):
        if one.tag.key == other.tag.key and one.tag.kind != "other":
            if one.tag.kind != "machine" or _one_drive(one, other, with_the_cause):
                yield Overlap(one.tag.text, one.clause, other.clause)
        elif one.tag.in_the_loop_of(other.tag) and not _has_its_own(ours, one):
            yield Overlap(
                f"the loop of {other.tag.text}", one.tag.text, other.tag.text, by_loop=True
            )


def _one_drive(one: Use, other: Use, with_the_cause: bool) -> bool:
    """To stop a pump that has failed is easy, unless it failed by not stopping."""
    starts = words("starts").search(one.clause)
    if with_the_cause:
        failed = words("fails").search(other.clause)
        return bool(words("keeps_running").search(other.clause) or (starts and failed))
    return all(words("closes", "acts").search(each.clause) for each in (one, other))


def _has_its_own(text: str, use: Use) -> bool:
    role = "acts through" if use.tag.kind == "valve" else "senses with"
    return any(each.apart and each.role == role for each in mentions(text, of_a_cause=False))


def by_words(ours: str, theirs: str, *, with_the_cause: bool) -> Iterator[Overlap]:
    """Parts that are named only in words, people, control systems and utilities."""
    others = [
        *mentions(theirs, of_a_cause=with_the_cause),
        *_of_a_loop(theirs if with_the_cause else ""),
    ]
    for one, other in product(mentions(ours, of_a_cause=False), others):
        if one.role == other.role and not one.apart and not (other.apart and not with_the_cause):
            if _ALIKE[one.role](one, other, _Sides(ours, theirs, with_the_cause)):
                named = one.role in ("runs in", "is powered by") or not other.about
                what = other.thing if named and one.role not in _DEVICES else f"the {_bare(other)}"
                yield Overlap(what, one.words, other.words)


def _bare(mention: Mention) -> str:
    marks = listed("same") | {"failed", "stuck", "faulty"}
    return " ".join(each for each in mention.words.lower().split() if each not in marks)


class _Sides(Struct, frozen=True):
    ours: str
    theirs: str
    with_the_cause: bool

    def both_tag(self, kind: str) -> bool:
        """Then their tags settle it."""
        return all(any(e.tag.kind == kind for e in uses(text)) for text in (self.ours, self.theirs))


def _of_a_loop(text: str) -> Iterator[Mention]:
    """A control loop has a sensor and a valve, though it names neither."""
    for found in _CONTROL.finditer(in_use(text)):
        about = frozenset([*found[1].lower().split(), "control", "loop"]) - listed("definite")
        yield Mention("senses with", "loop", found[0].strip(), about, failing=True)
        yield Mention("acts through", "loop", found[0].strip(), about, failing=True)


def _described(mention: Mention, text: str) -> frozenset[str]:
    """With what it measures, from the rest of the text if its own words do not say."""
    about = mention.about | set(mention.words.lower().split())
    if not things("contrasts.variable", " ".join(about)):
        about |= {at[0].lower() for _, at in things("contrasts.variable", in_use(text))[:1]}
    return about


def _one_sensor(one: Mention, other: Mention, sides: _Sides) -> bool:
    if contradict(_described(one, sides.ours), _described(other, sides.theirs)):
        return False
    if one.same or (other.same and not sides.with_the_cause):
        return True
    if other.thing == "loop":
        return bool(one.about & {"control", "loop", "controller", "controlling"})
    if sides.both_tag("sensor"):
        return False
    own_kinds = {"switch", "detector"}
    kin = one.thing == other.thing or (
        (one.thing in GENERAL or other.thing in GENERAL)
        and not own_kinds & {one.thing, other.thing}
    )
    specific = one.thing == other.thing and one.thing not in (*GENERAL, *own_kinds)
    known = one.definite and (
        sides.with_the_cause or other.definite or bool(one.about & other.about)
    )
    return kin and (known or specific or (bool(one.about) and one.about == other.about))


def _one_valve(one: Mention, other: Mention, sides: _Sides) -> bool:
    if other.thing not in (one.thing, "loop") or (sides.with_the_cause and not other.failing):
        return False
    if one.same:
        return True
    if sides.both_tag("valve") or contradict(one.about, other.about):
        return False
    ours, theirs = (each.about & listed("protective") for each in (one, other))
    if other.thing == "loop":
        return "control" in one.about and not ours
    if (ours or theirs) and ours.isdisjoint(theirs):
        return False
    if not sides.with_the_cause:
        return bool(one.about) and (
            one.about <= other.about or (bool(other.about) and other.about <= one.about)
        )
    told = set(re.findall(r"[a-z-]+", sides.theirs.lower()))
    return bool(one.about & other.about - {"control"}) or (
        one.about <= told and (one.definite or bool(one.about))
    )


def _one_person(one: Mention, other: Mention, sides: _Sides) -> bool:
    operators = all("operator" in each.thing for each in (one, other))
    if not (one.thing == other.thing or (operators and "the operator" in (one.thing, other.thing))):
        return False
    if one.same:
        return True
    if one.thing != other.thing:  # a tanker bay's operator is not the control room's
        return not (one if one.thing == "the operator" else other).about
    return not (one.about and other.about) or bool(one.about & other.about) or "room" in one.thing


def _one_supply(one: Mention, other: Mention, sides: _Sides) -> bool:
    """Two layers in one control system are counted by a rule of their own."""
    return one.thing == other.thing and (sides.with_the_cause or one.same or other.same)


_DEVICES = ("senses with", "acts through")
_ALIKE = {
    "senses with": _one_sensor,
    "acts through": _one_valve,
    "is done by": _one_person,
    "runs in": _one_supply,
    "is powered by": _one_supply,
}
