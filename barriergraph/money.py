"""A study's business case. `figures` is "credited" or "adjusted"."""

from collections.abc import Sequence

from barriergraph.managing import Managing
from evaluators.money import costs, results
from evaluators.money.cba import cba
from evaluators.money.outlook import Outlook
from evaluators.money.results import Figures
from kb.collector import paused_collector
from kb.errors import InputError
from kb.schema.losses import Costly
from kb.schema.scenarios import Consequence
from kb.schema.trees import DamageState
from rules.policy import Policy, load_policy


def _check(figures: str) -> None:
    if figures not in ("credited", "adjusted"):
        raise InputError(f'Figures are "credited" or "adjusted", not "{figures}".')


class Money(Managing):
    def _outlook(self, analysis: str, figures: Figures) -> Outlook:
        _check(figures)
        return Outlook(self._subject.one(analysis), figures)

    @paused_collector()
    def cba(
        self, figures: Figures = "credited", discount_rate: float | None = None
    ) -> results.CbaResult:
        """Every open action: mandatory, worth its cost, or not."""
        if discount_rate is None:
            discount_rate = self._subject.policy.cost_benefit.discount_rate
        return cba(self._outlook("Cost-benefit", figures), discount_rate, self._subject.basis)

    @paused_collector()
    def var(
        self,
        figures: Figures = "credited",
        *,
        years: float = 1,
        confidences: Sequence[float] = (),
        by: results.Level = "site",
        without: Sequence[str] = (),
        unit: str | None = None,
        shape: results.Shape | None = None,
    ) -> results.VarResult:
        """Value at risk. Each of `without` is a removal to compare; `shape` overrides every loss's."""
        from evaluators.money.var import CONFIDENCES, Asked, var

        _check(figures)
        asked = Asked(
            figures, years, tuple(confidences) or CONFIDENCES, by, tuple(without), unit, shape
        )
        return var(self._subject, self._plant, asked)

    def loss_units(self) -> list[str]:
        """The currency, and any damage index that a loss is in."""
        graph = self._subject.graph
        nodes: list[Costly] = [*graph.all(Consequence), *graph.all(DamageState)]
        currency = self._subject.policy.currency
        return sorted(
            {each.loss_unit or currency for each in nodes},
            key=lambda unit: (unit != currency, unit),
        )

    @paused_collector()
    def plan(
        self,
        budget: float | None = None,
        figures: Figures = "credited",
        *,
        life_cycle: bool = False,
        curve: bool = False,
    ) -> results.PlanResult:
        """The actions that cut the most risk for a capital budget; with none, the cheapest that meet the targets."""
        from evaluators.money.plan import plan

        outlook = self._outlook("A plan", figures)
        return plan(outlook, budget, life_cycle, curve, self._subject.basis)

    @paused_collector()
    def interlocks(self, figures: Figures = "credited") -> results.InterlockResult:
        """The set of interlocks with the lowest expected loss that keeps every target."""
        from evaluators.money.interlocks import interlocks

        _check(figures)
        return interlocks(self._subject.one("Weighing interlocks"), figures, self._subject.basis)


def quick_cba(
    accident_cost: float,
    without: float,
    with_it: float,
    years: float,
    cost: float,
    *,
    factor: float | None = None,
    discount_rate: float | None = None,
    policy: Policy | str | None = None,
) -> results.Weighing:
    """From the five figures alone. The factor defaults to that for minor risk."""
    rules = load_policy(policy)
    rate = rules.cost_benefit.discount_rate if discount_rate is None else discount_rate
    factor = rules.cost_benefit.disproportion["minor"] if factor is None else factor
    return costs.quick(rules, accident_cost, without, with_it, years, cost, factor, rate)
