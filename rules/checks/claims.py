"""Warnings about one claim that has credit. They leave the figure alone."""

from kb.schema.scenarios import Scenario
from rules.calc.numbers import above, figure
from rules.engine.credit import Assessed, Credit
from rules.engine.rule import about, rule
from rules.facts.barriers import BY_PEOPLE
from rules.facts.site import Facts

HARDWARE = frozenset({"sif", "bpcs", "relief", "check valve", "fire suppression"})


@rule("CL01", "claim", "warning", "Improve it, or treat it as a safeguard with no credit.")
def weak_layer(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """By convention an IPL cuts the risk at least tenfold."""
    limit = facts.policy.warn.pfd_above
    if above(credit.pfd, limit):
        return f"{credit.layer.name} has a PFD of {figure(credit.pfd)}, above {figure(limit)}."
    return None


@rule("CL02", "claim", "warning", "Use its dangerous failure rate, or test it more often.")
def high_demand(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """Demand times PFD holds only while demands on hardware are rare: at most one a year, and one
    in two test intervals."""
    if assessed.cause is None or credit.layer.state.type not in HARDWARE:
        return None
    demands = assessed.cause * assessed.lopa.enabled
    limit = facts.policy.warn.demands_per_year_above
    if interval := credit.layer.state.barrier.test_interval:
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
def little_time(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A person needs time to notice, understand and act."""
    minutes = assessed.lopa.scenario.process_safety_time
    limit = facts.policy.warn.operator_minutes_below
    if minutes and credit.layer.state.type in BY_PEOPLE and above(limit, minutes):
        return f"{credit.layer.name} gives the operator only {figure(minutes)} minutes."
    return None


@rule("CL04", "claim", "warning", "Fill in Barrier type.", gap="No barrier type")
def type_not_given(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """The type sets a layer's floor. One that is not given is inferred from tag and text, and may
    be wrong."""
    state = credit.layer.state
    if state.inferred:
        return f"{credit.layer.name} is taken to be of type {state.typed}."
    if not state.barrier.type:
        return (
            f"{credit.layer.name} has no type, and none can be inferred. It is held only to the "
            f"floor of {figure(facts.policy.floors['other'])}."
        )
    return None
