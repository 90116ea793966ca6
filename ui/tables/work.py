"""Columns and words for the work list, the register, outages and the trend."""

from datetime import date

import barriergraph as bg
from ui import words
from ui.tables.columns import Target, mark, number, optional, text

LEVEL_SIGNS = {"error": "✗", "warning": "▲", "info": "ℹ"}
_HEALTH = {"in date": "✓", "due": "▲", "no record": "?", "no interval": "?"}
_BYPASS = {"overrun": "✗", "in force": "✗", "planned": "▲", "restored": "✓"}
_DIRECTIONS = {"better": "✓ better", "worse": "✗ worse", "mixed": "▲ mixed", "same": "the same"}
AT_STAKE = "At stake is the frequency that its loss adds, as a multiple of the targets."


def to_barrier(site: str | None, name: str | None) -> Target | None:
    return {"page": "barriers", "at": site, "barrier": name} if site and name else None


def where(item: bg.WorkItem) -> str:
    scenarios = words.some(item.scenarios, "scenario", 4)
    return " ".join(
        filter(None, [item.site or "Company-wide", scenarios, item.case and f"({item.case})"])
    )


def gain(item: bg.WorkItem) -> str:
    """What doing it is worth."""
    if item.would_meet:
        return f"Brings {words.some(item.would_meet, 'scenario', 4)} within target."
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


def outage(each: bg.Outage) -> list[str]:
    """The first line is the verdict."""
    how = "✓ {} is within the budget" if each.within_budget else "✗ {} is over the budget"
    allows = (
        "sets no limit" if each.allowed_hours is None else f"allows {hours(each.allowed_hours)}"
    )
    lines = [f"{how.format(hours(each.hours))}, which {allows}. {each.why}"]
    if each.overlapping:
        lines.append(f"Counted with the bypasses of {', '.join(each.overlapping)}.")
    if each.keep_in_service:
        lines.append(f"Meanwhile, do not take out: {', '.join(each.keep_in_service)}.")
    return [
        *lines,
        "A budget is one year's worth of the target (assumed). Permission is a person's to give.",
    ]


def direction(row: bg.SiteStanding) -> str:
    return _DIRECTIONS.get(row.direction or "", "")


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
    text("Takes out", "barriers"),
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
    mark("Since the day before", direction),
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
