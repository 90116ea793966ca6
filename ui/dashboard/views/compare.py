"""One scenario across sites or cases."""

import streamlit as st

import barriergraph as bg
from ui import markup
from ui.dashboard import session, widgets
from ui.tables import workshop as tables


def page() -> None:
    widgets.heading(
        "Compare", "Choose one site on the left to see its cases, or several to compare them."
    )
    widgets.needs_anything()
    names = session.result(bg.Study.comparable)
    if not names:
        widgets.needs_scenarios()
    left, right = st.columns([3, 1])
    with left:
        name = widgets.chosen("Scenario", names, "compared")
    result = session.result(bg.Study.compare, name, right.number_input("Years", 1, 1000, 10))
    widgets.warnings(result.warnings)
    visible, place = widgets.paged(result.rows, "flow", 12)
    with place:
        widgets.show(markup.flow(tables.flow(result), result.steps, visible))
    st.caption(f"{tables.NOISE} Grey values are inherited from the parent case.")
    st.subheader("What explains the gaps", anchor=False)
    widgets.table(tables.GAPS, result.gaps, "gaps", 8)
    st.subheader("What another site's controls would gain", anchor=False)
    widgets.table(tables.ADOPTIONS, result.adoptions, "adoptions", 8)
    widgets.footer(result)
