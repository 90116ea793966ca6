"""Which actions must be done, and which of the rest are worth their cost.

Actions are weighed in turn, each after those already to be done, so no benefit is counted twice.
"""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import starmap

from msgspec.structs import asdict, replace

from evaluators.money.costs import annuity, benefit, life_cycle_cost, weighed
from evaluators.money.notes import (
    also_guards,
    lapses_of_its_layer,
    notes,
    rests_on_a_lapse,
    states_left_out,
)
from evaluators.money.outlook import NOTHING, Done, Outlook
from evaluators.money.results import ActionCase, CbaResult, Decision, Effect, Weighing
from evaluators.risk import Band, band
from evaluators.scope import Basis
from kb.errors import InputError
from kb.names import count, tag_key
from kb.schema.actions import Action, Requires
from rules.calc.numbers import above, figure
from rules.engine.assessment import total
from rules.engine.findings import as_trees, caveats, on_trust, on_waivers

LEVEL_1 = ("significant", "intolerable")
TO_BE_DONE = ("mandatory", "implement")
DUTIES = {
    "statutory": "a statutory duty",
    "good practice": "falling short of good practice",
    "poor engineering": "poor engineering",
}


def prerequisites(outlook: Outlook) -> list[Done]:
    """For each action, the open ones that it needs, however indirectly."""
    graph, numbers = outlook.graph, {action.id: at for at, action in enumerate(outlook.actions)}
    found = []
    for action in outlook.actions:
        needed = [action.id]
        for id in needed:  # which grows as it is walked
            for each in graph.targets(id, Requires, Action):
                if each.status != "done" and each.id not in numbers:
                    raise InputError(
                        f'{action.place}: "{action.name}" requires "{each.name}", which is dropped or has no cost.'
                    )
                if each.status != "done" and each.id not in needed:
                    needed.append(each.id)
        found.append(frozenset(numbers[id] for id in needed[1:]))
    return found


def choice_of(action: Action) -> tuple[str, str] | None:
    return (action.site_key, tag_key(action.alternatives)) if action.alternatives else None


