"""One scenario, factor by factor."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from evaluators.check import claim
from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.scope import Result, Scope
from evaluators.sil import Verification, verification
from rules.calc.numbers import figure
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit, in_order
from rules.engine.findings import Finding, Inspector
from rules.engine.terms import Term


class Factor(Struct, frozen=True):
    """`running` is the credited frequency after this factor, and `source` its file and row."""

    role: Literal["cause", "enabling", "layer", "modifier"]
    name: str
    description: str | None
    claimed: float | None
    credited: float | None
    running: float | None
    verdict: str | None
    rules: tuple[str, ...]
    reason: str
    basis: str | None
    source: str
    adjusted: float | None = None
    management: str | None = None
    waived: bool = False


class Explanation(Struct, frozen=True):
    scenario: ScenarioRisk
    factors: tuple[Factor, ...]
    findings: tuple[Finding, ...]
    verifications: tuple[Verification, ...] = ()


class ExplainResult(Result, frozen=True):
    """One explanation for each case that is shown."""

    explanations: tuple[Explanation, ...]


def explain(scope: Scope, scenario: str, site: str | None = None) -> ExplainResult:
    found = tuple(explanation(*each) for each in scope.find(scenario, site))
    return ExplainResult(found, **scope.basis)


def explanation(assessment: Assessment, at: int) -> Explanation:
    assessed, adjusted = assessment.scenarios[at], assessment.adjusted[at]
    terms = {c.layer.name: term for c, term in zip(assessed.standing, adjusted.layers, strict=True)}
    factors = [_managed(assessment, _cause(assessed), adjusted.cause)]
    factors += _conditions(assessment, assessed, "enabling")
    factors += [
        _managed(assessment, _layer(assessed, credit), terms.get(credit.layer.name))
        for credit in in_order(assessed)
    ]
    factors += _conditions(assessment, assessed, "modifier")
    running = assessed.cause
    for place, factor in enumerate(factors[1:], 1):
        running = running and running * (factor.credited or 1)
        factors[place] = replace(
            factor, running=running, adjusted=factor.adjusted or factor.credited
        )
    findings = tuple(Inspector(assessment).of_scenario(at))
    states = (credit.layer.state for credit in in_order(assessed))
    verified = tuple(verification(assessment, e) for e in states if e.design and e.design.rated)
    return Explanation(scenario_risk(assessment, at), tuple(factors), findings, verified)


def _managed(assessment: Assessment, factor: Factor, term: Term | None) -> Factor:
    if term is None:
        return factor
    names = " and ".join(assessment.facts.graph.node(id).name for id in term.systems)
    shown = "no audit" if term.quality is None else f"quality {figure(term.quality)}"
    return replace(factor, adjusted=term.now, management=f"{names}: {shown}" if names else None)


def _cause(assessed: Assessed) -> Factor:
    lopa, raised = assessed.lopa, assessed.cause_objection
    return Factor(
        "cause",
        lopa.threat.name,
        None,
        lopa.start.frequency,
        assessed.cause,
        assessed.cause,
        "capped" if raised else None,
        (raised.rule.name,) if raised else (),
        raised.message if raised else "",
        lopa.start.basis,
        lopa.start.place,
    )


def _conditions(
    assessment: Assessment, assessed: Assessed, role: Literal["enabling", "modifier"]
) -> list[Factor]:
    counted = assessment.facts.policy.credit_conditions
    some = [each for each in assessed.lopa.assumptions if (each.edge.role or "modifier") == role]
    return [
        Factor(
            role,
            each.name,
            None,
            each.edge.probability,
            each.probability if counted else 1.0,
            None,
            None,
            (),
            "" if counted else "The policy gives conditions no credit.",
            each.edge.basis,
            each.edge.place,
        )
        for each in sorted(some, key=lambda each: each.edge.position or 0)
    ]


def _layer(assessed: Assessed, credit: Credit) -> Factor:
    shown = claim(assessed, credit)
    return Factor(
        "layer",
        shown.barrier,
        shown.description,
        shown.claimed_pfd,
        shown.credited_pfd,
        None,
        shown.verdict,
        shown.rules,
        shown.reason,
        credit.layer.claim.basis,
        shown.source,
        waived=shown.waived,
    )
