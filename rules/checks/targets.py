"""Scenarios against their targets."""

from collections.abc import Iterator

from rules.calc.numbers import figure, sil_needed, sil_words
from rules.engine.assessment import Assessment
from rules.engine.rule import rule


@rule("TG01", "scenario", "error", "Restore the lost credit, add a layer, or make the cause rarer.")
def target_missed(assessment: Assessment, at: int) -> Iterator[str]:
    """The credited frequency is above the tolerable one."""
    standing = assessment.as_credited[at]
    if standing.meets is False:
        summed = assessment.facts.policy.targets_per == "consequence"
        claimed = " As claimed, it met the target." if assessment.as_claimed[at].meets else ""
        yield (
            f"{'The consequence, summed over its causes,' if summed else 'It'} is credited at "
            f"{figure(standing.frequency)} a year against a target of {figure(standing.target)}, "
            f"and needs a further risk reduction of {figure(standing.ratio)} "
            f"({sil_words(sil_needed(standing.ratio) or 0)}).{claimed}"
        )


@rule("TG02", "scenario", "warning", "Fill in Cause frequency.", gap="No cause frequency")
def no_frequency(assessment: Assessment, at: int) -> Iterator[str]:
    """A cause with no frequency has an unknown risk, not a small one, and every total that holds
    it is incomplete."""
    assessed = assessment.scenarios[at]
    if assessed.cause is None:
        yield f'The cause "{assessed.lopa.threat.name}" has no frequency, so its risk is unknown.'


@rule(
    "TG03",
    "scenario",
    "warning",
    "Fill in Target frequency, or a Severity that the policy has.",
    gap="No target",
)
def no_target(assessment: Assessment, at: int) -> Iterator[str]:
    """Without a target, nobody can say whether the risk is tolerable."""
    lopa = assessment.scenarios[at].lopa
    if lopa.target is None:
        not_in_policy = lopa.consequence.severity and not lopa.severity
        why = (
            f', and the policy has no severity "{lopa.consequence.severity}"'
            if not_in_policy
            else ""
        )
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


@rule("IM04", "scenario", "warning", "Write the target as a frequency, such as 1e-4.")
def target_above_one(assessment: Assessment, at: int) -> Iterator[str]:
    """A target of 4 is more likely an exponent than four accidents a year."""
    if (target := assessment.scenarios[at].lopa.target) and target > 1:
        yield f"Its target is {figure(target)} a year."
