"""Columns and words for the work list, the register, outages and the trend."""

from collections.abc import Sequence
from datetime import date

import barriergraph as bg
from ui import words
from ui.tables.columns import Target, mark, number, optional, text

LEVEL_SIGNS = {"error": "✗", "warning": "▲", "info": "ℹ"}
_HEALTH = {"in date": "✓", "due": "▲", "no record": "?", "no interval": "?"}
_BYPASS = {"overrun": "✗", "in force": "✗", "planned": "▲", "restored": "✓"}
_DIRECTIONS = {"better": "✓ better", "worse": "✗ worse", "mixed": "▲ mixed", "same": "the same"}
_STEPS = {
    "test-overdue": "Test {}",
    "test-failed": "Repair and test {}",
    "bypassed": "Restore {}",
    "declared-unfit": "Put {} back in service",
    "pfd-floor": "Claim less for {}",
    "shares-with-cause": "Make {} independent of the cause",
    "shares-with-layer": "Make {} independent of the other layer",
}
AT_STAKE = "At stake is the frequency that its loss adds, as a multiple of the targets."


def to_barrier(site: str | None, name: str | None) -> Target | None:
    return {"page": "barriers", "at": site, "barrier": name} if site and name else None


def to_item(item: bg.WorkItem) -> Target:
    return {"page": "findings", "item": item.id}


def first_step(item: bg.WorkItem) -> str:
    """What to do, in a few words."""
    if item.action:
        return item.action
    if item.kind == "miss":
        return f"Add protection to {item.scenarios[0]}"
    if item.kind == "question":
        return f"Answer the question on {words.some(item.scenarios, 'scenario')}"
    if step := _STEPS.get(item.rule):
        return step.format(item.barrier)
    return f"Review {item.barrier}: {item.rule.replace('-', ' ')}" if item.barrier else item.message


def where(item: bg.WorkItem) -> str:
    scenarios = words.some(item.scenarios, "scenario", 4)
    return " ".join(
        filter(None, [item.site or "Company-wide", scenarios, item.case and f"({item.case})"])
    )


def gain(item: bg.WorkItem) -> str:
    """What doing it is worth."""
    would_meet = words.some(item.would_meet, "scenario", 4)
    if item.kind == "claim":  # its remedy may be to lower the claim, which gains nothing
        return would_meet and f"Only earning the claimed credit brings {would_meet} within target."
    if would_meet:
        return f"Brings {would_meet} within target."
    if item.risk_removed and item.kind != "miss":
        return f"Removes {bg.figure(item.risk_removed)} times the target."
    return ""


def assigned(item: bg.WorkItem, today: date) -> str:
    due = words.noted(f"due {item.due}", "late", item.due < today) if item.due else ""
    who = ", ".join(filter(None, [item.owner, due]))
    return ": ".join(filter(None, [who, item.action]))


def gap_lines(items: tuple[bg.WorkItem, ...]) -> list[str]:
    """One line for each kind of gap, over all sites."""
    kinds: dict[str, list[bg.WorkItem]] = {}
    for each in (each for each in items if each.kind == "gap"):
        kinds.setdefault(each.rule, []).append(each)
    return [
        f"{some[0].message.rpartition(':')[0]} ({rule}): "
        f"{words.count(sum(len(each.findings) for each in some), 'finding')} at "
        f"{words.some([each.site or 'the company' for each in some], 'site')}. {some[0].remedy}"
        for rule, some in kinds.items()
    ]


def health(row: bg.BarrierHealth) -> str:
    return f"{_HEALTH.get(row.status, '✗')} {row.status}"


def hours(value: float | None) -> str:
    if value is None:
        return "no limit"
    return f"{bg.figure(value)} hours" if value < 240 else f"{bg.figure(value / 24)} days"


def _at_their_site(names: Sequence[str]) -> str:
    """A site that all of them have is said once."""
    site = names[0].partition("/")[0]
    if all(each.startswith(f"{site}/") for each in names):
        return f"{', '.join(each.removeprefix(f'{site}/') for each in names)} at {site}"
    return ", ".join(names)


