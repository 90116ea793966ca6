"""Columns and words for the business case."""

from collections.abc import Sequence, Set

import barriergraph as bg
from ui import words
from ui.tables.columns import Col, mark, number, summed, text, to_scenario

NEVER = "Cost-benefit may never excuse intolerable risk, a statutory duty, good practice or poor engineering."
NO_ACTIONS = "No open action has a cost or an effect."


def flags(row: bg.ActionCase) -> str:
    found = []
    if row.close_call and row.level == 2:
        found.append("a close call on cost")
    if row.rests_on_modifiers:
        found.append("rests on modifiers")
    return "; ".join(found)


def _money(label: str, field: str) -> Col:
    return number(label, field, lambda row: words.money(getattr(row, field)))


ACTIONS = [
    text("Site", "site"),
    text("Action", "name"),
    number("Level", "level"),
    _money("Cost", "cost"),
    _money("Benefit", "benefit"),
    _money("Benefit × D − cost", "result"),
    text("Verdict", "verdict"),
    text("Flags", flags),
    text("Why", lambda row: " ".join([row.reason, *row.notes])),
]
ALARP_LIST = [
    *ACTIONS,
    text("Scenarios", lambda row: tuple(each.id for each in row.effects)),
    number("Years", "years"),
    _money("Benefit alone", "benefit_alone"),
    text("Weighed after", "after"),
    number("Break-even accident cost", "break_even_accident_cost"),
    number("Break-even frequency", "break_even_frequency"),
]
EFFECTS = [
    text("Scenario", "id", lambda row: to_scenario(row.site, row.id)),
    text("Consequence", "consequence"),
    number("Accident cost", "accident_cost"),
    number("Without", "without"),
    number("With", "with_it"),
    number("Target", "target"),
    text("Risk without", lambda row: words.BANDS.get(row.band)),
    number("D", "factor"),
]


def _break_even(row: bg.Weighing) -> tuple[str, str]:
    remark = "of the accident cost"
    if row.result is None:
        return "unknown", ""
    if row.break_even_accident_cost is None:
        return "no multiple", remark
    if row.break_even_frequency:
        remark += f", or {row.break_even_frequency:,.0%} of the frequency"
    return f"{row.break_even_accident_cost:,.0%}", remark


def weighing(row: bg.Weighing) -> list[tuple[str, str, str]]:
    return [
        ("Cost", words.money(row.cost), "over its life"),
        ("Benefit", words.money(row.benefit), f"{words.money(row.weighted_benefit)} with D"),
        ("Benefit × D − cost", words.money(row.result), "a close call" if row.close_call else ""),
        ("Breaks even at", *_break_even(row)),
    ]


def quick_verdict(row: bg.Weighing) -> str:
    if (row.result or 0) >= 0:
        return f"Implement it. {NEVER}"
    return f"Its cost is grossly disproportionate, if it is a level 2 action. {NEVER}"


QUANTILES = [
    number("Confidence", "confidence", lambda row: f"{100 * row.confidence:.7g}%"),
    summed("Worst single loss", "worst_loss"),
    summed("Total loss", "total_loss"),
    summed("Expected shortfall", "expected_shortfall"),
]


def tail(scenarios: Set[tuple[str, str]] = frozenset()) -> list[Col]:
    """An outcome that is one of these scenarios, by site and id, leads to its bowtie."""
    return [
        text("Site", "site"),
        text(
            "Outcome",
            "name",
            lambda r: to_scenario(r.site, r.name) if (r.site, r.name) in scenarios else None,
        ),
        number("Share of the tail", "share", lambda row: words.percent(row.share)),
    ]


def exposures(quantiles: Sequence[bg.Quantile]) -> list[Col]:
    def total(at: int) -> Col:
        return summed(
            f"Total, {100 * quantiles[at].confidence:.7g}%",
            lambda row: row.quantiles[at].total_loss,
        )

    site = text("Site", lambda row: "" if row.site == row.name else row.site)
    return [
        site,
        text("Name", "name"),
        summed("Expected", "expected_loss"),
        *map(total, range(len(quantiles))),
    ]


def _keeping(row: bg.Interlock) -> str:
    if not row.keep:
        return "▲ not worth its trips"
    return "✓ keep: a target needs it" if row.needed_for_target else "✓ keep"


CHOICES = [
    text("Site", "site"),
    text("Action", "name"),
    _money("Cost", "cost"),
    text("Mandatory", lambda row: "yes" if row.mandatory else ""),
    number("Risk that it cuts", "cuts"),
]
CURVE = [_money("Spend", "cost"), number("Risk", "risk")]
INTERLOCKS = [
    text("Site", "site"),
    text("Interlock", "name"),
    number("Spurious trips cost", "spurious_cost"),
    number("Keeping it saves", "worth"),
    mark("Verdict", _keeping),
]


def plan_figures(result: bg.PlanResult) -> list[tuple[str, str, str]]:
    complete = result.complete
    before = words.at_least(result.risk_before, complete)
    if result.unit != "events a year":
        audited = "with audits" if result.figures == "adjusted" else ""
        before = f"a yearly loss of {before}" if not audited else f"{before} {audited}"
    if result.restore_first:
        before += f", or {words.at_least(result.risk_restored, complete)} once restored"
    mandatory = words.money(result.mandatory_cost)
    missing = result.still_missing
    proof = (
        ("proven", "") if result.proven else ("not proven", f"at most {bg.figure(result.gap)} off")
    )
    return [
        ("Spend", words.money(result.cost), f"{mandatory} of it mandatory"),
        (f"Risk in {result.unit}", words.at_least(result.risk_after, complete), f"from {before}"),
        ("Still miss their target", f"{len(missing):,}", words.some(missing, "scenario")),
        ("Best possible?", *proof),
    ]
