"""Documents and files to take away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ui import words
from ui.dashboard import session, widgets
from ui.reports.report import report_page, report_workbook


def page() -> None:
    widgets.heading("Reports", "Each covers the sites, the case and the date chosen on the left.")
    widgets.needs_anything()
    store = session.store()
    earlier = {each.number: words.revision(each) for each in store.history()[-2::-1]}
    since = st.selectbox(
        "Say what changed since",
        list(earlier),
        None,
        earlier.__getitem__,
        placeholder="Choose a revision, or leave this out",
        disabled=not earlier,
        width=560,
    )
    offer = partial(_offer, since=since, store=store if since else None)
    offer("Full report", report_page, "report.html", "For a regulator. Print it from the browser.")
    offer("Short report", report_page, "summary.html", "A few pages for a board.", short=True)
    offer("Report as a workbook", report_workbook, "report.xlsx", "The same tables, to sort.")


def _offer(label: str, write: Callable[..., bytes], name: str, use: str, **options: object) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        data = session.deferred(write, **options)
        st.download_button(label, data, name, on_click="ignore", width=220)
        st.caption(use)
