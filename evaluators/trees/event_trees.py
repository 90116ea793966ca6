"""Event trees: each sequence exactly, success branches included, summed into damage states."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from math import fsum, isclose

import numpy as np
from msgspec import Struct

from evaluators.levers import Levers
from evaluators.scope import Basis
from evaluators.trees.fault_trees import counted_as_failed, floats
from evaluators.trees.managed import Managed, Quality, all_at, audited
from evaluators.trees.results import DamageStateRisk, EventTreeResult, SequenceRisk
from kb.errors import InputError
from kb.graph import Graph
from kb.names import listed, natural
from kb.schema.barriers import Barrier
from kb.schema.trees import DamageState, EventTree, Fails, Follows, Reaches, Sequence, Works
from rules.calc.compiled import Compiled
from rules.calc.cut_sets import CutSets
from rules.calc.loop import Array
from rules.calc.numbers import figure
from rules.facts.failure import events_without
from rules.facts.forest import Forest

MOST_SEQUENCES = 100_000


class Route(Struct, frozen=True):
    """A sequence, followed through any linked trees to its end."""

    names: tuple[str, ...] = ()
    path: tuple[str, ...] = ()
    fails: tuple[str, ...] = ()
    works: tuple[str, ...] = ()
    factor: float = 1.0
    state: DamageState | None = None


def end_state(route: Route) -> str:
    return route.state.name if route.state else "(no damage state)"


def roots(graph: Graph) -> list[EventTree]:
    """Trees that start by themselves: no other leads to them, or they have a frequency."""
    found = [
        tree for tree in graph.all(EventTree) if tree.frequency or not graph.into(tree.id, Reaches)
    ]
    return sorted(found, key=lambda tree: (natural(graph.site_of(tree.id)), natural(tree.name)))


def routes(
    graph: Graph, tree: EventTree, before: Route | None = None, inside: tuple[str, ...] = ()
) -> Iterator[Route]:
    before, inside = before or Route(), (*inside, tree.name)
    sequences = sorted(
        graph.sources(tree.id, Follows, Sequence), key=lambda each: natural(each.name)
    )
    if tree.name in inside[:-1] or len(inside) > 100:
        raise InputError(f"{tree.place}: the event trees form a loop: {' → '.join(inside)}.")
    if not sequences:
        raise InputError(f"{tree.place}: the event tree {tree.name} has no sequence.")
    # With no order given, a question that more sequences answer was asked earlier.
    asked = Counter(
        edge.target
        for each in sequences
        for kind in (Fails, Works)
        for edge in graph.out(each.id, kind)
    )
    for each in sequences:
        fails, works = (
            tuple(sorted(edge.target for edge in graph.out(each.id, kind)))
            for kind in (Fails, Works)
        )
        answers = sorted((*fails, *works), key=lambda id: (-asked[id], id))
        words = (
            each.path.split("; ")
            if each.path
            else [f"{graph.node(id).name} {'fails' if id in fails else 'works'}" for id in answers]
        )
        ends = [graph.node(edge.target) for edge in graph.out(each.id, Reaches)]
        if each.flaws:
            raise InputError(*(flaw.message for flaw in each.flaws))
        if len(ends) > 1:
            raise InputError(f"{each.place}: a sequence has one end.")
        end = ends[0] if ends else None
        route = Route(
            (*before.names, each.name) if len(sequences) > 1 else before.names,
            (*before.path, *words),
            (*before.fails, *fails),
            (*before.works, *works),
            before.factor * (1.0 if each.factor is None else each.factor),
            end if isinstance(end, DamageState) else None,
        )
        if isinstance(end, EventTree):
            yield from routes(graph, end, route, inside)
        else:
            yield route


class Plant:
    """Every sequence, compiled once, so that other probabilities cost only arithmetic."""

    def __init__(self, forest: Forest, levers: Levers) -> None:
        self.forest, self.levers, self.managed = forest, levers, Managed(forest, levers)
        self.sequences: list[tuple[EventTree, Route, Compiled]] = []
        self.states: dict[tuple[str, str], list[int]] = defaultdict(list)
        graph = forest.graph
        # Every tree is walked, since a loop of trees has no root.
        for tree in sorted(graph.all(EventTree), key=lambda each: each.id):
            if any(at > MOST_SEQUENCES for at, _ in enumerate(routes(graph, tree))):
                raise InputError(f"{tree.name} has more than {MOST_SEQUENCES:,} sequences.")
        for tree in roots(graph):
            for route in routes(graph, tree):
                literals = [
                    *map(forest.literal, route.fails),
                    *(-forest.literal(id) for id in route.works),
                ]
                self.states[graph.site_of(tree.id), end_state(route)].append(len(self.sequences))
                self.sequences.append(
                    (tree, route, forest.compiled(forest.logic.all(literals), tree.name))
                )

    def probabilities(self, quality: Quality | None, width: int = 1) -> Array:
        """Sequences by sets of scores, each given its initiating event."""
        variables = {number for _, _, compiled in self.sequences for number in compiled.variables}
        chances = self.forest.chances(
            variables, quality and partial(self.managed.chance, quality=quality)
        )
        rows = [
            route.factor * compiled.probability(chances, width)
            for _, route, compiled in self.sequences
        ]
        return np.array(rows).reshape(-1, width)

    def frequencies(self, quality: Quality | None, width: int = 1) -> dict[tuple[str, str], Array]:
        """Of the damage states whose initiating events all have a frequency."""
        given = self.probabilities(quality, width)
        rates = [
            self.managed.frequency(tree, quality or (lambda term: None))
            for tree, _, _ in self.sequences
        ]
        return {
            state: np.sum([rates[at] * given[at] for at in places], axis=0)
            for state, places in self.states.items()
            if all(self.sequences[at][0].frequency for at in places)
        }

    def figures(self) -> list[dict[tuple[str, str], Array]]:
        """As given, as audited, and under the best and the worst management."""
        as_audited = audited(self.levers, self.levers.scores[None])
        return [self.frequencies(quality) for quality in (None, as_audited, all_at(10), all_at(0))]


def event_trees(plant: Plant, rare_events: bool, basis: Basis) -> EventTreeResult:
    graph, given = plant.forest.graph, plant.probabilities(None)[:, 0].tolist()
    sequences = [
        SequenceRisk(
            graph.site_of(tree.id),
            tree.name,
            ".".join(route.names) or "1",
            route.path,
            end_state(route),
            chance,
            _rare_event_sum(plant.forest, tree, route) if rare_events else None,
            tree.frequency and tree.frequency * chance,
        )
        for (tree, route, _), chance in zip(plant.sequences, given, strict=True)
    ]
    figures = plant.figures()
    states = [
        DamageStateRisk(
            *state,
            fsum(given[at] for at in places)
            if len({sequences[at].event_tree for at in places}) == 1
            else None,
            *(float(each[state][0]) if state in each else None for each in figures),
        )
        for state, places in plant.states.items()
    ]
    warnings = (*tree_warnings(plant), *graph.flaws)
    return EventTreeResult(tuple(sequences), tuple(states), warnings, **basis)


def _rare_event_sum(forest: Forest, tree: EventTree, route: Route) -> float:
    """As the I-Risk report has it: the cut sets of the failures, with the successes left out."""
    compiled = forest.compiled(forest.logic.all(map(forest.literal, route.fails)), tree.name)
    sets = CutSets(compiled, tree.name, forest.megabytes)
    return route.factor * sets.rare_event_sum(floats(forest.chances(compiled.variables)))


def tree_warnings(plant: Plant) -> Iterator[str]:
    yield from counted_as_failed(plant.forest)
    yield from plant.managed.caveats()
    totals: dict[EventTree, float] = defaultdict(float)
    for (tree, _, _), chance in zip(
        plant.sequences, plant.probabilities(None)[:, 0].tolist(), strict=True
    ):
        totals[tree] += chance
    for tree, total in totals.items():
        if not isclose(total, 1, abs_tol=1e-9):
            said = f"The sequences of {tree.name} sum to 1"
            if total > 1:
                yield f"{said} + {figure(total - 1)}. Some overlap."
            else:
                yield (
                    f"{said} - {figure(1 - total)}. "
                    "Some outcomes are missing, so its damage states may be too rare."
                )
        if not tree.frequency:
            yield f"{tree.name} has no frequency, so its figures are given the initiating event."


def unmoved(graph: Graph, failed: Iterable[str]) -> Iterator[str]:
    """Failed barriers that their site's event trees cannot see."""
    parts = {tree.site_key for tree in graph.all(EventTree)}
    barriers = filter(None, (graph.get(Barrier, id) for id in sorted(failed)))
    if names := [
        b.name for b in barriers if b.site_key in parts and not events_without(graph, b.id)
    ]:
        yield f"No event has the tag of {listed(names)}, so that failure moves no damage state."
