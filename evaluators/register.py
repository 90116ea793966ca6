"""Every barrier's health, what it holds back, and when its test falls due; and the bypasses."""

from collections import defaultdict
from datetime import date
from itertools import chain
from math import fsum, inf

from msgspec import Struct

from evaluators.impact import after_failure
from evaluators.lapses import Lapses
from evaluators.portfolio import Portfolio
from evaluators.scope import Result, Scope
from kb.errors import InputError
from kb.names import natural
from kb.schema.barriers import Barrier
from kb.schema.bypasses import Bypass
from kb.schema.scenarios import Claims
from kb.views import barriers_named, component_named
from rules.calc.numbers import above
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.facts.barriers import BarrierState, Status
from rules.facts.bypasses import taken_out
from rules.facts.closure import closure
from rules.facts.failure import events_of
from rules.facts.site import Facts

DOWN = ("out of service", "bypassed", "failed", "overdue", "unfit")


class BarrierHealth(Struct, frozen=True, gc=False):
    """`at_stake` sums, over its scenarios, the frequency that its loss adds as a multiple of the target;
    None if a figure is missing. `would_miss` names those that miss their target only without it."""

    site: str
    name: str
    description: str | None
    type: str
    owner: str | None
    status: Status
    last_tested: date | None
    due: date | None
    days_left: int | None
    scenarios: tuple[str, ...]
    at_stake: float | None
    would_miss: tuple[str, ...]

    @property
    def down(self) -> bool:
        return self.status in DOWN


class BypassRow(Struct, frozen=True):
    site: str
    name: str
    status: str  # "in force", "overrun", "planned" or "restored"
    start: date | None
    until: date | None
    restored: date | None
    reason: str | None
    approved_by: str | None
    measure: str | None
    barriers: tuple[str, ...]


class RegisterResult(Result, frozen=True):
    """Barriers that are down come first, and then those with the most at stake."""

    barriers: tuple[BarrierHealth, ...]
    bypasses: tuple[BypassRow, ...]

    def due_within(self, days: int) -> tuple[BarrierHealth, ...]:
        """Those whose test is late or falls due by then, in the order of the risk if it slips."""
        if days < 0:
            raise InputError("Give 0 days or more.")
        due = (
            e
            for e in self.barriers
            if e.status == "overdue" or (e.days_left is not None and e.days_left <= days)
        )
        return tuple(sorted(due, key=_by_stake))


def _by_stake(row: BarrierHealth) -> tuple[object, ...]:
    return -(inf if row.at_stake is None else row.at_stake), natural(row.site), natural(row.name)


class _SiteRegister(Struct, frozen=True):
    barriers: list[BarrierHealth]
    bypasses: list[BypassRow]


def register(portfolio: Portfolio) -> RegisterResult:
    sites = portfolio.each(_site_register, _SiteRegister)
    barriers = sorted(chain(*(e.barriers for e in sites)), key=lambda e: (not e.down, _by_stake(e)))
    order = ("overrun", "in force", "planned", "restored")
    bypasses = sorted(chain(*(e.bypasses for e in sites)), key=lambda e: order.index(e.status))
    return RegisterResult(tuple(barriers), tuple(bypasses), **portfolio.basis)


def _site_register(scope: Scope) -> _SiteRegister:
    assessment, graph = scope.one("The register"), scope.graph
    lapses, claimed = Lapses(assessment), defaultdict(list)
    supports = any(component_named(graph, id) for id in graph.keyed(Barrier))
    barriers = [each for each in graph.all(Barrier) if scope.owns(each.site_key)]
    # What no scenario claims may be needed through a layer's words or its tree.
    through, in_trees = defaultdict(list), dict[str, set[str]]()
    for each in (e for e in barriers if not graph.into(e.id, Claims)):
        takes = scope.facts.barriers.falling([each.id], ())
        in_trees |= {each.id: takes} if events_of(graph, takes) else {}
        for id in takes:
            through[id].append(each.id)
    for at, assessed in enumerate(assessment.scenarios):
        layers = assessed.lopa.layers
        parts = (id for e in layers for id in closure(graph, e.claim.target, every_leg=True))
        needed = barriers_named(graph, assessed.lopa.scenario.site_key, parts) if supports else []
        needed += [id for each in layers for id in through.get(each.claim.target, ())]
        for id, takes in in_trees.items() if any(e.state.modelled for e in layers) else ():
            needed += [id] * (after_failure(assessment, assessed, takes) is not assessed)
        for id in {*(layer.claim.target for layer in layers), *needed}:
            claimed[id].append(at)
    bypasses = sorted((e for e in graph.all(Bypass) if scope.owns(e.site_key)), key=lambda e: e.id)
    return _SiteRegister(
        [_health(assessment, lapses, each, claimed[each.id]) for each in barriers],
        [_bypass(scope, each) for each in bypasses],
    )


def _health(
    assessment: Assessment, lapses: Lapses, barrier: Barrier, places: list[int]
) -> BarrierHealth:
    facts, stakes, would_miss = assessment.facts, [], []
    state, own = facts.barriers[barrier.id], [e for e in lapses.all if barrier.id in e.takes]
    known, takes = (
        True,
        facts.barriers.falling([barrier.id]) if places else set(),
    )
    for at in places:
        now, standing = assessment.scenarios[at], assessment.as_credited[at]
        working: Assessed = lapses.mended(at, own)
        lost = after_failure(assessment, now, takes)
        if not (working.credited and lost.credited and now.credited and standing.target):
            known &= not above(lost.protection, working.protection)
            continue
        stakes.append(max(lost.credited - working.credited, 0) / standing.target)
        others = (standing.frequency or 0) - now.credited
        misses = [
            above(others + each, standing.target) for each in (working.credited, lost.credited)
        ]
        would_miss += [now.lopa.scenario.name] if misses == [False, True] else []
    return BarrierHealth(
        facts.graph.site_of(barrier.id),
        barrier.name,
        barrier.description,
        state.type,
        state.barrier.owner,
        _status(facts, state),
        state.last_test.day if state.last_test else None,
        state.due,
        (state.due - facts.as_of).days if state.due else None,
        tuple([assessment.scenarios[at].lopa.scenario.name for at in places]),
        fsum(stakes) if known else None,
        tuple(would_miss),
    )


def _status(facts: Facts, state: BarrierState) -> Status:
    """Its own record says nothing of a part that has failed."""
    status, states = state.health(facts.as_of), facts.barriers
    needs = states.needed(state, states.failed_their_test | states.out_of_service)
    return "unfit" if needs and status not in DOWN else status


def _bypass(scope: Scope, bypass: Bypass) -> BypassRow:
    graph, day = scope.graph, scope.facts.as_of
    status = "planned" if bypass.start and bypass.start > day else "restored"
    if bypass.in_force(day):
        status = "overrun" if bypass.until and bypass.until < day else "in force"
    barriers = filter(None, (graph.get(Barrier, id) for id in taken_out(graph, [bypass])))
    return BypassRow(
        graph.site_of(bypass.id),
        bypass.name,
        status,
        bypass.start,
        bypass.until,
        bypass.restored,
        bypass.reason,
        bypass.approver,
        bypass.measure,
        tuple(sorted((each.name for each in barriers), key=natural)),
    )
