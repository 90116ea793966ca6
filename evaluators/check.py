"""Which claims earn their credit, and everything that the rules find."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from msgspec import Struct
from msgspec.structs import replace

from evaluators.portfolio import Portfolio
from evaluators.scope import Result, Scope
from evaluators.worklist import LEVELS, WorkItem, WorkList, in_order
from kb.schema.scenarios import BASE
from rules.engine.credit import Assessed, Credit, Verdict
from rules.engine.findings import Finding, Inspector, OfRecord, of_records, silenced
from rules.engine.rule import RULES
from rules.facts.cases import ALL
from rules.facts.suspicions import MayShare, Suspicion
from rules.policy.settings import Policy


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
    may_share: tuple[MayShare, ...] = ()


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
    """`meet`, `miss` and `not_shown` count the scenarios by how they stand against their targets.
    Of those that meet, `meet_by_waiver` do so only because a rule is waived. The questions that hold
    up the most scenarios come first. `items` groups the findings by what must be done."""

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
    meet_by_waiver: int = 0
    items: tuple[WorkItem, ...] = ()

    def since(self, earlier: "CheckResult") -> "CheckResult":
        """With only the findings that are new, or that say something else now."""
        known = {(each.id, each.severity, each.message) for each in earlier.findings}
        new = tuple(
            each for each in self.findings if (each.id, each.severity, each.message) not in known
        )
        ids, levels = {each.id for each in new}, Counter(each.severity for each in new)
        return replace(
            self,
            errors=levels["error"],
            warnings=levels["warning"],
            findings=new,
            items=tuple(each for each in self.items if not ids.isdisjoint(each.findings)),
            open_questions=tuple(e for e in self.open_questions if e not in earlier.open_questions),
        )


def claim(assessed: Assessed, credit: Credit, suspicions: Sequence[Suspicion] = ()) -> Claim:
    lopa, layer, reasons = assessed.lopa, credit.layer, credit.objections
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
        layer.state.barrier.description,
        layer.state.type,
        layer.state.inferred,
        layer.side,
        credit.verdict,
        layer.claim.pfd,
        credit.pfd,
        waived,
        rules,
        reason,
        layer.claim.place,
        tuple([e.as_seen_by(layer) for e in suspicions if layer is e.layer or layer is e.other])
        if suspicions
        else (),
    )


class SiteCheck(Struct, frozen=True):
    """The first three have a list for each case."""

    claims: list[list[Claim]]
    findings: list[list[Finding]]
    records: list[list[OfRecord]]
    standings: list[bool | None]
    questions: list[OpenQuestion]
    items: list[WorkItem]
    by_waiver: list[int]


def check_site(scope: Scope) -> SiteCheck:
    found = SiteCheck([], [], [], [], _open_questions(scope), [], [])
    for assessment in scope.assessments:
        inspector, scenarios = Inspector(assessment), assessment.scenarios
        shown = [at for at, each in enumerate(scenarios) if scope.shows(assessment, each)]
        found.claims.append(
            [
                claim(scenarios[at], c, assessment.suspicions[at])
                for at in shown
                for c in scenarios[at].credits
            ]
        )
        found.findings.append([each for at in shown for each in inspector.of_scenario(at)])
        found.standings.extend([assessment.as_credited[at].meets for at in shown])
        rules = [
            r for r in inspector.record_rules if scope.case != ALL or r.caveat != "other cases"
        ]
        found.records.append(
            [each for each in of_records(assessment, rules) if scope.owns(each.site_key)]
        )
        found.by_waiver.append(len(assessment.by_waiver.intersection(shown)))
        findings = [*found.findings[-1], *(each.finding for each in found.records[-1])]
        found.items.extend(WorkList(assessment).items(findings))
    return found


def check(portfolio: Portfolio) -> CheckResult:
    sites, cases = portfolio.each(check_site, SiteCheck), range(len(portfolio.cases))
    claims = tuple(chain(*(site.claims[at] for at in cases for site in sites)))
    findings = {each.id: each for at in cases for site in sites for each in site.findings[at]}
    for at in sorted(cases, key=lambda at: portfolio.cases[at] != BASE):
        for each in sorted(chain(*(site.records[at] for site in sites))):
            findings.setdefault(each.finding.id, each.finding)
    levels = [[each for each in findings.values() if each.severity == level] for level in LEVELS]
    ordered, standings = tuple(chain(*levels)), Counter(chain(*(site.standings for site in sites)))
    questions = sorted(chain(*(s.questions for s in sites)), key=lambda each: -len(each.scenarios))
    return CheckResult(
        len(levels[0]),
        len(levels[1]),
        standings.total(),
        claims,
        ordered,
        _counts(portfolio.policy, ordered, standings.total(), len(claims)),
        standings[True],
        standings[False],
        standings[None],
        tuple(questions),
        sum(chain(*(site.by_waiver for site in sites))),
        in_order({each.id: each for site in sites for each in site.items[::-1]}.values()),
        **portfolio.basis,
    )


def _open_questions(scope: Scope) -> list[OpenQuestion]:
    held: dict[tuple[str, str | None, str, str], dict[str, str]] = defaultdict(dict)
    for assessment, at in scope.shown():
        lopa = assessment.scenarios[at].lopa
        for asked in assessment.open_questions(at):
            key = lopa.site, asked.question.topic, asked.rule.name, asked.question.text
            held[key][lopa.scenario.name] = asked.question.source
    return [OpenQuestion(*key, tuple(ids), next(iter(ids.values()))) for key, ids in held.items()]


def _counts(
    policy: Policy, findings: Sequence[Finding], scenarios: int, claims: int
) -> tuple[RuleCount, ...]:
    found = Counter([finding.rule for finding in findings])
    quiet = silenced(policy)
    sizes = {
        "records": None,
        "scenario": scenarios,
        "question": scenarios,
        "cause": scenarios,
    }
    return tuple(
        RuleCount(r.name, r.code, found[r.name], sizes.get(r.stage, claims))
        for r in sorted(RULES.values(), key=lambda rule: rule.code)
        if r not in quiet
    )
