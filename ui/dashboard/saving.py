"""Every change is a draft that the user reviews, and then saves as a revision."""

from collections.abc import Callable
from typing import cast

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import session, widgets
from ui.tables.check import CHANGES


def kept(inputs: object, make: Callable[[], bg.Draft]) -> bg.Draft:
    """The draft for these inputs. It is kept, so that what is saved is what was reviewed."""
    if st.session_state.get("draft inputs") != inputs:
        with st.spinner("Working out the change…"):
            draft = make()
            st.session_state["draft"] = draft
            st.session_state["draft changes"] = draft.differences()
        st.session_state["draft inputs"] = inputs
    return cast(bg.Draft, st.session_state["draft"])


def review(draft: bg.Draft, verb: str) -> None:
    changes = st.session_state["draft changes"]
    if not changes:
        widgets.notice("This changes nothing: the store already holds it.", tone="good")
        return
    with st.expander(words.changes(changes), expanded=bool(draft.base)):
        widgets.table(CHANGES, changes, "changes", size=10)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        why = st.text_input("Why, for the history", placeholder=draft.why)
        if st.button(verb, type="primary"):
            save(draft, why)


def save(draft: bg.Draft, why: str) -> None:
    st.session_state.pop("draft inputs", None)
    try:
        with st.spinner("Saving…"):
            revision = session.store().save(draft, why=why)
    except bg.StaleWriteError:
        message = "Somebody else saved first, so nothing was stored. Review the change again."
        st.session_state["saved"] = message, "warn"
    else:
        done = f"Stored as revision {revision.number}: {words.tally(revision)}." if revision else ""
        st.session_state["saved"] = done or "Nothing changed.", "good"
        st.session_state["saves"] = st.session_state.get("saves", 0) + 1
    st.rerun()


def confirm() -> None:
    """Say once how the last save went."""
    if saved := st.session_state.pop("saved", None):
        widgets.notice(saved[0], tone=saved[1])
