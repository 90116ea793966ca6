"""Enabling conditions and conditional modifiers."""

from collections.abc import Iterator
from itertools import permutations

from kb.schema.scenarios import (
    BASE,
)
from kb.schema.worksheet import CONDITION_COLUMNS
from kb.words import infer
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.rule import rule
from rules.facts.barriers import ALARMS
from rules.facts.scenarios import Assumption


def _assumed(assessed: Assessed, kind: str) -> list[Assumption]:
    if assessed.conditions >= 1:
        return []
    return [
        each
        for each in assessed.lopa.assumptions
        if each.probability < 1 and infer.condition_type(each.name) == kind
    ]


@rule("CO01", "scenario", "warning", "Check that the conditions are real and independent.")
def generous_conditions(assessment: Assessment, at: int) -> Iterator[str]:
    """Conditions that together take off more than two orders of magnitude often overlap."""
    product = assessment.scenarios[at].conditions
    if above(assessment.facts.policy.warn.conditions_below, product):
        yield f"Its conditions and modifiers multiply to {figure(product)}."


@rule("CO02", "scenario", "warning", "Set occupancy to 1, or Field response to no if nobody goes.")
def occupancy_with_alarm(assessment: Assessment, at: int) -> Iterator[str]:
    """An alarm that sends somebody to look makes the area occupied just when it is dangerous."""
    assessed = assessment.scenarios[at]
    for condition in _assumed(assessed, "occupancy"):
        for layer in assessed.lopa.layers:
            if layer.state.type in ALARMS and layer.state.barrier.field_response is not False:
                yield f'"{condition.name}" is credited, yet {layer.name} may call people to the spot.'


@rule("CO03", "scenario", "warning", "Drop the condition, or set Per task to no.")
def time_at_risk_on_task(assessment: Assessment, at: int) -> Iterator[str]:
    """The frequency of an error made during a task already counts how often the task is done."""
    assessed = assessment.scenarios[at]
    per_task = assessed.lopa.threat.per_task
    if per_task or (per_task is None and assessed.lopa.cause_type == "human"):
        for condition in _assumed(assessed, "time at risk"):
            yield f'"{condition.name}" is credited on an error that is made during a task.'


@rule(
    "CO04",
    "scenario",
    "warning",
    "Give the condition a probability, or remove it.",
    gap="No probability for a condition",
)
def condition_without_probability(assessment: Assessment, at: int) -> Iterator[str]:
    """A condition with no probability counts as certain."""
    for each in assessment.scenarios[at].lopa.assumptions:
        if each.edge.probability is None:
            yield f'"{each.name}" has no probability, and counts as 1.'


@rule("CO05", "scenario", "warning", "Give each condition once: in the worksheet, or by name.")
def condition_given_twice(assessment: Assessment, at: int) -> Iterator[str]:
    """A figure in the worksheet and a named condition are both multiplied in. If the first is a
    summary of the second, it counts twice."""
    assumptions = assessment.scenarios[at].lopa.assumptions
    if len(assumptions) < 2:
        return
    for role, (named, _) in CONDITION_COLUMNS.items():
        names = [
            a.name for a in assumptions if (a.edge.role or "modifier") == role and a.probability < 1
        ]
        if named.header in names and len(names) > 1:
            others = ", ".join(name for name in names if name != named.header)
            yield f"It has both an unnamed {named.header.lower()} and {others}."


@rule("CO06", "scenario", "warning", "Keep one, or spell the condition alike in every case.")
def condition_of_one_kind_twice(assessment: Assessment, at: int) -> Iterator[str]:
    """Ignition, occupancy and time at risk each count once. Under a second name, both multiply."""
    assessed = assessment.scenarios[at]
    if len(assessed.lopa.assumptions) > 1:
        for kind in ("ignition", "occupancy", "time at risk"):
            if len(names := [f'"{each.name}"' for each in _assumed(assessed, kind)]) > 1:
                yield f"{' and '.join(names)} are both taken to be {kind}, and both are credited."


@rule("CO07", "scenario", "warning", "Give it the name that it has in the parent case.")
def condition_not_replaced(assessment: Assessment, at: int) -> Iterator[str]:
    """A case withdraws a condition by setting it to 1 under the same name. Under another, the
    parent's figure stays."""
    assumptions = assessment.scenarios[at].lopa.assumptions
    for new, old in permutations(assumptions, 2):
        if new.edge.probability == 1 and new.edge.case not in (BASE, old.edge.case):
            unnamed = [named.header for named, _ in CONDITION_COLUMNS.values()]
            kind = infer.condition_type(new.name)
            alike = kind and kind == infer.condition_type(old.name)
            if old.probability < 1 and (alike or new.name in unnamed or old.name in unnamed):
                yield f'{new.edge.case} sets "{new.name}" to 1, but "{old.name}" still counts.'
