"""Files in and out."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import access, saving, session, widgets

DATES = {"Work it out": None, "Day first": "dmy", "Month first": "mdy"}
DECIMALS = {"Work it out": None, "Point": "point", "Comma": "comma"}


def page() -> None:
    widgets.heading("Data", "Upload worksheets, see what they would change, then import them.")
    saving.confirm()
    # A new key empties the uploader once its files are stored.
    key = f"upload {st.session_state.get('saves', 0)}"
    files = st.file_uploader("Worksheets and other tables", accept_multiple_files=True, key=key)
    uploads = [bg.Upload(file.name, file.getvalue()) for file in files]
    if uploads:
        _preview(uploads, [file.file_id for file in files])
    st.divider()
    left, right = st.columns(2, gap="large")
    with left:
        _downloads()
    with right:
        _examples()


def _options() -> tuple[bg.ReadOptions, bool]:
    with st.expander("How to read them"):
        one, two, three = st.columns(3)
        site = one.text_input("Site, for rows that name none", placeholder="The file's name")
        dates: Any = DATES[two.selectbox("Dates such as 03/04/2026", list(DATES))]
        decimal: Any = DECIMALS[three.selectbox("Decimal mark", list(DECIMALS))]
        replace = st.checkbox("Replace all that other files gave for these sites")
    return bg.ReadOptions(site=site.strip() or None, dates=dates, decimal=decimal), replace


def _preview(uploads: Sequence[bg.Upload], ids: Sequence[str]) -> None:
    options, replace = _options()
    try:
        draft = saving.kept(
            (ids, options, replace),
            lambda: session.store().draft_import(
                *uploads, options=options, replace=replace, whole=True
            ),
        )
    except bg.InputError as error:
        widgets.problem(error)
        return
    st.subheader("Preview", anchor=False)
    widgets.notice(*(line for each in draft.accounts for line in words.account(each)))
    widgets.warnings([*draft.notes, *draft.flaws()], 10)
    saving.review(draft, "Import")


def _downloads() -> None:
    st.subheader("Download", anchor=False)
    st.caption("The export holds the sites chosen on the left, and imports back as it is.")
    study = session.study()
    with st.container(horizontal=True):
        st.download_button("Empty template", bg.template, "template.xlsx", on_click="ignore")
        st.download_button(
            "Export as a workbook",
            study.to_workbook,
            "barriergraph.xlsx",
            on_click="ignore",
            disabled=not study.sites,
        )


def _examples() -> None:
    st.subheader("Try an example", anchor=False)
    st.caption("Its sites are added to this store.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Example", bg.example_names(), label_visibility="collapsed")
        if st.button("Load it", disabled=access.read_only()):
            saving.save(
                session.store().draft_import(bg.example_path(name)), f"Load the {name} example"
            )
