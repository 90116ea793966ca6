"""What else falls if this fails?"""

import streamlit as st

import barriergraph as bg
from ui import markup, meanings, words
from ui.dashboard import questions, saving, session, widgets
from ui.drawings.dependencies import draw_dependencies
from ui.tables import dependencies as tables
from ui.tables import independence as derived


def page() -> None:
    widgets.heading("Dependencies", "What a thing needs, and what else falls if it fails.")
    saving.confirm()
    widgets.needs_scenarios()
    widgets.warnings(session.study().graph.flaws, 2)
    name = st.query_params.get("name", "")
    typed = st.text_input(
        "Search",
        key=f"search {name}",
        placeholder="A component, barrier, model or management system",
    )
    if typed:
        _matches(typed)
    elif name:
        _thing(name)
    else:
        _rankings()


def _matches(typed: str) -> None:
    found = session.result(bg.Study.search, typed)
    if len(found) == 1 and (target := tables.to_thing(found[0])):
        widgets.go(target)
    if not found:
        session.fresh(bg.Study.depends, typed)  # its error suggests the nearest names
    widgets.table(tables.DEPENDENCIES[:3], found, "matches")


def _rankings() -> None:
    result = session.result(bg.Study.shared)
    widgets.tabs(
        {
            "What ties barriers together": lambda: _ties(result),
            "Critical controls": lambda: widgets.table(
                tables.controls(result.currency), result.barriers, "critical controls"
            ),
            "How much is derived": _derived,
        }
    )
    widgets.footer(result)


def _derived() -> None:
    result = session.result(bg.Study.independence)
    st.caption("A claim is derived where the parts of its layer and of its cause are known.")
    widgets.table(derived.SITES, result.sites, "derived", size=8)
    questions.likely_shared(result.likely_shared)
    questions.near_matches([near for each in result.unjoined for near in each.near])
    if result.steps:
        st.subheader("What would settle the most risk", anchor=False)
        st.caption(derived.AT_STAKE)
        widgets.table(derived.STEPS, result.steps, "steps", size=8)
    if lacking := [each for each in result.unjoined if not each.near]:
        st.subheader("Tags that no document has", anchor=False)
        widgets.table(derived.UNJOINED[:3], lacking, "unjoined", size=8)


def _ties(result: bg.SharedResult) -> None:
    st.caption(f"Ranked by the risk that losing each one adds. {words.SINGLE_POINT}")
    widgets.table(tables.ties(result.currency), result.shared, "shared")


def _thing(name: str) -> None:
    widgets.show(markup.link("← All that is shared", {"page": "explore"}))
    result = session.result(bg.Study.depends, name)
    widgets.notice(f"{words.reach(result)} Click a box to follow it.")
    widgets.drawing(draw_dependencies(result), "neighbourhood")
    widgets.tabs(
        {
            "If it fails": lambda: _impact(result.thing),
            "Scenarios": lambda: widgets.table(tables.USES, result.scenarios, "uses"),
            "Needed by": lambda: widgets.table(tables.DEPENDENCIES, result.needed_by, "needed by"),
            "Needs": lambda: widgets.table(tables.DEPENDENCIES, result.needs, "needs"),
        }
    )
    widgets.footer(result)


def _impact(thing: bg.Thing) -> None:
    typed = st.text_input("Also out of service", placeholder="Other names, with ; between")
    others = [name.strip() for name in typed.split(";") if name.strip()]
    result = session.result(bg.Study.impact, thing.ref, *others)
    widgets.tiles(words.impact(result), meanings.IMPACT)
    widgets.table(tables.IMPACT, [row for row in result.scenarios if row.affected], "impact")