class _Scales:
    def __init__(self, outlook: Outlook, rate: float, required: Done) -> None:
        self.outlook, self.rate, self.policy = outlook, rate, outlook.facts.policy
        self.needs = prerequisites(outlook)
        self.done, self.audited = NOTHING, any(outlook.assessment.manager.audits.values())
        self.taken: dict[tuple[str, str], int] = {}
        # Alternatives that no other may displace: duties, and what a mandatory action requires.
        duties = (n for n, each in enumerate(outlook.actions) if each.duty or each.level == 1)
        self.reserved = {*duties, *required}

    def rival(self, number: int) -> int | None:
        """The alternative that is to be done in place of this action."""
        actions = self.outlook.actions
        if not (choice := choice_of(actions[number])):
            return None
        reserved = sorted(n for n in self.reserved if choice_of(actions[n]) == choice)
        first = self.taken.get(
            choice, reserved[0] if reserved and number not in reserved else number
        )
        return None if first == number else first

    def effects(self, number: int, done: Done, *, bare: bool = False) -> list[Effect]:
        """With `bare`, every condition and modifier counts as 1."""
        outlook, assessment = self.outlook, self.outlook.assessment

        def frequency(at: int, actions: Done, *, at_worst: bool = False) -> float | None:
            assessed, found = outlook.after(at, actions)
            found = outlook.at_worst(at, actions) if at_worst else found
            return found and found / (assessed.conditions if bare else 1)

        effects = []
        for at in outlook.touches[number]:
            before = ((done & outlook.on[at]) | self.needs[number]) - {number}
            judged = [(each, before if each == at else done) for each in assessment.judged_with(at)]
            lopa, target = assessment.scenarios[at].lopa, assessment.as_credited[at].target
            figures = [frequency(*each, at_worst=True) for each in judged]
            level = self._band(figures, target)
            if outlook.figures == "credited" and level not in LEVEL_1:
                level = self._band([frequency(*each) for each in judged], target)
            in_doubt = assessment.as_credited[at].held_up or any(
                starmap(outlook.new_questions, judged)
            )
            if (None in figures or in_doubt) and level not in LEVEL_1:
                level = None  # what is unknown can only make it worse
            factor = self.policy.cost_benefit.disproportion[level or "intolerable"]
            without, with_it = frequency(at, before), frequency(at, before | {number})
            effects.append(
                Effect(
                    lopa.site,
                    lopa.scenario.name,
                    lopa.consequence.name,
                    lopa.loss,
                    without,
                    with_it,
                    target,
                    level,
                    factor,
                )
            )
        return effects

    def _band(self, figures: list[float | None], target: float | None) -> Band | None:
        known = total(figures)
        return band(self.policy, known / target if known and target else None)

    def life(self, action: Action) -> float:
        return action.life or self.policy.cost_benefit.years

    def weigh(self, number: int, effects: list[Effect]) -> Weighing:
        action = self.outlook.actions[number]
        years = self.life(action)
        cost = life_cycle_cost(action, years, self.rate)
        return weighed(self.policy, effects, annuity(years, self.rate), cost)

    def verdict(self, number: int, effects: list[Effect]) -> tuple[Decision, str]:
        actions = self.outlook.actions
        if (rival := self.rival(number)) is not None:
            return "alternative", f'"{actions[rival].name}" is to be done instead.'
        verdict = self.on_its_own(number, effects)
        for needed in sorted(self.needs[number]) if verdict[0] == "implement" else ():
            if (rival := self.rival(needed)) is not None:
                return (
                    "alternative",
                    f'It requires "{actions[needed].name}", and "{actions[rival].name}" is to be done instead.',
                )
        return verdict

    def on_its_own(self, number: int, effects: list[Effect]) -> tuple[Decision, str]:
        action, result = self.outlook.actions[number], self.weigh(number, effects).result
        helped = [e for e in effects if e.without and e.with_it and above(e.without, e.with_it)]
        if action.duty:
            return "mandatory", f"Cost-benefit may never excuse {DUTIES[action.duty]}."
        if urgent := [each for each in helped if each.band in LEVEL_1]:
            first = urgent[0]
            how = ""
            if self._band([first.without], first.target) != first.band and self.audited:
                how = ", on the worse of its credited and adjusted figures"
            return (
                "mandatory",
                f"It is needed, since the risk of {first.id} is {first.band}{how}.",
            )
        if action.level == 1:
            return "mandatory", "It is marked as level 1."
        if result is not None and result >= 0 and effects:
            return "implement", "Its benefit, times the disproportion factor, is at least its cost."
        if result is None or not effects or any(each.band is None for each in helped):
            return (
                "undecided",
                "It lacks a cost or an effect, or a scenario lacks a frequency, a loss or a target.",
            )
        if not helped and lapses_of_its_layer(self.outlook, number):
            return "undecided", "Its layer earns nothing today, which hides its benefit."
        if not helped:
            return "not justified", "It lowers no frequency."
        return "not justified", "Its cost is grossly disproportionate to its benefit."

    def merit(self, number: int) -> tuple[int, float, int]:
        """What must be done comes first, and of that what is enough by itself; then the most for the money."""
        effects = self.effects(number, self.done)
        weighing = self.weigh(number, effects)
        gain = weighing.weighted_benefit or sum(
            (e.without or 0) - (e.with_it or 0) for e in effects
        )
        short = any(
            e.with_it and e.target and band(self.policy, e.with_it / e.target) in LEVEL_1
            for e in effects
        )
        turn = 2
        if self.verdict(number, effects)[0] == "mandatory":
            turn = 1 if short else 0
        return turn, -gain / max(weighing.cost or 0, 1), number

    def cases(self) -> Iterator[tuple[int, ActionCase]]:
        queue = sorted(map(self.merit, range(len(self.outlook.actions))))
        pulled: dict[int, ActionCase] = {}  # by the first action to be done that requires it
        found: dict[int, ActionCase] = {}
        while queue:
            *_, number = heappop(queue)
            # What has been done since it was queued may have lowered its merit.
            merit = self.merit(number)
            if queue and merit[:2] > queue[0][:2]:
                heappush(queue, merit)
                continue
            case = found[number] = self.case(number)
            if case.verdict in TO_BE_DONE:
                self.done |= {number} | self.needs[number]
                pulled = dict.fromkeys(self.needs[number], case) | pulled
                for each in (number, *sorted(self.needs[number])):
                    if choice := choice_of(self.outlook.actions[each]):
                        self.taken.setdefault(choice, each)
        for number, case in found.items():
            if (by := pulled.get(number)) and case.verdict not in ("mandatory", by.verdict):
                case = replace(
                    case, verdict=by.verdict, level=by.level, reason=f'"{by.name}" requires it.'
                )
            yield number, case

    def case(self, number: int) -> ActionCase:
        outlook, action = self.outlook, self.outlook.actions[number]
        effects = self.effects(number, self.done)
        verdict, reason = self.verdict(number, effects)
        years = self.life(action)
        sharing = {other for at in outlook.touches[number] for other in outlook.on[at] & self.done}
        bare = self.verdict(number, self.effects(number, self.done, bare=True))[0]
        return ActionCase(
            **asdict(self.weigh(number, effects)),
            site=outlook.graph.site_of(action.id),
            name=action.name,
            description=action.description,
            level=1 if verdict == "mandatory" else 2,
            verdict=verdict,
            reason=reason,
            years=years,
            capital=action.capital,
            benefit_alone=benefit(self.effects(number, NOTHING), annuity(years, self.rate)),
            rests_on_modifiers=verdict == "not justified" and bare != verdict,
            after=tuple(
                outlook.actions[other].name
                for other in sorted((sharing | self.needs[number]) - {number})
            ),
            effects=tuple(effects),
            notes=notes(outlook, number, self.done),
        )


