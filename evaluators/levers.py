"""The portfolio as arrays, so that new scores are evaluated without running the rules again."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kb.errors import InputError, not_found
from kb.graph import named_id
from kb.names import count
from kb.schema.management import DELIVERY_SYSTEMS, PARAMETERS, ManagementSystem
from rules.calc.loop import Array
from rules.calc.numbers import TOLERANCE
from rules.engine.adjustment import Manager, Term
from rules.engine.assessment import Assessment
from rules.engine.findings import audit_warnings, caveats

Places = NDArray[np.intp]


class Levers:
    """The audited systems: their scores, one row each, and the weights that give qualities."""

    def __init__(self, manager: Manager) -> None:
        self.manager = manager
        self.ids = [id for id, audits in manager.audits.items() if audits]
        self.row = {id: at for at, id in enumerate(self.ids)}
        self.names = [manager.facts.graph.node(id).name for id in self.ids]
        rows = [list(manager.audits[id][-1].scores.values()) for id in self.ids]
        self.scores: Array = np.array(rows, dtype=float).reshape(-1, len(DELIVERY_SYSTEMS))
        self.weights: Array = np.array([manager.settings.weights[name] for name in PARAMETERS]).T

    def find(self, name: str) -> int:
        id = named_id(ManagementSystem, "", name)
        if id in self.row:
            return self.row[id]
        if id in self.manager.audits:
            raise InputError(f"{name} has no audit, so it has no scores to change.")
        raise not_found("management system", name, self.names)


class Terms:
    """Figures that audits move. Each link gives a term a share of one system's quality."""

    def __init__(self, levers: Levers, terms: Sequence[Term]) -> None:
        self.levers = levers
        kinds = {term: at for at, term in enumerate(dict.fromkeys(terms))}
        kind = np.array([kinds[term] for term in terms], dtype=np.intp)
        table = [(t.worst, t.best, t.floor, t.ceiling, t.quality, t.at(t.quality)) for t in kinds]
        worst, best, floor, ceiling, quality, now = (
            np.array(table, dtype=float).reshape(-1, 6)[kind].T
        )
        self.quality: Array = quality
        with np.errstate(divide="ignore"):
            self.start, self.floor, self.ceiling = np.log(worst), np.log(floor), np.log(ceiling)
        self.slope: Array = np.log(best / worst) / 10
        self.now: Array = np.log(now)
        parameters = [PARAMETERS.index(term.parameter) for term in kinds]
        self.parameter = np.array(parameters, dtype=np.intp)[kind]
        self.share = np.array([1 / len(term.systems) for term in kinds])[kind]
        under: list[list[int]] = [[] for _ in levers.ids]
        for at, term in enumerate(terms):
            for id in term.systems:
                if id in levers.row:
                    under[levers.row[id]].append(at)
        self.under: list[Places] = [np.array(places, dtype=np.intp) for places in under]

    def logs(self, quality: Array, which: Places | slice = slice(None)) -> Array:
        moved = self.start[which] + self.slope[which] * np.clip(quality, 0, 10)
        return np.asarray(np.clip(moved, self.floor[which], self.ceiling[which]))

    def gain(self, system: int, scores: Array) -> Array:
        """What these scores of one system (one set to a row) add to the quality of its terms."""
        which = self.under[system]
        gained = (scores - self.levers.scores[system]) @ self.levers.weights
        return np.asarray(gained[..., self.parameter[which]] * self.share[which])

    def changes(self, scores: Array) -> Array:
        """The change in the logarithm of every term, given all systems' scores."""
        quality = self.quality.copy()
        for system in np.flatnonzero((scores != self.levers.scores).any(axis=1)):
            quality[self.under[system]] += self.gain(int(system), scores[system])
        return self.logs(quality) - self.logs(self.quality)


class Model:
    """Scenarios of known frequency. `only` narrows the measure of risk to one of them."""

    def __init__(self, assessment: Assessment, only: int | None = None) -> None:
        self.assessment, self.levers = assessment, Levers(assessment.manager)
        adjusted = assessment.adjusted
        self.places = [at for at, each in enumerate(adjusted) if each.frequency is not None]
        self.complete = len(self.places) == len(adjusted) if only is None else only in self.places
        self.lopas = [assessment.scenarios[at].lopa for at in self.places]
        self.frequency: Array = np.array(
            [adjusted[at].frequency for at in self.places], dtype=float
        )
        moved = [
            (row, term)
            for row, at in enumerate(self.places)
            for term in adjusted[at].terms
            if term.quality is not None
        ]
        self.terms = Terms(self.levers, [term for _, term in moved])
        self.owner: Places = np.array([row for row, _ in moved], dtype=np.intp)
        self.is_cause = np.array([term.parameter == "fi" for _, term in moved], dtype=bool)
        self.counts = np.array([only in (None, at) for at in self.places], dtype=bool)
        losses = [lopa.loss for lopa, counts in zip(self.lopas, self.counts, strict=True) if counts]
        by_loss = None not in losses
        self.measure = f"{assessment.facts.policy.currency} a year" if by_loss else "events a year"
        self.weight: Array = np.zeros(len(self.places))
        self.weight[self.counts] = losses if by_loss else 1.0
        self.risk = float(self.frequency @ self.weight)
        self._judged()

    def _judged(self) -> None:
        """Which scenarios are summed against which target: each alone, or by consequence."""
        assessment = self.assessment
        group = list(range(len(assessment.scenarios)))
        if assessment.facts.policy.targets_per == "consequence":
            for places in assessment.consequences:
                for at in places:
                    group[at] = places[0]
        self.group: Places = np.array([group[at] for at in self.places], dtype=np.intp)
        targets = [each.target or np.inf for each in assessment.as_adjusted]
        self.limit: Array = np.array(targets, dtype=float)[self.group] * (1 + TOLERANCE)

    def summed(self, frequency: Array) -> Array:
        """For each scenario, the frequency that its target applies to."""
        return np.asarray(np.bincount(self.group, frequency)[self.group], dtype=float)

    def misses(self, frequency: Array) -> NDArray[np.bool_]:
        return np.asarray((self.summed(frequency) > self.limit) & self.counts)

    def frequencies(self, scores: Array) -> Array:
        moved = np.bincount(self.owner, self.terms.changes(scores), len(self.places))
        return np.asarray(self.frequency * np.exp(moved))

    def varied(self, system: int, scores: Array) -> tuple[Places, Array]:
        """The scenarios under one system, and what each row of scores adds to their frequencies."""
        which, terms = self.terms.under[system], self.terms
        rows, starts = np.unique(self.owner[which], return_index=True)
        if not len(rows):
            return rows, np.zeros((len(scores), 0))
        quality = terms.quality[which]
        moved = terms.logs(quality + terms.gain(system, scores), which) - terms.logs(quality, which)
        return rows, self.frequency[rows] * np.expm1(np.add.reduceat(moved, starts, axis=1))

    def added(self, system: int, scores: Array) -> Array:
        rows, added = self.varied(system, scores)
        return np.asarray(added @ self.weight[rows])

    @cached_property
    def sites(self) -> dict[str, Places]:
        rows = defaultdict(list)
        for row, lopa in enumerate(self.lopas):
            rows[lopa.site].append(row)
        return {site: np.array(some, dtype=np.intp) for site, some in rows.items()}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        unknown = len(self.assessment.scenarios) - len(self.places)
        found = [f"Left out: {count(unknown, 'scenario')} of unknown frequency."] if unknown else []
        return (*found, *audit_warnings(self.assessment), *caveats(self.assessment))
