"""SIL verification: what each safety function's subsystems achieve, and how seldom it may be tested."""

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from evaluators.impact import after_failure
from evaluators.lapses import Lapses
from evaluators.scope import Result, Scope
from kb.errors import InputError
from kb.lookup import find
from kb.names import listed, natural
from kb.schema.barriers import Barrier
from kb.schema.subsystems import SubsystemOf
from kb.words.figures import SIL_FLOORS
from rules.calc.numbers import above, figure, sil_of
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit
from rules.engine.findings import as_trees, caveats
from rules.engine.terms import Keepers
from rules.facts.barriers import BarrierState, not_verified
from rules.facts.scenarios import Lopa
from rules.facts.subsystems import Vote
from rules.facts.tolerance import legs_among, sil_allowed, taken_by_cause

if TYPE_CHECKING:
    from rules.facts.forest import Forest

LONGEST_DAYS = 20 * 365


class SubsystemShare(Struct, frozen=True):
    """`pfd` is None where its rates or its test interval are not known."""

    name: str
    voting: str | None
    fault_tolerance: int | None
    test_interval_days: float | None
    pfd: float | None
    share: float | None


class Verification(Struct, frozen=True):
    """If it is not `complete`, a subsystem is left out and the true `pfd_avg` is higher.

    `curve` pairs days with the PFD then. `longest_test_interval_days` holds for all subsystems at
    once: 0 if no interval is enough, and None if it is not known. `limited_by` names the scenario
    that sets it.
    """

    site: str
    barrier: str
    pfd_avg: float | None
    complete: bool
    sil_claimed: int | None
    sil_by_pfd: int | None
    sil_by_fault_tolerance: int | None
    sil_achieved: int | None
    subsystems: tuple[SubsystemShare, ...]
    curve: tuple[tuple[float, float], ...]
    longest_test_interval_days: float | None
    limited_by: str | None
    notes: tuple[str, ...]


class SilResult(Result, frozen=True):
    functions: tuple[Verification, ...]
    warnings: tuple[str, ...] = ()


def sil(scope: Scope, barrier: str | None = None) -> SilResult:
    assessment, graph = scope.one("SIL verification"), scope.graph
    claimed = (layer.state for each in assessment.scenarios for layer in each.lopa.layers)
    ids = {state.barrier.id for state in claimed if state.design} | graph.reached(SubsystemOf)
    if barrier:
        ids &= {node.id for node in find(graph, barrier) if isinstance(node, Barrier)}
        if not ids:
            raise InputError(f"{barrier} has no row in the Subsystems table.")
    found = [verification(assessment, scope.facts.barriers[id]) for id in ids]
    found.sort(key=lambda each: (natural(each.site), natural(each.barrier)))
    return SilResult(tuple(found), (*as_trees(assessment), *caveats(assessment)), **scope.basis)


def verification(assessment: Assessment, state: BarrierState) -> Verification:
    forest, design, barrier = assessment.facts.trees.forest, state.design, state.barrier
    assert design
    pfds = {v: forest.probability(forest.vote(barrier.id, v), v.name) for v in design.rated}
    whole = forest.compiled(forest.verified(barrier.id), barrier.name)
    curve = forest.usual.curve(whole) if forest.usual.ageing(whole.variables) else []
    by_pfd = sil_of(state.verified) if state.verified and design.complete else None
    notes = [*(f"{gap}, so it is left out." for gap in design.gaps), *design.assumed]
    if why := state.out_of_order(assessment.facts.as_of):
        notes.insert(0, f"This is its design. Today it earns no credit, since it {why}.")
    if names := not_verified(assessment.facts.graph, state):
        notes.append(f"No subsystem is for {listed(names)}, so the true PFDavg may be higher.")
    allowed = sil_allowed(assessment.facts, state)
    longest, limited_by = None, None
    if design.complete:
        longest, limited_by, why = _longest_interval(assessment, state)
        notes += filter(None, [why])
    return Verification(
        assessment.facts.graph.site_of(barrier.id),
        barrier.name,
        state.verified,
        design.complete,
        state.sil,
        by_pfd,
        allowed[0] if allowed else None,
        None if by_pfd is None else min(by_pfd, allowed[0] if allowed else 0),
        tuple(_share(each, pfds) for each in design.votes),
        tuple((hours / 24, pfd) for hours, pfd in curve),
        longest,
        limited_by,
        tuple(notes),
    )


