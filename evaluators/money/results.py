"""What the business case returns. `figures` says whether frequencies are credited or adjusted."""

from typing import Literal

from msgspec import Struct

from evaluators.scope import Result

Figures = Literal["credited", "adjusted"]
Shape = Literal["fixed", "uniform", "normal", "beta", "lognormal"]
Level = Literal["portfolio", "site", "asset", "scenario"]
Goal = Literal["budget", "targets"]
Decision = Literal["mandatory", "implement", "not justified", "alternative", "undecided"]


class Priced(Result, frozen=True):
    figures: Figures
    unit: str
    warnings: tuple[str, ...]


class Effect(Struct, frozen=True):
    site: str
    id: str
    consequence: str
    accident_cost: float | None
    without: float | None
    with_it: float | None
    target: float | None
    band: str | None
    factor: float


class Weighing(Struct, frozen=True):
    """`result` is benefit x disproportion factor - cost. The break-evens are the multiples of the
    accident cost, and of the frequency without, at which it would be 0."""

    cost: float | None
    benefit: float | None
    weighted_benefit: float | None
    result: float | None
    break_even_accident_cost: float | None
    break_even_frequency: float | None
    close_call: bool


class ActionCase(Weighing, frozen=True):
    """The benefit is what the action adds `after` the actions named there."""

    site: str
    name: str
    description: str | None
    level: int
    verdict: Decision
    reason: str
    years: float
    capital: float | None
    benefit_alone: float | None
    rests_on_modifiers: bool
    after: tuple[str, ...]
    effects: tuple[Effect, ...]
    notes: tuple[str, ...]


class CbaResult(Priced, frozen=True):
    discount_rate: float
    actions: tuple[ActionCase, ...]


class Quantile(Struct, frozen=True):
    confidence: float
    worst_loss: float
    total_loss: float
    expected_shortfall: float


class Exceedance(Struct, frozen=True):
    """The chances of more than this loss: in one event, and in all."""

    loss: float
    worst_loss: float
    total_loss: float


class Contribution(Struct, frozen=True):
    site: str
    name: str
    share: float


class Exposure(Struct, frozen=True):
    """`tail` shares out the loss of the years beyond the first confidence level's total-loss VaR."""

    site: str
    name: str
    expected_loss: float
    quantiles: tuple[Quantile, ...]
    frequencies: tuple[tuple[float, float], ...] = ()
    curve: tuple[Exceedance, ...] = ()
    tail: tuple[Contribution, ...] = ()


class BridgeStep(Struct, frozen=True):
    name: str
    amount: float


class VarResult(Priced, frozen=True):
    """`variants` starts with the portfolio as it is, and `parts` divides that one. In an exposure,
    `frequencies` pairs each mean loss with how often it occurs, if there are few.

    `bridge` adds up to the first variant's expected loss. It starts from the yearly loss that `risk`
    gives: each scenario's credited frequency times its loss."""

    years: float
    complete: bool
    sentence: str
    variants: tuple[Exposure, ...]
    parts: tuple[Exposure, ...]
    bridge: tuple[BridgeStep, ...] = ()


class Choice(Struct, frozen=True):
    """`cuts` is the risk that would come back without it, the rest of the plan being done."""

    site: str
    name: str
    cost: float
    mandatory: bool
    cuts: float


class Spend(Struct, frozen=True):
    cost: float
    risk: float


class Restoration(Struct, frozen=True):
    """A test, repair or restoration that wins back lost credit. `risk_removed` is what it adds to
    those before it, in the plan's unit."""

    site: str
    barrier: str
    rule: str
    risk_removed: float
    to_do: str
    scenarios: tuple[str, ...]


class PlanResult(Priced, frozen=True):
    """If it is not `proven` best, the best could be lower by up to `gap`: in risk for a budget, and
    in cost for the targets. If it is not `complete`, its risk lacks scenarios of unknown frequency.

    The actions are weighed against `risk_restored`, which is what `restore_first` leaves.
    """

    goal: Goal
    budget: float | None
    cost: float
    mandatory_cost: float
    risk_before: float
    risk_after: float
    proven: bool
    gap: float
    actions: tuple[Choice, ...]
    still_missing: tuple[str, ...]
    curve: tuple[Spend, ...]
    complete: bool = True
    restore_first: tuple[Restoration, ...] = ()
    risk_restored: float | None = None


class Interlock(Struct, frozen=True):
    """`worth` is what keeping it saves a year, the others being as chosen."""

    site: str
    name: str
    keep: bool
    needed_for_target: bool
    spurious_cost: float
    worth: float


class InterlockResult(Priced, frozen=True):
    expected_loss_now: float
    expected_loss_best: float
    proven: bool
    interlocks: tuple[Interlock, ...]
