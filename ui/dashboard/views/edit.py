"""Build or change a site's bowties with no file."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import barriergraph as bg
from ui.dashboard import editing, saving, session, widgets
from ui.drawings.bowtie import draw_bowtie

Row = dict[str, str]
FIRST = ["Worksheet", "Conditions", "Components", "Tests", "Waivers", "Degradation", "Actions"]
STORY = [
    "Scenario",
    "Asset",
    "Top event",
    "Cause",
    "Cause frequency",
    "Cause components",
    "Consequence",
    "Severity",
]
LAYER = [
    "Barrier tag",
    "Barrier",
    "Barrier type",
    "PFD",
    "Components",
    "Last tested",
    "Test interval",
]
LEADING = ("Scenario", "Barrier tag", "PFD", "Position")
PLACED = ("Scenario", "Asset", "Hazard", "Top event", "Cause", "Consequence")


def page() -> None:
    widgets.heading(
        "Edit", "Change anything, see what it does to the verdicts and the risk, then save."
    )
    saving.confirm()
    site = editing.site_choice("Site", session.whole().sites, eager=session.is_small())
    if not site:
        widgets.notice("Choose a site, or type a new name to build one from nothing.")
        return
    editing.say_if_behind(site)
    editor = editing.editor(site)
    forms = {
        "Add a scenario": _new_scenario,
        "Add a barrier": _new_barrier,
        "Change or remove": _grid,
    }
    widgets.tabs({title: partial(form, editor, site) for title, form in forms.items()})
    with suppress(bg.InputError):  # the review says what is wrong, and offers to discard it
        _bowtie(editor, site)
    editing.review(site, f"Edit {site}")


def _bowtie(editor: bg.Editor, site: str) -> None:
    graph = editor.base if editor.tables == editor.opened_as else editor.graph()
    study = bg.Study(graph, **session.view().settings | bg.Settings(sites=(), case="base"))
    own = {row.get("Scenario") for row in editor.rows("Worksheet", Site=site)}
    if ids := [row.id for row in study.risk().scenarios if row.id in own]:
        svg = draw_bowtie(study.bowtie(st.selectbox("Bowtie of", ids), site))
        widgets.show(f'<div class="scroll still">{svg}</div>')


def _fields(headers: list[str]) -> dict[str, str]:
    columns, cells = st.columns(4), {}
    for at, header in enumerate(headers):
        about = bg.column_help("Worksheet")[header]
        if about.choices:
            choice = columns[at % 4].selectbox(header, about.choices, None, help=about.help)
            cells[header] = choice or ""
        else:
            cells[header] = columns[at % 4].text_input(header, help=about.help).strip()
    return cells


def _add(editor: bg.Editor, row: dict[str, str], needed: list[str]) -> None:
    if blank := [header for header in needed if not row.get(header)]:
        raise bg.InputError(f"Fill in {' and '.join(blank)}.")
    editor.add("Worksheet", row)
    editing.renew_grid()


def _new_scenario(editor: bg.Editor, site: str) -> None:
    with st.form("scenario", border=False):
        row = _fields(STORY) | {"Site": site}
        template = st.checkbox(
            "This site is a template, and its scenarios are default cases",
            bool(editor.rows("Sites", Site=site, Is_template="yes")),
        )
        sent = st.form_submit_button("Add the scenario", type="primary")

    def add() -> None:
        if editor.rows("Worksheet", Site=site, Scenario=row["Scenario"]):
            raise bg.InputError("A scenario has that id already.")
        case = "default" if template else ""
        _add(editor, row | {"Case": case}, ["Scenario", "Cause", "Consequence"])
        if template and not editor.rows("Sites", Site=site, Is_template="yes"):
            editor.add("Sites", {"Site": site, "Is template": "yes"})

    if sent:
        editing.attempt(add)


def _new_barrier(editor: bg.Editor, site: str) -> None:
    rows = {
        row["Scenario"]: row
        for row in reversed(editor.rows("Worksheet", Site=site))
        if row.get("Scenario")
    }
    if not rows:
        widgets.notice("Add a scenario first.")
        return
    with st.form("barrier", border=False):
        head = rows[st.selectbox("To scenario", sorted(rows))]
        row = _fields([*LAYER, "Library entry"])
        row |= {header: head.get(header, "") for header in ("Site", "Case", *PLACED)}
        if st.form_submit_button("Add the barrier", type="primary"):
            editing.attempt(partial(_add, editor, row, ["Barrier tag"]))


def _grid(editor: bg.Editor, site: str) -> None:
    """Streamlit drops a grid's edits if its rows or columns change, so neither may follow an edit."""
    left, right = st.columns([1, 3])
    title = left.selectbox("Table", list(dict.fromkeys([*FIRST, *editor.tables])))
    about, usual = bg.column_help(title), _usual_headers(title)
    others = [header for header in about if header not in usual and header != "Site"]
    more = right.multiselect("More columns", others)
    key = f"grid {site} {title} {more} {st.session_state.get('grids', 0)}"
    given = _given_rows(key, editor.tables[title])
    shown = usual | set(more) | {header for row in given for header in row if header in others}
    headers = [header for header in about if header in shown]
    if title == "Worksheet":
        headers.sort(key=lambda header: header not in LEADING)
    frame = pd.DataFrame(given, columns=list(about), dtype="string")
    edited = st.data_editor(
        frame,
        column_order=headers,
        column_config=_column_types(title, frame, site),
        num_rows="dynamic",
        hide_index=True,
        key=key,
    )
    rows = {at: _filled(row) for at, row in edited.to_dict("index").items()}
    editor.tables[title] = [row for row in rows.values() if row.keys() - {"Site"}]
    if title == "Worksheet" and _carry_changes(editor, given, rows):
        editing.renew_grid()
        st.rerun()
    st.caption(
        "Position sets the order of barriers. To remove a row, tick it at its left end and press Delete."
    )


def _usual_headers(title: str) -> set[str]:
    if title == "Worksheet":
        return {*STORY, *LAYER, "Position"}
    headers = set(bg.column_help(title))
    # A component whose Site is left blank is company-wide.
    return headers if title == "Components" else headers - {"Site"}


def _given_rows(key: str, current: list[Row]) -> list[Row]:
    """The grid reports its edits against the rows that it was first given, so those are kept."""
    held_for, rows = st.session_state.get("grid rows", ("", current))
    if key not in st.session_state or held_for != key:
        rows = [dict(row) for row in current]
        st.session_state["grid rows"] = key, rows
    return list(rows)


def _column_types(title: str, frame: pd.DataFrame, site: str) -> dict[str, Any]:
    """A drop-down where there are choices, unless it would hide what a cell holds."""
    types = {}
    for header, about in bg.column_help(title).items():
        if about.choices and set(frame[header].dropna()) <= set(about.choices):
            types[header] = st.column_config.SelectboxColumn(options=about.choices, help=about.help)
        else:
            default = site if header == "Site" else None
            types[header] = st.column_config.TextColumn(help=about.help, default=default)
    return types


def _filled(row: Mapping[Any, Any]) -> Row:
    return {header: text for header, text in row.items() if isinstance(text, str) and text}


def _carry_changes(editor: bg.Editor, given: list[Row], rows: Mapping[Any, Row]) -> bool:
    """Repeat each change in the other rows of its scenario or barrier. True if there were any."""
    carried = False
    for at, old in enumerate(given):
        if at in rows and rows[at] != _filled(old):
            carried |= editor.repeat(old, rows[at])
    return carried
