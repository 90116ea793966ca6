"""Charts of the portfolio."""

from collections.abc import Sequence
from typing import Any

import altair as alt

import barriergraph as bg
from ui import words
from ui.charts.common import BLUE, GREY, ORANGE, chart, legend, log_axis, names


def _name(site: bg.Total) -> str:
    if site.credited_frequency is None:
        return f"{site.name} (unknown)"
    return site.name if site.complete else f"{site.name} (incomplete)"


def claimed_and_credited(sites: Sequence[bg.Total]) -> Any:
    """Dots, since the length of a bar means nothing on a logarithmic axis."""
    colours = {"claimed": GREY, "credited": BLUE, "adjusted": ORANGE}
    rows = [
        {
            "site": _name(site),
            "figure": kind,
            "value": value,
            "a year": words.at_least(value, site.complete),
        }
        for site in sites
        for kind in colours
        if (value := getattr(site, f"{kind}_frequency"))
    ]
    axis = log_axis((row["value"] for row in rows), "Sum of scenario frequencies, a year")
    # A site of unknown risk has no dot, but keeps its line.
    every_site = names("site").scale(domain=[_name(site) for site in sites])
    base = chart(rows).encode(x=alt.X("value:Q", **axis), y=every_site)
    shapes = alt.Scale(domain=list(colours), range=["square", "circle", "diamond"])
    dots = base.mark_point(filled=True, size=110, opacity=0.9).encode(
        color=legend("figure", colours),
        shape=alt.Shape("figure:N", scale=shapes),
        tooltip=["site:N", "figure:N", "a year:N"],
    )
    line = base.mark_line(color=GREY).encode(detail="site:N")
    return (line + dots).properties(height=max(200, 26 * len(sites) + 100))
