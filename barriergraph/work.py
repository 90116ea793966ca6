"""Working through the list: assigning, testing, bypassing, waiving, and looking back."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Unpack

from msgspec import Struct

from barriergraph.drafts import Draft, study_of
from barriergraph.rows import Row, with_rows
from barriergraph.study import Settings, Study, day_of, site_list
from barriergraph.waiving import stamped
from evaluators.trend import Day, TrendResult, standings
from evaluators.worklist import WorkItem, unapproved
from kb.collector import paused_collector
from kb.errors import InputError, not_found
from kb.graph import named_id
from kb.lookup import find
from kb.model import Node, columns, shown
from kb.names import NOT_KNOWN, NOTHING, tag_key
from kb.schema.assignments import Assignment
from kb.schema.barriers import Barrier
from kb.schema.bypasses import Bypass
from kb.schema.plant import Component
from kb.statements import amended
from kb.stores.base import Backend
from kb.stores.history import Revision
from kb.stores.reading import Snapshot
from rules.engine.rule import find_rule
from rules.engine.waivers import is_approved, title

When = date | str
QUARTER = timedelta(91)


class ClosedItem(Struct, frozen=True):
    """An item as it last stood, with the revision that removed its cause."""

    item: WorkItem
    revision: Revision


class Work:
    """The part of `Store` that acts on findings. Each `draft_` method gives a change to `save`."""

    _backend: Backend

    def _opened(self, settings: Settings) -> tuple[Snapshot, Study]:
        now = self._backend.load(site_list(settings))
        return now, study_of(now, settings)

    @staticmethod
    def _draft(now: Snapshot, why: str, title: str, *rows: Row, replace: bool = True) -> Draft:
        after = with_rows(now.graph, title, rows, replace=replace)
        return Draft(now.revision, now.graph, stamped(now.graph, after), why)

    @paused_collector()
    def draft_assign(
        self,
        item: str,
        *,
        owner: str | None = None,
        due: When | None = None,
        action: str | None = None,
        **settings: Unpack[Settings],
    ) -> Draft:
        """Give an item of the work list an owner, a due date or an action. What is left out stays."""
        now, study = self._opened(settings)
        found = _item(study, item)
        given = now.graph.get(Assignment, named_id(Assignment, tag_key(found.site or ""), found.id))
        new = {"Owner": owner, "Due": due, "To do": action}
        row = {"Site": found.site or "", "Work item": found.id, **(_cells(given) if given else {})}
        row |= {header: str(value) for header, value in new.items() if value is not None}
        return self._draft(now, f"Assign {found.id}: {found.message}", "Assignments", row)

    @paused_collector()
    def draft_test(
        self,
        barrier: str,
        result: str,
        *,
        day: When | None = None,
        reference: str = "",
        **settings: Unpack[Settings],
    ) -> Draft:
        """Record a test, with the result "pass" or "fail". Its day is the as-of date by default."""
        now, study = self._opened(settings)
        node = next((each for each in find(now.graph, barrier) if isinstance(each, Barrier)), None)
        if not node or result not in ("pass", "fail"):
            raise InputError('A test is of a barrier, and its result is "pass" or "fail".')
        when = _day(day, study.as_of)
        if when > max(study.as_of, date.today()):
            raise InputError(f"A test cannot be recorded for {when}, which is still to come.")
        site = now.graph.site_of(node.id)
        row = {"Site": site, "Barrier tag": node.name, "Test date": str(when), "Result": result}
        why = f"Record that {node.name} at {site} {result}ed its test on {when}"
        return self._draft(now, why, "Tests", row | {"Reference": reference}, replace=False)

    @paused_collector()
    def draft_bypass(
        self,
        name: str,
        *,
        until: When,
        reason: str,
        approved_by: str = "",
        measure: str = "",
        start: When | None = None,
        **settings: Unpack[Settings],
    ) -> Draft:
        """Record a bypass of a barrier or a component. It starts on the as-of date by default."""
        now, study = self._opened(settings)
        node, first = find(now.graph, name)[0], _day(start, study.as_of)
        site = now.graph.site_of(node.id) or (study.sites[0] if len(study.sites) == 1 else "")
        if not site or not isinstance(node, Barrier | Component):
            raise InputError("A bypass is of a barrier or a component, at one site (--site).")
        if _day(until, first) < first:
            raise InputError(f"The bypass would end before it begins on {first}.")
        row = {"Site": site, "Bypassed": node.name, "From": str(first), "Until": str(until)}
        row |= {"Reason": _needed(reason, "reason"), "Approved by": approved_by}
        why = f"Bypass {node.name} at {site} until {until}"
        return self._draft(now, why, "Bypasses", row | {"Compensating measure": measure})

    @paused_collector()
    def draft_end_bypass(
        self, name: str, *, day: When | None = None, **settings: Unpack[Settings]
    ) -> Draft:
        """Mark the bypasses in force of this thing as restored."""
        now, study = self._opened(settings)
        graph, when = now.graph, _day(day, study.as_of)
        on = [each for each in graph.all(Bypass) if each.in_force(when)]
        names = {each: (each.name, f"{graph.site_of(each.id)}/{each.name}") for each in on}
        found = [each for each in on if tag_key(name) in map(tag_key, names[each])]
        if not found:
            raise not_found("bypass in force of", name, (full for _, full in names.values()))
        if len(sites := {graph.site_of(each.id) for each in found}) > 1:
            raise InputError(
                f"{name} is bypassed at {', '.join(sorted(sites))}. Choose one (--site)."
            )
        after = graph.changed(amended(each, restored=when) for each in found)
        return Draft(now.revision, graph, after, f"Restore {found[0].name} at {sites.pop()}")

    @paused_collector()
    def draft_waive(
        self,
        item: str,
        *,
        reason: str,
        owner: str,
        expiry: When,
        approved_by: str = "",
        asked_by: str = "",
        **settings: Unpack[Settings],
    ) -> Draft:
        """Waive an item's rule in each of its scenarios. If it is `asked_by` somebody, it holds only
        once another person approves it."""
        now, study = self._opened(settings)
        found = _item(study, item)
        claims = [
            e for e in study.check().findings if e.id in found.findings and e.rule == found.rule
        ]
        if not can_be_waived(found):
            raise InputError(f"{found.rule} cannot be waived.")
        if _day(expiry, study.as_of) < study.as_of:
            raise InputError(f"The waiver would have expired already, on {expiry}.")
        terms = {"Reason": _needed(reason, "reason"), "Owner": _needed(owner, "owner")}
        terms |= {"Expiry": str(expiry), "Granted": str(study.as_of), "Asked by": asked_by}
        terms["Approved by"] = "" if asked_by else approved_by
        rows = [
            {
                "Site": e.site or "",
                "Scenario": e.scenario or "",
                "Barrier tag": e.barrier or "",
                "Rule": e.code,
            }
            | terms
            for e in claims
        ]
        return self._draft(
            now, f"Waive {found.rule} for {found.barrier} at {found.site}", "Waivers", *rows
        )

    @paused_collector()
    def draft_approve(self, item: str, *, by: str, **settings: Unpack[Settings]) -> Draft:
        """Approve the waivers of an item, as a second person."""
        now, study = self._opened(settings)
        found = _item(study, item)
        findings = [each for each in study.check().findings if each.id in found.findings]
        waiting = unapproved(now.graph, findings)
        if not waiting:
            raise InputError("No waiver of this item awaits approval.")
        approved = [amended(each, approver=_needed(by, "approver")) for each in waiting]
        if not all(map(is_approved, approved)):
            raise InputError(f"{by} asked for this waiver, so somebody else must approve it.")
        why = f"Approve t{title(now.graph, waiting[0])[1:]} at {found.site}"
        return Draft(now.revision, now.graph, now.graph.changed(approved), why)

    @paused_collector()
    def closed(self, revisions: int = 30, **settings: Unpack[Settings]) -> list[ClosedItem]:
        """The items whose cause one of the newest revisions removed, newest first. Each revision is
        judged on its own day."""
        sites, history = set(map(tag_key, site_list(settings))), self._history()
        today = self._opened(settings)[1]
        seen, found = {each.id for each in today.check().items}, []
        for revision in history[:0:-1][:revisions]:
            day = min(revision.when.astimezone().date(), today.as_of)
            sides = self._backend.load_change(revision.number - 1, revision.number, whole=False)
            own = settings | Settings(as_of=day, case="base")
            before, after = ({e.id: e for e in study_of(side, own).check().items} for side in sides)
            settled = {id for each in after.values() for id in each.findings}
            for item in before.values():
                gone = (
                    item.id not in after and item.id not in seen and not settled >= {*item.findings}
                )
                if gone and (not sites or tag_key(item.site or "") in sites):
                    seen.add(item.id)
                    found.append(ClosedItem(item, revision))
        return found

    @paused_collector()
    def trend(self, days: Sequence[When] = (), **settings: Unpack[Settings]) -> TrendResult:
        """Each site's standing on these days and today; by default, a quarter apart over a year."""
        now, today = self._opened(settings)
        usual = [today.as_of - QUARTER * back for back in range(1, 5)]
        asked = sorted({today.as_of, *([_day(each, today.as_of) for each in days] or usual)})
        history, found, missing = self._history(), [], []
        for day in asked:
            numbers = [each.number for each in history if each.when.astimezone().date() <= day]
            if not (number := now.revision if day >= today.as_of else max(numbers, default=0)):
                missing.append(day)
                continue
            then = now if number == now.revision else self._backend.load(revision=number)
            own = settings | Settings(as_of=day)
            study = today if day == today.as_of else study_of(then, own)
            if wanted := [
                each for each in site_list(settings) if tag_key(each) in then.graph.sites
            ]:
                study = study.using(sites=wanted)
            if wanted or not site_list(settings):
                found.append(Day(number, study.risk(), study.check(), study.register()))
        warnings = (
            [f"Nothing was stored yet on {max(missing)}, so there is no standing for it."]
            if missing
            else []
        )
        return TrendResult(
            tuple(asked), today.policy.name, today.case, tuple(standings(found)), tuple(warnings)
        )

    def _history(self) -> list[Revision]:
        return self._backend.read(lambda reader: reader.revisions())


def can_be_waived(item: WorkItem) -> bool:
    """Whether a waiver could set this item's rule aside."""
    return item.kind in ("lapse", "claim") and find_rule(item.rule).waivable


def _item(study: Study, id: str) -> WorkItem:
    items = {each.id: each for each in study.check().items}
    if id.strip().lower() not in items:
        raise InputError(f'No open item has the id "{id}". The work list gives each item\'s id.')
    return items[id.strip().lower()]


def _cells(node: Node) -> Row:
    given = ((column, getattr(node, field)) for field, column in columns(type(node)).items())
    return {column.header: shown(value) for column, value in given if value is not None}


def _needed(text: str, what: str) -> str:
    if (text.strip() or "-").lower() in NOTHING | NOT_KNOWN:
        raise InputError(f"Give the {what}.")
    return text.strip()


def _day(given: When | None, usual: date) -> date:
    return day_of(given) if given else usual
