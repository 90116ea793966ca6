"""Writes one site's trees in the Open-PSA Model Exchange Format, as other tools solve them.

MEF has none of our unavailability models, so each basic event goes as its probability. A tested
one has its parameters as attributes, from which we can average over the test cycle again.
"""

import re
from collections.abc import Iterable

from lxml.builder import E
from lxml.etree import _Element, tostring

from evaluators.trees.event_trees import end_state, roots, routes
from ingest.mef.expressions import TEST_FIELDS
from kb.errors import InputError
from kb.model import Node
from kb.names import tag_key
from kb.schema.trees import CommonCause, Event, EventTree, MemberOf
from rules.facts.forest import Forest, basic
from rules.facts.groups import faulty_groups


class _Writer:
    def __init__(self, forest: Forest) -> None:
        self.forest, self.graph = forest, forest.graph
        self.names: dict[str, str] = {}
        self.taken: set[str] = set()
        self.extra: list[_Element] = []

    def name(self, key: str, words: str) -> str:
        """MEF names have no spaces or dots, and start with a letter."""
        if key not in self.names:
            name = re.sub(r"\W+", "-", words, flags=re.ASCII).strip("-")
            name = name if name[:1].isalpha() else f"e{name}"
            while tag_key(name) in self.taken:
                name += "-2"
            self.taken.add(tag_key(name))
            self.names[key] = name
        return self.names[key]

    def of(self, node: Node) -> str:
        return self.name(node.id, node.name)

    def own(self, event: Event) -> str:
        """The name that its definition goes under. `switch` takes its usual one, if it has failed."""
        if event.id in self.forest.failed_events:
            return self.name(f"{event.id} in service", f"{event.name} in service")
        return self.of(event)

    def switch(self, event: Event) -> list[_Element]:
        """What is out of service has failed. A house event says so, and keeps its data in the file."""
        out = self.name(f"{event.id} out", f"{event.name} out of service")
        either = E("or", E.event(name=out), E.event(name=self.own(event)))
        return [
            E("define-gate", either, name=self.of(event)),
            E("define-house-event", E.constant(value="true"), name=out),
        ]

    def references(self, ids: Iterable[str]) -> list[_Element]:
        return [E.event(name=self.of(self.graph.node(id))) for id in ids]

    def figure(self, event: Event) -> _Element:
        mean = _number(_probability(event))
        if event.error_factor and event.error_factor > 1:
            return E("lognormal-deviate", mean, _number(event.error_factor), _number(0.95))
        return E("normal-deviate", mean, _number(event.deviation)) if event.deviation else mean

    def event(self, event: Event) -> _Element:
        label = [E.label(event.description)] if event.description else []
        inputs = self.references(self.forest.inputs(event.id))
        if event.logic:
            logic = event.logic
            if logic == "k of n" and event.k in (1, len(inputs)):
                logic = "or" if event.k == 1 else "and"
            formula = (
                E.atleast(*inputs, min=str(event.k))
                if logic == "k of n"
                else _joined(logic, inputs)
            )
            return E("define-gate", *label, formula, name=self.own(event))
        if event.state is not None:
            return E(
                "define-house-event",
                *label,
                E.constant(value=str(event.state).lower()),
                name=self.own(event),
            )
        if (barrier := self.forest.barrier_of(event.id)) and not self.forest.tree_of(barrier):
            pfd = self.forest.probability(self.forest.own(barrier), event.name)
            return E("define-basic-event", *label, _number(pfd), name=self.own(event))
        return E(
            "define-basic-event", *label, *_tested(event), self.figure(event), name=self.own(event)
        )

    def group(self, group: CommonCause) -> _Element:
        members = self.graph.sources(group.id, MemberOf, Event)
        if len({_probability(each) for each in members}) > 1:
            raise InputError(f"MEF cannot hold {group.name}: its members differ in probability.")
        values = [
            _number(float(each)) for each in (group.factors or "").replace(",", ".").split(";")
        ]
        first = 2 if group.method == "mgl" else len(members)
        return E(
            "define-CCF-group",
            *_tested(members[0]),
            E.members(*(E("basic-event", name=self.own(each)) for each in members)),
            E.distribution(self.figure(members[0])),
            E.factors(
                *(E.factor(each, level=str(level)) for level, each in enumerate(values, first))
            ),
            name=self.of(group),
            model="MGL" if group.method == "mgl" else "beta-factor",
        )

    def tree(self, tree: EventTree) -> list[_Element]:
        """One fork, with a path for each whole sequence, linked trees included."""
        name, paths, ends = self.of(tree), [], {}
        for number, route in enumerate(routes(self.graph, tree), 1):
            terms = [
                *self.references(route.fails),
                *(E("not", each) for each in self.references(route.works)),
            ]
            if route.factor < 1 or not terms:
                branch = self.name(f"{tree.id} {number}", f"{name}-branch-{number}")
                self.extra.append(E("define-basic-event", _number(route.factor), name=branch))
                terms.append(E.event(name=branch))
            state = end_state(route)
            end = self.name(f"end {tree.id} {number}", f"{state}-{number}")
            ends[end] = E("define-sequence", _attribute("damage-state", state), name=end)
            paths.append(
                E.path(
                    *(E("collect-formula", t) for t in terms),
                    E.sequence(name=end),
                    state=f"path-{number}",
                )
            )
        text = [_attribute("frequency", repr(tree.frequency))] if tree.frequency else []
        start = E("initial-state", E.fork(*paths, {"functional-event": "outcome"}))
        return [
            E("define-initiating-event", *text, {"event-tree": name}, name=name),
            E(
                "define-event-tree",
                E("define-functional-event", name="outcome"),
                *ends.values(),
                start,
                name=name,
            ),
        ]


