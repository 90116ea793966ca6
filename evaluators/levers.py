"""The portfolio as arrays, so that new scores are evaluated without running the rules again."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kb.errors import InputError, not_found
from kb.graph import named_id
from kb.names import count
from kb.schema.management import DELIVERY_SYSTEMS, PARAMETERS, ManagementSystem
from rules.calc.loop import Array
from rules.calc.numbers import TOLERANCE
from rules.engine.adjustment import Manager
from rules.engine.assessment import Assessment
from rules.engine.findings import audit_warnings, caveats, on_trust
from rules.engine.managed import along
from rules.engine.terms import Quality, Term
from rules.facts.audits import NEUTRAL

Places = NDArray[np.intp]


class Levers:
    """The audited systems: their scores, one row each, and the weights that give qualities."""

    def __init__(self, manager: Manager) -> None:
        self.manager = manager
        self.ids = [id for id, audits in manager.audits.items() if audits]
        self.row = {id: at for at, id in enumerate(self.ids)}
        self.names = [manager.facts.graph.node(id).name for id in self.ids]
        rows = [list(manager.audits[id][-1].counted.values()) for id in self.ids]
        self.scores: Array = np.array(rows, dtype=float).reshape(-1, len(DELIVERY_SYSTEMS))
        self.weights: Array = np.array([manager.settings.weights[name] for name in PARAMETERS]).T

    def audited(self, scores: Array) -> Quality:
        """`scores` is sets x systems x delivery systems."""
        return self.of_qualities(scores @ self.weights)

    def of_qualities(self, qualities: Array) -> Quality:
        """`qualities` is sets x systems x parameters."""

        def quality(term: Term) -> Array | None:
            if term.quality is None:
                return None
            at, rows = PARAMETERS.index(term.parameter), self.row
            each = [qualities[:, rows[id], at] if id in rows else NEUTRAL for id in term.systems]
            return np.asarray(sum(each) / len(each))

        return quality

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
        table = [(t.value, t.best, t.worst, t.floor, t.ceiling, t.quality) for t in kinds]
        self.lines: Array = np.array(table, dtype=float).reshape(-1, 6)[kind].T
        self.quality: Array = self.lines[5]
        self.trees = {at: term.through for at, term in enumerate(terms) if term.through}
        parameters = [PARAMETERS.index(term.parameter) for term in kinds]
        self.parameter = np.array(parameters, dtype=np.intp)[kind]
        self.share = np.array([1 / len(term.systems) for term in kinds])[kind]
        under: list[list[int]] = [[] for _ in levers.ids]
        for at, term in enumerate(terms):
            for id in term.systems:
                if id in levers.row:
                    under[levers.row[id]].append(at)
        self.under: list[Places] = [np.array(places, dtype=np.intp) for places in under]
        self.now = self._all(levers.scores)

    def _logs(self, quality: Array, which: Places, every: Callable[[], Array]) -> Array:
        """Sets by terms. A term that moves through a tree needs `every` system's qualities."""
        value, best, worst, floor, ceiling, _ = self.lines[:, which]
        found = np.clip(along(value, best, worst, quality), floor, ceiling)
        if (
            trees := [
                (n, self.trees[at]) for n, at in enumerate(which.tolist()) if at in self.trees
            ]
            if self.trees
            else []
        ):
            qualities = self.levers.of_qualities(every())
            figures = {each: each(qualities, len(found)) for each in {each for _, each in trees}}
            for column, through in trees:
                found[:, column] = figures[through]
        return np.asarray(np.log(found))

    def _all(self, scores: Array) -> Array:
        levers, quality = self.levers, self.quality.copy()
        for system in np.flatnonzero((scores != levers.scores).any(axis=1)):
            which, gain = self.under[system], (scores - levers.scores)[system] @ levers.weights
            quality[which] += gain[self.parameter[which]] * self.share[which]
        every = np.arange(len(quality))
        return np.asarray(
            self._logs(quality[None], every, lambda: scores[None] @ levers.weights)[0]
        )

    def changes(self, scores: Array) -> Array:
        """The change in the logarithm of every term, given all systems' scores."""
        return np.asarray(self._all(scores) - self.now)

    def moved(self, system: int, gains: Array, which: Places) -> Array:
        """The same of some terms, for each row of gains in one system's quality of each parameter."""

        def every() -> Array:
            found = np.tile(self.levers.scores @ self.levers.weights, (len(gains), 1, 1))
            found[:, system] += gains
            return found

        gains = np.vstack([gains, np.zeros(len(PARAMETERS))])  # today's, rounded as the others are
        quality = self.quality[which] + gains[:, self.parameter[which]] * self.share[which]
        logs = self._logs(quality, which, every)
        return np.asarray(logs[:-1] - logs[-1])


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
        self.credited: Array = np.array(
            [assessment.credited[at] for at in self.places], dtype=float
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
        """A good audit meets no target."""
        worse = np.maximum(frequency, self.credited)
        return np.asarray((self.summed(worse) > self.limit) & self.counts)

    def frequencies(self, scores: Array) -> Array:
        moved = np.bincount(self.owner, self.terms.changes(scores), len(self.places))
        return np.asarray(self.frequency * np.exp(moved))

    def varied(self, system: int, scores: Array) -> tuple[Places, Array]:
        """The scenarios under one system, and what each row of scores adds to their frequencies."""
        which, terms = self.terms.under[system], self.terms
        rows, starts = np.unique(self.owner[which], return_index=True)
        if not len(rows):
            return rows, np.zeros((len(scores), 0))
        gains = (scores - self.levers.scores[system]) @ self.levers.weights
        moved = terms.moved(system, gains, which)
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
        found += on_trust(self.assessment)
        return (*found, *audit_warnings(self.assessment), *caveats(self.assessment))
