"""Who changed what, and what it did to the risk."""

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import saving, session, widgets
from ui.tables.dependencies import REVISIONS


def page() -> None:
    widgets.heading("History", "Every change is a revision. Compare any two, or bring one back.")
    saving.confirm()
    revisions = session.store().history()[::-1]
    if not revisions:
        widgets.needs_anything()
    widgets.table(REVISIONS, revisions, "revisions", size=8)
    names = {each.number: words.revision(each) for each in revisions} | {0: "0: Empty"}
    widgets.tabs({"Compare": lambda: _compare(names), "Restore": lambda: _restore(names)})


def _diff(study: bg.Study, old: int, new: int) -> bg.DiffResult:
    return session.store().diff(old, new, **session.view().settings)


def _compare(names: dict[int, str]) -> None:
    left, right = st.columns(2)
    # A change may reach every site, so a large store waits to be asked.
    start = 1 if session.is_small() else None
    old = left.selectbox(
        "From", list(names), start, format_func=names.__getitem__, placeholder="Choose a revision"
    )
    new = right.selectbox("To", list(names), 0, format_func=names.__getitem__)
    if old is not None:
        if where := widgets.under_filters():
            widgets.notice(f"Only the changes{where} are shown.", tone="warn")
        saving.show_diff(session.result(_diff, old, new))


def _restore(names: dict[int, str]) -> None:
    st.caption("The whole store goes back, as a new revision. Later revisions stay in the history.")
    number = st.selectbox("Go back to", list(names)[1:], None, format_func=names.__getitem__)
    if number is not None:
        draft = saving.kept(("restore", number), lambda: session.store().draft_restore(number))
        saving.review(draft, "Restore it")
