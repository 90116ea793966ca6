"""The difference between two graphs: what a store writes, and what a person reviews."""

from collections.abc import Iterator
from typing import Any, Literal

from msgspec import Struct

from kb.graph import Graph
from kb.model import Edge, Item, Key, Node, columns, content, words
from kb.names import natural

_FIRST = ("removed", "changed", "added")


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
    action: Literal["added", "removed", "changed"]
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
        if old is None or content(old) != content(item):
            yield old, item
    for key in step.remove:
        yield before.items[key], None


def tally(before: Graph, step: Change) -> tuple[int, int, int]:
    """How many items were added, changed and removed."""
    counts = [0, 0, 0]
    for old, new in _pairs(before, step):
        counts[0 if old is None else 2 if new is None else 1] += 1
    return counts[0], counts[1], counts[2]


def differences(before: Graph, after: Graph) -> list[Difference]:
    found = []
    for old, new in _pairs(before, change(before, after)):
        graph, item = (before, old) if new is None else (after, new)
        assert item is not None
        was, now = (content(each) if each else {} for each in (old, new))
        headers = {field: column.header for field, column in columns(type(item)).items()}
        fields = tuple(
            FieldChange(headers.get(field, "Name"), was.get(field), now.get(field))
            for field in was | now
            if was.get(field) != now.get(field) and (field in headers or (old and new))
        )
        action: Any = "added" if old is None else "removed" if new is None else "changed"
        site = graph.sites.get(item.part, "")
        found.append(
            Difference(action, site, words(type(item).__name__), label(graph, item), fields)
        )
    return sorted(
        found,
        key=lambda d: (_FIRST.index(d.action), natural(d.site), d.kind, natural(d.name), repr(d)),
    )


def label(graph: Graph, item: Item) -> str:
    if isinstance(item, Edge):
        ends = (label(graph, graph.node(end)) for end in (item.source, item.target))
        return " → ".join(ends) + (
            f" ({item.qualifier})" if item.qualifier not in ("", "base") else ""
        )
    assert isinstance(item, Node)
    return item.name or f"(unnamed {words(type(item).__name__)})"
