"""What a rule is, and the list that rules join by being declared."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from operator import attrgetter
from typing import Any, Literal, TypeVar, get_args

from msgspec import Struct

from kb.errors import not_found
from kb.graph import Graph
from kb.model import Item
from kb.names import tag_key
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

F = TypeVar("F", bound=Callable[..., Any])
Level = Literal["error", "warning", "info"]
# What a rule about the records yields: the item concerned, and a message.
Found = Iterator[tuple[Item, str]]
# Whether a graph has what a rule is about. One that has not cannot fail it, so it need not run.
About = Callable[[Graph], bool]

# When a rule runs, what its check takes and what it gives. The first six decide credit, in this order.
Stage = Literal[
    "no credit",  # facts, lopa, layer: why it earns nothing, or None
    "unverified",  # facts, lopa, layer: why it cannot be judged, or None
    "floor",  # facts, lopa, layer: a message and the PFD that it is raised to, or None
    "independence",  # facts, lopa, layer: a message and paths, or None
    "combination",  # facts, lopa, layer, the layers that have credit: likewise
    "cause",  # facts, lopa: a message and the frequency that it is raised to, or None
    "question",  # assessment, a scenario's place: yields open questions
    "scenario",  # assessment, a scenario's place: yields messages
    "claim",  # facts, the assessed scenario, a credit: a message, or None
    "records",  # assessment: yields each item concerned, with a message
]
# What a rule's findings must be shown beside, even where nobody asked for findings.
Caveat = Literal["trees", "stated", "audits", "left out", "other cases"]


# Each fact in words that do not change, with the day on which it arose if that is known.
Grounds = dict[str, date | None]
FIGURES = "its figures are "  # begins the one fact that gives them


class Limit(Struct, frozen=True):
    """For a rule of the stage "combination": what a layer `uses`, and which of those things have
    `room` for another number of layers than one."""

    uses: Callable[[Facts, Lopa, Layer], Iterable[str]]
    room: Callable[[Facts, Lopa], dict[str, int]] | None = None


class Rule(Struct, frozen=True, eq=False):
    code: str
    name: str
    stage: Stage
    severity: Level
    reason: str
    remedy: str
    check: Callable[..., Any]
    about: About | None = None
    caveat: Caveat | None = None
    limit: Limit | None = None
    waivable: bool = True
    # Policies may list it under `silenced` from when it only warned. It runs all the same.
    once_a_warning: bool = False
    gap: str = (
        ""  # for a mere gap in the data, what is missing. Its findings are then listed as one.
    )
    # The facts that it objects to, so that a waiver can be held to those that it was written for.
    grounds: Callable[[Facts, Lopa, Layer], Grounds] | None = None

    @property
    def decides_credit(self) -> bool:
        return self.stage in get_args(Stage)[:6]


class Objection(Struct, frozen=True, gc=False):
    """What one rule says of one claim or scenario. `paths` lead from each side to a shared part."""

    rule: Rule
    message: str
    paths: tuple[tuple[str, ...], ...] = ()
    waived: str | None = None


RULES: dict[str, Rule] = {}


def rule(
    code: str, stage: Stage, severity: Level, remedy: str, about: About | None = None, **more: Any
) -> Callable[[F], F]:
    """Declare a function as a rule. Its name names the rule and its docstring is the reason.
    `more` sets the last fields of Rule."""

    def declare(check: F) -> F:
        name = check.__name__.replace("_", "-")
        reason = " ".join((inspect.getdoc(check) or "").split())
        RULES[name] = Rule(code, name, stage, severity, reason, remedy, check, about, **more)
        return check

    return declare


def about(kind: type[Item], *fields: str) -> About:
    """Items of this kind; or, if fields are named, those that give one of them."""
    if not fields:
        return lambda graph: bool(graph.keyed(kind))
    return lambda graph: any(any(map(attrgetter(field), graph.all(kind))) for field in fields)


def has_flaws(graph: Graph) -> bool:
    return bool(graph.flawed)


def rule_of(check: Callable[..., Any]) -> Rule:
    return RULES[check.__name__.replace("_", "-")]


def staged(stage: Stage, graph: Graph | None) -> list[Rule]:
    """The rules of a stage that this graph could fail, or all of them, by code."""
    rules = (each for each in RULES.values() if each.stage == stage)
    return sorted(
        (r for r in rules if graph is None or not r.about or r.about(graph)), key=attrgetter("code")
    )


def named(name: str) -> Rule | None:
    key = tag_key(name)
    return next((r for r in RULES.values() if key in (tag_key(r.code), tag_key(r.name))), None)


def find_rule(name: str) -> Rule:
    found = named(name)
    if found is None:
        raise not_found("rule", name, RULES)
    return found
