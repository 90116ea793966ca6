"""What a thing needs, and what needs it."""

from collections import deque
from collections.abc import Iterator

from msgspec import Struct

from evaluators.scope import Result, Scope
from kb.graph import Graph
from kb.lookup import FAILABLE, find, full_name
from kb.model import Node, words
from kb.names import key_of, natural, tag_key
from kb.schema.plant import Trips
from kb.schema.scenarios import Threat
from rules.engine.credit import Verdict
from rules.facts.failure import by_channels, steps


class Thing(Struct, frozen=True):
    """`ref` names it alone, for `depends` and `impact`. `site` is None if it is company-wide."""

    kind: str
    site: str | None
    name: str
    ref: str


class Dependency(Thing, frozen=True):
    """`path` runs from the one that needs to the one that is needed, and `via` is the ref of the
    step nearer to the thing asked about. If `fail_safe`, every path has a step that trips to safety."""

    path: tuple[str, ...]
    via: str
    fail_safe: bool


class Use(Struct, frozen=True):
    """A scenario that needs the thing, through a barrier or (with no barrier) through its cause."""

    site: str
    scenario: str
    case: str
    barrier: str | None
    verdict: Verdict | None
    path: tuple[str, ...]
    via: str
    fail_safe: bool


class DependsResult(Result, frozen=True):
    thing: Thing
    needs: tuple[Dependency, ...]
    needed_by: tuple[Dependency, ...]
    scenarios: tuple[Use, ...]
    sites: tuple[str, ...]


def thing(graph: Graph, node: Node) -> Thing:
    kind = "cause" if isinstance(node, Threat) else words(type(node).__name__)
    return Thing(kind, graph.site_of(node.id) or None, node.name, full_name(graph, node))


def depends(scope: Scope, name: str) -> DependsResult:
    graph = scope.graph
    nodes = find(graph, name)
    own = thing(graph, nodes[0])
    above = reached(graph, nodes, upward=True)
    itself = Dependency(own.kind, own.site, own.name, own.ref, (own.name,), own.ref, False)
    uses = tuple(_uses(scope, above | {node.id: itself for node in nodes}))
    return DependsResult(
        own,
        _listed(reached(graph, nodes, upward=False)),
        _listed(above),
        uses,
        tuple(dict.fromkeys(use.site for use in uses)),
        **scope.basis,
    )


def _listed(found: dict[str, Dependency]) -> tuple[Dependency, ...]:
    # A barrier and its component of the same tag are shown once.
    once = {each.ref: each for _, each in sorted(found.items(), reverse=True)}
    return tuple(sorted(once.values(), key=lambda d: (len(d.path), natural(d.ref))))


def reached(graph: Graph, starts: list[Node], *, upward: bool) -> dict[str, Dependency]:
    """Breadth first, taking fail-safe steps last, so that a dangerous path is the one shown."""
    found: dict[str, Dependency] = {}
    first = {node.id for node in starts}
    seen = set(first)
    ends: list[tuple[str, str, tuple[str, ...], bool]] = []
    todo: deque[tuple[str, tuple[str, ...], bool]] = deque((n.id, (n.name,), False) for n in starts)
    later: deque[tuple[str, str, tuple[str, ...]]] = deque()

    def visit(before: str, id: str, names: tuple[str, ...], safe: bool) -> None:
        if id not in seen:
            seen.add(id)
            at, via = thing(graph, graph.node(id)), full_name(graph, graph.node(before))
            if at.ref == via:
                via = found[before].via if before in found else via
            else:
                names = (at.name, *names) if upward else (*names, at.name)
            found[id] = Dependency(at.kind, at.site, at.name, at.ref, names, via, safe)
            todo.append((id, names, safe))

    while todo or later:
        if not todo:
            visit(*later.popleft(), safe=True)
            continue
        here, names, safe = todo.popleft()
        for id, trips in steps(graph, here, upward=upward):
            if trips and not safe:
                later.append((here, id, names))
            else:
                visit(here, id, names, safe)
        for id in by_channels(graph, here, upward=upward):
            visit(here, id, names, safe)
        # An instrument stands for its trip, but only where it is the thing asked about or the last step.
        if upward:
            ends += [(here, edge.source, names, safe) for edge in graph.into(here, Trips)]
        elif here in first:
            for edge in graph.out(here, Trips):
                visit(here, edge.target, names, safe)
    for end in ends:
        visit(*end)
    return found


def _uses(scope: Scope, found: dict[str, Dependency]) -> Iterator[Use]:
    for assessment, at in scope.shown():
        assessed = assessment.scenarios[at]
        lopa = assessed.lopa
        where = lopa.site, lopa.scenario.name, lopa.case
        if cause := found.get(lopa.threat.id):
            yield Use(*where, None, None, cause.path, cause.ref, cause.fail_safe)
        for credit in assessed.credits:
            if way := found.get(credit.layer.claim.target):
                yield Use(
                    *where, credit.layer.name, credit.verdict, way.path, way.ref, way.fail_safe
                )


def search(graph: Graph, text: str) -> list[Thing]:
    """What is called this, or else all that has it in its name."""
    wanted = tag_key(text)
    nodes = [
        node for kind in FAILABLE[::-1] for node in graph.all(kind) if wanted in key_of(node.id)
    ]
    exact = [node for node in nodes if key_of(node.id) == wanted]
    things = {found.ref: found for found in (thing(graph, node) for node in exact or nodes)}
    return sorted(things.values(), key=lambda each: natural(each.ref))
