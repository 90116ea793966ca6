"""Which interlocks are worth their spurious trips. One that a target needs is never dropped."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial

import numpy as np

from evaluators.impact import after_failure
from evaluators.money.choosing import Program, judged_together
from evaluators.money.notes import people_left_out
from evaluators.money.outcomes import cause_of, trips, trips_unpriced
from evaluators.money.outlook import NOTHING, Done
from evaluators.money.results import Figures, Interlock, InterlockResult
from evaluators.scope import Basis
from kb.errors import InputError
from kb.names import listed
from kb.schema.barriers import Barrier
from kb.schema.trees import EventTree
from rules.calc.numbers import TOLERANCE, above
from rules.engine.assessment import Assessment
from rules.engine.findings import as_trees, caveats
from rules.facts.closure import closure
from rules.facts.failure import events_of
from rules.facts.site import Facts


def _unknown(assessment: Assessment, places: Iterable[int]) -> Iterator[str]:
    names = [
        f"{each.lopa.site} {each.lopa.scenario.name}"
        for each in (assessment.scenarios[at] for at in places)
        if each.credited is None or each.lopa.loss is None
    ]
    if names:
        yield (
            f"Left out, for lack of a frequency or a loss: {listed(names)}. The true loss is higher, "
            "and their interlocks are worth more than is shown."
        )


def _unpriced(barriers: Iterable[Barrier]) -> Iterator[str]:
    if names := sorted(f"{each.site} {each.name}" for each in barriers if trips_unpriced(each)):
        yield f"With spurious trips but no Trip cost, and so not weighed: {listed(names)}."


def _guarding(barriers: Iterable[Barrier]) -> Iterator[str]:
    if names := [f"{each.site} {each.name}" for each in barriers]:
        yield (
            f"Kept, since event trees may rest on them: {listed(names)}. Their worth leaves out the "
            "damage states: see the value at risk without it (`var --without`)."
        )


def _leans_on(facts: Facts, layer: str) -> set[str]:
    """A layer, with the legs of its votes and the events of its tree."""
    legs = closure(facts.graph, layer, every_leg=True) if facts.votes else {}
    return {layer, *legs, *(facts.trees.tree_events(layer) if facts.trees.exist else ())}


def interlocks(assessment: Assessment, figures: Figures, basis: Basis) -> InterlockResult:
    scenarios, graph = assessment.scenarios, assessment.facts.graph
    claimed = {
        layer.claim.target: layer.state.barrier for each in scenarios for layer in each.lopa.layers
    }
    barriers = [
        each for _, each in sorted(claimed.items()) if each.spurious_trips and each.trip_cost
    ]
    facts = assessment.facts
    lost = [facts.barriers.falling([each.id], ()) for each in barriers]
    numbers = defaultdict(list)  # of the interlocks that a barrier cannot do without
    for n, fall in enumerate(lost):
        for id in fall | events_of(graph, fall):
            numbers[id].append(n)
    with_trees = {tree.site_key for tree in graph.all(EventTree)}
    guarding = {
        n
        for n, each in enumerate(barriers)
        if each.site_key in with_trees and events_of(graph, lost[n])
    }
    spurious = [(each.spurious_trips or 0) * (each.trip_cost or 0) for each in barriers]
    on: dict[int, Done] = {}
    for at, each in enumerate(scenarios):
        ids = (id for layer in each.lopa.layers for id in _leans_on(facts, layer.claim.target))
        if some := frozenset(n for id in ids for n in numbers.get(id, ())):
            on[at] = some
    demands = Counter(
        (cause_of(each), layer.claim.target) for each in scenarios for layer in each.lopa.layers
    )

    @cache
    def without(at: int, dropped: Done) -> tuple[float, float]:
        """A scenario's frequency as it is held against its target, and its yearly loss with its real trips."""
        failed = facts.barriers.falling(barriers[n].id for n in dropped)
        assessed = after_failure(assessment, scenarios[at], failed)
        frequency = (
            assessment.manager.adjust(assessed).frequency
            if figures == "adjusted"
            else assessed.credited
        ) or 0.0
        tripping = sum(
            rate * cost / demands[cause_of(assessed), id] for id, _, rate, cost in trips(assessed)
        )
        # No good audit, waiver or open question frees an interlock.
        bare = assessment.unwaived(assessed)
        judged = assessment.at_worst(bare) or 0.0
        return judged * assessment.doubt(at, bare), frequency * (assessed.lopa.loss or 0) + tripping

    def frequency(at: int, dropped: Done) -> float:
        return without(at, dropped & on.get(at, NOTHING))[0]

    def loss(dropped: Done) -> float:
        kept = sum(cost for n, cost in enumerate(spurious) if n not in dropped)
        return kept + sum(without(at, dropped & on[at])[1] for at in on)

    program = Program(
        len(barriers),
        on,
        lambda at, dropped: without(at, dropped)[1],
        assessment.facts.policy.cost_benefit.solver_seconds,
    )
    standings = assessment.standings(list(map(assessment.at_worst, scenarios)))
    limits: list[tuple[list[int], float]] = []
    needed = set(guarding)
    for places in judged_together(assessment):
        touched, standing = [at for at in places if at in on], standings[places[0]]
        target = assessment.cautious_target(places[0]) if touched and standing.meets else None
        if (
            target
            and not above(sum(frequency(at, NOTHING) for at in places), target)
            and all(scenarios[at].lopa.loss is not None for at in touched)
        ):
            limits.append((places, target))
            room = target * (1 + TOLERANCE) - sum(
                frequency(at, NOTHING) for at in places if at not in on
            )
            program.rows.append(
                (program.at_most({at: partial(frequency, at) for at in touched}, room), -np.inf, 1)
            )
        else:  # missed already, or not known to be met
            needed.update(*(on[at] for at in touched))
    if program.unsure:
        needed.update(*(some for at, some in on.items() if some not in program.combinations[at]))
    program.rows += [({n: 1.0}, 0, 0) for n in needed]
    objective = program.risk.copy()
    objective[: len(barriers)] = np.negative(spurious)
    answer = program.solve(objective)
    if answer is None:
        raise InputError("The solver ran out of time. Try one site at a time.")
    dropped = answer.chosen

    def row(n: int) -> Interlock:
        worse = sum(
            without(at, (dropped | {n}) & some)[1] - without(at, (dropped - {n}) & some)[1]
            for at, some in on.items()
            if n in some
        )
        breaks = any(
            above(sum(frequency(at, dropped | {n}) for at in places), target)
            for places, target in limits
            if any(n in on.get(at, ()) for at in places)
        )
        return Interlock(
            graph.site_of(barriers[n].id),
            barriers[n].name,
            n not in dropped,
            n in needed or breaks,
            spurious[n],
            worse - spurious[n],
        )

    found = tuple(sorted(map(row, range(len(barriers))), key=lambda each: each.worth))
    currency = assessment.facts.policy.currency
    return InterlockResult(
        figures,
        f"{currency} a year",
        (
            *_unknown(assessment, on),
            *_unpriced(claimed.values()),
            *_guarding(barriers[n] for n in sorted(guarding)),
            *people_left_out(graph),
            *as_trees(assessment),
            *caveats(assessment, other_cases=True, audits=figures == "adjusted"),
        ),
        loss(NOTHING),
        loss(dropped),
        answer.proven,
        found,
        **basis,
    )
