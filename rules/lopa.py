"""A scenario as the rules see it: everything about it, gathered from the graph once."""

from collections.abc import Iterable, Iterator, Set
from datetime import date
from functools import cached_property
from math import inf, prod
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from kb.graph import Graph, named_id
from kb.model import Item, Node, passed_over
from kb.names import NOT_KNOWN, key_of, sil_in, tag_key
from kb.schema.barriers import NOT_DONE, Barrier, Evidence, Verifies
from kb.schema.conventions import SeverityClass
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
from kb.schema.trees import Event, Input, Models
from kb.views import barriers_named, bowtie_of, ends_of, is_template, scenarios_of
from rules import infer
from rules.cases import in_force, lineage
from rules.closure import closure
from rules.library import Library
from rules.policy import Policy, Severity, assumed_scale

if TYPE_CHECKING:
    from rules.trees.forest import Forest

MITIGATING = frozenset({"dike", "fire suppression", "ppe", "emergency response", "passive"})
ALARMS = frozenset({"alarm", "independent alarm"})
BY_PEOPLE = ALARMS | {"procedure"}


class Device(Struct, frozen=True, gc=False):
    """What holds of a barrier in every scenario."""

    barrier: Barrier
    type: str
    inferred: bool
    sil: int | None  # of a SIF, as given or as its text says
    closure: dict[str, str]
    modelled: float | None  # the PFD that its own tree or failure data gives
    tests: list[Evidence]
    last_test: Evidence | None  # the newest on or before the as-of date

    @property
    def parameter(self) -> str:
        """The technical parameter through which management moves its PFD."""
        return "Qo1" if self.type in BY_PEOPLE else "lambda"

    @property
    def typed(self) -> str:
        return f"{self.type} (inferred from its tag and text)" if self.inferred else self.type


class Layer(Struct, frozen=True, gc=False):
    claim: Claims
    device: Device
    name: str
    claimed: float  # 1 where nothing is claimed

    def flawed(self) -> list[Item]:
        """Those of its records that have a flaw."""
        records: tuple[Item, ...] = (self.device.barrier, self.claim, *self.device.tests)
        return [each for each in records if each.flaws]

    def words(self, lopa: "Lopa") -> str:
        """Its tag and its text, without the cause after which an untagged layer may be named."""
        text = self.device.barrier.description or ""
        own = text.removesuffix(f" for {lopa.threat.name}")
        untagged = text and self.name.startswith(" ".join(text.split()))
        return own if untagged else f"{self.name}; {own}"

    @property
    def side(self) -> str:
        return self.claim.side or ("mitigation" if self.device.type in MITIGATING else "prevention")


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

    @property
    def conditions(self) -> float:
        return prod([each.probability for each in self.assumptions], start=1.0)

    @property
    def loss(self) -> float | None:
        """In the policy's currency. An amount in a damage index is no money."""
        return self.amount if self.in_currency else None


