"""All the facts of a site, and the summary by which it is compared with the others."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

from msgspec import Struct

from kb.graph import Graph, named_id
from kb.names import NOT_KNOWN, key_of
from kb.schema.barriers import Barrier
from kb.schema.management import ManagedBy
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import BASE, Claims
from kb.schema.subsystems import HasChannel, Subsystem
from rules.facts.barriers import BarrierState, BarrierStates, Without
from rules.facts.closure import live_legs
from rules.facts.namesakes import Namesake, namesakes
from rules.facts.scenarios import Scenarios
from rules.facts.trees import FailureData
from rules.facts.twins import twins
from rules.policy.settings import Policy, assumed_scale


class Summary(Struct, frozen=True):
    """What the rules that compare sites need to know of some of them.

    `twins` has the id, name and site of each barrier or component whose tag an idle site has too.
    """

    busy: set[str]  # the keys of the sites that have a scenario
    managed_by: set[str]
    needs: set[str]  # company-wide components
    twins: list[tuple[str, str, str]]


class Facts:
    """A graph, with the policy and the day by which it is judged.

    `idle` holds the sites with no scenario, even those that a filter left out. `others` sums up the
    sites that are in view but not in this graph.
    """

    def __init__(
        self,
        graph: Graph,
        policy: Policy,
        as_of: date,
        idle: Graph,
        others: Sequence[Summary] = (),
        without: Without = None,
    ) -> None:
        self.graph, self.policy, self.as_of = graph, policy, as_of
        self.idle, self.others = idle, others
        self.assumed_scale = assumed_scale(policy)
        self.barriers = BarrierStates(graph, policy, as_of, None, without)
        self.trees = FailureData(graph, policy, self.barriers)
        if self.trees.exist:
            self.barriers = BarrierStates(graph, policy, as_of, self.trees.figured, without)
        self.scenarios = Scenarios(graph, policy, self.barriers)
        self.library = self.scenarios.library

    def without(self, what: Without) -> "Facts":
        return Facts(self.graph, self.policy, self.as_of, self.idle, self.others, what)

    @cached_property
    def namesakes(self) -> dict[str, list[Namesake]]:
        return namesakes(self.barriers, self.idle)

    @cached_property
    def twins(self) -> dict[str, list[BarrierState]]:
        return twins(self.barriers, self.idle)

    @cached_property
    def proposed_today(self) -> dict[str, Claims]:
        """By barrier, a claim of a base case that calls it proposed."""
        claims = self.graph.all(Claims)
        return {e.target: e for e in claims if e.status == "proposed" and e.case == BASE}

    @cached_property
    def placeholders(self) -> set[str]:
        """Components such as "TBD"."""
        ids = (
            named_id(Component, site_key, word)
            for site_key in self.graph.sites
            for word in NOT_KNOWN
        )
        return {id for id in ids if self.graph.get(Component, id)}

    @cached_property
    def documented(self) -> set[str]:
        """The keys of the sites that have plant documents."""
        return {each.site_key for each in self.graph.all(Component) if each.listed_in}

    @cached_property
    def passive(self) -> set[str]:
        """What documents show to be only a housing, and so does not break independence."""
        kinds = {each.casefold() for each in self.policy.warn_only_kinds}
        listed = (each for each in self.graph.all(Component) if each.listed_in)
        return {each.id for each in listed if (each.kind or "").casefold() in kinds}

    @cached_property
    def votes(self) -> dict[str, tuple[set[str], int]]:
        """The live legs of each voted group or subsystem, and how many lost ones defeat it."""
        graph = self.graph
        votes: list[Component | Subsystem] = [each for each in graph.all(Component) if each.enough]
        votes += [each for each in graph.all(Subsystem) if graph.out(each.id, HasChannel)]
        live = {each.id: live_legs(graph, each, self.barriers.down) for each in votes}
        return {id: (set(legs), fatal) for id, (legs, fatal) in live.items()}

    @cached_property
    def summary(self) -> Summary:
        """Of the sites in this graph, together with the others."""
        graph, others = self.graph, self.others
        tags = {key_of(node.id) for node in tagged(self.idle)}
        twins = [n for n in tagged(graph) if key_of(n.id) in tags] if tags else []
        shared = [id for id in graph.keyed(Component) if "||" in id]
        needs = graph.reached(DependsOn).intersection(shared) if shared else set()
        return Summary(
            graph.busy.union(*(each.busy for each in others)),
            graph.reached(ManagedBy).union(*(each.managed_by for each in others)),
            needs.union(*(each.needs for each in others)),
            [(n.id, n.name, graph.site_of(n.id)) for n in twins if n.site_key in graph.busy]
            + [twin for each in others for twin in each.twins],
        )


def tagged(graph: Graph) -> list[Barrier | Component]:
    return sorted([*graph.all(Barrier), *graph.all(Component)], key=lambda node: node.id)
