"""What follows from all statements together, so that the order of imports does not matter."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from kb import joins
from kb.graph import Graph, named_id
from kb.model import Edge, Item, Key, Node
from kb.names import COMPANY, is_site, key_of, node_id, site_key_of, tag_key
from kb.schema.barriers import Barrier
from kb.schema.bypasses import Bypass, TakesOut
from kb.schema.plant import Asset, Component, DependsOn, PartOf, Site
from kb.schema.subsystems import HasChannel, Subsystem, SubsystemOf
from kb.schema.trees import Event, Input, Models
from kb.statements import statements, together
from kb.views import barriers_named, component_named, is_its_component, needing_by_tag


def settle(graph: Graph) -> Graph:
    """Finish a graph. The edges added here have no origin, and are made anew each time."""
    if moves := _component_moves(graph):
        graph = _moved(graph, moves)
    return derived(graph)


def derived(graph: Graph) -> Graph:
    """With the edges that follow from the others. A store's older revisions may lack some."""
    models = _failure_data(graph)
    graph = _with(
        graph, [*models, *_single_points(graph, models), *_channels(graph), *_no_legs(graph)]
    )
    graph = _with(graph, [*joins.by_tag(graph), *joins.confirmed(graph)])
    graph = _with(graph, [*_namesakes(graph), *_places(graph), *_taken_out(graph)])
    graph = _with(graph, list(joins.tripped(graph)))
    return _with(graph, list(joins.wrong_way(graph)))


def _with(graph: Graph, edges: list[Edge]) -> Graph:
    return graph.changed(edge for edge in edges if edge.key not in graph.keyed(type(edge)))


def _component_moves(graph: Graph) -> dict[tuple[str, str], str]:
    """A site's mention of a company-wide component means that one, unless it declares its own."""
    # An id with an empty site key is company-wide. Looking for that is quicker than splitting each.
    components = graph.keyed(Component)
    shared = {key_of(id): id for id in components if "||" in id}
    moves = {}
    for id in components if shared else ():
        key = key_of(id)
        if key in shared and (site_key := site_key_of(id)) != COMPANY:
            if components[id].declared:
                moves[site_key, shared[key]] = id
            else:
                moves[site_key, id] = shared[key]
    return moves


def _moved(graph: Graph, moves: dict[tuple[str, str], str]) -> Graph:
    olds, components = {old for _, old in moves}, graph.keyed(Component)
    gone: list[Key] = []
    statements_of: dict[Key, list[Item]] = defaultdict(list)
    for edge in graph.all(DependsOn):
        if edge.target in olds and (new := moves.get((site_key_of(edge.source), edge.target))):
            gone.append(edge.key)
            moved = [replace(each, target=new) for each in statements(edge)]
            statements_of[moved[0].key] += moved
    for (_, old), new in moves.items():
        if is_site(site_key_of(old)):
            gone.append(old)
            statements_of[new] += [
                replace(each, id=new, site="") for each in statements(components[old])
            ]
    put = []
    for key, some in statements_of.items():
        known = graph.keyed(type(some[0])).get(key)
        put.append(together([known, *some] if known else some))
    return graph.changed(put, gone)


def _namesakes(graph: Graph) -> list[Edge]:
    """A barrier whose tag is also a component's needs that component, whether or not a row says so.
    Likewise a site's own component and the company-wide one of its name: a spelling hides nothing."""
    found: list[Edge] = []
    for barrier in graph.keyed(Barrier):
        if component := component_named(graph, barrier):
            found.append(DependsOn(barrier, component))
            if is_its_component(graph, barrier):
                found += _inherited(graph, barrier)
    for own in (each for each in graph.all(Component) if each.declared and each.site_key):
        if (shared := node_id(Component, COMPANY, key_of(own.id))) in graph.keyed(Component):
            found.append(DependsOn(own.id, shared))
    return found


