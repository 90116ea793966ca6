"""One bowtie, and the explanation of one of its scenarios."""

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.dashboard import session, widgets
from ui.drawings.bowtie import draw_bowtie
from ui.tables import risk as tables
from ui.tables.columns import filled


def page() -> None:
    widgets.heading("Bowtie", "Click a threat or a barrier to see its scenario factor by factor.")
    row = widgets.scenario_choice(widgets.needs_scenarios())
    svg = draw_bowtie(session.result(bg.Study.bowtie, row.id, row.site))
    widgets.drawing(svg, "bowtie")
    st.download_button("Download as SVG", svg, "bowtie.svg", "image/svg+xml", on_click="ignore")
    result = session.result(bg.Study.explain, row.id, row.site)
    (explained,) = result.explanations
    st.subheader("Factor by factor", anchor=False)
    tone = markup.TONES[words.standing(row)[0]]
    widgets.notice(f"{row.id}: {row.cause} → {row.consequence}", words.frequencies(row), tone=tone)
    widgets.show(markup.table(filled(tables.FACTORS, explained.factors), explained.factors))
    st.subheader("Findings", anchor=False)
    widgets.findings(explained.findings, "scenario findings")
    widgets.footer(result)
