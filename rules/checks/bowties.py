"""Gaps in a bowtie."""

from collections import defaultdict

from kb.schema.barriers import Barrier, Controls, DegradationFactor, Degrades
from rules.calc.numbers import figure
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, rule


@rule("BT01", "records", "warning", "Add a barrier, or record why none is needed.")
def no_barrier(assessment: Assessment) -> Found:
    """Something should stand between a cause and its consequence. One side of the bowtie is enough."""
    for lopa in (assessed.lopa for assessed in assessment.scenarios):
        if not lopa.layers:
            ends = f'prevents "{lopa.threat.name}" or mitigates "{lopa.consequence.name}"'
            yield lopa.scenario, f"No barrier {ends} (scenario {lopa.scenario.name})."


@rule("BT02", "records", "warning", "Name a control in the Degradation table.")
def degradation_without_control(assessment: Assessment) -> Found:
    """What is known to weaken a barrier should be held back by something."""
    graph = assessment.facts.graph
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
            barrier = assessment.facts.graph.node(id)
            uses = ", ".join(f"{figure(pfd)} in {name}" for pfd, name in sorted(pfds.items()))
            yield barrier, f"{barrier.name} has different PFDs: {uses}."
