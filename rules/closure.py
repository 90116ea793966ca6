"""Everything that a barrier, threat or component needs."""

from collections import deque

from kb.graph import Graph
from kb.schema.plant import DependsOn


def closure(graph: Graph, start: str) -> dict[str, str]:
    """Each component reached over DEPENDS_ON, with the step before it on a shortest path.

    Fail-safe edges are skipped: losing that supply trips the layer instead of disabling it.
    """
    came_from: dict[str, str] = {}
    todo = deque([start])
    while todo:
        here = todo.popleft()
        if edges := graph.out(here, DependsOn):
            for target in sorted([edge.target for edge in edges if not edge.fail_safe]):
                if target not in came_from and target != start:
                    came_from[target] = here
                    todo.append(target)
    return came_from


def path(graph: Graph, came_from: dict[str, str], end: str) -> tuple[str, ...]:
    """The names from the start of a closure to one of its members."""
    ids = [end]
    while ids[-1] in came_from:
        ids.append(came_from[ids[-1]])
    names = [graph.node(id).name for id in reversed(ids)]
    return tuple(names[1:] if names[:1] == names[1:2] else names)
