"""Which of a document's tags another tag may stand for, though they are written differently."""

from collections import defaultdict
from collections.abc import Iterable

from kb.names import natural
from kb.words.tags import Tag, is_a_controller, is_a_field_sensor, letters_of, tags_in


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
