"""The F-N curve, and the area above each level of individual risk."""

from typing import Any

import altair as alt

import barriergraph as bg
from ui.charts.common import BLUE, GREEN, GREY, ORANGE, RED, chart, legend, log_axis

LOWEST = 1e-10


def f_n(site: bg.SiteQra, before: bg.SiteQra | None, policy: bg.Policy) -> Any:
    curves = {"now": site} | ({"before": before} if before else {})
    rows = [
        {"deaths": point.fatalities, "frequency": point.frequency, "line": name}
        for name, each in curves.items()
        for point in each.fn_curve
        if point.frequency >= LOWEST
    ]
    most = max([100, *(p.fatalities for p in site.fn_curve if p.frequency >= LOWEST)])
    limits = [
        {
            "deaths": n,
            "frequency": line.frequency * (line.deaths / n) ** (line.slope or 0),
            "line": line.name,
        }
        for line in policy.people.societal
        for n in ([line.deaths, max(most, line.deaths)] if line.slope else [line.deaths])
    ]
    colours = dict(zip(curves, (BLUE, GREY), strict=False))
    colours |= {line.name: (RED, ORANGE)[at % 2] for at, line in enumerate(policy.people.societal)}
    heights = [row["frequency"] for row in (*rows, *limits)]
    steps = chart(rows).mark_line(interpolate="step-before", point=len(rows) < 3)
    return (
        (steps + chart(limits).mark_line(strokeDash=[4, 3], point=True))
        .encode(
            x=alt.X("deaths:Q", **log_axis([1.2, most * 0.85], "N, deaths")),
            y=alt.Y("frequency:Q", **log_axis(heights, "N or more, a year")),  # type: ignore[arg-type]
            color=legend("line", colours),
        )
        .properties(height=450)
    )


def areas(site: bg.SiteQra) -> Any:
    colours = {"worst management": RED, "as audited": BLUE, "best": GREEN}
    sizes = [
        (name, each.level, hectares)
        for each in site.contours
        for name, hectares in zip(
            colours, (each.hectares_worst, each.hectares_adjusted, each.hectares_best), strict=True
        )
        if hectares
    ]
    return (
        chart([{"under": name, "level": level, "hectares": size} for name, level, size in sizes])
        .mark_line(point=True)
        .encode(
            x=alt.X("level:Q", **log_axis((each[1] for each in sizes), "Individual risk, a year")),
            y=alt.Y("hectares:Q", **log_axis((each[2] for each in sizes), "Hectares above it")),
            color=legend("under", colours),
        )
        .properties(height=320)
    )