def _inherited(graph: Graph, barrier: str) -> list[Edge]:
    """Whatever needs a barrier by its tag needs what the barrier needs."""
    needs, barriers = [], [barrier]
    for each in barriers:  # it grows, where a company-wide component stands for another barrier
        parts = [edge.target for edge in graph.out(each, DependsOn) if not edge.fail_safe]
        needs += parts
        named = barriers_named(
            graph, site_key_of(barrier), (id for id in parts if not site_key_of(id))
        )
        barriers += [id for id in named if id not in barriers and is_its_component(graph, id)]
    users = needing_by_tag(graph, barrier)
    return [DependsOn(user, id) for user in users for id in needs if id != user]


def _places(graph: Graph) -> list[Edge]:
    assets: list[Node] = [a for a in graph.all(Asset) if not graph.out(a.id, PartOf)]
    return [PartOf(asset.id, node_id(Site, asset.site_key, asset.site_key)) for asset in assets]


def _taken_out(graph: Graph) -> list[Edge]:
    return [
        TakesOut(each.id, id)
        for each in graph.all(Bypass)
        for kind, site_key in (
            (Barrier, each.site_key),
            (Component, each.site_key),
            (Component, COMPANY),
            (Event, each.site_key),
        )
        if (id := node_id(kind, site_key, tag_key(each.name))) in graph.keyed(kind)
    ]


def _failure_data(graph: Graph) -> list[Edge]:
    """An event under a barrier's or component's tag is its failure."""
    return [
        Models(event.id, id)
        for event in graph.all(Event)
        for kind, site_key in (
            (Barrier, event.site_key),
            (Component, event.site_key),
            (Component, COMPANY),
        )
        if (id := node_id(kind, site_key, key_of(event.id))) in graph.keyed(kind)
    ]


def _single_points(graph: Graph, models: list[Edge]) -> Iterator[Edge]:
    """A barrier needs each component whose failure alone, by its tree, fails it."""
    components = {
        edge.source: edge.target for edge in models[::-1] if graph.get(Component, edge.target)
    }
    for model in (edge for edge in models if graph.get(Barrier, edge.target)):
        reached, seen = [model.source], {model.source}
        for id in reached:  # it grows as we go
            gate = graph.keyed(Event)[id]
            if gate.logic == "or" or (gate.logic == "k of n" and gate.k == 1):
                fresh = sorted({edge.target for edge in graph.out(id, Input)} - seen)
                seen.update(fresh)
                reached += fresh
        yield from (
            DependsOn(model.target, components[id]) for id in reached[1:] if id in components
        )


def _channels(graph: Graph) -> Iterator[Edge]:
    """A function needs each channel that its vote cannot spare. A SIF list says so for its own."""
    for row in graph.all(Subsystem):
        ids = (named_id(Component, key, t) for t in row.tags for key in (row.site_key, COMPANY))
        parts = [part for id in ids if (part := graph.get(Component, id))]
        for owner in graph.targets(row.id, SubsystemOf, Barrier):
            function = graph.get(Component, component_named(graph, owner.id) or "")
            listed = function is not None and bool(function.listed_in)
            listed = listed and not (len(parts) > 1 and row.voting == f"{len(parts)}oo{len(parts)}")
            for part in (each for each in parts if not (listed and each.listed_in)):
                yield HasChannel(row.id, part.id) if row.spare else DependsOn(owner.id, part.id)


def _no_legs(graph: Graph) -> Iterator[Edge]:
    """A vote is among the parts that stand in its own row. Where another table gives the group more,
    such as a supply, its users need those outright. Where two tables vote among different parts, they
    need all. These edges keep their rows, for an export."""
    for group in (each for each in graph.all(Component) if each.enough and len(each.origins) > 1):
        rows = (each for each in statements(group) if isinstance(each, Component) and each.enough)
        voting = {(origin.file, origin.sheet) for row in rows for origin in row.origins}
        edges = [e for e in graph.out(group.id, DependsOn) if e.origins and not e.fail_safe]
        apart = [e for e in edges if not voting <= {(row.file, row.sheet) for row in e.origins}]
        for edge in edges if apart and len(voting) > 1 else apart:
            for user in graph.into(group.id, DependsOn):
                if not (user.fail_safe or user.source == edge.target):
                    yield DependsOn(user.source, edge.target, origins=edge.origins[:1])
