"""A site's draft as tables, to change cell by cell."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import barriergraph as bg
from ui.dashboard import access, editing, widgets

Row = dict[str, str]
TAG = "Barrier tag"
FIRST = ["Worksheet", "Conditions", "Components", "Tests", "Waivers", "Degradation", "Actions"]
LEADING = ("Scenario", TAG, "PFD", "Position")
USUAL = {
    *LEADING,
    *("Asset", "Hazard", "Top event", "Cause", "Cause frequency", "Cause components"),
    *("Consequence", "Severity", "Barrier", "Barrier type", "Components", "Last tested"),
    "Test interval",
}


@dataclass
class _Grid:
    """Streamlit reports all of a grid's edits against the rows that it was first given, and drops
    them if those change. So the rows are kept, and the edits are done anew from where it began."""

    about: tuple[str, str, list[str]]  # site, table and added columns
    key: str
    rows: list[Row]
    began: int  # how many operations the draft had
    shows: object  # the draft's graph, for as long as the grid is true to it
    problem: bg.InputError | None = None


def has_unread_rows() -> bool:
    grid: _Grid | None = st.session_state.get("grid")
    return bool(grid and grid.problem and grid.key in st.session_state)


def tab(site: str) -> None:
    draft = editing.edits(site)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = list(
            dict.fromkeys([*FIRST, *editing.worked_out(site, "rows", draft.editor).tables])
        )
        title = st.selectbox("Table", titles, width=220)
        about, usual = bg.column_help(title), _usual_headers(title)
        others = [header for header in about if header not in usual and header != "Site"]
        more = st.multiselect("More columns", others)
        if not access.read_only():
            st.button("Undo", on_click=draft.undo, disabled=not draft.operations)
            st.text(editing.status(site), width=150)
    grid = _grid(draft, (draft.site, title, more))
    shown = usual | set(more) | {header for row in grid.rows for header in row if header in others}
    headers = [header for header in about if header in shown]
    if title == "Worksheet":
        headers.sort(key=lambda header: header not in LEADING)
    frame = pd.DataFrame(grid.rows, columns=list(about), dtype="string")
    with st.container():  # always there, so that a message does not move the grid to a new place
        if grid.problem:
            lines = str(grid.problem).splitlines()
            widgets.notice(
                "✗ Your last change is not in the draft yet.", *lines, tone="bad", most=4
            )
    st.data_editor(
        frame,
        column_order=headers,
        column_config=_column_types(title, frame, draft.site),
        num_rows="fixed" if access.read_only() else "dynamic",
        disabled=access.read_only(),
        hide_index=True,
        placeholder="",
        key=grid.key,
        on_change=partial(_take, draft, grid),
    )
    st.caption(
        "A new Barrier tag renames that barrier everywhere. Position sets the order of barriers. To "
        "remove a row, tick it at its left end and press Delete."
    )


def _grid(draft: bg.Edits, about: tuple[str, str, list[str]]) -> _Grid:
    state = st.session_state
    grid: _Grid | None = state.get("grid")
    if not grid or grid.about != about or grid.shows is not draft.graph or grid.key not in state:
        state["grids"] = state.get("grids", 0) + 1
        rows = editing.worked_out(draft.site, "rows", draft.editor).tables[about[1]]
        key = f"grid {state['grids']}"
        grid = state["grid"] = _Grid(about, key, rows, len(draft.operations), draft.graph)
    return grid


def _take(draft: bg.Edits, grid: _Grid) -> None:
    if access.read_only() or grid.shows is not draft.graph:
        return
    typed, earlier = st.session_state[grid.key], len(draft.operations) - grid.began
    for _ in range(earlier):
        draft.undo()
    try:
        spread = _retype(draft, grid.about[1], typed)
    except bg.InputError as error:
        for _ in range(earlier):
            draft.redo()
        grid.shows, grid.problem = draft.graph, error
    else:
        grid.shows, grid.problem = None if spread else draft.graph, None


def _retype(draft: bg.Edits, title: str, typed: dict[str, Any]) -> bool:
    """True if a change has spread to other rows, which the grid does not show yet."""
    editor, retags, spread = draft.editor(), [], False
    rows = editor.tables[title]
    for at, cells in typed["edited_rows"].items():
        row = rows[int(at)]
        before = dict(row)
        row |= {header: text or "" for header, text in cells.items()}
        if title in ("Worksheet", "Barriers") and before.get(TAG, "") not in ("", row.get(TAG)):
            if row[TAG]:
                retags.append(bg.Retag(before[TAG], row[TAG]))
                row[TAG] = before[TAG]
        spread |= title == "Worksheet" and editor.repeat(before, row)
    for at in typed["deleted_rows"]:
        rows[at] = {}
    added = (
        {h: text for h, text in row.items() if text and h[0] != "_"} for row in typed["added_rows"]
    )
    rows += [row for row in added if row.keys() - {"Site"}]
    draft.do(bg.ChangeRows.between(editor.opened_as, editor.tables), *dict.fromkeys(retags))
    return spread or bool(retags)


def _usual_headers(title: str) -> set[str]:
    if title == "Worksheet":
        return USUAL
    headers = set(bg.column_help(title))
    # A component whose Site is left blank is company-wide.
    return headers if title == "Components" else headers - {"Site"}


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
