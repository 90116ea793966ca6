"""Decides the credit of every claim in a scenario, and with it the scenario's frequency."""

from collections.abc import Mapping, Set
from math import prod
from operator import attrgetter
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from rules.checks import floors, independence, load, trees
from rules.checks.independence import CONTROL_TYPES
from rules.lopa import Context, Layer, Lopa
from rules.rule import Reason, Rule, rule_of, staged
from rules.selection import Candidate, best_set
from rules.waivers import valid_waivers

load()
Verdict = Literal["credited", "capped", "rejected", "unverified"]
NO_CREDIT, UNVERIFIED = staged("no credit"), staged("unverified")
PFD_FLOOR, CAUSE_FLOOR = rule_of(floors.pfd_floor), rule_of(floors.cause_floor)
TREE = rule_of(trees.better_than_its_tree)
SHARED = rule_of(independence.shares_with_layer).name
CROWDED = rule_of(independence.too_many_bpcs_layers).name
_PFD = attrgetter("pfd")
_NO_WAIVERS: Mapping[str, str] = {}


class Credit(Struct, gc=False):
    """`pfd` is what counts: 1 for a rejected layer. `floor` is the best that it could ever be."""

    layer: Layer
    waivers: Mapping[str, str]
    verdict: Verdict
    pfd: float
    floor: float
    reasons: list[Reason]

    @property
    def waived(self) -> bool:
        return any(reason.waived for reason in self.reasons) if self.waivers else False

    def hear(self, reason: Reason, verdict: Verdict) -> bool:
        """Record a rule's objection, and say whether it stands."""
        waived = self.waivers.get(reason.rule.name)
        self.reasons.append(replace(reason, waived=waived) if waived else reason)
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
    cause_reason: Reason | None
    conditions: float
    protection: float
    claimed: float | None
    credited: float | None


class Judge:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.waivers = valid_waivers(context.graph, context.as_of)

    def assess(self, lopa: Lopa, failed: Set[str] = frozenset()) -> Assessed:
        """`failed` holds barriers that are out of service, whatever any waiver says."""
        context = self.context
        credits, standing, as_claimed = [], [], 1.0
        for layer in lopa.layers:
            credits.append(credit := self._alone(lopa, layer, failed))
            as_claimed *= layer.claimed
            if credit.verdict != "rejected":
                standing.append(credit)
        standing = self._together(lopa, standing)
        claimed = cause = lopa.start.frequency
        if raised := floors.cause_floor(context, lopa):
            cause = floors.cause_floor_of(context, lopa)
        assumed = lopa.conditions
        conditions = assumed if context.policy.credit_conditions else 1.0
        protection = prod(map(_PFD, credits), start=1.0)
        return Assessed(
            lopa,
            credits,
            tuple(standing),
            cause,
            Reason(CAUSE_FLOOR, raised) if raised else None,
            conditions,
            protection,
            claimed and claimed * assumed * as_claimed,
            cause and cause * conditions * protection,
        )

    def _alone(self, lopa: Lopa, layer: Layer, failed: Set[str]) -> Credit:
        context = self.context
        waivers = self.waivers.get((lopa.scenario.id, layer.claim.target), _NO_WAIVERS)
        floor, claimed = floors.floor_of(context, layer), layer.claimed
        credit = Credit(layer, waivers, "credited", claimed, min(floor, claimed), [])
        if layer.claim.target in failed:
            credit.verdict, credit.pfd = "rejected", 1.0
            return credit
        if self._apply(NO_CREDIT, lopa, credit, "rejected"):
            return credit
        if context.policy.reject_unverified:
            if self._apply(UNVERIFIED, lopa, credit, "rejected"):
                return credit
        else:
            self._apply(UNVERIFIED, lopa, credit, "unverified")
        if floor > claimed and self._apply([PFD_FLOOR], lopa, credit, "capped"):
            credit.pfd = credit.floor = floor
        modelled = layer.device.modelled
        if modelled and self._apply([TREE], lopa, credit, "capped"):
            credit.pfd = max(credit.pfd, modelled)
        if reason := independence.shares_with_cause(context, lopa, layer):
            credit.hear(reason, "rejected")
        return credit

    def _apply(self, rules: list[Rule], lopa: Lopa, credit: Credit, verdict: Verdict) -> bool:
        stands, context, layer = False, self.context, credit.layer
        for rule in rules:
            if message := rule.check(context, lopa, layer):
                stands |= credit.hear(Reason(rule, message), verdict)
        return stands

    def _together(self, lopa: Lopa, credits: list[Credit]) -> list[Credit]:
        """Those of the credits that stand side by side. The others are rejected."""
        context = self.context
        candidates = [
            Candidate(
                credit.pfd,
                frozenset() if SHARED in credit.waivers else independence.needs(lopa, credit.layer),
                credit.layer.device.type in CONTROL_TYPES and CROWDED not in credit.waivers,
            )
            for credit in credits
        ]
        chosen = best_set(candidates, independence.control_slots(context, lopa))
        if len(chosen) == len(credits) and not self.waivers:
            return credits

        def rivals(rule: str) -> list[Layer]:
            return [credits[at].layer for at in chosen if rule not in credits[at].waivers]

        for at, credit in enumerate(credits):
            shared = independence.shares_with_layer(context, lopa, credit.layer, rivals(SHARED))
            crowded = independence.too_many_bpcs_layers(
                context, lopa, credit.layer, rivals(CROWDED)
            )
            for reason in filter(None, (shared, crowded)):
                if at not in chosen or reason.rule.name in credit.waivers:
                    credit.hear(reason, "rejected")
            if at not in chosen:
                credit.verdict, credit.pfd = "rejected", 1.0
        return [credit for credit in credits if credit.verdict != "rejected"]


def in_order(assessed: Assessed) -> list[Credit]:
    """As the scenario meets them: prevention, then mitigation, each by position."""
    return sorted(
        assessed.credits, key=lambda c: (c.layer.side != "prevention", c.layer.claim.position or 0)
    )
