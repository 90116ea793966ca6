"""A mistyped name in a query finds nothing, which can pass for "all is well". So it gets a warning."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches

from kb.cypher.answers import ANSWER, ANSWER_LABELS, ANSWER_LINKS, ANSWER_PROPERTIES
from kb.cypher.projection import OURS, REVISION
from kb.cypher.results import BOOKKEEPING
from kb.cypher.tokens import COMPARISONS, NOTHING, Token, tokens
from kb.errors import InputError
from kb.model import Node, facts, relationship
from kb.schema import KINDS

NAMES = {name if issubclass(kind, Node) else relationship(name) for name, kind in KINDS.items()}
NAMES |= {OURS, REVISION, ANSWER, *ANSWER_LABELS, *ANSWER_LINKS}
PROPERTIES = {field for kind in KINDS.values() for field in facts(kind)}
PROPERTIES |= {"id", "name", "site", *BOOKKEEPING, *ANSWER_PROPERTIES}
PROPERTIES |= {"number", "who", "when", "why", "added", "changed", "removed"}  # of a revision
_OF_TIME = re.compile(r"(year|quarter|month|week|day|hour|minute|second)s?\w*")


def unknown_names(query: str) -> tuple[str, ...]:
    with suppress(InputError):  # Neo4j has signs that we do not know, and is the judge of those
        return tuple(dict.fromkeys(_unknown(tokens(query))))
    return ()


def _unknown(found: list[Token]) -> Iterator[str]:
    triples = list(zip([NOTHING, *found], found, [*found[1:], NOTHING], strict=False))
    opened: list[str] = []
    own = {token.name for _, token, after in triples if after.text == ":"}  # its own maps' keys
    for before, token, after in triples:
        if token.text in ("(", "[", "{"):
            opened.append(token.text)
        elif token.text in (")", "]", "}"):
            opened = opened[:-1]
        if token.is_a_date and {before.text, after.text} & {*COMPARISONS}:
            yield f"A date in quotes is text, and no date equals it. Write date({token.text})."
        if not (name := token.name) or after.text == "(":
            continue
        if before.text == ":" and opened[-1:] != ["{"] and name not in NAMES:
            yield _warning("label or relationship", name, NAMES)
        elif before.text == "." and name not in PROPERTIES | own and not _OF_TIME.fullmatch(name):
            yield _warning("property", name, PROPERTIES)


def _warning(what: str, name: str, known: set[str]) -> str:
    spelt = {each.lower(): each for each in known}
    near = "".join(f" Did you mean {spelt[e]}?" for e in get_close_matches(name.lower(), spelt, 1))
    return f"barriergraph has no {what} called {name}, so it may find nothing.{near}"
