"""The register of barriers, the tests that fall due, the bypasses, and a page for each barrier."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.dashboard import access, acts, saving, session, widgets
from ui.dashboard.views import sil
from ui.tables import work as tables
from ui.tables.check import CLAIMS
from ui.tables.columns import filled, without
from ui.tables.dependencies import IMPACT

DUE_DAYS = 90


def page() -> None:
    widgets.heading("Barriers", "Which are down, what falls due, and what may be taken out.")
    saving.confirm()
    widgets.needs_scenarios()
    result = session.result(bg.Study.register)
    site, name = st.query_params.get("at"), st.query_params.get("barrier")
    if row := next((e for e in result.barriers if (e.site, e.name) == (site, name)), None):
        _barrier(row)
    else:
        if name:
            _not_a_barrier(site or "", name)
        _overview(result)
    widgets.footer(result)


def _not_a_barrier(site: str, name: str) -> None:
    """A bypassed part is named where a barrier would be."""
    if any(each.ref == f"{site}/{name}" for each in session.result(bg.Study.search, name)):
        widgets.go({"page": "explore", "name": f"{site}/{name}"})
    widgets.notice(f"There is no barrier {name} at {site}{widgets.under_filters()}.", tone="warn")


def _overview(result: bg.RegisterResult) -> None:
    widgets.tiles(tables.register_figures(result, DUE_DAYS))
    widgets.tabs(
        {
            "Register": partial(_register, result),
            "Tests due": partial(_due, result),
            "Bypasses": partial(_bypasses, result),
        }
    )


def _register(result: bg.RegisterResult) -> None:
    left, right = st.columns(2)
    statuses = list(dict.fromkeys(each.status for each in result.barriers))
    chosen = left.multiselect("Health", statuses, placeholder="Any")
    typed = right.text_input("Search", placeholder="A tag, a type or a word").casefold()
    found = [
        each
        for each in result.barriers
        if (not chosen or each.status in chosen)
        and typed in f"{each.name} {each.type} {each.description} {each.owner}".casefold()
    ]
    _table(found, "barriers")


def _table(rows: list[bg.BarrierHealth], key: str) -> None:
    widgets.table(filled(tables.BARRIERS, rows), rows, key, 12)
    st.caption(tables.AT_STAKE)


def _due(result: bg.RegisterResult) -> None:
    days = st.number_input("Late, or due within so many days", 0, 3650, DUE_DAYS, 30, width=260)
    _table(list(result.due_within(days)), "tests due")


def _bypasses(result: bg.RegisterResult) -> None:
    st.subheader("May we bypass this?", anchor=False)
    left, middle, right = st.columns(3)
    site = left.selectbox("At", sorted({each.site for each in result.barriers}))
    names = sorted(each.name for each in result.barriers if each.site == site)
    name = middle.selectbox(
        "Barrier or part", names, None, placeholder="Choose, or type a tag", accept_new_options=True
    )
    duration = right.text_input("For how long", "3 days")
    if site and name:
        _decision(site, name, duration)
    st.subheader("On record", anchor=False)
    widgets.table(filled(tables.BYPASSES, result.bypasses), result.bypasses, "bypasses", 8)


def _decision(site: str, name: str, duration: str) -> None:
    try:
        result = session.result(bg.Study.impact, f"{site}/{name}", duration=duration)
    except bg.InputError as error:
        widgets.problem(error)
        return
    if not (outage := result.outage):
        return
    widgets.notice(*tables.outage(outage), tone="good" if outage.within_budget else "bad")
    widgets.warnings(result.warnings, 2)
    columns = [*IMPACT[:5], *tables.OUTAGE]
    widgets.table(columns, [row for row in result.scenarios if row.affected], "outage", 8)
    if not access.read_only() and st.button("Record this bypass"):
        acts.bypass(site, name, session.view().as_of + timedelta(hours=outage.hours))


def _barrier(row: bg.BarrierHealth) -> None:
    name = ": ".join(dict.fromkeys(filter(None, [row.name, row.description])))
    site = row.site, {"page": "portfolio", "at": row.site}
    widgets.show(markup.trail([("All barriers", {"page": "barriers"}), site, (name, None)]))
    widgets.tiles(tables.standing_of(row))
    with st.container(horizontal=True):
        if not access.read_only() and st.button("Record a test"):
            acts.record_test(row.site, row.name)
        if st.button("What it depends on"):
            widgets.go({"page": "explore", "name": f"{row.site}/{row.name}"})
    contents: dict[str, Callable[[], object]] = {
        "Credit": partial(_credit, row),
        "Take it out": lambda: _decision(
            row.site, row.name, st.text_input("For how long", "3 days", width=260)
        ),
    }
    for each in session.result(_verified, row.site):
        if each.barrier == row.name:
            contents["SIL verification"] = partial(sil.verification, each)
    widgets.tabs(contents)


def _verified(study: bg.Study, site: str) -> tuple[bg.Verification, ...]:
    return study.using(sites=site).sil().functions


def _credit(row: bg.BarrierHealth) -> None:
    result = session.result(bg.Study.check)
    claims = [e for e in result.claims if (e.site, e.barrier) == (row.site, row.name)]
    about = {e.id for e in result.findings if (e.site, e.barrier) == (row.site, row.name)}
    items = [e for e in result.items if e.kind != "gap" and not about.isdisjoint(e.findings)]
    acts.items(items, result, "its items")
    st.subheader(f"Claimed in {words.count(len(claims), 'scenario')}", anchor=False)
    widgets.table(filled(without(CLAIMS, "Site", "Barrier", "Rule"), claims), claims, "its claims")
