"""Basic events and initiators under management: audits act on each of their parameters."""

from collections.abc import Callable
from math import inf

import numpy as np

from evaluators.management.model import Levers
from kb.model import Node
from kb.names import key_of, tag_key
from kb.schema.management import PARAMETERS
from kb.schema.trees import Bounds, Event, EventTree, Models
from rules.management.loop import Array
from rules.management.scores import NEUTRAL
from rules.management.terms import Term
from rules.trees.forest import Forest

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

    def _term(self, node: Node, name: str, value: float) -> Term:
        """A figure that is simply given counts as a failure rate. With no system, its component's serves."""
        graph, parameter = self.forest.graph, "lambda" if name == "probability" else name
        own = graph.get(Bounds, f"Bounds|{node.part}|{key_of(node.id)}/{tag_key(name)}")
        bounds = node if isinstance(node, EventTree) else own
        systems = self.manager.systems(
            node.id, parameter, {edge.target: "" for edge in graph.out(node.id, Models)}
        )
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
