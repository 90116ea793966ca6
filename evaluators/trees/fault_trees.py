"""A top event's probability, and on request its cut sets, importance and uncertainty."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from math import fsum, prod
from statistics import NormalDist

import numpy as np
from msgspec.structs import replace

from evaluators.trees.results import Branch, CutSet, EventImportance, Top, Uncertainty
from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.names import key_of, natural, tag_key
from kb.schema.trees import Event, Input
from rules.calc.compiled import Compiled
from rules.calc.cut_sets import CutSets
from rules.calc.loop import Array
from rules.calc.numbers import figure
from rules.facts.chances import Chances, Variable
from rules.facts.failure import events_without
from rules.facts.forest import Forest, basic
from rules.facts.groups import FaultyGroupError, faulty_groups
from rules.facts.trees import FailureData

MOST_SAMPLES = 1_000_000
Moments = list[tuple[float, dict[int, Array]]]


def tops(graph: Graph, name: str | None = None, site: str | None = None) -> list[Event]:
    """The events that are no gate's input; or those of this name."""
    events = [e for e in graph.all(Event) if not site or e.site_key == tag_key(site)]
    found = [
        e
        for e in events
        if (key_of(e.id) == tag_key(name) if name else not graph.into(e.id, Input))
    ]
    if name and not found:
        raise not_found("event", name, (each.name for each in events))
    return sorted(found, key=lambda e: (natural(graph.site_of(e.id)), not e.logic, natural(e.name)))


def solved(
    trees: FailureData, name: str | None, cut_sets: int, importance: bool, samples: int, seed: int
) -> tuple[list[Top], list[str]]:
    """The tops, and what is said of those that a faulty group stops."""
    forest, found, stopped = trees.as_drawn, [], {}
    if not name:  # a loop has no top, and must not go unseen for that
        for event in sorted(forest.graph.all(Event), key=lambda each: each.id):
            with suppress(FaultyGroupError):
                forest.literal(event.id)
    for event in tops(forest.graph, name):
        try:
            top = solve(forest, event, cut_sets, importance, samples, seed)
            found.append(_with_floors(trees.forest, event, top) if trees.exist else top)
        except FaultyGroupError as error:
            stopped[event.name] = error
    if stopped and not found:
        raise next(iter(stopped.values()))
    return found, [f"{each} is not solved, since it uses a faulty group." for each in stopped]


def _with_floors(forest: Forest, event: Event, top: Top) -> Top:
    held = forest.probability(forest.literal(event.id), event.name)
    drawn = top.probability if top.average_probability is None else top.average_probability
    return replace(top, credited_probability=held) if figure(held) != figure(drawn) else top


def solve(
    forest: Forest, event: Event, cut_sets: int, importance: bool, samples: int, seed: int
) -> Top:
    compiled = forest.compiled(forest.literal(event.id), event.name)
    average, filed = float(forest.usual.mean(compiled)[0]), forest.usual.as_filed(compiled)
    probability = average if filed is None else filed
    top = Top(forest.graph.site_of(event.id), event.name, probability, len(compiled.variables))
    if filed is not None:
        top = replace(top, average_probability=average)
    moments = (
        forest.usual.moments(compiled.variables, as_filed=True) if cut_sets or importance else []
    )
    if cut_sets > 0:
        sets = CutSets(compiled, event.name, forest.megabytes)
        top = replace(
            top,
            cut_set_count=sets.count(),
            rare_event_sum=rare_event_sum(sets, moments),
            cut_sets=tuple(likeliest(forest, sets, moments, cut_sets)),
        )
    if importance:
        top = replace(top, importance=_importance(forest, compiled, moments, probability))
    return replace(top, uncertainty=_sampled(forest, compiled, samples, seed)) if samples else top


def _floats(chances: dict[int, Array]) -> dict[int, float]:
    return {number: float(chance[0]) for number, chance in chances.items()}


def _means(moments: Moments) -> dict[int, float]:
    return {n: fsum(weight * then[n][0] for weight, then in moments) for n in moments[0][1]}


def rare_event_sum(sets: CutSets, moments: Moments) -> float:
    return fsum(weight * sets.rare_event_sum(_floats(then)) for weight, then in moments)


