"""What a layer has in common with another, or with the cause."""

from collections.abc import Iterable, Iterator, Set
from itertools import combinations

from msgspec import Struct

from kb.schema.trees import MemberOf
from rules.facts.closure import path
from rules.facts.infer import parts_named
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

Paths = tuple[tuple[str, ...], ...]


class Side(Struct, frozen=True, gc=False):
    """A layer or the cause. `named` has the parts that its words name, by the keys of their tags."""

    name: str
    id: str
    closure: dict[str, str]
    named: dict[str, str]


class Shared(Struct, frozen=True, gc=False):
    """Components, basic events and common cause groups are given by id."""

    components: set[str]
    named: list[str]
    events: set[str]
    groups: set[str]


def cause_side(lopa: Lopa) -> Side:
    return Side("the cause", lopa.threat.id, lopa.cause_closure, parts_named(lopa.threat.name))


def layer_side(layer: Layer) -> Side:
    return Side(layer.name, layer.claim.target, layer.state.closure, layer.state.named)


def shared(facts: Facts, one: Side, other: Side) -> Shared:
    ours, theirs = _events(facts, one), _events(facts, other)
    return Shared(
        one.closure.keys() & other.closure.keys(),
        [tag for key, tag in one.named.items() if key in other.named],
        ours & theirs,
        _groups(facts, ours) & _groups(facts, theirs),
    )


def pairs(facts: Facts, sides: Iterable[Side]) -> Iterator[tuple[Side, Side, Shared]]:
    return ((one, other, shared(facts, one, other)) for one, other in combinations(sides, 2))


def _events(facts: Facts, side: Side) -> set[str]:
    ids = (side.id, *side.closure) if facts.trees.exist else ()
    return {event.id for id in ids for event in facts.trees.basic_events(id)}


def _groups(facts: Facts, events: Set[str]) -> set[str]:
    return {edge.target for id in events for edge in facts.graph.out(id, MemberOf)}


def parts_in_common(facts: Facts, one: Side, other: Side) -> tuple[str, Paths] | None:
    """In words, the parts where two sides first meet, with each side's path to them."""
    both, graph = shared(facts, one, other), facts.graph
    if not both.components:
        return (
            (f"{' and '.join(both.named)} (named in the words of both)", ()) if both.named else None
        )
    first = [
        id
        for id, before in one.closure.items()
        if id in both.components and before not in other.closure
    ]
    paths = tuple(path(graph, side.closure, id) for id in first for side in (one, other))
    return " and ".join(graph.node(id).name for id in first), paths
