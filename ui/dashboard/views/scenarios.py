"""The lists behind the Portfolio's figures."""

from collections.abc import Callable

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.charts.risk import claimed_and_credited
from ui.dashboard import widgets
from ui.tables import risk as tables
from ui.tables.columns import without

RANKS: dict[str, bg.Rank] = {
    "Gap to target": "gap",
    "Likelihood": "likelihood",
    "Expected loss": "loss",
}
MOST_SITES = 10
STANDINGS: dict[str, tuple[Callable[[bg.ScenarioRisk], bool], str]] = {
    "missing": (lambda row: row.meets_target is False, "above target"),
    "unjudged": (lambda row: row.meets_target is None, "not shown to meet a target"),
    "waived": (lambda row: row.meets_by_waiver, "within target only by waiver"),
}
# For each key of the address, the field that it narrows and the words before its value.
NARROWED_BY = {
    "cell": ("matrix_cell", "in the matrix cell"),
    "at": ("site", "at"),
    "asset": ("asset", "on"),
    "event": ("top_event", "through"),
    "harm": ("consequence", "ending in"),
}


def matrix(risk: bg.RiskResult) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        widgets.show(markup.matrix(risk.matrix), "matrix")
        st.caption(words.matrix_key(risk))
    with right:
        widgets.chart(claimed_and_credited(bg.ranked(risk.sites, "gap")[:MOST_SITES]))
        st.caption(
            "These sums mix severities. They show how much credit is lost, and rank nothing."
        )


def ranking(risk: bg.RiskResult) -> None:
    with st.container(horizontal=True):
        levels = ["Scenarios", "Consequences", "Assets", "Sites"]
        by = st.segmented_control("Show", levels, default=levels[0], required=True)
        rank = st.segmented_control(
            "Ranked by", list(RANKS), default="Gap to target", required=True
        )
    rows = bg.ranked(getattr(risk, by.lower()), RANKS[rank])
    if by == "Scenarios":
        widgets.table(
            without(tables.scenarios(risk.currency), "Cell"), rows, f"scenarios by {RANKS[rank]}"
        )
    else:
        widgets.table(
            tables.totals(by.lower()[:-1], risk.currency), rows, f"{by.lower()} by {RANKS[rank]}"
        )


def some(risk: bg.RiskResult, asked: dict[str, str]) -> None:
    """The scenarios behind one figure."""
    rows = bg.ranked(risk.scenarios, RANKS.get(asked.get("rank", ""), "gap"))
    which_ones = []
    if asked.get("only") in STANDINGS:
        test, which = STANDINGS[asked["only"]]
        rows = tuple(filter(test, rows))
        which_ones.append(which)
    for key, (field, lead) in NARROWED_BY.items():
        if key in asked:
            name = asked[key].removeprefix(tables.UNNAMED)
            rows = tuple(row for row in rows if _same(getattr(row, field), name))
            if name:
                which_ones.append(f"{lead} {name}")
    widgets.notice(f"{' '.join([words.count(len(rows), 'scenario'), *which_ones])}, worst first.")
    widgets.table(without(tables.scenarios(risk.currency), "Cell"), rows, "some")


def _same(ours: str | None, theirs: str) -> bool:
    """As totals compare names: whatever their case, spacing and full stop."""
    return (ours or "").casefold().rstrip(".").split() == theirs.casefold().rstrip(".").split()
