"""The dependency graph with its verdicts, to draw: all of it, or the part around one thing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from msgspec import Struct

from evaluators.depends import Thing, reached, thing
from evaluators.impact import ImpactResult, ScenarioImpact
from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.scope import Result, Scope
from kb.graph import Graph
from kb.lookup import FAILABLE, USES, find
from kb.names import natural, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Trips
from kb.views import component_named, is_its_component
from rules.engine.assessment import Assessment
from rules.engine.credit import Credit, Verdict
from rules.facts.failure import steps

Effect = Literal["failed", "falls", "set off", "loses credit", "weakened", "regains credit"]
Way = Literal["needed", "fail-safe", "trip", "no credit"]
WORST_FIRST: tuple[Verdict, ...] = ("rejected", "unverified", "capped", "credited")
_Row = tuple[Assessment, int, ScenarioImpact | None]


class NetworkNode(Struct, frozen=True, gc=False):
    """`ref` is None for what cannot be failed by name, such as a cause or a scenario.

    A barrier has the worst `verdict` of its `claims`, and the `reason` for it. A scenario has its
    `risk`. After a failure, a thing may have an `effect`, and an affected scenario has its `impact`.
    """

    kind: str
    site: str | None
    name: str
    ref: str | None = None
    description: str | None = None
    verdict: Verdict | None = None
    claims: tuple[tuple[Verdict, int], ...] = ()
    reason: str | None = None
    waived: bool = False
    risk: ScenarioRisk | None = None
    effect: Effect | None = None
    impact: ScenarioImpact | None = None


class NetworkLink(Struct, frozen=True, gc=False, order=True):
    """The places in `nodes` of what is needed and of what needs it. The `way` is "no credit" from
    a barrier to a scenario that claims it in vain, and "trip" to the instrument that trips a thing."""

    needed: int
    by: int
    way: Way


class NetworkResult(Result, frozen=True):
    """`start` is the thing asked about, and None for the whole company."""

    start: Thing | None
    sites: tuple[str, ...]
    nodes: tuple[NetworkNode, ...]
    links: tuple[NetworkLink, ...]


def network(scope: Scope, name: str | None, after: ImpactResult | None) -> NetworkResult:
    graph = scope.graph
    hit = {(r.site, r.id, r.case): r for r in (after.scenarios if after else ()) if r.affected}
    rows: list[_Row] = []
    claims: dict[str, list[Credit]] = defaultdict(list)
    for assessment, at in scope.shown():
        lopa = assessment.scenarios[at].lopa
        rows.append((assessment, at, hit.get((lopa.site, lopa.scenario.name, lopa.case))))
        for credit in assessment.scenarios[at].credits:
            claims[credit.layer.claim.target].append(credit)
    effects = _effects(scope, after, rows) if after else {}
    starts = find(graph, name) if name else []
    if starts:
        # Whatever a failure reaches is drawn too, however far it is from the start.
        above = {*(node.id for node in starts), *reached(graph, starts, upward=True)}
        rows = [row for row in rows if row[2] or any(id in above for id, _ in _inputs(row))]
        ids = {*above, *reached(graph, starts, upward=False), *effects}
    else:
        ids = _everything(graph, rows)

    stands_for = _one_of_each(graph, ids)
    nodes = {
        id: _node(graph, id, claims.get(id, ()), effects.get(id)) for id in ids - stands_for.keys()
    }
    order = sorted(nodes, key=lambda id: (natural(nodes[id].name), id))
    place = {id: at for at, id in enumerate(order)}
    place |= {id: place[barrier] for id, barrier in stands_for.items()}
    rows.sort(key=lambda row: natural(row[0].scenarios[row[1]].lopa.scenario.name))
    links = set(_between_things(graph, place))
    for at, row in enumerate(rows, len(order)):
        links.update(NetworkLink(place[id], at, way) for id, way in _inputs(row) if id in place)
    listed = (*(nodes[id] for id in order), *map(_scenario, rows))
    return NetworkResult(
        thing(graph, starts[0]) if starts else None,
        tuple(sorted({node.site for node in listed if node.site}, key=natural)),
        listed,
        tuple(sorted(links)),
        **scope.basis,
    )


def _inputs(row: _Row) -> Iterator[tuple[str, Way]]:
    """A scenario's cause, and each barrier that it claims."""
    assessed = row[0].scenarios[row[1]]
    yield assessed.lopa.threat.id, "needed"
    for credit in assessed.credits:
        yield credit.layer.claim.target, "no credit" if credit.verdict == "rejected" else "needed"


