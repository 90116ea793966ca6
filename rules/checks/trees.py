"""Claims that the fault trees and failure data do not support."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import TYPE_CHECKING

from kb.errors import InputError
from kb.names import listed
from kb.schema.trees import MemberOf, Models
from rules.lopa import Context, Layer, Lopa
from rules.numbers import above, figure
from rules.rule import about, rule

if TYPE_CHECKING:
    from rules.assessment import Assessment
    from rules.credit import Assessed, Credit


@rule("FL03", "floor", "error", "Claim what the tree gives, or leave the PFD blank to use it.")
def better_than_its_tree(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Where a barrier has a fault tree or failure data, a better claim is raised to what that gives."""
    modelled = layer.device.modelled
    if modelled and above(modelled, layer.claimed):
        return f"{layer.name} claims a PFD of {figure(layer.claimed)}, but its tree gives {figure(modelled)}."
    return None


def _shared(assessment: Assessment, at: int) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each pair of sides that count as independent, with the events and the groups that they share."""
    context, assessed = assessment.context, assessment.scenarios[at]
    graph = context.graph
    sides = [("the cause", list(assessed.lopa.cause_closure))]
    sides += [
        (c.layer.name, [c.layer.claim.target, *c.layer.device.closure]) for c in assessed.standing
    ]
    held = []
    for name, ids in sides:
        events = {event.id for id in ids for event in context.basic_events(id)}
        groups = {edge.target for id in events for edge in graph.out(id, MemberOf)}
        held.append((name, set(ids), events, groups))
    for ours, theirs in combinations(held, 2):
        # A part that is known to be shared is the independence rules' business.
        if ours[1].isdisjoint(theirs[1]):
            yield (
                f"{theirs[0]} and {ours[0]}",
                sorted(graph.node(id).name for id in ours[2] & theirs[2]),
                sorted(graph.node(id).name for id in ours[3] & theirs[3]),
            )


@rule(
    "TR01",
    "scenario",
    "error",
    "List the shared part under both sides' Components, and run `exact`.",
    about(Models),
)
def trees_share_an_event(assessment: Assessment, at: int) -> Iterator[str]:
    """Two trees with one basic event fail together, so the product of their figures is too low."""
    for pair, events, _ in _shared(assessment, at):
        if events:
            yield f"{pair} count as independent, but their trees share {listed(events)}."


@rule(
    "TR02", "scenario", "warning", "Run `exact` to see what the common cause adds.", about(MemberOf)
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
def better_than_its_part(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """A layer is no more reliable than a part that it needs."""
    device = credit.layer.device
    if device.modelled is None:
        for id in device.closure:
            with suppress(InputError):  # `exact` says what is wrong with a part's data
                if (chance := context.modelled(id)) and above(chance, credit.pfd):
                    return (
                        f"{credit.layer.name} is credited at {figure(credit.pfd)}, but needs "
                        f"{context.graph.node(id).name}, whose data give {figure(chance)}."
                    )
    return None


@rule(
    "TR04",
    "claim",
    "warning",
    "Give the tree the interval at which the layer is really tested.",
    about(Models),
)
def tree_assumes_more_tests(context: Context, assessed: Assessed, credit: Credit) -> str | None:
    """A tree's figure holds only at the test intervals that it was given."""
    barrier = credit.layer.device.barrier
    if credit.layer.device.modelled is None or not barrier.test_interval:
        return None
    days = max((e.test_interval or 0 for e in context.basic_events(barrier.id)), default=0) / 24
    if days and above(barrier.test_interval, days * (1 + context.policy.test_grace)):
        return (
            f"{barrier.name} is tested every {barrier.test_interval:,.0f} days, but its tree assumes "
            f"{days:,.0f} at most."
        )
    return None
