"""From the default case to a consensus, in front of the room."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import barriergraph as bg
from ui import markup
from ui.dashboard import editing, saving, session, widgets
from ui.tables import workshop as tables

LEVELS = [10 ** (half / 2) for half in range(6, -13, -1)]


@dataclass(frozen=True)
class _Topic:
    room: bg.Workshop
    site: str
    scenario: str
    case: str
    step: str
    now: float

    @property
    def where(self) -> tuple[str, str, str, str]:
        return self.site, self.scenario, self.case, self.step

    def attempt(self, change: Callable[[], object]) -> None:
        editing.attempt(self.site, self.room.editor, change)


def _questions() -> None:
    if questions := session.result(bg.Study.workshop).questions:
        st.subheader("Questions put to a ballot", anchor=False)
        widgets.table(tables.QUESTIONS, questions, "balloted", 6)


def page() -> None:
    widgets.heading("Workshop", "Start from a template, and rebut its default step by step.")
    editing.keep()
    saving.confirm()
    whole = session.whole()
    columns = st.columns(4)
    with columns[0]:
        site = editing.site_choice(
            "Site", [name for name in whole.sites if name not in whole.templates]
        )
    if not site:
        _questions()
        st.subheader("Generic figures for templates", anchor=False)
        widgets.table(tables.LIBRARY, whole.library(), "library", 20)
        return
    draft = editing.edits(site)
    room, shown = bg.Workshop(draft.editor(), **session.view().settings), draft.graph
    if room.editor.rows("Worksheet", Site=site):
        _steps(room, site, whole, columns)
    else:
        _start(room, site, whole)
    ready = editing.catch_up(site)
    if draft.graph is not shown:
        st.rerun()
    if draft.operations:
        if ready:
            editing.review(site)
        with st.container(horizontal=True, vertical_alignment="center"):
            why = editing.save_bar(site)
        if ready and why is not None:
            editing.save(site, why or f"Workshop at {site}")


def _steps(
    room: bg.Workshop, site: str, whole: bg.Study, columns: Sequence[DeltaGenerator]
) -> None:
    study = room.study().using(sites=site)
    scenario = columns[1].selectbox("Scenario", study.comparable())
    result = study.compare(scenario)
    cases = sorted({"base", *study.cases} - {"default"}, key=lambda name: (name != "base", name))
    case = columns[2].selectbox("Case being set", cases)
    step = columns[3].selectbox("Step", [name for name, _ in result.steps])
    widgets.warnings(result.warnings)
    widgets.show(markup.flow(tables.flow(result), result.steps, result.rows, step))
    topic = _Topic(room, site, scenario, case, step, _value_now(result, case, step))
    widgets.tabs(
        {
            "Delphi rounds": partial(_delphi, topic, study),
            "Set a value": partial(_set, topic, study),
            "Add a case": partial(_cases, topic, cases, study),
            "Add a template's scenarios": partial(_start, room, site, whole),
        }
    )


def _value_now(result: bg.CompareResult, case: str, step: str) -> float:
    """Where the choice of a value starts: this case's own, or else that of the first to have one."""
    own = [row for row in result.rows if row.case == case and row.steps]
    values = (each.value for row in own or result.rows for each in row.steps if each.name == step)
    return next(values, None) or 1.0


def _start(room: bg.Workshop, site: str, whole: bg.Study) -> None:
    source = whole if whole.templates else bg.read(bg.example_path("arsine"))
    if source is not whole:
        st.caption(
            "No template is stored yet, so the arsine example's is offered. Make your own on the Bowties page."
        )
    template = st.selectbox("Template", source.templates)

    def start() -> None:
        room.start(site, source, template)
        if source is not whole and not room.editor.rows("Sites", Site=template):
            room.adopt_template(source, template)

    if st.button("Start from it", type="primary"):
        editing.attempt(site, room.editor, start)


def _value(label: str, topic: _Topic) -> float:
    levels = [each for each in LEVELS if each <= 1 or topic.step == "Cause"]
    nearest = min(levels, key=lambda each: max(each / topic.now, topic.now / each))
    return st.selectbox(label, levels, levels.index(nearest), bg.figure)


def _delphi(topic: _Topic, study: bg.Study) -> None:
    asked = (
        q for q in study.workshop().questions if (q.scenario, q.case, q.step) == topic.where[1:]
    )
    question = next(asked, None)
    with (
        st.form("ballot", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        number = st.number_input("Round", 1, 99, width=110)
        participant = st.text_input("Seat", width=90)
        estimate, reason = _value("Estimate", topic), st.text_input("Reason")
        sent = st.form_submit_button("Cast ballot")
    if sent:
        topic.attempt(partial(topic.room.vote, *topic.where, number, participant, estimate, reason))
    if question:
        widgets.table(tables.ROUNDS, question.rounds, "rounds")
        widgets.notice(
            question.reason, tone={"consensus": "good", "open": ""}.get(question.status, "warn")
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            owner = ""
            if question.status == "stable dissent":
                owner = st.text_input("Who gathers the evidence")
            taken = st.button("Take this outcome", type="primary", disabled=not question.value)
        if taken:
            topic.attempt(partial(topic.room.settle, question, owner))


def _set(topic: _Topic, study: bg.Study) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left, st.form("value", border=False):
        value, reason = _value("Value", topic), st.text_input("Reason or evidence")
        in_place = st.checkbox(
            "It is in place today", topic.case == "base" or topic.case.startswith("verification")
        )
        if st.form_submit_button("Set it", type="primary"):
            topic.attempt(
                partial(topic.room.set_value, *topic.where, value, reason, in_place=in_place)
            )
    with right:
        with st.container(horizontal=True):
            failures = st.number_input("Failures on record", 0)
            demands = st.number_input("In demands", 0)
        tasks = st.number_input("Or: times a year that the task is done", 0.0)
        if tasks or (demands and failures <= demands):
            found = study.suggest_for_task(tasks) if tasks else study.suggest(failures, demands)
            widgets.notice(f"That suggests {bg.figure(found.value)}. {found.reason}.")


def _cases(topic: _Topic, cases: list[str], study: bg.Study) -> None:
    left, right = st.columns(2, gap="large")
    with left, st.form("proposal", border=False):
        name = st.text_input("Name of the proposal")
        if st.form_submit_button("Add the proposal"):
            topic.attempt(partial(topic.room.add_case, topic.site, name))
    with right, st.form("verification", border=False):
        with st.container(horizontal=True):
            promise = st.selectbox(
                "Verifies", [c for c in cases if not c.startswith("verification")][::-1]
            )
            due = st.date_input("Due", study.as_of + timedelta(365), format="YYYY-MM-DD")
        if st.form_submit_button("Add the verification"):
            name = f"verification of {promise}" if "verification" in cases else "verification"
            topic.attempt(partial(topic.room.add_case, topic.site, name, promise, due))