class Context:
    """A graph, the policy and the date by which it is judged.

    `idle` holds the sites with no scenario, even those that a filter left out of the graph.
    """

    def __init__(self, graph: Graph, policy: Policy, as_of: date, idle: Graph) -> None:
        self.graph, self.policy, self.as_of, self.idle = graph, policy, as_of, idle
        self.assumed_scale = assumed_scale(policy)
        self._severities = {tag_key(each.code): each for each in policy.severities}
        self._own_classes = {
            each.id: Severity(each.name, each.meaning or "", each.loss, each.target_frequency)
            for each in graph.all(SeverityClass)
        }
        self.library = Library(graph)
        self._devices: dict[str, Device] = {}
        self._bowties: dict[str, tuple[Asset, Hazard, TopEvent]] = {}
        self._modelled: dict[str, float] = {}
        self._events: dict[str, set[str]] = {}
        self._basic_events: dict[str, list[Event]] = {}
        self._instruments: dict[str, dict[str, str]] = {}

    def lopas(self, case: str) -> Iterator[Lopa]:
        keys = {part: lineage(self.graph, part, case) for part in self.graph.sites}
        wanted = {part for part in keys if case == DEFAULT or not is_template(self.graph, part)}
        for scenario in scenarios_of(self.graph):
            if (part := scenario.part) in wanted and (lopa := self.lopa(scenario, keys[part])):
                yield lopa

    def lopa(self, scenario: Scenario, keys: list[str]) -> Lopa | None:
        """None if the scenario exists only in cases outside this lineage."""
        graph, id = self.graph, scenario.id
        starts = in_force(graph.out(id, StartsWith), keys)
        if not starts:
            return None
        start = self.library.start(starts[0])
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
            if graph.get(Case, named_id(Case, scenario.part, keys[-1])):  # to be determined
                start = replace(start, frequency=None, stated=None)
        threat, consequence = ends_of(graph, scenario)
        severity = self._severity(consequence)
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
            self._own_classes.get(named_id(SeverityClass, consequence.part, code))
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
        device = self.device(claim.target)
        if claim.pfd is None:
            claim = self.library.filled(claim)
        if claim.pfd is None and device.modelled is not None and not claim.unread("pfd"):
            claim = replace(
                claim, pfd=max(device.modelled, 1e-12), basis=claim.basis or "Its fault tree"
            )
        claimed = 1.0 if claim.ipl is False else claim.pfd or 1.0
        return Layer(claim, device, device.barrier.name, claimed)

    @cached_property
    def forest(self) -> "Forest":
        from rules.trees.forest import Forest

        return Forest(self.graph, self.policy)

    def modelled(self, id: str) -> float | None:
        """What the tree or failure data of a barrier or a component gives."""
        edges = self.graph.into(id, Models)
        if not edges:
            return None
        if id not in self._modelled:
            top = self.forest.literal(edges[0].source)
            self._modelled[id] = self.forest.probability(top, self.graph.node(id).name)
        return self._modelled[id]

    def tree_events(self, id: str) -> set[str]:
        """The ids of the gates and events in the tree of a barrier or a component."""
        if id not in self._events:
            reached = self._events[id] = {edge.source for edge in self.graph.into(id, Models)}
            todo = list(reached)
            while todo:
                below = {edge.target for edge in self.graph.out(todo.pop(), Input)} - reached
                reached |= below
                todo += below
        return self._events[id]

    def basic_events(self, id: str) -> list[Event]:
        if id not in self._basic_events:
            graph = self.graph
            ids = (each for each in sorted(self.tree_events(id)) if not graph.out(each, Input))
            leaves = (graph.get(Event, each) for each in ids)
            self._basic_events[id] = [each for each in leaves if each and each.state is None]
        return self._basic_events[id]

    @cached_property
    def out_of_service(self) -> set[str]:
        return {b.id for b in self.graph.all(Barrier) if b.availability == "out of service"}

    @cached_property
    def failed_their_test(self) -> set[str]:
        graph = self.graph
        fails = (test for test in graph.all(Evidence) if test.result == "fail")
        ids = {edge.target for test in fails for edge in graph.out(test.id, Verifies)}
        last = {id: _last_test(graph.sources(id, Verifies, Evidence), self.as_of) for id in ids}
        return {id for id, test in last.items() if test and test.result == "fail"}

    @cached_property
    def down_at_idle_sites(self) -> dict[str, Barrier]:
        """By the key of their tags, the barriers that are unfit at a site with no scenario."""
        there = Context(self.idle, self.policy, self.as_of, Graph())
        ids = sorted(there.out_of_service | there.failed_their_test)
        return {key_of(id): self.idle.keyed(Barrier)[id] for id in ids}

    @cached_property
    def placeholders(self) -> set[str]:
        """Components such as "TBD"."""
        ids = (named_id(Component, part, word) for part in self.graph.sites for word in NOT_KNOWN)
        return {id for id in ids if self.graph.get(Component, id)}

    def needed(self, layer: Layer, barriers: Set[str]) -> Node | None:
        """The first of these barriers that a layer needs."""
        if not barriers:
            return None
        named = barriers_named(self.graph, layer.device.barrier.part, layer.device.closure)
        return next((self.graph.node(id) for id in named if id in barriers), None)

    def device(self, id: str) -> Device:
        device = self._devices.get(id)
        if device is None:
            barrier = self.graph.get(Barrier, id)
            assert barrier
            kind = barrier.type or _inferred_type(barrier)
            tests = self.graph.sources(id, Verifies, Evidence)
            device = self._devices[id] = Device(
                barrier,
                kind or "other",
                bool(kind and not barrier.type),
                _sil(barrier) if kind == "sif" else None,
                closure(self.graph, id),
                self.modelled(id),
                tests,
                _last_test(tests, self.as_of),
            )
        return device

    def instruments(self, node: Node, needs: Iterable[str]) -> dict[str, str]:
        """The tags in a threat's or barrier's own words, and in its components' names."""
        found = self._instruments.get(node.id)
        if found is None:
            found = self._instruments[node.id] = {}
            components = self.graph.keyed(Component)
            for id in needs:
                found |= infer.instruments(components[id].name)
            found |= infer.instruments(node.name)
            found |= infer.instruments(getattr(node, "description", None) or "")
        return found


def _worst_first(severity: Severity) -> tuple[float, float]:
    return severity.target or inf, -(severity.loss or 0)


def _last_test(tests: list[Evidence], as_of: date) -> Evidence | None:
    """The newest, unless a test failed: only a pass clears that."""
    tests = [test for test in tests if test.result != NOT_DONE]
    if len(tests) == 1:  # the usual case, kept quick
        return tests[0] if tests[0].day and tests[0].day <= as_of else None
    done = {test.day: test for test in tests if test.day and test.day <= as_of}
    for day in sorted(done, reverse=True):
        if done[day].result == "fail":
            return done[day]
        if done[day].result:
            break
    return done[max(done)] if done else None


def _inferred_type(barrier: Barrier) -> str | None:
    words = " ".join(filter(None, [barrier.unread("type"), barrier.description]))
    return infer.barrier_type(barrier.name, words) or ("sif" if barrier.sil else None)


def _sil(barrier: Barrier) -> int | None:
    if barrier.sil is not None:
        return barrier.sil
    return sil_in(f"{barrier.name} {barrier.description} {barrier.unread('type')}")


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
