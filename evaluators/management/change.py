"""Other scores than today's: a change in the organisation, or the passing of time."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evaluators.levers import Levers, Model
from evaluators.management.damage_states import over_time
from evaluators.management.importance import DELIVERIES
from evaluators.management.results import (
    Crossing,
    Moment,
    ProjectionResult,
    ScoreChange,
    Shift,
    WhatIfResult,
)
from evaluators.scope import Basis
from evaluators.trees.event_trees import Plant
from kb.errors import InputError, not_found
from rules.calc.loop import Array, drift, score_weights
from rules.facts.audits import NEUTRAL, Scores

YEAR = 365.25
ASSUMPTIONS = {
    "loop": "Boxes drift as the policy's loop says, from the day of their audit. The default loop is "
    "an assumption. A delivery system that was not rated box by box stays where it is.",
    "trend": "Each score goes on along the straight line through its past audits, if they span 90 days.",
}


def changed(levers: Levers, changes: Sequence[ScoreChange]) -> Array:
    scores = levers.scores.copy()
    for change in changes:
        delivery = change.delivery and " ".join(change.delivery.lower().split())
        if delivery and delivery not in DELIVERIES:
            raise not_found("delivery system", delivery, DELIVERIES)
        if not (abs(change.by) <= 10 and (change.to is None or 0 <= change.to <= 10)):
            raise InputError(f"{change.system}: a score runs from 0 to 10.")
        columns = DELIVERIES.index(delivery) if delivery else slice(None)
        at = levers.find(change.system), columns
        scores[at] = (scores[at] if change.to is None else change.to) + change.by
    return np.clip(scores, 0, 10)


def what_if(
    model: Model, plant: Plant, changes: Sequence[ScoreChange], basis: Basis
) -> WhatIfResult:
    scores = changed(model.levers, changes)
    before, after = model.frequency, model.frequencies(scores)
    states = plant.frequencies(model.levers.audited(np.array([model.levers.scores, scores])), 2)
    missed, misses = model.misses(before), model.misses(after)
    standings = model.assessment.as_credited
    shown = np.array([standings[at].meets is not None for at in model.places], dtype=bool)

    def shifts(which: NDArray[np.bool_]) -> tuple[Shift, ...]:
        rows = np.flatnonzero(which)
        figures = zip(rows.tolist(), before[rows].tolist(), after[rows].tolist(), strict=True)
        return tuple(
            Shift(model.lopas[r].site, model.lopas[r].scenario.name, *two) for r, *two in figures
        )

    sites = [
        Shift(site, None, *(float(each[rows] @ model.weight[rows]) for each in (before, after)))
        for site, rows in model.sites.items()
    ]
    return WhatIfResult(
        model.measure,
        model.risk,
        (*model.warnings, *plant.managed.caveats()),
        model.complete,
        float(after @ model.weight),
        int(missed.sum()),
        int(misses.sum()),
        tuple(sorted(sites, key=lambda each: -each.after)),
        shifts(misses & ~missed),
        shifts(missed & ~misses & shown),
        tuple(Shift(*state, *both.tolist()) for state, both in states.items()),
        **basis,
    )


def has_trend(audits: Sequence[Scores]) -> bool:
    """Visits that lie closer than a quarter differ by their auditors, and not by time."""
    return bool(audits) and (audits[-1].day - audits[0].day).days >= 90


def slopes(audits: Sequence[Scores]) -> Array:
    """Of each score over its audits, in points a year, by least squares."""
    found = np.zeros(len(DELIVERIES))
    for at, delivery in enumerate(DELIVERIES):
        scored = [each for each in audits if delivery not in each.unscored]
        if has_trend(scored):
            years = [(each.day - scored[-1].day).days / YEAR for each in scored]
            found[at] = np.polyfit(years, [each.scores[delivery] for each in scored], 1)[0]
    return found


def future_scores(levers: Levers, method: str, years: float) -> tuple[list[date], Array]:
    """A day for each month from the as-of date on, and every system's scores on it."""
    from scipy.linalg import expm

    if method not in ("loop", "trend"):
        raise not_found("method", method, ("loop", "trend"))
    if not 0 < years <= 30:
        raise InputError("A projection runs for more than 0 and at most 30 years.")
    as_of, loop = levers.manager.facts.as_of, levers.manager.settings.loop
    days = [
        as_of + timedelta(round(month * YEAR / 12)) for month in range(int(np.ceil(years * 12)) + 1)
    ]
    scores = np.tile(levers.scores, (len(days), 1, 1))
    rates, weights = drift(loop), score_weights(loop)
    for system, id in enumerate(levers.ids):
        audits = levers.manager.audits[id]
        since = np.array([(day - audits[-1].day).days / YEAR for day in days])
        if method == "trend":
            scores[:, system] += since[:, None] * slopes(audits)
        elif audits[-1].boxes:
            moved = weights @ expm(since[:, None, None] * rates) - weights
            for delivery, states in audits[-1].boxes.items():
                at = slice(None), system, DELIVERIES.index(delivery)
                # A direct score below that of the boxes goes on counting, until they fall below it.
                slack = float(weights @ states) - audits[-1].counted[delivery]
                change = moved @ states
                scores[at] += np.minimum(change + slack, 0) if slack > 1e-9 else change
        if audits[-1].stale:
            scores[:, system] = np.minimum(scores[:, system], NEUTRAL)
    return days, np.clip(scores, 0, 10)


def projection(
    model: Model, plant: Plant, method: Literal["loop", "trend"], years: float, basis: Basis
) -> ProjectionResult:
    days, scores = future_scores(model.levers, method, years)
    crossed, earlier = model.misses(model.frequency), model.summed(model.frequency)
    moments, crossings, states = [], [], over_time(plant, scores)
    for month, (day, then) in enumerate(zip(days, scores, strict=True)):
        frequency = model.frequencies(then)
        misses, summed = model.misses(frequency), model.summed(frequency)
        for row in np.flatnonzero(misses & ~crossed).tolist():
            share = 1.0  # a sum may cross though some of its scenarios gain from a good audit
            if earlier[row] <= model.limit[row] < summed[row]:
                share = np.log(model.limit[row] / earlier[row]) / np.log(summed[row] / earlier[row])
            start, lopa = days[max(month - 1, 0)], model.lopas[row]
            crossings.append(
                Crossing(lopa.site, lopa.scenario.name, start + (day - start) * float(share))
            )
        crossed, earlier = crossed | misses, summed
        means = dict(zip(model.levers.names, then.mean(axis=1).tolist(), strict=True))
        moments.append(
            Moment(day, float(frequency @ model.weight), int(misses.sum()), means, states[month])
        )
    return ProjectionResult(
        model.measure,
        model.risk,
        (*model.warnings, *plant.managed.caveats()),
        model.complete,
        method,
        ASSUMPTIONS[method],
        tuple(moments),
        tuple(sorted(crossings, key=lambda each: each.day)),
        **basis,
    )
