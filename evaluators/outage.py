"""May something be out of service for so long?

A scenario's budget for any twelve months is one year's worth of its target (assumed). While something
is out, the scenario spends the frequency that this adds. Bypasses that overlap are solved together.
"""

from collections.abc import Iterator, Sequence, Set
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from math import inf

from msgspec.structs import replace

from evaluators.impact import ImpactResult, Outage, ScenarioImpact, after_failure, impact
from evaluators.scope import Scope
from kb.errors import InputError
from kb.lookup import find, full_name
from kb.names import listed, natural, site_key_of
from kb.schema.bypasses import Bypass
from kb.schema.trees import EventTree
from kb.views import barriers_named
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.findings import on_waivers
from rules.facts.barriers import BarrierStates
from rules.facts.closure import closure
from rules.facts.failure import events_of

YEAR = 8760.0
Spell = tuple[
    float, float, frozenset[Bypass]
]  # hours from the start of the day, and what is bypassed


def _hours(bypass: Bypass, today: date) -> tuple[float, float]:
    """One that has begun goes on until it is restored. A restored one counts for a day at least."""
    start = bypass.start or today - timedelta(365)
    if bypass.restored and bypass.restored >= start:
        end: date | None = max(bypass.restored, start + timedelta(bypass.restored <= today))
    else:
        end = bypass.until + timedelta(1) if bypass.until and start > today else None
    return 24.0 * (start - today).days, 24.0 * (end - today).days if end else inf


def _spells(bypasses: Sequence[Bypass], today: date) -> list[Spell]:
    """From a year ago on."""
    times = {each: _hours(each, today) for each in bypasses}
    edges = sorted(
        {-YEAR, 0.0, YEAR, inf, *(max(edge, -YEAR) for both in times.values() for edge in both)}
    )
    return [
        (start, end, frozenset(each for each, (on, off) in times.items() if on <= start < off))
        for start, end in pairwise(edges)
    ]


def _credits(assessed: Assessed) -> dict[str, float]:
    return {credit.layer.claim.target: credit.pfd for credit in assessed.standing}


