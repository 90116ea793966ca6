"""Event trees: each sequence exactly, success branches included, summed into damage states."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import fsum, isclose

import numpy as np
from msgspec import Struct

from evaluators.levers import Levers
from evaluators.scope import Basis
from evaluators.trees.fault_trees import forest_warnings, rare_event_sum
from evaluators.trees.results import DamageStateRisk, EventTreeResult, SequenceRisk
from kb.errors import InputError
from kb.graph import Graph
from kb.names import listed, natural
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Claims
from kb.schema.trees import DamageState, EventTree, Fails, Follows, Reaches, Sequence, Works
from rules.calc.compiled import Compiled
from rules.calc.cut_sets import CutSets
from rules.calc.loop import Array
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.findings import caveats
from rules.engine.managed import all_at, as_audited, moved
from rules.engine.terms import Quality
from rules.facts.failure import events_without
from rules.facts.forest import Forest
from rules.facts.groups import FaultyGroupError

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

    def __init__(self, levers: Levers, failed: Iterable[str] = ()) -> None:
        self.levers, self.managed = levers, levers.manager.trees(frozenset(failed))
        forest = self.forest = self.managed.forest
        self.sequences: list[tuple[EventTree, Route, Compiled]] = []
        self.states: dict[tuple[str, str], list[int]] = defaultdict(list)
        # The trees that a faulty group stops, and the damage states that they leave unknown.
        self.stopped: dict[str, FaultyGroupError] = {}
        self.unknown: set[tuple[str, str]] = set()
        graph = forest.graph
        # Every tree is walked, since a loop of trees has no root.
        for tree in sorted(graph.all(EventTree), key=lambda each: each.id):
            if any(at > MOST_SEQUENCES for at, _ in enumerate(routes(graph, tree))):
                raise InputError(f"{tree.name} has more than {MOST_SEQUENCES:,} sequences.")
        for tree in roots(graph):
            self._add(tree, list(routes(graph, tree)))

    def _add(self, tree: EventTree, paths: list[Route]) -> None:
        forest = self.forest
        states = [(forest.graph.site_of(tree.id), end_state(route)) for route in paths]
        places = [self.states[state] for state in states]
        try:
            literals = [
                [*map(forest.literal, route.fails), *(-forest.literal(id) for id in route.works)]
                for route in paths
            ]
        except FaultyGroupError as error:
            self.stopped[tree.name] = error
            self.unknown.update(states)
            return
        for route, some, state in zip(paths, literals, places, strict=True):
            state.append(len(self.sequences))
            self.sequences.append((tree, route, forest.compiled(forest.logic.all(some), tree.name)))

    def probabilities(self, quality: Quality | None, width: int = 1) -> Array:
        """Sequences by sets of scores, each given its initiating event."""
        chances = self.managed.chances(quality, width)
        rows = [route.factor * chances.mean(compiled) for _, route, compiled in self.sequences]
        return np.array(rows).reshape(-1, width)

    def frequencies(self, quality: Quality | None, width: int = 1) -> dict[tuple[str, str], Array]:
        """Of the damage states whose initiating events all have a frequency."""
        given, trees = self.probabilities(quality, width), [tree for tree, _, _ in self.sequences]
        rates = {
            tree.id: moved(self.managed.initiator(tree), quality or (lambda term: None))
            for tree in dict.fromkeys(trees)
        }
        return {
            state: np.sum([rates[trees[at].id] * given[at] for at in places], axis=0)
            for state, places in self.states.items()
            if state not in self.unknown and all(trees[at].frequency for at in places)
        }

    def figures(self) -> list[dict[tuple[str, str], Array]]:
        """As given, as audited, and under the best and the worst management."""
        return [self.frequencies(quality) for quality in (None, as_audited, all_at(10), all_at(0))]


def event_trees(
    plant: Plant, assessment: Assessment, rare_events: bool, basis: Basis
) -> EventTreeResult:
    if plant.stopped and not plant.sequences:
        raise next(iter(plant.stopped.values()))
    forest, sequences = plant.forest, []
    for (tree, route, compiled), average in zip(
        plant.sequences, plant.probabilities(None)[:, 0].tolist(), strict=True
    ):
        filed = forest.usual.as_filed(compiled)
        sequences.append(
            SequenceRisk(
                forest.graph.site_of(tree.id),
                tree.name,
                ".".join(route.names) or "1",
                route.path,
                end_state(route),
                average if filed is None else route.factor * filed,
                _rare_event_sum(forest, tree, route) if rare_events else None,
                tree.frequency and tree.frequency * average,
                None if filed is None else average,
            )
        )
    figures = plant.figures()
    states = [
        DamageStateRisk(
            *state,
            fsum(sequences[at].probability for at in places)
            if len({sequences[at].event_tree for at in places}) == 1 and state not in plant.unknown
            else None,
            *(float(each[state][0]) if state in each else None for each in figures),
        )
        for state, places in plant.states.items()
    ]
    warnings = dict.fromkeys([*tree_warnings(plant, assessment), *caveats(assessment, audits=True)])
    return EventTreeResult(tuple(sequences), tuple(states), tuple(warnings), **basis)


def _rare_event_sum(forest: Forest, tree: EventTree, route: Route) -> float:
    """As the I-Risk report has it: the cut sets of the failures, with the successes left out."""
    compiled = forest.compiled(forest.logic.all(map(forest.literal, route.fails)), tree.name)
    sets = CutSets(compiled, tree.name, forest.megabytes)
    return route.factor * rare_event_sum(
        sets, forest.usual.moments(compiled.variables, as_filed=True)
    )


def _unlike_the_worksheet(plant: Plant) -> Iterator[str]:
    """A claim that is worse than its barrier's own figure is the caution of one scenario."""
    forest = plant.forest
    asked = {id for _, route, _ in plant.sequences for id in (*route.fails, *route.works)}
    for event in sorted(asked):
        claims = forest.graph.into(forest.barrier_of(event) or "", Claims)
        if claims and all(each.status == "proposed" for each in claims):
            yield f"The event trees count on {forest.event(event).name}, which is only proposed."
        if claims and (claimed := min(each.pfd or 0.0 for each in claims)) < 1:
            name = forest.event(event).name
            if above(claimed, own := forest.probability(forest.literal(event), name)):
                yield (
                    f"The event trees take {name} at its own {figure(own)}, though the worksheet "
                    f"claims only {figure(claimed)}."
                )


