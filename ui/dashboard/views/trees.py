"""Fault and event trees."""

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import session, widgets
from ui.dashboard.views import sil
from ui.drawings.trees import draw_event_tree, draw_fault_tree
from ui.tables import trees as tables
from ui.tables.columns import filled

MOST_DRAWN = 200


def page() -> None:
    widgets.heading("Trees", "Exact figures, for when all or nothing is too coarse.")
    widgets.needs_anything()
    widgets.tabs(
        {
            "Fault trees": _fault_trees,
            "Event trees": _event_trees,
            "LOPA made exact": _exact,
            "SIL verification": sil.tab,
            "Direct causes": _causes,
        }
    )


def _folding(svg: str, toggled: set[str], key: str) -> None:
    if picked := widgets.drawing(svg, key):
        toggled ^= {picked["fold"]}
        st.rerun()


def _fault_trees() -> None:
    names = {f"{site}: {name}": (site, name) for site, name in session.result(bg.Study.top_events)}
    if not names:
        widgets.notice(
            f"No fault tree is stored{widgets.under_filters()}. "
            "Upload a Fault trees table or an Open-PSA file on the Data page."
        )
        return
    widgets.warnings(session.result(bg.Study.fault_tree_warnings), 2)
    site, name = names[st.selectbox("Top event", list(names))]
    toggled = st.session_state.setdefault(f"toggled {site} {name}", set())
    tree = session.result(bg.Study.fault_tree_view, name, site, tuple(sorted(toggled)))
    _folding(draw_fault_tree(tree), toggled, "fault tree")
    extras = ["Cut sets", "Importance", "Uncertainty"]
    if asked := st.pills("Also work out", extras, selection_mode="multi"):
        _details(site, name, asked)


def _details(site: str, name: str, asked: list[str]) -> None:
    result = session.result(
        bg.Study.fault_trees,
        name,
        cut_sets=50 if "Cut sets" in asked else 0,
        importance="Importance" in asked,
        samples=2000 if "Uncertainty" in asked else 0,
    )
    (top,) = (each for each in result.tops if each.site == site)
    widgets.table(filled(tables.TOPS, [top]), [top], "top")
    if top.cut_sets:
        widgets.table(tables.CUT_SETS, top.cut_sets, "cut sets", 10)
    if top.importance:
        widgets.table(tables.IMPORTANCE, top.importance, "events", 10)


def _event_trees() -> None:
    result = session.result(bg.Study.event_trees)
    widgets.warnings(result.warnings)
    if not result.sequences:
        widgets.notice(
            f"No event tree is stored{widgets.under_filters()}. "
            "Upload a Sequences table or an Open-PSA file on the Data page."
        )
        return
    chosen = st.selectbox(
        "Initiating event",
        list(dict.fromkeys(f"{s.site}: {s.event_tree}" for s in result.sequences)),
    )
    sequences = [each for each in result.sequences if f"{each.site}: {each.event_tree}" == chosen]
    folded = st.session_state.setdefault("folded branches", set())
    if len(sequences) <= MOST_DRAWN:
        _folding(draw_event_tree(sequences, folded), folded, "event tree")
    else:
        widgets.table(tables.SEQUENCES, sequences, "sequences")
    st.subheader("Damage states", anchor=False)
    widgets.table(tables.DAMAGE_STATES, result.damage_states, "damage states")


def _exact() -> None:
    st.caption(
        "Scenarios whose components have failure data, under their tags in the Fault trees table."
    )
    result = session.result(bg.Study.exact)
    widgets.warnings(result.warnings, 2)
    widgets.table(tables.EXACT, result.scenarios, "exact")


def _causes() -> None:
    found = session.result(bg.Study.direct_causes)
    missed = sum(each.status == "not considered" for each in found)
    st.caption(
        f"{words.count(missed, 'way')} of losing containment not yet considered. Record each in the Direct causes table."
    )
    widgets.table(tables.DIRECT_CAUSES, found, "direct causes")
