"""Layers under one system move together when its true score is uncertain."""

from math import log

import numpy as np

from evaluators.levers import Model, Places
from evaluators.management.results import CommonMode
from kb.schema.management import PARAMETERS
from rules.calc.loop import Array

# A normal distribution on a grid. Floors put kinks in the integrand, which quadrature rules mind.
_STEPS = np.linspace(-7, 7, 141)
_CHANCES = np.exp(-(_STEPS**2) / 2) / np.exp(-(_STEPS**2) / 2).sum()


def _expected(model: Model, system: int, which: Places) -> tuple[Array, Array]:
    """For every scenario, how many times uncertainty raises these terms' product: if they move
    together, and if each moves alone."""
    together, apart, terms = np.ones(len(model.places)), np.ones(len(model.places)), model.terms
    rows, starts = np.unique(model.owner[which], return_index=True)
    if len(rows):
        shift = model.levers.manager.settings.deviation * _STEPS[:, None]
        logs = terms.moved(system, np.tile(shift, len(PARAMETERS)), which)
        together[rows] = _CHANCES @ np.exp(np.add.reduceat(logs, starts, axis=1))
        apart[rows] = np.multiply.reduceat(_CHANCES @ np.exp(logs), starts)
    return together, apart


def _factors(model: Model, system: int, which: Places) -> Array:
    return np.asarray(np.divide(*_expected(model, system, which)))


def uncertainty_factors(model: Model) -> list[float]:
    """For each scenario of the assessment, its expected frequency over its adjusted one."""
    found = np.ones(len(model.assessment.scenarios))
    for system, which in enumerate(model.terms.under):
        found[model.places] *= _expected(model, system, which)[0]
    return list(map(float, found))


def common_mode(model: Model) -> tuple[CommonMode, ...]:
    """Systems are taken as independent of each other, so their factors multiply."""
    layers, all_terms = np.ones(len(model.places)), np.ones(len(model.places))
    for system, which in enumerate(model.terms.under):
        layers *= _factors(model, system, which[~model.is_cause[which]])
        all_terms *= _factors(model, system, which)
    graph, found = model.assessment.facts.graph, []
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
