"""Which part of which management system to mend first."""

from functools import partial

import streamlit as st

import barriergraph as bg
from ui import markup, meanings, words
from ui.charts import management as charts
from ui.dashboard import session, widgets
from ui.tables import management as tables
from ui.tables.columns import bounded

MOST_CHOICES = 500


def page() -> None:
    widgets.heading("Management", "What the audits do to the risk, and what to mend first.")
    widgets.needs_anything()
    result = session.result(bg.Study.management)
    audited = [each for each in result.systems if each.scores]
    risk, figures = session.result(bg.Study.risk), words.managed(result)
    if risk.portfolio and result.measure.startswith(risk.currency):
        whole = risk.portfolio[0]
        yearly = words.at_least(whole.expected_loss, whole.loss_complete)
        best, (label, audited_risk, unit), worst = figures
        moved = label, audited_risk, f"{unit}, once audits move it"
        figures = [("Yearly loss", yearly, f"{unit}, as credited"), moved, best, worst]
    widgets.tiles(figures, meanings.MANAGEMENT)
    widgets.warnings(result.warnings, 2)
    if not audited:
        widgets.notice(
            "No audit is stored. Name a management system for each barrier, then fill in a scoring sheet."
        )
        _audit_support(result)
        return
    widgets.tabs(
        {
            "Scores": partial(_scores, result),
            "What to mend": partial(_importance, result),
            "What if": partial(_what_if, audited),
            "Common mode": partial(_common_mode, result),
            "Over time": partial(_over_time, audited),
            "For auditors": partial(_audit_support, result),
        }
    )
    widgets.footer(result)


def _scores(result: bg.ManagementResult) -> None:
    choice = st.segmented_control(
        "Show", ["Delivery systems", "Parameters"], default="Delivery systems", required=True
    )
    visible, place = widgets.paged(result.systems, "heat map", 15)
    columns = tables.QUALITY if choice == "Parameters" else tables.SCORES
    with place:
        widgets.show(markup.heat_map(columns, visible))
    st.caption("From 0 (worst) to 10 (best); 5 is the average that credited figures assume.")


def _importance(result: bg.ManagementResult) -> None:
    rows = session.result(bg.Study.risk).scenarios
    names = {f"{row.site}: {row.id}": row for row in rows[:MOST_CHOICES]}
    label = (
        "For"
        if len(rows) <= MOST_CHOICES
        else f"For (the {MOST_CHOICES} likeliest scenarios are listed)"
    )
    if row := names.get(st.selectbox(label, ["Everything chosen on the left", *names])):
        result = session.result(bg.Study.management, row.id, row.site)
        if not result.complete:
            widgets.notice("Its frequency is unknown, so no score can be weighed.", tone="warn")
            return
    columns = bounded(tables.IMPORTANCE, result.complete)
    widgets.chart(charts.importance(result.importance[:10], result.risk, result.measure))
    st.subheader("Scores most worth watching", anchor=False)
    widgets.table(tables.WATCH, result.watch, "watch")
    st.subheader("Every score", anchor=False)
    widgets.table(columns, result.importance, "importance", 10)
    if result.damage_states:
        st.subheader("Damage states, a year", anchor=False)
        widgets.table(tables.DAMAGE_STATES, result.damage_states, "damage states", 10)
    if result.box_importance:
        st.subheader("Boxes of the loop", anchor=False)
        st.caption("The default loop is an assumption.")
        widgets.table(columns, result.box_importance, "boxes", 10)


def _what_if(systems: list[bg.SystemSummary]) -> None:
    moved: dict[tuple[str, str], float] = st.session_state.setdefault("moved scores", {})
    left, right = st.columns([2, 3], gap="large")
    with left:
        by_name = {each.name: each for each in systems}
        system = by_name[st.selectbox("System", list(by_name))]
        columns = st.columns(2)
        for at, (delivery, score) in enumerate((system.scores or {}).items()):
            key, audited = (system.name, delivery), round(score, 1)
            name = f"score {key} {st.session_state.get('resets', 0)}"
            to = columns[at % 2].slider(
                delivery.capitalize(), 0.0, 10.0, moved.get(key, audited), 0.1, "%.1f", key=name
            )
            if to == audited:
                moved.pop(key, None)
            else:
                moved[key] = to
        if st.button("Back to the audits", disabled=not moved):
            moved.clear()
            st.session_state["resets"] = st.session_state.get("resets", 0) + 1
            st.rerun()
    changes = [bg.ScoreChange(*key, to=to) for key, to in moved.items() if key[0] in by_name]
    result = session.fresh(bg.Study.what_if, *changes)
    with right:
        widgets.tiles(words.what_if(result), meanings.WHAT_IF)
        if changes:
            text = "; ".join(f"{c.system}: {c.delivery} {c.to:g}" for c in changes)
            widgets.show(markup.quiet(text))
        widgets.table(bounded(tables.SITE_SHIFTS, result.complete), result.sites, "site shifts", 6)
        for title, rows in (
            ("Would miss their target", result.newly_missed),
            ("Would meet it", result.newly_met),
        ):
            if rows:
                st.subheader(title, anchor=False)
                widgets.table(tables.SHIFTS, rows, title, 6)
        if moved_states := [row for row in result.damage_states if row.after != row.before]:
            widgets.table(tables.STATE_SHIFTS, moved_states, "state shifts", 6)


def _common_mode(result: bg.ManagementResult) -> None:
    widgets.table(bounded(tables.SYSTEMS, result.complete), result.systems, "systems", 8)
    st.caption(
        "Layers under one system fail together, so taking them as independent understates the risk."
    )
    widgets.table(tables.COMMON_MODE, result.common_mode, "common mode", 10)


def _over_time(systems: list[bg.SystemSummary]) -> None:
    results = {
        method: session.result(bg.Study.projection, 5, method) for method in ("loop", "trend")
    }
    left, right = st.columns(2, gap="large")
    with left:
        gloomier_first = sorted(results, key=lambda each: -len(results[each].crossings))
        method = st.selectbox("List crossings by", gloomier_first)
        widgets.chart(charts.projected_risk(results, results[method].measure))
    with right:
        by_name = {each.name: each for each in systems}
        system = by_name[st.selectbox("Scores of", list(by_name))]
        widgets.chart(charts.scores_over_time(system, results))
    widgets.notice(*(f"{name.title()}: {each.assumption}" for name, each in results.items()))
    st.subheader("Targets that would be crossed within five years", anchor=False)
    widgets.table(tables.CROSSINGS, results[method].crossings, "crossings", 10)


def _audit_support(result: bg.ManagementResult) -> None:
    sheet = session.study().scoring_sheet
    with st.container(horizontal=True):
        st.download_button("Scoring sheet", sheet, "scores.xlsx", on_click="ignore")
        st.download_button(
            "Scoring sheet, box by box", partial(sheet, boxes=True), "boxes.xlsx", on_click="ignore"
        )
    st.subheader("Where auditors disagree", anchor=False)
    widgets.table(tables.DISAGREEMENTS, result.disagreements, "disagreements")
    st.subheader("Base events", anchor=False)
    widgets.table(tables.BASE_EVENTS, session.result(bg.Study.base_events), "base events")
