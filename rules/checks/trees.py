"""Claims that the fault trees and failure data do not support."""

from collections.abc import Iterator
from contextlib import suppress

from kb.errors import InputError
from kb.names import listed
from kb.schema.trees import CommonCause, MemberOf, Models
from rules.calc.numbers import above, figure
from rules.checks.scenario_trees import ScenarioTree
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit
from rules.engine.rule import Found, about, rule
from rules.facts.groups import faulty_groups
from rules.facts.sharing import cause_side, layer_side, pairs
from rules.facts.site import Facts
from rules.facts.trees import has_failure_data


def _shared(assessment: Assessment, at: int) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each pair of sides that count as independent, with the events and the groups that they share."""
    facts, assessed = assessment.facts, assessment.scenarios[at]
    sides = [
        cause_side(facts, assessed.lopa),
        *(layer_side(c.layer) for c in assessed.standing),
    ]
    for one, other, both in pairs(facts, sides):
        if (
            not both.components
        ):  # a part that is known to be shared is the independence rules' business
            events, groups = (
                sorted(facts.graph.node(id).name for id in ids)
                for ids in (both.events, both.groups)
            )
            yield f"{other.name} and {one.name}", events, groups


@rule(
    "TR01",
    "scenario",
    "error",
    "List the shared part under both sides' Components, and solve the scenario as one tree (see `exact`).",
    about(Models),
    caveat="trees",
)
def trees_share_an_event(assessment: Assessment, at: int) -> Iterator[str]:
    """Two trees with one basic event fail together, so the product of their figures is too low."""
    for pair, events, _ in _shared(assessment, at):
        if events:
            yield f"{pair} count as independent, but their trees share {listed(events)}."


@rule(
    "TR02",
    "scenario",
    "warning",
    "Solve the scenario as one tree, to see what the common cause adds (see `exact`).",
    about(MemberOf),
    caveat="trees",
)
def trees_share_a_common_cause(assessment: Assessment, at: int) -> Iterator[str]:
    """The credited figure leaves out a common cause group that spans two layers."""
    for pair, events, groups in _shared(assessment, at):
        if groups and not events:
            yield f"{pair} count as independent, but both are in the group {listed(groups)}."


@rule(
    "TR03",
    "claim",
    "warning",
    "Claim less, or give the layer a tree that shows its redundancy.",
    about(Models),
)
def better_than_its_part(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A layer is no more reliable than a part that it needs."""
    state = credit.layer.state
    if state.modelled is None:
        for id in state.closure:
            with suppress(InputError):  # `exact` says what is wrong with a part's data
                if (chance := facts.trees.modelled(id)) and above(chance, credit.pfd):
                    return (
                        f"{credit.layer.name} is credited at {figure(credit.pfd)}, but needs "
                        f"{facts.graph.node(id).name}, whose data give {figure(chance)}."
                    )
    return None


@rule(
    "TR04",
    "claim",
    "warning",
    "Give the tree the interval at which the layer is really tested.",
    has_failure_data,
)
def tree_assumes_more_tests(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A tree's figure holds only at the test intervals that it was given."""
    barrier = credit.layer.state.barrier
    if credit.layer.state.modelled is None or not barrier.test_interval:
        return None
    design = credit.layer.state.design
    hours = [each.test_interval or 0 for each in facts.trees.basic_events(barrier.id)]
    days = (
        max([*hours, *(each.interval for each in (design.rated if design else ()))], default=0) / 24
    )
    if days and above(barrier.test_interval, days * (1 + facts.policy.test_grace)):
        return (
            f"{barrier.name} is tested every {barrier.test_interval:,.0f} days, but its tree assumes "
            f"{days:,.0f} at most."
        )
    return None


@rule(
    "TR05",
    "scenario",
    "error",
    "Stagger the layers' tests, test more often, or remove what they share (see `exact`).",
    has_failure_data,
    caveat="trees",
)
def missed_as_a_tree(assessment: Assessment, at: int) -> Iterator[str]:
    """LOPA multiplies averages. Layers that are tested together age together, so solved as one tree
    a scenario may miss a target that the product meets."""
    standing, assessed = assessment.as_credited[at], assessment.scenarios[at]
    if standing.meets is False or not (
        standing.frequency and standing.target and assessed.credited
    ):
        return
    with suppress(InputError):  # `exact` says what is wrong with a part's data
        tree = ScenarioTree(assessment.facts, assessed)
        if tree.tells_more and len(tree.credits) > 1 and (exact := tree.frequency()):
            if above(whole := standing.frequency - assessed.credited + exact, standing.target):
                yield (
                    f"The product of its layers meets the target of {figure(standing.target)} a year, "
                    f"but solved as one tree it is {figure(whole)}, which misses."
                )


@rule("TR06", "records", "error", "Correct the group.", about(CommonCause), caveat="left out")
def faulty_group(assessment: Assessment) -> Found:
    """A faulty common cause group stops the trees that use it. One that no tree uses may be just the
    one that a tree was meant to have."""
    for group, fault in faulty_groups(assessment.facts.graph):
        yield group, fault[0].upper() + fault[1:]
