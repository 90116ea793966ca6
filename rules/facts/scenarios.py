"""A scenario as the rules see it: everything about it, gathered from the graph once."""

from collections.abc import Iterator, Sequence
from math import inf, prod

from msgspec import Struct
from msgspec.structs import replace

from kb.graph import Graph, named_id
from kb.model import Item, passed_over
from kb.names import tag_key
from kb.schema.conventions import SeverityClass
from kb.schema.corrosion import CorrosionLoop, Starts
from kb.schema.plant import Asset, Component, DependsOn
from kb.schema.scenarios import (
    DEFAULT,
    AddsTo,
    Assumes,
    Case,
    Claims,
    Consequence,
    Hazard,
    InCase,
    LeadsTo,
    LossItem,
    Scenario,
    StartsWith,
    Threat,
    TopEvent,
    is_verification,
)
from kb.views import bowtie_of, ends_of, is_template, scenarios_of
from kb.words import infer
from rules.calc.numbers import above
from rules.facts.barriers import BarrierState, BarrierStates
from rules.facts.cases import in_force, lineage
from rules.facts.closure import closure
from rules.facts.corrosion import leaks
from rules.facts.library import Library
from rules.policy.settings import Policy, Severity

MITIGATING = frozenset({"dike", "fire suppression", "ppe", "emergency response", "passive"})


class Layer(Struct, frozen=True, gc=False):
    claim: Claims
    state: BarrierState
    name: str
    claimed: float  # 1 where nothing is claimed

    def flawed(self) -> list[Item]:
        """Those of its records that have a flaw."""
        return [*self.state.flawed(), self.claim] if self.claim.flaws else self.state.flawed()

    @property
    def side(self) -> str:
        return self.claim.side or ("mitigation" if self.state.type in MITIGATING else "prevention")


class Assumption(Struct, frozen=True, gc=False):
    name: str
    edge: Assumes
    probability: float  # 1 where it is not known, since unknown earns no credit


class Lopa(Struct, frozen=True, gc=False):
    """`case` is the nearest case that says something of this scenario. Layers are in tag order."""

    scenario: Scenario
    site: str
    case: str
    asset: Asset
    hazard: Hazard
    top: TopEvent
    threat: Threat
    start: StartsWith
    cause_type: str | None
    cause_closure: dict[str, str]
    consequence: Consequence
    severity: Severity | None
    target: float | None
    assumptions: list[Assumption]
    layers: list[Layer]
    amount: float | None  # of the loss, in its own unit
    in_currency: bool
    corrosion: Sequence[CorrosionLoop] = ()  # the loops whose leak is its cause

    @property
    def conditions(self) -> float:
        return prod([each.probability for each in self.assumptions], start=1.0)

    @property
    def high_demand(self) -> bool:
        return above((self.start.frequency or 0) * self.enabled, 1.0)

    @property
    def enabled(self) -> float:
        """The share of the cause's occurrences that make a demand on the layers."""
        enabling = (each for each in self.assumptions if each.edge.role == "enabling")
        return prod((each.probability for each in enabling), start=1.0)

    @property
    def loss(self) -> float | None:
        """In the policy's currency. An amount in a damage index is no money."""
        return self.amount if self.in_currency else None

    def with_state(self, layer: Layer, state: BarrierState) -> "Lopa":
        layers = [replace(each, state=state) if each is layer else each for each in self.layers]
        return replace(self, layers=layers)


def cause_floor(policy: Policy, lopa: Lopa) -> float:
    return policy.bpcs_cause_floor if lopa.cause_type == "bpcs" else 0.0


