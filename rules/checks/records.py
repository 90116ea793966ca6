"""Findings about the records as a whole. Each check yields the item concerned and a message."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from kb.names import key_of
from kb.schema.barriers import Barrier, Controls, DegradationFactor, Degrades
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import Claims
from kb.schema.waivers import Waiver
from rules.numbers import figure
from rules.rule import Found, rule
from rules.waivers import claim_of, defect

if TYPE_CHECKING:
    from rules.assessment import Assessment


def _flaws(assessment: Assessment, *kinds: str) -> Found:
    for item in assessment.context.graph.flawed:
        yield from ((item, flaw.message) for flaw in item.flaws if flaw.kind in kinds)


@rule("DA01", "records", "error", "Correct the cell, or leave it blank.")
def unreadable_cell(assessment: Assessment) -> Found:
    """A cell that cannot be read counts as unknown. Its text is kept, and exported again."""
    return _flaws(assessment, "unreadable")


@rule("DA02", "records", "error", "Make the rows agree, or tag the devices apart if they are two.")
def rows_disagree(assessment: Assessment) -> Found:
    """Two rows give different values for one fact. The more cautious one is used."""
    return _flaws(assessment, "contradiction")


@rule("DA03", "records", "warning", "Delete one row, or give the second device its own tag.")
def claimed_twice(assessment: Assessment) -> Found:
    """One barrier is one layer, however often it is listed."""
    return _flaws(assessment, "repeated")


@rule(
    "DA08", "records", "warning", "Rename one of them if they are two; list it once if it is one."
)
def site_and_company_wide(assessment: Assessment) -> Found:
    """A site's own component with a company-wide one's name is taken to depend on it. What only
    the site says of it does not reach the company-wide one."""
    graph = assessment.context.graph
    for component in graph.all(Component):
        if component.declared and any(
            not edge.origins and key_of(edge.target) == key_of(component.id)
            for edge in graph.out(component.id, DependsOn)
        ):
            yield component, f"{component.name} is both the site's own and company-wide."


@rule("BT01", "records", "warning", "Add a barrier, or record why none is needed.")
def no_barrier(assessment: Assessment) -> Found:
    """Every line of a bowtie should cross a barrier: from each threat to the top event, and from
    there to each consequence."""
    guarded: set[str] = set()
    for lopa in (assessed.lopa for assessed in assessment.scenarios):
        for layer in lopa.layers:
            # Without a top event there is no before and after, so any barrier guards both ends.
            if not lopa.top.name:
                guarded |= {lopa.threat.id, lopa.consequence.id}
            else:
                guarded.add(lopa.threat.id if layer.side == "prevention" else lopa.consequence.id)
    for lopa in (assessed.lopa for assessed in assessment.scenarios):
        for node, side in ((lopa.threat, "prevents"), (lopa.consequence, "mitigates")):
            if node.id not in guarded:
                guarded.add(node.id)
                yield node, f'No barrier {side} "{node.name}" (scenario {lopa.scenario.name}).'


@rule("BT02", "records", "warning", "Name a control in the Degradation table.")
def degradation_without_control(assessment: Assessment) -> Found:
    """What is known to weaken a barrier should be held back by something."""
    graph = assessment.context.graph
    for factor in graph.all(DegradationFactor):
        if not graph.into(factor.id, Controls):
            weakened = ", ".join(b.name for b in graph.targets(factor.id, Degrades, Barrier))
            yield factor, f'"{factor.name}" degrades {weakened} and has no control.'


@rule("BT03", "records", "warning", "Use one PFD, or record in Basis why they differ.")
def pfd_differs(assessment: Assessment) -> Found:
    """One barrier seldom has two PFDs. More often, one scenario was not brought up to date."""
    claims: dict[str, dict[float, str]] = defaultdict(dict)
    for lopa in (assessed.lopa for assessed in assessment.scenarios):
        for layer in lopa.layers:
            if layer.claimed < 1 and lopa.case == assessment.case:
                claims[layer.claim.target].setdefault(layer.claimed, lopa.scenario.name)
    for id, pfds in claims.items():
        if len(pfds) > 1 and len({figure(pfd) for pfd in pfds}) > 1:
            barrier = assessment.context.graph.node(id)
            uses = ", ".join(f"{figure(pfd)} in {name}" for pfd, name in sorted(pfds.items()))
            yield barrier, f"{barrier.name} has different PFDs: {uses}."


@rule("WV01", "records", "warning", "Complete or renew the waiver, or delete it.")
def waiver_void(assessment: Assessment) -> Found:
    """A waiver counts only for a claim that exists, with a reason, an owner and an expiry that has
    not passed."""
    graph = assessment.context.graph
    for waiver in graph.all(Waiver):
        scenario, barrier = claim_of(graph, waiver)
        claimed = any(claim.target == barrier.id for claim in graph.out(scenario.id, Claims))
        why = defect(waiver, assessment.context.as_of)
        if why or not claimed:
            which = f"The waiver of {waiver.name} for {barrier.name} in {scenario.name}"
            yield waiver, f"{which} does not count: {why or 'there is no such claim'}."
