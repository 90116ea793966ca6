"""Neo4j's Cypher, put so that kglite gives the same answer. What cannot be is refused by name.

The query that runs is written anew from its tokens, so nothing can hide in a comment or a string.
"""

from collections.abc import Iterator

from msgspec import Struct

from kb.cypher.tokens import COMPARISONS, NOTHING, Token, literal, tokens
from kb.errors import InputError

# kglite answers for these properties by itself, as with the label for `type`, or takes them for
# keywords. They are kept under other names.
RENAMED = frozenset(
    "id title type label labels node_type connection_type name source target start end "  # noqa: SIM905
    "case when order limit skip contains in is not set with where".split()
)
PREFIX = "bg__"
NO_LIMIT = "1000003"  # hops. Left open, kglite stops at 10.
WRAPPED = {
    "keys": (
        "([bg__key IN keys",
        " WHERE NOT bg__key IN ['id', 'title', 'type', 'bg_from', 'bg_to'] "
        f"| replace(bg__key, '{PREFIX}', '')])",
    ),
    "round": ("floor(0.5 + ", " + 0.0)"),  # Neo4j rounds -2.5 up
}
WRITES = frozenset(
    "CREATE INSERT MERGE SET DELETE DETACH REMOVE DROP FOREACH ALTER GRANT DENY REVOKE".split()  # noqa: SIM905
)
ADMINISTRATION = frozenset({"SHOW", "TERMINATE", "USE", "EXPLAIN", "PROFILE", "FORMAT", "CYPHER"})
# Those that agree with Neo4j's in the tests.
FUNCTIONS = frozenset(
    "abs all any avg ceil coalesce collect count date duration duration.indays endnode exists exp "  # noqa: SIM905
    "floor head keys labels last left length log log10 ltrim max min nodes none properties range "
    "reduce relationships replace reverse right round rtrim shortestpath sign single size split "
    "sqrt startnode substring sum tail tofloat tointeger tolower tostring toupper trim type "
    "elementid allshortestpaths".split()
)
BEFORE_BRACKETS = frozenset(
    "MATCH WHERE AND OR XOR NOT IN RETURN WITH DISTINCT CALL UNWIND WHEN THEN ELSE CASE BY LIMIT "  # noqa: SIM905
    "SKIP CONTAINS".split()
)


class Translated(Struct, frozen=True):
    """`edits` pairs what was put in with what stood there, to name the columns as Neo4j does."""

    query: str
    edits: list[tuple[str, str]]

    def column(self, name: str) -> str:
        for new, old in self.edits:
            name = name.replace(new, old)
        return name.replace(PREFIX, "")


def stored_name(key: str) -> str:
    return PREFIX + key if key in RENAMED else key


def differs(what: str, instead: str = "") -> InputError:
    return InputError(
        f"{what} is refused here, since without a Neo4j server it could give another answer. {instead}".strip()
    )


def translated(query: str) -> Translated:
    found = tokens(query)
    if found and found[-1].text == ";":
        found.pop()
    return _Translator(found).run()


