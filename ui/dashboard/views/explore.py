"""The dependency graph across sites: what needs a thing, and what else falls if it fails."""

from collections.abc import Callable, Sequence

import streamlit as st

import barriergraph as bg
from ui import meanings, words
from ui.dashboard import explorer, questions, saving, session, widgets
from ui.dashboard.views import console
from ui.drawings.dependencies import picture, summary
from ui.tables import dependencies as tables
from ui.tables import independence as derived
from ui.tables.columns import Col


def page() -> None:
    _do_as_asked()
    title, search, fail, back = st.columns([2, 5, 4, 3], vertical_alignment="center")
    title.header("Explore", anchor=False)
    saving.confirm()
    widgets.needs_anything()
    widgets.warnings(session.study().graph.flaws, 2)
    _box(search, "Start from", "Start from a tag, model or management system", "search")
    _box(fail, "Fail by name", "Fail by name, with ; between", "power_off")
    _search(st.session_state.get("Start from entered", ""))
    after = _failure(st.session_state.pop("Fail by name entered", ""))
    name = _name()
    if name:
        back.button("The whole company", icon=":material/domain:", on_click=_start, args=[""])
    failed = [each.ref for each in after.failed] if after else []
    about = _about_one(name, failed) if name else _about_all()
    queries = {"Questions": console.questions, "Your own query": console.own_query}
    widgets.tabs({"Graph": lambda: _graph(name, failed, after), **about, **queries})


def _do_as_asked() -> None:
    """The start and the failures live in the address, so a link shares the picture."""
    if wish := explorer.asked():
        st.query_params["fail"] = wish["fail"]
        if "name" in wish:
            _start(wish["name"])
        if "go" in wish:
            widgets.go(wish["go"])


def _start(name: str) -> None:
    st.session_state.pop("Start from entered", None)
    if name:
        st.query_params["name"] = name
    else:
        st.query_params.pop("name", None)


def _box(place: st.delta_generator.DeltaGenerator, label: str, hint: str, icon: str) -> None:
    """It empties itself, and leaves what was typed in the session."""

    def enter() -> None:
        st.session_state[f"{label} entered"] = st.session_state[label].strip()
        st.session_state[label] = ""
        if st.session_state.get("tab") != "If it fails":  # the other tabs would show no change
            st.session_state["tab asked"] = "Graph"

    place.text_input(
        label,
        key=label,
        placeholder=hint,
        icon=f":material/{icon}:",
        label_visibility="collapsed",
        on_change=enter,
    )


def _search(typed: str) -> None:
    if not typed:
        return
    found = session.result(bg.Study.search, typed)
    if len(found) > 1:
        columns = [*tables.DEPENDENCIES[:2], tables.PICK]
        widgets.notice(f'{len(found):,} things match "{typed}". Choose one.')
        if (picked := widgets.table(columns, found, "matches", size=6)) and "start" in picked:
            _start(picked["start"])
            st.rerun()
        st.button("Close the list", type="tertiary", on_click=_start, args=[_name()])
        return
    del st.session_state["Start from entered"]
    try:  # with no match, it may be written SITE/NAME; or else the error suggests the nearest names
        _start((found[0] if found else session.result(bg.Study.depends, typed).thing).ref)
    except bg.InputError as error:
        widgets.problem(error)


def _name() -> str:
    return st.query_params.get("name", "")


def _failure(typed: str) -> bg.ImpactResult | None:
    """What the address fails, with what was just typed. A name that means nothing is told of."""
    added = [name.strip() for name in typed.split(";") if name.strip()]
    refs = []
    for name in [*st.query_params.get_all("fail"), *added]:
        try:
            refs.append(session.result(bg.Study.depends, name).thing.ref)
        except bg.InputError as error:
            widgets.notice(f"{name} is not failed here.", *str(error).splitlines(), tone="bad")
    refs = list(dict.fromkeys(refs))
    if refs != st.query_params.get_all("fail"):
        st.query_params["fail"] = refs
    return session.result(bg.Study.impact, *refs) if refs else None


def _graph(name: str, failed: Sequence[str], after: bg.ImpactResult | None) -> None:
    def drawn(study: bg.Study, *_kept_by: str) -> str:
        return picture(study.network(name or None, after))

    if after:
        said = summary(after)
    elif name:
        said = words.reach(session.result(bg.Study.depends, name))
    else:
        said = f"Everything that scenarios rest on{widgets.under_filters()}, by site and kind."
    explorer.show(session.result(drawn, name, *failed), failed, said)
    if after:
        _impact(after)
    widgets.footer(after or session.result(bg.Study.risk))


def _impact(result: bg.ImpactResult) -> None:
    widgets.warnings(result.warnings)
    widgets.tiles(words.impact(result), meanings.IMPACT)
    widgets.table(tables.IMPACT, [row for row in result.scenarios if row.affected], "impact")


def _about_one(name: str, failed: Sequence[str]) -> dict[str, Callable[[], object]]:
    result = session.result(bg.Study.depends, name)

    def fails() -> None:
        after = session.result(bg.Study.impact, *dict.fromkeys([result.thing.ref, *failed]))
        widgets.notice(f"With {', '.join(each.name for each in after.failed)} out of service.")
        _impact(after)
        widgets.footer(after)

    def listed(columns: Sequence[Col], rows: Sequence[object], key: str) -> None:
        widgets.notice(words.reach(result))
        widgets.table(columns, rows, key)
        widgets.footer(result)

    return {
        "If it fails": fails,
        "Scenarios": lambda: listed(tables.USES, result.scenarios, "uses"),
        "Needed by": lambda: listed(tables.DEPENDENCIES, result.needed_by, "needed by"),
        "Needs": lambda: listed(tables.DEPENDENCIES, result.needs, "needs"),
    }


def _about_all() -> dict[str, Callable[[], object]]:
    return {
        "What ties barriers together": _ties,
        "Critical controls": _controls,
        "How much is derived": _derived,
    }


def _ties() -> None:
    result = session.result(bg.Study.shared)
    st.caption(f"Ranked by the risk that losing each one adds. {words.SINGLE_POINT}")
    widgets.table(tables.ties(result.currency), result.shared, "shared")
    widgets.footer(result)


def _controls() -> None:
    result = session.result(bg.Study.shared)
    widgets.table(tables.controls(result.currency), result.barriers, "critical controls")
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
    widgets.footer(result)
