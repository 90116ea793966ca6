"""What a rule is, and the list that rules join by being declared."""

import inspect
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any, Literal, TypeVar

from msgspec import Struct

from kb.errors import not_found
from kb.graph import Graph
from kb.model import Item
from kb.names import tag_key

F = TypeVar("F", bound=Callable[..., Any])
Level = Literal["error", "warning", "info"]
# What a rule about the records yields: the item concerned, and a message.
Found = Iterator[tuple[Item, str]]
# Whether a graph has what a rule is about. One that has not cannot fail it, so it need not run.
About = Callable[[Graph], bool]

# When a rule runs, and on what. The first four decide credit, in this order.
Stage = Literal[
    "no credit", "unverified", "floor", "independence", "question", "claim", "scenario", "records"
]


class Rule(Struct, frozen=True, eq=False):
    code: str
    name: str
    stage: Stage
    severity: Level
    reason: str
    remedy: str
    check: Callable[..., Any]
    about: About | None = None

    def applies_to(self, graph: Graph) -> bool:
        return self.about is None or self.about(graph)

    @property
    def decides_credit(self) -> bool:
        return self.stage in ("no credit", "unverified", "floor", "independence")


class Reason(Struct, frozen=True, gc=False):
    """What one rule says of one claim or scenario. `paths` lead from each side to a shared part."""

    rule: Rule
    message: str
    paths: tuple[tuple[str, ...], ...] = ()
    waived: str | None = None


RULES: dict[str, Rule] = {}


def rule(
    code: str, stage: Stage, severity: Level, remedy: str, about: About | None = None
) -> Callable[[F], F]:
    """Declare a function as a rule. Its name names the rule and its docstring is the reason."""

    def declare(check: F) -> F:
        name = check.__name__.replace("_", "-")
        reason = " ".join((inspect.getdoc(check) or "").split())
        RULES[name] = Rule(code, name, stage, severity, reason, remedy, check, about)
        return check

    return declare


def about(kind: type[Item], *fields: str) -> About:
    """Items of this kind; or, if fields are named, those that give one of them."""
    if not fields:
        return lambda graph: bool(graph.keyed(kind))
    return lambda graph: any(any(map(attrgetter(field), graph.all(kind))) for field in fields)


def rule_of(check: Callable[..., Any]) -> Rule:
    return RULES[check.__name__.replace("_", "-")]


def staged(stage: Stage) -> list[Rule]:
    return sorted((each for each in RULES.values() if each.stage == stage), key=lambda r: r.code)


def named(name: str) -> Rule | None:
    key = tag_key(name)
    return next((r for r in RULES.values() if key in (tag_key(r.code), tag_key(r.name))), None)


def find_rule(name: str) -> Rule:
    found = named(name)
    if found is None:
        raise not_found("rule", name, RULES)
    return found
