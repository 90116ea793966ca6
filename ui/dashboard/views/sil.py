"""SIL verification."""

import streamlit as st

import barriergraph as bg
from ui.charts.sil import pfd_over_time
from ui.dashboard import session, widgets
from ui.tables import sil as tables


def tab() -> None:
    result = session.result(bg.Study.sil)
    if not result.functions:
        widgets.notice(
            f"No safety function has subsystems{widgets.under_filters()}. Import a Subsystems table."
        )
        return
    widgets.table(tables.FUNCTIONS, result.functions, "functions")
    functions = {f"{each.site}: {each.barrier}": each for each in result.functions}
    verification(functions[st.selectbox("Function", list(functions))])


def verification(function: bg.Verification) -> None:
    widgets.tiles(tables.figures(function))
    widgets.table(tables.SUBSYSTEMS, function.subsystems, "subsystems")
    if function.curve:
        widgets.chart(pfd_over_time(function))
    widgets.warnings(function.notes, 6)
