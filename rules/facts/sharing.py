"""What a layer has in common with another, or with the cause."""

from collections.abc import Iterable, Iterator, Set
from itertools import combinations

from msgspec import Struct

from kb.joins import words_of
from kb.schema.trees import MemberOf
from kb.words.evidence import Use
from kb.words.overlap import stated
from rules.facts.closure import closure, path, voting
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

THE_CAUSE = "the cause"
Paths = tuple[tuple[str, ...], ...]


class Side(Struct, frozen=True, gc=False):
    """A layer or the cause. `named` has the parts that its words name, by the keys of their tags."""

    name: str
    id: str
    closure: dict[str, str]
    named: dict[str, Use]


class Shared(Struct, frozen=True, gc=False):
    """Components, basic events and common cause groups are given by id."""

    components: set[str]
    named: list[tuple[Use, Use]]
    events: set[str]
    groups: set[str]


def cause_side(facts: Facts, lopa: Lopa) -> Side:
    named = stated(words_of(facts.graph, lopa.threat), passive=False)
    return Side(THE_CAUSE, lopa.threat.id, lopa.cause_closure, named)


def layer_side(layer: Layer) -> Side:
    return Side(layer.name, layer.claim.target, layer.state.closure, layer.state.named)


def shared(facts: Facts, one: Side, other: Side) -> Shared:
    ours, theirs = _events(facts, one), _events(facts, other)
    return Shared(
        (one.closure.keys() & other.closure.keys()) - facts.passive | outvoted(facts, one, other),
        [(use, other.named[key]) for key, use in one.named.items() if key in other.named],
        ours & theirs,
        _groups(facts, ours) & _groups(facts, theirs),
    )


def outvoted(facts: Facts, one: Side, other: Side) -> set[str]:
    """Legs of one side's vote, so many of which the other side has that both fail with them."""
    found: set[str] = set()
    for ours, theirs in ((one, other), (other, one)) if facts.votes else ():
        for group in _votes(facts, ours) - theirs.closure.keys():
            own, fatal = facts.votes[group]
            outright = own & theirs.closure.keys()
            votes = (facts.votes[id] for id in _votes(facts, theirs))
            for legs, at_once in (*votes, (set(), 0)):
                if len(outright) + min(len(own & legs - outright), at_once) >= fatal:
                    found |= outright | own & legs
    return found


def _votes(facts: Facts, side: Side) -> set[str]:
    rows = {row.id for row in voting(facts.graph, side.id)}
    return facts.votes.keys() & side.closure.keys() | rows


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
        quoted = [f'{a.tag.text} ("{a.clause}" and "{b.clause}")' for a, b in both.named]
        return (" and ".join(quoted), ()) if quoted else None
    reach = [side.closure for side in (one, other)]
    if not all(both.components <= each.keys() for each in reach):
        reach = [closure(graph, side.id, every_leg=True) for side in (one, other)]
    first = [
        id
        for id, before in reach[0].items()
        if id in both.components and before not in both.components
    ]
    paths = tuple(path(graph, each, id) for id in first for each in reach)
    return " and ".join(graph.node(id).name for id in first), paths
