"""The pieces that pages are made of.

Streamlit reads most strings as Markdown, so users' text never goes to it directly: it goes through
`ui.markup`, which escapes it, and then through `show`.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.dashboard import session
from ui.meanings import Meanings
from ui.tables.columns import Col, Target

T = TypeVar("T")
_panel = st.components.v2.component(
    "barriergraph_panel",
    html='<div class="bg"></div>',
    css=markup.STYLE,
    js=(Path(__file__).with_name("scripts") / "panel.js").read_text(encoding="utf-8"),
)
tidy_history = st.components.v2.component(
    "barriergraph_history",
    js=(Path(__file__).with_name("scripts") / "history.js").read_text(encoding="utf-8"),
)
# A widget's own parameter cannot be set in the address, so a link hands these over.
_WIDGETS = ("tab", "section")


def show(html: str, key: str | None = None) -> Target | None:
    """Show markup. A click on a link to a page goes there; any other click, or a choice from a
    list, is returned."""
    if key is None:
        st.session_state["panels"] = st.session_state.get("panels", 0) + 1
        key = f"panel{st.session_state['panels']}"
    picked = _panel(data={"html": html}, key=key, on_pick_change=lambda: None).get("pick")
    target: Target | None = json.loads(picked) if picked else None
    if target and "page" in target:
        go(target)
    return target


def go(target: Target) -> None:
    asked = {key: value for key, value in target.items() if key not in ("page", *_WIDGETS)}
    st.session_state.update({f"{key} asked": target.get(key) for key in _WIDGETS})
    st.session_state["links followed"] = st.session_state.get("links followed", 0) + 1
    st.switch_page(st.session_state["pages"][target["page"]], query_params=asked)


def notice(*lines: str, tone: str = "", most: int = 100) -> None:
    show(markup.notice(lines, tone, most))


def problem(error: bg.BarriergraphError) -> None:
    notice(*str(error).splitlines(), tone="bad")


def warnings(lines: Sequence[str], most: int = 3) -> None:
    if lines:
        notice(*lines, tone="warn", most=most)


def tiles(figures: Iterable[tuple[str, str, str]], meanings: Meanings | None = None) -> None:
    show(markup.tiles(figures, meanings))


def drawing(svg: str, key: str) -> Target | None:
    return show(f'<div class="scroll">{svg}</div>', key)


def chart(specification: Any) -> None:
    st.altair_chart(specification, width="stretch")


def heading(title: str, purpose: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header(title, anchor=False, width="content")
        st.caption(purpose)


def under_filters() -> str:
    """For a sentence which would be false of the whole store."""
    view = session.view()
    sites = f" at {words.some(view.sites, 'site', 6)}" if view.sites else ""
    return sites + ("" if view.case == "base" else f" in the case {view.case}")


def needs_anything() -> None:
    """With an empty store, say what to do, and stop the page."""
    if not session.study().sites and not len(session.study().graph):
        notice("Nothing is stored yet. Upload a LOPA worksheet, or load an example.")
        if st.button("Import a worksheet", type="primary", icon=":material/upload:"):
            go({"page": "records", "section": "Import"})
        st.stop()


def needs_scenarios() -> bg.RiskResult:
    needs_anything()
    risk = session.result(bg.Study.risk)
    if not risk.scenarios:
        notice("No scenario matches the sites and the case chosen on the left.")
        st.stop()
    return risk


def paged(rows: Sequence[T], key: str, size: int) -> tuple[Sequence[T], Any]:
    """The rows of the page that is chosen, and the place above the pager to show them in."""
    place = st.container()
    if len(rows) <= size:
        return rows, place
    pages = -(-len(rows) // size)
    page = st.pagination(pages, key=f"{key} page of {pages}")
    return rows[(page - 1) * size : page * size], place


def table(columns: Sequence[Col], rows: Sequence[Any], key: str, size: int = 15) -> Target | None:
    """Click a header to sort by it. Long tables have pages, and a download."""
    if not rows:
        st.caption("None.")
        return None
    label, descending = order = st.session_state.get(f"{key} order", ("", False))
    if column := next((each for each in columns if each.label == label), None):
        rows = sorted(rows, key=partial(_rank, column), reverse=descending)
    visible, place = paged(rows, key, size)
    with place:
        picked = show(markup.table(columns, visible, order), key)
    if len(rows) > size:
        data = partial(_csv, columns, rows)
        offer = f"Download all {words.count(len(rows), 'row')}"
        st.download_button(
            offer, data, f"{key}.csv", key=f"{key} csv", type="tertiary", on_click="ignore"
        )
    if picked and "sort" in picked:
        numeric = any(each.numeric for each in columns if each.label == picked["sort"])
        st.session_state[f"{key} order"] = (
            picked["sort"],
            not descending if picked["sort"] == label else numeric,
        )
        st.rerun()
    return picked


def _rank(column: Col, row: Any) -> tuple[bool, Any]:
    """What is unknown sorts as the largest, never as the smallest."""
    value = column.value(row)
    return (True, 0) if value is None else (False, value)


def _csv(columns: Sequence[Col], rows: Sequence[Any]) -> bytes:
    cells = ([column.exported(row) for column in columns] for row in rows)
    return bg.csv_text([column.label for column in columns], cells).encode("utf-8-sig")


def findings(found: Sequence[bg.Finding], key: str) -> None:
    visible, place = paged(found, key, 12)
    with place:
        show("".join(map(markup.finding, visible)) or markup.notice(["No findings."], "good"), key)


def chosen(
    label: str,
    options: Sequence[str],
    parameter: str,
    shown: Callable[[str], str] = str,
    first: str = "",
    narrower: str = "",
) -> str:
    """A choice that links can set and that the address keeps. Changing it drops the `narrower`."""
    asked = st.query_params.get(parameter)
    start = options.index(asked if asked in options else first or options[0])
    choice = st.selectbox(
        label, options, start, shown, key=f"{parameter} {asked} {hash(tuple(options))}"
    )
    if choice != asked:
        st.query_params[parameter] = choice
        if asked in options:
            st.query_params.pop(narrower, None)
            st.rerun()
        if asked:
            notice(f"There is no {asked}{under_filters()}. This is {choice}.", tone="warn")
    return choice


def footer(result: bg.Result) -> None:
    revision, sites = session.view().revision, session.view().sites
    text = words.basis(result) + (f" Revision {revision.number}." if revision else "")
    text += f" Only {', '.join(sites)}." if sites else ""
    show(markup.quiet(f"{words.priced(result)} {text}" if isinstance(result, bg.Priced) else text))


def tabs(contents: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is worked out. The address keeps it, so a link can lead to it."""
    if (asked := st.session_state.pop("tab asked", None)) in contents:
        st.session_state["tab"] = asked
    made = st.tabs(list(contents), on_change="rerun", key="tab", bind="query-params")
    for tab, fill in zip(made, contents.values(), strict=True):
        if tab.open:
            with tab:
                fill()


def sections(contents: Mapping[str, Callable[[], object]]) -> None:
    """The parts of a page that have tabs of their own."""
    if (asked := st.session_state.pop("section asked", None)) in contents:
        st.session_state["section"] = asked
    name = st.segmented_control(
        "Section",
        list(contents),
        default=next(iter(contents)),
        required=True,
        key="section",
        bind="query-params",
        label_visibility="collapsed",
    )
    contents[name]()
