"""A LOPA scenario as a fault tree, so that a shared part costs what it costs, not a whole layer.

A layer fails by its own tree, by any other part that it needs, or by itself. "By itself" makes up the
PFD that it may claim, so thin failure data never makes a layer look better. A shared part with no
data is never taken as perfect: the scenario then has no exact figure.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from kb.names import key_of
from kb.schema.trees import Event
from rules.checks.independence import (
    CONTROL_TYPES,
    control_slots,
    shares_with_layer,
    too_many_bpcs_layers,
)
from rules.engine.credit import Assessed, Credit
from rules.engine.rule import rule_of
from rules.facts.failure import fallen
from rules.facts.sharing import layer_side, pairs
from rules.facts.site import Facts

if TYPE_CHECKING:
    from rules.calc.compiled import Compiled

SHARED, CROWDED = rule_of(shares_with_layer).name, rule_of(too_many_bpcs_layers).name


def _only_shares(credit: Credit) -> bool:
    """Whether it is rejected for sharing a part with another layer, and for nothing else."""
    objections = {
        r.rule.name
        for r in credit.objections
        if not r.waived and r.rule.severity == "error" and r.rule.stage != "floor"
    }
    return credit.verdict == "rejected" and objections == {SHARED}


def _pfd(credit: Credit) -> float:
    return max(credit.layer.claimed, credit.floor) if credit.verdict == "rejected" else credit.pfd


def _taking_part(facts: Facts, assessed: Assessed) -> list[Credit]:
    """Those standing, and those that only share a part, as far as the limit on bpcs layers allows."""

    def takes_a_slot(credit: Credit) -> bool:
        return credit.layer.state.type in CONTROL_TYPES and CROWDED not in credit.waivers

    found = list(assessed.standing)
    slots = control_slots(facts, assessed.lopa)
    for credit in sorted(filter(_only_shares, assessed.credits), key=_pfd):
        if not takes_a_slot(credit) or sum(map(takes_a_slot, found)) < slots:
            found.append(credit)
    return [credit for credit in assessed.credits if credit in found]


class ScenarioTree:
    """`data` has the event of each part that has one. `shared` holds components, and `common` and
    `with_cause` hold variables."""

    def __init__(self, facts: Facts, assessed: Assessed) -> None:
        self.facts, self.assessed, self.credits = facts, assessed, _taking_part(facts, assessed)
        self.data = self._events(id for each in self.credits for id in each.layer.state.closure)
        self.overlaps = list(pairs(facts, [layer_side(credit.layer) for credit in self.credits]))
        self.shared = sorted({id for _, _, both in self.overlaps for id in both.components})
        self.missing = [id for id in self.shared if id not in self.data]

    def _events(self, ids: Iterable[str]) -> dict[str, Event]:
        """The site's events under the tags of these components."""
        events, site_key = self.facts.graph.keyed(Event), self.assessed.lopa.scenario.site_key
        return {id: event for id in ids if (event := events.get(f"Event|{site_key}|{key_of(id)}"))}

    def _literals(self, credit: Credit) -> list[int]:
        """A layer's own tree says how its parts combine, so those are not put in series with it."""
        trees, state = self.facts.trees, credit.layer.state
        id, own, parts = state.barrier.id, [], [e for e in state.closure if e in self.data]
        if state.modelled is not None:
            own = [trees.forest.own(id)]
            parts = [each for each in parts if self.data[each].id not in trees.tree_events(id)]
            if not trees.forest.tree_of(id):
                parts = [each for each in parts if each in self.shared]
        return [*own, *(trees.forest.literal(self.data[each].id) for each in parts)]

    def variables(self, literals: Iterable[int]) -> set[int]:
        name = self.assessed.lopa.scenario.name
        return {
            n for each in literals for n in self.facts.trees.forest.compiled(each, name).variables
        }

    @cached_property
    def held(self) -> dict[str, set[int]]:
        return {each.layer.name: self.variables(self._literals(each)) for each in self.credits}

    @cached_property
    def common(self) -> set[int]:
        sharing = ((a, b) for a, b, both in self.overlaps if both.events or both.groups)
        return {n for a, b in sharing for n in self.held[a.name] & self.held[b.name]}

    @cached_property
    def with_cause(self) -> set[int]:
        if not any(self.held.values()):
            return set()
        events = self._events(self.assessed.lopa.cause_closure).values()
        ours = self.variables(self.facts.trees.forest.literal(each.id) for each in events)
        return ours & set().union(*self.held.values())

    @property
    def tells_more(self) -> bool:
        """Whether its figure can differ from the product of its layers' figures."""
        if self.data or self.common or self.with_cause:
            return True
        held = [each for each in self.held.values() if each]
        return sum(bool(self.facts.trees.forest.usual.ageing(each)) for each in held) > 1

    @cached_property
    def compiled(self) -> "Compiled":
        forest = self.facts.trees.forest
        alone = {credit.layer.claim.target: self._layer(credit) for credit in self.credits}
        # A layer that needs another fails whenever that one does, by itself too.
        takes = {id: fallen(self.facts.graph, [id]) for id in alone}
        layers = [forest.logic.any([alone[o] for o in alone if id in takes[o]]) for id in alone]
        return forest.compiled(forest.logic.all(layers), self.assessed.lopa.scenario.name)

    def _layer(self, credit: Credit) -> int:
        from rules.facts.forest import basic

        forest, layer = self.facts.trees.forest, credit.layer
        parts = forest.logic.any(self._literals(credit))
        known, pfd = forest.probability(parts, layer.name), _pfd(credit)
        if known >= pfd:
            return parts
        chance = (pfd - known) / (1 - known)
        rest = Event(f"{layer.claim.target} itself", f"{layer.name} itself", "", probability=chance)
        return forest.logic.any([parts, forest.variable(basic(rest))])

    @property
    def demand(self) -> float | None:
        return self.assessed.cause and self.assessed.cause * self.assessed.conditions

    def frequency(self) -> float | None:
        if self.missing or not self.demand:
            return None
        return self.demand * float(self.facts.trees.forest.usual.mean(self.compiled)[0])