def _share(vote: Vote, pfds: dict[Vote, float]) -> SubsystemShare:
    pfd = pfds.get(vote)
    return SubsystemShare(
        vote.name,
        f"{vote.needed}oo{vote.size}" if vote.known else None,
        vote.tolerance,
        vote.interval / 24 or None,
        pfd,
        pfd and pfd / sum(pfds.values()),
    )


def _lasting(assessment: Assessment, assessed: Assessed, barrier: str) -> Assessed:
    """Without the waivers of other layers, which end sooner than a test interval does."""
    others = {c.layer.claim.target for c in assessed.standing if c.waived} - {barrier}
    bare = assessment.unwaived(assessed)
    kept = any(credit.layer.claim.target == barrier for credit in bare.standing)
    return bare if others and kept else after_failure(assessment, assessed, others)


def _needed(
    assessment: Assessment, barrier: str, only: Lopa | None = None
) -> tuple[float | None, str | None]:
    """The worst PFD with which every scenario that claims it meets its target, and the scenario that
    sets it. Poor audits count. The PFD is None if a figure is unknown."""
    lapses, found = Lapses(assessment), list[tuple[float, str | None]]([(inf, None)])
    own = [each for each in lapses.all if barrier in each.takes]  # a test puts these right
    tested = {
        at: _lasting(assessment, lapses.mended(at, own), barrier)
        for at, each in enumerate(assessment.scenarios)
        if any(e.claim.target == barrier and e.claimed < 1 for e in each.lopa.layers)
    }
    pfds = {
        at: credit.pfd
        for at, each in tested.items()
        for credit in each.standing
        if credit.layer.claim.target == barrier
    }
    for at in (n for n in tested if only is None or assessment.scenarios[n].lopa is only):
        standing, name = assessment.as_credited[at], assessment.scenarios[at].lopa.scenario.name
        target = assessment.cautious_target(at)
        if not (standing.complete and target) or standing.meets is None:
            return None, name
        judged = {n: tested.get(n, assessment.scenarios[n]) for n in assessment.judged_with(at)}
        figures = {
            n: (assessment.at_worst(e) or 0) * assessment.doubt(n, e) for n, e in judged.items()
        }
        room = target - sum(each for n, each in figures.items() if n not in pfds)
        if share := sum(each / pfds[n] for n, each in figures.items() if n in pfds):
            found.append((room / share, name))
        else:  # it earns nothing there, however often it is tested
            found.append((0.0 if above(target - room, target) else 1.0, name))
    return min(found, key=lambda each: each[0])


def _longest_interval(
    assessment: Assessment, state: BarrierState
) -> tuple[float | None, str | None, str | None]:
    """In whole days, with the scenario that sets it, and a note."""
    facts = assessment.facts
    needed, scenario = _needed(assessment, state.barrier.id)
    if needed is None:
        return None, scenario, f"{scenario} is not shown to meet a target, so no interval is known."
    if not scenario:
        return None, None, "No scenario claims it."
    using = [e.lopa for e in assessment.scenarios if any(_is(state, c) for c in e.credits)]
    (limiting, *_) = (each for each in using if each.scenario.name == scenario)
    if not needed:
        return 0.0, scenario, f"It earns no credit in {scenario}, which misses its target."
    limits = [(limiting, needed)]
    audited = any(assessment.manager.audits.values())
    # With fewer channels, more demands or a claim that audits raise, it does less than elsewhere.
    for lopa in using:
        fewer = legs_among(facts.graph, state, lopa.cause_closure.keys())
        if lopa.high_demand or fewer or (audited and _claim(state, lopa)):
            limits.append((lopa, _needed(assessment, state.barrier.id, lopa)[0] or 0))
    found = [(*_days_for(assessment, state, *each), *each) for each in limits]
    days, why, limiting, needed = min(found, key=lambda each: each[0])
    notes = [*filter(None, [why]), *(_provisos(state, limiting, needed) if days else ())]
    return float(days), limiting.scenario.name, " ".join(notes) or None


