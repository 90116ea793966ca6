"""Which claims earn their credit, and why not."""

from collections import Counter

import streamlit as st

import barriergraph as bg
from ui import meanings, words
from ui.dashboard import questions, saving, session, widgets
from ui.tables import check as tables
from ui.tables.columns import without

VERDICTS = {
    "rejected": "earn no credit",
    "capped": "raised to a worse PFD",
    "unverified": "credited on trust",
    "credited": "keep their credit",
}


def page() -> None:
    widgets.heading("IPL claims", "Which protection layers deserve their credit, and why not.")
    saving.confirm()
    widgets.needs_scenarios()
    result = session.result(bg.Study.check)
    verdicts = Counter[str](claim.verdict for claim in result.claims)
    figures = [(words.verdict(v), f"{verdicts[v]:,}", remark) for v, remark in VERDICTS.items()]
    widgets.tiles(figures, meanings.CLAIMS)
    tone = "bad" if result.miss else "unsure" if result.not_shown else "good"
    widgets.notice(words.standings(result), tone=tone)
    questions.open_questions(result.open_questions)
    widgets.tabs(
        {
            "Findings": lambda: _findings(result),
            "Claims": lambda: _claims(result),
            "Rules": lambda: widgets.table(tables.RULES, bg.list_rules(), "rules", size=100),
        }
    )
    widgets.footer(result)


def _findings(result: bg.CheckResult) -> None:
    left, middle, right = st.columns(3)
    levels = left.multiselect("Level", ["error", "warning", "info"], placeholder="All levels")
    counts = {each.rule: each.found for each in result.rules if each.found}
    rules = middle.multiselect(
        "Rule", list(counts), format_func=lambda r: f"{r} ({counts[r]:,})", placeholder="All rules"
    )
    search = right.text_input("Search", placeholder="A tag, a scenario or a word").casefold()
    found = [
        each
        for each in result.findings
        if (not levels or each.severity in levels)
        and (not rules or each.rule in rules)
        and (not search or search in f"{words.about(each)} {each.message} {each.paths}".casefold())
    ]
    st.caption(f"{len(found):,} of {words.count(len(result.findings), 'finding')}.")
    widgets.findings(found, "findings")


def _claims(result: bg.CheckResult) -> None:
    left, right = st.columns(2)
    asked = [each for each in VERDICTS if each in st.query_params.get_all("verdict")]
    verdicts = left.multiselect("Verdict", list(VERDICTS), asked, placeholder="All verdicts")
    search = right.text_input(
        "Search", placeholder="A tag or a scenario", key="claim search"
    ).casefold()
    found = [
        each
        for verdict in VERDICTS
        if not verdicts or verdict in verdicts
        for each in result.claims
        if each.verdict == verdict
        and (
            not search or search in f"{each.scenario} {each.barrier} {each.description}".casefold()
        )
    ]
    widgets.table(without(tables.CLAIMS, "Rule"), found, "claims")
