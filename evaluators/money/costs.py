"""The arithmetic of cost-benefit, after Bridges and Mohandas (2026)."""

from collections.abc import Sequence
from math import ceil

from evaluators.money.results import Effect, Weighing
from kb.errors import InputError
from kb.schema.actions import Action
from rules.policy.settings import Policy


def annuity(years: float, rate: float) -> float:
    """Today's worth of 1 at the end of each year."""
    return years if not rate else float((1 - (1 + rate) ** -years) / rate)


def life_cycle_cost(action: Action, years: float, rate: float) -> float | None:
    """None without a capital cost. Nothing is replaced at the very end of the life."""
    if action.capital is None or (action.replacement and not action.replaced_every):
        return None
    every = (action.replaced_every or 365 * years) / 365
    renewals = sum(
        (1 + rate) ** -(every * n) for n in range(1, min(ceil(years / every - 1e-9), 100_000))
    )
    yearly = (action.upkeep or 0) - (action.savings or 0)
    return float(
        action.capital
        + (action.lost_production or 0)
        + yearly * annuity(years, rate)
        + (action.replacement or 0) * renewals
    )


def benefit(effects: Sequence[Effect], years: float, *, weighted: bool = False) -> float | None:
    total = 0.0
    for each in effects:
        if each.without is None or each.with_it is None or each.accident_cost is None:
            return None
        total += (
            each.accident_cost
            * (each.without - each.with_it)
            * years
            * (each.factor if weighted else 1)
        )
    return total


def weighed(
    policy: Policy, effects: Sequence[Effect], years: float, cost: float | None
) -> Weighing:
    """`years` is already discounted."""
    plain, weighted = benefit(effects, years), benefit(effects, years, weighted=True)
    if cost is None or weighted is None:
        return Weighing(cost, plain, weighted, None, None, None, False)
    at_stake = sum((e.accident_cost or 0) * (e.without or 0) * years * e.factor for e in effects)
    return Weighing(
        cost,
        plain,
        weighted,
        weighted - cost,
        cost / weighted if weighted > 0 else None,
        1 + (cost - weighted) / at_stake if weighted > 0 else None,
        abs(weighted - cost) <= policy.cost_benefit.close_call * abs(cost),
    )


def quick(
    policy: Policy,
    accident_cost: float,
    without: float,
    with_it: float,
    years: float,
    cost: float,
    factor: float,
    rate: float,
) -> Weighing:
    if not (
        0 <= with_it <= without < 1e9
        and 0 <= accident_cost < 1e18
        and 0 < years <= 1000
        and abs(cost) < 1e18
        and 1 <= factor < 1e6
        and 0 <= rate <= 1
    ):
        raise InputError(
            "The frequency with the action must be from 0 to the one without, the years above 0, the "
            "factor at least 1, and the accident cost not negative."
        )
    effect = Effect("", "", "", accident_cost, without, with_it, None, None, factor)
    return weighed(policy, [effect], annuity(years, rate), cost)
