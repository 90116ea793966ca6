"""Columns for dependencies, impact and history."""

from dataclasses import replace
from operator import itemgetter
from typing import Any

import barriergraph as bg
from ui import words
from ui.tables.columns import Col, Target, mark, number, scenario_link, text, without
from ui.tables.work import OUTAGE


def to_thing(row: Any) -> Target | None:
    named = row.kind in ("barrier", "component", "model", "management system")
    return {"page": "explore", "name": row.ref} if named else None


_SITE = text("Site", lambda row: row.site or "Company-wide")
_SCENARIO = scenario_link("id")
_PATH = text("Path", lambda row: words.noted(words.path(row.path), "fail-safe", row.fail_safe))

DEPENDENCIES = [text("Kind", "kind"), _SITE, text("Name", "name", to_thing), _PATH]
PICK = text("Name", "name", lambda row: {"start": row.ref})  # to choose among matches
USES = [
    text("Site", "site"),
    scenario_link("scenario"),
    text("Through", lambda row: row.barrier or "its cause"),
    mark("Verdict", lambda row: words.verdict(row.verdict)),
    _PATH,
]


def effect(row: bg.ScenarioImpact) -> str:
    chance = bg.figure(row.chance_on_demand)
    effects = {
        "no layer left": row.no_layer_left,
        "now misses its target": row.now_misses_target,
        "already missed its target": row.met_target_before is False,
        f"sets off its cause (chance of harm {chance})": row.sets_off_cause,
    }
    if said := "; ".join(effect for effect, holds in effects.items() if holds):
        return f"✗ {said}"
    if row.meets_by_waiver:
        return "▲ meets only by waiver"
    return "✓ still meets its target" if row.meets_target else "? not shown"


IMPACT = [
    text("Site", "site"),
    _SCENARIO,
    number("Before", "before"),
    number("After", "after"),
    number("Target", "target_frequency"),
    mark("Effect", effect),
    text("Loses", "lost"),
    text("Weakens", "weakened"),
    text("Regains", "regained"),
]


def impact_columns(result: bg.ImpactResult) -> list[Col]:
    return [*without(IMPACT, "Effect", "Regains"), *OUTAGE] if result.outage else IMPACT


def _added(label: str, field: str) -> Col:
    return number(label, field, lambda row: words.at_least(getattr(row, field), row.complete))


def ties(currency: str) -> list[Col]:
    return [
        text("Name", "name", to_thing),
        text("Kind", "kind"),
        text("Sites", lambda row: words.some(row.sites, "site")),
        number("Barriers", "barriers"),
        number("Causes", "causes"),
        mark("Single point", lambda r: f"✗ in {r.left_with_no_layer:,}" if r.single_point else ""),
        _added("Adds a year", "added_frequency"),
        _added(f"Adds {currency}", "added_loss"),
    ]


def controls(currency: str) -> list[Col]:
    signs = {
        "out of service": "✗",
        "bypassed": "✗",
        "failed": "✗",
        "overdue": "✗",
        "unfit": "✗",
        "due": "▲",
        "in date": "✓",
    }
    return [
        text("Site", "site"),
        text("Barrier", "name", to_thing),
        text("Owner", "owner"),
        number("Only layer in", "left_with_no_layer"),
        _added("Holds back a year", "added_frequency"),
        _added(f"Holds back {currency}", "added_loss"),
        text("Test due", "test_due"),
        mark("Test", lambda row: f"{signs.get(row.test_status, '?')} {row.test_status}"),
    ]


def _side(label: str, field: str, absent: str) -> Col:
    return number(
        label, field, lambda r: "" if r.change == absent else bg.figure(getattr(r, field))
    )


def _target(row: bg.RiskChange) -> str:
    if row.change == "removed":
        return ""
    if row.meets_by_waiver:
        return "▲ meets only by waiver"
    now = "now " if row.meets_target != row.met_target_before and row.change != "added" else ""
    return {True: f"✓ {now}meets", False: f"✗ {now}misses", None: "? not shown"}[row.meets_target]


def _loss_change(row: bg.RiskChange) -> str:
    before, after = bg.figure(row.loss_before), bg.figure(row.loss_after)
    return "" if before == after or row.change in ("added", "removed") else f"{before} → {after}"


RISK_CHANGES = [
    text("Site", "site"),
    _SCENARIO,
    mark("Change", lambda r: {"worse": "✗ ", "better": "✓ "}.get(r.change, "") + r.change),
    _side("Before", "before", "added"),
    _side("After", "after", "removed"),
    _side("Adjusted before", "adjusted_before", "added"),
    _side("Adjusted after", "adjusted_after", "removed"),
    text("Loss a year", _loss_change),
    mark("Target", _target),
    text("Loses", "lost"),
    text("Gains", "gained"),
]
REVISIONS = [
    number("Revision", "number"),
    text("When (UTC)", lambda row: f"{row.when:%Y-%m-%d %H:%M}"),
    text("Who", "who"),
    text("Why", "why"),
    text("Items", words.tally),
]


QUESTIONS = [
    text("Name", "name"),
    text("Question", "title"),
    text("Parameters", lambda row: ", ".join(f"{k}={v}" for k, v in row.parameters.items())),
]


def _in_words(value: object) -> str:
    """A node by its name, and a path as its nodes with arrows between."""
    if isinstance(value, dict) and "labels" in value and "name" in value:
        return str(value["name"])
    if isinstance(value, dict) and {"type", "source", "target"} <= value.keys():
        return str(value["type"])
    if not isinstance(value, list) or not any(isinstance(each, dict) for each in value):
        return words.value(value)
    said = list(map(_in_words, value))
    for at in range(1, len(value) - 1, 2):
        step, after = value[at : at + 2]
        if not (isinstance(step, dict) and isinstance(after, dict) and "target" in step):
            return ", ".join(map(_in_words, value))
        said[at] = "→" if step["target"] == after.get("id") else "←"
    return (" " if len(value) % 2 else ", ").join(said)


def query_columns(result: bg.QueryResult) -> list[Col]:
    def column(at: int, label: str) -> Col:
        values = [row[at] for row in result.rows if row[at] is not None]
        if values and all(type(each) in (int, float) for each in values):
            return replace(number(label, itemgetter(at)), show=lambda row: _figure(row[at]))
        return text(label, lambda row: None if row[at] is None else _in_words(row[at]))

    return [column(at, label) for at, label in enumerate(result.columns)]


def _figure(value: float | None) -> str:
    return "" if value is None else str(value) if isinstance(value, int) else bg.figure(value)
