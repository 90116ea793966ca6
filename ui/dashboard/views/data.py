"""Files in and out."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import access, mapping, saving, session, widgets
from ui.tables.independence import UNJOINED, summary

DATES = {"Work it out": None, "Day first": "dmy", "Month first": "mdy"}
DECIMALS = {"Work it out": None, "Point": "point", "Comma": "comma"}


def page() -> None:
    widgets.heading("Import", "Upload worksheets, check how they are read, then import them.")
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


def _options(mappings: tuple[bg.SheetMapping, ...]) -> tuple[bg.ReadOptions, bool]:
    with st.expander("Site, dates and decimals"):
        one, two, three = st.columns(3)
        site = one.text_input("Site, for rows that name none", placeholder="The file's name")
        dates: Any = DATES[two.selectbox("Dates such as 03/04/2026", list(DATES))]
        decimal: Any = DECIMALS[three.selectbox("Decimal mark", list(DECIMALS))]
        replace = st.checkbox("Replace all that other files gave for these sites")
    site_name = site.strip() or None
    return bg.ReadOptions(site=site_name, dates=dates, decimal=decimal, mappings=mappings), replace


def _preview(uploads: Sequence[bg.Upload], ids: Sequence[str]) -> None:
    corrected: mapping.Corrected = st.session_state.setdefault(f"mappings {ids}", {})
    options, replace = _options(tuple(corrected.values()))
    inputs, store = (ids, options, replace), session.store()
    draft, problems, surveys = None, list[str](), list[bg.Survey]()
    try:
        surveys = _surveys(uploads, options, ids)
        draft = saving.kept(
            inputs,
            lambda: store.draft_import(*uploads, options=options, replace=replace, whole=True),
        )
    except bg.InputError as error:
        # The sheet below takes the place of the advice on headers.
        problems = [each.partition(" If your headers")[0] for each in error.problems]
    accounts = draft.accounts if draft else ()
    if draft:
        widgets.tiles(words.reading(accounts))
    else:
        widgets.notice(*problems, "Nothing can be imported until this is settled.", tone="bad")
    if surveys:
        mapping.editor(surveys, accounts, corrected)
    if corrected and st.button("Undo my corrections", type="tertiary"):
        corrected.clear()
        st.rerun()
    if draft:
        widgets.notice(*(line for each in accounts for line in words.account(each)), most=8)
        _joins(draft)
        widgets.warnings([*draft.notes, *draft.flaws()], 10)
        saving.review(draft, "Import", _to_findings)
        _annotated(uploads, options)


def _annotated(uploads: Sequence[bg.Upload], options: bg.ReadOptions) -> None:
    if not st.toggle("Write the verdicts into a copy of my worksheet"):
        return
    try:
        done = bg.annotate(*uploads, options=options, **session.view().settings | {"sites": ()})
    except bg.InputError as error:
        widgets.problem(error)
        return
    alone = "These files are judged alone, without the tests, bypasses and answers in the store."
    widgets.notice(alone, *done.notes, tone="warn")
    st.download_button("Download the copy", done.data, "annotated.xlsx", on_click="ignore")


def _joins(draft: bg.Draft) -> None:
    if st.session_state.get("joins", (None,))[0] is not draft:
        settings = session.view().settings | bg.Settings(case="base")
        st.session_state["joins"] = draft, draft.independence(**settings)
    if result := st.session_state["joins"][1]:
        widgets.notice(*summary(result), most=8)
        if result.unjoined:
            with st.expander(f"{words.count(len(result.unjoined), 'tag')} that no document has"):
                widgets.table(UNJOINED, result.unjoined, "unjoined", size=8)


def _surveys(
    uploads: Sequence[bg.Upload], options: bg.ReadOptions, ids: Sequence[str]
) -> list[bg.Survey]:
    """Kept, since every click runs the page again."""
    inputs = ids, options, session.view().revision
    if st.session_state.get("surveyed", (None,))[0] != inputs:
        st.session_state["surveyed"] = inputs, session.store().survey(*uploads, options=options)
    surveys: list[bg.Survey] = st.session_state["surveyed"][1]
    return surveys


def _to_findings() -> None:
    if session.store().sites():
        widgets.go({"page": "findings"})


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
            draft = session.store().draft_import(bg.example_path(name))
            saving.save(draft, f"Load the {name} example")
