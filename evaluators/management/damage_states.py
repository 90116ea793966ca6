"""What each audit score is worth to each damage state."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from evaluators.management import importance
from evaluators.management.results import BaseEvent, OutcomeManagement
from evaluators.trees.event_trees import Plant
from kb.schema.trees import Event, EventTree
from rules.calc.loop import Array
from rules.engine.terms import Term
from rules.facts.forest import basic
from rules.facts.groups import is_defined


def over_time(plant: Plant, scores: Array) -> list[dict[str, float]]:
    """The damage states' frequencies under each set of all systems' scores."""
    found = plant.frequencies(plant.levers.audited(scores), len(scores))
    return [
        {"/".join(state): float(each[at]) for state, each in found.items()}
        for at in range(len(scores))
    ]


def outcomes(plant: Plant) -> Iterator[OutcomeManagement]:
    levers = plant.levers
    _, now, best, worst = plant.figures()

    @cache
    def varied(system: int, rows: bytes) -> dict[tuple[str, str], Array]:
        sets = np.frombuffer(rows).reshape(-1, levers.scores.shape[1])
        scores = np.tile(levers.scores, (len(sets), 1, 1))
        scores[:, system] = sets
        return plant.frequencies(levers.audited(scores), len(sets))

    for state, assessed in now.items():

        def added(system: int, sets: Array, state: tuple[str, str] = state) -> Array:
            change = varied(system, sets.tobytes())[state] - now[state]
            noise = 1e-14 * now[state]  # of rounding
            return np.where(abs(change) > noise, change, 0.0)

        risk = float(assessed[0])
        weighed = (
            *importance.of_scores(levers, added, risk),
            *importance.of_boxes(levers, added, risk),
        )
        yield OutcomeManagement(
            *state, risk, float(best[state][0]), float(worst[state][0]), weighed
        )


def base_events(plant: Plant) -> Iterator[BaseEvent]:
    graph = plant.forest.graph
    terms: list[tuple[Event | EventTree, dict[str, Term]]] = [
        (each, plant.managed.terms(basic(each)))
        for each in graph.all(Event)
        if not each.logic and each.state is None and is_defined(graph, each)
    ]
    terms += [(e, {"fi": plant.managed.initiator(e)}) for e in graph.all(EventTree) if e.frequency]
    for node, some in sorted(terms, key=lambda each: each[0].id):
        kind = "basic event" if isinstance(node, Event) else "initiating event"
        for name, term in some.items():
            for system in [graph.node(id).name for id in term.systems] or [""]:
                yield BaseEvent(
                    system or None,
                    graph.site_of(node.id),
                    kind,
                    node.name,
                    name,
                    term.value,
                    term.now,
                    (),
                )