def _probability(event: Event) -> float:
    variable = basic(event)
    return variable.given["probability"] if variable.model == "periodic" else variable.mean()


def _tested(event: Event) -> list[_Element]:
    if basic(event).model not in ("tested", "periodic"):
        return []
    given = ((field, getattr(event, field)) for field in TEST_FIELDS)
    return [E.attributes(*(E.attribute(name=f, value=repr(v)) for f, v in given if v is not None))]


def _number(value: float) -> _Element:
    return E("float", value=repr(value))


def _attribute(name: str, value: str) -> _Element:
    return E.attributes(E.attribute(name=name, value=value))


def _joined(logic: str, inputs: list[_Element]) -> _Element:
    return inputs[0] if len(inputs) == 1 and logic != "not" else E(logic, *inputs)


def mef_of(forest: Forest) -> bytes:
    graph, writer = forest.graph, _Writer(forest)
    events = sorted(graph.all(Event), key=lambda each: each.id)
    sites = sorted({graph.site_of(each.id) for each in (*events, *graph.all(EventTree))})
    if len(sites) != 1:
        raise InputError(
            f"A MEF file holds one site's trees. Choose one (--site): {', '.join(sites) or 'none has any'}."
        )
    if faults := [f"{group.place}: {fault}" for group, fault in faulty_groups(graph)]:
        raise InputError(*faults)
    for event in events:
        forest.literal(event.id)  # what cannot be solved is refused here, not by the next tool
    own = [writer.event(each) for each in events if not graph.out(each.id, MemberOf)]
    own += [
        part for each in events if each.id in forest.failed_events for part in writer.switch(each)
    ]
    groups = [writer.group(each) for each in sorted(graph.all(CommonCause), key=lambda g: g.id)]
    trees = [part for tree in roots(graph) for part in writer.tree(tree)]
    forests = [E("define-fault-tree", *own, *writer.extra, name=writer.name("site", sites[0]))]
    root = E("opsa-mef", *trees, *forests, *groups)
    return tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)
