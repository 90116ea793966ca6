"""Where the risk is."""

import streamlit as st

import barriergraph as bg
from ui import markup, meanings, words
from ui.charts.risk import claimed_and_credited
from ui.dashboard import session, widgets
from ui.reports.report import report_page, report_workbook
from ui.tables import risk as tables
from ui.tables.columns import without

RANKS: dict[str, bg.Rank] = {
    "Gap to target": "gap",
    "Likelihood": "likelihood",
    "Expected loss": "loss",
}
MOST_SITES = 10
STANDINGS = {"missing": (False, "above target"), "unjudged": (None, "not shown to meet a target")}
# For each key of the address, the field that it narrows and the words before its value.
NARROWED_BY = {
    "cell": ("matrix_cell", "in the matrix cell"),
    "at": ("site", "at"),
    "asset": ("asset", "on"),
    "event": ("top_event", "through"),
    "harm": ("consequence", "ending in"),
}


def page() -> None:
    widgets.heading(
        "Portfolio", "The risk that is left once each layer has only the credit it earns."
    )
    risk = widgets.needs_scenarios()
    # Going back from a bowtie lands here with that page's address.
    if st.query_params.keys() & {"only", "cell", "at"} and "scenario" not in st.query_params:
        _some(risk, st.query_params.to_dict())
        return
    widgets.tiles(words.headlines(risk), meanings.PORTFOLIO)
    widgets.warnings(risk.warnings, 2)
    left, right = st.columns(2, gap="large")
    with left:
        _matrix(risk)
    with right:
        st.subheader("Claimed, credited and adjusted", anchor=False)
        widgets.chart(claimed_and_credited(risk.sites[:MOST_SITES]))
        if len(risk.sites) > MOST_SITES:
            st.caption(f"The {MOST_SITES} worst of {len(risk.sites):,} sites.")
    _ranking(risk)
    with st.container(horizontal=True):
        for label, write, name in (
            ("Report to print", report_page, "report.html"),
            ("Report as a workbook", report_workbook, "report.xlsx"),
        ):
            st.download_button(label, session.deferred(write), name, on_click="ignore")
    widgets.footer(risk)


def _matrix(risk: bg.RiskResult) -> None:
    st.subheader("Risk matrix", anchor=False)
    widgets.show(markup.matrix(risk.matrix), "matrix")
    st.caption(words.matrix_key(risk))


def _ranking(risk: bg.RiskResult) -> None:
    st.subheader("Worst first", anchor=False)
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


def _some(risk: bg.RiskResult, asked: dict[str, str]) -> None:
    """The scenarios behind one figure."""
    widgets.show(markup.link("← The whole portfolio", {"page": "portfolio"}))
    rows = bg.ranked(risk.scenarios, RANKS.get(asked.get("rank", ""), "gap"))
    which_ones = []
    if asked.get("only") in STANDINGS:
        meets, which = STANDINGS[asked["only"]]
        rows = tuple(row for row in rows if row.meets_target is meets)
        which_ones.append(which)
    for key, (field, lead) in NARROWED_BY.items():
        if key in asked:
            name = asked[key].removeprefix(tables.UNNAMED)
            rows = tuple(row for row in rows if _same(getattr(row, field), name))
            if name:
                which_ones.append(f"{lead} {name}")
    widgets.notice(f"{' '.join([words.count(len(rows), 'scenario'), *which_ones])}, worst first.")
    widgets.table(without(tables.scenarios(risk.currency), "Cell"), rows, "some")
    widgets.footer(risk)


def _same(ours: str | None, theirs: str) -> bool:
    """As totals compare names: whatever their case, spacing and full stop."""
    return (ours or "").casefold().rstrip(".").split() == theirs.casefold().rstrip(".").split()
