"""Questions that people often ask, each with its Cypher."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from msgspec import Struct

from kb.cypher.tokens import literal
from kb.errors import InputError, not_found


class NamedQuestion(Struct, frozen=True):
    """`parameters` has the default of each. A blank site means all of them."""

    name: str
    title: str
    query: str
    parameters: dict[str, str | int]

    def cypher(self, **values: object) -> str:
        """With these values in place, so that it can be run or copied as it is."""
        for name in values.keys() - self.parameters.keys():
            raise not_found(f"parameter of {self.name} called", name, self.parameters)
        given = {**self.parameters, **values}
        return re.sub(r"\$(\w+)", lambda found: self._literal(found[1], given), self.query)

    def _literal(self, name: str, given: Mapping[str, object]) -> str:
        text = str(given[name])
        if isinstance(self.parameters[name], str):
            return literal(text)
        if not re.fullmatch(r"[0-9]{1,9}", text):
            raise InputError(f'{name} is "{text}", and must be a whole number.')
        return text


@cache
def named_questions() -> tuple[NamedQuestion, ...]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return tuple(NamedQuestion(name, **said) for name, said in tomllib.loads(text).items())


def named_question(name: str) -> NamedQuestion:
    known = {each.name: each for each in named_questions()}
    if name not in known:
        raise not_found("question called", name, known)
    return known[name]
