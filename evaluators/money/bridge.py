"""From the yearly loss, which means the same everywhere, to the expected loss of a value at risk."""

from collections.abc import Sequence
from math import fsum

from evaluators.money.outcomes import Outcome
from evaluators.money.poisson import Events
from evaluators.money.results import BridgeStep
from rules.calc.numbers import TOLERANCE
from rules.engine.credit import Assessed


def bridge(
    scenarios: Sequence[Assessed], outcomes: Sequence[Outcome], years: float
) -> tuple[BridgeStep, ...]:
    """A step that adds nothing is left out."""
    credited = {(e.lopa.site, e.lopa.scenario.name): e.credited or 0 for e in scenarios}
    accidents = [each for each in outcomes if each.kind == "scenario"]
    yearly = fsum(credited[each.site, each.name] * each.loss.centre for each in accidents)
    audited = fsum(each.frequency * each.loss.centre for each in accidents)

    def expected(kind: str) -> float:
        return Events([each for each in outcomes if each.kind == kind], 1).expected

    added = {
        "Audits": audited - yearly,
        "Spread of losses": expected("scenario") - audited,
        "Damage states": expected("damage state"),
        "Trips": expected("trip"),
    }
    added["Other years"] = (years - 1) * fsum([yearly, *added.values()])
    steps = (BridgeStep(*each) for each in added.items() if abs(each[1]) > TOLERANCE * yearly)
    return BridgeStep("Yearly loss", yearly), *steps