class Scenarios:
    def __init__(self, graph: Graph, policy: Policy, barriers: BarrierStates) -> None:
        self.graph, self.policy, self.barriers = graph, policy, barriers
        self.library = Library(graph)
        self._severities = {tag_key(each.code): each for each in policy.severities}
        self._own_classes = {
            each.id: Severity(each.name, each.meaning or "", each.loss, each.target_frequency)
            for each in graph.all(SeverityClass)
        }
        self._bowties: dict[str, tuple[Asset, Hazard, TopEvent]] = {}
        self._classes: dict[str, Severity | None] = {}

    def lopas(self, case: str) -> Iterator[Lopa]:
        keys = {site_key: lineage(self.graph, site_key, case) for site_key in self.graph.sites}
        wanted = {
            site_key
            for site_key in keys
            if case == DEFAULT or not is_template(self.graph, site_key)
        }
        for scenario in scenarios_of(self.graph):
            if (site_key := scenario.site_key) in wanted and (
                lopa := self.lopa(scenario, keys[site_key])
            ):
                yield lopa

    def lopa(self, scenario: Scenario, keys: list[str]) -> Lopa | None:
        """None if the scenario exists only in cases outside this lineage."""
        graph, id = self.graph, scenario.id
        starts = in_force(graph.out(id, StartsWith), keys)
        if not starts:
            return None
        start, loops = self.library.start(starts[0]), graph.sources(id, Starts, CorrosionLoop)
        if loops and start.frequency is None and not start.flaws:
            basis = start.basis or "The corrosion model, which is our assumption"
            start = replace(start, frequency=leaks(loops), basis=basis)
        latest: InCase = start
        assumptions, layers = [], []
        for edge in map(self.library.filled, in_force(graph.out(id, Assumes), keys)):
            name = graph.node(edge.target).name
            assumptions.append(Assumption(name, edge, edge.probability or 1.0))
            if edge.case != latest.case:
                latest = max(latest, edge, key=lambda each: keys.index(each.qualifier))
        for claim in in_force(graph.out(id, Claims), keys):
            if claim.status != "removed":
                layers.append(self._layer(claim))
        if is_verification(keys[-1]) and start.qualifier != keys[-1]:
            if graph.get(Case, named_id(Case, scenario.site_key, keys[-1])):  # to be determined
                start = replace(start, frequency=None, stated=None)
        threat, consequence = ends_of(graph, scenario)
        if consequence.id not in self._classes:
            self._classes[consequence.id] = self._severity(consequence)
        severity = self._classes[consequence.id]
        target = scenario.target_frequency
        if target is None and severity and not scenario.unread("target_frequency"):
            target = severity.target
        unit = consequence.loss_unit
        return Lopa(
            scenario,
            graph.site_of(id),
            latest.case,
            *self._bowtie(threat),
            threat,
            start,
            threat.type or self._cause_type(threat),
            closure(graph, threat.id),
            consequence,
            severity,
            target,
            assumptions,
            layers,
            _amount(consequence, severity, graph.sources(id, AddsTo, LossItem)),
            not unit or unit.casefold() == self.policy.currency.casefold(),
            loops,
        )

    def _cause_type(self, threat: Threat) -> str | None:
        """By its words, or else by a control loop among what has failed."""
        if kind := infer.cause_type(threat.name):
            return kind
        parts = self.graph.targets(threat.id, DependsOn, Component)
        return "bpcs" if any(infer.cause_type(each.name) == "bpcs" for each in parts) else None

    def _severity(self, consequence: Consequence) -> Severity | None:
        """Where rows disagree, the class with the strictest target, and then the highest loss."""
        codes = [consequence.severity] if consequence.severity else []
        codes += [text for field, text in passed_over(consequence) if field == "severity"]
        found = [
            self._own_classes.get(named_id(SeverityClass, consequence.site_key, code))
            or self._severities.get(tag_key(code))
            for code in codes
        ]
        return min(filter(None, found), key=_worst_first, default=None)

    def _bowtie(self, threat: Threat) -> tuple[Asset, Hazard, TopEvent]:
        top = self.graph.out(threat.id, LeadsTo)[0].target
        if top not in self._bowties:
            self._bowties[top] = bowtie_of(self.graph, threat)
        return self._bowties[top]

    def _layer(self, claim: Claims) -> Layer:
        state = self.barriers[claim.target]
        if claim.pfd is None:
            claim = self.library.filled(claim)
        if claim.pfd is None and state.modelled is not None and not claim.unread("pfd"):
            verified = state.verified or 0.0
            basis = "Its subsystems" if verified >= state.modelled > 0 else "Its fault tree"
            pfd = max(state.modelled, verified, 1e-12)
            claim = replace(claim, pfd=pfd, basis=claim.basis or basis)
        claimed = 1.0 if claim.ipl is False else claim.pfd or 1.0
        return Layer(claim, state, state.barrier.name, claimed)


def _worst_first(severity: Severity) -> tuple[float, float]:
    return severity.target or inf, -(severity.loss or 0)


def _amount(
    consequence: Consequence, severity: Severity | None, items: list[LossItem]
) -> float | None:
    if consequence.unread("loss"):
        return None
    if items:
        if any(each.unit_cost is None or each.flaws for each in items):
            return None
        return (consequence.loss or 0) + sum(
            (each.unit_cost or 0) * (1 if each.quantity is None else each.quantity)
            for each in items
        )
    if consequence.loss is None and severity and not consequence.loss_unit:
        return severity.loss
    return consequence.loss
