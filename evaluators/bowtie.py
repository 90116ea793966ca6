"""The bowtie of a top event, with the verdicts and figures to draw on it."""

from collections import defaultdict

from msgspec import Struct

from evaluators.check import Claim, claim
from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.scope import Scope
from kb.schema.barriers import Barrier, Controls, DegradationFactor, Degrades
from rules.engine.assessment import Assessment
from rules.engine.credit import in_order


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


class Bowtie(Struct, frozen=True):
    site: str
    asset: str
    hazard: str
    top_event: str
    case: str
    threats: tuple[Lane, ...]
    consequences: tuple[Lane, ...]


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
    )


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
