"""Columns for the management analyses."""

import barriergraph as bg
from ui import words
from ui.tables.columns import Col, number, summed, text, to_scenario

_SYSTEM = text("System", "system")
_SCENARIO = text("Scenario", "id", lambda row: to_scenario(row.site, row.id))


def _system(row: bg.SystemSummary) -> dict[str, str]:
    return {"page": "explore", "name": f"Company-wide/{row.name}"}


def _entry(label: str, field: str, key: str) -> Col:
    def value(row: bg.SystemSummary) -> float | None:
        return (getattr(row, field) or {}).get(key)

    return number(label, value, lambda row: bg.figure(value(row)) if row.scores else "no audit")


SCORES = [
    text("System", "name"),
    *(_entry(d.capitalize(), "scores", d) for d in bg.DELIVERY_SYSTEMS),
]
QUALITY = [text("System", "name"), *(_entry(p, "quality", p) for p in bg.PARAMETERS)]
SYSTEMS = [
    text("System", "name", _system),
    text("Audited", lambda row: row.audited_on or "never"),
    number("Trend a year", "trend", lambda r: "" if r.trend is None else f"{r.trend:+z.2f}"),
    number("Barriers", lambda row: len(row.barriers)),
    number("Scenarios", "scenarios"),
    text("Sites", lambda row: words.some(row.sites, "site")),
    summed("Risk if it slips a point", "risk_if_it_slips"),
]
IMPORTANCE = [
    _SYSTEM,
    text("Delivery system", "delivery"),
    text("Box", "box"),
    number("Score", "score"),
    number("Elasticity", "elasticity"),
    summed("Risk at 10", "risk_at_10"),
    summed("Risk at 0", "risk_at_0"),
]
WATCH = [
    _SYSTEM,
    text("Delivery system", "delivery"),
    number("Score", "score"),
    number(
        "Target missed below",
        "threshold",
        lambda r: "no further one" if r.threshold is None else bg.figure(r.threshold),
    ),
    text("Site", "site"),
    text("Scenario", "scenario", lambda row: to_scenario(row.site, row.scenario)),
]
COMMON_MODE = [
    text("Site", "site"),
    _SCENARIO,
    text("Rests most on", "system"),
    number("Layers", "layers"),
    number("Share of protection", "share", lambda row: f"{row.share:.0%}"),
    number("Understated by", "factor", lambda row: f"{bg.figure(row.factor)}×"),
    number(
        "With its cause", "factor_with_cause", lambda row: f"{bg.figure(row.factor_with_cause)}×"
    ),
]
DISAGREEMENTS = [
    _SYSTEM,
    text("Date", "day"),
    text("Delivery system", "delivery"),
    text("Box", "box"),
    text("Scores", lambda row: "; ".join(f"{auditor}: {score:g}" for auditor, score in row.scores)),
]
SHIFTS = [text("Site", "site"), _SCENARIO, number("Before", "before"), number("After", "after")]
SITE_SHIFTS = [text("Site", "site"), summed("Before", "before"), summed("After", "after")]
CROSSINGS = [text("Site", "site"), _SCENARIO, text("Misses its target from", "day")]
MOMENTS = [text("Date", "day"), summed("Risk", "risk"), number("Miss target", "missing_target")]
BASE_EVENTS = [
    text("System", lambda row: row.system or "(none)"),
    text("Site", "site"),
    text("Kind", "kind"),
    text("Name", "name"),
    text("Parameter", "parameter"),
    number("Credited", "credited"),
    number("Adjusted", "adjusted"),
    text("Scenarios", lambda row: words.some(row.scenarios, "scenario", 4)),
]
STATE_SHIFTS = [text("Site", "site"), text("Damage state", "id"), *SHIFTS[2:]]
DAMAGE_STATES = [
    text("Site", "site"),
    text("Damage state", "name"),
    number("Best managed", "best"),
    number("As audited", "assessed"),
    number("Worst managed", "worst"),
    text(
        "Mend first",
        lambda row: tuple(f"{each.system}: {each.delivery}" for each in row.importance[:2]),
    ),
]
