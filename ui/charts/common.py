"""What the charts share."""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil, floor, log10
from typing import Any

import altair as alt

BLUE, GREY, ORANGE, RED, GREEN = "#2f74c0", "#8a94a3", "#e08a12", "#d93a30", "#2e9e52"
# Axis labels in the manner of `figure`: 0.01, 1e-3, 250,000.
FIGURES = "datum.value != 0 && abs(datum.value) < 0.01 ? format(datum.value, '~e') : format(datum.value, ',~r')"


def chart(rows: Sequence[Mapping[str, Any]]) -> alt.Chart:
    return alt.Chart({"values": list(rows)})


def log_axis(values: Iterable[float | None], title: str) -> dict[str, Any]:
    """Scale and axis for whole powers of ten around these values."""
    powers = [log10(value) for value in values if value] or [0.0]
    low, high = floor(min(powers) - 0.05), ceil(max(powers) + 0.05)
    ticks = [float(f"1e{power}") for power in range(low, high + 1, max(1, (high - low + 7) // 8))]
    return {
        "scale": alt.Scale(type="log", domain=[10.0**low, 10.0**high], nice=False),
        "axis": alt.Axis(values=ticks, labelExpr=FIGURES, title=title),
    }


def legend(field: str, colours: Mapping[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(orient="top", title=None))


def names(field: str) -> alt.Y:
    """A vertical axis of names in the order given, none of them cut short or left out."""
    return alt.Y(
        f"{field}:N", sort=None, axis=alt.Axis(title=None, labelLimit=320, labelOverlap=False)
    )