def outage(each: bg.Outage) -> list[str]:
    """The first line is the verdict."""
    how = "✓ {} is within the budget" if each.within_budget else "✗ {} is over the budget"
    allows = (
        "sets no limit" if each.allowed_hours is None else f"allows {hours(each.allowed_hours)}"
    )
    lines = [f"{how.format(hours(each.hours))}, which {allows}. {each.why}"]
    if each.overlapping:
        lines.append(f"Counted with the bypasses of {_at_their_site(each.overlapping)}.")
    if each.keep_in_service:
        lines.append(f"Meanwhile, do not take out: {_at_their_site(each.keep_in_service)}.")
    return [
        *lines,
        "A budget is one year's worth of the target (assumed). Permission is a person's to give.",
    ]


def register_figures(result: bg.RegisterResult, days: int) -> list[tuple[str, str, str]]:
    rows = result.barriers
    on = [each.status for each in result.bypasses if each.status in ("in force", "overrun")]
    undated = sum(each.due is None for each in rows)
    return [
        barriers_down(rows),
        ("Bypasses in force", f"{len(on):,}", f"{on.count('overrun'):,} past their end"),
        (f"Tests due in {days} days", f"{len(result.due_within(days)):,}", "the late ones too"),
        ("No due date", f"{undated:,}", "no test record, or no interval"),
    ]


def barriers_down(rows: Sequence[bg.BarrierHealth]) -> tuple[str, str, str]:
    return "Barriers down", f"{sum(each.down for each in rows):,}", f"of {len(rows):,}"


def standing_of(row: bg.BarrierHealth) -> list[tuple[str, str, str]]:
    left = row.days_left or 0
    due = f"in {words.count(left, 'day')}" if left >= 0 else f"{words.count(-left, 'day')} late"
    misses = words.some(row.would_miss, "scenario", 3)
    return [
        ("Health", health(row), row.type),
        ("Last tested", str(row.last_tested or "no record"), ""),
        ("Test due", str(row.due or "unknown"), due if row.due else ""),
        ("At stake", f"{bg.figure(row.at_stake)} × target", misses and f"{misses} would miss"),
    ]


def direction(row: bg.SiteStanding) -> str:
    return _DIRECTIONS.get(row.direction or "", "no earlier record")


BARRIERS = [
    text("Site", "site"),
    text("Barrier", "name", lambda row: to_barrier(row.site, row.name)),
    text("Type", "type"),
    mark("Health", health),
    text("Last tested", "last_tested"),
    text("Due", "due"),
    number("At stake", "at_stake"),
    text("Miss without it", lambda row: words.some(row.would_miss, "scenario", 3)),
    text("Owner", "owner"),
]
BYPASSES = [
    text("Site", "site"),
    text("Bypassed", "name"),
    mark("Status", lambda row: f"{_BYPASS[row.status]} {row.status}"),
    text("From", "start"),
    text("Until", "until"),
    text("Restored", "restored"),
    text("Takes out", "barriers", lambda row: to_barrier(row.site, next(iter(row.barriers), None))),
    text("Reason", "reason"),
    text("Approved by", "approved_by"),
    text("Meanwhile", "measure"),
]
OUTAGE = [
    text("Remaining layers", lambda row: row.remaining or "none"),
    number("Added chance", "added_chance"),
    number("Time allowed", "allowed_hours", lambda row: hours(row.allowed_hours)),
    mark("Budget", lambda row: "✓ within" if row.within_budget else "✗ over"),
]
CLOSED = [
    text("Item", "item.id"),
    text("Where", lambda row: where(row.item)),
    text("What it was", "item.message"),
    text("Closed", lambda row: f"{row.revision.when:%Y-%m-%d}"),
    text("By", "revision.who"),
    number("Revision", "revision.number"),
    text("How", "revision.why"),
]
TREND = [
    text("Site", "site"),
    text("Day", "day"),
    number("Revision", "revision"),
    number("Miss", "miss"),
    number("Not shown", "not_shown"),
    number("By waiver", "by_waiver"),
    number("Barriers down", "barriers_down"),
    mark("Since the last", direction),
    text("Why", lambda row: " ".join(row.changes)),
]
RESTORATIONS = [
    text("Site", "site"),
    text(
        "Do first",
        lambda row: f"{row.to_do} {row.barrier}",
        lambda r: to_barrier(r.site, r.barrier),
    ),
    text("Rule", "rule"),
    text("Scenarios", lambda row: words.some(row.scenarios, "scenario", 4)),
    optional("Risk removed", "risk_removed"),
]
