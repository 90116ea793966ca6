"""The difference between two graphs: what a store writes, and what a person reviews."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal

from msgspec import Struct

from kb.graph import Graph
from kb.model import Edge, Item, Key, Node, columns, in_full, words
from kb.names import natural

Action = Literal["added", "removed", "changed"]
_ORDER = ("removed", "changed", "added")


class Change(Struct, frozen=True, array_like=True):
    put: list[Item]
    remove: list[Key]

    def __bool__(self) -> bool:
        return bool(self.put or self.remove)

    def undone(self, before: Graph) -> "Change":
        """The change that leads back."""
        keys = [item.key for item in self.put]
        old = before.items
        return Change(
            [old[key] for key in (*keys, *self.remove) if key in old],
            [key for key in keys if key not in old],
        )


class FieldChange(Struct, frozen=True):
    field: str
    before: Any
    after: Any


class Difference(Struct, frozen=True):
    action: Action
    site: str
    kind: str
    name: str
    fields: tuple[FieldChange, ...]


def change(before: Graph, after: Graph) -> Change:
    old = before.items
    return Change(
        put=[
            item
            for key, item in after.items.items()
            if (was := old.get(key)) is not item and was != item
        ],
        remove=[key for key in old if key not in after.items],
    )


def _pairs(before: Graph, step: Change) -> Iterator[tuple[Item | None, Item | None]]:
    """The items that say something else now. A row that only moved is no difference."""
    for item in step.put:
        old = before.items.get(item.key)
        if old is None or in_full(old) != in_full(item):
            yield old, item
    for key in step.remove:
        yield before.items[key], None


def _action(old: Item | None, new: Item | None) -> Action:
    if old is None:
        return "added"
    return "removed" if new is None else "changed"


def tally(before: Graph, step: Change) -> tuple[int, int, int]:
    """How many items were added, changed and removed."""
    counts = Counter(_action(old, new) for old, new in _pairs(before, step))
    return counts["added"], counts["changed"], counts["removed"]


def differences(before: Graph, after: Graph) -> list[Difference]:
    found = []
    for old, new in _pairs(before, change(before, after)):
        graph, item = (before, old) if new is None else (after, new)
        assert item is not None
        was, now = (in_full(each) if each else {} for each in (old, new))
        headers = {field: column.header for field, column in columns(type(item)).items()}
        fields = tuple(
            FieldChange(headers.get(field, "Name"), was.get(field), now.get(field))
            for field in was | now
            if was.get(field) != now.get(field) and (field in headers or (old and new))
        )
        site, kind = graph.sites.get(item.site_key, ""), words(type(item).__name__)
        found.append(Difference(_action(old, new), site, kind, label(graph, item), fields))
    return sorted(
        found,
        key=lambda d: (_ORDER.index(d.action), natural(d.site), d.kind, natural(d.name), repr(d)),
    )


def label(graph: Graph, item: Item) -> str:
    if isinstance(item, Edge):
        ends = (label(graph, graph.node(end)) for end in (item.source, item.target))
        case = "" if item.qualifier in ("", "base") else f" ({item.qualifier})"
        return " → ".join(ends) + case
    assert isinstance(item, Node)
    return item.name or f"(unnamed {words(type(item).__name__)})"
