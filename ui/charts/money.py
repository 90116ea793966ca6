"""Charts of the business case."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import altair as alt

import barriergraph as bg
from ui.charts.common import BLUE, FIGURES, GREEN, GREY, ORANGE, RED, chart, legend, log_axis


def cost_and_benefit(actions: Sequence[bg.ActionCase], unit: str) -> Any:
    """Above the line, an action is worth its cost."""
    colours = {"mandatory": RED, "implement": BLUE, "not justified": GREY}
    rows = [
        {
            "action": f"{each.site}: {each.name}",
            "cost": each.cost,
            "benefit": each.weighted_benefit,
            "verdict": each.verdict,
        }
        for each in actions
        if each.verdict in colours and (each.cost or 0) > 0 and (each.weighted_benefit or 0) > 0
    ]
    sizes = [
        value
        for each in actions
        for value in (each.cost, each.weighted_benefit)
        if value and value > 0
    ]
    across, up = log_axis(sizes, f"Cost, {unit}"), log_axis(sizes, "Benefit × D")
    axes = {"x": alt.X("cost:Q", **across), "y": alt.Y("benefit:Q", **up)}
    even = chart([{"cost": end, "benefit": end} for end in across["scale"]["domain"]]).mark_line(
        color=GREY, strokeDash=[4, 3]
    )
    dots = (
        chart(rows)
        .mark_point(filled=True, size=90)
        .encode(
            color=legend("verdict", colours),
            shape=alt.Shape("verdict:N", scale=alt.Scale(domain=list(colours))),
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
        if chance >= 1e-7
    ]
    colours = dict(zip((each.name for each in variants), cycle([BLUE, ORANGE, GREEN, RED, GREY])))
    return (
        chart(rows)
        .mark_line(interpolate="step-after")
        .encode(
            x=alt.X(
                "loss:Q",
                **log_axis((p.loss for each in variants for p in each.curve), f"Loss, {unit}"),
            ),
            y=alt.Y(
                "chance:Q",
                **log_axis(
                    (max(p.total_loss, 1e-7) for e in variants for p in e.curve), "Chance of more"
                ),
            ),
            color=legend("variant", colours),
            strokeDash=alt.StrokeDash("of:N", legend=alt.Legend(orient="bottom", title=None)),
        )
        .properties(height=410)
    )


def risk_against_spend(result: bg.PlanResult) -> Any:
    axes = {
        "x": alt.X("cost:Q", axis=alt.Axis(title="Spend", labelExpr=FIGURES, tickCount=6)),
        "y": alt.Y(
            "risk:Q", **log_axis((each.risk for each in result.curve), f"Risk, {result.unit}")
        ),
    }
    line = chart(
        [{"cost": each.cost, "risk": each.risk} for each in result.curve if each.risk]
    ).mark_line(point=True, color=BLUE)
    here = chart([{"cost": result.cost, "risk": result.risk_after}]).mark_point(
        size=220, color=ORANGE, strokeWidth=3
    )
    return (line + here).encode(**axes).properties(height=300)
