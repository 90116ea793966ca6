"""What the fault trees and failure data say of barriers and components."""

from collections.abc import Set
from functools import cached_property
from typing import TYPE_CHECKING

from msgspec.structs import replace

from kb.graph import Graph
from kb.schema.subsystems import Subsystem
from kb.schema.trees import Event, Input, Models
from rules.facts.barriers import BarrierState, BarrierStates
from rules.facts.groups import FaultyGroupError
from rules.policy.settings import Policy

if TYPE_CHECKING:
    from rules.facts.forest import Forest


def has_failure_data(graph: Graph) -> bool:
    return bool(graph.keyed(Models)) or bool(graph.keyed(Subsystem))


class FailureData:
    """`barriers` are as their records have them. `failed` holds what is supposed to have failed."""

    def __init__(
        self,
        graph: Graph,
        policy: Policy,
        barriers: BarrierStates,
        failed: frozenset[str] = frozenset(),
    ) -> None:
        self.graph, self.policy, self.barriers, self.failed = graph, policy, barriers, failed
        self.exist = has_failure_data(graph)
        self._modelled: dict[str, float] = {}
        self._events: dict[str, set[str]] = {}
        self._basic_events: dict[str, list[Event]] = {}
        self._without: dict[frozenset[str], FailureData] = {}

    def scratch(self, *, floors: bool = True) -> "Forest":
        """A forest of one's own, to try things in."""
        from rules.facts.forest import Forest  # it needs numpy, which is slow to import

        return Forest(self.graph, self.policy, self.barriers, self.failed, floors=floors)

    @cached_property
    def forest(self) -> "Forest":
        """The one that every figure of risk comes from."""
        return self.scratch()

    @cached_property
    def as_drawn(self) -> "Forest":
        return self.scratch(floors=False) if self.exist else self.forest

    def without(self, failed: Set[str]) -> "FailureData":
        key = frozenset(failed)
        if key and key not in self._without:
            self._without[key] = FailureData(self.graph, self.policy, self.barriers, key)
        return self._without[key] if key else self

    def figured(self, state: BarrierState) -> BarrierState:
        """With the PFDs that its tree and its subsystems give."""
        id, name, design = state.barrier.id, state.barrier.name, state.design
        has_tree, has_rates = bool(self.graph.into(id, Models)), bool(design and design.rated)
        if not (has_tree or has_rates):
            return state
        forest, modelled = self.forest, None
        verified = forest.probability(forest.verified(id), name) if has_rates else None
        if has_tree or (design and design.complete):
            try:
                modelled = forest.probability(forest.own(id), name)
            except FaultyGroupError as error:
                return replace(state, unsolved=str(error))
        return replace(state, modelled=modelled, verified=verified, without=self.failed)

    def modelled(self, id: str) -> float | None:
        """The probability that the failure data of a component gives."""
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
