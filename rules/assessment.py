"""Every scenario of one case, assessed, and how each stands against its target."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import fsum

from msgspec import Struct

from kb.names import text_key
from rules.credit import Assessed, Judge
from rules.lopa import Context
from rules.management.terms import Adjusted, Manager
from rules.numbers import above


class Standing(Struct, frozen=True, gc=False):
    """The frequency that a target applies to. If it is not `complete`, the truth is higher."""

    frequency: float | None
    complete: bool
    target: float | None

    @property
    def meets(self) -> bool | None:
        if self.frequency is None or self.target is None:
            return None
        if above(self.frequency, self.target):
            return False
        return True if self.complete else None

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
    def __init__(self, context: Context, case: str) -> None:
        self.context, self.case = context, case
        self.judge = Judge(context)
        self.scenarios: list[Assessed] = [self.judge.assess(each) for each in context.lopas(case)]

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

    def summed(self, places: list[int], figures: Sequence[float | None]) -> Standing:
        targets = [target for at in places if (target := self.scenarios[at].lopa.target)]
        some = [figures[at] for at in places]
        return Standing(total(some), None not in some, min(targets, default=None))

    def standings(self, figures: Sequence[float | None]) -> list[Standing]:
        """Judge one frequency for each scenario, alone or summed as the policy says."""
        found = [
            Standing(figure, figure is not None, assessed.lopa.target)
            for assessed, figure in zip(self.scenarios, figures, strict=True)
        ]
        if self.context.policy.targets_per == "consequence":
            for places in self.consequences:
                whole = self.summed(places, figures)
                for at in places:
                    found[at] = whole
        return found

    @cached_property
    def as_credited(self) -> list[Standing]:
        return self.standings([each.credited for each in self.scenarios])

    @cached_property
    def as_claimed(self) -> list[Standing]:
        return self.standings([each.claimed for each in self.scenarios])

    @cached_property
    def without_conditions(self) -> list[Standing]:
        return self.standings([a.cause and a.cause * a.protection for a in self.scenarios])

    @cached_property
    def manager(self) -> Manager:
        return Manager(self.context)

    @cached_property
    def adjusted(self) -> list[Adjusted]:
        return [self.manager.adjust(each) for each in self.scenarios]

    @cached_property
    def as_adjusted(self) -> list[Standing]:
        return self.standings([each.frequency for each in self.adjusted])
