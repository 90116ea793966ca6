"""Which of a document's tags another tag may stand for, though they are written differently."""

import re
from collections import defaultdict
from collections.abc import Iterable

from kb.names import natural, tag_key
from kb.words.tags import Tag, devices_in, is_a_controller, is_a_field_sensor, letters_of, tags_in

_MORE = re.compile(r"(?i)([a-z]+)[-_ ]?\d+[a-z]?((?: ?(?:[/,&+]|and) ?\d+\b)+)")  # LT-100/101
_SUFFIXES = re.compile(
    r"(?i)([a-z]+[-_ ]?\d+[- ]?)([a-z](?: ?(?:[/,&+]|and) ?[a-z]\b(?!-))+)"
)  # LT-100A/B
_RANGE = re.compile(r"(?i)([a-z]+)[-_ ]?(\d{1,6}) ?(?:to|\.{2,3}|–) ?(?:\1[-_ ]?)?(\d{1,6})\b")
_INDICATING = re.compile(r"^([aflpt]d?)it$")
Runs = tuple[str, ...]


def _numbers(tag: Tag) -> tuple[int, ...]:
    return tuple(int(each) for each in tag.key.split() if each.isdecimal())


def _letters(tag: Tag) -> str:
    """An indicating transmitter is often written without its I."""
    letters = letters_of(tag.text) or "".join(filter(str.isalpha, tag.text))
    return letters[0] + letters[1:].replace("IT", "T")


class Listing:
    def __init__(self, names: Iterable[str]) -> None:
        self._by_number: dict[tuple[int, ...], list[tuple[str, Tag]]] = defaultdict(list)
        for name in names:
            for tag, start, end in tags_in(name)[:1]:
                if " " not in name[:start] + name[end:]:  # a card's name may hold a tag too
                    self._by_number[_numbers(tag)[-1:]].append((name, tag))

    def near(self, ours: Tag) -> list[tuple[str, ...]]:
        """The same tag with another prefix, suffix or leading zeros; or else the devices of its loop.
        Each unit's tags are one proposal."""
        alike = [
            (name, tag)
            for name, tag in self._by_number[_numbers(ours)[-1:]]
            if all(a == b for a, b in zip(_numbers(ours)[::-1], _numbers(tag)[::-1], strict=False))
            and not (ours.suffix and tag.suffix and ours.suffix != tag.suffix)
        ]
        found = [each for each in alike if _letters(each[1]) == _letters(ours)]
        found = found or [each for each in alike if _serves(each[1], ours)]
        by_unit = defaultdict(list)
        for name, tag in found:
            by_unit[_numbers(tag)].append(name)
        return [tuple(sorted(by_unit[unit], key=natural)) for unit in sorted(by_unit)]


def _serves(device: Tag, function: Tag) -> bool:
    """An alarm reads its loop's sensor. A controller moves its valve too."""
    if function.kind != "sensor" or is_a_field_sensor(function.text):
        return False
    if not device.in_the_loop_of(function):
        return False
    if is_a_controller(function.text):
        return device.kind == "valve" or _letters(device).endswith(("T", "E"))
    return is_a_field_sensor(device.text)


def _runs(text: str) -> Runs:
    """Without leading zeros, and without the I of an indicating transmitter."""
    return tuple(_INDICATING.sub(r"\1t", e.lstrip("0") or "0") for e in tag_key(text).split())


def _inside(text: str) -> set[Runs]:
    """Each stretch of a text that could be a tag: one with letters, and with all its numbers."""
    more = [f"{e[1]}-{n}" for e in _MORE.finditer(text) for n in re.findall(r"\d+", e[2])]
    more += [
        e[1] + suffix
        for e in _SUFFIXES.finditer(text)
        for suffix in re.findall(r"(?i)\b[a-z]\b", e[2])
    ]
    for each in _RANGE.finditer(text):
        more += [f"{each[1]}-{n}" for n in range(int(each[2]), int(each[3]) + 1)[:100]]
    found = set()
    for runs in map(_runs, [*re.split("[/,&+;]", text), text, *more]):
        for start in range(len(runs)):
            for end in range(start + 2, min(start + 8, len(runs)) + 1):
                cut = runs[end - 1].isdigit() and "".join(runs[end : end + 1]).isdigit()
                if not cut and len({each.isdigit() for each in runs[start:end]}) > 1:
                    found.add(runs[start:end])
    return found


class Spellings:
    """Finds a known tag behind a prefix, a suffix or leading zeros, in a list or among words."""

    def __init__(self, known: Iterable[tuple[str, str]]) -> None:
        """`known` holds names, each with the id that it stands for."""
        self._whole: dict[Runs, set[str]] = defaultdict(set)
        self._shortened: dict[Runs, set[str]] = defaultdict(set)
        for name, id in known:
            self._whole[_runs(name)].add(id)
            for runs in _inside(name) if " " not in name else ():
                self._shortened[runs].add(id)

    def meant_by(self, text: str) -> set[str]:
        """10-LT-101 may be LT-101, and the reverse. It is never 20-LT-101."""
        runs = _runs(text)
        found = [self._whole.get(each, ()) for each in (runs, *_inside(text))]
        return set().union(*found, self._shortened.get(runs, ()))


def names_in(text: str) -> list[str]:
    """A name, and each device's tag in it: "Relief valve PSV-1" also goes by PSV-1."""
    return [text, *devices_in(text)]
