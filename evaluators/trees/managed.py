"""Basic events and initiators under management: audits act on each of their parameters."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import inf

import numpy as np

from evaluators.levers import Levers
from kb.model import Node, columns
from kb.names import key_of, tag_key
from kb.schema.management import PARAMETERS, ManagedBy
from kb.schema.trees import Bounds, Event, EventTree, Input, Limits, Models
from rules.calc.loop import Array
from rules.calc.numbers import above, figure
from rules.engine.adjustment import Term
from rules.facts.audits import NEUTRAL
from rules.facts.events import parameters_of
from rules.facts.forest import Forest

# The quality of a term in each of some sets of scores; None leaves it as it is.
Quality = Callable[[Term], Array | None]


def audited(levers: Levers, scores: Array) -> Quality:
    """`scores` is sets x systems x delivery systems."""
    qualities = scores @ levers.weights

    def quality(term: Term) -> Array | None:
        if term.quality is None:
            return None
        at = PARAMETERS.index(term.parameter)
        each = [
            qualities[:, levers.row[id], at] if id in levers.row else NEUTRAL for id in term.systems
        ]
        return np.asarray(sum(each) / len(each))

    return quality


def all_at(level: float) -> Quality:
    return lambda term: np.array([level]) if term.systems else None


def _moved(term: Term, quality: Quality) -> Array:
    level = quality(term) if term.value else None
    if level is None:
        return np.array([term.value])
    return np.asarray(
        np.minimum(term.worst * (term.best / term.worst) ** (level / 10), term.ceiling)
    )


class Managed:
    def __init__(self, forest: Forest, levers: Levers) -> None:
        self.forest, self.manager = forest, levers.manager
        self._terms: dict[str, dict[str, Term]] = {}
        self._handed: dict[str, dict[str, set[str]]] = {}

    def _systems(self, id: str, parameter: str) -> tuple[str, ...]:
        """With no system of its own, that of its barrier or component serves."""
        modelled = [edge.target for edge in self.forest.graph.out(id, Models)]
        return self.manager.systems(id, parameter, modelled)

    def _handed_down(self, parameter: str) -> dict[str, set[str]]:
        """For each event with no system, those of the nearest gates above it that have one."""
        if parameter not in self._handed:
            graph = self.forest.graph
            events = graph.all(Event) if graph.all(ManagedBy) else ()
            own = {each.id: self._systems(each.id, parameter) for each in events}
            found = self._handed[parameter] = defaultdict(set)
            todo = [(id, system) for id, systems in own.items() for system in systems]
            while todo:
                id, system = todo.pop()
                for below in (edge.target for edge in graph.out(id, Input)):
                    if not own[below] and system not in found[below]:
                        found[below].add(system)
                        todo.append((below, system))
        return self._handed[parameter]

    def _term(self, node: Node, name: str, value: float) -> Term:
        """A figure that is simply given counts as a failure rate."""
        graph, parameter = self.forest.graph, "lambda" if name == "probability" else name
        own = graph.get(Bounds, f"Bounds|{node.site_key}|{key_of(node.id)}/{tag_key(name)}")
        bounds = node if isinstance(node, EventTree) else own
        systems = self._systems(node.id, parameter)
        systems = systems or tuple(sorted(self._handed_down(parameter).get(node.id, ())))
        ceiling = 1.0 if name == "probability" or name[0] == "Q" else inf
        return self.manager.term(
            systems,
            parameter,
            value,
            (0, ceiling),
            (bounds.best, bounds.worst) if bounds else (None, None),
        )

    def terms(self, node: Event | EventTree) -> dict[str, Term]:
        if node.id not in self._terms:
            given = (
                self.forest.model(node)[1]
                if isinstance(node, Event)
                else {"fi": node.frequency or 0.0}
            )
            self._terms[node.id] = {
                name: self._term(node, name, value) for name, value in given.items() if name != "Tp"
            }
        return self._terms[node.id]

    def chance(self, event: Event, quality: Quality) -> Array:
        return self.forest.chance(
            event, {name: _moved(term, quality) for name, term in self.terms(event).items()}
        )

    def frequency(self, tree: EventTree, quality: Quality) -> Array:
        return _moved(self.terms(tree)["fi"], quality)

    def caveats(self) -> Iterator[str]:
        """Bounds that are not used as they are written."""
        graph = self.forest.graph
        for bounds in sorted(graph.all(Bounds), key=lambda each: each.id):
            for event in graph.targets(bounds.id, Limits, Event):
                value = parameters_of(event).get(bounds.name)
                if value is None:
                    yield (
                        f"{bounds.place}: {event.name} is no basic event with a {bounds.name}, "
                        "so these bounds are not used."
                    )
                else:
                    yield from _doubts(bounds, event.name, self._term(event, bounds.name, value))
        for tree in sorted(graph.all(EventTree), key=lambda each: each.id):
            if tree.frequency:
                yield from _doubts(tree, tree.name, self.terms(tree)["fi"])


def _doubts(bounds: Bounds | EventTree, name: str, term: Term) -> Iterator[str]:
    given = [each for each in (bounds.best, bounds.worst) if each]
    unread = [columns(type(bounds))[f].header for f in ("best", "worst") if bounds.unread(f)]
    fault = None
    if not term.systems:
        if given:
            yield f"{bounds.place}: {name} has no management system, so its bounds are not used."
        return
    if unread:
        fault = f"have a {' and a '.join(unread)} that cannot be read"
    elif given != sorted(given):
        fault = "are the wrong way round"
    elif above(bounds.best or 0, term.value) or above(term.value, bounds.worst or inf):
        fault = f"do not have its {figure(term.value)} between them"
    if fault:
        yield (
            f"{bounds.place}: the bounds of {name} {fault}. Best is taken as {figure(term.best)}, "
            f"and worst as {figure(min(term.worst, term.ceiling))}."
        )
