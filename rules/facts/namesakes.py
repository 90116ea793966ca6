"""Records that may be about a layer or a part but are not joined to it."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import Struct

from kb.bad_news import listed_apart
from kb.graph import Graph
from kb.model import Node
from kb.names import site_key_of, tag_key
from kb.schema.barriers import Barrier
from kb.schema.plant import Component
from kb.schema.scenarios import Claims
from kb.views import component_named
from kb.words.near import Spellings, names_in
from rules.facts.barriers import BarrierStates, in_its_words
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
        if not part or graph.keyed(Component)[part].listed_in:
            loose.append(
                each
            )  # a document lists all there is, and a worksheet may spell it otherwise
    for id in sorted(graph.reached(Claims)) if states.in_force else ():
        keys = in_its_words(graph, states[id])
        ours = (each for each in states.in_force if each.site_key == site_key_of(id))
        found[id] += [Namesake(e, "is bypassed") for e in ours if tag_key(e.name) in keys]
    nodes: list[Node] = [*graph.all(Barrier), *graph.all(Component)] if loose else []
    known = Spellings((name, each.id) for each in nodes for name in names_in(each.name))
    for each in loose:
        site_key = each.record.site_key
        for id in known.meant_by(each.record.name):
            if site_key not in graph.busy or (
                site_key == site_key_of(id) and not listed_apart(graph, each.record, id)
            ):
                found[id].append(each)
    return {id: some for id, some in found.items() if some}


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