def weigh_all(outlook: Outlook, rate: float) -> dict[int, ActionCase]:
    if not 0 <= rate <= 1:
        raise InputError("A discount rate is from 0 to 1: write 3.5% as 0.035.")
    required = NOTHING
    while True:  # again, if a mandatory action requires an alternative that lost
        scales = _Scales(outlook, rate, required)
        cases = dict(scales.cases())
        mandatory = (n for n, case in cases.items() if case.verdict == "mandatory")
        lost = {
            each for n in mandatory for each in scales.needs[n] if scales.rival(each) is not None
        }
        if lost <= required:
            return cases
        required |= lost


def _clashes(outlook: Outlook, planned: Done) -> Iterator[str]:
    names = defaultdict(list)
    for action in (outlook.actions[number] for number in sorted(planned)):
        names[choice_of(action)].append(f'"{action.name}"')
    for choice, some in names.items():
        if choice and len(some) > 1:
            yield f"{' and '.join(some)} are alternatives, yet each is needed. These figures count them all."


def cba(outlook: Outlook, rate: float, basis: Basis) -> CbaResult:
    cases = weigh_all(outlook, rate)
    planned = frozenset(number for number, case in cases.items() if case.verdict in TO_BE_DONE)
    policy, scenarios = outlook.facts.policy, outlook.assessment.scenarios
    standings = outlook.assessment.standings(
        [outlook.at_worst(at, planned) for at in range(len(scenarios))]
    )
    warnings = [
        f"{each.lopa.site} {each.lopa.scenario.name} stays {level} at {figure(standing.frequency)} a year, "
        f"which no cost-benefit result can excuse."
        for each, standing in zip(scenarios, standings, strict=True)
        if (level := band(policy, standing.ratio)) in LEVEL_1
    ]
    warnings += [
        f'"{case.name}": {note}'
        for n, case in cases.items()
        for note in (*rests_on_a_lapse(outlook, n), *also_guards(outlook, n))
    ]
    warnings += _clashes(outlook, planned)
    if unknown := sum(each.credited is None for each in scenarios):
        warnings.append(
            f"With no frequency, the risk of {count(unknown, 'scenario')} may be intolerable."
        )
    return CbaResult(
        outlook.figures,
        policy.currency,
        (
            *states_left_out(outlook.graph),
            *on_waivers(outlook.assessment),
            *on_trust(outlook.assessment),
            *as_trees(outlook.assessment),
            *caveats(outlook.assessment, other_cases=True, audits=True),
            *warnings,
        ),
        rate,
        tuple(cases.values()),
        **basis,
    )
