"""Records that may be about a layer or a part but are not joined to it."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import Struct

from kb.graph import Graph
from kb.joins import functions_named
from kb.model import Node
from kb.names import site_key_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Component
from kb.schema.scenarios import Claims
from kb.views import component_named
from kb.words.near import Spellings, names_in
from rules.facts.barriers import BarrierStates
from rules.facts.bypasses import in_force


class Namesake(Struct, frozen=True):
    """An `exact` one is a barrier that has the very tag of a component."""

    record: Node
    why: str
    exact: bool = False


def namesakes(states: BarrierStates, idle: Graph) -> dict[str, list[Namesake]]:
    """By the id of the layer or the part. `idle` holds the sites that have no scenario."""
    graph, found = states.graph, defaultdict(list)
    there = BarrierStates(idle, states.policy, states.day).not_working
    records = [*map(idle.node, sorted(there)), *in_force(idle, states.day)]
    loose = [Namesake(each, "is not fit for service") for each in records]
    for each in _unfit(states):
        if part := component_named(graph, each.record.id):
            found[part].append(Namesake(each.record, each.why, exact=True))
        else:
            loose.append(each)
    nodes: list[Node] = [*graph.all(Barrier), *graph.all(Component)] if loose else []
    known = Spellings((name, each.id) for each in nodes for name in names_in(each.name))
    for each in loose:
        site_key = each.record.site_key
        for id in known.meant_by(each.record.name):
            if site_key not in graph.busy or site_key == site_key_of(id):
                found[id].append(each)
    return dict(found)


def rated_namesakes(states: BarrierStates) -> dict[str, list[tuple[Barrier, float]]]:
    """By a layer's id, the unclaimed barriers that may be it, each with the best PFD that it allows."""
    graph, found = states.graph, defaultdict(list)
    barriers, claimed = graph.keyed(Barrier), graph.reached(Claims)
    unclaimed = (states[id] for id in sorted(barriers.keys() - claimed))
    rated = [e for e in unclaimed if e.barrier.rated_pfd or e.design or e.barrier.sil is not None]
    layers = claimed if rated else ()
    known = Spellings((name, id) for id in layers for name in names_in(barriers[id].name))
    for state in rated:
        record = state.barrier
        for id in known.meant_by(record.name):
            joined = any(each.id == record.id for each in functions_named(graph, id))
            if site_key_of(id) == record.site_key and not joined:
                found[id].append((record, max(state.least(states.policy), state.verified or 0)))
    return dict(found)


def _unfit(states: BarrierStates) -> Iterator[Namesake]:
    """Among the barriers that nothing claims, or that something needs."""
    graph = states.graph
    ids = graph.keyed(Barrier).keys() - graph.reached(Claims)
    ids |= {id for id in graph.keyed(Barrier) if f"Component{id[7:]}" in graph.items}
    for state in (states[id] for id in sorted(ids)):
        why = state.out_of_order(states.day)
        if not why and (needed := states.needed(state, states.not_working)):
            why = f"needs {needed[0].name}, which does not work"
        if why:
            yield Namesake(state.barrier, why)
