"""The dashboard's entry point, which Streamlit runs on every interaction."""

import streamlit as st

import barriergraph as bg
from ui.dashboard import access, editing, session, widgets
from ui.dashboard.views import (
    bowtie,
    claims,
    compare,
    data,
    explore,
    history,
    management,
    money,
    people,
    portfolio,
    trees,
    workshop,
)

# Pages, grouped by the question that a user brings: the address, title, icon and function of each.
SECTIONS = {
    "Where is the risk?": [
        ("portfolio", "Portfolio", "dashboard", portfolio.page),
        ("bowtie", "Bowtie", "mediation", bowtie.page),
        ("people", "Risk to people", "radar", people.page),
    ],
    "Do the barriers hold?": [
        ("claims", "IPL claims", "fact_check", claims.page),
        ("explore", "Explore", "hub", explore.page),
        ("management", "Management", "groups", management.page),
        ("trees", "Trees", "account_tree", trees.page),
    ],
    "What do we agree?": [
        ("workshop", "Workshop", "forum", workshop.page),
        ("compare", "Compare", "compare_arrows", compare.page),
    ],
    "What is it worth?": [
        ("cba", "Cost-benefit", "balance", money.cost_benefit),
        ("var", "Value at risk", "monitoring", money.value_at_risk),
        ("plan", "Plan", "savings", money.plan),
    ],
    "Records": [
        ("data", "Data", "upload_file", data.page),
        ("history", "History", "history", history.page),
    ],
}
# Streamlit leaves room above a page that a laptop's screen cannot spare, and clips chosen sites.
TIGHTER = """<style>
[data-testid=stMainBlockContainer] { padding: 3.2rem 2rem 3rem; }
[data-testid=stSidebarHeader] { height: 1.8rem; margin-bottom: 0; }
[data-testid=stHeading] :is(h2, h3) { padding: 0.2rem 0 0.3rem; }
h2 { font-size: 1.7rem !important; } h3 { font-size: 1.15rem !important; }
[data-testid=stSidebar] [aria-label="Clear all"] { display: none; }
[data-testid=stSidebar] [data-tag] { height: auto; max-width: 100%; }
[data-testid=stSidebar] [data-tag] span { white-space: normal; overflow-wrap: anywhere; }
</style>"""


def main() -> None:
    st.set_page_config("barriergraph", "🛡", layout="wide", initial_sidebar_state=210)
    st.html(TIGHTER)
    menu = {
        section: {
            path: st.Page(page, title=title, icon=f":material/{icon}:", url_path=path)
            for path, title, icon, page in pages
        }
        for section, pages in SECTIONS.items()
    }
    st.session_state["pages"] = {
        path: page for some in menu.values() for path, page in some.items()
    }
    st.session_state["panels"] = 0
    current = st.navigation(
        {name: list(some.values()) for name, some in menu.items()}, position="top"
    )
    access.sign_in()
    try:
        session.filters()
        editing.catch_up(current.title)
        current.run()
        session.look_ahead()
    except bg.BarriergraphError as error:
        widgets.problem(error)


main()
