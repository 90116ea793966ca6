"""A query as it is asked, whichever engine answers it."""

import re
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from kb.cypher.answers import ANSWER, ANSWER_LABELS, ANSWER_LINKS
from kb.cypher.results import LONGEST_SECONDS, QueryResult
from kb.cypher.vocabulary import unknown_names
from kb.errors import InputError


class Query(Struct, frozen=True):
    text: str
    parameters: dict[str, Any]
    seconds: float
    rows: int

    def answered(self, result: QueryResult, *warnings: str) -> QueryResult:
        return replace(result, warnings=(*warnings, *unknown_names(self.text)))

    @property
    def names_an_answer(self) -> bool:
        return bool(
            re.search(rf"\b({'|'.join((ANSWER, *ANSWER_LABELS, *ANSWER_LINKS))})\b", self.text)
        )


def asked(text: str, parameters: Mapping[str, Any] | None, timeout: float, limit: int) -> Query:
    if not (timeout > 0 and limit > 0):
        raise InputError("The time-out and the row limit must be above 0.")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError("The query is not valid Unicode text.") from None
    return Query(text, dict(parameters or {}), min(timeout, LONGEST_SECONDS), limit)
