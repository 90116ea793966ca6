"""How each site stands, why, and what to do first: the rows and words of the Portfolio."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import barriergraph as bg
from ui import words
from ui.tables import work
from ui.tables.columns import Col, mark, number, scenario_link, text
from ui.tables.risk import UNNAMED


@dataclass
class SiteRow:
    """Each list is worst first."""

    total: bg.Total
    scenarios: list[bg.ScenarioRisk] = field(default_factory=list)
    barriers: list[bg.BarrierHealth] = field(default_factory=list)
    items: list[bg.WorkItem] = field(default_factory=list)
    since: bg.SiteStanding | None = None

    @property
    def down(self) -> list[bg.BarrierHealth]:
        return [each for each in self.barriers if each.down]


def in_doubt(rows: Sequence[bg.ScenarioRisk]) -> list[bg.ScenarioRisk]:
    """Those that miss, then those not shown, then those that rest on a waiver."""
    some = [row for row in bg.ranked(rows, "gap") if not row.meets_target or row.meets_by_waiver]
    return sorted(some, key=lambda row: (False, None, True).index(row.meets_target))


def worst_first(totals: Sequence[bg.Total]) -> list[bg.Total]:
    """What misses comes first, and what is not shown next, each by how far it is over its target."""
    by_gap = bg.ranked(bg.ranked(totals, "loss"), "gap")
    return sorted(
        by_gap,
        key=lambda e: 0 if e.missing_target else 1 if e.not_shown else 2 if e.by_waiver else 3,
    )


def site_rows(
    risk: bg.RiskResult,
    check: bg.CheckResult,
    register: bg.RegisterResult,
    trend: bg.TrendResult | None,
) -> list[SiteRow]:
    rows = {each.name: SiteRow(each) for each in worst_first(risk.sites)}
    for scenario in risk.scenarios:
        rows[scenario.site].scenarios.append(scenario)
    for barrier in (each for each in register.barriers if each.site in rows):
        rows[barrier.site].barriers.append(barrier)
    for item in check.items:
        if item.site in rows and item.severity == "error":
            rows[item.site].items.append(item)
    for standing in trend.standings if trend else ():
        if standing.site in rows and standing.day == risk.as_of:
            rows[standing.site].since = standing
    return list(rows.values())


def _counted(label: str, get: str, sign: str) -> Col:
    value = number(label, get).value
    return Col(
        label, value, lambda row: f"{sign} {value(row):,}" if value(row) else "0", True, marked=True
    )


def _standings(of: str, currency: str) -> list[Col]:
    """`of` leads from a row to its total."""
    gap, loss, whole = (
        number("", f"{of}{e}").value for e in ("gap", "expected_loss", "loss_complete")
    )
    return [
        _counted("Miss", f"{of}missing_target", "✗"),
        _counted("Not shown", f"{of}not_shown", "?"),
        _counted("By waiver", f"{of}by_waiver", "▲"),
        number("Worst, × target", gap),
        number(f"Yearly loss, {currency}", loss, lambda row: words.at_least(loss(row), whole(row))),
    ]


def sites(currency: str) -> list[Col]:
    return [
        text("Site", "total.name", lambda row: {"page": "portfolio", "at": row.total.name}),
        *_standings("total.", currency),
        number("Barriers down", lambda row: len(row.down)),
        mark("Since last quarter", lambda row: work.direction(row.since) if row.since else ""),
        text(
            "Do first",
            lambda row: work.first_step(row.items[0]) if row.items else "",
            lambda row: work.to_item(row.items[0]) if row.items else None,
        ),
    ]


def assets(currency: str) -> list[Col]:
    return [
        text(
            "Asset",
            lambda row: row.name or UNNAMED,
            lambda row: {"page": "portfolio", "at": row.site, "asset": row.name or UNNAMED},
        ),
        number("Scenarios", "scenarios"),
        *_standings("", currency),
    ]


def doubts(meanings: dict[str, str]) -> list[Col]:
    return [
        text("Site", "site"),
        scenario_link("id"),
        text("Cause and consequence", lambda row: f"{row.cause} → {row.consequence}"),
        text("Harm", lambda row: meanings.get(row.severity) or row.severity),
        number("Credited", "credited_frequency"),
        number("Target", "target_frequency"),
        mark("Against target", words.standing),
    ]
