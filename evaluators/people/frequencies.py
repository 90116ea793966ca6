"""How often each scenario and damage state happens, as its releases need it."""

from collections.abc import Iterator, Sequence, Set
from math import inf, prod

from msgspec import Struct

from evaluators.impact import after_failure
from evaluators.levers import Levers
from evaluators.people.effects import FIRES
from evaluators.trees.event_trees import Plant, tree_warnings, unmoved
from kb.model import Node
from kb.names import listed, natural, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.releases import ArisesFrom, Release
from kb.schema.scenarios import StartsWith
from kb.schema.subsystems import Subsystem
from kb.schema.trees import DamageState, EventTree, Follows, Reaches
from kb.views import barriers_named
from kb.words import infer
from rules.engine.assessment import Assessment
from rules.facts.failure import events_of, events_without
from rules.facts.scenarios import Assumption, Lopa

FIGURES = ("credited", "adjusted", "best", "worst")
CONTAINING = ("dike", "fire suppression")  # these act on the release itself
MODELLED = ("occupancy", "weather", "harm")  # kinds of condition that the footprints hold


class Frequency(Struct, frozen=True):
    """In the order of FIGURES; None if it is not known.

    `set_aside` names conditions and PPE left out, and `doubted` the conditions kept whose words leave
    room for doubt. `sheltering` names the layers kept that may protect only some people. The cautious
    answers to its open questions would raise it `doubt` times.
    """

    figures: tuple[float, ...] | None
    set_aside: tuple[str, ...] = ()
    doubted: tuple[str, ...] = ()
    sheltering: tuple[str, ...] = ()
    doubt: float = 1.0


def _counts(condition: Assumption, releases: Sequence[Release]) -> bool:
    """Who is there, and where the wind blows, come from the site's own tables, so no modifier counts.

    Ignition counts only where every release is a fire: otherwise their probabilities hold it.
    """
    kind = infer.condition_type(condition.name)
    if kind == "ignition":
        return all(each.effect in FIRES for each in releases)
    return kind == "time at risk" or (condition.edge.role == "enabling" and kind not in MODELLED)


def _doubted(condition: Assumption) -> bool:
    """No list of words knows every way to say that somebody is there."""
    plain = "time at risk" in condition.name.lower()
    return (
        condition.probability < 1
        and not plain
        and infer.condition_type(condition.name) != "ignition"
    )


class Frequencies:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.graph = assessment, assessment.facts.graph
        self.scenarios = {each.lopa.scenario.id: each for each in assessment.scenarios}
        self._places = {id: at for at, id in enumerate(self.scenarios)}
        self._states: dict[frozenset[str], list[dict[tuple[str, str], float]]] = {}

    def of(self, node: Node, failed: Set[str]) -> Frequency:
        if isinstance(node, DamageState):
            key, found = (self.graph.site_of(node.id), node.name), self._of_states(failed)
            return Frequency(tuple(each[key] for each in found) if key in found[0] else None)
        if node.id not in self.scenarios:
            return Frequency(None)
        assessment = self.assessment
        assessed = after_failure(assessment, self.scenarios[node.id], failed)
        managed = assessment.manager.adjust(assessed)
        releases = self.graph.sources(node.id, ArisesFrom, Release)
        credited = assessed.lopa.assumptions if assessment.facts.policy.credit_conditions else []
        aside = [each for each in credited if not _counts(each, releases)]
        doubted = tuple(each.name for each in credited if each not in aside and _doubted(each))
        figures = assessed.credited, managed.frequency, managed.best, managed.worst
        backs = [prod(each.probability for each in aside)] * len(FIGURES)
        names, sheltering = [each.name for each in aside], []
        for credit, term in zip(assessed.standing, managed.layers, strict=True):
            if credit.layer.state.type == "ppe":  # it saves its wearer, and nobody else
                own = credit.pfd, *term.figures
                backs = [back * pfd for back, pfd in zip(backs, own, strict=True)]
                names.append(credit.layer.name)
            elif credit.layer.side == "mitigation" and credit.layer.state.type not in CONTAINING:
                sheltering.append(credit.layer.name)
        known = tuple(
            each / back for each, back in zip(figures, backs, strict=True) if each is not None
        )
        at = self._places[node.id]
        doubt = inf if assessment.unbounded(at) else assessment.doubt(at, assessed)
        return Frequency(known or None, tuple(names), doubted, tuple(sheltering), doubt)

    def _plant(self, failed: Set[str]) -> Plant:
        return Plant(Levers(self.assessment.manager), failed)

    def _of_states(self, failed: Set[str]) -> list[dict[tuple[str, str], float]]:
        # Without subsystems, the trees see a failure only through its events.
        key = frozenset(failed) if self.graph.keyed(Subsystem) else events_of(self.graph, failed)
        if key not in self._states:
            figures = self._plant(failed).figures()
            self._states[key] = [{k: float(v[0]) for k, v in each.items()} for each in figures]
        return self._states[key]

    def exists(self, node: Node) -> bool:
        """False for a scenario that belongs to another case."""
        return node.id in self.scenarios or not self.graph.out(node.id, StartsWith)

    def caveats(self, site: Node, origins: Sequence[Node], failed: Set[str]) -> Iterator[str]:
        """What the site has that these figures leave out."""
        nodes: list[Node] = [each.lopa.scenario for each in self.scenarios.values()]
        nodes += sorted(self.graph.all(DamageState), key=lambda each: each.id)
        if any(isinstance(each, DamageState) for each in origins):
            yield from tree_warnings(self._plant(failed), self.assessment)
            yield from unmoved(
                self.graph, (id for id in failed if site_key_of(id) == site.site_key)
            )
        if bare := [
            n.name
            for n in nodes
            if n.site_key == site.site_key and not self.graph.into(n.id, ArisesFrom)
        ]:
            yield f"With no release, and so in none of these figures: {listed(bare)}."
        if endless := sorted(self._endless(site), key=natural):
            yield f"With no damage state, and so in none of these figures: {listed(endless)}."

    def _endless(self, site: Node) -> Iterator[str]:
        graph = self.graph
        for tree in (each for each in graph.all(EventTree) if each.site_key == site.site_key):
            sequences = [graph.node(edge.source) for edge in graph.into(tree.id, Follows)]
            if not sequences:
                yield tree.name
            for each in sequences:
                if not graph.out(each.id, Reaches):
                    yield f"sequence {each.name} of {tree.name}"

    def lopa(self, node: Node) -> Lopa | None:
        return found.lopa if (found := self.scenarios.get(node.id)) else None

    def barriers(self, node: Node) -> list[Barrier]:
        """Those that may stand between its cause and this scenario or state."""
        if node.id in self.scenarios:
            ids = []
            for layer in (credit.layer for credit in self.scenarios[node.id].standing):
                needed = barriers_named(self.graph, node.site_key, layer.state.closure)
                ids += [layer.claim.target, *needed]
            return [self.graph.keyed(Barrier)[id] for id in dict.fromkeys(ids)]
        barriers = (each for each in self.graph.all(Barrier) if each.site_key == node.site_key)
        return [each for each in barriers if events_without(self.graph, each.id)]

    def with_barrier_out(self, node: Node, barrier: Barrier, failed: Set[str]) -> Frequency:
        return self.of(node, self.assessment.facts.barriers.falling([*failed, barrier.id]))
