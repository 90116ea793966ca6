"""What the words of a cause or a safeguard say that it uses. Rules see only this evidence."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Literal

from msgspec import Struct

from kb.words.lexicon import choice, listed, things, words
from kb.words.tags import Tag, tags_in

Role = Literal["senses with", "acts through", "runs in", "is powered by", "is done by"]
Position = Literal["open", "closed"]
_CLAUSE_END = re.compile(r"[,;:()\[\]]|\. | [-–—] ")
VOTE = re.compile(r"(?i)(?<![\w-])(\d) ?(?:oo|v|-?out[- ]of-?) ?(\d)D?\b")
_WORD = re.compile(r"[a-z][a-z'-]*")


class Use(Struct, frozen=True, gc=False):
    """A tag that is in use. If it is not `plain`, the words may only be mentioning it."""

    tag: Tag
    plain: bool
    position: Position | None  # to which a valve is driven
    clause: str


class Mention(Struct, frozen=True, gc=False):
    """A thing that is named in words.

    `about` has the words that describe it. It is `apart` if it is called separate or the like, the
    `same` if it is called so, and `definite` if the reader is expected to know it already.
    """

    role: Role
    thing: str
    words: str
    about: frozenset[str] = frozenset()
    apart: bool = False
    same: bool = False
    definite: bool = False
    failing: bool = False


@cache
def _unused() -> re.Pattern[str]:
    """A denial or a position reaches to the end of its clause, or to the next thing that is done."""
    done = choice("closes", "opens")
    rest = rf"(?: ?{done})?(?:(?! {done}(?<=s) )[^,;:()\[\]])*"
    more_tags = r"(?:, (?:(?:and|n?or) )?(?-i:[A-Z\d][\w.-]*\d[A-Z]?)(?= *(?:$|[,;)]|and |n?or ))(?: (?:and|n?or) \S+)?)*"
    broken = r"(?:fail(?!s? ?-?(?:safe|closed? on|open on))|stuck|stick|jam|frozen|lost|down\b)"
    return re.compile(
        rf"{choice('not_used')}{rest}{more_tags}"
        rf"|{choice('if_failed')}(?=[^,;:()]*{broken})[^,;:()]*?{broken}\w*"
        rf"|(?:[^\s,;:()]+ ){{1,4}}{choice('not_used_after')}",
        re.IGNORECASE,
    )


def in_use(text: str) -> str:
    """The text, with blanks in place of what it names only to deny it or to say where something is."""
    return _unused().sub(lambda found: " " * len(found[0]), text)


def _clause(text: str, start: int, end: int) -> tuple[str, str]:
    """What stands before and after a place in its clause, in lower case."""
    before = _CLAUSE_END.split(text[:start])[-1]
    return before.lower(), _CLAUSE_END.split(text[end:], maxsplit=1)[0].lower()


@lru_cache(maxsize=1 << 15)
def uses(text: str) -> tuple[Use, ...]:
    """The tags of the things that a text uses."""
    tags = tags_in(text)
    if len(tags) == 1 and tags[0][0].text == text:  # the usual Barrier tag
        return (Use(tags[0][0], True, None, text),)
    used, found = in_use(text) if tags else "", []
    voted = _voted(text, [tag for tag, _, _ in tags])
    for tag, start, end in tags:
        if used[start] != " ":
            before, after = _clause(used, start, end)
            clause = " ".join(text[start - len(before) : end + len(after)].split())
            position = _position(before, after) if tag.kind == "valve" else None
            found.append(Use(tag, _is_plain(tag, before) and tag not in voted, position, clause))
    return tuple(found)


def _voted(text: str, tags: list[Tag]) -> list[Tag]:
    """The sensors of a vote that can spare one. To share one of those need not defeat a layer."""
    vote = vote_in(text)
    sensors = list(dict.fromkeys(tag for tag in tags if tag.kind == "sensor"))
    return sensors if vote and vote[0] < vote[1] <= len(sensors) else []


def vote_in(text: str) -> tuple[int, int] | None:
    """From "2oo3", 2 and 3."""
    found = VOTE.search(text)
    return (int(found[1]), int(found[2])) if found and 0 < int(found[1]) <= int(found[2]) else None


def _is_plain(tag: Tag, before: str) -> bool:
    """Whether it opens its clause, or is what something acts on or reads."""
    near = before.split()[-5:]
    if near[-1:] == ["of"] and not words("fails").search(before):
        return False
    if tag.kind != "valve" or not words("senses").search(" ".join(near[-3:])):
        return True
    return bool(words("closes", "opens", "acts", "fails").search(" ".join(near))) and near[
        -1
    ] not in ("at", "on")


def position_in(text: str) -> Position | None:
    """The one to which words such as "Close" drive a valve."""
    return _position("", text)


def _position(before: str, after: str) -> Position | None:
    verbs = [*words("closes", "opens").finditer(before)][-1:] or [
        *words("closes", "opens").finditer(after)
    ][:1]
    if not verbs:
        return None
    return "closed" if words("closes").fullmatch(verbs[0][0]) else "open"


@lru_cache(maxsize=1 << 13)
def mentions(text: str, *, of_a_cause: bool) -> tuple[Mention, ...]:
    """The things that a text names in words. Of a cause, utilities and systems count only if they fail."""
    used = in_use(text)
    sections: tuple[tuple[Role, str], ...] = (
        ("senses with", "sensors"),
        ("acts through", "valves"),
        ("is done by", "people"),
        ("runs in", "systems"),
    )
    found = [
        _mention(role, thing, used, at)
        for role, name in sections
        for thing, at in things(name, used)
    ]
    found = [each for each in found if not _only_describes(each, used, of_a_cause)]
    return (*found, *(_lost(text) if of_a_cause else _needed(text, used)))


def _mention(role: Role, thing: str, text: str, at: re.Match[str]) -> Mention:
    before, after = _clause(text, *at.span())
    ends = listed("definite") | listed("stop_words")
    about: list[str] = []
    lead = _WORD.findall(re.sub(r"\S*\d\S*", "", before))
    while lead and lead[-1] not in ends and len(about) < 4:
        if lead[-1].endswith("s") and words("closes", "opens", "acts", "fails").fullmatch(lead[-1]):
            break
        about.insert(0, lead.pop().removesuffix("'s"))
    marks = listed("apart") | listed("same") | listed("filler")
    return Mention(
        role,
        thing,
        " ".join([*about, at[0]]),
        frozenset(about) - marks,
        not listed("apart").isdisjoint(about)
        or bool(re.match(r" (on|with) (its|their) own", after)),
        not listed("same").isdisjoint(about)
        or (role == "is done by" and bool(words("himself").search(text))),
        bool(lead) and lead[-1] in listed("definite"),
        bool(
            words("fails").search(f"{' '.join(lead[-4:])} {after}")
            or {"stuck", "failed"} & {*about}
        ),
    )


def _only_describes(mention: Mention, text: str, of_a_cause: bool) -> bool:
    """As "instrument" does in "instrument air", and "DCS" in "DCS level loop fails"."""
    last = re.escape(mention.words.split()[-1])
    if mention.role == "runs in":
        of_a_loop = rf"(?i){last} (\w+ )?{choice('of_the_system')}(?! controller)"
        return bool(re.search(rf"(?i){last} operator", text)) or (
            of_a_cause and (not mention.failing or bool(re.search(of_a_loop, text)))
        )
    return bool(re.search(rf"(?i){last} (air|technician|station|screen|console|valve)\b", text))


def _lost(text: str) -> Iterator[Mention]:
    for thing, at in things("utilities", text):
        before, after = _clause(text, *at.span())
        near = " ".join([*before.split()[-4:], at[0], *after.split()[:4]])
        # A steam valve that fails is no loss of steam.
        of_a_device = re.match(
            r" (\S+ ){0,2}?(valve|control|regulator|coil|tube|flow|hose|heat)", after
        )
        if words("fails").search(near) and not of_a_device:
            yield Mention("is powered by", thing, " ".join(near.split()), failing=True)


def _needed(text: str, used: str) -> Iterator[Mention]:
    """A layer does not need what it only senses or shuts off, what it has in reserve, or what it
    loses to its safe side."""
    if words("reserve").search(used) and not re.search(
        r"(?i)\b(same|site|plant|mains|common)\b", used
    ):
        return
    has_a_valve = things("valves", text) or any(each.tag.kind == "valve" for each in uses(text))
    motive = _motive_power(text) if has_a_valve else None
    found = []
    for thing, at in things("utilities", used):
        before, after = _clause(used, *at.span())
        near = " ".join(before.split()[-3:])
        sensed = (
            words("senses_a_loss").search(" ".join(before.split()[-2:])) and "on the" not in near
        )
        if not (
            sensed
            or words("closes").search(near)
            or re.match(r" (fail|loss|low|pressure low)", after)
        ):
            found.append((thing, f"{near} {at[0]}".strip()))
    found += [
        (thing, at[0])
        for thing, at in things("needs", text)
        if at[0].lower() in used.lower() or motive
    ]
    if words("starts").search(used) and (machine := words("pumped").search(used)):
        if not any(thing == "steam" for thing, _ in found):
            found.append(("electric power", machine[0]))
    found += [("instrument air", motive)] if motive else []
    moves = ("instrument air", "electric power", "hydraulics")
    for thing, quoted in found:
        if motive != "" or thing not in moves:
            yield Mention("is powered by", thing, quoted)


def _motive_power(text: str) -> str | None:
    """Of a layer with a valve: the words that show it to fail the wrong way; "" if it fails to its
    safe side; None if they do not say."""
    closed, opened = words("fails_closed").search(text), words("fails_open").search(text)
    doing = words("fails_closed", "fails_open").sub("", text)
    verb = words("closes", "opens").search(doing)
    fails = closed or opened
    if fails and verb and bool(closed) != bool(words("closes").fullmatch(verb[0])):
        return fails[0]
    stays = re.search(r"(?i)\b(fails? |stays? )(in place|last|put|as is|locked)", text)
    if stays:
        return stays[0]
    on_its_loss = re.search(
        r"(?i)(clos|shut|open|trip)\w* (\w+ )?(on|when|if) (\w+ ){0,3}(loss|fail|lost)", text
    )
    return "" if fails or on_its_loss or words("fails_safe").search(in_use(text)) else None


def contradict(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    """As level does pressure, and inlet does outlet."""
    for section in ("variable", "place", "principle"):
        one, other = (
            {t for t, _ in things(f"contrasts.{section}", " ".join(s))} for s in (ours, theirs)
        )
        if one and other and one.isdisjoint(other):
            return True
    return False