def _everything(graph: Graph, rows: Iterable[_Row]) -> set[str]:
    ids = {node.id for kind in FAILABLE for node in graph.all(kind)}
    ids.update(edge.source for kind in USES for edge in graph.all(kind))
    ids.update(id for row in rows for id, _ in _inputs(row))
    return {id for id in ids if not id.startswith("Action|")}  # only planned


def _one_of_each(graph: Graph, ids: set[str]) -> dict[str, str]:
    """Each component that is one thing with a barrier of its site, and that barrier."""
    found = {}
    for id in ids:
        if graph.get(Barrier, id) and is_its_component(graph, id):
            component = component_named(graph, id)
            if component in ids and site_key_of(component) == site_key_of(id):
                found[component] = id
    return found


def _between_things(graph: Graph, place: dict[str, int]) -> Iterator[NetworkLink]:
    for id, by in place.items():
        needs: list[tuple[str, Way]] = [(edge.target, "trip") for edge in graph.out(id, Trips)]
        for each, safe in steps(graph, id, upward=False):
            needs.append((each, "fail-safe" if safe else "needed"))
        for each, way in needs:
            if place.get(each, by) != by:
                yield NetworkLink(place[each], by, way)


def _effects(scope: Scope, after: ImpactResult, rows: Iterable[_Row]) -> dict[str, Effect]:
    """What became of each thing. Where scenarios differ on a barrier, the worst is kept."""
    graph = scope.graph
    named = [node.id for each in after.failed for node in find(graph, each.ref)]
    # What a bypass had taken out already falls only if this failure would fell it too.
    down = scope.facts.barriers.felled_by(named)
    found: dict[str, Effect] = {}
    changed = [(assessment.scenarios[at], row) for assessment, at, row in rows if row]
    fields: dict[Effect, str] = {
        "regains credit": "regained",
        "weakened": "weakened",
        "loses credit": "lost",
    }
    for effect, field in fields.items():
        for assessed, row in changed:
            layers = (c.layer for c in assessed.credits if c.layer.name in getattr(row, field))
            found |= {layer.claim.target: effect for layer in layers}
    found |= {id: "set off" if id.startswith("Threat|") else "falls" for id in down}
    return found | dict.fromkeys(named, "failed")


def _node(graph: Graph, id: str, claims: Sequence[Credit], effect: Effect | None) -> NetworkNode:
    node = graph.node(id)
    own = thing(graph, node)
    ref = own.ref if isinstance(node, FAILABLE) else None
    about = own.kind, own.site, own.name, ref, getattr(node, "description", None)
    if not claims:
        return NetworkNode(*about, effect=effect)
    worst = min(claims, key=lambda credit: WORST_FIRST.index(credit.verdict))
    counts = Counter(credit.verdict for credit in claims)
    return NetworkNode(
        *about,
        verdict=worst.verdict,
        claims=tuple((each, counts[each]) for each in WORST_FIRST if counts[each]),
        reason=" ".join(each.message for each in worst.objections if not each.waived) or None,
        waived=any(credit.waived for credit in claims),
        effect=effect,
    )


def _scenario(row: _Row) -> NetworkNode:
    risk = scenario_risk(row[0], row[1])
    return NetworkNode("scenario", risk.site, risk.id, risk=risk, impact=row[2])
