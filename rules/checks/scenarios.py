"""Findings about a whole scenario. Each check gets the assessment and the scenario's place in it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import TYPE_CHECKING

from kb.model import Node
from kb.schema.plant import OfModel
from kb.schema.scenarios import BASE
from kb.schema.worksheet import CONDITION_COLUMNS
from rules import infer
from rules.lopa import ALARMS, Assumption
from rules.numbers import above, figure, sil_needed, sil_words
from rules.rule import about, rule

if TYPE_CHECKING:
    from rules.assessment import Assessment
    from rules.credit import Assessed


@rule("TG01", "scenario", "error", "Restore the lost credit, add a layer, or make the cause rarer.")
def target_missed(assessment: Assessment, at: int) -> Iterator[str]:
    """The credited frequency is above the tolerable one."""
    standing = assessment.as_credited[at]
    if standing.meets is False:
        summed = assessment.context.policy.targets_per == "consequence"
        claimed = " As claimed, it met the target." if assessment.as_claimed[at].meets else ""
        yield (
            f"{'The consequence, summed over its causes,' if summed else 'It'} is credited at "
            f"{figure(standing.frequency)} a year against a target of {figure(standing.target)}, "
            f"and needs a further risk reduction of {figure(standing.ratio)} "
            f"({sil_words(sil_needed(standing.ratio) or 0)}).{claimed}"
        )


@rule("TG02", "scenario", "warning", "Fill in Cause frequency.")
def no_frequency(assessment: Assessment, at: int) -> Iterator[str]:
    """A cause with no frequency has an unknown risk, not a small one, and every total that holds
    it is incomplete."""
    assessed = assessment.scenarios[at]
    if assessed.cause is None:
        yield f'The cause "{assessed.lopa.threat.name}" has no frequency, so its risk is unknown.'


@rule("TG03", "scenario", "warning", "Fill in Target frequency, or a Severity that the policy has.")
def no_target(assessment: Assessment, at: int) -> Iterator[str]:
    """Without a target, nobody can say whether the risk is tolerable."""
    lopa = assessment.scenarios[at].lopa
    if lopa.target is None:
        stray = lopa.consequence.severity and not lopa.severity
        why = f', and the policy has no severity "{lopa.consequence.severity}"' if stray else ""
        yield f"It has no target{why}."


@rule("TG04", "scenario", "warning", "Justify each condition with site data, or add a real layer.")
def met_by_conditions(assessment: Assessment, at: int) -> Iterator[str]:
    """Conditions and modifiers cannot be tested as layers can, so a target that is met only
    through them is met on weak ground (Bridges and Mohandas)."""
    bare = assessment.without_conditions[at]
    if assessment.as_credited[at].meets and bare.meets is False:
        yield (
            "It meets its target only through conditions and modifiers. Without them it is "
            f"{figure(bare.frequency)} a year against {figure(bare.target)}."
        )


@rule(
    "TG05",
    "scenario",
    "warning",
    'If your target is for the consequence, set targets_per = "consequence" in the policy.',
)
def sum_misses(assessment: Assessment, at: int) -> Iterator[str]:
    """Whoever is harmed is exposed to all causes of a consequence at once. Split finely enough,
    any risk meets its target cause by cause."""
    places = assessment.siblings[at]
    if at == places[0] and len(places) > 1:
        if all(assessment.as_credited[each].meets is not False for each in places):
            summed = assessment.summed(places, assessment.credited)
            if summed.meets is False:
                yield (
                    f'The {len(places)} causes of "{assessment.scenarios[at].lopa.consequence.name}" '
                    f"do not miss one by one, but their sum of {figure(summed.frequency)} a year "
                    f"misses the target of {figure(summed.target)}."
                )


@rule("SC01", "scenario", "warning", "Check the drawings, and list each side's components.")
def suspected_shared_instrument(assessment: Assessment, at: int) -> Iterator[str]:
    """Tags with the same measured variable and loop number often come from one transmitter."""
    assessed, context = assessment.scenarios[at], assessment.context
    lopa = assessed.lopa
    sides: list[tuple[str, Node, dict[str, str]]] = [("the cause", lopa.threat, lopa.cause_closure)]
    sides += [
        (c.layer.name, c.layer.device.barrier, c.layer.device.closure) for c in assessed.standing
    ]
    seen: dict[str, tuple[str, str, dict[str, str]]] = {}
    for side, node, closure in sides:
        tags = context.instruments(node, closure)
        for loop, tag in tags.items():
            other, other_tag, theirs = seen.setdefault(loop, (side, tag, closure))
            # A part that is known to be shared is the independence rules' business.
            if other != side and closure.keys().isdisjoint(theirs):
                yield (
                    f"{side} may share an instrument with {other}: inferred from the tags {tag} "
                    f"and {other_tag}."
                )


@rule(
    "SC02", "scenario", "warning", "Use another make or principle in one of them.", about(OfModel)
)
def same_model(assessment: Assessment, at: int) -> Iterator[str]:
    """Parts of one model share design faults, so they fail together more often than by chance."""
    graph = assessment.context.graph
    users: dict[str, str] = {}
    for credit in assessment.scenarios[at].standing:
        name = credit.layer.name
        models = {e.target for id in credit.layer.device.closure for e in graph.out(id, OfModel)}
        for model in sorted(models):
            if (other := users.setdefault(model, name)) != name:
                yield f"{other} and {name} both use the model {graph.node(model).name}."


@rule("SC03", "scenario", "warning", "Name the role that carries out each, under Components.")
def procedures_without_roles(assessment: Assessment, at: int) -> Iterator[str]:
    """Two procedures are two layers only if different people carry them out."""
    layers = [
        c.layer for c in assessment.scenarios[at].standing if c.layer.device.type == "procedure"
    ]
    for one, other in combinations(layers, 2):
        if not (one.device.closure and other.device.closure):
            yield f"{one.name} and {other.name} are procedures that one person may carry out."


@rule("SC04", "scenario", "warning", "Fill in Cause components.")
def cause_without_components(assessment: Assessment, at: int) -> Iterator[str]:
    """A layer's independence from the cause can be checked only if the cause has components."""
    assessed = assessment.scenarios[at]
    lopa = assessed.lopa
    if not lopa.cause_closure and lopa.cause_type != "external":
        if any(credit.layer.device.closure for credit in assessed.standing):
            yield "The cause has no components, so no layer was checked against it."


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
    if above(assessment.context.policy.warn.conditions_below, product):
        yield f"Its conditions and modifiers multiply to {figure(product)}."


@rule("CO02", "scenario", "warning", "Set occupancy to 1, or Field response to no if nobody goes.")
def occupancy_with_alarm(assessment: Assessment, at: int) -> Iterator[str]:
    """An alarm that sends somebody to look makes the area occupied just when it is dangerous."""
    assessed = assessment.scenarios[at]
    for condition in _assumed(assessed, "occupancy"):
        for layer in assessed.lopa.layers:
            if layer.device.type in ALARMS and layer.device.barrier.field_response is not False:
                yield f'"{condition.name}" is credited, yet {layer.name} may call people to the spot.'


@rule("CO03", "scenario", "warning", "Drop the condition, or set Per task to no.")
def time_at_risk_on_task(assessment: Assessment, at: int) -> Iterator[str]:
    """The frequency of an error made during a task already counts how often the task is done."""
    assessed = assessment.scenarios[at]
    per_task = assessed.lopa.threat.per_task
    if per_task or (per_task is None and assessed.lopa.cause_type == "human"):
        for condition in _assumed(assessed, "time at risk"):
            yield f'"{condition.name}" is credited on an error that is made during a task.'


@rule("CO04", "scenario", "warning", "Give the condition a probability, or remove it.")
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
