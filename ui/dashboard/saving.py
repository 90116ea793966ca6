"""Every change is a draft that the user reviews, and then saves as a revision."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import access, session, widgets
from ui.tables.check import CHANGES
from ui.tables.dependencies import RISK_CHANGES


class _Reviewed(NamedTuple):
    """Held as one value, since a click can end a run between two assignments."""

    inputs: object
    draft: bg.Draft
    result: bg.DiffResult


def kept(inputs: object, make: Callable[[], bg.Draft]) -> bg.Draft:
    """The draft for these inputs. It is kept, so that what is saved is what was reviewed."""
    # A change is reviewed at every site and in every case, whatever the filters hide.
    settings = session.view().settings | bg.Settings(sites=(), case="all")
    held: _Reviewed | None = st.session_state.get("reviewed")
    if held is None or held.inputs != (inputs, settings):
        with st.spinner("Working out the change…"):
            draft = make()
            held = _Reviewed((inputs, settings), draft, draft.review(**settings))
            st.session_state["reviewed"] = held
    return held.draft


def show_diff(result: bg.DiffResult) -> None:
    worse = any(row.change == "worse" for row in result.scenarios)
    widgets.notice(words.risk_changes(result), tone="bad" if worse else "")
    widgets.warnings(result.warnings)
    if result.scenarios:
        # No links: the bowtie shows what is stored now, and leaving the page would lose an upload.
        columns = [replace(each, link=None) for each in RISK_CHANGES]
        widgets.table(columns, result.scenarios, "risk changes", size=8)
    if result.changes:
        with st.expander(words.changes(result.changes), expanded=len(result.changes) <= 10):
            widgets.table(CHANGES, result.changes, "changes", size=10)


def review(draft: bg.Draft, verb: str, then: Callable[[], None] | None = None) -> None:
    result = st.session_state["reviewed"].result
    show_diff(result)
    if not result.changes:
        return
    if access.read_only():
        st.caption("This dashboard is read-only, so the change cannot be saved here.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        why = st.text_input("Why, for the history", placeholder=draft.why)
        if st.button(verb, type="primary"):
            save(draft, why, then)


def save(draft: bg.Draft, why: str, then: Callable[[], None] | None = None) -> None:
    if access.read_only():
        raise bg.StoreError("This dashboard is read-only.")
    _once_named(lambda: _store(draft, why, then))


def act(make: Callable[[], bg.Draft]) -> None:
    """Save a small change at once, or say why it is refused."""

    def work() -> None:
        try:
            draft = make()
        except bg.InputError as error:
            widgets.problem(error)
        else:
            save(draft, draft.why)

    _once_named(work)


def _once_named(work: Callable[[], None]) -> None:
    """The history must say who made a change, and the server's account is nobody."""
    if access.user():
        work()
    else:
        st.session_state["awaits a name"] = work
        st.rerun()


def ask_name() -> None:
    if "awaits a name" in st.session_state:
        if access.user():
            st.session_state.pop("awaits a name")()
        else:
            _name_dialog()


def _never_mind() -> None:
    st.session_state.pop("awaits a name", None)


@st.dialog("Who is making this change?", on_dismiss=_never_mind)
def _name_dialog() -> None:
    with st.form("name", border=False):
        name = st.text_input("Your name, for the history").strip()
        st.caption("This browser remembers it, so you are asked only once.")
        if st.form_submit_button("Save the change", type="primary") and name:
            st.session_state["user"] = name
            st.rerun()


def _store(draft: bg.Draft, why: str, then: Callable[[], None] | None) -> None:
    st.session_state.pop("reviewed", None)
    try:
        with st.spinner("Saving…"):
            revision = session.store().save(draft, who=access.user(), why=why)
    except bg.StaleWriteError:
        message = "Somebody else saved first, so nothing was stored. Review the change again."
        st.session_state["saved"] = message, "warn"
    else:
        st.session_state["saved"] = words.saved(revision), "good"
        st.session_state["saves"] = st.session_state.get("saves", 0) + 1
        if then:
            then()
    st.rerun()


def confirm() -> None:
    """Say once how the last save went."""
    if saved := st.session_state.pop("saved", None):
        widgets.notice(saved[0], tone=saved[1])
