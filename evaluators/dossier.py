"""What a report sets out: a sheet for each scenario, and the records that the verdicts rest on."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from msgspec import Struct

from evaluators.bowtie import Bowtie, bowtie
from evaluators.explain import Explanation, explanation
from evaluators.portfolio import Portfolio
from evaluators.scope import Result, Scope
from kb.graph import Graph
from kb.names import natural
from kb.schema.actions import Action, Addresses
from kb.schema.barriers import Barrier
from kb.schema.questions import Answer
from kb.schema.scenarios import Scenario
from kb.schema.sharing import Concerns, SharedWith, Sharing
from rules.engine.assessment import Assessment
from rules.facts.barriers import Status
from rules.facts.scenarios import Layer
from rules.facts.site import Facts


class LayerRecord(Struct, frozen=True, gc=False):
    """What is on record for a layer. It `needs` these components, directly or through others, and
    can earn no better PFD than its `floor`."""

    name: str
    type: str
    type_inferred: bool
    floor: float
    status: Status
    last_tested: date | None
    due: date | None
    needs: tuple[str, ...]


class LopaSheet(Struct, frozen=True, gc=False):
    """A scenario with no target of its own takes the `severity_target`. If it is `summed_with` others,
    the strictest target applies to their sum. Scenarios of one top event have the same `bowtie`."""

    explanation: Explanation
    bowtie: Bowtie
    layers: tuple[LayerRecord, ...]
    cause_needs: tuple[str, ...]
    severity_meaning: str
    severity_target: float | None
    summed_with: tuple[str, ...]


class Judgement(Struct, frozen=True, order=True):
    """A person's word that closes a question in favour of the study."""

    site: str
    statement: str
    reason: str
    by: str


class Recommendation(Struct, frozen=True):
    """An action of the Actions table that is still open."""

    site: str
    name: str
    scenarios: tuple[str, ...]
    owner: str | None
    due: date | None


class Dossier(Result, frozen=True):
    """`sheets` is by site and scenario. `sources` has each file and sheet that a record came from."""

    sheets: tuple[LopaSheet, ...]
    sources: tuple[tuple[str, str], ...]
    judgements: tuple[Judgement, ...]
    recommendations: tuple[Recommendation, ...]


class _SiteDossier(Struct, frozen=True):
    sheets: list[LopaSheet]
    sources: set[tuple[str, str]]
    judgements: list[Judgement]
    recommendations: list[Recommendation]


def dossier(portfolio: Portfolio) -> Dossier:
    sites = portfolio.each(_site_dossier, _SiteDossier)
    sheets = sorted(
        chain(*(each.sheets for each in sites)),
        key=lambda e: (natural(e.explanation.scenario.site), natural(e.explanation.scenario.id)),
    )
    actions = sorted(
        chain(*(each.recommendations for each in sites)),
        key=lambda each: (each.due or date.max, natural(each.site), natural(each.name)),
    )
    return Dossier(
        tuple(sheets),
        tuple(sorted({source for each in sites for source in each.sources})),
        tuple(sorted(chain(*(each.judgements for each in sites)))),
        tuple(actions),
        **portfolio.basis,
    )


def _site_dossier(scope: Scope) -> _SiteDossier:
    graph = scope.graph
    actions = (e for e in graph.all(Action) if e.status in (None, "open"))
    return _SiteDossier(
        list(_sheets(scope, scope.one("A report"))),
        {(each.file, each.sheet) for item in graph.items.values() for each in item.origins},
        list(_judgements(scope)),
        [_recommendation(graph, each) for each in actions if scope.owns(each.site_key)],
    )


def _sheets(scope: Scope, assessment: Assessment) -> Iterator[LopaSheet]:
    bowties: dict[str, Bowtie] = {}
    scenarios = assessment.scenarios
    for at, lopa in enumerate(each.lopa for each in scenarios):
        if lopa.top.id not in bowties:
            bowties[lopa.top.id] = bowtie(scope, lopa.scenario.name, lopa.site)
        yield LopaSheet(
            explanation(assessment, at),
            bowties[lopa.top.id],
            tuple([_layer(scope.facts, layer) for layer in lopa.layers]),
            _names(scope.graph, lopa.cause_closure),
            lopa.severity.meaning if lopa.severity else "",
            lopa.target if lopa.scenario.target_frequency is None else None,
            tuple([scenarios[n].lopa.scenario.name for n in assessment.judged_with(at) if n != at]),
        )


def _names(graph: Graph, closure: dict[str, str]) -> tuple[str, ...]:
    return tuple([graph.node(id).name for id in closure])


def _layer(facts: Facts, layer: Layer) -> LayerRecord:
    state = layer.state
    return LayerRecord(
        layer.name,
        state.type,
        state.inferred,
        state.floor(facts.policy),
        state.status(facts.as_of),
        state.last_test.day if state.last_test else None,
        state.due,
        _names(facts.graph, state.closure),
    )


def _judgements(scope: Scope) -> Iterator[Judgement]:
    graph = scope.graph
    for answer in (e for e in graph.all(Answer) if e.confirmed and scope.owns(e.site_key)):
        statement = f'"{answer.name}" is right as it was read.'
        yield Judgement(graph.site_of(answer.id), statement, answer.reason or "", answer.by or "")
    for each in graph.all(Sharing):
        if each.shared is False and each.reason and scope.owns(each.site_key):
            layers = [e.name for e in graph.targets(each.id, Concerns, Barrier)]
            others = [f" with {e.name}" for e in graph.targets(each.id, SharedWith, Barrier)]
            others += [
                f" with the cause of {e.name}" for e in graph.targets(each.id, SharedWith, Scenario)
            ]
            statement = f"{', '.join(layers)} does not share {each.name}{' or'.join(others)}."
            yield Judgement(graph.site_of(each.id), statement, each.reason, each.by or "")


def _recommendation(graph: Graph, action: Action) -> Recommendation:
    scenarios = (each.name for each in graph.targets(action.id, Addresses, Scenario))
    site, names = graph.site_of(action.id), tuple(sorted(scenarios, key=natural))
    return Recommendation(site, action.name, names, action.owner, action.due)
