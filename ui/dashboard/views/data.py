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
    chosen = st.session_state.setdefault(f"meanings {ids}", {})
    files = [*uploads, *_column_names(chosen)]
    try:
        draft = saving.kept(
            (ids, options, replace, dict(chosen)),
            lambda: session.store().draft_import(
                *files, options=options, replace=replace, whole=True
            ),
        )
    except bg.InputError as error:
        # The form below takes the place of the advice on headers.
        problems = [each.partition(" If your headers")[0] for each in error.problems]
        widgets.notice(*problems, tone="bad")
        accounts = error.accounts if isinstance(error, bg.UnknownColumnsError) else ()
        _map_columns(accounts, chosen, needed=True)
        return
    st.subheader("Preview", anchor=False)
    widgets.notice(*(line for each in draft.accounts for line in words.account(each)))
    _map_columns([each for each in draft.accounts if each.table], chosen, needed=False)
    widgets.warnings([*draft.notes, *draft.flaws()], 10)
    saving.review(draft, "Import")


def _column_names(chosen: dict[str, str]) -> list[bg.Upload]:
    """The choices as the table that the store keeps for next time, with those made before."""
    rows = session.study().column_names | chosen
    text = bg.csv_text(["Your header", "Means"], rows.items())
    return [bg.Upload("column-names.csv", text.encode())] if chosen else []


def _map_columns(accounts: Sequence[bg.Account], chosen: dict[str, str], *, needed: bool) -> None:
    hints = {label: means for each in accounts for label, means in each.suggestions.items()}
    labels = list(
        dict.fromkeys([*chosen, *(label for each in accounts for label in each.unused_columns)])
    )
    if not labels:
        return
    with (
        st.expander("Say what your columns mean", expanded=needed),
        st.form("meanings", border=False),
    ):
        picked = {}
        for at, label in enumerate(labels[:60]):
            left, right = st.columns(2, vertical_alignment="center")
            left.text(label)
            first = chosen.get(label) or hints.get(label)
            headers = list(dict.fromkeys([*filter(None, [first]), *bg.column_headers(), "ignore"]))
            picked[label] = right.selectbox(
                f"Column {at + 1} means",
                headers,
                0 if first else None,
                key=f"means {label}",
                placeholder="Not used",
                label_visibility="collapsed",
                accept_new_options=True,
            )
        if st.form_submit_button("Use these meanings"):
            chosen.clear()
            chosen.update({label: means for label, means in picked.items() if means})
            st.rerun()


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
