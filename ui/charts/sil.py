"""A safety function's PFD between its tests."""

from typing import Any

import altair as alt

import barriergraph as bg
from ui.charts.common import BLUE, FIGURES, ORANGE, chart, legend


def pfd_over_time(function: bg.Verification) -> Any:
    rows = [
        {"days": day, "PFD": value, "line": line}
        for day, pfd in function.curve
        for line, value in (("PFD", pfd), ("average", function.pfd_avg))
    ]
    dashes = alt.Scale(domain=["PFD", "average"], range=[[1, 0], [5, 4]])
    return (
        chart(rows)
        .mark_line()
        .encode(
            x=alt.X("days:Q", title="Days since all were tested", scale=alt.Scale(nice=False)),
            y=alt.Y("PFD:Q", axis=alt.Axis(labelExpr=FIGURES)),
            color=legend("line", {"PFD": BLUE, "average": ORANGE}),
            strokeDash=alt.StrokeDash("line:N", scale=dashes),
        )
        .properties(height=240)
    )
