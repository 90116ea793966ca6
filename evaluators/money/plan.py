"""The best use of a budget, and the cheapest way to meet every target."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np
from msgspec.structs import replace

from evaluators.lapses import Lapses
from evaluators.money.cba import choice_of, prerequisites, weigh_all
from evaluators.money.choosing import Answer, Program, judged_together
from evaluators.money.notes import notes, states_left_out
from evaluators.money.outlook import NOTHING, Done, Outlook
from evaluators.money.restoring import restorations
from evaluators.money.results import Choice, Figures, Goal, PlanResult, Spend
from evaluators.scope import Basis
from kb.errors import InputError
from kb.names import count, listed
from rules.calc.numbers import TOLERANCE, above, figure
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.findings import as_trees, caveats, on_trust, on_waivers

CURVE_POINTS = 8


class _Planner:
    def __init__(self, outlook: Outlook, life_cycle: bool) -> None:
        self.outlook, policy = outlook, outlook.facts.policy
        cases = weigh_all(outlook, policy.cost_benefit.discount_rate)
        costs = [cases[n].cost if life_cycle else cases[n].capital for n in range(len(cases))]
        self.unpriced = [n for n, cost in enumerate(costs) if cost is None]
        self.costs = [cost or 0.0 for cost in costs]
        self.needs = prerequisites(outlook)
        self.mandatory = frozenset(n for n, case in cases.items() if case.verdict == "mandatory")
        scenarios = outlook.assessment.scenarios
        self.by_loss = all(each.lopa.loss is not None for each in scenarios)
        self.weights = [(each.lopa.loss or 0.0) if self.by_loss else 1.0 for each in scenarios]
        self.program = program = Program(
            len(costs), outlook.on, self.risk_of, policy.cost_benefit.solver_seconds
        )
        self.untouched = sum(
            self.risk_of(at, NOTHING) for at in range(len(scenarios)) if at not in outlook.on
        )
        choices = defaultdict(list)
        for n, action in enumerate(outlook.actions):
            choices[choice_of(action)].append(n)
            program.rows += [({n: 1.0, other: -1.0}, -1, 0) for other in self.needs[n]]
            if n in self.mandatory:
                program.rows.append((dict.fromkeys(self._as_good_as(n), 1.0), 1, 1))
            elif n in self.unpriced:
                program.rows.append(({n: 1.0}, 0, 0))
        program.rows += [
            (dict.fromkeys(some, 1.0), 0, 1) for choice, some in choices.items() if choice
        ]

    def _as_good_as(self, number: int) -> list[int]:
        """A mandatory action, and any alternative to it that lowers each of its scenarios as far."""
        actions, touched = self.outlook.actions, self.outlook.touches[number]
        action = actions[number]
        if not choice_of(action) or action.duty or action.level == 1:
            return [number]
        return [
            n
            for n, other in enumerate(actions)
            if choice_of(other) == choice_of(action)
            and not any(
                above(self.frequency(at, frozenset({n})), self.frequency(at, frozenset({number})))
                for at in touched
            )
        ]

    def frequency(self, at: int, done: Done) -> float:
        """As it is held against a target."""
        return self.outlook.judged(at, done) or 0.0

    def risk_of(self, at: int, done: Done) -> float:
        return self.weights[at] * (self.outlook.after(at, done)[1] or 0.0)

    def risk(self, done: Done) -> float:
        return self.untouched + sum(self.risk_of(at, done) for at in self.outlook.on)

    def cost(self, done: Done) -> float:
        return float(sum(self.costs[n] for n in done))

    def cuts(self, number: int, done: Done) -> float:
        return sum(
            self.risk_of(at, done - {number}) - self.risk_of(at, done)
            for at in self.outlook.touches[number]
        )

    def _solved(self, answer: Answer | None) -> Answer:
        if answer is None:
            raise InputError(
                "No plan was found: the mandatory actions exclude each other, or the solver ran out of time."
            )
        return answer

    def within(self, budget: float) -> Answer:
        if above(self.cost(self.mandatory), budget):
            self._solved(self.program.solve(self.program.risk))  # they must not exclude each other
            return Answer(self.mandatory, True, 0.0)
        answer = self._solved(
            self.program.solve(self.program.risk, [(dict(enumerate(self.costs)), -np.inf, budget)])
        )
        chosen = answer.chosen
        # Money left is not spent idly. A second pass drops what only a dropped action required.
        dearest = sorted(chosen - self.mandatory, key=lambda n: -self.costs[n])
        for n in [*dearest, *dearest]:
            if (
                n in chosen
                and self.costs[n] >= 0
                and self.cuts(n, chosen) <= 0
                and not any(n in self.needs[o] for o in chosen)
            ):
                chosen -= {n}
        return Answer(chosen, answer.proven, answer.gap + self.program.unsure)

    def for_targets(self) -> Answer:
        """As many targets as can be met, and then as cheaply as can be."""
        program, assessment, rows = self.program, self.outlook.assessment, []
        for places in judged_together(assessment):
            touched = [at for at in places if at in self.outlook.on]
            target = assessment.as_credited[places[0]].target
            if touched and target:
                room = target * (1 + TOLERANCE) - sum(
                    self.frequency(at, NOTHING) for at in places if at not in touched
                )
                row = program.at_most({at: partial(self.frequency, at) for at in touched}, room)
                # An added column excuses the target, at a price above that of all the actions.
                rows.append((row | {program.column(): -2.0 * len(touched)}, -np.inf, 1.0))
        objective = np.zeros(program.width)
        objective[: program.size] = self.costs
        objective[program.first_added :] = np.abs(self.costs).sum() + 1
        answer = self._solved(program.solve(objective, rows))
        gap = max(answer.gap, self.cost(answer.chosen) if program.unsure else 0.0)
        return Answer(answer.chosen, answer.proven, gap)

    def curve(self) -> Iterator[Spend]:
        least, most = self.cost(self.mandatory), sum(cost for cost in self.costs if cost > 0)
        yield Spend(0.0, self.risk(NOTHING))
        # The points are closer together where it falls fastest.
        for share in np.linspace(0, 1, CURVE_POINTS + 1) ** 2:
            chosen = self.within(least + share * max(most - least, 0)).chosen
            yield Spend(self.cost(chosen), self.risk(chosen))


def plan(
    today: Assessment,
    figures: Figures,
    budget: float | None,
    life_cycle: bool,
    curve: bool,
    basis: Basis,
) -> PlanResult:
    lapses = Lapses(today)
    outlook = Outlook(lapses.restored, figures)
    result, weights, then = _capital(outlook, budget, life_cycle, curve, basis)
    waived = on_waivers(then) or on_waivers(today)
    result = replace(result, warnings=(*waived, *result.warnings, *on_trust(today)))

    def risk_of(at: int, assessed: Assessed) -> float:
        adjusted = figures == "adjusted" and today.manager.adjust(assessed).frequency
        return weights[at] * (adjusted or assessed.credited or 0.0)

    if not (first := tuple(restorations(lapses, risk_of, then))):
        return replace(result, risk_restored=result.risk_before)
    note = (
        "The actions are weighed against the risk that is left once lost credit is restored: "
        f"{listed([f'{each.site} {each.barrier}' for each in first])}. Until then the risk is higher."
    )
    return replace(
        result,
        warnings=(note, *result.warnings),
        risk_before=sum(risk_of(at, each) for at, each in enumerate(today.scenarios)),
        risk_restored=result.risk_before,
        restore_first=first,
    )


def _capital(
    outlook: Outlook, budget: float | None, life_cycle: bool, curve: bool, basis: Basis
) -> tuple[PlanResult, list[float], Assessment]:
    """With what an event of each scenario weighs, and the scenarios once it is carried out."""
    if budget is not None and not 0 <= budget < 1e18:
        raise InputError("A budget is 0 or more.")
    planner, assessment = _Planner(outlook, life_cycle), outlook.assessment
    spends = tuple(dict.fromkeys(planner.curve())) if curve else ()
    goal: Goal = "targets" if budget is None else "budget"
    answer = planner.for_targets() if budget is None else planner.within(budget)
    chosen, least = answer.chosen, planner.cost(planner.mandatory)
    frequencies = [outlook.judged(at, chosen) for at in range(len(assessment.scenarios))]
    warnings = [
        f'"{outlook.actions[n].name}" has no cost, so it is {"counted as free" if n in chosen else "left out"}.'
        for n in planner.unpriced
    ]
    if budget is not None and above(least, budget):
        warnings.insert(
            0,
            f"The mandatory actions alone cost {figure(least)}, which is {figure(least - budget)} over the budget.",
        )
    warnings += [
        f'"{outlook.actions[n].name}": {note}'
        for n in sorted(chosen)
        for note in notes(outlook, n, chosen)
    ]
    if idle := [
        a.name for a, touched in zip(outlook.actions, outlook.touches, strict=True) if not touched
    ]:
        warnings.append(f"Changing no scenario in these figures: {listed(idle)}.")
    if unknown := frequencies.count(None):
        warnings.append(f"Left out: {count(unknown, 'scenario')} of unknown frequency.")
    actions = [
        Choice(
            outlook.graph.site_of(action.id),
            action.name,
            planner.costs[n],
            n in planner.mandatory,
            planner.cuts(n, chosen),
        )
        for n, action in enumerate(outlook.actions)
        if n in chosen
    ]
    then = assessment.what_if([outlook.after(at, chosen)[0] for at in range(len(frequencies))])
    missing = list(zip(assessment.scenarios, then.standings(frequencies), strict=True))
    if names := [
        f"{e.lopa.site} {e.lopa.scenario.name}"
        for e, s in missing
        if s.meets is None and s.frequency
    ]:
        warnings = [*warnings, f"Even with this plan, not shown to meet a target: {listed(names)}."]
    result = PlanResult(
        outlook.figures,
        f"{outlook.facts.policy.currency} a year" if planner.by_loss else "events a year",
        (
            *warnings,
            *states_left_out(outlook.graph),
            *as_trees(outlook.assessment),
            *caveats(outlook.assessment, other_cases=True, audits=True),
        ),
        goal,
        budget,
        planner.cost(chosen),
        least,
        planner.risk(NOTHING),
        planner.risk(chosen),
        answer.proven,
        answer.gap,
        tuple(sorted(actions, key=lambda each: (not each.mandatory, -each.cuts))),
        tuple(
            f"{each.lopa.site} {each.lopa.scenario.name}"
            for each, standing in missing
            if standing.meets is False
        ),
        spends,
        not unknown,
        **basis,
    )
    return result, planner.weights, then
