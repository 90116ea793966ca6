"""What fails when something else does."""

from collections.abc import Iterable

from kb.graph import Graph
from kb.lookup import USES
from kb.model import Edge, Node
from kb.names import key_of, node_id, part_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Component, DependsOn
from kb.schema.trees import Models


def steps(graph: Graph, id: str, *, upward: bool) -> list[tuple[str, bool]]:
    """Each neighbour that needs this node, or that it needs, and whether that is fail-safe."""
    edges: list[Edge] = [e for k in USES for e in (graph.into if upward else graph.out)(id, k)]
    return sorted(
        (edge.source if upward else edge.target, isinstance(edge, DependsOn) and edge.fail_safe)
        for edge in edges
        if not edge.source.startswith("Action|")  # what is only planned needs nothing yet
    )


def namesake(graph: Graph, id: str, kind: type[Node]) -> list[str]:
    """The barrier with a component's tag, or the reverse, if its site has one."""
    other = node_id(kind, part_of(id), key_of(id))
    return [other] if other != id and other in graph.keyed(kind) else []


def fallen(graph: Graph, ids: Iterable[str]) -> set[str]:
    """These nodes, and all that cannot work without them. Others need a barrier by its tag."""
    found = set(ids)
    barriers = [id for id in found if graph.get(Barrier, id)]
    found.update(each for id in barriers for each in namesake(graph, id, Component))
    todo = list(found)
    while todo:
        for id, trips in steps(graph, todo.pop(), upward=True):
            if not trips and id not in found:
                found.add(id)
                todo.append(id)
    return found


def events_of(graph: Graph, failed: Iterable[str]) -> frozenset[str]:
    """A barrier with no event of its own fails through the components that only it needs."""
    found = set()
    for id in failed:
        ids = [id]
        if graph.get(Barrier, id) and not graph.into(id, Models):
            itself = {id, *namesake(graph, id, Component)}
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
