"""How each site stood on past days, and what explains the change."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from math import fsum, inf
from typing import Literal

from msgspec import Struct

from evaluators.check import CheckResult
from evaluators.register import RegisterResult
from evaluators.risk import RiskResult, ScenarioRisk
from rules.calc.numbers import above, figure

Direction = Literal["better", "worse", "mixed", "same"]


class Day(Struct, frozen=True):
    """A store as it was on one day, judged by the tests of that day."""

    revision: int
    risk: RiskResult
    check: CheckResult
    register: RegisterResult


class SiteStanding(Struct, frozen=True):
    """`excess` sums how many times over its target each scenario is. `direction` and `changes` compare
    it with the day before in the list; the first is None where the site was not stored then."""

    site: str
    day: date
    revision: int
    scenarios: int
    miss: int
    not_shown: int
    by_waiver: int
    barriers_down: int
    excess: float
    direction: Direction | None
    changes: tuple[str, ...]


class TrendResult(Struct, frozen=True):
    """`standings` is by site, oldest first. A day on which nothing was stored yet has none."""

    days: tuple[date, ...]
    policy: str
    case: str
    standings: tuple[SiteStanding, ...]
    warnings: tuple[str, ...]


def standing_of(row: ScenarioRisk) -> str:
    if row.meets_by_waiver:
        return "meets by waiver"
    return {True: "meets", False: "misses", None: "is not shown"}[row.meets_target]


class _Site(Struct):
    rows: dict[str, ScenarioRisk] = {}
    down: dict[str, str] = {}
    reasons: dict[tuple[str, str], str] = {}

    @property
    def figures(self) -> tuple[int, int, int, int, float]:
        rows = self.rows.values()
        standings = [row.meets_target for row in rows]
        excess = fsum((row.gap or 1) - 1 for row in rows if row.meets_target is False)
        waived = sum(row.meets_by_waiver for row in rows)
        return standings.count(False), standings.count(None), waived, len(self.down), excess


def _sites(day: Day) -> dict[str, _Site]:
    found: dict[str, _Site] = defaultdict(_Site)
    for row in day.risk.scenarios:
        found[row.site].rows[row.id] = row
    for barrier in (each for each in day.register.barriers if each.down and each.site in found):
        found[barrier.site].down[barrier.name] = barrier.status
    for claim in (each for each in day.check.claims if each.reason):
        found[claim.site].reasons[claim.scenario, claim.barrier] = claim.reason
    return dict(found)


def standings(days: Sequence[Day]) -> list[SiteStanding]:
    found, earlier = [], dict[str, _Site]()
    for day in days:
        sites = _sites(day)
        for name, now in sites.items():
            was = earlier.get(name)
            direction = _direction(was, now) if was else None
            changes = tuple(_changes(was, now)) if was else ()
            head = (name, day.risk.as_of, day.revision, len(now.rows), *now.figures)
            found.append(SiteStanding(*head, direction, changes))
        earlier = sites
    return sorted(found, key=lambda each: (each.site, each.day))


def _direction(was: _Site, now: _Site) -> Direction:
    """Better only if nothing got worse. A miss that is waived, or no longer shown, is no gain."""
    pairs = list(zip(was.figures, now.figures, strict=True))
    worse, better = any(above(b, a) for a, b in pairs), any(above(a, b) for a, b in pairs)
    gone = any(row.meets_target is not True for id, row in was.rows.items() if id not in now.rows)
    worse |= any(_slipped(was.rows[id], row) for id, row in now.rows.items() if id in was.rows)
    worse |= any(not row.meets_target for id, row in now.rows.items() if id not in was.rows)
    if better:
        return "mixed" if worse or gone else "better"
    return "worse" if worse else "same"


def _slipped(old: ScenarioRisk, new: ScenarioRisk) -> bool:
    """One scenario's fall may hide behind another's rise, and a laxer target is no gain."""
    if old.meets_target:
        return not new.meets_target or (new.meets_by_waiver and not old.meets_by_waiver)
    laxer = above(new.target_frequency or 0, old.target_frequency or inf)
    return laxer or (old.meets_target is False and above(new.gap or 0, old.gap or inf))


def _changes(was: _Site, now: _Site) -> Iterator[str]:
    for id in sorted(was.rows.keys() | now.rows.keys()):
        old, new = was.rows.get(id), now.rows.get(id)
        if old and new:
            yield from _change(old, new, now)
        elif new and standing_of(new) != "meets":
            yield f"{id} is new, and {standing_of(new)}."
        elif old:
            yield f"{id} was removed."
    yield from (
        f"{name} is now {why}." for name, why in now.down.items() if was.down.get(name) != why
    )
    yield from (
        f"{name} is no longer {why}." for name, why in was.down.items() if name not in now.down
    )


def _change(old: ScenarioRisk, new: ScenarioRisk, site: _Site) -> Iterator[str]:
    moved = new.meets_target is False and figure(old.gap) != figure(new.gap)
    if standing_of(old) == standing_of(new) and not moved:
        return
    why = [
        site.reasons.get((new.id, each), f"{each} is no longer claimed.")
        for each in old.credited_layers
        if each not in new.credited_layers
    ]
    why += [
        f"{each} has credit." for each in new.credited_layers if each not in old.credited_layers
    ]
    if old.target_frequency != new.target_frequency:
        why.append(
            f"Its target went from {figure(old.target_frequency)} to {figure(new.target_frequency)}."
        )
    frequencies = f"{figure(old.credited_frequency)} to {figure(new.credited_frequency)} a year"
    yield " ".join([f"{new.id} now {standing_of(new)} ({frequencies}).", *why, *new.open_questions])