def _in_doubt(plant: Plant, assessment: Assessment) -> Iterator[str]:
    """The trees see a barrier that is unfit everywhere, but not one that a scenario rejects."""
    events = {id for _, route, _ in plant.sequences for id in (*route.fails, *route.works)}
    asked, names, facts = (
        set(map(plant.forest.barrier_of, events)),
        dict[str, None](),
        assessment.facts,
    )
    for at, assessed in enumerate(assessment.scenarios if events else ()):
        for credit in (each for each in assessed.credits if each.layer.claim.target in asked):
            layer, questions = credit.layer, [e.question for e in assessment.questions.get(at, ())]
            denied = any(e.rule.stage == "no credit" and not e.waived for e in credit.objections)
            if (denied and not layer.state.unfit(facts.policy, facts.as_of)) or any(
                layer.claim.target in each.layers or layer.name in each.text for each in questions
            ):
                names[layer.name] = None
    if names:
        yield (
            f"The event trees count on {listed([*names])}, whose credit in the worksheet is denied "
            "or in question."
        )


def tree_warnings(plant: Plant, assessment: Assessment) -> Iterator[str]:
    yield from forest_warnings(plant.forest)
    yield from _in_doubt(plant, assessment)
    yield from (f"{name} is not solved, since it uses a faulty group." for name in plant.stopped)
    yield from _unlike_the_worksheet(plant)
    graph = plant.forest.graph
    unfit = plant.forest.barriers.unfit_at({each.site_key for each in graph.all(EventTree)})
    yield from unmoved(graph, unfit)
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
