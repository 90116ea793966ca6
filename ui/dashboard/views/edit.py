"""Build or change a site's bowties with no file."""

from functools import partial

import pandas as pd
import streamlit as st

import barriergraph as bg
from ui.dashboard import editing, saving, session, widgets
from ui.drawings.bowtie import draw_bowtie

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
PLACED = ("Scenario", "Asset", "Hazard", "Top event", "Cause", "Consequence")


def page() -> None:
    widgets.heading(
        "Edit", "Change anything, see what it does to the verdicts and the risk, then save."
    )
    saving.confirm()
    site = editing.site_choice("Site", session.whole().sites, eager=True)
    if not site:
        widgets.notice("Choose a site, or type a new name to build one from nothing.")
        return
    editor = editing.editor(site)
    forms = {
        "Add a scenario": _new_scenario,
        "Add a barrier": _new_barrier,
        "Change or remove": _grid,
    }
    widgets.tabs({title: partial(form, editor, site) for title, form in forms.items()})
    scenarios = list(
        dict.fromkeys(
            row["Scenario"] for row in editor.rows("Worksheet", Site=site) if row.get("Scenario")
        )
    )
    graph = editor.base if editor.tables == editor.opened_as else editor.graph()
    study = bg.Study(graph, **session.view().settings | bg.Settings(sites=(), case="base"))
    if drawn := [row.id for row in study.risk().scenarios if row.id in scenarios]:
        widgets.show(
            f'<div class="scroll still">{draw_bowtie(study.bowtie(st.selectbox("Bowtie of", drawn), site))}</div>'
        )
    editing.review(site, f"Edit {site}")


def _fields(headers: list[str]) -> dict[str, str]:
    columns, cells = st.columns(4), {}
    for at, header in enumerate(headers):
        about = bg.column_help("Worksheet")[header]
        if about.choices:
            cells[header] = (
                columns[at % 4].selectbox(header, about.choices, None, help=about.help) or ""
            )
        else:
            cells[header] = columns[at % 4].text_input(header, help=about.help).strip()
    return cells


def _add(editor: bg.Editor, row: dict[str, str], needed: list[str]) -> None:
    if blank := [header for header in needed if not row.get(header)]:
        raise bg.InputError(f"Fill in {' and '.join(blank)}.")
    editor.add("Worksheet", row)
    st.session_state["grids"] = st.session_state.get("grids", 0) + 1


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
        _add(editor, row | {"Case": "default" * template}, ["Scenario", "Cause", "Consequence"])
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
        row = _fields([*LAYER, "Library entry"]) | {
            header: head.get(header, "") for header in ("Site", "Case", *PLACED)
        }
        if st.form_submit_button("Add the barrier", type="primary"):
            editing.attempt(partial(_add, editor, row, ["Barrier tag"]))


def _grid(editor: bg.Editor, site: str) -> None:
    left, right = st.columns([1, 3])
    title = left.selectbox("Table", list(dict.fromkeys([*FIRST, *editor.tables])))
    about = bg.column_help(title)
    usual = {*STORY, *LAYER, "Position"} if title == "Worksheet" else set(about) - {"Site"}
    used = usual | {header for row in editor.tables[title] for header in row} - {"Site"}
    used |= {"Site"} if title == "Components" else set()  # left blank, it makes one company-wide
    more = right.multiselect(
        "More columns", [header for header in about if header not in used and header != "Site"]
    )
    headers = [header for header in about if header in used or header in more]
    headers.sort(
        key=lambda header: (
            title != "Worksheet" or header not in ("Scenario", "Barrier tag", "PFD", "Position")
        )
    )
    key = f"grid {site} {title} {more} {st.session_state.get('grids', 0)}"
    # The grid reports its edits against the rows that it was first given, so those are kept.
    if key not in st.session_state:
        st.session_state["grid rows"] = [dict(row) for row in editor.tables[title]]
    first = pd.DataFrame(st.session_state["grid rows"], columns=list(about), dtype="string")
    config = {
        header: st.column_config.SelectboxColumn(options=each.choices, help=each.help)
        if each.choices and set(first[header].dropna()) <= set(each.choices)
        else st.column_config.TextColumn(help=each.help, default=site if header == "Site" else None)
        for header, each in about.items()
    }
    now = st.data_editor(
        first,
        column_order=headers,
        column_config=config,
        num_rows="dynamic",
        hide_index=True,
        key=key,
    )
    rows = {
        at: {header: text for header, text in row.items() if isinstance(text, str) and text}
        for at, row in now.to_dict("index").items()
    }
    editor.tables[title] = [row for row in rows.values() if row.keys() - {"Site"}]
    before = dict(enumerate(st.session_state["grid rows"])) if title == "Worksheet" else {}
    changed = [
        (old, rows[at])
        for at, old in before.items()
        if at in rows and rows[at] != {k: v for k, v in old.items() if v}
    ]
    if sum(editor.repeat(*each) for each in changed):
        st.session_state["grids"] = st.session_state.get("grids", 0) + 1
        st.rerun()
    st.caption(
        "Position sets the order of barriers. To remove a row, tick it at its left end and press Delete."
    )
