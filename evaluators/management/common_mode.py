"""Layers under one system move together when its true score is uncertain."""

from math import log

import numpy as np

from evaluators.management.model import Model, Places
from evaluators.management.results import CommonMode
from rules.management.loop import Array

# A normal distribution on a grid. Floors put kinks in the integrand, which quadrature rules mind.
_STEPS = np.linspace(-7, 7, 141)
_CHANCES = np.exp(-(_STEPS**2) / 2) / np.exp(-(_STEPS**2) / 2).sum()


def _factors(model: Model, which: Places) -> Array:
    """For every scenario, the expected product of these terms over the product of expectations."""
    found, terms = np.ones(len(model.places)), model.terms
    rows, starts = np.unique(model.owner[which], return_index=True)
    if len(rows):
        shift = model.levers.manager.settings.deviation * _STEPS[:, None] * terms.share[which]
        logs = terms.logs(terms.quality[which] + shift, which) - terms.now[which]
        together = np.log(_CHANCES @ np.exp(np.add.reduceat(logs, starts, axis=1)))
        apart = np.add.reduceat(np.log(_CHANCES @ np.exp(logs)), starts)
        found[rows] = np.exp(together - apart)
    return found


def common_mode(model: Model) -> tuple[CommonMode, ...]:
    """Systems are taken as independent of each other, so their factors multiply."""
    layers, all_terms = np.ones(len(model.places)), np.ones(len(model.places))
    for which in model.terms.under:
        layers *= _factors(model, which[~model.is_cause[which]])
        all_terms *= _factors(model, which)
    graph, found = model.assessment.context.graph, []
    for row in np.flatnonzero(model.counts).tolist():
        terms = model.assessment.adjusted[model.places[row]].layers
        orders: dict[str, list[float]] = {}
        for term in terms:
            for id in term.systems:
                orders.setdefault(id, []).append(-log(term.value) / len(term.systems))
        if orders:
            id = max(sorted(orders), key=lambda each: sum(orders[each]))
            share = sum(orders[id]) / sum(-log(term.value) for term in terms)
            lopa, factors = model.lopas[row], (round(float(f[row]), 6) for f in (layers, all_terms))
            name = graph.node(id).name
            found.append(
                CommonMode(lopa.site, lopa.scenario.name, name, len(orders[id]), share, *factors)
            )
    return tuple(sorted(found, key=lambda each: (-each.factor, -round(each.share, 9))))