def likeliest(forest: Forest, sets: CutSets, moments: Moments, most: int) -> list[CutSet]:
    """Found by their events' means, and then each averaged over the test cycle."""
    found = [
        CutSet(
            tuple(sorted((forest.variables[n].name for n in numbers), key=natural)),
            fsum(weight * prod(then[n][0] for n in numbers) for weight, then in moments)
            if len(moments) > 1
            else chance,
        )
        for numbers, chance in islice(sets.likeliest(_means(moments)), most)
    ]
    return sorted(found, key=lambda each: -float(f"{each.probability:.12g}"))


def _importance(
    forest: Forest, compiled: Compiled, moments: Moments, top: float
) -> tuple[EventImportance, ...]:
    slopes = [(weight, then, compiled.birnbaum(then)) for weight, then in moments]
    found = []
    for number, own in _means(moments).items():
        slope = fsum(weight * each[number] for weight, _, each in slopes)
        adds = fsum(weight * each[number] * then[number][0] for weight, then, each in slopes)
        failed, perfect = top + slope - adds, top - adds
        if perfect < 1e-6 * top:  # the difference has lost its digits
            never = {number: np.zeros(1)}
            perfect = fsum(w * compiled.probability(then | never)[0] for w, then in moments)
        share, worth = (adds / top, failed / top) if top else (None, None)
        name = forest.variables[number].name
        found.append(
            EventImportance(name, own, slope, share, worth, top / perfect if perfect else None)
        )
    return tuple(
        sorted(found, key=lambda each: (-round(each.fussell_vesely or 0, 12), natural(each.name)))
    )


def _sampled(forest: Forest, compiled: Compiled, samples: int, seed: int) -> Uncertainty:
    if not (0 < samples <= MOST_SAMPLES and seed >= 0):
        raise InputError(f"Ask for 1 to {MOST_SAMPLES:,} samples, with a seed of 0 or more.")

    def drawn(variable: Variable, mean: Array) -> Array:
        # Each event has its own stream, so its draws do not depend on what else is in the tree.
        event = variable.event
        if not (event.error_factor or event.deviation):
            return mean
        normal = np.random.default_rng([seed, *event.id.encode()]).standard_normal(samples)
        sigma = np.log(event.error_factor or 1) / NormalDist().inv_cdf(0.95)
        draws = mean * np.exp(sigma * normal - sigma**2 / 2) + (event.deviation or 0) * normal
        return np.asarray(np.clip(draws, 0, 1))

    chances = Chances(forest.variables, samples, drawn=drawn)
    if filed := chances.filed(compiled.variables):
        results = compiled.probability(chances.means(compiled.variables) | filed, samples)
    else:
        results = chances.mean(compiled)
    return Uncertainty(
        samples, seed, float(results.mean()), *np.quantile(results, [0.05, 0.5, 0.95]).tolist()
    )


def branch(forest: Forest, event: Event, toggled: Collection[str], depth: int = 2) -> Branch:
    """Open to this depth, except that each toggled gate is the other way round."""
    inputs = sorted(map(forest.event, forest.inputs(event.id)), key=lambda each: natural(each.name))
    probability = forest.probability(forest.literal(event.id), event.name)
    opened = depth <= 0 if event.name in toggled else depth > 0
    folded = bool(inputs) and not opened
    kind = f"{event.k} of {len(inputs)}" if event.k else event.logic
    if (barrier := forest.barrier_of(event.id)) and not forest.tree_of(barrier):
        kind = "subsystems"
    kind = kind or ("house event" if event.state is not None else basic(event).model)
    below = () if folded else tuple(branch(forest, each, toggled, depth - 1) for each in inputs)
    return Branch(event.name, event.description, kind, probability, folded, below)


def forest_warnings(forest: Forest) -> Iterator[str]:
    graph = forest.graph
    for id, why in forest.unfit.items():
        if events_without(graph, id):
            yield f"{graph.node(id).name} {why}, so the trees count it as failed."
    yield from (f"{group.place}: {fault}" for group, fault in faulty_groups(graph))
