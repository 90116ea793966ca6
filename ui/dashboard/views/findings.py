"""What must be done, what was done, and the verdict on every claim."""

from collections import Counter
from functools import partial

import streamlit as st

import barriergraph as bg
from ui import markup, meanings, words
from ui.dashboard import acts, saving, session, widgets
from ui.tables import check as tables
from ui.tables import work
from ui.tables.columns import without

VERDICTS = {
    "rejected": "earn no credit",
    "capped": "raised to a worse PFD",
    "unverified": "credited on trust",
    "credited": "keep their credit",
}


SHOWN = {
    "To act on": lambda item: item.kind != "gap" and (item.severity != "info" or item.waiver),
    "Open questions": lambda item: item.kind == "question",
    "Waivers": lambda item: item.waiver or item.awaits_approval or item.code.startswith("WV"),
    "Gaps in the data": lambda item: item.kind == "gap",
    "Everything": lambda item: True,
}


def page() -> None:
    widgets.heading("Findings", "What to do, in the order of the risk that it removes.")
    saving.confirm()
    widgets.needs_scenarios()
    result = session.result(bg.Study.check)
    doubtful = result.not_shown or result.meet_by_waiver
    widgets.notice(
        words.standings(result), tone="bad" if result.miss else "unsure" if doubtful else "good"
    )
    widgets.tabs(
        {
            "Work list": partial(_work_list, result),
            "Closed": _closed,
            "Findings": partial(_findings, result),
            "Claims": partial(_claims, result),
            "Rules": lambda: widgets.table(tables.RULES, bg.list_rules(), "rules", size=100),
        }
    )
    widgets.footer(result)


def _work_list(result: bg.CheckResult) -> None:
    if id := st.query_params.get("item"):
        widgets.show(markup.link("← The whole list", {"page": "findings"}))
        if not (found := [each for each in result.items if each.id == id]):
            widgets.notice(f"Item {id} is not open{widgets.under_filters()}.")
        acts.items(found, result, "item")
        return
    groups = {name: list(filter(test, result.items)) for name, test in SHOWN.items()}
    left, middle, right = st.columns(3)
    names = {name: f"{name} ({len(some):,})" for name, some in groups.items()}
    shown = left.selectbox("Show", list(names), format_func=names.__getitem__)
    owners = sorted({each.owner for each in result.items if each.owner})
    owner = middle.selectbox("Assigned to", ["Nobody", *owners], None, placeholder="Anybody")
    typed = right.text_input("Search", placeholder="A tag, a scenario or a word").casefold()
    found = [
        each
        for each in groups[shown]
        if (not owner or owner == (each.owner or "Nobody"))
        and typed in f"{each.site} {each.scenarios} {each.barrier} {each.message}".casefold()
    ]
    if not found:
        widgets.notice("No item is open here.")
    acts.items(found, result, "items")


def _closed_items(study: bg.Study) -> list[bg.ClosedItem]:
    return session.store().closed(**session.view().settings)


def _closed() -> None:
    st.caption("An item closes when its cause is gone. These closed in the last 30 revisions.")
    widgets.table(work.CLOSED, session.result(_closed_items), "closed", 10)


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
    counts = Counter[str](claim.verdict for claim in result.claims)
    figures = [(words.verdict(v), f"{counts[v]:,}", remark) for v, remark in VERDICTS.items()]
    widgets.tiles(figures, meanings.CLAIMS)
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
