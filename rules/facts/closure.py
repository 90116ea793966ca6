"""Everything that a barrier, threat or component needs."""

from collections import Counter
from collections.abc import Set
from operator import attrgetter

from kb.graph import Graph
from kb.names import key_of
from kb.schema.plant import Component, DependsOn
from kb.schema.subsystems import HasChannel, Subsystem, SubsystemOf

_TARGET = attrgetter("target")


def closure(
    graph: Graph,
    start: str,
    cut: Set[tuple[str, str]] = frozenset(),
    *,
    every_leg: bool = False,
    within: tuple[str, ...] = (),
    down: Set[str] = frozenset(),
) -> dict[str, str]:
    """Each component reached over DEPENDS_ON, with the step before it on a shortest path.

    Fail-safe edges are skipped: losing that supply trips the layer instead of disabling it. So are
    those between the pairs of keys in `cut`. Of a voted group it holds only what would take too many
    legs at once, unless `every_leg` is asked for. Legs that are `down` have no vote left.
    """
    came_from: dict[str, str] = {}
    reached, needs, components = [start], graph.by_source[DependsOn], graph.keyed(Component)
    for row in voting(graph, start) if graph.by_source[HasChannel] else ():
        own = (
            legs(graph, row.id)
            if every_leg
            else _common_to_its_legs(graph, row, cut, (start,), down)
        )
        came_from |= dict.fromkeys(own, start)
        reached += own if every_leg else []
    for here in reached:  # it grows as we go
        if here not in needs:
            continue
        if (voted := components.get(here)) and voted.enough and not every_leg:
            for there in _common_to_its_legs(graph, voted, cut, (*within, start), down):
                if there not in came_from and there != start:
                    came_from[there] = here
            continue
        for edge in sorted(needs[here], key=_TARGET):
            there = edge.target
            if there not in came_from and not edge.fail_safe and there != start:
                if not cut or (key_of(here), key_of(there)) not in cut:
                    came_from[there] = here
                    reached.append(there)
    return came_from


def legs(graph: Graph, group: str) -> list[str]:
    """Of a voted group, or the channels of a subsystem that has one to spare."""
    own = (edge.target for edge in graph.out(group, DependsOn) if not edge.fail_safe)
    return sorted([*own, *(edge.target for edge in graph.out(group, HasChannel))])


def voting(graph: Graph, barrier: str) -> list[Subsystem]:
    rows = graph.sources(barrier, SubsystemOf, Subsystem)
    return [row for row in rows if graph.out(row.id, HasChannel)]


def live_legs(graph: Graph, vote: Component | Subsystem, down: Set[str]) -> tuple[list[str], int]:
    """With how many more lost ones defeat it. A vote that is lost already is given whole."""
    ours = legs(graph, vote.id)
    spare = vote.spare if isinstance(vote, Subsystem) else len(ours) - (vote.enough or 0)
    live = [leg for leg in ours if leg not in down]
    lost = len(ours) - len(live)
    return (live, spare + 1 - lost) if lost <= spare else (ours, spare + 1)


def _common_to_its_legs(
    graph: Graph,
    vote: Component | Subsystem,
    cut: Set[tuple[str, str]],
    within: tuple[str, ...],
    down: Set[str],
) -> list[str]:
    """`within` holds the legs that are being followed already, so that a loop of groups ends."""
    live, fatal = live_legs(graph, vote, down)
    followed = [leg for leg in live if leg not in within]
    taken = Counter(
        id for leg in followed for id in (leg, *closure(graph, leg, cut, within=within, down=down))
    )
    return [id for id, lost in taken.items() if lost >= fatal]


def path(graph: Graph, came_from: dict[str, str], end: str) -> tuple[str, ...]:
    """The names from the start of a closure to one of its members."""
    ids = [end]
    while ids[-1] in came_from:
        ids.append(came_from[ids[-1]])
    names = [graph.node(id).name for id in reversed(ids)]
    return tuple(names[1:] if names[:1] == names[1:2] else names)
