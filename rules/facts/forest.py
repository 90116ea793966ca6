"""The graph's events as logic and probabilities."""

from collections.abc import Callable, Iterable, Mapping
from itertools import combinations

import numpy as np
from msgspec import Struct

from kb.errors import InputError
from kb.graph import Graph
from kb.model import columns
from kb.schema.trees import CommonCause, Event, Input, MemberOf
from kb.statements import statements
from rules.calc.compiled import Compiled
from rules.calc.logic import FALSE, TRUE, Logic
from rules.calc.loop import Array
from rules.calc.unavailability import MODELS
from rules.facts.barriers import out_of_service
from rules.facts.events import FIELDS, model_of
from rules.facts.failure import events_of, fallen
from rules.facts.groups import check_groups, members_of, shares
from rules.policy.settings import Policy

OF_BASIC_EVENTS = (*FIELDS.values(), "model", "error_factor", "deviation")


class Variable(Struct, frozen=True):
    """A basic event, or one way in which a common cause group fails: a `share` of its members' chance."""

    name: str
    event: Event
    share: float = 1.0


def _refuse_any(event: Event, kind: str, *fields: str) -> None:
    """Cells that this kind of event would pass over."""
    if given := [columns(Event)[f].header for f in fields if getattr(event, f) is not None]:
        raise InputError(
            f"{event.place}: {event.name} is {kind}, so it can have no {', '.join(given)} of its own."
        )


class Forest:
    """`failed` holds barriers and components. A barrier that is out of service has always failed."""

    def __init__(self, graph: Graph, policy: Policy, failed: Iterable[str] = ()) -> None:
        check_groups(graph)
        self.graph, self.megabytes = graph, policy.trees.megabytes
        self.out_of_service = out_of_service(graph)
        self.logic = Logic()
        self.variables: dict[int, Variable] = {}
        self.failed_events = events_of(
            graph, {*failed, *fallen(graph, (each.id for each in self.out_of_service))}
        )
        self._literals: dict[str, int] = dict.fromkeys(self.failed_events, TRUE)
        self._compiled: dict[int, Compiled] = {}
        self._models: dict[str, tuple[str, dict[str, float]]] = {}

    def event(self, id: str) -> Event:
        found = self.graph.get(Event, id)
        assert found
        return found

    def inputs(self, id: str) -> list[str]:
        return sorted(edge.target for edge in self.graph.out(id, Input))

    def literal(self, id: str) -> int:
        path, stack = {id: None}, [iter(self.inputs(id))]
        while id not in self._literals:
            below = next((each for each in stack[-1] if each not in self._literals), None)
            if below is None:
                done = path.popitem()[0]
                self._literals[done] = self._made(self.event(done))
                stack.pop()
            elif below in path:
                ids = [*path, below]
                loop = [self.event(each).name for each in ids[ids.index(below) :]]
                raise InputError(
                    f"{self.event(below).place}: the gates form a loop: {' → '.join(loop[:50])}."
                )
            else:
                path[below] = None
                stack.append(iter(self.inputs(below)))
        return self._literals[id]

    def _made(self, event: Event) -> int:
        if event.flaws:
            raise InputError(*(flaw.message for flaw in event.flaws))
        if event.said:
            given = [each.place for each in statements(event) if getattr(each, "logic", None)]
            if len(given) > 1:
                raise InputError(
                    f"The gate {event.name} is defined twice: {' and '.join(given)}. "
                    "Have one replace what is stored (--replace)."
                )
        inputs = [self._literals[each] for each in self.inputs(event.id)]
        if event.logic or inputs:
            _refuse_any(event, "a gate", "state", *OF_BASIC_EVENTS)
            return self._gate(event, inputs)
        if event.state is not None:
            _refuse_any(event, "a house event (it has a State)", "k", *OF_BASIC_EVENTS)
            return TRUE if event.state else FALSE
        self.model(event)
        _refuse_any(event, "a basic event", "k")
        groups = self.graph.targets(event.id, MemberOf, CommonCause)
        if len(groups) > 1:
            raise InputError(f"{event.place}: {event.name} is in more than one common cause group.")
        if not groups:
            return self.variable(Variable(event.name, event))
        self._expand(groups[0])
        return self._literals[event.id]

    def _gate(self, event: Event, inputs: list[int]) -> int:
        wanted = {"not": 1, "xor": 2}.get(event.logic or "", len(inputs))
        has_k = event.k is not None and 0 < event.k <= len(inputs)
        suited = inputs and len(inputs) == wanted and has_k == (event.logic == "k of n")
        if not event.logic or not suited:
            raise InputError(
                f"{event.place}: the gate {event.name} needs a Logic, Inputs to suit it (one for not, "
                "two for xor), and a K only for k of n."
            )
        gates: dict[str, Callable[[], int]] = {
            "and": lambda: self.logic.all(inputs),
            "or": lambda: self.logic.any(inputs),
            "not": lambda: -inputs[0],
            "xor": lambda: self.logic.xor(*inputs),
            "k of n": lambda: self.logic.at_least(event.k or 0, inputs),
        }
        return gates[event.logic]()

    def variable(self, about: Variable) -> int:
        number = self.logic.variable()
        self.variables[number] = about
        return number

    def _expand(self, group: CommonCause) -> None:
        """Each member fails alone, or with others. Of unequal members, the worst sets the common part."""
        members = members_of(self.graph, group)
        ways: dict[str, list[int]] = {each.id: [] for each in members}
        for size, share in shares(group, len(members)).items():
            for some in combinations(members, size):
                worst = max(some, key=lambda each: float(self.chance(each)[0]))
                names = ", ".join(each.name for each in some)
                name = names if size == 1 else f"{group.name} [{names}]"
                number = self.variable(Variable(name, worst, share))
                for each in some:
                    ways[each.id].append(number)
        for id, numbers in ways.items():
            self._literals.setdefault(id, self.logic.any(numbers))  # one that has failed stays so

    def model(self, event: Event) -> tuple[str, dict[str, float]]:
        if event.id not in self._models:
            self._models[event.id] = model_of(event)
        return self._models[event.id]

    def chance(self, event: Event, values: Mapping[str, Array] | None = None) -> Array:
        model, given = self.model(event)
        return MODELS[model][2](
            {name: np.array([value]) for name, value in given.items()} | dict(values or {})
        )

    def chances(
        self, variables: Iterable[int], of: Callable[[Event], Array] | None = None
    ) -> dict[int, Array]:
        """`of` gives an event other probabilities than its own."""
        about = {number: self.variables[number] for number in variables}
        events = {each.event.id: each.event for each in about.values()}
        chance = {id: (of or self.chance)(event) for id, event in events.items()}
        return {number: each.share * chance[each.event.id] for number, each in about.items()}

    def compiled(self, literal: int, name: str) -> Compiled:
        if literal not in self._compiled:
            self._compiled[literal] = Compiled(self.logic, literal, name, self.megabytes)
        return self._compiled[literal]

    def probability(self, literal: int, name: str) -> float:
        compiled = self.compiled(literal, name)
        return float(compiled.probability(self.chances(compiled.variables))[0])
