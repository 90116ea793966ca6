"""Which claims earn their credit, and everything that the rules find."""

from collections import Counter, defaultdict

from msgspec import Struct

from evaluators.subject import Result, Subject
from kb.names import tag_key
from rules.cases import ALL
from rules.credit import Assessed, Credit, Verdict
from rules.findings import Finding, Inspector, silenced
from rules.rule import RULES

LEVELS = ("error", "warning", "info")


class Claim(Struct, frozen=True, gc=False):
    """A rejected claim has a `credited_pfd` of 1. `rules` names every rule that spoke."""

    site: str
    scenario: str
    case: str
    barrier: str
    description: str | None
    type: str
    type_inferred: bool
    side: str
    verdict: Verdict
    claimed_pfd: float | None
    credited_pfd: float
    waived: bool
    rules: tuple[str, ...]
    reason: str
    source: str


class RuleCount(Struct, frozen=True):
    """`checked` counts the claims or scenarios looked at; None for a rule on the records."""

    rule: str
    code: str
    found: int
    checked: int | None


class OpenQuestion(Struct, frozen=True):
    """A question at one site, and the scenarios that it holds up. An answer names its `topic`.
    One with no topic needs a corrected cell."""

    site: str
    topic: str | None
    rule: str
    text: str
    scenarios: tuple[str, ...]
    source: str


class CheckResult(Result, frozen=True):
    """`meet`, `miss` and `not_shown` count the scenarios by how they stand against their targets."""

    errors: int
    warnings: int
    scenarios_checked: int
    claims: tuple[Claim, ...]
    findings: tuple[Finding, ...]
    rules: tuple[RuleCount, ...]
    meet: int = 0
    miss: int = 0
    not_shown: int = 0
    open_questions: tuple[OpenQuestion, ...] = ()


def claim(assessed: Assessed, credit: Credit) -> Claim:
    lopa, layer, reasons = assessed.lopa, credit.layer, credit.reasons
    rules: tuple[str, ...] = ()
    reason, waived = "", False
    if reasons:
        if credit.verdict == "rejected":  # that it is unverified too is beside the point
            reasons = [each for each in reasons if each.rule.stage != "unverified"] or reasons
        rules, waived = tuple(r.rule.name for r in reasons), any(r.waived for r in reasons)
        reason = " ".join(f"{r.message} {r.waived}" if r.waived else r.message for r in reasons)
    return Claim(
        lopa.site,
        lopa.scenario.name,
        lopa.case,
        layer.name,
        layer.device.barrier.description,
        layer.device.type,
        layer.device.inferred,
        layer.side,
        credit.verdict,
        layer.claim.pfd,
        credit.pfd,
        waived,
        rules,
        reason,
        layer.claim.place,
    )


def check(subject: Subject) -> CheckResult:
    claims: list[Claim] = []
    findings: dict[str, Finding] = {}
    scenarios = 0
    inspectors = {each: Inspector(each) for each in subject.assessments}
    for assessment, at in subject.shown():
        assessed = assessment.scenarios[at]
        scenarios += 1
        claims += [claim(assessed, credit) for credit in assessed.credits]
        for finding in inspectors[assessment].of_scenario(at):
            findings[finding.id] = finding
    for inspector in sorted(
        inspectors.values(), key=lambda i: tag_key(i.assessment.case) != "base"
    ):
        for finding in inspector.of_records():
            if subject.case != ALL or finding.rule != "outside-the-case":
                findings.setdefault(finding.id, finding)
    ordered = sorted(findings.values(), key=lambda finding: LEVELS.index(finding.severity))
    levels = Counter([finding.severity for finding in ordered])
    standings = Counter([assessment.as_credited[at].meets for assessment, at in subject.shown()])
    return CheckResult(
        levels["error"],
        levels["warning"],
        scenarios,
        tuple(claims),
        tuple(ordered),
        _counts(subject, ordered, scenarios, len(claims)),
        standings[True],
        standings[False],
        standings[None],
        _open_questions(subject),
        **subject.basis,
    )


def _open_questions(subject: Subject) -> tuple[OpenQuestion, ...]:
    """Those that hold up the most scenarios come first."""
    held: dict[tuple[str, str | None, str, str], dict[str, str]] = defaultdict(dict)
    for assessment, at in subject.shown():
        lopa = assessment.scenarios[at].lopa
        for asked in assessment.open_questions(at):
            key = lopa.site, asked.question.topic, asked.rule.name, asked.question.text
            held[key][lopa.scenario.name] = asked.question.source
    found = [OpenQuestion(*key, tuple(ids), next(iter(ids.values()))) for key, ids in held.items()]
    return tuple(sorted(found, key=lambda each: -len(each.scenarios)))


def _counts(
    subject: Subject, findings: list[Finding], scenarios: int, claims: int
) -> tuple[RuleCount, ...]:
    found = Counter([finding.rule for finding in findings])
    quiet = silenced(subject.policy)
    sizes = {
        "records": None,
        "scenario": scenarios,
        "question": scenarios,
        "cause-floor": scenarios,
    }
    return tuple(
        RuleCount(r.name, r.code, found[r.name], sizes.get(r.stage, sizes.get(r.name, claims)))
        for r in sorted(RULES.values(), key=lambda rule: rule.code)
        if r not in quiet
    )
