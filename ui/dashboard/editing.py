"""A visitor's unsaved edits. They last until saved or discarded, whatever others save meanwhile."""

from collections.abc import Callable
from functools import partial
from typing import cast

import streamlit as st

import barriergraph as bg
from ui.dashboard import saving, session, widgets


def editor(site: str) -> bg.Editor:
    held = st.session_state.setdefault("editors", {})
    if site not in held:
        held[site] = session.whole().editor(site)
        st.session_state.setdefault("opened at", {})[site] = session.view().revision
    return cast(bg.Editor, held[site])


def catch_up(page: str) -> None:
    """Between pages, let go of editors that hold no edit and may show an older revision."""
    revision, state = session.view().revision, st.session_state
    if state.get("last page") != page and state.get("editors' revision") != revision:
        held = state.get("editors", {})
        state["editors"] = {site: e for site, e in held.items() if e.tables != e.opened_as}
        state["editors' revision"] = revision
    state["last page"] = page


def say_if_behind(site: str) -> None:
    """An open editor keeps its rows, since an edit may be on its way from the browser."""
    held = editor(site)
    if st.session_state["opened at"][site] == session.view().revision:
        return
    widgets.notice(
        "The store has changed since you opened this site, so these rows and figures may be out of "
        "date. Saving keeps the changes of others.",
        tone="warn",
    )
    if held.tables == held.opened_as and st.button("Load the newest", icon=":material/refresh:"):
        _forget(site)
        st.rerun()


def _forget(site: str) -> None:
    st.session_state["editors"].pop(site, None)
    renew_grid()


def site_choice(label: str, sites: list[str], *, eager: bool = False) -> str | None:
    """A stored site, one that is being made, or a new name.

    It starts with the only site that the filter leaves; if it is `eager`, with the first.
    """
    names = list(dict.fromkeys([*sites, *st.session_state.get("editors", {})]))
    filtered = [name for name in session.study().sites if name in names]
    return st.selectbox(
        label,
        names,
        names.index(filtered[0]) if filtered and (eager or len(filtered) == 1) else None,
        placeholder="Choose one, or type a new name",
        accept_new_options=True,
        key=f"edited site {session.view().sites}",
        persist_state="session",
    )


def renew_grid() -> None:
    """After a change that the grid did not make, it must start again from the editor's rows."""
    st.session_state["grids"] = st.session_state.get("grids", 0) + 1


def attempt(change: Callable[[], object]) -> None:
    """Make a change and show the page anew, or say why it is refused."""
    try:
        change()
    except bg.InputError as error:
        widgets.problem(error)
    else:
        st.rerun()


def review(site: str, why: str) -> None:
    """Show what the edits do, with the buttons to save or discard them."""
    held = editor(site)
    if held.tables == held.opened_as:
        return
    st.subheader("Not yet saved", anchor=False)
    if st.button("Discard these changes", type="tertiary", icon=":material/undo:"):
        _forget(site)
        st.rerun()
    draft = saving.kept(
        (site, repr(held.tables)), lambda: session.store().draft_edit(held, why=why)
    )
    widgets.warnings(draft.flaws())
    saving.review(draft, "Save", then=partial(_forget, site))
