"""Which layers a note denies. A sentence names its subject by tag, by kind or as all of them, and
one that names none goes on about the subject before it."""

import re
from collections.abc import Iterator

from msgspec import Struct

from kb.names import tag_key
from kb.words.denials import Denial, denial, has
from kb.words.infer import barrier_type
from kb.words.near import Spellings, names_in
from kb.words.tags import tags_in

_SENTENCE = re.compile(r"(?i)(?<!\bno)(?<!^\d)\. |\n|; ")
_OF_CREDIT = re.compile(r"credit|claim|count|ipl|qualify")
_PLURAL = re.compile(r"(?i)\b(ipls|layers|safeguards|barriers)\b")
_VERB = re.compile(r"(?i)\b(is|are|was|were|has|have)\b")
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


def _devices(text: str) -> list[str]:
    return [tag.text for tag, _, _ in tags_in(text) if tag.kind != "other"]


def _kind(name: str, words: str) -> str | None:
    kind = barrier_type(name, words)
    return kind and _KIN.get(kind, kind)


def sentences(note: str) -> Iterator[Sentence]:
    about = ""
    for text in _SENTENCE.split(note):
        if not about or tags_in(text) or _kind("", text) or _PLURAL.search(text):
            about = text
        yield Sentence(text, about, denial(text.replace("|", ",")) or _said_of_a_layer(text))


def _said_of_a_layer(text: str) -> Denial | None:
    """In "The bursting disc was removed", the subject makes the rest a denial."""
    verb = _VERB.search(text)
    subject = text[: verb.start()] if verb else ""
    if verb and (_kind("", subject) or _PLURAL.search(subject)) and not has("guard", subject):
        return denial(text[verb.start() :])
    return None


def names(text: str, layer: str) -> bool:
    return bool(Spellings((each, layer) for each in names_in(layer)).meant_by(text))


def speaks_of(sentence: Sentence, layer: str, words: str) -> bool | None:
    """`words` describe the layer. None if the sentence has no subject that we know."""
    about = sentence.about
    if has("every_layer", about) or f" {tag_key(layer)} " in f" {tag_key(about)} ":
        return True
    if names(about, f"{layer} {words}") or names(about, layer):
        return True
    if _devices(about) and _devices(f"{layer} {words}"):
        return False
    if kind := _kind("", about):
        return _kind(layer, words) in (kind, None)
    if _PLURAL.search(about):
        # "Safeguards that share a part are not credited" states a method, and denies nothing.
        return not sentence.of_credit and bool(sentence.denied and sentence.denied.certain)
    return None
