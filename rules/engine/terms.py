"""A figure under management. Its logarithm runs from its worst value at quality 0, through its own
value at 5, to its best at 10. So a poor audit never improves it."""

from collections.abc import Callable, Iterable
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING

from msgspec import Struct

from kb.graph import Graph
from kb.schema.management import ManagedBy, ManagementSystem
from rules.calc.numbers import above
from rules.facts.audits import NEUTRAL, Scores, audits_of, quality
from rules.facts.barriers import BarrierState
from rules.facts.closure import closure
from rules.facts.site import Facts

if TYPE_CHECKING:
    from rules.calc.loop import Array

# The quality of a term in each of some sets of scores; None leaves it as it is.
Quality = Callable[["Term"], "Array | None"]


class Term(Struct, frozen=True, gc=False):
    """`quality` is None where no system of it has an audit: then it stays at its `value`.

    `figures` are its value as audited, at best and at worst. A barrier with a tree moves `through`
    that, for so many sets of qualities, and not along a line of its own.
    """

    systems: tuple[str, ...]
    parameter: str
    value: float
    best: float
    worst: float
    floor: float
    ceiling: float
    quality: float | None
    figures: tuple[float, float, float]
    through: Callable[[Quality, int], "Array"] | None = None

    @property
    def now(self) -> float:
        return self.figures[0]


class Keepers:
    """The management systems: which of them keep a thing, and how well."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.settings = facts, facts.policy.management
        self.graph: Graph = facts.graph
        self._qualities: dict[tuple[tuple[str, ...], str], float | None] = {}

    @cached_property
    def audits(self) -> dict[str, list[Scores]]:
        """Of every management system, by its id."""
        graph, as_of = self.graph, self.facts.as_of
        systems = sorted(graph.all(ManagementSystem), key=lambda each: each.id)
        return {each.id: audits_of(graph, each, self.settings, as_of) for each in systems}

    def systems(self, id: str, parameter: str, needs: Iterable[str] = ()) -> tuple[str, ...]:
        """Those named for this parameter, else the general ones, else those of what it needs."""
        graph = self.graph
        edges = graph.out(id, ManagedBy) or [
            e for each in needs for e in graph.out(each, ManagedBy)
        ]
        if len(edges) == 1 and not edges[0].parameters:
            return (edges[0].target,)
        named = {e.target for e in edges if parameter in (e.parameters or "").split(", ")}
        return tuple(sorted(named or {edge.target for edge in edges if not edge.parameters}))

    def parts(self, state: BarrierState) -> Iterable[str]:
        """All that a barrier rests on. Whoever keeps the legs of its vote keeps it."""
        if not self.facts.votes:
            return state.closure
        return {*state.closure, *closure(self.graph, state.barrier.id, every_leg=True)}

    def quality(self, systems: tuple[str, ...], parameter: str) -> float | None:
        """Systems that share a parameter count equally, and one with no audit as neutral."""
        if (systems, parameter) not in self._qualities:
            audits = [self.audits[id] for id in systems]
            each = [
                quality(self.settings, a[-1].counted, parameter) if a else NEUTRAL for a in audits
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
        # Good management keeps to the test plan. It does not test more often than that.
        best = min(best or (value if parameter == "T" else value / spread), value)
        worst = max(worst, value) if worst and not above(value, worst) else value * spread
        score = self.quality(systems, parameter)

        def at(level: float | None) -> float:
            if level is None or not systems or not value:
                return value
            end = best if level > NEUTRAL else worst
            moved: float = value * (end / value) ** (abs(level - NEUTRAL) / NEUTRAL)
            return min(max(moved, limits[0]), limits[1])

        figures = at(score), at(10), at(0)
        return Term(systems, parameter, value, best, worst, *limits, score, figures)