class _Translator:
    def __init__(self, found: list[Token]) -> None:
        self.tokens = found
        self.open: list[int] = []  # the places of the brackets that the token at hand is inside
        self.edits: list[tuple[str, str]] = []

    def at(self, place: int) -> Token:
        return self.tokens[place] if 0 <= place < len(self.tokens) else NOTHING

    def run(self) -> Translated:
        pieces = []
        for place, token in enumerate(self.tokens):
            if token.text in ("(", "[", "{"):
                self.open.append(place)
            self._refuse(place)
            pieces += [token.gap, self._written(place)]
            if token.text in (")", "]", "}") and self.open:
                if around := self._wrapped(self.open.pop()):
                    pieces.append(self._edit(around[1], ""))
        return Translated("".join(pieces), self.edits)

    def _edit(self, new: str, old: str) -> str:
        self.edits.append((new, old))
        return new

    def _is_key(self, place: int) -> bool:
        """Whether it names a property, or an entry of a map."""
        before, after = self.at(place - 1).text, self.at(place + 1).text
        if before == ".":
            return after != "("
        in_a_map = bool(self.open) and self.at(self.open[-1]).text == "{"
        return in_a_map and before in ("{", ",") and after == ":"

    def _is_keyword(self, place: int) -> bool:
        before = self.at(place - 1)
        return not (self._is_key(place) or before.text == ":" or before.keyword == "AS")

    def _function(self, bracket: int) -> str:
        """The name before a round bracket, if it is a function's."""
        if self.at(bracket).text != "(" or not (name := self.at(bracket - 1).name):
            return ""
        place = bracket - 1
        while self.at(place - 1).text == "." and self.at(place - 2).name:
            place -= 2
            name = f"{self.at(place).name}.{name}"
        return "" if name.upper() in BEFORE_BRACKETS else name.lower()

    def _wrapped(self, bracket: int) -> tuple[str, str] | None:
        """What stands for the function before this bracket, and what follows its one argument."""
        if not (around := WRAPPED.get(self._function(bracket))):
            return None
        depth = 0
        for token in self.tokens[bracket:]:
            depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
            if not depth or (depth == 1 and token.text == ","):
                break
        return None if depth else around

    def _in_a_relationship(self) -> bool:
        start = self.open[-1] if self.open else -1
        arrow = self.at(start - 1).text == "-" and self.at(start - 2).text in (")", "<")
        return self.at(start).text == "[" and arrow

    def _is_a_subscript(self, bracket: int) -> bool:
        before = self.at(bracket - 1)
        named = before.name and before.keyword not in BEFORE_BRACKETS
        return self.at(bracket).text == "[" and bool(named or before.text in (")", "]"))

    def _written(self, place: int) -> str:
        token = self.tokens[place]
        if token.kind == "string":
            alone = self._is_a_subscript(place - 1) and self.at(place + 1).text == "]"
            return self._edit(
                literal(stored_name(token.value) if alone else token.value), token.text
            )
        if token.name and self._is_key(place):
            return token.text.replace(token.name, stored_name(token.name))
        if around := self._wrapped(place + 1):
            return self._edit(around[0], token.text)
        if self._in_a_relationship() and self.at(place + 1).kind != "number":
            if token.text == "*" and self.at(place + 1).text != "..":
                return self._edit(f"*1..{NO_LIMIT}", "*")
            if token.text == "..":
                return self._edit(f"..{NO_LIMIT}", "..")
        return token.text

    def _refuse(self, place: int) -> None:
        token, after = self.tokens[place], self.at(place + 1)
        keyword = token.keyword if self._is_keyword(place) else ""
        if token.keyword == "LOAD" and after.name.upper() == "CSV":
            raise InputError("LOAD CSV is not allowed: it would read files and addresses.")
        if keyword in WRITES:
            raise InputError("Only queries that read are run. Changes go through import.")
        if keyword in ADMINISTRATION or (token.keyword == "CALL" and after.name):
            raise InputError("Procedures, plug-in functions and administration are not allowed.")
        if token.text == ";":
            raise InputError("Give one query at a time.")
        if token.kind == "quoted" and {*token.name} & {*"\\'\"/"}:
            raise differs(f"The name {token.text}", "Leave out its slashes and quotes.")
        if (function := self._function(place)) and function not in FUNCTIONS:
            raise differs(f"The function {function}()", "Write n.id." if function == "id" else "")
        for refusal in self._differences(place):
            raise refusal

    def _differences(self, place: int) -> Iterator[InputError]:
        token, after = self.tokens[place], self.at(place + 1)
        if token.is_a_date and {self.at(place - 1).text, after.text} & {*COMPARISONS}:
            yield differs("Comparing with a date in quotes", f"Write date({token.text}).")
        if token.text == ">" and self.at(place - 1).text == "-" and after.text in ("+", "*", "{"):
            yield differs("A quantified path", "Write -[:DEPENDS_ON*]-> instead.")
        if token.keyword == "COLLECT" and after.text == "{":
            yield differs("A COLLECT subquery", "Use collect() instead.")
        if self._is_a_subscript(place) and after.kind not in ("string", "number", "sign"):
            keys = (t for t in self.tokens if t.kind == "string" and t.value in RENAMED)
            if any(keys) or any(each.keyword == "KEYS" for each in self.tokens):
                yield differs("A property by a name that is worked out", "Write n.name instead.")
