"""Which site is worst, why, what to do first, and whether it is getting better."""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial

import streamlit as st
from msgspec.structs import replace

import barriergraph as bg
from ui import markup, meanings, words
from ui.dashboard import session, widgets
from ui.dashboard.views import scenarios
from ui.tables import sites as tables
from ui.tables import work
from ui.tables.columns import Target, filled, to_scenario, without
from ui.tables.sites import SiteRow

QUARTER = timedelta(91)
LISTS = {"only", "cell", "asset"}  # keys of the address that ask for a list of scenarios


def page() -> None:
    widgets.heading(
        "Portfolio", "The risk that is left once each layer has only the credit it earns."
    )
    risk = widgets.needs_scenarios()
    asked = st.query_params.to_dict()
    if (site := asked.get("at")) and not any(each.name == site for each in risk.sites):
        widgets.notice(f'There is no site "{site}"{widgets.under_filters()}.', tone="warn")
        asked = {}
    _trail(asked)
    if asked.keys() & LISTS:
        scenarios.some(risk, asked)
    elif "at" in asked:
        _site(risk, next(row for row in _rows(risk) if row.total.name == site))
    else:
        _company(risk)
    widgets.footer(risk)


def _trail(asked: dict[str, str]) -> None:
    steps: list[tuple[str, Target | None]] = [("The whole portfolio", {"page": "portfolio"})]
    if site := asked.get("at"):
        steps.append((site, {"page": "portfolio", "at": site} if asked.keys() & LISTS else None))
    if asked.keys() & LISTS:
        steps.append((asked.get("asset", "Scenarios"), None))
    if len(steps) > 1:
        widgets.show(markup.trail(steps))


def _trend(study: bg.Study, *, year: bool = False) -> bg.TrendResult:
    days = () if year else [study.as_of - QUARTER]
    return session.store().trend(days, **session.view().settings)


def _looks_back() -> bool:
    """Judging a large store as it was takes as long as judging it today, so it waits to be asked."""
    return session.is_small() or st.session_state.get("looks back", False)


def _rows(risk: bg.RiskResult) -> list[SiteRow]:
    check, register = session.result(bg.Study.check), session.result(bg.Study.register)
    return tables.site_rows(
        risk, check, register, session.result(_trend) if _looks_back() else None
    )


def _tiles(whole: bg.Total, rows: Sequence[SiteRow], currency: str, site: str = "") -> None:
    figures = words.standing_figures(whole, [s for row in rows for s in row.scenarios], currency)
    figures.insert(3, work.barriers_down([each for row in rows for each in row.barriers]))
    widgets.tiles(figures, meanings.at_site(meanings.PORTFOLIO, site))


def _company(risk: bg.RiskResult) -> None:
    rows = _rows(risk)
    _tiles(risk.portfolio[0], rows, risk.currency)
    _lead(rows[0], "Worst site" if len(rows) > 1 else "Site")
    widgets.tabs(
        {
            "Sites": partial(_sites, risk, rows),
            "Needs attention": partial(_attention, rows),
            "Risk matrix": partial(scenarios.matrix, risk),
            "Ranking": partial(scenarios.ranking, risk),
            "Over time": _over_time,
        }
    )
    widgets.warnings(risk.warnings, 2)


def _sites(risk: bg.RiskResult, rows: Sequence[SiteRow]) -> None:
    widgets.table(filled(tables.sites(risk.currency), rows), rows, "sites", 10)
    if not _looks_back() and st.button("Compare with last quarter"):
        st.session_state["looks back"] = True
        st.rerun()


def _site(risk: bg.RiskResult, row: SiteRow) -> None:
    name = row.total.name
    _tiles(row.total, [row], risk.currency, name)
    _lead(row, "Site")
    assets = tables.worst_first([each for each in risk.assets if each.site == name])
    widgets.tabs(
        {
            "Assets": lambda: widgets.table(tables.assets(risk.currency), assets, "assets", 10),
            "Needs attention": partial(_attention, [row]),
            "Over time": partial(_over_time, name),
        }
    )
    others = tuple(f"{each.name}:" for each in risk.sites if each.name != name)
    widgets.warnings([each for each in risk.warnings if not each.startswith(others)], 2)


def _harms() -> dict[str, str]:
    return {each.code: each.meaning for each in session.study().policy.severities}


def _lead(row: SiteRow, label: str) -> None:
    name, doubts = row.total.name, tables.in_doubt(row.scenarios)
    why, first = "Every scenario meets its target.", next(iter(row.items), None)
    if audited := sum(each.meets_target_adjusted is False for each in row.scenarios):
        why = f"Every scenario meets its target as credited, but poor audits put {audited:,} above it."
    if doubts:
        worst = doubts[0]
        why = markup.link(worst.id, to_scenario(name, worst.id))
        why += markup.prose(f" {words.against_target(worst, _harms().get(worst.severity or ''))}")
        if cause := next((e for e in row.items if worst.id in e.scenarios), None):
            why += markup.prose("" if cause.kind == "miss" else f" {cause.message}")
    to_do = since = ""
    if first:
        assigned = work.assigned(replace(first, action=None), session.view().as_of)
        to_do = markup.link(work.first_step(first), work.to_item(first))
        to_do += markup.prose(f". {work.gain(first)} {assigned or 'Nobody owns it yet'}.")
    if row.since:
        changes = row.since.changes
        more = [f"{len(changes) - 2:,} more are under Over time."] * (len(changes) > 2)
        since = markup.prose(" ".join([f"{work.direction(row.since)}.", *changes[:2], *more]))
    tone = (
        markup.TONES[words.standing(doubts[0])[0]]
        if doubts
        else "warn"
        if row.down or audited
        else "good"
    )
    site = markup.link(name, {"page": "portfolio", "at": name})
    pairs = [(label, site), ("Why", why), ("Do first", to_do), ("Since last quarter", since)]
    widgets.show(markup.facts(pairs, tone))


def _attention(rows: Sequence[SiteRow]) -> None:
    st.subheader("Scenarios that miss, are not shown or rest on a waiver", anchor=False)
    doubts = tables.in_doubt([each for row in rows for each in row.scenarios])
    widgets.table(tables.doubts(_harms()), doubts, "doubts", 8)
    st.subheader("Barriers that are down", anchor=False)
    down = [each for row in rows for each in row.down]
    widgets.table(filled(work.BARRIERS, down), down, "down", 8)


def _over_time(site: str = "") -> None:
    result = session.result(_trend, year=True)
    rows = [each for each in result.standings if site in ("", each.site)]
    st.caption("Each site as it was stored on the day, judged by the tests of that day.")
    widgets.table(without(work.TREND, "Revision"), rows, "over time", 20)
    widgets.warnings(result.warnings)
