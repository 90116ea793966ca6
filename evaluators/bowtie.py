"""The bowtie of a top event, with the verdicts and figures to draw on it."""

from collections import defaultdict
from itertools import combinations
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from evaluators.check import Claim, claim
from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.scope import Scope
from kb.names import natural, text_key
from kb.schema.barriers import Barrier, Controls, DegradationFactor, Degrades
from rules.engine.assessment import Assessment
from rules.engine.credit import in_order
from rules.facts.sharing import cause_side, layer_side, parts_in_common

_WORSE = ("credited", "capped", "unverified", "rejected")


class Degradation(Struct, frozen=True):
    name: str
    controls: tuple[str, ...]


class LaneBarrier(Struct, frozen=True):
    claim: Claim
    degradation: tuple[Degradation, ...]


class Lane(Struct, frozen=True):
    """A threat or a consequence with its barriers in order.

    Scenarios share a lane only if their barriers have the same verdicts and figures, so a threat
    may have two. `frequency` is a threat's credited frequency.
    """

    name: str
    frequency: float | None
    barriers: tuple[LaneBarrier, ...]
    scenarios: tuple[ScenarioRisk, ...]


class LineBarrier(Struct, frozen=True):
    """`claim` is its worst on the line. It is `missing_from` some scenarios of the line, and
    `varies` if its verdict or figure is not the same in the rest."""

    claim: Claim
    degradation: tuple[Degradation, ...]
    scenarios: tuple[str, ...]
    missing_from: tuple[str, ...]
    varies: bool


class DrawnLine(Struct, frozen=True):
    """All the lanes of one threat or consequence as one, which looks no safer than any of them.
    `frequency` is a threat's highest, and None if any is unknown."""

    name: str
    frequency: float | None
    frequency_varies: bool
    barriers: tuple[LineBarrier, ...]
    scenarios: tuple[ScenarioRisk, ...]


class SharedPart(Struct, frozen=True):
    """What a barrier has in common with another of the same scenario, or else with its threat."""

    barrier: str
    other: str | None
    parts: str
    scenarios: tuple[str, ...]


class Bowtie(Struct, frozen=True):
    site: str
    asset: str
    hazard: str
    top_event: str
    case: str
    threats: tuple[Lane, ...]
    consequences: tuple[Lane, ...]
    shared: tuple[SharedPart, ...] = ()

    def lines(self, side: Literal["threat", "consequence"]) -> list[DrawnLine]:
        """Each threat, or each consequence, once."""
        alike = defaultdict(list)
        for lane in self.threats if side == "threat" else self.consequences:
            alike[text_key(lane.name)].append(lane)
        return [_as_one(lanes) for lanes in alike.values()]


def bowtie(scope: Scope, scenario: str, site: str | None = None) -> Bowtie:
    """The bowtie that a scenario runs through."""
    assessment = scope.one("A bowtie")
    lopa = assessment.scenarios[scope.find(scenario, site)[0][1]].lopa
    places = [at for at, each in enumerate(assessment.scenarios) if each.lopa.top is lopa.top]
    return Bowtie(
        lopa.site,
        lopa.asset.name,
        lopa.hazard.name,
        lopa.top.name,
        assessment.case,
        _lanes(assessment, places, "prevention"),
        _lanes(assessment, places, "mitigation"),
        _shared(assessment, places),
    )


def _shared(assessment: Assessment, places: list[int]) -> tuple[SharedPart, ...]:
    found, facts = defaultdict(list), assessment.facts
    for lopa in (assessment.scenarios[at].lopa for at in places):
        cause = cause_side(facts, lopa)
        for one, other in combinations([*map(layer_side, lopa.layers), cause], 2):
            if common := parts_in_common(facts, one, other):
                key = one.name, None if other is cause else other.name, common[0]
                found[key].append(lopa.scenario.name)
    return tuple(SharedPart(*key, tuple(ids)) for key, ids in found.items())


def _as_one(lanes: list[Lane]) -> DrawnLine:
    risks = sorted((row for lane in lanes for row in lane.scenarios), key=lambda r: natural(r.id))
    uses: dict[str, list[tuple[LaneBarrier, Lane]]] = defaultdict(list)
    for lane in sorted(lanes, key=lambda each: -len(each.barriers)):  # the fullest sets the order
        for each in lane.barriers:
            uses[each.claim.barrier].append((each, lane))
    barriers = []
    for some in uses.values():
        claims = [each.claim for each, _ in some]
        worst = max(claims, key=lambda c: (c.credited_pfd, _WORSE.index(c.verdict), c.waived))
        held = {row.id for _, lane in some for row in lane.scenarios}
        barriers.append(
            LineBarrier(
                replace(worst, waived=any(each.waived for each in claims)),
                some[0][0].degradation,
                tuple(row.id for row in risks if row.id in held),
                tuple(row.id for row in risks if row.id not in held),
                len({(c.verdict, c.claimed_pfd, c.credited_pfd, c.waived) for c in claims}) > 1,
            )
        )
    rates = {lane.frequency for lane in lanes}
    highest = None if None in rates else max(rate or 0.0 for rate in rates)
    return DrawnLine(lanes[0].name, highest, len(rates) > 1, tuple(barriers), tuple(risks))


def _lanes(assessment: Assessment, places: list[int], side: str) -> tuple[Lane, ...]:
    alike = defaultdict(list)
    for at in places:
        assessed = assessment.scenarios[at]
        credits = [credit for credit in in_order(assessed) if credit.layer.side == side]
        end, frequency = (
            (assessed.lopa.threat, assessed.cause)
            if side == "prevention"
            else (assessed.lopa.consequence, None)
        )
        drawn = tuple(
            (c.layer.name, c.verdict, c.layer.claim.pfd, c.pfd, len(c.waivers)) for c in credits
        )
        alike[end.id, end.name, frequency, drawn].append((at, credits))
    lanes = []
    for (_, name, frequency, _), members in alike.items():
        first, credits = members[0]
        barriers = tuple(
            LaneBarrier(
                claim(assessment.scenarios[first], credit),
                _degradation(assessment, credit.layer.claim.target),
            )
            for credit in credits
        )
        risks = tuple(scenario_risk(assessment, at) for at, _ in members)
        lanes.append(Lane(name, frequency, barriers, risks))
    return tuple(lanes)


def _degradation(assessment: Assessment, barrier: str) -> tuple[Degradation, ...]:
    graph = assessment.facts.graph
    return tuple(
        Degradation(factor.name, tuple(b.name for b in graph.sources(factor.id, Controls, Barrier)))
        for factor in graph.sources(barrier, Degrades, DegradationFactor)
    )
