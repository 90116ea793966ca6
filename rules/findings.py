"""Runs every rule over an assessment, and lists what they find."""

from collections.abc import Iterator

from msgspec import Struct

from kb.errors import InputError
from kb.model import Edge, Item
from kb.names import digest
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Scenario
from rules.assessment import Assessment
from rules.checks import management, strays
from rules.credit import Assessed, Credit
from rules.policy import Policy
from rules.rule import RULES, Level, Reason, Rule, find_rule, staged


class Finding(Struct, frozen=True, gc=False):
    """`id` stays the same from run to run. `paths` lead from each side to a shared part."""

    id: str
    rule: str
    code: str
    severity: Level
    site: str | None
    scenario: str | None
    case: str | None
    barrier: str | None
    message: str
    remedy: str
    paths: tuple[tuple[str, ...], ...]
    waiver: str | None
    source: str


def silenced(policy: Policy) -> set[Rule]:
    rules = {find_rule(name) for name in policy.silenced}
    if loud := sorted(r.name for r in rules if r.decides_credit or r.severity == "error"):
        raise InputError(f"Policy {policy.name}: {', '.join(loud)} cannot be silenced.")
    return rules


def audit_warnings(assessment: Assessment) -> list[str]:
    """What a reader of adjusted figures must know about the audits behind them."""
    checks = (
        management.no_audit,
        management.audit_incomplete,
        management.audit_stale,
        management.audit_not_used,
        management.system_not_used,
    )
    return [message for check in checks for message in sorted(m for _, m in check(assessment))]


class Inspector:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        quiet, graph = silenced(assessment.context.policy), assessment.context.graph
        quiet |= {rule for rule in RULES.values() if not rule.applies_to(graph)}
        self.claim_rules, self.scenario_rules, self.record_rules = (
            [rule for rule in staged(stage) if rule not in quiet]
            for stage in ("claim", "scenario", "records")
        )

    def of_scenario(self, at: int) -> Iterator[Finding]:
        assessed = self.assessment.scenarios[at]
        if assessed.cause_reason:
            yield _finding(assessed, assessed.cause_reason, "error")
        assessment, context = self.assessment, self.assessment.context
        for credit in assessed.credits:
            if credit.reasons:
                yield from self._of_verdict(assessed, credit)
            for rule in () if credit.verdict == "rejected" else self.claim_rules:
                if message := rule.check(context, assessed, credit):
                    reason = Reason(rule, message, (), credit.waivers.get(rule.name))
                    yield _finding(assessed, reason, rule.severity, credit)
        for asked in assessment.open_questions(at):
            reason = Reason(asked.rule, asked.question.text)
            yield _finding(assessed, reason, "error", None, asked.question.topic or reason.message)
        for rule in self.scenario_rules:
            for count, message in enumerate(rule.check(assessment, at)):
                yield _finding(assessed, Reason(rule, message), rule.severity, None, str(count))

    def _of_verdict(self, assessed: Assessed, credit: Credit) -> Iterator[Finding]:
        context, layer = self.assessment.context, credit.layer
        rejected = credit.verdict == "rejected"
        for reason in credit.reasons:
            level = reason.rule.severity
            if layer.claimed == 1:  # nothing was claimed, so nothing was overstated
                deliberate = layer.claim.ipl is False or layer.claim.pfd == 1
                level = "info" if deliberate else "warning"
            elif reason.rule.stage == "unverified" and rejected:
                if not context.policy.reject_unverified:
                    continue  # another rule has settled it
                level = "error"
            yield _finding(assessed, reason, level, credit)

    def of_records(self) -> list[Finding]:
        found = []
        for rule in self.record_rules:
            seen: dict[object, int] = {}
            for item, message in sorted(rule.check(self.assessment), key=_record_order):
                count = seen[item.key] = seen.get(item.key, -1) + 1
                found.append(self._of_item(rule, item, message, count))
        return found

    def _of_item(self, rule: Rule, item: Item, message: str, count: int) -> Finding:
        graph = self.assessment.context.graph
        ends = (
            [graph.node(item.source), graph.node(item.target)] if isinstance(item, Edge) else [item]
        )
        return Finding(
            digest(rule.code, str(item.key), str(count)),
            rule.name,
            rule.code,
            rule.severity,
            graph.sites.get(item.part) or self.assessment.context.idle.sites.get(item.part),
            next((each.name for each in ends if isinstance(each, Scenario)), None),
            None,
            next((each.name for each in ends if isinstance(each, Barrier)), None),
            message,
            rule.remedy,
            (),
            None,
            item.place,
        )


def _record_order(found: tuple[Item, str]) -> tuple[str, str, str]:
    return found[0].part, found[1], str(found[0].key)


def _finding(
    assessed: Assessed, reason: Reason, level: Level, credit: Credit | None = None, which: str = "0"
) -> Finding:
    lopa, rule = assessed.lopa, reason.rule
    edge = credit.layer.claim if credit else lopa.start
    subject = edge.target if credit else which
    return Finding(
        digest(rule.code, lopa.scenario.id, lopa.case, subject),
        rule.name,
        rule.code,
        "info" if reason.waived else level,
        lopa.site,
        lopa.scenario.name,
        lopa.case,
        credit.layer.name if credit else None,
        reason.message,
        rule.remedy,
        reason.paths,
        reason.waived,
        edge.place,
    )


def left_out(assessment: Assessment, *, other_cases: bool) -> list[str]:
    """Rows that are in none of a case's figures, which a mistyped name is enough to cause."""
    checks = [
        strays.site_mismatch,
        strays.unknown_scenario,
        strays.severity_class_not_used,
        strays.empty_parent,
        strays.failure_in_the_future,
        strays.rows_of_a_template,
    ]
    if other_cases:
        checks.append(strays.outside_the_case)
    found = (each for check in checks for each in sorted(check(assessment), key=_record_order))
    return [f"{item.place}: {message}" for item, message in found]


def doubts(assessment: Assessment, *, other_cases: bool = False) -> tuple[str, ...]:
    """What the reader of any figure must know: cells that were not read, and rows that are left out."""
    return *assessment.context.graph.flaws, *left_out(assessment, other_cases=other_cases)
