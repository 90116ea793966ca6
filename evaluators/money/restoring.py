"""What costs only a test, a repair or a restoration comes before any capital."""

from collections.abc import Callable, Iterator

from evaluators.lapses import Lapse, Lapses
from evaluators.money.results import Restoration
from rules.calc.numbers import above
from rules.engine.credit import Assessed


def restorations(
    lapses: Lapses, risk_of: Callable[[int, Assessed], float]
) -> Iterator[Restoration]:
    """The one that removes the most comes first. Each is weighed after those before it."""
    today, graph = lapses.today.scenarios, lapses.facts.graph

    def removed(lapse: Lapse, done: list[Lapse]) -> dict[int, float]:
        pairs = {
            at: (lapses.mended(at, done), lapses.mended(at, [*done, lapse]))
            for at in lapses.touched[lapse]
        }
        helped = {
            at: both for at, both in pairs.items() if above(both[0].protection, both[1].protection)
        }
        return {at: risk_of(at, was) - risk_of(at, now) for at, (was, now) in helped.items()}

    def others(lapse: Lapse) -> list[Lapse]:
        return [each for each in lapses.all if each is not lapse]

    done: list[Lapse] = []
    for lapse in sorted(lapses.all, key=lambda each: -sum(removed(each, []).values())):
        gains = removed(lapse, done)
        # A barrier with two lapses needs both put right, so the first is listed though it wins nothing.
        if helped := gains or removed(lapse, others(lapse)):
            names = tuple(today[at].lopa.scenario.name for at in helped)
            site, risk = graph.site_of(lapse.id), float(sum(gains.values()))
            yield Restoration(site, lapse.name, lapse.rule.name, risk, lapse.to_do, names)
        done.append(lapse)
