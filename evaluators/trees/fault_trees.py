"""A top event's probability, and on request its cut sets, importance and uncertainty."""

from collections.abc import Collection, Iterator
from itertools import islice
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
from rules.facts.failure import events_without
from rules.facts.forest import Forest

MOST_SAMPLES = 1_000_000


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
    forest: Forest, name: str | None, cut_sets: int, importance: bool, samples: int, seed: int
) -> list[Top]:
    if not name:  # a loop has no top, and must not go unseen for that
        for event in sorted(forest.graph.all(Event), key=lambda each: each.id):
            forest.literal(event.id)
    return [
        solve(forest, event, cut_sets, importance, samples, seed)
        for event in tops(forest.graph, name)
    ]


def solve(
    forest: Forest, event: Event, cut_sets: int, importance: bool, samples: int, seed: int
) -> Top:
    compiled = forest.compiled(forest.literal(event.id), event.name)
    chances = forest.chances(compiled.variables)
    probability = float(compiled.probability(chances)[0])
    top = Top(forest.graph.site_of(event.id), event.name, probability, len(compiled.variables))
    if cut_sets > 0:
        sets, plain = CutSets(compiled, event.name, forest.megabytes), floats(chances)
        listed = tuple(islice(named_sets(forest, sets, plain), cut_sets))
        top = replace(
            top,
            cut_set_count=sets.count(),
            rare_event_sum=sets.rare_event_sum(plain),
            cut_sets=listed,
        )
    if importance:
        top = replace(top, importance=_importance(forest, compiled, chances, probability))
    return replace(top, uncertainty=_sampled(forest, compiled, samples, seed)) if samples else top


def floats(chances: dict[int, Array]) -> dict[int, float]:
    return {number: float(chance[0]) for number, chance in chances.items()}


def named_sets(forest: Forest, sets: CutSets, chances: dict[int, float]) -> Iterator[CutSet]:
    for numbers, chance in sets.likeliest(chances):
        yield CutSet(
            tuple(sorted((forest.variables[n].name for n in numbers), key=natural)), chance
        )


def _importance(
    forest: Forest, compiled: Compiled, chances: dict[int, Array], top: float
) -> tuple[EventImportance, ...]:
    found = []
    for number, slope in compiled.birnbaum(chances).items():
        own = float(chances[number][0])
        failed, perfect = top + (1 - own) * slope, top - own * slope
        if perfect < 1e-6 * top:  # the difference has lost its digits
            perfect = float(compiled.probability(chances | {number: np.zeros(1)})[0])
        share, worth = (own * slope / top, failed / top) if top else (None, None)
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

    def drawn(event: Event) -> Array:
        # Each event has its own stream, so its draws do not depend on what else is in the tree.
        mean = forest.chance(event)
        if not (event.error_factor or event.deviation):
            return mean
        normal = np.random.default_rng([seed, *event.id.encode()]).standard_normal(samples)
        sigma = np.log(event.error_factor or 1) / NormalDist().inv_cdf(0.95)
        draws = mean * np.exp(sigma * normal - sigma**2 / 2) + (event.deviation or 0) * normal
        return np.asarray(np.clip(draws, 0, 1))

    results = compiled.probability(forest.chances(compiled.variables, drawn), samples)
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
    kind = kind or ("house event" if event.state is not None else forest.model(event)[0])
    below = () if folded else tuple(branch(forest, each, toggled, depth - 1) for each in inputs)
    return Branch(event.name, event.description, kind, probability, folded, below)


def counted_as_failed(forest: Forest) -> list[str]:
    return [
        f"{barrier.name} is out of service, so the trees count it as failed."
        for barrier in sorted(forest.out_of_service, key=lambda each: each.id)
        if events_without(forest.graph, barrier.id)
    ]
