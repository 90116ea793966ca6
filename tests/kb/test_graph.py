from kb.graph import Graph
from kb.schema.barriers import Barrier
from kb.schema.plant import Component, DependsOn

TRIP = Barrier("Barrier|a|trip", "Trip", "A")
AIR, GRID = (Component(f"Component|a|{name}", name, "A") for name in ("air", "grid"))
NEEDS_AIR, NEEDS_GRID = DependsOn(TRIP.id, AIR.id), DependsOn(TRIP.id, GRID.id)


def test_a_change_gives_a_new_graph_and_leaves_the_old_one_as_it_was():
    before = Graph.of([TRIP, AIR, NEEDS_AIR])
    assert before.targets(TRIP.id, DependsOn, Component) == [AIR]
    grown = before.changed([GRID, NEEDS_GRID])
    shrunk = grown.changed(remove=[AIR.key, NEEDS_AIR.key])
    assert set(before.items.values()) == {TRIP, AIR, NEEDS_AIR}
    assert grown.targets(TRIP.id, DependsOn, Component) == [AIR, GRID]
    assert set(shrunk.items.values()) == {TRIP, GRID, NEEDS_GRID}
    assert shrunk.get(Component, AIR.id) is None
    assert (len(before), len(grown), len(shrunk)) == (3, 5, 3)
