"""What follows from all statements together, so that the order of imports does not matter."""

from msgspec.structs import replace

from kb.graph import Graph
from kb.model import Edge, Item, Key, Node
from kb.names import COMPANY, is_site, key_of, node_id, part_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Asset, Component, DependsOn, PartOf, Site
from kb.statements import statements, together


def settle(items: dict[Key, Item]) -> Graph:
    """Finish a graph. The edges added here have no origin, and are made anew each time."""
    graph = Graph(items)
    if moves := _component_moves(graph):
        _move(graph, items, moves)
        graph = Graph(items)
    for edge in [*_own_tags(graph), *_places(graph)]:
        items.setdefault(edge.key, edge)
    return Graph(items)


def _component_moves(graph: Graph) -> dict[tuple[str, str], str]:
    """A site's mention of a company-wide component means that one, unless it declares its own."""
    shared = {key_of(c.id): c.id for c in graph.all(Component) if "||" in c.id}
    moves = {}
    for component in graph.all(Component) if shared else ():
        _, part, key = component.id.split("|", 2)
        if part != COMPANY and key in shared:
            if component.declared:
                moves[part, shared[key]] = component.id
            else:
                moves[part, component.id] = shared[key]
    return moves


def _move(graph: Graph, items: dict[Key, Item], moves: dict[tuple[str, str], str]) -> None:
    def put(item: Item) -> None:
        known = items.get(item.key)
        items[item.key] = together([known, item]) if known else item

    for (part, old), new in moves.items():
        for edge in graph.into(old, DependsOn):
            if part_of(edge.source) == part:
                del items[edge.key]
                for said in statements(edge):
                    put(replace(said, target=new))
        if is_site(part_of(old)):
            for said in statements(items.pop(old)):
                put(replace(said, id=new, site=""))


def _own_tags(graph: Graph) -> list[Edge]:
    """A barrier whose tag is also a component's is that component, whether or not a row says so."""
    found: list[Edge] = []
    for barrier in graph.all(Barrier):
        _, part, key = barrier.id.split("|", 2)
        for id in (node_id(Component, part, key), node_id(Component, COMPANY, key)):
            if id in graph.items:
                found.append(DependsOn(barrier.id, id))
                break
    return found


def _places(graph: Graph) -> list[Edge]:
    assets: list[Node] = [a for a in graph.all(Asset) if not graph.out(a.id, PartOf)]
    return [PartOf(asset.id, node_id(Site, asset.part, asset.part)) for asset in assets]
