"""How several rows' statements about one item become that item.

The result never depends on the order of rows or files: where they disagree the cautious value
stands, and the item carries a flaw that says so.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, TypeVar

from msgspec.structs import replace

from kb.codec import decode, encode
from kb.model import Column, Flaw, Item, Node, Origin, columns, facts, shown
from kb.names import sil_in, text_key
from kb.schema.bypasses import Bypass

T = TypeVar("T", bound=Item)


def combine(first: T, second: T) -> T:
    """One item that says what both say. It keeps the first one's origins."""
    changes: dict[str, Any] = {}
    flaws = [flaw for flaw in second.flaws if flaw not in first.flaws]
    for field, default in facts(type(first)).items():
        ours, theirs = getattr(first, field), getattr(second, field)
        if ours == theirs or theirs is None:
            continue
        column = columns(type(first)).get(field)
        if ours is None or column is None:
            changes[field] = ours if theirs == default else theirs
            continue
        kept = changes[field] = _cautious(column, ours, theirs)
        if not column.loose and shown(ours).casefold() != shown(theirs).casefold():
            used, other = f'"{shown(kept)}"', ""
            if column.keep == "both":
                used, other = "The worse by the policy", max(ours, theirs)
            message = (
                f'{column.header} is "{shown(ours)}" at {first.place} but "{shown(theirs)}" '
                f"at {second.place}. {used} is used."
            )
            flaws.append(Flaw("contradiction", field, other, message))
    if isinstance(first, Node) and isinstance(second, Node):
        if second.name < first.name:
            changes["name"] = second.name
        if second.site < first.site:
            changes["site"] = second.site
    if flaws:
        changes["flaws"] = (*first.flaws, *flaws)
    return replace(first, **changes) if changes else first


def _cautious(column: Column, ours: Any, theirs: Any) -> Any:
    if column.choices:
        return min(ours, theirs, key=list(column.choices).index)
    if column.loose and isinstance(ours, str):  # a SIL in a barrier's words sets its floor
        return min(ours, theirs, key=lambda text: (sil_in(text) or 5, text))
    return max(ours, theirs) if column.keep == "high" else min(ours, theirs)


def merge(stated: Sequence[Item]) -> Item:
    """The item that follows from statements of one origin each."""
    if len(stated) == 1:
        return stated[0]
    ordered = sorted(stated, key=lambda statement: statement.origins)
    merged = reduce(combine, ordered)
    if isinstance(merged, Bypass) and any(_still_on(each, ordered) for each in ordered):
        merged = replace(merged, restored=None)
    alike = all(replace(each, origins=merged.origins) == merged for each in ordered)
    return replace(
        merged,
        origins=tuple(origin for each in ordered for origin in each.origins),
        said=() if alike else tuple(encode(each).decode() for each in ordered),
    )


def _still_on(one: Item, stated: Sequence[Item]) -> bool:
    """An item may be bypassed twice in a day. The end of one bypass is not that of another, which
    has another reason or, with none given, a later last day."""
    assert isinstance(one, Bypass)
    ended = (each for each in stated if isinstance(each, Bypass) and each.restored)
    return not one.restored and all(
        text_key(one.reason) != text_key(each.reason)
        if one.reason and each.reason
        else bool(one.until and each.until and one.until > each.until)
        for each in ended
    )


def statements(item: Item) -> list[Item]:
    """The reverse of `merge`."""
    if item.said:
        return decode(item.said)
    if len(item.origins) < 2:
        return [item]
    return [replace(item, origins=(origin,)) for origin in item.origins]


def without(item: Item, withdrawn: Callable[[Origin], bool]) -> Item | None:
    """The item as the remaining origins state it, or None if none remains."""
    if item.origins and not any(map(withdrawn, item.origins)):
        return item
    kept = [each for each in statements(item) if each.origins and not withdrawn(each.origins[0])]
    return merge(kept) if kept else None


def amended(item: T, **fields: Any) -> T:
    """With these fields, as if each of its rows had said so too."""
    said = tuple(encode(replace(each, **fields)).decode() for each in decode(item.said))
    return replace(item, said=said, **fields)


def together(items: Iterable[Item]) -> Item:
    """Merge items that may each have several origins. An origin speaks once."""
    by_origin: dict[tuple[Origin, ...], Item] = {}
    for item in items:
        for each in statements(item):
            known = by_origin.get(each.origins)
            by_origin[each.origins] = combine(known, each) if known else each
    return merge(list(by_origin.values()))