def _days_for(
    assessment: Assessment, state: BarrierState, lopa: Lopa, needed: float
) -> tuple[int, str | None]:
    """The longest interval that gives this PFD in this scenario, and a note."""
    facts, id, name = assessment.facts, state.barrier.id, lopa.scenario.name
    forest = facts.trees.without(taken_by_cause(facts.graph, lopa, id)).scratch()
    least = max(state.least(facts.policy), state.modelled or 0 if forest.tree_of(id) else 0)
    usual, audited = _pfds(forest, assessment.manager, state)
    today = max(min(audited / usual, _audited_in(assessment, state, lopa)), 1)
    claim = _claim(state, lopa)
    if above(claim, needed):  # a proviso lowers it
        claim = 0

    def too_high(days: int) -> bool:
        """`needed` allows for what audits do today. To redundant channels they may do more later,
        and they raise a claim that is worse than the design by the same factor."""
        then, adjusted = _pfds(forest, assessment.manager, state, days)
        return above(max(then, adjusted * max(claim / then, 1) / today), needed)

    if above(least, needed) or too_high(1):
        return 0, f"No test interval gives the PFD of {figure(max(needed, 0))} that {name} needs."
    if (allowed := sil_allowed(facts, state, lopa)) and above(SIL_FLOORS[allowed[0]], needed):
        return 0, f"No test interval is enough for {name}: {allowed[1]}."
    low, high = 1, LONGEST_DAYS + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if too_high(middle) else (middle, high)
    return low, "Intervals of over 20 years were not tried." if low == LONGEST_DAYS else None


def _claim(state: BarrierState, lopa: Lopa) -> float:
    return next(e.claim.pfd or 0 for e in lopa.layers if e.claim.target == state.barrier.id)


def _audited_in(assessment: Assessment, state: BarrierState, lopa: Lopa) -> float:
    """How many times audits raise its credited PFD, which may be a floor that they do not reach."""
    (assessed,) = (each for each in assessment.scenarios if each.lopa is lopa)
    terms = zip(assessed.standing, assessment.manager.adjust(assessed).layers, strict=True)
    return next((term.figures[0] / c.pfd for c, term in terms if _is(state, c)), inf)


def _is(state: BarrierState, credit: Credit) -> bool:
    return credit.layer.claim.target == state.barrier.id


def _provisos(state: BarrierState, lopa: Lopa, needed: float) -> Iterator[str]:
    for layer in lopa.layers:
        if layer.claim.target != state.barrier.id:
            if layer.state.verified:
                yield f"The interval holds only if {layer.name} keeps its own, as they share one margin."
        elif layer.claim.pfd and above(layer.claim.pfd, needed):
            yield (
                f"{lopa.scenario.name} misses until its claim of {figure(layer.claim.pfd)} is "
                f"lowered to {figure(needed)} or left blank."
            )


def _pfds(
    forest: "Forest", keepers: Keepers, state: BarrierState, days: int = 0
) -> tuple[float, float]:
    """Of its subsystems, as designed and as audited, if they are tested at this interval."""
    from rules.engine.managed import Managed, as_audited  # it needs numpy, which is slow to import

    hours, barrier = days * 24.0, state.barrier
    votes = state.design.rated if state.design else []
    if days:
        votes = [replace(each, interval=hours, mission=max(each.mission, hours)) for each in votes]
    literal = forest.logic.any([forest.vote(barrier.id, each) for each in votes])
    usual = forest.probability(literal, barrier.name)
    if not keepers.audits:
        return usual, usual
    compiled = forest.compiled(literal, barrier.name)
    return usual, float(Managed(forest, keepers).chances(as_audited).mean(compiled)[0])
