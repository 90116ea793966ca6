"""Tables for a notebook, and data frames, of what is not a `Result`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from barriergraph.since import Since
from evaluators.bowtie import Bowtie
from evaluators.scope import Result
from evaluators.trend import TrendResult
from kb.cypher.results import QueryResult
from kb.stores.soundness import StoreCheck

if TYPE_CHECKING:
    from evaluators.tabular import Tables


def tables(result: Struct | Sequence[Struct]) -> Tables:
    """Any result, or a list of records such as `store.history()`, as tables. They show in a notebook,
    have `names` and `warnings`, and give a data frame by `to_frame`."""
    from evaluators.tabular import Tables

    return Tables(result)


# These are judged on no one day, or by no policy, so they cannot inherit what every Result has.
for _kind in (Bowtie, QueryResult, Since, StoreCheck, TrendResult):
    for _method in (Result.to_frame, Result._repr_html_):
        setattr(_kind, _method.__name__, _method)
