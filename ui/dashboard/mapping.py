"""Shows how each sheet of an upload is read, and lets the user correct it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

import barriergraph as bg
from ui import markup
from ui.dashboard import widgets
from ui.drawings.sheet import IGNORE, UNKNOWN, draw_sheet

Corrected = dict[tuple[str, str], bg.SheetMapping]  # by file and sheet
SHAPES = {
    "rows": "Scenarios in rows",
    "causes across": "Causes across the top",
    "form": "A form for each scenario",
    "bowtie": "Threats and consequences, unpaired",
}


def editor(
    surveys: Sequence[bg.Survey], accounts: Sequence[bg.Account], corrected: Corrected
) -> None:
    """It opens on the sheet that most needs a look."""
    by_place = {(each.file, each.sheet): each for each in accounts}
    shown = {(each.mapping.file, each.mapping.sheet): each for each in surveys}
    place = max(shown, key=lambda each: _need(shown[each], by_place.get(each)))
    if len(shown) > 1:
        names = {each: ", sheet ".join(filter(None, each)) for each in shown}
        first = st.session_state.setdefault(f"first sheet {list(shown)}", list(shown).index(place))
        place = st.selectbox("Sheet", list(shown), first, names.__getitem__)
    survey = shown[place]
    changed = _layout(survey.mapping) or _roles(survey, by_place.get(place)) or _details(survey)
    if changed:
        corrected[place] = changed
        st.rerun()


def _need(survey: bg.Survey, account: bg.Account | None) -> tuple[bool, bool, int]:
    in_question = bool(account and account.cells and account.cells.open)
    return bool(survey.problems), in_question, account.scenarios if account else 0


def _layout(mapping: bg.SheetMapping) -> bg.SheetMapping | None:
    """With another table, shape or header, the survey looks at the columns afresh."""
    key = f"{mapping.file} {mapping.sheet} {mapping.table} {mapping.shape} {mapping.header}"
    one, two, three, four = st.columns([3, 3, 2, 2])
    tables = [*bg.table_titles(documents=True), IGNORE]
    table = one.selectbox(
        "It holds",
        tables,
        tables.index(mapping.table),
        lambda each: "Nothing to read" if each == IGNORE else each,
        key=f"table {key}",
    )
    at = list(SHAPES).index(mapping.shape)
    shape: Any = two.selectbox("Shape", list(SHAPES), at, SHAPES.__getitem__, key=f"shape {key}")
    line = "row" if mapping.shape in ("rows", "bowtie") else "column"
    first = three.number_input(f"Header from {line}", 1, 999, mapping.header[0], key=f"from {key}")
    last = four.number_input(f"To {line}", 1, 999, mapping.header[1], key=f"to {key}")
    if (table, shape, (first, last)) == (mapping.table, mapping.shape, mapping.header):
        return None
    header = (first, min(max(first, last), first + 3)) if shape == mapping.shape else (1, 1)
    return bg.SheetMapping(
        file=mapping.file, sheet=mapping.sheet, table=table, shape=shape, header=header
    )


def _roles(survey: bg.Survey, account: bg.Account | None) -> bg.SheetMapping | None:
    mapping = survey.mapping
    picked = widgets.show(draw_sheet(survey, account), f"sheet {mapping.file} {mapping.sheet}")
    if not picked:
        return None
    at = int(picked["column"])
    if picked["field"] == "role":
        return mapping.with_role(at, picked["to"])
    return mapping.with_column(at, scale=picked["to"])


def _details(survey: bg.Survey) -> bg.SheetMapping | None:
    columns = survey.mapping.columns
    read = [
        at for at, e in enumerate(columns) if survey.texts[at] and e.role not in (UNKNOWN, IGNORE)
    ]
    if not read:
        return None
    ranks = [at for at in read if columns[at].scale == "rank" and not columns[at].values]
    with st.expander("A column's unit, its layer, and what its cells mean", expanded=bool(ranks)):
        names = {at: f"{columns[at].at}: {columns[at].header}" for at in read}
        first = read.index(ranks[0]) if ranks else 0
        at = st.selectbox("Column", read, first, names.__getitem__)
        with st.form(f"column {survey.mapping.name} {at} {columns[at]}", border=False):
            changed = _column_form(columns[at], survey.texts[at])
            if st.form_submit_button("Read it so"):
                return survey.mapping.with_column(at, **changed)
    return None


def _column_form(column: bg.ColumnMapping, texts: Sequence[str]) -> dict[str, Any]:
    one, two, three = st.columns(3)
    changed: dict[str, Any] = {
        "unit": one.text_input("Unit", column.unit, placeholder="Such as per month, or %"),
        "of": two.text_input("Of which layer or condition", column.of, placeholder="Such as IPL 2"),
        "harm": three.text_input("For which harm", column.harm, placeholder="Such as environment"),
    }
    if column.ask and st.checkbox("This is built and working, and not only required"):
        changed["ask"] = ""
    values = dict(column.values)
    for number, text in enumerate(sorted(texts), 1):
        left, right = st.columns([1, 2], vertical_alignment="center")
        with left:
            widgets.show(markup.quiet(text[:80]))
        values[text] = right.text_input(
            f"Cell {number} means",
            values.get(text, ""),
            placeholder="Its figure" if column.scale == "rank" else "As it stands",
            label_visibility="collapsed",
        )
    return changed | {
        "values": {text: means.strip() for text, means in values.items() if means.strip()}
    }
