"""Value at risk, after Fang (2006)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import expm1
from typing import get_args

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from evaluators.impact import after_failure
from evaluators.levers import Model
from evaluators.management.common_mode import uncertainty_factors
from evaluators.money import outcomes as sources
from evaluators.money.bridge import bridge
from evaluators.money.outcomes import Outcome
from evaluators.money.poisson import Events, mean
from evaluators.money.results import (
    Contribution,
    Exceedance,
    Exposure,
    Figures,
    Level,
    Quantile,
    Shape,
    VarResult,
)
from evaluators.scope import Scope
from evaluators.trees.event_trees import Plant, tree_warnings, unmoved
from kb.errors import InputError, not_found
from kb.lookup import find
from kb.names import count, listed
from kb.schema.scenarios import BASE
from rules.calc.numbers import figure
from rules.engine.assessment import Assessment
from rules.engine.findings import as_trees, caveats, on_trust

CONFIDENCES = (0.99, 0.999, 0.9999, 0.99995, 0.99999)
MOST_LISTED = 20


class Asked(Struct, frozen=True):
    figures: Figures
    years: float
    confidences: tuple[float, ...]
    by: Level
    without: tuple[str, ...]
    unit: str | None
    shape: Shape | None


def var(scope: Scope, plant: Plant, asked: Asked) -> VarResult:
    _check(asked)
    currency = scope.policy.currency
    variants, unknown, unit = [], [], asked.unit
    for name, (found, lacking) in _variants(scope, plant, asked):
        chosen, unit = sources.in_one_unit(found, unit if found else None, currency)
        variants.append((name, chosen, len(found) - len(chosen)))
        unknown += lacking
    exposures = [_exposure("", name, some, asked, whole=True) for name, some, _ in variants]
    _, outcomes, in_other_units = variants[0]
    warnings = [*_of_removals(scope, asked), *sources.unused_shapes(scope.graph)]
    if unknown:
        names = listed(list(dict.fromkeys(unknown)))
        warnings.append(f"Left out, for lack of a frequency or a loss: {names}.")
    if in_other_units:
        warnings.append(f"Left out: {count(in_other_units, 'outcome')} in other units.")
    audits = asked.figures == "adjusted"
    warnings += [
        *tree_warnings(plant, scope.assessments[0]),
        *on_trust(scope.assessments[0]),
        *as_trees(scope.assessments[0]),
        *caveats(scope.assessments[0], other_cases=True, audits=audits),
    ]
    sentence = "No outcome has both a frequency and a loss."
    if outcomes:
        sentence = _sentence(exposures[0], asked, unit or currency, not unknown)
    return VarResult(
        asked.figures,
        unit or currency,
        tuple(dict.fromkeys(warnings)),
        asked.years,
        not unknown,
        sentence,
        tuple(exposures),
        _parts(outcomes, asked),
        bridge(
            min(scope.assessments, key=lambda e: e.case != BASE).scenarios, outcomes, asked.years
        ),
        **scope.basis,
    )


def _check(asked: Asked) -> None:
    if not (
        0 < asked.years <= 1000 and all(0.5 <= each <= 0.9999999 for each in asked.confidences)
    ):
        raise InputError(
            "The horizon is above 0 and at most 1,000 years, and a confidence from 50% to 99.99999%."
        )
    if asked.by not in get_args(Level):
        raise not_found("level", asked.by, get_args(Level))
    if asked.shape and asked.shape not in get_args(Shape):
        raise not_found("shape", asked.shape, get_args(Shape))


def _parts(outcomes: list[Outcome], asked: Asked) -> tuple[Exposure, ...]:
    if asked.by == "portfolio":
        return ()
    parts: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    for each in outcomes:
        name = {"site": each.site, "asset": each.asset, "scenario": each.name}[asked.by]
        parts[each.site, name].append(each)
    found = (_exposure(*key, some, asked) for key, some in parts.items())
    return tuple(sorted(found, key=lambda each: -each.expected_loss))


def _removed(scope: Scope, names: str) -> set[str]:
    nodes = [node for each in names.split(";") for node in find(scope.graph, each.strip())]
    return scope.facts.barriers.felled_by(node.id for node in nodes)


def _of_removals(scope: Scope, asked: Asked) -> Iterator[str]:
    """What the figures without something leave out."""
    lopas = [each.lopa for assessment in scope.assessments for each in assessment.scenarios]
    for name in asked.without:
        removed = _removed(scope, name)
        yield from unmoved(scope.graph, removed)
        if hit := {f"{e.site} {e.scenario.name}": None for e in lopas if e.threat.id in removed}:
            yield (
                f"Losing {name} sets off the cause of {listed(list(hit))}. "
                "These yearly figures leave that demand out."
            )


def _variants(
    scope: Scope, plant: Plant, asked: Asked
) -> Iterator[tuple[str, tuple[list[Outcome], list[str]]]]:
    def outcomes(
        assessment: Assessment, removed: set[str], factors: Sequence[float] = ()
    ) -> tuple[list[Outcome], list[str]]:
        scenarios = [after_failure(assessment, each, removed) for each in assessment.scenarios]
        rates = [each.credited for each in scenarios]
        if asked.figures == "adjusted":
            rates = [assessment.manager.adjust(each).frequency for each in scenarios]
        if factors:
            rates = [rate and rate * factor for rate, factor in zip(rates, factors, strict=True)]
        graph, policy = scope.graph, scope.policy
        trees = Plant(plant.levers, removed) if removed else plant
        found, unknown = sources.of_scenarios(
            scenarios, rates, removed, policy.currency, asked.shape
        )
        states, no_data = sources.of_trees(
            graph, trees, asked.figures == "adjusted", policy.currency, asked.shape
        )
        return [*found, *states], [*unknown, *no_data]

    cases = sorted(scope.assessments, key=lambda each: each.case != BASE)
    first = cases[0]
    yield from ((f"Case {each.case}", outcomes(each, set())) for each in cases)
    for name in asked.without:
        yield f"Without {name}", outcomes(first, _removed(scope, name))
    if asked.figures == "adjusted" and any(first.manager.audits.values()):
        yield (
            "With management uncertainty",
            outcomes(first, set(), uncertainty_factors(Model(first))),
        )


def _exposure(
    site: str, name: str, outcomes: list[Outcome], asked: Asked, *, whole: bool = False
) -> Exposure:
    events = Events(outcomes, asked.years)
    totals = [events.total_loss(each) for each in asked.confidences]
    quantiles = [
        Quantile(c, events.worst_loss(c), *total[:2])
        for c, total in zip(asked.confidences, totals, strict=True)
    ]
    exposure = Exposure(site, name, events.expected, tuple(quantiles))
    if not whole or not events.expected:
        return exposure
    rates: dict[float, float] = defaultdict(float)
    for held, expected in zip(events.losses, events.counts, strict=True):
        rates[float(f"{mean(held):.6g}")] += expected / asked.years
    shares = sorted(
        events.tail_shares(totals[0][0], totals[0][2]).items(), key=lambda each: -each[1]
    )
    return replace(
        exposure,
        frequencies=tuple(sorted(rates.items())) if len(rates) <= MOST_LISTED else (),
        curve=tuple(_curve(events, max(events.largest, *(each.total_loss for each in quantiles)))),
        tail=tuple(Contribution(*key, share) for key, share in shares[:MOST_LISTED]),
    )


def _curve(events: Events, top: float) -> Iterator[Exceedance]:
    means = sorted({float(f"{mean(held):.6g}") for held in events.losses} - {0.0})
    bottom = max(means[0] / 2, top / 1e8)
    losses = sorted(
        {
            *np.geomspace(bottom, top * 1.2, 60).tolist(),
            *(means if len(means) <= MOST_LISTED else ()),
        }
    )
    step, beyond = 0.0, np.zeros(0)
    for loss in reversed(losses):
        if loss < step * len(beyond) / 20 or not step:
            step, beyond = events.total(loss)
        worst = -expm1(-events.above(loss))
        # The transform's own noise is about 1e-8, and a total is never below its worst part.
        total = float(beyond[min(int(loss / step + 1e-9), len(beyond) - 1)])
        yield Exceedance(loss, worst, max(total, worst) if total > 1e-7 else worst)


def _sentence(exposure: Exposure, asked: Asked, unit: str, complete: bool) -> str:
    first = next((each for each in exposure.quantiles if each.total_loss), exposure.quantiles[-1])
    span = "a year" if asked.years == 1 else f"{asked.years:g} years"
    return (
        f"Over {span}, losses average {figure(exposure.expected_loss)} {unit}. There is at most a 1 in "
        f"{figure(1 / (1 - first.confidence))} chance that they add up to more than {figure(first.total_loss)}, "
        f"and in those worst cases they average {figure(first.expected_shortfall)}. This is on {asked.figures} figures"
        + ("." if complete else ", and leaves out what is not known, so the truth is higher.")
    )
