"""The dashboard's entry point, which Streamlit runs on every interaction."""

from functools import partial
from pathlib import Path

import streamlit as st

import barriergraph as bg
from ui.dashboard import access, saving, search, session, widgets
from ui.dashboard.views import (
    barriers,
    bowtie,
    explore,
    findings,
    management,
    portfolio,
    records,
    studies,
)

# By address: the title, icon and function of each page after the Portfolio, which is at "/".
PAGES = {
    "findings": ("Findings", "fact_check", findings.page),
    "barriers": ("Barriers", "shield", barriers.page),
    "bowtie": ("Bowties", "mediation", bowtie.page),
    "explore": ("Explore", "hub", explore.page),
    "management": ("Management", "groups", management.page),
    "studies": ("Studies", "balance", studies.page),
    "records": ("Records", "history", records.page),
}
# The addresses that people have kept from earlier releases, and where each leads.
MOVED = {
    "portfolio": {"page": "portfolio"},
    "claims": {"page": "findings"},
    "edit": {"page": "bowtie", "tab": "Worksheet"},
    "dependencies": {"page": "explore"},
    "cypher": {"page": "explore", "tab": "Your own query"},
    "plan": {"page": "studies", "section": "Plan"},
    "cba": {"page": "studies", "section": "Cost-benefit"},
    "var": {"page": "studies", "section": "Value at risk"},
    "trees": {"page": "studies", "section": "Trees"},
    "people": {"page": "studies", "section": "Risk to people"},
    "workshop": {"page": "studies", "section": "Workshop"},
    "compare": {"page": "studies", "section": "Compare"},
    "data": {"page": "records", "section": "Import"},
    "history": {"page": "records", "section": "History"},
}


def _lead_on(old: str) -> None:
    asked = {key: st.query_params[key] for key in st.query_params if key not in session.FILTERS}
    if old == "edit":  # its tabs are gone
        asked.pop("tab", None)
    widgets.go(MOVED[old] | asked | {"page": MOVED[old]["page"]})


def main() -> None:
    st.set_page_config("barriergraph", "🛡", layout="wide", initial_sidebar_state=210)
    st.html(Path(__file__).with_name("frame.css"))
    home = st.Page(portfolio.page, title="Portfolio", icon=":material/dashboard:", default=True)
    pages = st.session_state["pages"] = {"portfolio": home} | {
        path: st.Page(page, title=title, icon=f":material/{icon}:", url_path=path)
        for path, (title, icon, page) in PAGES.items()
    }
    moved = [
        st.Page(partial(_lead_on, old), title="barriergraph", url_path=old, visibility="hidden")
        for old in MOVED
    ]
    st.session_state["panels"] = 0
    current = st.navigation([*pages.values(), *moved], position="top")
    access.sign_in()
    try:
        typed = search.box(current.url_path)
        session.filters()
        access.show_name()
        with st.sidebar:
            widgets.tidy_history(key="history")
        saving.ask_name()
        widgets.warnings(st.session_state.get("mistyped", ()))
        if typed:
            search.results(typed)
        else:
            current.run()
        session.look_ahead()
    except bg.BarriergraphError as error:
        widgets.problem(error)


main()