class _Budget:
    def __init__(self, scope: Scope, names: Sequence[str], hours: float) -> None:
        today, self.graph, self.hours = scope.one("A time out of service"), scope.graph, hours
        self.ids = [node.id for name in names for node in find(self.graph, name)]
        bypasses = self.graph.all(Bypass)
        self.usual = Assessment(today.facts.without("bypasses"), today.case) if bypasses else today
        self.spells = _spells(bypasses, today.facts.as_of)
        states = self.usual.facts.barriers
        policy = today.facts.policy
        self.states_on = cache(
            lambda day: BarrierStates(self.graph, policy, day, without="bypasses")
        )
        self.failed = cache(lambda on, asked: states.falling(self.ids if asked else (), on))

    def under(
        self, at: int, on: frozenset[Bypass], *, asked: bool, lapsed: Set[str] = frozenset()
    ) -> Assessed:
        failed = self.failed(on, asked) | lapsed if lapsed else self.failed(on, asked)
        return after_failure(self.usual, self.usual.scenarios[at], failed)

    def added(
        self, at: int, on: frozenset[Bypass], *, asked: bool, lapsed: Set[str] = frozenset()
    ) -> float:
        """Per hour, to the frequency that its target applies to. Open questions and poor audits count."""
        usual, found = self.usual, 0.0
        for n in usual.judged_with(at):
            now, was = self.under(n, on, asked=asked, lapsed=lapsed), usual.scenarios[n]
            figures = [(now.credited, was.credited), (usual.at_worst(now), usual.at_worst(was))]
            doubts = [(1.0, 1.0), (usual.doubt(n, now), usual.doubt(n))]
            rises = ((a or 0) * x - (b or 0) * y for a, b in figures for x, y in doubts)
            found += max(0, *rises)
        return found / YEAR

    def lapses(self, at: int) -> dict[str, float]:
        """In how many hours each remaining layer loses its credit, as a test or a waiver runs out."""
        facts, found = self.usual.facts, {}
        for now in (self.under(n, frozenset(), asked=True) for n in self.usual.judged_with(at)):
            for credit in now.credits:  # one that is rejected may step in for its twin
                id, state = credit.layer.claim.target, credit.layer.state
                waivers = self.usual.judge.waivers.get((now.lopa.scenario.id, id), ())
                days = [w.expiry for w, _ in waivers if credit.waived]
                needs = barriers_named(self.graph, state.barrier.site_key, state.closure)
                tested = (state, *(facts.barriers[each] for each in needs if each != id))
                days += [each.credited_until(facts.policy) for each in tested if not each.overdue]
                if last := min(filter(None, days), default=None):
                    found[id] = 24.0 * ((last - facts.as_of).days + 1)
        return found

    def stretches(self, at: int) -> Iterator[tuple[float, float, frozenset[Bypass], set[str]]]:
        """Each stretch of time to come, with what is bypassed and what has lost its credit by then."""
        lapses = self.lapses(at)
        for begin, finish, on in (each for each in self.spells if each[0] >= 0):
            edges = sorted({begin, finish, *(e for e in lapses.values() if begin < e < finish)})
            for start, end in pairwise(edges):
                yield start, end, on, {id for id, hours in lapses.items() if hours <= start}

    def booked(self, at: int, start: float, on: frozenset[Bypass]) -> float:
        """Per hour, by the bypasses that begin in the next twelve months."""
        later = frozenset(each for each in on if not each.in_force(self.usual.facts.as_of))
        return self.added(at, later, asked=False) if later and start < YEAR else 0.0

    def spent(self, at: int) -> float:
        """By the bypasses of the last twelve months, with the other layers as they were then."""
        facts, found = self.usual.facts, 0.0
        layers = [
            e for n in self.usual.judged_with(at) for e in self.usual.scenarios[n].lopa.layers
        ]
        ids = {each.claim.target for each in layers}
        for start, end, on in (each for each in self.spells if each[1] <= 0 and each[2]):
            if ids.isdisjoint(self.failed(on, False)) and not self.added(at, on, asked=False):
                continue
            then = [self.states_on(facts.as_of + timedelta(hours=e)) for e in (start, end - 24)]
            lapsed = {
                id for id in ids for e in then if e[id].status(e.day) in ("failed", "overdue")
            }
            found += (end - start) * self.added(at, on, asked=False, lapsed=lapsed)
        return found

    def during(self) -> list[Spell]:
        return [each for each in self.spells if 0 <= each[0] < self.hours]

    def sets_off(self, at: int) -> bool:
        return self.usual.scenarios[at].lopa.threat.id in self.failed(frozenset(), True)

    def touches(self, at: int) -> bool:
        """Whether it matters by itself, beside a bypass, or once another layer's credit runs out."""
        layers, out = self.usual.scenarios[at].lopa.layers, self.failed(frozenset(), True)
        # A layer that has lost its credit is still all that such a scenario may have.
        claims_it = any(each.claim.target in out and each.claimed < 1 for each in layers)
        if claims_it and (not self.usual.as_credited[at].meets or at in self.usual.questions):
            return True
        parts = (closure(self.graph, each.claim.target, every_leg=True) for each in layers)
        states = {(on, frozenset[str]()) for on in (frozenset(), *(e[2] for e in self.during()))}
        if claims_it or any(not out.isdisjoint(each) for each in parts):
            states |= {(on, frozenset(lapsed)) for _, _, on, lapsed in self.stretches(at)}
        pairs = (
            [self.under(at, on, asked=e, lapsed=gone) for e in (True, False)] for on, gone in states
        )
        return self.sets_off(at) or any(
            _credits(now) != _credits(was) or self.usual.doubt(at, now) != self.usual.doubt(at, was)
            for now, was in pairs
        )

    def chance(self, at: int) -> float | None:
        if not self.usual.as_credited[at].complete or self.sets_off(at):
            return None
        return sum(
            (min(end, self.hours) - start) * self.added(at, on, asked=True, lapsed=lapsed)
            for start, end, on, lapsed in self.stretches(at)
            if start < self.hours
        )

    def allowed(self, at: int) -> tuple[float, str]:
        """In hours, and why."""
        standing, target = self.usual.as_credited[at], self.usual.cautious_target(at)
        if self.sets_off(at):
            return 0.0, "has its cause set off by this very outage"
        if not (standing.meets and target):
            return (
                0.0,
                "misses its target already"
                if standing.meets is False
                else "is not shown to meet a target",
            )
        coming = [
            (start, min(end, YEAR), on) for start, end, on in self.spells if 0 <= start < YEAR
        ]
        spent, booked = self.spent(at), sum((b - a) * self.booked(at, a, on) for a, b, on in coming)
        left, why = target - spent - booked, f"has a budget of {figure(target)} for a year"
        if spent:
            why += f", of which bypasses have used {figure(spent)}"
        if booked:
            why += f", and bypasses to come will use {figure(booked)}"
        for start, end, on, lapsed in self.stretches(at):
            rate = self.added(at, on, asked=True, lapsed=lapsed) - self.booked(at, start, on)
            if rate > 0 and rate * (end - start) >= left:
                gone = sorted(self.graph.node(id).name for id in lapsed)
                why += f", and the credit of {listed(gone)} runs out meanwhile" if gone else ""
                return start + max(left, 0) / rate, why
            left -= rate * (end - start) if rate > 0 else 0
        return inf, why

    def overlapping(self, places: list[int]) -> list[str]:
        found = {
            each
            for _, _, on in self.during()
            for each in on
            for at in places
            if any(
                each_id in self.failed(frozenset([each]), False)
                for layer in self.usual.scenarios[at].lopa.layers
                for each_id in (
                    layer.claim.target,
                    *closure(self.graph, layer.claim.target, every_leg=True),
                )
            )
        }
        return sorted((f"{self.graph.site_of(e.id)}/{e.name}" for e in found), key=natural)

    def needed(self, places: list[int]) -> list[str]:
        """The layers that remain, and all that they need."""
        on, out = self.during()[0][2], self.failed(self.during()[0][2], True)
        layers = {
            c.layer.claim.target for at in places for c in self.under(at, on, asked=True).standing
        }
        parts = {id for each in layers for id in closure(self.graph, each, every_leg=True)} - out
        names = (
            sorted({full_name(self.graph, self.graph.node(id)) for id in ids}, key=natural)
            for ids in (layers, parts)
        )
        return list(dict.fromkeys(name for some in names for name in some))


