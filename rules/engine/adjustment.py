"""Each scenario's frequency as audited, and under the best and the worst management."""

from math import inf
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from rules.engine.credit import Assessed, Credit
from rules.engine.terms import Keepers, Term
from rules.facts.scenarios import Lopa, cause_floor
from rules.facts.site import Facts
from rules.facts.tolerance import taken_by_cause

if TYPE_CHECKING:
    from rules.engine.managed import Managed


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


class Manager(Keepers):
    def __init__(self, facts: Facts) -> None:
        super().__init__(facts)
        self._terms: dict[object, Term] = {}
        self._trees: dict[frozenset[str], Managed] = {}

    def trees(self, failed: frozenset[str] = frozenset()) -> "Managed":
        from rules.engine.managed import Managed  # it needs numpy, which is slow to import

        if failed not in self._trees:
            self._trees[failed] = Managed(self.facts.trees.without(failed).forest, self)
        return self._trees[failed]

    def _kept(self, *given: Any) -> Term:
        return self._terms.get(given) or self._terms.setdefault(given, self.term(*given))

    def _layer(self, lopa: Lopa, credit: Credit) -> Term:
        state = credit.layer.state
        barrier, parameter = state.barrier, state.parameter
        if state.modelled and self.audits:
            given = barrier.id, parameter, credit.pfd, credit.layer.claimed, credit.floor
            gone = state.without | taken_by_cause(self.facts.graph, lopa, barrier.id)
            if (key := (gone, *given)) not in self._terms:
                self._terms[key] = self.trees(gone).barrier(*given)
            return self._terms[key]
        systems = self.systems(barrier.id, parameter, self.parts(state))
        bounds = barrier.best_pfd, barrier.worst_pfd
        return self._kept(systems, parameter, credit.pfd, (credit.floor, 1.0), bounds)

    def adjust(self, assessed: Assessed) -> Adjusted:
        lopa = assessed.lopa
        terms = [self._layer(lopa, credit) for credit in assessed.standing]
        # In the order of the credited figure, so that with no audit the two are the very same.
        now = best = worst = 1.0
        for term in terms:
            at_quality, at_best, at_worst = term.figures
            now, best, worst = now * at_quality, best * at_best, worst * at_worst
        if assessed.cause is None:
            return Adjusted(None, terms, None, None, None)
        systems = self.systems(lopa.threat.id, "fi", lopa.cause_closure)
        floor = min(cause_floor(self.facts.policy, lopa), assessed.cause)
        cause, given = self._kept(systems, "fi", assessed.cause, (floor, inf)), assessed.conditions
        first = cause.figures
        return Adjusted(
            cause, terms, first[0] * given * now, first[1] * given * best, first[2] * given * worst
        )
