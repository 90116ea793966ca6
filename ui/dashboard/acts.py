"""What can be done about an item or a barrier, where it is shown. Each form comes prefilled."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any

import streamlit as st

import barriergraph as bg
from ui import markup
from ui.dashboard import access, questions, saving, session, widgets
from ui.tables.independence import LIKELY_SHARED

WAIVER_DAYS = 90
TESTS = ("test-overdue", "test-failed")


def _save(draft: Callable[..., bg.Draft], site: str | None, *given: Any, **named: Any) -> None:
    settings = session.view().settings | bg.Settings(sites=site or ())
    saving.act(lambda: draft(session.store(), *given, **named, **settings))


def _day(label: str, first: date | None, **limits: Any) -> date | None:
    return st.date_input(label, first, format="YYYY-MM-DD", **limits)


def items(some: Sequence[bg.WorkItem], result: bg.CheckResult, key: str, size: int = 8) -> None:
    visible, place = widgets.paged(some, key, size)
    wanted = {each.findings[0] for each in visible}
    first = {each.id: each for each in result.findings if each.id in wanted}
    with place:
        for item in visible:
            left, right = st.columns([3, 1], gap="small")
            with left:
                card = markup.work_item(item, first.get(item.findings[0]), result.as_of)
                widgets.show(card, f"{key} {item.id}")
            if not access.read_only():
                with right.container(horizontal=True, gap="xsmall", key=f"acts-{item.id}"):
                    _buttons(item)


def _buttons(item: bg.WorkItem) -> None:
    site, name = item.site or "", item.barrier or ""
    if item.topic:
        questions.buttons(site, item.topic, of_sharing=item.rule == LIKELY_SHARED)
    acts: dict[str, Callable[[], None]] = {}
    if item.kind == "lapse" and item.rule in TESTS:
        acts["Record a test"] = partial(record_test, site, name)
    if item.kind == "lapse" and item.rule == "bypassed":
        acts["Restored"] = partial(end_bypass, site, name)
    acts["Assign"] = partial(_assign, item)
    if item.awaits_approval:
        acts["Approve"] = partial(_approve, item)
    elif bg.can_be_waived(item) and item.severity == "error":
        acts["Waive"] = partial(_waive, item)
    for at, (label, act) in enumerate(acts.items()):
        closes = not at and label != "Assign"
        if st.button(label, f"{label} {item.id}", type="primary" if closes else "secondary"):
            act()


@st.dialog("Assign")
def _assign(item: bg.WorkItem) -> None:
    widgets.show(markup.quiet(item.message), "assigning")
    with st.form("assign", border=False):
        owner = st.text_input("Owner", item.owner or access.user() or "")
        due = _day("Due", item.due or session.view().as_of + timedelta(30))
        action = st.text_area("Action", item.action or item.remedy)
        sent = st.form_submit_button("Assign it", type="primary")
    if sent:
        _save(bg.Store.draft_assign, item.site, item.id, owner=owner, due=due, action=action)


@st.dialog("Record a test")
def record_test(site: str, barrier: str) -> None:
    widgets.show(markup.quiet(f"{barrier} at {site}"), "testing")
    with st.form("test", border=False):
        # Never prefilled: a pass must be somebody's own word.
        result = st.radio("Result", ["pass", "fail"], None, str.capitalize, horizontal=True)
        today = session.view().as_of
        day = _day("Tested on", today, max_value=today)
        reference = st.text_input("Where the record is", placeholder="A test sheet or a work order")
        sent = st.form_submit_button("Record it", type="primary")
    if sent and not result:
        widgets.notice("Say whether it passed or failed.", tone="bad")
    elif sent:
        _save(bg.Store.draft_test, site, barrier, result, day=day, reference=reference)


@st.dialog("Back in service")
def end_bypass(site: str, name: str) -> None:
    widgets.show(markup.quiet(f"{name} at {site}"), "restoring")
    with st.form("restore", border=False):
        day = _day("Restored on", session.view().as_of, max_value=session.view().as_of)
        sent = st.form_submit_button("Record it", type="primary")
    if sent:
        _save(bg.Store.draft_end_bypass, site, name, day=day)


@st.dialog("Record a bypass")
def bypass(site: str, name: str, until: date) -> None:
    widgets.show(markup.quiet(f"{name} at {site}, from {session.view().as_of} to {until}"), "out")
    with st.form("bypass", border=False):
        terms = {
            "reason": st.text_input("Reason"),
            "measure": st.text_input("Compensating measure"),
            "approved_by": st.text_input("Approved by"),
        }
        sent = st.form_submit_button("Record it", type="primary")
    if sent:
        _save(bg.Store.draft_bypass, site, name, until=until, **terms)


@st.dialog("Waive")
def _waive(item: bg.WorkItem) -> None:
    widgets.show(markup.quiet(item.message), "waiving")
    with st.form("waive", border=False):
        terms: dict[str, Any] = {
            "reason": st.text_area("Why the rule is wrong here"),
            "owner": st.text_input("Who answers for it", access.user() or ""),
            "expiry": _day("Until", session.view().as_of + timedelta(WAIVER_DAYS)),
        }
        if access.signed_in():
            st.caption("It holds once a second person has signed in and approved it.")
            terms["asked_by"] = access.user()
        else:
            terms["approved_by"] = st.text_input("Approved by", placeholder="A second person")
        sent = st.form_submit_button("Waive it", type="primary")
    if sent and not terms["expiry"]:
        widgets.notice("A waiver needs an end.", tone="bad")
    elif sent:
        _save(bg.Store.draft_waive, item.site, item.id, **terms)


@st.dialog("Approve a waiver")
def _approve(item: bg.WorkItem) -> None:
    widgets.notice(item.message, *item.awaits_approval)
    if st.button("Approve it", type="primary"):
        settings = session.view().settings | bg.Settings(sites=item.site or ())
        saving.act(
            lambda: session.store().draft_approve(item.id, by=access.user() or "", **settings)
        )
