"""What a query gives, from either engine."""

import math
from datetime import datetime

from msgspec import Struct

from kb.errors import InputError

BOOKKEEPING = ("provenance", "qualifier", "part", "key", "piece", "answer")
LONGEST_SECONDS = 365 * 86_400  # neither engine takes an endless time-out


class QueryResult(Struct, frozen=True):
    """`truncated` says that the row cap cut the answer short.

    A node is a dict of its `labels` and properties. A relationship has its `type`, and the ids of its
    `source` and `target`. A path is a list of both.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[object, ...], ...]
    truncated: bool
    warnings: tuple[str, ...] = ()


def plain(value: object) -> object:
    """A single value as JSON can hold it."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, datetime):  # as Neo4j writes it
        zone = value.isoformat(timespec="seconds")[19:]
        return f"{value:%Y-%m-%dT%H:%M:%S.%f}000{zone}"
    return value if value is None or isinstance(value, str | int | float) else str(value)


def stopped(seconds: float) -> InputError:
    return InputError(f"The query was stopped after {seconds:g} seconds.")
