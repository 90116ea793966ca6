"""What each score is worth, and the level at which it would cost a target."""

from collections.abc import Callable, Iterator

import numpy as np

from evaluators.levers import Levers, Model
from evaluators.management.results import Importance, Watch
from kb.schema.management import DELIVERY_SYSTEMS
from rules.calc.loop import Array, score_weights

# What rows of one system's scores would add to the risk.
Added = Callable[[int, Array], Array]
# Elasticity is taken downward: a layer at its floor cannot improve, but it can slip.
SLIP = 1e-7
MOST_WATCHED = 8
DELIVERIES = list(DELIVERY_SYSTEMS)
# A delivery system, a box or None, its score, and its weight in the delivery system's score.
Mark = tuple[int, str | None, float, float]


def _weighed(
    levers: Levers, added: Added, risk: float, system: int, marks: list[Mark]
) -> Iterator[Importance]:
    delivery, score, weight = (np.array([mark[at] for mark in marks]) for at in (0, 2, 3))
    sets = np.tile(levers.scores[system], (3, len(marks), 1))
    moves = weight * np.array([-SLIP * score, 10 - score, -score])
    sets[:, np.arange(len(marks)), delivery] += moves
    rows = np.clip(sets, 0, 10).reshape(-1, len(DELIVERIES))
    slipped, best, worst = added(system, rows).reshape(3, -1)
    for at, (which, box, now, _) in enumerate(marks):
        # Adding 0.0 turns -0.0 into 0.0.
        elasticity = round(-float(slipped[at]) / (SLIP * risk), 6) + 0.0 if risk else 0.0
        at_10, at_0 = risk + float(best[at]), risk + float(worst[at])
        if at_10 != at_0:
            yield Importance(
                levers.names[system], DELIVERIES[which], box, now, elasticity, at_10, at_0
            )


def _ranked(found: list[Importance]) -> tuple[Importance, ...]:
    return tuple(sorted(found, key=lambda each: (float(f"{each.risk_at_10:.9g}"), each.elasticity)))


def of_scores(levers: Levers, added: Added, risk: float) -> tuple[Importance, ...]:
    found: list[Importance] = []
    for system, scores in enumerate(levers.scores.tolist()):
        marks: list[Mark] = [(at, None, score, 1.0) for at, score in enumerate(scores)]
        found += _weighed(levers, added, risk, system, marks)
    return _ranked(found)


def of_boxes(levers: Levers, added: Added, risk: float) -> tuple[Importance, ...]:
    loop = levers.manager.settings.loop
    weights = score_weights(loop).tolist()
    found: list[Importance] = []
    for system, id in enumerate(levers.ids):
        marks: list[Mark] = [
            (DELIVERIES.index(delivery), f"{box.box} {box.name}".strip(), state, weight)
            for delivery, states in levers.manager.audits[id][-1].boxes.items()
            for box, state, weight in zip(loop.boxes, states, weights, strict=True)
        ]
        if marks:
            found += _weighed(levers, added, risk, system, marks)
    return _ranked(found)


def watch_list(model: Model, importance: tuple[Importance, ...]) -> tuple[Watch, ...]:
    """Those with the least room before a target is missed, then those to which risk is keenest."""
    room = np.where(model.counts, model.limit - model.summed(model.frequency), np.inf)
    room[room < 0] = np.inf  # it is missed already
    limits = {name: _thresholds(model, at, room) for at, name in enumerate(model.levers.names)}
    found = []
    for each in importance:
        level, row = limits[each.system][DELIVERIES.index(each.delivery)]
        where = (
            (None, None)
            if level is None
            else (model.lopas[row].site, model.lopas[row].scenario.name)
        )
        found.append(Watch(each.system, each.delivery, each.score, each.elasticity, level, *where))
    found.sort(
        key=lambda w: (99 if w.threshold is None else round(w.score - w.threshold, 2), w.elasticity)
    )
    return tuple(found[:MOST_WATCHED])


def _thresholds(model: Model, system: int, room: Array) -> list[tuple[float | None, int]]:
    """By bisection, for all eight scores at once."""
    now = model.levers.scores[system]
    each = np.eye(len(now), dtype=bool)
    rows, _ = model.varied(system, now[None])
    if not len(rows):
        return [(None, 0)] * len(now)
    order = np.argsort(model.group[rows], kind="stable")
    groups, starts = np.unique(model.group[rows][order], return_index=True)
    least = np.full(len(model.assessment.scenarios), np.inf)
    np.minimum.at(least, model.group, room)

    def strain(levels: Array) -> Array:
        added = model.varied(system, np.where(each, levels, now))[1]
        return np.asarray(np.add.reduceat(added[:, order], starts, axis=1) - least[groups])

    low, high = np.zeros(len(now)), now.copy()
    ever = strain(low).max(axis=1) > 0
    if not ever.any():
        return [(None, 0)] * len(now)
    for _ in range(16):
        middle = (low + high) / 2
        missed = strain(middle).max(axis=1) > 0
        low, high = np.where(missed, middle, low), np.where(missed, high, middle)
    first = rows[order][starts][strain(low).argmax(axis=1)]
    return [
        (round(float(high[at]), 3) if ever[at] else None, int(first[at])) for at in range(len(now))
    ]
