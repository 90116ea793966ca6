"""A figure under management: ln f runs from its worst value at quality 0 to its best at 10."""

from collections.abc import Iterable
from functools import cached_property
from math import inf
from statistics import fmean

from msgspec import Struct

from kb.schema.management import ManagedBy, ManagementSystem
from rules.calc.numbers import above
from rules.engine.credit import Assessed, Credit
from rules.facts.audits import NEUTRAL, Scores, audits_of, quality
from rules.facts.scenarios import cause_floor
from rules.facts.site import Facts


class Term(Struct, frozen=True, gc=False):
    """`quality` is None where no system of it has an audit: then it stays at its `value`."""

    systems: tuple[str, ...]
    parameter: str
    value: float
    best: float
    worst: float
    floor: float
    ceiling: float
    quality: float | None

    def at(self, quality: float | None) -> float:
        if quality is None or not self.systems or not self.value:
            return self.value
        moved: float = self.worst * (self.best / self.worst) ** (quality / 10)
        return min(max(moved, self.floor), self.ceiling)


class Adjusted(Struct, frozen=True, gc=False):
    """`layers` follows the scenario's standing credits."""

    cause: Term | None
    layers: list[Term]
    frequency: float | None
    best: float | None
    worst: float | None

    @property
    def terms(self) -> list[Term]:
        return [self.cause, *self.layers] if self.cause else self.layers


class Manager:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.settings = facts, facts.policy.management
        self._terms: dict[object, tuple[Term, tuple[float, float, float]]] = {}
        self._qualities: dict[tuple[tuple[str, ...], str], float | None] = {}

    @cached_property
    def audits(self) -> dict[str, list[Scores]]:
        """Of every management system, by its id."""
        graph, as_of = self.facts.graph, self.facts.as_of
        systems = sorted(graph.all(ManagementSystem), key=lambda each: each.id)
        return {each.id: audits_of(graph, each, self.settings, as_of) for each in systems}

    def systems(self, id: str, parameter: str, needs: Iterable[str] = ()) -> tuple[str, ...]:
        """Those named for this parameter, else the general ones, else those of what it needs."""
        graph = self.facts.graph
        edges = graph.out(id, ManagedBy) or [
            e for each in needs for e in graph.out(each, ManagedBy)
        ]
        if len(edges) == 1 and not edges[0].parameters:
            return (edges[0].target,)
        named = {e.target for e in edges if parameter in (e.parameters or "").split(", ")}
        return tuple(sorted(named or {edge.target for edge in edges if not edge.parameters}))

    def quality(self, systems: tuple[str, ...], parameter: str) -> float | None:
        """Systems that share a parameter count equally, and one with no audit as neutral."""
        if (systems, parameter) not in self._qualities:
            audits = [self.audits[id] for id in systems]
            each = [
                quality(self.settings, a[-1].scores, parameter) if a else NEUTRAL for a in audits
            ]
            self._qualities[systems, parameter] = fmean(each) if any(audits) else None
        return self._qualities[systems, parameter]

    def term(
        self,
        systems: tuple[str, ...],
        parameter: str,
        value: float,
        limits: tuple[float, float],
        bounds: tuple[float | None, float | None] = (None, None),
    ) -> Term:
        """Bounds of the user's own always have the value between them. A worst value that is
        better than the value would switch a poor audit off, so the policy's spread stands in."""
        spread, (best, worst) = self.settings.spread, bounds
        if best and worst and best > worst:
            best, worst = worst, best
        best = min(best or value / spread, value)
        worst = max(worst, value) if worst and not above(value, worst) else value * spread
        score = self.quality(systems, parameter)
        return Term(systems, parameter, value, best, worst, *limits, score)

    def _figures(self, *given: object) -> tuple[Term, tuple[float, float, float]]:
        """The `term` of these arguments, with its value as audited, at best and at worst."""
        found = self._terms.get(given)
        if found is None:
            term = self.term(*given)  # type: ignore[arg-type]
            found = self._terms[given] = term, (term.at(term.quality), term.at(10), term.at(0))
        return found

    def _layer(self, credit: Credit) -> tuple[Term, tuple[float, float, float]]:
        state = credit.layer.state
        barrier, parameter = state.barrier, state.parameter
        needs: Iterable[str] = state.closure
        if state.modelled is not None:
            needs = [*needs, *self.facts.trees.tree_events(barrier.id)]
        systems = self.systems(barrier.id, parameter, needs)
        bounds = barrier.best_pfd, barrier.worst_pfd
        return self._figures(systems, parameter, credit.pfd, (credit.floor, 1.0), bounds)

    def adjust(self, assessed: Assessed) -> Adjusted:
        lopa = assessed.lopa
        # In the order of the credited figure, so that with no audit the two are the very same.
        now = best = worst = 1.0
        terms = []
        for credit in assessed.standing:
            term, (at_quality, at_best, at_worst) = self._layer(credit)
            terms.append(term)
            now, best, worst = now * at_quality, best * at_best, worst * at_worst
        if assessed.cause is None:
            return Adjusted(None, terms, None, None, None)
        systems = self.systems(lopa.threat.id, "fi", lopa.cause_closure)
        floor = min(cause_floor(self.facts.policy, lopa), assessed.cause)
        cause, first = self._figures(systems, "fi", assessed.cause, (floor, inf))
        given = assessed.conditions
        return Adjusted(
            cause, terms, first[0] * given * now, first[1] * given * best, first[2] * given * worst
        )
