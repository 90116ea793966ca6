"""The barriers whose records may hold for a layer too, though nothing joins them to it."""

import re
from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from kb.graph import Graph
from kb.joins import functions_named
from kb.names import key_of, node_id, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Component
from kb.schema.scenarios import Claims
from kb.statements import combine
from kb.words.near import Spellings, names_in
from rules.facts.barriers import BarrierState, BarrierStates, in_its_words

_STEM = re.compile(r"([a-z]+) 0*(\d+)(?! \d)")


def spelt_alike(one: str, other: str) -> bool:
    """As 10-SIF-1, SIF-01 and "Trip SIF-1" are with SIF-1."""
    return any(
        Spellings((name, name) for name in names_in(ours)).meant_by(theirs)
        for ours, theirs in ((one, other), (other, one))
    )


def twins(states: BarrierStates, idle: Graph) -> dict[str, list[BarrierState]]:
    """By a layer's id: those that are spelt alike, here or at a site with no scenario, and those
    that it needs or names."""
    graph, there = states.graph, BarrierStates(idle, states.policy, states.day)
    barriers, found = graph.keyed(Barrier), {}
    by_stem = defaultdict(list)  # comparing every pair of spellings would be slow
    for each in (*barriers.values(), *idle.all(Barrier)):
        for stem in _STEM.findall(key_of(each.id)) or [key_of(each.id)]:
            by_stem[stem].append(each)
    for id in graph.reached(Claims):
        state, site_key, key = states[id], site_key_of(id), key_of(id)
        near = (each for stem in _STEM.findall(key) or [key] for each in by_stem[stem])
        ids = {
            each.id
            for each in near
            if each.id != id
            and (each.site_key == site_key or each.site_key not in graph.busy)
            and spelt_alike(each.name, state.barrier.name)
        }
        keys = [*map(key_of, state.closure), *in_its_words(graph, state)]
        ids |= {part for each in keys if (part := node_id(Barrier, site_key, each)) in barriers}
        if ids := ids - {id}:
            ids -= {each.id for each in functions_named(graph, id)}
            found[id] = [states[each] if each in barriers else there[each] for each in sorted(ids)]
    return found


def as_one(states: BarrierStates, state: BarrierState, twin: BarrierState) -> BarrierState:
    """A layer with the worse of its own facts and its twin's. A twin's pass counts for nothing."""
    own = {field: getattr(state.barrier, field) for field in ("name", "description", "type")}
    barrier = replace(combine(state.barrier, twin.barrier), **own)
    failed = twin.last_test if twin.last_test and twin.last_test.result == "fail" else None
    late = None if state.last_test else states.overdue(twin.last_test, barrier.test_interval)
    return replace(
        state,
        barrier=barrier,
        sil=min((each for each in (state.sil, barrier.sil) if each is not None), default=None),
        closure=dict(_parts(states.graph, state, twin)) | state.closure,
        last_test=failed or state.last_test,
        overdue=state.overdue or twin.overdue or late,
        design=state.design or twin.design,
        verified=max(state.verified or 0, twin.verified or 0) or None,
    )


def _parts(graph: Graph, state: BarrierState, twin: BarrierState) -> Iterator[tuple[str, str]]:
    """The twin's, as the layer's own site knows them."""
    for part in twin.closure:
        here = node_id(Component, site_key_of(part) and state.barrier.site_key, key_of(part))
        if here in graph.keyed(Component):
            yield here, state.barrier.id
