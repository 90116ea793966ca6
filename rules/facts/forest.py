"""The graph's events as logic and probabilities."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from msgspec.structs import replace

from kb.errors import InputError
from kb.graph import Graph
from kb.model import columns
from kb.schema.barriers import Barrier
from kb.schema.trees import CommonCause, Event, Input, MemberOf, Models
from kb.statements import statements
from rules.calc.compiled import Compiled
from rules.calc.logic import FALSE, TRUE, Logic
from rules.facts.barriers import BarrierStates
from rules.facts.chances import Chances, Variable
from rules.facts.events import FIELDS, model_of
from rules.facts.failure import events_of, fallen
from rules.facts.groups import FaultyGroupError, fault_of, is_defined, members_of, shares
from rules.facts.subsystems import Vote
from rules.policy.settings import Policy

OF_BASIC_EVENTS = (*FIELDS.values(), "model", "error_factor", "deviation")


def _refuse_any(event: Event, kind: str, *fields: str) -> None:
    """Cells that this kind of event would pass over."""
    if given := [columns(Event)[f].header for f in fields if getattr(event, f) is not None]:
        raise InputError(
            f"{event.place}: {event.name} is {kind}, so it can have no {', '.join(given)} of its own."
        )


def basic(event: Event) -> Variable:
    return Variable(event.name, event, *model_of(event))


class Forest:
    """`failed` holds barriers and components. A barrier that is unfit has always failed. With `floors`,
    a barrier's event is no rarer than the barrier can be trusted to be; without, it is as drawn."""

    def __init__(
        self,
        graph: Graph,
        policy: Policy,
        barriers: BarrierStates,
        failed: Iterable[str] = (),
        *,
        floors: bool = True,
    ) -> None:
        self.graph, self.policy, self.barriers, self.floors = graph, policy, barriers, floors
        self.megabytes = policy.trees.megabytes
        self.logic = Logic()
        self.variables: dict[int, Variable] = {}
        self.usual = Chances(self.variables)
        self.unfit = barriers.unfit_at({each.site_key for each in graph.all(Event)})
        self.failed = {
            *failed,
            *self.unfit,
            *barriers.bypassed,
            *fallen(graph, barriers.not_working),
        }
        self.failed_events = events_of(graph, self.failed)
        self._literals: dict[str, int] = dict.fromkeys(self.failed_events, TRUE)
        self._drawn: dict[str, int] = {}
        self._held: dict[str, int] = {}
        self._votes: dict[Vote, int] = {}
        self._compiled: dict[int, Compiled] = {}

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
                barrier = self.barrier_of(done)
                self._literals[done] = self.held(barrier) if barrier else self._as_drawn(done)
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

    def _as_drawn(self, id: str) -> int:
        if id not in self._drawn:
            for each in self.inputs(id):
                self.literal(each)
            self._drawn[id] = self._made(self.event(id))
        return self._drawn[id]

    def barrier_of(self, event: str) -> str | None:
        return next((each.id for each in self.graph.targets(event, Models, Barrier)), None)

    def tree_of(self, barrier: str) -> str | None:
        """Its top event. One that is only named stands for the barrier's subsystems."""
        design = self.barriers[barrier].design
        for event in self.graph.sources(barrier, Models, Event):
            if is_defined(self.graph, event) or not (design and design.complete):
                return event.id
        return None

    def own(self, barrier: str) -> int:
        """That it fails by its tree, or else by its subsystems, whatever its own state."""
        top = self.tree_of(barrier)
        return self._as_drawn(top) if top else self.verified(barrier)

    def verified(self, barrier: str) -> int:
        design = self.barriers[barrier].design
        return self.logic.any([self.vote(barrier, each) for each in design.rated] if design else [])

    def least(self, barrier: str) -> float:
        """The best PFD that it can have, however good its `own` figure."""
        least = self.barriers[barrier].least(self.policy)
        if self.tree_of(barrier):
            return max(least, self.probability(self.verified(barrier), barrier))
        return least

    def held(self, barrier: str) -> int:
        """That it fails, held to its least PFD."""
        if barrier not in self._held:
            own = self._held[barrier] = self.own(barrier)
            if self.floors:
                name = self.graph.node(barrier).name
                rest = Event(f"{barrier} floor", f"{name} itself", "")
                given, below = {"probability": self.least(barrier)}, self.compiled(own, name)
                top_up = self.variable(
                    Variable(rest.name, rest, "fixed", given, 1.0, barrier, below)
                )
                self._held[barrier] = self.logic.any([own, top_up])
        return self._held[barrier]

    def vote(self, barrier: str, vote: Vote) -> int:
        """That a subsystem fails: too many channels each by itself, or all by a common cause."""
        if vote not in self._votes:
            beta, beta_detected, channels = vote.beta, vote.beta_detected, []
            for at, each in enumerate(vote.channels):
                offset = at * vote.interval / vote.size if vote.staggered else 0.0
                rates = (1 - beta) * each.undetected, (1 - beta_detected) * each.detected
                ways = self.logic.any(self._ways(barrier, vote, each.name, *rates, offset))
                channels.append(ways if self.failed.isdisjoint(each.parts) else TRUE)
            common = self._ways(
                barrier,
                vote,
                f"{vote.name}, common cause",
                beta * max(each.undetected for each in vote.channels),
                beta_detected * max(each.detected for each in vote.channels),
            )
            too_many = self.logic.at_least(vote.size - vote.needed + 1, channels)
            self._votes[vote] = self.logic.any([too_many, *common])
        return self._votes[vote]

    def _ways(
        self,
        barrier: str,
        vote: Vote,
        name: str,
        undetected: float,
        detected: float,
        offset: float = 0.0,
    ) -> Iterator[int]:
        found, missed = vote.coverage * undetected, (1 - vote.coverage) * undetected
        tested = {"lambda": found, "T": vote.interval, "Tr": vote.repair, "offset": offset}
        for words, model, given in (
            ("", "tested", tested),
            (" (not found by tests)", "untested", {"lambda": missed, "Tp": vote.mission}),
            (
                " (in repair)",
                "repairable",
                {"lambda": detected * bool(vote.repair), "Tr": vote.repair},
            ),
        ):
            if given["lambda"]:
                event = Event(f"{vote.id}/{name}{words}", name + words, "")
                yield self.variable(Variable(event.name, event, model, given, 1.0, barrier))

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
        groups = self.graph.targets(event.id, MemberOf, CommonCause)
        for group in groups:
            if fault := fault_of(self.graph, group):
                raise FaultyGroupError(f"{group.place}: {fault}")
        inputs = [self._literals[each] for each in self.inputs(event.id)]
        if event.logic or inputs:
            _refuse_any(event, "a gate", "state", *OF_BASIC_EVENTS)
            return self._gate(event, inputs)
        if event.state is not None:
            _refuse_any(event, "a house event (it has a State)", "k", *OF_BASIC_EVENTS)
            return TRUE if event.state else FALSE
        alone = basic(event)
        _refuse_any(event, "a basic event", "k")
        if len(groups) > 1:
            raise InputError(f"{event.place}: {event.name} is in more than one common cause group.")
        if not groups:
            return self.variable(alone)
        self._expand(groups[0])
        return self._drawn[event.id]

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
                worst = max(map(basic, some), key=Variable.mean)
                names = ", ".join(each.name for each in some)
                name = names if size == 1 else f"{group.name} [{names}]"
                number = self.variable(replace(worst, name=name, share=share))
                for each in some:
                    ways[each.id].append(number)
        self._drawn |= {id: self.logic.any(numbers) for id, numbers in ways.items()}

    def compiled(self, literal: int, name: str) -> Compiled:
        if literal not in self._compiled:
            self._compiled[literal] = Compiled(self.logic, literal, name, self.megabytes)
        return self._compiled[literal]

    def probability(self, literal: int, name: str) -> float:
        """Averaged over the test cycle."""
        return float(self.usual.mean(self.compiled(literal, name))[0])
