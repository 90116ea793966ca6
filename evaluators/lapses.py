"""Credit that is lost only for want of a test, a repair or a restoration, and what winning it back does."""

from collections.abc import Collection, Iterator
from functools import cached_property

from msgspec import Struct

from evaluators.impact import after_failure
from kb.names import natural, site_key_of
from kb.schema.barriers import Barrier
from rules.calc.numbers import above
from rules.checks import bypasses, fitness
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.rule import Rule, rule_of
from rules.facts.bypasses import in_force, taken_out
from rules.facts.cases import lineage
from rules.facts.failure import fallen


class Lapse(Struct, frozen=True, eq=False):
    """Of one barrier or bypass, which has this `id`. It `takes` these things with it."""

    id: str
    name: str
    rule: Rule
    to_do: str
    takes: set[str]


class Lapses:
    def __init__(self, assessment: Assessment) -> None:
        self.today, self.facts = assessment, assessment.facts
        self.all = sorted(self._found(), key=lambda each: natural(each.id))
        self._sound: dict[int, Assessed] = {}

    def _found(self) -> Iterator[Lapse]:
        graph, states = self.facts.graph, self.facts.barriers
        for each in in_force(graph, self.facts.as_of) if states.bypassed else ():
            takes = taken_out(graph, [each]) | {
                id for id, b in states.bypassed.items() if b is each
            }
            yield Lapse(each.id, each.name, rule_of(bypasses.bypassed), "Restore", takes)
        late = {each.id for each in graph.all(Barrier) if states[each.id].overdue}
        for ids, check, to_do in (
            (states.out_of_service, fitness.declared_unfit, "Put back in service"),
            (states.failed_their_test, fitness.test_failed, "Repair and test"),
            (late, fitness.test_overdue, "Test"),
        ):
            for id in ids:
                takes = {id} if ids is late else fallen(graph, [id])
                yield Lapse(id, graph.keyed(Barrier)[id].name, rule_of(check), to_do, takes)

    @cached_property
    def restored(self) -> Assessment:
        """Every scenario, with every lapse put right."""
        return Assessment(self.facts.without("lapses"), self.today.case) if self.all else self.today

    @cached_property
    def _rules(self) -> Assessment:
        return Assessment(self.facts.without("lapses"), self.today.case, [])

    @cached_property
    def touched(self) -> dict[Lapse, list[int]]:
        """The places of the scenarios that each may bear on."""
        found: dict[Lapse, list[int]] = {each: [] for each in self.all}
        by_id: dict[str, list[Lapse]] = {}
        for lapse in self.all:
            for id in lapse.takes:
                by_id.setdefault(id, []).append(lapse)
        for at, assessed in enumerate(self.today.scenarios if self.all else ()):
            layers, site_key = assessed.lopa.layers, assessed.lopa.scenario.site_key
            some = {lapse for each in layers for lapse in by_id.get(each.claim.target, ())}
            if self.facts.votes or any(e.state.modelled or e.state.verified for e in layers):
                some.update(each for each in self.all if site_key_of(each.id) == site_key)
            for lapse in some:
                found[lapse].append(at)
        return found

    def mended(self, at: int, done: Collection[Lapse]) -> Assessed:
        """A scenario with these lapses put right, and the others as they are."""
        now, rules = self.today.scenarios[at], self._rules
        if not done:
            return now
        if at not in self._sound:
            scenario = now.lopa.scenario
            keys = lineage(self.facts.graph, scenario.site_key, self.today.case)
            self._sound[at] = rules.judge.assess(
                rules.facts.scenarios.lopa(scenario, keys) or now.lopa
            )
        others = [each for each in self.all if each not in done]
        left = set().union(*(each.takes for each in others))
        if self.facts.votes:  # lost legs add up, but a leg that is only overdue still votes
            down = (e.takes for e in others if e.rule is not rule_of(fitness.test_overdue))
            left |= fallen(self.facts.graph, set().union(*down))
        waived = {credit.layer.claim.target for credit in now.standing}
        return after_failure(rules, self._sound[at], left - waived)

    def helps(self, lapse: Lapse) -> dict[int, Assessed]:
        """The scenarios that putting this one right makes rarer, as they would then be."""
        after = {at: self.mended(at, [lapse]) for at in self.touched[lapse]}
        now = self.today.scenarios
        return {at: e for at, e in after.items() if above(now[at].protection, e.protection)}
