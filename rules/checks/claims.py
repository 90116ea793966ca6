"""Warnings about one claim that has credit. They leave the figure alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kb.schema.scenarios import Scenario
from rules.lopa import BY_PEOPLE, Context
from rules.numbers import above, figure
from rules.rule import about, rule

if TYPE_CHECKING:
    from rules.credit import Assessed, Credit

HARDWARE = frozenset({"sif", "bpcs", "relief", "check valve", "fire suppression"})


@rule("CL01", "claim", "warning", "Improve it, or treat it as a safeguard with no credit.")
def weak_layer(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """By convention an IPL cuts the risk at least tenfold."""
    limit = context.policy.warn.pfd_above
    if above(credit.pfd, limit):
        return f"{credit.layer.name} has a PFD of {figure(credit.pfd)}, above {figure(limit)}."
    return None


@rule("CL02", "claim", "warning", "Use its dangerous failure rate, or test it more often.")
def high_demand(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """Demand times PFD holds only while demands on hardware are rare: at most one a year, and one
    in two test intervals."""
    if assessed.cause is None or credit.layer.device.type not in HARDWARE:
        return None
    demands = assessed.cause
    for each in assessed.lopa.assumptions:
        demands *= each.probability if each.edge.role == "enabling" else 1
    limit = context.policy.warn.demands_per_year_above
    if interval := credit.layer.device.barrier.test_interval:
        limit = min(limit, 365 / (2 * interval))
    if above(demands, limit):
        return (
            f"{credit.layer.name} may be called on {figure(demands)} times a year. Above "
            f"{figure(limit)}, its PFD misleads."
        )
    return None


@rule(
    "CL03",
    "claim",
    "warning",
    "Raise the alarm earlier, or make the action automatic.",
    about(Scenario, "process_safety_time"),
)
def little_time(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """A person needs time to notice, understand and act."""
    minutes = assessed.lopa.scenario.process_safety_time
    limit = context.policy.warn.operator_minutes_below
    if minutes and credit.layer.device.type in BY_PEOPLE and above(limit, minutes):
        return f"{credit.layer.name} gives the operator only {figure(minutes)} minutes."
    return None


@rule("CL04", "claim", "warning", "Fill in Barrier type.")
def type_not_given(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """The type sets a layer's floor. One that is not given is inferred from tag and text, and may
    be wrong."""
    device = credit.layer.device
    if device.inferred:
        return f"{credit.layer.name} is taken to be of type {device.typed}."
    if not device.barrier.type:
        return (
            f"{credit.layer.name} has no type, and none can be inferred. It is held only to the "
            f"floor of {figure(context.policy.floors['other'])}."
        )
    return None
