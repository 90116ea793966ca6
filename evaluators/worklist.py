"""The findings, grouped by what must be done, and in the order of the risk that doing it removes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from math import fsum
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from evaluators.lapses import Lapse, Lapses
from kb.graph import Graph, named_id
from kb.names import COMPANY, count, digest, natural, tag_key
from kb.schema.assignments import Assignment
from kb.schema.barriers import Barrier
from kb.schema.waivers import Waiver
from rules.calc.numbers import above
from rules.checks.targets import target_missed
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.findings import Finding
from rules.engine.rule import RULES, Level, Rule, named, rule_of
from rules.engine.waivers import claim_of, is_approved, terms, title

Kind = Literal["lapse", "claim", "miss", "question", "gap", "other"]
LEVELS: tuple[Level, ...] = ("error", "warning", "info")
MISSED = rule_of(target_missed).name


class WorkItem(Struct, frozen=True, gc=False):
    """One thing to do, with the ids of all the `findings` that it settles. Its `id` stays the same
    from revision to revision.

    `risk_removed` sums, over its scenarios, the frequency that goes as a multiple of the target. It
    is None where a figure is missing. `would_meet` names the scenarios that it brings within target.
    """

    id: str
    kind: Kind
    rule: str
    code: str
    severity: Level
    site: str | None
    case: str | None
    barrier: str | None
    message: str
    remedy: str
    scenarios: tuple[str, ...]
    findings: tuple[str, ...]
    risk_removed: float | None
    would_meet: tuple[str, ...]
    source: str
    topic: str | None = None
    waiver: str | None = None
    owner: str | None = None
    due: date | None = None
    action: str | None = None
    awaits_approval: tuple[
        str, ...
    ] = ()  # the terms of its waivers that no second person has approved


def in_order(items: Iterable[WorkItem]) -> tuple[WorkItem, ...]:
    """Errors first. A risk that is not known comes after those that are, and before none at all."""

    def place(item: WorkItem) -> tuple[object, ...]:
        risk = item.risk_removed
        known = 1 if risk is None else 0 if risk else 2
        where = natural(item.site or ""), natural(item.message), item.id
        return item.kind == "gap", LEVELS.index(item.severity), known, -(risk or 0), *where

    return tuple(sorted(items, key=place))


def unapproved(graph: Graph, findings: Sequence[Finding]) -> list[Waiver]:
    """The waivers that these findings are about, or that would set their rules aside."""
    found = []
    for waiver in (each for each in graph.all(Waiver) if not is_approved(each)):
        scenario, barrier = claim_of(graph, waiver)
        claim = graph.site_of(waiver.id), scenario.name, barrier.name, named(waiver.name)
        if any(
            (each.site, each.scenario, each.barrier, RULES[each.rule]) == claim
            or (each.site == claim[0] and each.message.startswith(f"{title(graph, waiver)} "))
            for each in findings
        ):
            found.append(waiver)
    return found


class _Group(Struct):
    kind: Kind
    findings: list[Finding]
    lapse: Lapse | None = None
    topic: str | None = None


class WorkList:
    """Of one site in one case."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.lapses = assessment, Lapses(assessment)
        self.places = {each.lopa.scenario.name: at for at, each in enumerate(assessment.scenarios)}

    def items(self, findings: Sequence[Finding]) -> list[WorkItem]:
        groups: dict[tuple[str, ...], _Group] = {}
        for each in findings:
            key, group = self._group_of(each)
            groups.setdefault((each.site or "", *key), group).findings.append(each)
        found = [self._item(key, group) for key, group in groups.items() if group.kind != "miss"]
        # A miss that one of these would clear is no task of its own.
        cleared: dict[str, list[int]] = defaultdict(list)
        for at, item in enumerate(found):
            for name in item.would_meet if item.kind in ("lapse", "claim") else ():
                cleared[name].append(at)
        for key, group in ((k, g) for k, g in groups.items() if g.kind == "miss"):
            (miss,) = group.findings
            for at in cleared.get(miss.scenario or "", ()):
                found[at] = replace(found[at], findings=(*found[at].findings, miss.id))
            if miss.scenario not in cleared:
                found.append(self._item(key, group))
        return found

    def _group_of(self, finding: Finding) -> tuple[tuple[str, ...], _Group]:
        rule = RULES[finding.rule]
        if rule.gap and finding.severity != "error":
            return (rule.code,), _Group("gap", [])
        if rule.name == MISSED:
            return (finding.id,), _Group("miss", [])
        if rule.stage == "question":
            asked = self.assessment.open_questions(self.places[finding.scenario or ""])
            topic = next(
                (e.question.topic for e in asked if e.question.text == finding.message), None
            )
            return (rule.code, topic or finding.message), _Group("question", [], topic=topic)
        if not finding.barrier or not (rule.decides_credit or rule.stage == "claim"):
            return (finding.id,), _Group("other", [])
        barrier = named_id(Barrier, tag_key(finding.site or ""), finding.barrier)
        for lapse in self.lapses.all:
            if lapse.rule is rule and barrier in lapse.takes:
                return (rule.code, lapse.id), _Group("lapse", [], lapse)
        return (rule.code, barrier), _Group("claim", [])

    def _item(self, key: tuple[str, ...], group: _Group) -> WorkItem:
        findings = sorted(group.findings, key=lambda each: LEVELS.index(each.severity))
        first, rule = findings[0], RULES[findings[0].rule]
        case = first.case if first.case != "base" and first.case == self.assessment.case else None
        id = digest(tag_key(key[0]), *key[1:], case or "")[:8]
        scenarios = sorted({each.scenario for each in findings if each.scenario}, key=natural)
        removed, would_meet = self._worth(
            group, rule, [self.places[n] for n in scenarios if n in self.places]
        )
        message, barrier = first.message, group.lapse.name if group.lapse else first.barrier
        if group.kind == "gap":
            things = {each.barrier or each.scenario for each in findings}
            message = f"{rule.gap}: {count(len(things), 'barrier' if barrier else 'scenario')}."
            barrier = None
        graph = self.assessment.facts.graph
        ids = (named_id(Assignment, each, id) for each in (tag_key(first.site or ""), COMPANY))
        given = next(filter(None, (graph.get(Assignment, each) for each in ids)), None)
        return WorkItem(
            id,
            group.kind,
            rule.name,
            rule.code,
            first.severity,
            first.site,
            case,
            barrier,
            message,
            rule.remedy,
            tuple(scenarios),
            tuple([each.id for each in findings]),
            removed,
            would_meet,
            first.source,
            group.topic,
            first.waiver,
            *((given.owner, given.due, given.action) if given else (None, None, None)),
            tuple({terms(each): None for each in unapproved(graph, findings)}),
        )

    def _worth(
        self, group: _Group, rule: Rule, places: list[int]
    ) -> tuple[float | None, tuple[str, ...]]:
        assessment, first = self.assessment, group.findings[0]
        if group.kind == "miss":
            return (assessment.as_credited[places[0]].ratio or 1) - 1, ()
        if group.kind == "question":
            return None, ()
        if group.lapse:
            return self._gain(self.lapses.helps(group.lapse))
        if group.kind != "claim" or (
            rule.stage in ("claim", "unverified") and first.severity != "error"
        ):
            return 0.0, ()
        barrier = named_id(Barrier, tag_key(first.site or ""), first.barrier or "")
        judge = assessment.judge.mending(barrier, rule.name)
        return self._gain({at: judge.assess(assessment.scenarios[at].lopa) for at in places})

    def _gain(self, after: dict[int, Assessed]) -> tuple[float | None, tuple[str, ...]]:
        assessment, would_meet = self.assessment, []
        gains: list[float | None] = []
        for at, mended in after.items():
            now, standing = assessment.scenarios[at], assessment.as_credited[at]
            if not (now.credited and mended.credited and standing.target):
                gains += [None] if above(now.protection, mended.protection) else []
                continue
            gains.append(max(now.credited - mended.credited, 0) / standing.target)
            judged = (after.get(n, assessment.scenarios[n]) for n in assessment.judged_with(at))
            left = fsum(each.credited or 0 for each in judged)
            if standing.meets is False and not above(left, standing.target):
                then, place = assessment.around(at, after)
                meets = then.as_credited[place].meets and place not in then.by_waiver
                would_meet += [now.lopa.scenario.name] if meets else []
        known = fsum(filter(None, gains))
        return None if None in gains and not known else known, tuple(would_meet)
