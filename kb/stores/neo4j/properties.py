"""Items as Neo4j properties: plain ones for what they say, and one JSON text for where it came from."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any, get_args, get_type_hints

import msgspec

from kb.codec import encode, unknown_content
from kb.model import Edge, Item, Node, facts, relationship
from kb.names import key_of
from kb.schema import ANY_KIND, KINDS

# Every node of ours has this label. Nodes without it are somebody else's, and are left alone.
OURS = "BarrierGraph"
BY_RELATIONSHIP = {relationship(name): name for name, k in KINDS.items() if issubclass(k, Edge)}
# What this release knows, so that an older one can tell that a store holds more.
VOCABULARY = {f"{name}.{field}" for name, kind in KINDS.items() for field in ("", *facts(kind))}
_provenance = msgspec.json.Decoder().decode


def properties(item: Item) -> dict[str, Any]:
    """A field that is not set is None, which removes its property."""
    found = {field: getattr(item, field) for field in facts(type(item))}
    found["provenance"] = encode([item.origins, item.flaws, item.said]).decode()
    if isinstance(item, Node):
        found |= {"id": item.id, "name": item.name, "site": item.site or None}
        found |= {"part": item.site_key, "key": key_of(item.id)}
    return found


def node_row(found: dict[str, Any]) -> dict[str, Any]:
    row = _row(found["id"].partition("|")[0], found)
    return row | {"id": found["id"], "name": found.get("name", ""), "site": found.get("site", "")}


def edge_row(source: str, kind: str, target: str, found: dict[str, Any]) -> dict[str, Any]:
    return _row(BY_RELATIONSHIP[kind], found) | {"source": source, "target": target}


def _row(kind: str, found: dict[str, Any]) -> dict[str, Any]:
    origins, flaws, said = _provenance(found.get("provenance", "[[],[],[]]"))
    row = {"is": kind, "origins": origins, "flaws": flaws, "said": said}
    for field, dated in _fields(kind):
        if (value := found.get(field)) is not None:
            row[field] = str(value) if dated else value
    return row


@cache
def _fields(kind: str) -> list[tuple[str, bool]]:
    hints = get_type_hints(KINDS[kind])
    return [(field, date in get_args(hints[field])) for field in facts(KINDS[kind])]


def items_of(rows: Iterable[dict[str, Any]]) -> list[Item]:
    try:
        return msgspec.convert(list(rows), list[ANY_KIND])
    except (msgspec.DecodeError, KeyError) as error:
        raise unknown_content(error) from None
