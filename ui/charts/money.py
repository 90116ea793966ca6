"""Charts of the business case."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import altair as alt

import barriergraph as bg
from ui.charts.common import BLUE, FIGURES, GREEN, GREY, ORANGE, RED, chart, legend, log_axis

VERDICTS = {"mandatory": RED, "implement": BLUE, "not justified": GREY}
LEAST_CHANCE = 1e-7  # below it, the chance of a total loss is noise


def is_plotted(action: bg.ActionCase) -> bool:
    """Logarithmic axes have no place for what is unknown, 0 or negative."""
    sizes = action.cost, action.weighted_benefit
    return action.verdict in VERDICTS and all(size is not None and size > 0 for size in sizes)


def cost_and_benefit(actions: Sequence[bg.ActionCase], unit: str) -> Any:
    """Above the line, an action is worth its cost."""
    rows = [
        {
            "action": f"{each.site}: {each.name}",
            "cost": each.cost,
            "benefit": each.weighted_benefit,
            "verdict": each.verdict,
        }
        for each in actions
        if is_plotted(each)
    ]
    sizes = [
        value
        for each in actions
        for value in (each.cost, each.weighted_benefit)
        if value and value > 0
    ]
    across, up = log_axis(sizes, f"Cost, {unit}"), log_axis(sizes, "Benefit × D")
    axes = {"x": alt.X("cost:Q", **across), "y": alt.Y("benefit:Q", **up)}
    ends = [{"cost": end, "benefit": end} for end in across["scale"]["domain"]]
    even = chart(ends).mark_line(color=GREY, strokeDash=[4, 3])
    dots = (
        chart(rows)
        .mark_point(filled=True, size=90)
        .encode(
            color=legend("verdict", VERDICTS),
            shape=alt.Shape("verdict:N", scale=alt.Scale(domain=list(VERDICTS))),
            tooltip=["action:N", "verdict:N"],
        )
    )
    return (even + dots).encode(**axes).properties(height=300)


def exceedance(variants: Sequence[bg.Exposure], unit: str) -> Any:
    rows = [
        {"loss": point.loss, "chance": chance, "of": kind, "variant": each.name}
        for each in variants
        for point in each.curve
        for kind, chance in (
            ("total loss", point.total_loss),
            ("worst single loss", point.worst_loss),
        )
        if chance >= LEAST_CHANCE
    ]
    colours = dict(zip((each.name for each in variants), cycle([BLUE, ORANGE, GREEN, RED, GREY])))
    points = [point for each in variants for point in each.curve]
    across = log_axis((point.loss for point in points), f"Loss, {unit}")
    up = log_axis((max(point.total_loss, LEAST_CHANCE) for point in points), "Chance of more")
    return (
        chart(rows)
        .mark_line(interpolate="step-after")
        .encode(
            x=alt.X("loss:Q", **across),
            y=alt.Y("chance:Q", **up),
            color=legend("variant", colours),
            strokeDash=alt.StrokeDash("of:N", legend=alt.Legend(orient="bottom", title=None)),
        )
        .properties(height=410)
    )


def risk_against_spend(result: bg.PlanResult) -> Any:
    across = alt.Axis(title="Spend", labelExpr=FIGURES, tickCount=6)
    up = log_axis((each.risk for each in result.curve), f"Risk, {result.unit}")
    curve = [{"cost": each.cost, "risk": each.risk} for each in result.curve if each.risk]
    plan = [{"cost": result.cost, "risk": result.risk_after}]
    line = chart(curve).mark_line(point=True, color=BLUE)
    here = chart(plan).mark_point(size=220, color=ORANGE, strokeWidth=3)
    axes = {"x": alt.X("cost:Q", axis=across), "y": alt.Y("risk:Q", **up)}
    return (line + here).encode(**axes).properties(height=300)
