"""Which layers a note denies. A sentence names its subject by tag, by kind or as all of them, and
one that names none goes on about the subject before it."""

import re
from collections.abc import Iterator

from msgspec import Struct

from kb.names import tag_key
from kb.words import clauses
from kb.words.denials import Denial, denial, has
from kb.words.infer import barrier_type, types_named
from kb.words.lexicon import things
from kb.words.near import Spellings, names_in
from kb.words.remarks import troubles
from kb.words.tags import devices_in, tags_in

_OF_CREDIT = re.compile(r"credit|claim|count|ipl|qualify")
_PLURAL = re.compile(r"(?i)\b(ipls|layers|safeguards|barriers)\b")
_VERB = re.compile(r"(?i)\b(is|are|was|were|has|have)\b")
_ACRONYMS = re.compile(r"\b([A-Z]{3})s\b")
_NUMBERED = re.compile(r"(?i)\b((ipl|layer) ?\d\b|(the|this) (\w+ )?(ipl|layer)\b)")
_FOR_SOMETHING = re.compile(r"(?i)\bcredit\b.* for (?!it\b|this\b)")
# An operator or a control loop is as often a part of a layer, or its cause, as another layer.
_NO_SUBJECTS = frozenset({"procedure", "bpcs"})
_IN_GENERAL = re.compile(r"(?i)\W*(an?|any|each|every|where|only)\b")
_KIN = {"independent alarm": "alarm"}


class Sentence(Struct, frozen=True):
    """`about` is the sentence that names its subject, which may be itself."""

    text: str
    about: str
    denied: Denial | None

    @property
    def of_credit(self) -> bool:
        """It says what is not credited, and not how the plant is."""
        return bool(self.denied and _OF_CREDIT.search(self.denied.words))


def _kind(name: str, words: str) -> str | None:
    kind = barrier_type(name, _ACRONYMS.sub(r"\1", words))
    return kind and _KIN.get(kind, kind)


def sentences(note: str) -> Iterator[Sentence]:
    about = ""
    open_ = (each for each in troubles(note, record=False) if not each.mended)
    doubts = {each.sentence: Denial(each.words, unbuilt=False, certain=False) for each in open_}
    for text in clauses.sentences(note):
        if not about or tags_in(text) or _kind("", text) or _PLURAL.search(text):
            about = text
        denied = denial(text) or _said_of_a_layer(text)
        denied = denied if denied and denied.casts_doubt else doubts.get(text, denied)
        if denied and denied.words == "removed" and has("routine", text):
            denied = None
        # "No credit is taken for occupancy" has a subject of its own.
        yield Sentence(text, text if _FOR_SOMETHING.search(text) else about, denied)


def _said_of_a_layer(text: str) -> Denial | None:
    """In "The bursting disc was removed", the subject makes the rest a denial."""
    verb = _VERB.search(text)
    subject = text[: verb.start()] if verb else ""
    if verb and (_kind("", subject) or _PLURAL.search(subject)) and not has("guard", subject):
        denied = denial(text[verb.start() :])
        return denied if denied and not denied.unbuilt else None
    return None


def names(text: str, layer: str) -> bool:
    return bool(Spellings((each, layer) for each in names_in(layer)).meant_by(text))


def own_names(layer: str) -> list[str]:
    """The tag in "Bund B-4" is its own, and that in "Relief valve on V-4" is not."""
    return [layer, *(tag.text for tag, _, _ in tags_in(layer) if len(layer.split()) == 2)]


def names_outright(text: str, layer: str, words: str) -> bool:
    """By its name or by a tag. `words` describe the layer."""
    named = any(f" {tag_key(each)} " in f" {tag_key(text)} " for each in own_names(layer))
    return named or names(text, f"{layer} {words}") or names(text, layer)


def is_about(text: str, layer: str, words: str) -> bool:
    """It names the layer or one of its parts, or else its kind and no other tag of that kind."""
    if names_outright(text, layer, words):
        return True
    kind, tags = _kind(layer, words), (tag.text for tag, _, _ in tags_in(text))
    return kind in types_named(text) and all(kind not in types_named(each) for each in tags)


def has_a_subject(text: str, story: str) -> bool:
    """It speaks of some layer, or of a device that is in the story of the scenario."""
    in_story = any(names(story, tag.text) for tag, _, _ in tags_in(text))
    return in_story or bool(types_named(text) - _NO_SUBJECTS)


def tells_of_the_plant(sentence: Sentence) -> bool:
    """As "The relief valve is gagged" does. "A fouled relief valve is not credited" gives a method."""
    return not (sentence.of_credit or _IN_GENERAL.match(sentence.about))


def is_of_its_kind(wanted: str, layer: str, words: str) -> bool:
    """As "a SIL 2 trip" is of SIF-1, unless it has a tag of its own, is called a further one or
    measures something else."""
    kind = None if tags_in(wanted) or has("further", wanted) else _kind("", wanted)
    if not kind or kind != _kind(layer, words):
        return False
    theirs, ours = _measured(wanted), _measured(f"{layer} {words}")
    return not (theirs and ours and theirs.isdisjoint(ours))


def _measured(text: str) -> set[str]:
    return {name for name, _ in things("contrasts.variable", text)}


def speaks_of(sentence: Sentence, layer: str, words: str) -> bool:
    """A subject that may be this layer is taken to be."""
    about = sentence.about
    if has("every_layer", about) or names_outright(about, layer, words):
        return True
    kind, devices = _kind("", about), devices_in(about)
    # In "The trip to XV-105", the tag is not the trip's own.
    own = [each for each in devices if _kind(each, "") == kind or not kind]
    if own and devices_in(f"{layer} {words}"):
        return False
    if kind:
        return _kind(layer, words) in (kind, None)
    # "Safeguards that share a part are not credited" states a method, and denies nothing.
    certain = bool(sentence.denied and sentence.denied.certain) and not sentence.of_credit
    return certain and bool(_PLURAL.search(about) or _NUMBERED.search(about))
