"""Every scenario of one case, assessed, and how each stands against its target."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import fsum, inf, prod

from msgspec import Struct

from kb.names import text_key
from rules.calc.numbers import above
from rules.engine.adjustment import Adjusted, Manager
from rules.engine.credit import Assessed, Judge
from rules.engine.questions import Question, answered
from rules.engine.rule import Rule, staged
from rules.facts.scenarios import Lopa
from rules.facts.site import Facts
from rules.facts.suspicions import Suspicion, suspicions

Figures = Sequence[float | None]  # one frequency for each scenario


class Asked(Struct, frozen=True, gc=False):
    """A question, with the place of its scenario and the rule that asks it."""

    at: int
    rule: Rule
    question: Question


class Standing(Struct, frozen=True, gc=False):
    """The frequency that a target applies to. If it is not `complete`, the truth is higher.

    It is `held_up` if it does not meet the target under the cautious answers to its questions.
    """

    frequency: float | None
    complete: bool
    target: float | None
    held_up: bool = False

    @property
    def meets(self) -> bool | None:
        if self.frequency is None or self.target is None:
            return None
        if above(self.frequency, self.target):
            return False
        return True if self.complete and not self.held_up else None

    @property
    def ratio(self) -> float | None:
        """Frequency over target: above 1, the risk reduction that is still needed."""
        if self.frequency is None or self.target is None or self.meets is None:
            return None
        return self.frequency / self.target


def total(figures: Sequence[float | None]) -> float | None:
    """The sum of those that are known; None if none is."""
    known = [each for each in figures if each is not None]
    return fsum(known) if known else None


class Assessment:
    """`scenarios` may come from earlier assessments of the graph's sites, one by one."""

    def __init__(self, facts: Facts, case: str, scenarios: list[Assessed] | None = None) -> None:
        self.facts, self.case = facts, case
        if scenarios is None:
            scenarios = list(map(self.judge.assess, facts.scenarios.lopas(case)))
        self.scenarios = scenarios

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.facts)

    @cached_property
    def consequences(self) -> list[list[int]]:
        """The places of the scenarios that end in each consequence, whatever they say of it."""
        places = defaultdict(list)
        for at, assessed in enumerate(self.scenarios):
            places[assessed.lopa.top.id, text_key(assessed.lopa.consequence.name)].append(at)
        return list(places.values())

    @cached_property
    def siblings(self) -> dict[int, list[int]]:
        return {at: places for places in self.consequences for at in places}

    @cached_property
    def own_targets(self) -> dict[tuple[str, str], float]:
        """For each site and severity, the strictest target that a scenario gives itself."""
        found: dict[tuple[str, str], float] = {}
        for lopa in (each.lopa for each in self.scenarios):
            if lopa.severity and (own := lopa.scenario.target_frequency):
                key = lopa.scenario.site_key, lopa.severity.code
                found[key] = min(own, found.get(key, own))
        return found

    @cached_property
    def suspicions(self) -> list[list[Suspicion]]:
        layers = ([credit.layer for credit in each.standing] for each in self.scenarios)
        return [
            suspicions(self.facts, each.lopa, some)
            for each, some in zip(self.scenarios, layers, strict=True)
        ]

    @cached_property
    def questions(self) -> dict[int, list[Asked]]:
        """Those that nobody has answered, for each scenario that has any."""
        graph, found = self.facts.graph, {}
        for at, assessed in enumerate(self.scenarios):
            asked = [
                Asked(at, rule, question)
                for rule in self._asking
                for question in rule.check(self, at)
                if not answered(graph, assessed.lopa.scenario.site_key, question)
            ]
            if asked:
                found[at] = asked
        return found

    @cached_property
    def _asking(self) -> list[Rule]:
        return staged("question", self.facts.graph)

    def what_if(self, scenarios: list[Assessed]) -> "Assessment":
        """The questions are asked afresh, since a layer may have won its credit back."""
        other = Assessment(self.facts, self.case, scenarios)
        for name in ("judge", "_strict", "manager", "own_targets", "_asking"):
            vars(other)[name] = getattr(self, name)
        return other

    def supposing(self, at: int, lopa: Lopa) -> tuple[Assessed, float]:
        """A scenario with facts that may hold for it, and how many times they raise its frequency."""
        now = self.scenarios[at]
        then = self.judge.thorough.assess(lopa, now.failed)
        cause = then.cause / now.cause if then.cause and now.cause else 1.0
        return then, cause * then.conditions * then.protection / (now.conditions * now.protection)

    def around(self, at: int, after: Mapping[int, Assessed]) -> tuple["Assessment", int]:
        """A what-if of one scenario and its siblings alone, with its place among them."""
        places = self.siblings[at]
        return self.what_if([after.get(n, self.scenarios[n]) for n in places]), places.index(at)

    def doubt(self, at: int, instead: Assessed | None = None) -> float:
        """How many times the cautious answers raise the frequency of a scenario, or of a what-if."""
        if instead and instead is not self.scenarios[at]:
            had = {credit.layer.claim.target for credit in self.scenarios[at].standing}
            regained = any(c.layer.claim.target not in had for c in instead.standing)
            fewer_legs = self.facts.votes and instead.lopa is not self.scenarios[at].lopa
            if at in self.questions or regained or fewer_legs:
                other, place = self.around(at, {at: instead})
                return other.doubt(place)
        return self._cautious_factor(at, [each.question for each in self.questions.get(at, ())])

    def unbounded(self, at: int) -> bool:
        """Whether it has a question that may raise it by any amount, which `doubt` cannot count."""
        return any(each.question.unbounded for each in self.questions.get(at, ()))

    def cautious_target(self, at: int) -> float | None:
        asked = (each.question.target for each in self._asked(self.judged_with(at)))
        target = self.as_credited[at].target
        return target and min([target, *filter(None, asked)])

    def _cautious_factor(self, at: int, questions: list[Question]) -> float:
        """How many times the cautious answers raise a scenario's frequency."""
        assessed = self.scenarios[at]
        factor = prod(each.factor for each in questions)
        lost = frozenset().union(*(each.layers for each in questions))
        if any(credit.layer.claim.target in lost for credit in assessed.standing):
            without = self.judge.assess(assessed.lopa, assessed.failed | lost)
            factor *= without.protection / assessed.protection
        return factor

    def _survives(self, places: list[int], figures: Figures, asked: list[Asked]) -> bool:
        """Whether these scenarios, summed, meet their target under the cautious answers."""
        questions = [each.question for each in asked]
        if any(each.unbounded for each in questions):
            return False
        frequency = fsum(
            (figures[at] or 0)
            * self._cautious_factor(at, [a.question for a in asked if a.at == at])
            for at in places
        )
        targets = [self.scenarios[at].lopa.target for at in places]
        targets += [each.target for each in questions]
        return not above(frequency, min(filter(None, targets), default=inf))

    def _asked(self, places: list[int]) -> list[Asked]:
        return [each for at in places for each in self.questions.get(at, ())]

    def judged_with(self, at: int) -> list[int]:
        """The scenarios whose sum is held against this one's target."""
        return self.siblings[at] if self.facts.policy.targets_per == "consequence" else [at]

    def open_questions(self, at: int) -> list[Asked]:
        """What keeps a scenario that does not miss its target from meeting it."""
        standing, figures = self.as_credited[at], self.credited
        if not self.questions or standing.meets is not None:
            return []
        asked = self._asked(places := self.judged_with(at))
        if standing.frequency is None:
            return [each for each in asked if each.question.unbounded or standing.target]
        if standing.target is None:
            return asked
        alone = [each for each in asked if not self._survives(places, figures, [each])]
        rest = [each for each in asked if each not in alone]
        return alone if self._survives(places, figures, rest) else asked

    def summed(self, places: list[int], figures: Figures) -> Standing:
        targets = [target for at in places if (target := self.scenarios[at].lopa.target)]
        some, asked = [figures[at] for at in places], self._asked(places)
        held_up = bool(asked) and not self._survives(places, figures, asked)
        return Standing(total(some), None not in some, min(targets, default=None), held_up)

    def standings(self, figures: Figures) -> list[Standing]:
        """Judge one frequency for each scenario, alone or summed as the policy says."""
        found = [
            Standing(figure, figure is not None, assessed.lopa.target)
            for assessed, figure in zip(self.scenarios, figures, strict=True)
        ]
        by_sum = self.facts.policy.targets_per == "consequence"
        for places in self.consequences if by_sum else ([at] for at in self.questions):
            whole = self.summed(places, figures)
            for at in places:
                found[at] = whole
        return found

    @cached_property
    def credited(self) -> Figures:
        return [each.credited for each in self.scenarios]

    @cached_property
    def as_credited(self) -> list[Standing]:
        return self.standings(self.credited)

    @cached_property
    def by_waiver(self) -> set[int]:
        """The scenarios that meet their target only because a rule is waived."""
        if not self.judge.waivers or not any(c.waived for e in self.scenarios for c in e.credits):
            return set()
        bare = self.standings([self.unwaived(each).credited for each in self.scenarios])
        return {at for at, each in enumerate(bare) if self.as_credited[at].meets and not each.meets}

    @cached_property
    def _strict(self) -> Judge:
        return Judge(self.facts, waivers=False)

    def unwaived(self, assessed: Assessed) -> Assessed:
        waived = any(credit.waived for credit in assessed.credits)
        return self._strict.assess(assessed.lopa, assessed.failed) if waived else assessed

    @cached_property
    def as_claimed(self) -> list[Standing]:
        return self.standings([each.claimed for each in self.scenarios])

    @cached_property
    def without_conditions(self) -> list[Standing]:
        return self.standings([a.cause and a.cause * a.protection for a in self.scenarios])

    @cached_property
    def manager(self) -> Manager:
        return Manager(self.facts)

    @cached_property
    def adjusted(self) -> list[Adjusted]:
        return [self.manager.adjust(each) for each in self.scenarios]

    def at_worst(self, assessed: Assessed, manager: Manager | None = None) -> float | None:
        """Its credited frequency, or its adjusted one where that is worse. What must be done is
        decided on this: a good audit excuses nothing."""
        if assessed.credited is None or not any(self.manager.audits.values()):
            return assessed.credited
        return max(assessed.credited, (manager or self.manager).adjust(assessed).frequency or 0.0)

    @cached_property
    def as_adjusted(self) -> list[Standing]:
        return self.standings([each.frequency for each in self.adjusted])
