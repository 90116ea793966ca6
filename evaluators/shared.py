"""What ties barriers together, and which barriers hold back the most risk."""

from collections import defaultdict
from datetime import date
from functools import cache
from math import prod
from typing import Literal

from msgspec import Struct

from evaluators.depends import Thing, thing
from evaluators.scope import Result, Scope
from kb.names import natural, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.management import ManagedBy, ManagementSystem
from kb.schema.plant import Component
from kb.schema.subsystems import HasChannel
from kb.views import barriers_named
from rules.engine.assessment import Assessment, total
from rules.engine.credit import Assessed
from rules.engine.findings import caveats, on_trust
from rules.facts.barriers import Status
from rules.facts.failure import by_channels, fallen, steps
from rules.facts.site import Facts

IDLE = ("out of service", "failed", "overdue", "unfit")
_LossFields = tuple[str, str | None, str, str, int, int, float | None, float | None, bool]


class Loss(Thing, frozen=True):
    """What losing one thing adds each year. `complete` is false if it touches a scenario of unknown
    frequency, and `added_loss` is None unless every scenario that it touches has a loss."""

    scenarios: int
    left_with_no_layer: int
    added_frequency: float | None
    added_loss: float | None
    complete: bool


class Tie(Loss, frozen=True):
    """It is a `single_point` of failure if losing it leaves some scenario with no layer."""

    single_point: bool
    barriers: int
    causes: int
    sites: tuple[str, ...]


class CriticalControl(Loss, frozen=True):
    """With no Owner of its own, `owner` is its management system."""

    description: str | None
    type: str
    owner: str | None
    last_tested: date | None
    test_due: date | None
    test_status: Status


class SharedResult(Result, frozen=True):
    """Single points of failure come first, and so do controls that are out of service, failed or
    overdue: these hold back nothing today.
    Then by added loss, or by frequency if some loss is not known."""

    ranked_by: Literal["loss", "frequency"]
    currency: str
    shared: tuple[Tie, ...]
    barriers: tuple[CriticalControl, ...]
    warnings: tuple[str, ...] = ()


class _Harm(Struct, gc=False):
    frequency: float | None
    loss: float | None
    no_layer: bool


def shared(scope: Scope) -> SharedResult:
    assessment = scope.one("Ranking what is shared")
    facts = assessment.facts
    harms, users = _tally(assessment)
    barriers = {barrier.id for barrier in facts.graph.all(Barrier)}
    ties, controls = [], []
    for id, some in harms.items():
        if id in barriers:
            controls.append(_control(facts, id, some))
        elif len(users[id]) > 1 and not barriers.isdisjoint(users[id]):
            ties.append(_tie(facts, id, some, users[id]))
    by_loss = all(each.lopa.loss is not None for each in assessment.scenarios)

    def order(row: Loss, first: bool) -> tuple[object, ...]:
        added = row.added_loss if by_loss else row.added_frequency
        return not first, row.complete, -float(f"{added or 0:.9g}"), natural(row.ref), row.kind

    return SharedResult(
        "loss" if by_loss else "frequency",
        scope.policy.currency,
        tuple(sorted(ties, key=lambda tie: order(tie, tie.single_point))),
        tuple(sorted(controls, key=lambda c: order(c, c.test_status in IDLE))),
        (*on_trust(assessment), *caveats(assessment)),
        **scope.basis,
    )


def _tally(assessment: Assessment) -> tuple[dict[str, list[_Harm]], dict[str, set[str]]]:
    """For everything that scenarios rest on: the harm of its loss to each, and who needs it."""
    graph = assessment.facts.graph

    @cache
    def below(id: str) -> list[str]:
        needs = [each for each, trips in steps(graph, id, upward=False) if not trips]
        return [*needs, *by_channels(graph, id, upward=False)]

    @cache
    def rests_on(start: str) -> list[str]:
        found = {start: None}
        todo = [start]
        while todo:
            fresh = [id for id in below(todo.pop()) if id not in found]
            found |= dict.fromkeys(fresh)
            todo += fresh
        voted = any((each := graph.get(Component, id)) and each.enough for id in found)
        if voted or any(graph.into(id, HasChannel) for id in found):
            found = {id: None for id in found if start in fallen(graph, [id])}  # not by one leg
        # To need a barrier is to need the component with its tag.
        parts = [id for id in found if graph.get(Component, id)]
        return list(found | dict.fromkeys(barriers_named(graph, site_key_of(start), parts)))

    harms: dict[str, list[_Harm]] = defaultdict(list)
    users: dict[str, set[str]] = defaultdict(set)
    for assessed in assessment.scenarios:
        takes: dict[str, list[str]] = defaultdict(list)
        for layer in assessed.lopa.layers:
            if layer.claimed < 1:
                for id in rests_on(layer.claim.target):
                    takes[id].append(layer.claim.target)
        for id in rests_on(assessed.lopa.threat.id)[1:]:
            users[id].add(assessed.lopa.threat.id)
        known: dict[tuple[str, ...], _Harm] = {}
        for id, barriers in takes.items():
            if (key := tuple(barriers)) not in known:
                known[key] = _harm(assessment, assessed, set(barriers))
            harms[id].append(known[key])
            users[id].update(barriers)
    return harms, users


def _harm(assessment: Assessment, was: Assessed, failed: set[str]) -> _Harm:
    if any(
        r.rule.stage in ("independence", "combination")
        for credit in was.credits
        for r in credit.objections
    ):
        left = assessment.judge.assess(was.lopa, failed).standing  # a twin may step in
    else:
        left = tuple(each for each in was.standing if each.layer.claim.target not in failed)
    worse = prod([credit.pfd for credit in left]) - was.protection
    added = None if was.cause is None else was.cause * was.conditions * max(worse, 0.0)
    return _Harm(added, was.lopa.loss, was.protection < 1 and not left)


def _loss(facts: Facts, id: str, harms: list[_Harm]) -> _LossFields:
    own = thing(facts.graph, facts.graph.node(id))
    frequencies = [harm.frequency for harm in harms]
    losses = [h.frequency and h.frequency * (h.loss or 0) for h in harms]
    return (
        own.kind,
        own.site,
        own.name,
        own.ref,
        len(harms),
        sum([harm.no_layer for harm in harms]),
        total(frequencies),
        None if any(harm.loss is None for harm in harms) else total(losses),
        None not in frequencies,
    )


def _tie(facts: Facts, id: str, harms: list[_Harm], users: set[str]) -> Tie:
    barriers = sum(bool(facts.graph.get(Barrier, user)) for user in users)
    sites = sorted({facts.graph.site_of(user) for user in users}, key=natural)
    single = any(harm.no_layer for harm in harms)
    return Tie(*_loss(facts, id, harms), single, barriers, len(users) - barriers, tuple(sites))


def _control(facts: Facts, id: str, harms: list[_Harm]) -> CriticalControl:
    state = facts.barriers[id]
    barrier, day = state.barrier, state.last_test.day if state.last_test else None
    systems = [each.name for each in facts.graph.targets(id, ManagedBy, ManagementSystem)]
    owner = barrier.owner or ", ".join(systems) or None
    about = barrier.description, state.type, owner, day, state.due, state.health(facts.as_of)
    return CriticalControl(*_loss(facts, id, harms), *about)
