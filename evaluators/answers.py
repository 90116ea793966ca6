"""Verdicts and figures as part of the graph, so that a query can ask for them."""

from collections.abc import Iterator
from datetime import date
from statistics import fmean
from typing import Any

from evaluators.check import check_site
from evaluators.portfolio import Portfolio
from evaluators.risk import scenario_risk
from evaluators.scope import Scope
from kb.cypher.answers import OF_A_CREDIT, OF_A_FINDING, OF_A_RISK, AnswerLink, AnswerNode, Answers
from kb.graph import Graph, named_id
from kb.names import COMPANY, node_id, tag_key
from kb.schema.barriers import Barrier
from kb.schema.management import ManagedBy
from kb.schema.plant import Site
from kb.schema.scenarios import Scenario
from rules.engine.assessment import Assessment
from rules.engine.findings import Finding

DATES = ("last_tested", "due", "audited")


def answers(portfolio: Portfolio, revision: int | None) -> list[Answers]:
    """Each site's, and last the company's. All carry what they were judged by."""
    stamp: dict[str, Any] = {"revision": revision, **portfolio.basis}
    return [
        Answers(
            each.part,
            each.uses,
            [AnswerNode(n.label, n.id, _given(n.properties | stamp)) for n in each.nodes],
            [
                AnswerLink(e.type, e.source, e.target, _given(e.properties | stamp))
                for e in each.links
            ],
        )
        for each in portfolio.each(site_answers, Answers)
    ]


def _given(properties: dict[str, Any]) -> dict[str, Any]:
    """A date comes back from another process as text."""
    return {
        key: date.fromisoformat(value) if key in DATES and isinstance(value, str) else value
        for key, value in properties.items()
        if value is not None
    }


def site_answers(scope: Scope) -> Answers:
    graph, assessment, checked = scope.graph, scope.one("A query"), check_site(scope)
    part = min(graph.busy, default=COMPANY)
    found = Answers(part, sorted(graph.uses()), [], [])
    claims = iter(checked.claims[0])
    for at, assessed in enumerate(assessment.scenarios):
        row, scenario = scenario_risk(assessment, at), assessed.lopa.scenario.id
        standing = {True: "meets", False: "misses", None: "not shown"}[row.meets_target]
        standing = "meets by waiver" if row.meets_by_waiver else standing
        own = {"name": row.id, "site": row.site, "standing": standing}
        id = _beside(found, "Risk", scenario, own | {key: getattr(row, key) for key in OF_A_RISK})
        found.links.append(AnswerLink("ASSESSED_AS", scenario, id, {}))
        for credit, claim in zip(assessed.credits, claims, strict=False):
            said = {key: getattr(claim, key) for key in OF_A_CREDIT} | {"rules": list(claim.rules)}
            found.links.append(AnswerLink("CREDITS", id, credit.layer.claim.target, said))
    for finding, key in (
        *((each, "") for each in checked.findings[0]),
        *((each.finding, each.key) for each in checked.records[0]),
    ):
        _add_finding(found, graph, finding, key)
    for barrier in (each for each in graph.all(Barrier) if scope.owns(each.site_key)):
        _add_state(found, assessment, barrier)
    found.links.extend(_relies_on(scope))
    return found


def _beside(found: Answers, label: str, owner: str, properties: dict[str, Any]) -> str:
    id = f"{label}|{owner.partition('|')[2]}"
    found.nodes.append(AnswerNode(label, id, properties))
    return id


def _add_finding(found: Answers, graph: Graph, finding: Finding, item: str) -> None:
    site_key, id = tag_key(finding.site or ""), f"Finding|{found.part}|{finding.id}"
    said = {key: getattr(finding, key) for key in OF_A_FINDING}
    found.nodes.append(AnswerNode("Finding", id, said | {"name": finding.id}))
    named = [
        named_id(kind, site_key, name)
        for kind, name in ((Scenario, finding.scenario), (Barrier, finding.barrier))
        if name
    ]
    about = [each for each in dict.fromkeys([*named, item]) if each in graph.items]
    if not about and site_key:
        about = [node_id(Site, site_key, site_key)]
    found.links.extend(AnswerLink("ABOUT", id, each, {}) for each in about)


def _add_state(found: Answers, assessment: Assessment, barrier: Barrier) -> None:
    facts = assessment.facts
    state = facts.barriers[barrier.id]
    said = {
        "name": barrier.name,
        "site": facts.graph.site_of(barrier.id),
        "status": state.status(facts.as_of),
        "barrier_type": state.type,
        "last_tested": state.last_test.day if state.last_test else None,
        "due": state.due,
        "days_left": (state.due - facts.as_of).days if state.due else None,
    }
    found.links.append(
        AnswerLink("IN_STATE", barrier.id, _beside(found, "State", barrier.id, said), {})
    )


def _relies_on(scope: Scope) -> Iterator[AnswerLink]:
    """From a site to each system that manages anything there, or anything that its layers need."""
    graph, assessment = scope.graph, scope.assessments[0]
    pairs = {(edge.site_key, edge.target) for edge in graph.all(ManagedBy) if edge.site_key}
    for assessed, adjusted in zip(assessment.scenarios, assessment.adjusted, strict=True):
        pairs |= {(assessed.lopa.scenario.site_key, id) for t in adjusted.terms for id in t.systems}
    for site_key, system in sorted(each for each in pairs if scope.owns(each[0])):
        said: dict[str, Any] = {}
        for audit in assessment.manager.audits[system][-1:]:
            said = {name.replace(" ", "_"): score for name, score in audit.scores.items()}
            said |= {
                "score": fmean(audit.scores.values()),
                "audited": audit.day,
                "stale": audit.stale,
            }
        yield AnswerLink("RELIES_ON", node_id(Site, site_key, site_key), system, said)
