"""Items as Neo4j properties: plain ones for what they say, and one JSON text for where it came from."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from math import isfinite
from typing import Any, TypeGuard, TypeVar, get_args, get_type_hints

import msgspec

from kb.codec import encode
from kb.model import Edge, Flaw, Item, Node, Origin, columns, facts, relationship
from kb.names import key_of
from kb.schema import KINDS

# Every node of ours has this label. Nodes without it are somebody else's, and are left alone.
OURS = "BarrierGraph"
STATE = f"MATCH (s:{OURS}Store {{id: 1}})"
BY_RELATIONSHIP = {relationship(name): name for name, k in KINDS.items() if issubclass(k, Edge)}
# What this release knows, so that an older one can tell that a store holds more.
VOCABULARY = {f"{name}.{field}" for name, kind in KINDS.items() for field in ("", *facts(kind))}
NODE_KINDS = {name: kind for name, kind in KINDS.items() if issubclass(kind, Node)}
_EDGE_KINDS = {relationship(name): k for name, k in KINDS.items() if issubclass(k, Edge)}
_TYPES = {
    bool: "true or false",
    date: "a date",
    float: "a number",
    int: "a whole number",
    str: "text",
}
_NO_ORIGIN = "[[],[],[]]"
_provenance = msgspec.json.Decoder(
    tuple[tuple[Origin, ...], tuple[Flaw, ...], tuple[str, ...]]
).decode
T = TypeVar("T", bound=Item)


class Fault(msgspec.Struct, frozen=True):
    """A property that is not as we write it. With a `why`, it cannot be adopted as it is."""

    field: str
    expected: Any
    found: Any
    why: str = ""


def properties(item: Item) -> dict[str, Any]:
    """A field that is not set is None, which removes its property."""
    found = {field: getattr(item, field) for field in facts(type(item))}
    found["provenance"] = encode([item.origins, item.flaws, item.said]).decode()
    if isinstance(item, Node):
        found |= {"id": item.id, "name": item.name, "site": item.site or None}
        found |= {"part": item.site_key, "key": key_of(item.id)}
    return found


def is_id(value: object) -> TypeGuard[str]:
    return isinstance(value, str) and value.count("|") > 1 and value.partition("|")[0] in NODE_KINDS


def node_of(found: dict[str, Any]) -> tuple[Node, list[Fault]]:
    row = {"id": found["id"], "name": found.get("name", ""), "site": found.get("site", "")}
    return _item(NODE_KINDS[found["id"].partition("|")[0]], row, found)


def edge_of(source: str, type: str, target: str, found: dict[str, Any]) -> tuple[Edge, list[Fault]]:
    return _item(_EDGE_KINDS[type], {"source": source, "target": target}, found)


def _item(kind: type[T], row: dict[str, Any], found: dict[str, Any]) -> tuple[T, list[Fault]]:
    """The item without the values that cannot stand, and what is wrong with those."""
    faults = []
    for field, dated in _fields(kind):
        if (value := found.get(field)) is not None:
            row[field] = str(value) if dated else value
    try:
        row["origins"], row["flaws"], row["said"] = _provenance(found.get("provenance", _NO_ORIGIN))
    except (msgspec.DecodeError, TypeError):
        faults.append(Fault("provenance", "as saved", found["provenance"]))
    wrong = {}
    try:
        item = msgspec.convert(row, kind)
    except msgspec.ValidationError:
        wrong = {field: why for field in row if (why := _mistyped(kind, field, row[field]))}
        item = _without(kind, row, wrong)
    for field, column in columns(kind).items():
        if field in row and field not in wrong:
            value = getattr(item, field)
            finite = not isinstance(value, float) or isfinite(value)
            if why := column.problem(value) if finite else "it must be a finite number":
                wrong[field] = why
    for field, why in wrong.items():
        header = columns(kind)[field].header if field in columns(kind) else field.capitalize()
        faults.append(Fault(header, None, found[field], why))
    return _without(kind, row, wrong) if wrong else item, faults


def _without(kind: type[T], row: dict[str, Any], fields: Iterable[str]) -> T:
    blank = {field: "" for field in fields if field in ("name", "site")}
    return msgspec.convert({f: value for f, value in row.items() if f not in fields} | blank, kind)


def _mistyped(kind: type[Item], field: str, value: Any) -> str | None:
    hint = get_type_hints(kind)[field]
    try:
        msgspec.convert(value, hint)
    except msgspec.ValidationError:
        return f"it must be {_TYPES[(get_args(hint) or [hint])[0]]}"
    return None


@cache
def _fields(kind: type[Item]) -> list[tuple[str, bool]]:
    hints = get_type_hints(kind)
    return [(field, date in get_args(hints[field])) for field in facts(kind)]
