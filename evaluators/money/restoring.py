"""What costs only a test, a repair or a restoration comes before any capital."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from evaluators.lapses import Lapse, Lapses
from evaluators.money.results import Restoration
from rules.calc.numbers import above
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed


def _leaning(lapses: Lapses, planned: Assessment) -> dict[str, list[int]]:
    """For each thing, the scenarios that the plan changes and whose layers may then need it."""
    found, twins = defaultdict(list), lapses.facts.namesakes
    for at, assessed in enumerate(planned.scenarios):
        if assessed is lapses.restored.scenarios[at]:
            continue
        layers = (credit.layer for credit in assessed.standing)
        ids = [id for layer in layers for id in (layer.claim.target, *layer.state.closure)]
        records = [twin.record.id for id in ids for twin in twins.get(id, ())]
        for id in (*ids, *records):
            found[id].append(at)
    return found


def restorations(
    lapses: Lapses, risk_of: Callable[[int, Assessed], float], planned: Assessment
) -> Iterator[Restoration]:
    """The one that removes the most comes first. Each is weighed after those before it. One that
    wins nothing today is listed if a layer of the `planned` scenarios leans on it."""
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

    idle: list[Lapse] = []  # those that are not listed, and so are not put right

    def others(lapse: Lapse) -> list[Lapse]:
        return [each for each in lapses.all if each is not lapse and each not in idle]

    leaning = _leaning(lapses, planned) if lapses.all else {}

    def planned_on(lapse: Lapse) -> list[int]:
        return sorted({at for id in lapse.takes for at in leaning.get(id, ())})

    done: list[Lapse] = []
    for lapse in sorted(lapses.all, key=lambda each: -sum(removed(each, []).values())):
        gains = removed(lapse, done)
        # A barrier with two lapses needs both put right, so the first is listed though it wins nothing.
        if helped := list(gains or removed(lapse, others(lapse))) or planned_on(lapse):
            names = tuple(today[at].lopa.scenario.name for at in helped)
            site, risk = graph.site_of(lapse.id), float(sum(gains.values()))
            yield Restoration(site, lapse.name, lapse.rule.name, risk, lapse.to_do, names)
        (done if helped else idle).append(lapse)
