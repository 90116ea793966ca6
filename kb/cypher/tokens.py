"""A query as words, names, strings and signs, without its comments."""

import re
from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

from kb.errors import InputError

Kind = Literal["space", "word", "quoted", "string", "number", "parameter", "sign"]
_TOKEN = re.compile(
    r"""(?P<space>\s+|//[^\n\r]*|/\*.*?\*/)
    |(?P<string>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")
    |(?P<quoted>`[^`]*`)
    |(?P<number>\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|(?<![.\w])\.\d+(?:[eE][-+]?\d+)?)
    |(?P<word>[^\W\d]\w*)
    |(?P<parameter>\$\w+)
    |(?P<sign>\.\.|<>|<=|>=|=~|!=|[-+*/%^=<>(){}\[\],.:;|&!])""",
    re.VERBOSE | re.DOTALL,
)
COMPARISONS = ("<", "<=", "=", "<>", ">=", ">")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", "\\": "\\", "'": "'", '"': '"'}


class Token(Struct, frozen=True):
    """`gap` is the space before it."""

    kind: Kind
    text: str
    gap: str = ""

    @property
    def name(self) -> str:
        """Of a word, with or without backticks."""
        return self.text.strip("`") if self.kind in ("word", "quoted") else ""

    @property
    def keyword(self) -> str:
        return self.text.upper() if self.kind == "word" else ""

    @property
    def is_a_date(self) -> bool:
        return self.kind == "string" and bool(re.fullmatch(r"\d{4}-\d\d-\d\d.*", self.value))

    @property
    def value(self) -> str:
        """Of a string."""

        def unescaped(found: re.Match[str]) -> str:
            return chr(int(found[2], 16)) if found[2] else _ESCAPES.get(found[1], found[0])

        return re.sub(r"\\(u([0-9a-fA-F]{4})|.)", unescaped, self.text[1:-1], flags=re.DOTALL)


NOTHING = Token("space", "")


def tokens(query: str) -> list[Token]:
    return list(_tokens(query))


def _tokens(query: str) -> Iterator[Token]:
    at, gap = 0, ""
    while at < len(query):
        found = _TOKEN.match(query, at)
        if not found:
            raise InputError(
                f"Invalid input at character {at + 1} of the query: {query[at : at + 20]}"
            )
        if found.lastgroup == "space":
            gap += found[0] if found[0].isspace() else " "
        else:
            yield Token(found.lastgroup, found[0], gap)  # type: ignore[arg-type]
            gap = ""
        at = found.end()


def literal(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
