"""What fails when something else does."""

from collections.abc import Iterable, Set

from kb.graph import Graph
from kb.lookup import USES
from kb.model import Edge
from kb.names import key_of, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Component, DependsOn
from kb.schema.subsystems import HasChannel, Subsystem, SubsystemOf
from kb.schema.trees import Event, Models
from kb.views import barriers_named, component_named, is_its_component, needing_by_tag
from rules.facts.closure import legs


def steps(graph: Graph, id: str, *, upward: bool) -> list[tuple[str, bool]]:
    """Each neighbour that needs this node, or that it needs, and whether that is fail-safe."""
    edges: list[Edge] = [e for k in USES for e in (graph.into if upward else graph.out)(id, k)]
    found = [
        (edge.source if upward else edge.target, isinstance(edge, DependsOn) and edge.fail_safe)
        for edge in edges
    ]
    if not upward:
        parts = [id, *(each for each, trips in found if not trips and not site_key_of(each))]
        named = barriers_named(
            graph, site_key_of(id), (p for p in parts if graph.get(Component, p))
        )
        found += [(each, False) for each in named if each != id and is_its_component(graph, each)]
    elif graph.get(Barrier, id) and is_its_component(graph, id):
        found += [(each, False) for each in needing_by_tag(graph, id)]
    # What is only planned needs nothing yet.
    return sorted(step for step in found if not step[0].startswith("Action|"))


def by_channels(graph: Graph, id: str, *, upward: bool) -> list[str]:
    """The functions that have this part as a voted channel, or the channels of this function."""
    rows = graph.sources(id, HasChannel if upward else SubsystemOf, Subsystem)
    edges = (e for row in rows for e in graph.out(row.id, SubsystemOf if upward else HasChannel))
    return sorted(edge.target for edge in edges)


def fallen(graph: Graph, ids: Iterable[str]) -> set[str]:
    """These nodes, and all that cannot work without them. Others need a barrier by its tag."""
    found = set(ids)
    barriers = [id for id in found if graph.get(Barrier, id)]
    found.update(each for id in barriers for each in needing_by_tag(graph, id))
    todo = list(found)
    while todo:
        here = todo.pop()
        users = [id for id, trips in steps(graph, here, upward=True) if not trips]
        for id in (*users, *_outvoted(graph, here, found)):
            if id not in found and not _carries_on(graph, id, found):
                found.add(id)
                todo.append(id)
    return found


def _outvoted(graph: Graph, part: str, failed: Set[str]) -> list[str]:
    """The functions that have lost more channels than they can spare, this part among them."""
    return [
        edge.target
        for row in graph.sources(part, HasChannel, Subsystem)
        if len({key_of(e.target) for e in graph.out(row.id, HasChannel) if e.target in failed})
        > row.spare
        for edge in graph.out(row.id, SubsystemOf)
    ]


def _carries_on(graph: Graph, id: str, failed: Set[str]) -> bool:
    """Whether it is a voted group with enough legs left."""
    group = graph.get(Component, id)
    if not (group and group.enough) or not failed.isdisjoint(
        e.target for k in USES[1:] for e in graph.out(id, k)
    ):
        return False
    return sum(leg not in failed for leg in legs(graph, id)) >= group.enough


def events_of(graph: Graph, failed: Iterable[str]) -> frozenset[str]:
    """A barrier with no event of its own fails through the components that only it needs."""
    found = set()
    for id in failed:
        ids = [id]
        if graph.get(Event, id):  # a bypass may name one that is no component
            found.add(id)
        if graph.get(Barrier, id) and not graph.into(id, Models):
            itself = {id, component_named(graph, id)}
            ids = [
                edge.target
                for edge in graph.out(id, DependsOn)
                if itself.issuperset(user for user, _ in steps(graph, edge.target, upward=True))
            ]
        found |= {edge.source for each in ids for edge in graph.into(each, Models)}
    return frozenset(found)


def events_without(graph: Graph, id: str) -> frozenset[str]:
    """The events that happen for certain once this one thing is lost."""
    return events_of(graph, fallen(graph, [id]))
