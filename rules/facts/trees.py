"""What the fault trees and failure data say of barriers and components."""

from functools import cached_property
from typing import TYPE_CHECKING

from kb.graph import Graph
from kb.schema.trees import Event, Input, Models
from rules.policy.settings import Policy

if TYPE_CHECKING:
    from rules.facts.forest import Forest


class FailureData:
    def __init__(self, graph: Graph, policy: Policy) -> None:
        self.graph, self.policy = graph, policy
        self.exist = bool(graph.keyed(Models))
        self._modelled: dict[str, float] = {}
        self._events: dict[str, set[str]] = {}
        self._basic_events: dict[str, list[Event]] = {}

    @cached_property
    def forest(self) -> "Forest":
        from rules.facts.forest import Forest  # it needs numpy, which is slow to import

        return Forest(self.graph, self.policy)

    def modelled(self, id: str) -> float | None:
        """The probability that the tree or failure data of a barrier or a component gives."""
        edges = self.graph.into(id, Models)
        if edges and id not in self._modelled:
            top = self.forest.literal(edges[0].source)
            self._modelled[id] = self.forest.probability(top, self.graph.node(id).name)
        return self._modelled.get(id)

    def tree_events(self, id: str) -> set[str]:
        """The ids of the gates and events in its tree."""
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
