"""What happens to each scenario when something fails or is bypassed."""

from collections.abc import Sequence, Set

from msgspec import Struct
from msgspec.structs import replace

from evaluators.depends import Thing, thing
from evaluators.scope import Result, Scope
from kb.errors import InputError
from kb.lookup import find
from rules.calc.numbers import above
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.findings import as_trees, caveats
from rules.facts.closure import closure
from rules.facts.scenarios import Layer
from rules.facts.site import Facts
from rules.facts.tolerance import legs_among


class ScenarioImpact(Struct, frozen=True):
    """`before` and `after` are credited frequencies, with the cause as rare as ever.

    If the failure `sets_off_cause`, the demand is there now, and `chance_on_demand` is what counts.
    The budget is given for a stated time, where the failure touches the scenario.
    """

    site: str
    id: str
    case: str
    affected: bool
    before: float | None
    after: float | None
    target_frequency: float | None
    met_target_before: bool | None
    meets_target: bool | None
    now_misses_target: bool
    no_layer_left: bool
    sets_off_cause: bool
    chance_on_demand: float
    lost: tuple[str, ...]
    regained: tuple[str, ...]
    weakened: tuple[str, ...] = ()
    remaining: tuple[str, ...] = ()
    added_chance: float | None = None
    allowed_hours: float | None = None
    within_budget: bool | None = None
    meets_by_waiver: bool = False


class Outage(Struct, frozen=True):
    """Whether a time out of service fits every scenario's budget. Permission is a person's to give.

    `allowed_hours` is None if no scenario limits it.
    """

    hours: float
    allowed_hours: float | None
    within_budget: bool
    limited_by: str | None
    why: str
    overlapping: tuple[str, ...]
    keep_in_service: tuple[str, ...]


class ImpactResult(Result, frozen=True):
    """Every scenario is listed, the worst hit first."""

    failed: tuple[Thing, ...]
    scenarios: tuple[ScenarioImpact, ...]
    warnings: tuple[str, ...] = ()
    outage: Outage | None = None


def after_failure(assessment: Assessment, assessed: Assessed, failed: Set[str]) -> Assessed:
    """The rules run again, so a layer that was only a failed one's twin gets its credit back. A layer
    whose tree or vote has lost a part goes on with the PFD that is left."""
    lopa = assessed.lopa
    facts = assessment.facts
    layers = [_weakened(facts, _with_fewer_legs(facts, e, failed), failed) for e in lopa.layers]
    if any(
        new is not old or old.claim.target in failed
        for new, old in zip(layers, lopa.layers, strict=True)
    ):
        return assessment.judge.assess(replace(lopa, layers=layers), failed | assessed.failed)
    return assessed


def _with_fewer_legs(facts: Facts, layer: Layer, failed: Set[str]) -> Layer:
    """A vote with nothing left to spare needs each of its other legs."""
    if not (failed and facts.votes) or layer.claim.target in failed:
        return layer
    needs = closure(facts.graph, layer.claim.target, down=failed | facts.barriers.down)
    if needs.keys() <= layer.state.closure.keys():
        return layer
    return replace(layer, state=replace(layer.state, closure=needs | layer.state.closure))


def _weakened(facts: Facts, layer: Layer, failed: Set[str]) -> Layer:
    was = layer.state
    if not failed or layer.claim.target in failed:
        return layer
    gone = was.without.union(failed)
    if was.modelled is not None or was.verified:
        now = facts.trees.without(gone).figured(was)
        before, after = (max(each.modelled or 0, each.verified or 0) for each in (was, now))
        if above(after, before):
            return replace(layer, state=now, claimed=max(after, layer.claimed))
    if facts.votes and legs_among(facts.graph, was, failed):  # it has less fault tolerance
        return replace(layer, state=replace(was, without=gone))
    return layer


def impact(scope: Scope, names: Sequence[str]) -> ImpactResult:
    if not names:
        raise InputError("Name at least one thing to fail.")
    graph = scope.graph
    named = [find(graph, name) for name in names]
    failed = scope.facts.barriers.falling(node.id for nodes in named for node in nodes)
    rows = []
    for assessment in scope.assessments:
        after = [after_failure(assessment, each, failed) for each in assessment.scenarios]
        then = assessment.what_if(after)
        for at, (was, now) in enumerate(zip(assessment.scenarios, after, strict=True)):
            if scope.shows(assessment, was):
                standing, met = then.as_credited[at], assessment.as_credited[at].meets
                row = _row(was, now, failed, standing.target, met, standing.meets)
                rows.append(replace(row, meets_by_waiver=at in then.by_waiver))
    rows.sort(key=_gravity)
    things = tuple(thing(graph, nodes[0]) for nodes in named)
    return ImpactResult(
        things,
        tuple(rows),
        (*as_trees(scope.assessments[0]), *caveats(scope.assessments[0])),
        **scope.basis,
    )


def _row(
    was: Assessed,
    now: Assessed,
    failed: set[str],
    target: float | None,
    met: bool | None,
    meets: bool | None,
) -> ScenarioImpact:
    lopa = was.lopa
    had, has = ([credit.layer.name for credit in each.standing] for each in (was, now))
    sets_off, pfds = lopa.threat.id in failed, {c.layer.name: c.pfd for c in was.standing}
    weakened = [c.layer.name for c in now.standing if above(c.pfd, pfds.get(c.layer.name, 1.0))]
    return ScenarioImpact(
        lopa.site,
        lopa.scenario.name,
        lopa.case,
        affected=sets_off or had != has or met != meets or bool(weakened),
        before=was.credited,
        after=now.credited,
        target_frequency=target,
        met_target_before=met,
        meets_target=meets,
        now_misses_target=meets is False and met is not False,
        no_layer_left=bool(had and not has),
        sets_off_cause=sets_off,
        chance_on_demand=now.conditions * now.protection,
        lost=tuple(name for name in had if name not in has),
        regained=tuple(name for name in has if name not in had),
        weakened=tuple(weakened),
        remaining=tuple(has),
    )


def _gravity(row: ScenarioImpact) -> tuple[object, ...]:
    flags = (
        row.affected,
        row.no_layer_left,
        row.sets_off_cause,
        row.now_misses_target,
        row.after is None,
    )
    return *(not flag for flag in flags), -(row.after or 0)
