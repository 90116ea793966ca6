"""The business case: three studies."""

from functools import partial

import streamlit as st

import barriergraph as bg
from ui import meanings, words
from ui.charts import money as charts
from ui.dashboard import session, widgets
from ui.reports.alarp import alarp_list, study_sheets
from ui.tables import money as tables
from ui.tables.columns import bounded, filled
from ui.tables.work import RESTORATIONS

NO_ACTIONS = f"{tables.NO_ACTIONS} Add some to the Actions table, in the worksheet view of Bowties or in a workbook."


def _figures() -> bg.Figures:
    return st.segmented_control(
        "Figures",
        ["credited", "adjusted"],
        default="credited",
        required=True,
        key="figures",
        persist_state="session",
    )


def cost_benefit() -> None:
    widgets.heading("Cost-benefit", tables.NEVER)
    widgets.tabs({"Actions": _actions, "Quick form": _quick})


def _actions() -> None:
    widgets.needs_anything()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        figures = _figures()
        rate = st.number_input(
            "Discount rate, %",
            0.0,
            100.0,
            100 * session.study().policy.cost_benefit.discount_rate,
            0.5,
            width=160,
        )
        result, study = session.result(bg.Study.cba, figures, rate / 100), session.study()
        st.download_button(
            "ALARP list", partial(alarp_list, study, result), "alarp.xlsx", on_click="ignore"
        )
        st.download_button(
            "Study sheets",
            partial(study_sheets, study, result),
            "study-sheets.html",
            on_click="ignore",
        )
    widgets.warnings(result.warnings, 2)
    if not result.actions:
        widgets.notice(NO_ACTIONS)
        return
    widgets.table(filled(tables.ACTIONS, result.actions), result.actions, "actions", 8)
    left, right = st.columns([3, 2], gap="large")
    with left:
        # By name: Streamlit hands back the very option that was chosen, with that run's figures.
        by_name = {f"{each.site}: {each.name}": each for each in result.actions}
        action = by_name[st.selectbox("In detail", list(by_name))]
        widgets.tiles(tables.weighing(action), meanings.WEIGHING)
        widgets.table(tables.EFFECTS, action.effects, "effects", 6)
    with right:
        widgets.chart(charts.cost_and_benefit(result.actions, result.unit))
        if hidden := sum(not charts.is_plotted(each) for each in result.actions):
            st.caption(
                f"Not shown: {words.count(hidden, 'action')}. Only those that are decided, with a "
                "cost and a benefit above 0, have a place here."
            )
    widgets.footer(result)


def _quick() -> None:
    start = {
        "Accident cost": 3.8e6,
        "Frequency without": 1e-4,
        "Frequency with": 1e-5,
        "Years": 25.0,
        "Cost": 2.5e5,
        "Factor D": 5.0,
    }
    typed = [
        c.number_input(label, 0.0, value=value, format="%g")
        for c, (label, value) in zip(st.columns(6), start.items(), strict=True)
    ]
    accident, without, with_it, years, cost, factor = typed
    weighing = bg.quick_cba(
        accident, without, with_it, years, cost, factor=factor, policy=session.study().policy
    )
    widgets.tiles(tables.weighing(weighing), meanings.WEIGHING)
    widgets.notice(tables.quick_verdict(weighing))


def value_at_risk() -> None:
    widgets.heading("Value at risk", "How much could be lost, and how likely that is.")
    widgets.needs_anything()
    with st.container(horizontal=True):
        figures = _figures()
        years = st.number_input("Years", 1, 100, width=120)
        unit = st.selectbox("Losses in", session.result(bg.Study.loss_units), width=150)
        by = st.selectbox("Divided by", ["site", "asset", "scenario"], width=130)
        typed = st.text_input(
            "Compare without", placeholder="Barriers or components, with commas between"
        )
    removed = tuple(name.strip() for name in typed.split(",") if name.strip())
    result = session.result(bg.Study.var, figures, years=years, by=by, without=removed, unit=unit)
    whole = result.variants[0]
    widgets.notice(result.sentence, *([words.bridge(result)] if whole.curve else []))
    widgets.warnings(result.warnings, 2)
    if not whole.curve:
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        widgets.chart(charts.exceedance(result.variants, result.unit))
    with right:
        widgets.table(bounded(tables.QUANTILES, result.complete), whole.quantiles, "quantiles")
        scenarios = {(row.site, row.id) for row in session.result(bg.Study.risk).scenarios}
        widgets.table(tables.tail(scenarios), whole.tail[:5], "tail")
    st.caption(meanings.VALUE_AT_RISK)
    exposures = bounded(tables.exposures(whole.quantiles), result.complete)
    for key, rows in (("variants", result.variants), ("parts", result.parts)):
        if len(rows) > 1:
            widgets.table(filled(exposures, rows), rows, key, 10)
    widgets.footer(result)


def plan() -> None:
    widgets.heading("Plan", "The best use of a budget. Mandatory actions come first.")
    widgets.needs_scenarios()
    widgets.tabs({"Actions": _plan, "Interlocks": _interlocks})


def _plan() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        figures = _figures()
        budget = st.number_input(
            "Budget", 0, value=None, step=50_000, placeholder="Blank: meet every target", width=260
        )
        life_cycle = st.toggle("Count life-cycle cost, not capital")
    result = session.result(bg.Study.plan, budget, figures, life_cycle=life_cycle, curve=True)
    widgets.tiles(tables.plan_figures(result), meanings.PLAN)
    widgets.warnings(result.warnings, 2)
    if result.restore_first:
        st.subheader("Restore first", anchor=False)
        widgets.table(RESTORATIONS, result.restore_first, "restore first", 10)
        st.subheader("Then spend", anchor=False)
    if len(result.curve) < 2:
        widgets.notice(NO_ACTIONS)
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        widgets.table(tables.CHOICES, result.actions, "plan", 10)
    with right:
        widgets.chart(charts.risk_against_spend(result))
    widgets.footer(result)


def _interlocks() -> None:
    result = session.result(bg.Study.interlocks, _figures())
    widgets.notice(words.interlocks(result))
    widgets.warnings(result.warnings)
    widgets.table(tables.INTERLOCKS, result.interlocks, "interlocks")
    widgets.footer(result)
