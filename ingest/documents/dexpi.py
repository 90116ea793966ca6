"""Reads a DEXPI (Proteus XML) P&ID by its signal lines, as rows of components."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from lxml.etree import _Element
from msgspec.structs import replace

from ingest.options import Upload
from ingest.rows import Cells, Rows
from ingest.sheets.sheet import clean
from ingest.xml import parsed
from kb.errors import InputError
from kb.model import columns
from kb.names import count, tag_key
from kb.schema.plant import COMPONENT, COMPONENTS, Component
from kb.words.tags import is_a_controller, letters_of, tags_in

DRAWING = replace(COMPONENTS, title="P&ID", sites="must")
_, NEEDS, TRIPS, _ = (link.column for link in COMPONENTS.links)
LISTED_IN, FAIL_POSITION = (columns(Component)[each] for each in ("listed_in", "fail_position"))
FUNCTION = "ProcessInstrumentationFunction"
FINAL = (
    "ActuatingFunction",
    "ActuatingElectricalFunction",
    "ActuatingSystem",
    "ActuatingElectricalSystem",
)
INSTRUMENTS = (FUNCTION, "ProcessSignalGeneratingFunction", *FINAL)
_SUFFIX = re.compile(r"AssignmentClass$|Specialization$")
_POSITIONS = {"FailClose": "closed", "FailOpen": "open", "FailRetainPosition": "in place"}


def _attributes(element: _Element) -> dict[str, str]:
    found = element.iterfind("GenericAttributes/GenericAttribute")
    pairs = ((_SUFFIX.sub("", e.get("Name", "")), clean(e.get("Value", ""))) for e in found)
    return {name: value for name, value in pairs if value}


def _own_tag(element: _Element) -> str:
    """A whole tag if it has one. A bubble's may be in three pieces."""
    has = _attributes(element)
    whole = [value for name, value in sorted(has.items()) if name.startswith("ItemTag")]
    tag = next(iter(whole), "") or has.get("TagName") or clean(element.get("TagName", ""))
    number = has.get(f"{element.tag!s}Number", "")
    if tag or element.tag != FUNCTION or letters_of(number):
        return tag or number
    letters = (has.get(FUNCTION + each, "") for each in ("Category", "Modifier", "s"))
    return "".join([*letters, number]) if number else ""


class _Drawing:
    def __init__(self, root: _Element) -> None:
        for catalogue in root.findall("ShapeCatalogue"):
            root.remove(catalogue)
        self.by_id = {id: each for each in root.iter() if (id := each.get("ID"))}
        self.instruments = list(root.iter(*INSTRUMENTS))
        self.after: dict[_Element, list[_Element]] = defaultdict(list)
        self.before: dict[_Element, list[_Element]] = defaultdict(list)
        self.loose_lines = 0
        for line in root.iter("InformationFlow"):
            start, end = self._end(line, "start", "FromID"), self._end(line, "end", "ToID")
            if start is not None and end is not None:
                self.after[start].append(end)
                self.before[end].append(start)
            elif line.get("ComponentClass") != "MeasuringLineFunction":  # that may start at a pipe
                self.loose_lines += 1

    def _associated(self, element: _Element, kind: str) -> list[_Element]:
        ids = (
            e.get("ItemID", "") for e in element.iterfind("Association") if e.get("Type") == kind
        )
        return [self.by_id[id] for id in ids if id in self.by_id]

    def _end(self, line: _Element, end: str, drawn: str) -> _Element | None:
        """The instrument at one end of a line: as it is stated, or else as it is drawn."""
        ids = (each.get(drawn, "") for each in line.iterfind("Connection"))
        found = [*self._associated(line, f"has logical {end}"), *(self.by_id.get(id) for id in ids)]
        for each in (each for each in found if each is not None):
            for holder in (each, *each.iterancestors(*FINAL)):
                if holder.tag in INSTRUMENTS:
                    return holder
        return None

    def _equipment(self, element: _Element) -> list[_Element]:
        """An instrument itself; and for a final element, its actuator and the valve that that moves."""
        if element.tag not in FINAL:
            return [element]
        systems = [element, *self._associated(element, "is fulfilled by")]
        systems += [e for e in self.instruments if element in self._associated(e, "fulfills")]
        pieces = [piece for each in systems for piece in each.iterfind("ActuatingSystemComponent")]
        valves = [valve for each in pieces for valve in self._associated(each, "refers to")]
        return [*valves, *systems, *pieces]

    def tags(self, element: _Element) -> list[str]:
        """The first is the one that it is known by."""
        named = ((each, _own_tag(each)) for each in self._equipment(element))
        # A valve may have a mere item number, such as C1, that is unique only in its pipe.
        found = (tag for each, tag in named if tag and (each.tag in INSTRUMENTS or tags_in(tag)))
        return list({tag_key(each): each for each in found}.values())

    def is_final(self, element: _Element) -> bool:
        """Some drawings end a signal at the valve's bubble."""
        return element.tag in FINAL or letters_of(_own_tag(element)).endswith("V")

    def fail_position(self, element: _Element) -> str:
        actions = (_attributes(each).get("FailAction", "") for each in self._equipment(element))
        return next((_POSITIONS[each] for each in actions if each in _POSITIONS), "")

    def reached(
        self,
        start: _Element,
        steps: dict[_Element, list[_Element]],
        through: Callable[[_Element], bool],
    ) -> list[_Element]:
        found = list(dict.fromkeys(steps[start]))
        for each in found:  # it grows as we go
            found += (
                [e for e in steps[each] if e not in found and e is not start]
                if through(each)
                else []
            )
        return found


