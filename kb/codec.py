"""Items as JSON, which is how both stores and their history keep them."""

from collections.abc import Iterable

import msgspec
from msgspec.structs import force_setattr

from kb.errors import InputError, StoreError
from kb.model import Edge, Item, Node, columns
from kb.schema import ANY_KIND

encode = msgspec.json.Encoder().encode
_decoder = msgspec.json.Decoder(list[ANY_KIND])


def decode(texts: Iterable[str]) -> list[Item]:
    return decode_list(f"[{','.join(texts)}]")


def decode_list(text: str | bytes) -> list[Item]:
    try:
        return _decoder.decode(text)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unknown_content(error) from None


def share(items: list[Item], seen: dict[object, object]) -> list[Item]:
    """Let freshly decoded items hold one copy of each id and origin, which saves a third of the memory."""
    one = seen.setdefault
    for item in items:
        force_setattr(item, "origins", one(item.origins, item.origins))
        if isinstance(item, Edge):
            force_setattr(item, "source", one(item.source, item.source))
            force_setattr(item, "target", one(item.target, item.target))
    return items


def unknown_content(error: Exception) -> StoreError:
    return StoreError(
        f"The store holds something that this release cannot read ({error}). "
        "If a newer release wrote it, upgrade barriergraph."
    )


def validate(items: Iterable[Item]) -> None:
    """Refuse values that the schema does not allow, however they were made."""
    problems = [
        f"{item.name if isinstance(item, Node) else item.place}: {column.header} is {value}: {why}"
        for item in items
        for field, column in columns(type(item)).items()
        if (value := getattr(item, field)) is not None and (why := column.problem(value))
    ]
    if problems:
        raise InputError(*problems)
