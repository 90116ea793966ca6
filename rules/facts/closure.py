"""Everything that a barrier, threat or component needs."""

from collections.abc import Set
from operator import attrgetter

from kb.graph import Graph
from kb.names import key_of
from kb.schema.plant import DependsOn

_TARGET = attrgetter("target")


def closure(graph: Graph, start: str, cut: Set[tuple[str, str]] = frozenset()) -> dict[str, str]:
    """Each component reached over DEPENDS_ON, with the step before it on a shortest path.

    Fail-safe edges are skipped: losing that supply trips the layer instead of disabling it. So are
    those between the pairs of keys in `cut`.
    """
    came_from: dict[str, str] = {}
    reached, needs = [start], graph.by_source[DependsOn]
    for here in reached:  # it grows as we go
        if here not in needs:
            continue
        for edge in sorted(needs[here], key=_TARGET):
            there = edge.target
            if there not in came_from and not edge.fail_safe and there != start:
                if not cut or (key_of(here), key_of(there)) not in cut:
                    came_from[there] = here
                    reached.append(there)
    return came_from


def path(graph: Graph, came_from: dict[str, str], end: str) -> tuple[str, ...]:
    """The names from the start of a closure to one of its members."""
    ids = [end]
    while ids[-1] in came_from:
        ids.append(came_from[ids[-1]])
    names = [graph.node(id).name for id in reversed(ids)]
    return tuple(names[1:] if names[:1] == names[1:2] else names)
