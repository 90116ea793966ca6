"""What happens to each scenario when something fails or is bypassed."""

from collections.abc import Iterable, Sequence, Set

from msgspec import Struct

from evaluators.depends import Thing, steps, thing
from evaluators.subject import Result, Subject
from kb.errors import InputError
from kb.graph import Graph
from kb.lookup import find
from rules.assessment import Assessment
from rules.credit import Assessed


class ScenarioImpact(Struct, frozen=True):
    """`before` and `after` are credited frequencies, with the cause as rare as ever.

    If the failure `sets_off_cause`, the demand is there now, and `chance_on_demand` is what counts.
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


class ImpactResult(Result, frozen=True):
    """Every scenario is listed, the worst hit first."""

    failed: tuple[Thing, ...]
    scenarios: tuple[ScenarioImpact, ...]
    warnings: tuple[str, ...] = ()


def fallen(graph: Graph, ids: Iterable[str]) -> set[str]:
    """These nodes, and all that cannot work without them."""
    found = set(ids)
    todo = list(found)
    while todo:
        for id, trips in steps(graph, todo.pop(), upward=True):
            if not trips and id not in found:
                found.add(id)
                todo.append(id)
    return found


def after_failure(assessment: Assessment, assessed: Assessed, failed: Set[str]) -> Assessed:
    """The rules run again, so a layer that was only a failed one's twin gets its credit back."""
    if any(layer.claim.target in failed for layer in assessed.lopa.layers):
        return assessment.judge.assess(assessed.lopa, failed)
    return assessed


def impact(subject: Subject, names: Sequence[str]) -> ImpactResult:
    if not names:
        raise InputError("Name at least one thing to fail.")
    graph = subject.graph
    named = [find(graph, name) for name in names]
    failed = fallen(graph, (node.id for nodes in named for node in nodes))
    rows = []
    for assessment in subject.assessments:
        after = [after_failure(assessment, each, failed) for each in assessment.scenarios]
        standings = assessment.standings([each.credited for each in after])
        for at, (was, now) in enumerate(zip(assessment.scenarios, after, strict=True)):
            if subject.shows(assessment, was):
                meets = assessment.as_credited[at].meets, standings[at].meets
                rows.append(_row(was, now, failed, standings[at].target, *meets))
    rows.sort(key=_gravity)
    things = tuple(thing(graph, nodes[0]) for nodes in named)
    return ImpactResult(things, tuple(rows), tuple(graph.flaws), **subject.basis)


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
    sets_off = lopa.threat.id in failed
    return ScenarioImpact(
        lopa.site,
        lopa.scenario.name,
        lopa.case,
        affected=sets_off or had != has or met != meets,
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
