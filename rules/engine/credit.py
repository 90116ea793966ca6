"""Decides the credit of every claim in a scenario, and with it the scenario's frequency."""

from collections.abc import Mapping, Set
from copy import copy
from functools import cached_property
from math import prod
from operator import attrgetter
from typing import Literal, get_args

from msgspec import Struct
from msgspec.structs import replace

from rules.calc.selection import best_set
from rules.engine.rule import Objection, Stage, staged
from rules.engine.waivers import in_words, not_covered, valid_waivers
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

Verdict = Literal["credited", "capped", "rejected", "unverified"]
_PFD = attrgetter("pfd")
_NO_WAIVERS: Mapping[str, str] = {}


class Credit(Struct, gc=False):
    """`pfd` is what counts: 1 for a rejected layer. `floor` is the best that it could ever be."""

    layer: Layer
    waivers: Mapping[str, str]
    verdict: Verdict
    pfd: float
    floor: float
    objections: list[Objection]

    @property
    def waived(self) -> bool:
        return any(each.waived for each in self.objections) if self.waivers else False

    def record_objection(self, objection: Objection, verdict: Verdict) -> bool:
        """Says whether it stands, or is waived."""
        waived = self.waivers.get(objection.rule.name)
        self.objections.append(replace(objection, waived=waived) if waived else objection)
        if not waived:
            self.verdict = verdict
            if verdict == "rejected":
                self.pfd = 1.0
        return not waived


class Assessed(Struct, frozen=True, gc=False):
    """`cause` and `conditions` are as credited. A frequency is None if the cause's is unknown."""

    lopa: Lopa
    credits: list[Credit]
    standing: tuple[Credit, ...]  # those that are not rejected
    cause: float | None
    cause_objection: Objection | None
    conditions: float
    protection: float
    claimed: float | None
    credited: float | None
    failed: Set[str] = frozenset()  # what a what-if took out, and a further one must leave out


class Judge:
    def __init__(self, facts: Facts, *, waivers: bool = True) -> None:
        self.facts = facts
        self.mended: tuple[str, str] | None = None
        self.waivers = valid_waivers(facts) if waivers else {}
        self.rules = {stage: staged(stage, facts.graph) for stage in get_args(Stage)[:6]}
        self.limits = [(rule.name, rule.limit) for rule in self.rules["combination"] if rule.limit]

    @cached_property
    def thorough(self) -> "Judge":
        """One for facts from elsewhere, which may fail a rule that this site's own could not."""
        other = copy(self)
        other.rules = {stage: staged(stage, None) for stage in self.rules}
        return other

    def mending(self, barrier: str, rule: str) -> "Judge":
        """One to see what it would do if this rule had nothing against this barrier."""
        other = copy(self)
        other.mended = barrier, rule
        return other

    def assess(self, lopa: Lopa, failed: Set[str] = frozenset()) -> Assessed:
        """`failed` holds barriers that are out of service, whatever any waiver says."""
        credits, standing, as_claimed = [], [], 1.0
        for layer in lopa.layers:
            credits.append(credit := self._alone(lopa, layer, failed))
            as_claimed *= layer.claimed
            if credit.verdict != "rejected":
                standing.append(credit)
        standing = self._together(lopa, standing)
        claimed = cause = lopa.start.frequency
        objection = None
        for rule in self.rules["cause"]:
            if raised := rule.check(self.facts, lopa):
                objection, cause = Objection(rule, raised[0]), max(cause or 0, raised[1])
        assumed = lopa.conditions
        conditions = assumed if self.facts.policy.credit_conditions else 1.0
        protection = prod(map(_PFD, credits), start=1.0)
        return Assessed(
            lopa,
            credits,
            tuple(standing),
            cause,
            objection,
            conditions,
            protection,
            claimed and claimed * assumed * as_claimed,
            cause and cause * conditions * protection,
            failed,
        )

    def _waivers(self, lopa: Lopa, layer: Layer) -> dict[str, str]:
        """The names of the rules that are set aside for a claim, with the words to show."""
        found = {
            rule.name: in_words(waiver)
            for waiver, rule in self.waivers.get((lopa.scenario.id, layer.claim.target), ())
            if not not_covered(waiver, rule, self.facts, lopa, layer)
        }
        if self.mended and self.mended[0] == layer.claim.target:
            found[self.mended[1]] = "Mended"
        return found

    def _alone(self, lopa: Lopa, layer: Layer, failed: Set[str]) -> Credit:
        facts, rules = self.facts, self.rules
        waivers = self._waivers(lopa, layer) if self.waivers or self.mended else _NO_WAIVERS
        state = layer.state
        floor = state.least(facts.policy)
        if state.verified and state.verified != state.modelled:
            floor = max(floor, state.verified)
        credit = Credit(layer, waivers, "credited", layer.claimed, min(floor, layer.claimed), [])
        if layer.claim.target in failed:
            credit.verdict, credit.pfd = "rejected", 1.0
            return credit
        for rule in rules["no credit"]:
            if message := rule.check(facts, lopa, layer):
                credit.record_objection(Objection(rule, message), "rejected")
        for rule in () if credit.verdict == "rejected" else rules["unverified"]:
            if message := rule.check(facts, lopa, layer):
                verdict: Verdict = "rejected" if facts.policy.reject_unverified else "unverified"
                credit.record_objection(Objection(rule, message), verdict)
        if credit.verdict == "rejected":
            return credit
        for rule in rules["floor"]:
            raised = rule.check(facts, lopa, layer)
            if raised and credit.record_objection(Objection(rule, raised[0]), "capped"):
                credit.pfd = max(credit.pfd, raised[1])
                if raised[1] != state.modelled:  # a good audit may improve a tree's figure
                    floor = max(floor, raised[1])
                credit.floor = min(floor, credit.pfd)
        for rule in rules["independence"]:
            if found := rule.check(facts, lopa, layer):
                credit.record_objection(Objection(rule, *found), "rejected")
        return credit

    def _together(self, lopa: Lopa, credits: list[Credit]) -> list[Credit]:
        """Those of the credits that stand side by side. The others are rejected."""
        rules, room, uses = self.rules["combination"], dict[str, int](), []
        for _, limit in self.limits:
            room |= limit.room(self.facts, lopa) if limit.room else {}
        for credit in credits:
            used: list[str] = []
            for name, limit in self.limits:
                if name not in credit.waivers:
                    used += limit.uses(self.facts, lopa, credit.layer)
            uses.append(used)
        chosen = best_set(list(map(_PFD, credits)), uses, room)
        if len(chosen) == len(credits) and not self.waivers:
            return credits
        for at, credit in enumerate(credits):
            for rule in rules:
                if at not in chosen or rule.name in credit.waivers:
                    rivals = [
                        credits[n].layer for n in chosen if rule.name not in credits[n].waivers
                    ]
                    if found := rule.check(self.facts, lopa, credit.layer, rivals):
                        credit.record_objection(Objection(rule, *found), "rejected")
            if at not in chosen:
                credit.verdict, credit.pfd = "rejected", 1.0
        return [credit for credit in credits if credit.verdict != "rejected"]


def in_order(assessed: Assessed) -> list[Credit]:
    """As the scenario meets them: prevention, then mitigation, each by position."""
    return sorted(
        assessed.credits, key=lambda c: (c.layer.side != "prevention", c.layer.claim.position or 0)
    )
