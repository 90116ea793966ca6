"""A visitor's unsaved edits. They last until saved or discarded, whatever others save meanwhile."""

from collections.abc import Callable
from typing import cast

import streamlit as st

import barriergraph as bg
from ui.dashboard import saving, session, widgets


def editor(site: str) -> bg.Editor:
    held = st.session_state.setdefault("editors", {})
    if site not in held:
        held[site] = session.whole().editor(site)
    return cast(bg.Editor, held[site])


def site_choice(label: str, sites: list[str]) -> str | None:
    """A stored site, one that is being made, or a new name."""
    names = list(dict.fromkeys([*sites, *st.session_state.get("editors", {})]))
    return st.selectbox(
        label,
        names,
        None,
        placeholder="Choose one, or type a new name",
        accept_new_options=True,
        key="edited site",
        persist_state="session",
    )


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

    def forget() -> None:
        st.session_state["editors"].pop(site, None)
        st.session_state["grids"] = st.session_state.get("grids", 0) + 1

    if held.tables == held.opened_as:
        return
    st.subheader("Not yet saved", anchor=False)
    if st.button("Discard these changes", type="tertiary", icon=":material/undo:"):
        forget()
        st.rerun()
    draft = saving.kept(
        (site, repr(held.tables)), lambda: session.store().draft_edit(held, why=why)
    )
    widgets.warnings(draft.flaws())
    saving.review(draft, "Save", then=forget)