def read_dexpi(file: Upload) -> Rows:
    drawing, rows = _Drawing(parsed(file)), Rows.of(file.name, "", DRAWING)
    for element in drawing.instruments:
        for cells in _cells(drawing, element):
            line = element.sourceline
            rows.append(line if isinstance(line, int) else 0, {LISTED_IN: DRAWING.title, **cells})
    if not rows.rows:
        raise InputError(
            f"{file.name}: it is a DEXPI drawing, but it has no instrument with a tag."
        )
    if drawing.loose_lines:
        lines = count(drawing.loose_lines, "signal line")
        rows.notes.append(f"Not followed, for want of an instrument at both ends: {lines}.")
    return rows


def _cells(drawing: _Drawing, element: _Element) -> Iterator[Cells]:
    """An instrument needs what signals to it. One that drives a final element needs that too; one
    whose signal only gets there through other logic trips it."""

    def names(elements: list[_Element]) -> str:
        found = (tag for each in elements for tag in drawing.tags(each)[:1])
        return "; ".join(dict.fromkeys(each for each in found if tag_key(each) != tag_key(tag)))

    def finals(through: Callable[[_Element], bool]) -> list[_Element]:
        return [e for e in drawing.reached(element, drawing.after, through) if drawing.is_final(e)]

    def is_a_relay(each: _Element) -> bool:
        return all(letters_of(tag).endswith("Y") for tag in drawing.tags(each))

    def controls(each: _Element) -> bool:
        return any(map(is_a_controller, drawing.tags(each)))

    tag, *other_names = drawing.tags(element) or [""]
    if not tag:
        return
    if drawing.is_final(element):
        yield {COMPONENT: tag, FAIL_POSITION: drawing.fail_position(element)}
        yield from ({COMPONENT: each, NEEDS: tag} for each in other_names)
        return
    needed = drawing.reached(element, drawing.before, lambda each: not drawing.tags(each))
    senses = element.tag != FUNCTION or letters_of(tag).endswith(("T", "E"))
    # The master of a cascade acts through its slave's valve.
    master = is_a_controller(tag)
    driven = [] if senses else finals(lambda e: is_a_relay(e) or (master and controls(e)))
    tripped = finals(is_a_relay if senses else lambda each: not controls(each))
    yield {
        COMPONENT: tag,
        NEEDS: names([*(each for each in needed if not drawing.is_final(each)), *driven]),
        TRIPS: names([each for each in tripped if each not in driven]),
    }
