"""Columns for risk results."""

from functools import partial

import barriergraph as bg
from ui import words
from ui.tables.columns import Col, Target, in_case, mark, number, scenario_link, text

UNNAMED = "(not named)"


def scenarios(currency: str) -> list[Col]:
    return [
        text("Site", "site"),
        scenario_link("id"),
        text("Cause and consequence", lambda row: f"{row.cause} → {row.consequence}"),
        number("Claimed", "claimed_frequency"),
        number("Credited", "credited_frequency"),
        number("Adjusted", "adjusted_frequency", words.adjusted),
        number("Best to worst", "worst_managed_frequency", words.managed_range),
        number("Target", "target_frequency"),
        mark("Against target", words.standing),
        text("Cell", "matrix_cell"),
        number(f"{currency} a year", "expected_loss"),
    ]


def _sum(label: str, field: str, complete: str = "complete") -> Col:
    return number(
        label, field, lambda row: words.at_least(getattr(row, field), getattr(row, complete))
    )


def totals(by: str, currency: str) -> list[Col]:
    """For sites, assets or consequences."""
    columns = [] if by == "site" else [text("Site", "site")]
    if by == "consequence":
        columns.append(text("Asset", "asset"))
    columns += [
        text(by.title(), lambda row: in_case(row.name or UNNAMED, row.case), partial(_parts, by)),
        number("Scenarios", "scenarios"),
        number("Miss target", "missing_target"),
        number("By waiver", "by_waiver", lambda row: f"{row.by_waiver:,}" if row.by_waiver else ""),
        _sum("Claimed", "claimed_frequency"),
        _sum("Credited", "credited_frequency"),
        _sum("Adjusted", "adjusted_frequency"),
        number("Best to worst", "worst_managed_frequency", words.managed_range),
        _sum(f"{currency} a year", "expected_loss", "loss_complete"),
    ]
    if by == "consequence":
        columns += [number("Target", "target_frequency"), mark("Sum", _sum_standing)]
    return columns


def _parts(by: str, row: bg.Total) -> Target:
    """The scenarios that a total sums."""
    names = {"at": row.site}
    if isinstance(row, bg.ConsequenceTotal):
        names |= {"asset": row.asset, "event": row.top_event, "harm": row.name}
    elif by == "asset":
        names["asset"] = row.name
    return {"page": "portfolio"} | {key: name or UNNAMED for key, name in names.items()}


def _sum_standing(row: bg.ConsequenceTotal) -> str:
    if row.meets_target is None:
        if row.complete and row.target_frequency:
            return "? not shown"
        return "? no target" if row.complete else "? incomplete"
    if row.meets_by_waiver:
        return "▲ meets only by waiver"
    return "✓ meets" if row.meets_target else f"✗ misses {bg.figure(row.gap)}×"


FACTORS = [
    text("Factor", "role"),
    text("Name", lambda row: ": ".join(dict.fromkeys(filter(None, [row.name, row.description])))),
    number("Claimed", "claimed"),
    number("Credited", "credited"),
    number("So far", "running"),
    number("Adjusted", "adjusted"),
    text("Management", "management"),
    mark("Verdict", lambda row: words.noted(words.verdict(row.verdict), "waived", row.waived)),
    text("Rule", "rules"),
    text("Basis", "basis"),
    text("From", "source"),
]