def outage(scope: Scope, names: Sequence[str], hours: float) -> ImpactResult:
    if not 0 < hours <= 100 * YEAR:
        raise InputError("A time out of service is above 0, and at most 100 years.")
    result, budget = impact(scope, names), _Budget(scope, names, hours)
    lopas = {at: each.lopa for at, each in enumerate(budget.usual.scenarios) if budget.touches(at)}
    limits = {at: budget.allowed(at) for at in lopas}
    places = {(lopa.site, lopa.scenario.name): at for at, lopa in lopas.items()}

    def timed(row: ScenarioImpact) -> ScenarioImpact:
        if (at := places.get((row.site, row.id))) is None:
            return replace(row, added_chance=0.0, within_budget=True)
        allowed = limits[at][0]
        return replace(
            row,
            affected=True,
            added_chance=budget.chance(at),
            allowed_hours=None if allowed == inf else allowed,
            within_budget=not above(hours, allowed),
        )

    tightest = min(limits, key=lambda at: limits[at][0], default=None)
    allowed, why = limits[tightest] if tightest is not None else (inf, "")
    name = None if tightest is None else f"{lopas[tightest].site} {lopas[tightest].scenario.name}"
    verdict = Outage(
        hours,
        None if allowed == inf else allowed,
        not above(hours, allowed),
        name,
        f"{name} {why}." if name else "No scenario loses any credit.",
        tuple(budget.overlapping(list(lopas))),
        tuple(budget.needed(list(lopas))),
    )
    rows = sorted(
        map(timed, result.scenarios),
        key=lambda row: inf if row.allowed_hours is None else row.allowed_hours,
    )
    warnings = (
        *unweighed(scope, budget.failed(frozenset(), True)),
        *on_waivers(budget.usual, lopas),
        *result.warnings,
    )
    return replace(result, scenarios=tuple(rows), warnings=warnings, outage=verdict)


def unweighed(scope: Scope, failed: set[str]) -> list[str]:
    sites = {each.site_key for each in scope.graph.all(EventTree)}
    if any(site_key_of(id) in sites for id in events_of(scope.graph, failed)):
        return ["Event trees use it too, and their damage states have no target, so no budget."]
    return []
