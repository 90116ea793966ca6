"""Documents and files to take away."""

import streamlit as st

from ui.dashboard import session, widgets
from ui.reports.report import report_page, report_workbook


def page() -> None:
    widgets.heading("Reports", "Each covers the sites, the case and the date chosen on the left.")
    widgets.needs_anything()
    for label, write, name, purpose in (
        ("Full report", report_page, "report.html", "For a regulator. Print it from the browser."),
        ("Report as a workbook", report_workbook, "report.xlsx", "The same tables, to sort."),
    ):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.download_button(label, session.deferred(write), name, on_click="ignore", width=220)
            st.caption(purpose)
