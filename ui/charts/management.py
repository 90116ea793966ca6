"""Charts of management."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

import barriergraph as bg
from ui.charts.common import BLUE, FIGURES, GREEN, GREY, ORANGE, RED, chart, legend, names


def importance(rows: Sequence[bg.Importance], risk: float, measure: str) -> Any:
    """From today's risk, a bar to where each score at 10, and at 0, would take it."""
    ends = {"score at 10": GREEN, "score at 0": RED}
    bars = [
        {
            "name": f"{row.system}: {row.delivery} {row.box or ''}",
            "end": end,
            "to": to,
            "from": risk,
        }
        | {"risk": bg.figure(to)}
        for row in rows
        for end, to in zip(ends, (row.risk_at_10, row.risk_at_0), strict=True)
    ]
    axis = alt.Axis(title=f"Risk in {measure}", labelExpr=FIGURES, tickCount=6)
    drawn = (
        chart(bars)
        .mark_bar()
        .encode(
            x=alt.X("to:Q", axis=axis, scale=alt.Scale(zero=False)),
            x2="from:Q",
            y=names("name"),
            color=legend("end", ends),
            tooltip=["name:N", "end:N", "risk:N"],
        )
    )
    today = chart([{"from": risk}]).mark_rule(color=GREY).encode(x="from:Q")
    return (drawn + today).properties(height=24 * len(rows) + 100)


def projected_risk(results: Mapping[str, bg.ProjectionResult], measure: str) -> Any:
    rows = [
        {"day": str(moment.day), "risk": moment.risk, "by": name}
        for name, result in results.items()
        for moment in result.moments
    ]
    return _over_time(rows, alt.Y("risk:Q", axis=alt.Axis(title=measure, labelExpr=FIGURES)))


def scores_over_time(system: bg.SystemSummary, results: Mapping[str, bg.ProjectionResult]) -> Any:
    past = [{"day": str(each.day), "score": each.mean, "by": "audits"} for each in system.history]
    ahead = [
        {"day": str(moment.day), "score": moment.mean_scores[system.name], "by": name}
        for name, result in results.items()
        for moment in result.moments
    ]
    height = alt.Y("score:Q", scale=alt.Scale(domain=[0, 10]), title="Mean score")
    points = chart(past).mark_point(filled=True, size=70, color=GREY).encode(x="day:T", y=height)
    return _over_time([*past, *ahead], height) + points


def _over_time(rows: list[dict[str, Any]], height: alt.Y) -> Any:
    colours = {"audits": GREY, "loop": BLUE, "trend": ORANGE}
    shown = {name: colour for name, colour in colours.items() if any(r["by"] == name for r in rows)}
    dashes = alt.Scale(
        domain=list(shown), range=[[6, 3] if n == "trend" else [1, 0] for n in shown]
    )
    return (
        chart(rows)
        .mark_line()
        .encode(
            x=alt.X("day:T", axis=alt.Axis(title=None, format="%Y", tickCount="year")),
            y=height,
            color=legend("by", shown),
            strokeDash=alt.StrokeDash("by:N", scale=dashes),
        )
        .properties(height=260)
    )
