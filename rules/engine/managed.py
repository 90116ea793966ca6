"""Basic events and initiators under management: audits act on each of their parameters."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from math import inf
from statistics import fmean

import numpy as np

from kb.model import Node, columns
from kb.names import key_of, tag_key
from kb.schema.management import PARAMETERS, ManagedBy
from kb.schema.trees import Bounds, Event, EventTree, Input, Limits, Models
from rules.calc.loop import Array
from rules.calc.numbers import above, figure
from rules.engine.terms import Keepers, Quality, Term
from rules.facts.audits import NEUTRAL
from rules.facts.chances import Chances, Variable
from rules.facts.events import parameters_of
from rules.facts.forest import Forest


def as_audited(term: Term) -> Array | None:
    return None if term.quality is None else np.array([term.quality])


def all_at(level: float) -> Quality:
    return lambda term: np.array([level]) if term.systems else None


def along(value: Array | float, best: Array | float, worst: Array | float, level: Array) -> Array:
    """A term's line, for many qualities at once."""
    level = np.clip(level, 0, 10)
    end = np.where(level > NEUTRAL, best, worst)
    return np.asarray(value * (end / value) ** (np.abs(level - NEUTRAL) / NEUTRAL))


def moved(term: Term, quality: Quality) -> Array:
    level = quality(term) if term.value else None
    if level is None:
        return np.array([term.value])
    return np.clip(along(term.value, term.best, term.worst, level), term.floor, term.ceiling)


class Managed:
    def __init__(self, forest: Forest, keepers: Keepers) -> None:
        self.forest, self.keepers = forest, keepers
        self._terms: dict[str, dict[str, Term]] = {}
        self._handed: dict[str, dict[str, set[str]]] = {}

    def _of_barrier(self, id: str, parameter: str) -> tuple[str, ...]:
        return self.keepers.systems(id, parameter, self.keepers.parts(self.forest.barriers[id]))

    def _systems(self, id: str, parameter: str) -> tuple[str, ...]:
        """With no system of its own, that of its barrier or component serves."""
        modelled = [edge.target for edge in self.forest.graph.out(id, Models)]
        if own := self.keepers.systems(id, parameter, modelled):
            return own
        barrier = self.forest.barrier_of(id)
        return self._of_barrier(barrier, parameter) if barrier else ()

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

    def _term(self, node: Node, name: str, value: float, barrier: str = "") -> Term:
        """A figure that is simply given counts as a failure rate."""
        graph, parameter = self.forest.graph, "lambda" if name == "probability" else name
        own = graph.get(Bounds, f"Bounds|{node.site_key}|{key_of(node.id)}/{tag_key(name)}")
        bounds = node if isinstance(node, EventTree) else own
        systems = (
            self._of_barrier(barrier, parameter) if barrier else self._systems(node.id, parameter)
        )
        systems = systems or tuple(sorted(self._handed_down(parameter).get(node.id, ())))
        ceiling = 1.0 if name == "probability" or name[0] == "Q" else inf
        return self.keepers.term(
            systems,
            parameter,
            value,
            (0, ceiling),
            (bounds.best, bounds.worst) if bounds else (None, None),
        )

    def terms(self, variable: Variable) -> dict[str, Term]:
        event = variable.event
        if variable.tops_up:
            return self._own_bounds(variable)
        if event.id not in self._terms:
            self._terms[event.id] = {
                name: self._term(event, name, value, variable.barrier)
                for name, value in variable.given.items()
                if name in PARAMETERS or variable.model == "fixed"
            }
        return self._terms[event.id]

    def _own_bounds(self, top_up: Variable) -> dict[str, Term]:
        """A barrier's Best PFD and Worst PFD hold beside its tree: the worse of the two ways counts."""
        state, least = self.forest.barriers[top_up.barrier], top_up.given["probability"]
        bounds = state.barrier.best_pfd, state.barrier.worst_pfd
        if not (any(bounds) and top_up.tops_up):
            return {}
        value = max(least, float(self.forest.usual.mean(top_up.tops_up)[0]))
        systems = self._of_barrier(top_up.barrier, state.parameter)
        term = self.keepers.term(systems, state.parameter, value, (least, 1.0), bounds)
        return {"probability": term} if systems else {}

    def initiator(self, tree: EventTree) -> Term:
        return self._term(tree, "fi", tree.frequency or 0.0)

    def chances(self, quality: Quality | None, width: int = 1) -> Chances:
        if not quality:
            return self.forest.usual

        def values(variable: Variable) -> dict[str, Array]:
            return {name: moved(term, quality) for name, term in self.terms(variable).items()}

        return Chances(self.forest.variables, width, values)

    def barrier(self, id: str, parameter: str, pfd: float, claimed: float, floor: float) -> Term:
        """A layer that has a tree, credited at this PFD. A claim that is worse than the tree stays
        so many times worse."""
        forest, name = self.forest, self.forest.graph.node(id).name
        own, held = (forest.compiled(each, name) for each in (forest.own(id), forest.held(id)))
        usual, least = (float(forest.usual.mean(each)[0]) for each in (own, held))
        times, waived = min(pfd, max(claimed, usual)) / usual, min(pfd / least, 1.0)

        def through(quality: Quality, width: int) -> Array:
            chances = self.chances(quality, width)
            worse = np.maximum(times * chances.mean(own), waived * chances.mean(held))
            return np.clip(worse, floor, 1.0)

        terms = [t for n in held.variables for t in self.terms(forest.variables[n]).values()]
        systems = tuple(sorted({system for term in terms for system in term.systems}))
        audited = [term.quality for term in terms if term.quality is not None]
        at = partial(through, width=1)
        now = float(at(as_audited)[0]) if audited else pfd
        best, worst = (float(at(all_at(level))[0]) if systems else pfd for level in (10, 0))
        quality = fmean(audited) if audited else None
        return Term(
            systems, parameter, pfd, best, worst, floor, 1.0, quality, (now, best, worst), through
        )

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
                yield from _doubts(tree, tree.name, self.initiator(tree))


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
