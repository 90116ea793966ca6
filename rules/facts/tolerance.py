"""The SIL that a safety function's votes allow, with the legs that it has left."""

from collections.abc import Set

from kb.graph import Graph
from kb.schema.plant import Component
from kb.schema.subsystems import Subsystem
from kb.words.figures import sil_by_tolerance
from rules.facts.barriers import BarrierState
from rules.facts.closure import legs, live_legs, voting
from rules.facts.scenarios import Lopa
from rules.facts.site import Facts


def taken_by_cause(graph: Graph, lopa: Lopa, barrier: str) -> frozenset[str]:
    channels = (leg for row in voting(graph, barrier) for leg in legs(graph, row.id))
    return frozenset(lopa.cause_closure.keys() & channels)


def _votes(graph: Graph, state: BarrierState) -> list[Component | Subsystem]:
    parts = map(graph.keyed(Component).get, state.closure if state.type == "sif" else ())
    return [*voting(graph, state.barrier.id), *(each for each in parts if each and each.enough)]


def legs_among(graph: Graph, state: BarrierState, ids: Set[str]) -> set[str]:
    """Those of the ids that have a vote in this function."""
    return {leg for vote in _votes(graph, state) for leg in legs(graph, vote.id) if leg in ids}


def sil_allowed(
    facts: Facts, state: BarrierState, lopa: Lopa | None = None
) -> tuple[int, str] | None:
    """With the vote that sets it. In a scenario, a leg that its cause takes has no vote either."""
    graph, high_demand, found = facts.graph, bool(lopa and lopa.high_demand), []
    if state.design and (weakest := state.design.weakest):
        sil = state.design.sil_allowed(high_demand=high_demand) or 0
        often = " with more than one demand a year" if high_demand and not weakest.tolerance else ""
        votes = f"{weakest.name} votes {weakest.needed}oo{weakest.size}"
        found.append((sil, f"{votes}, which allows SIL {sil} at most{often}"))
    caused = lopa.cause_closure if lopa else ()
    for vote in _votes(graph, state) if facts.votes else ():
        ours = legs(graph, vote.id)
        down = {leg for leg in ours if leg in facts.barriers.down or leg in state.without}
        lost = down.union(leg for leg in ours if leg in caused)
        if lost or isinstance(vote, Component):
            spare = live_legs(graph, vote, lost)[1] - 1
            sil = sil_by_tolerance(max(spare, 0), high_demand=high_demand)
            how = "loses a channel to the cause" if lost else f"has {spare} to spare"
            how = "has a channel down" if down else how
            found.append((sil, f"{vote.name} {how}, which allows SIL {sil} at most"))
    return min(found, key=lambda each: each[0], default=None)
