"""Runs every rule over an assessment, and lists what they find."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator

from msgspec import Struct

from kb.errors import InputError
from kb.model import Edge, Item
from kb.names import digest, listed
from kb.schema.barriers import Barrier
from kb.schema.management import Audit
from kb.schema.scenarios import Scenario
from rules.calc.numbers import above
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit
from rules.engine.rule import RULES, Caveat, Level, Objection, Rule, find_rule, staged
from rules.facts.site import Facts
from rules.policy.settings import Policy


class Finding(Struct, frozen=True, gc=False, order=True):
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


class OfRecord(Struct, frozen=True, gc=False, order=True):
    """A finding about the records, behind all that it is sorted by."""

    code: str
    site_key: str
    message: str
    key: str
    finding: Finding


def silenced(policy: Policy) -> set[Rule]:
    rules = {rule for rule in map(find_rule, policy.silenced) if not rule.once_a_warning}
    if loud := sorted(r.name for r in rules if r.decides_credit or r.severity == "error"):
        raise InputError(f"Policy {policy.name}: {', '.join(loud)} cannot be silenced.")
    return rules


class Inspector:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        quiet, graph = silenced(assessment.facts.policy), assessment.facts.graph
        self.claim_rules, self.scenario_rules, self.record_rules = (
            [rule for rule in staged(stage, graph) if rule not in quiet]
            for stage in ("claim", "scenario", "records")
        )

    def of_scenario(self, at: int) -> Iterator[Finding]:
        assessed = self.assessment.scenarios[at]
        if assessed.cause_objection:
            yield _finding(assessed, assessed.cause_objection, "error")
        assessment, facts = self.assessment, self.assessment.facts
        for credit in assessed.credits:
            if credit.objections:
                yield from self._of_verdict(assessed, credit)
            for rule in () if credit.verdict == "rejected" else self.claim_rules:
                if message := rule.check(facts, assessed, credit):
                    reason = Objection(rule, message, (), credit.waivers.get(rule.name))
                    yield _finding(assessed, reason, rule.severity, credit)
        for asked in assessment.open_questions(at):
            reason = Objection(asked.rule, asked.question.text)
            yield _finding(assessed, reason, "error", None, asked.question.topic or reason.message)
        for rule in self.scenario_rules:
            for count, message in enumerate(rule.check(assessment, at)):
                yield _finding(assessed, Objection(rule, message), rule.severity, None, str(count))

    def _of_verdict(self, assessed: Assessed, credit: Credit) -> Iterator[Finding]:
        facts, layer = self.assessment.facts, credit.layer
        rejected = credit.verdict == "rejected"
        for reason in credit.objections:
            level = reason.rule.severity
            if layer.claimed == 1:  # nothing was claimed, so nothing was overstated
                deliberate = layer.claim.ipl is False or layer.claim.pfd == 1
                level = "info" if deliberate else "warning"
            elif reason.rule.stage == "unverified" and rejected:
                if not facts.policy.reject_unverified:
                    continue  # another rule has settled it
                level = "error"
            yield _finding(assessed, reason, level, credit)


def of_records(assessment: Assessment, rules: Iterable[Rule]) -> Iterator[OfRecord]:
    for rule in rules:
        seen: Counter[object] = Counter()
        for item, message in sorted(rule.check(assessment), key=lambda f: (f[1], str(f[0].key))):
            finding = _of_item(assessment.facts, rule, item, message, seen[item.key])
            seen[item.key] += 1
            yield OfRecord(rule.code, item.site_key, message, str(item.key), finding)


def _of_item(facts: Facts, rule: Rule, item: Item, message: str, count: int) -> Finding:
    graph = facts.graph
    ends = [graph.node(item.source), graph.node(item.target)] if isinstance(item, Edge) else [item]
    return Finding(
        digest(rule.code, str(item.key), str(count)),
        rule.name,
        rule.code,
        rule.severity,
        graph.sites.get(item.site_key) or facts.idle.sites.get(item.site_key),
        next((each.name for each in ends if isinstance(each, Scenario)), None),
        None,
        next((each.name for each in ends if isinstance(each, Barrier)), None),
        message,
        rule.remedy,
        (),
        None,
        item.place,
    )


def _finding(
    assessed: Assessed,
    reason: Objection,
    level: Level,
    credit: Credit | None = None,
    which: str = "0",
) -> Finding:
    lopa, rule = assessed.lopa, reason.rule
    edge = credit.layer.claim if credit else lopa.start
    scope = edge.target if credit else which
    return Finding(
        digest(rule.code, lopa.scenario.id, lopa.case, scope),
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


def caveat_rules(*kinds: Caveat) -> list[Rule]:
    """By kind, and then as they are declared."""
    return [rule for kind in kinds for rule in RULES.values() if rule.caveat == kind]


def in_words(found: Iterable[OfRecord], *kinds: Caveat) -> list[str]:
    """Those of the findings that are caveats of these kinds. An audit's needs no place."""
    places = {rule.code: at for at, rule in enumerate(caveat_rules(*kinds))}
    ours = sorted((places[each.code], each) for each in found if each.code in places)
    lines = [(at, RULES[each.finding.rule].caveat == "audits", each.finding) for at, each in ours]
    lines.sort(key=lambda line: (line[0], line[2].message if line[1] else ""))
    return [f.message if bare else f"{f.source}: {f.message}" for _, bare, f in lines]


def audit_warnings(assessment: Assessment) -> list[str]:
    """What a reader of adjusted figures must know about the audits behind them."""
    return in_words(of_records(assessment, caveat_rules("audits")), "audits")


def caveats(
    assessment: Assessment, *, other_cases: bool = False, audits: bool = False
) -> tuple[str, ...]:
    """What the reader of any figure must know: cells that were not read, and rows that are left out.
    Ask for `audits` wherever a figure or a verdict may rest on one."""
    kinds: list[Caveat] = ["left out", "other cases"] if other_cases else ["left out"]
    if audits and assessment.facts.graph.keyed(Audit):
        kinds.insert(0, "audits")
    left_out = in_words(of_records(assessment, caveat_rules(*kinds)), *kinds)
    return *assessment.facts.graph.flaws, *left_out


def as_trees(assessment: Assessment) -> tuple[str, ...]:
    """For advice that rests on the product of a scenario's layers."""
    rules = [each for each in staged("scenario", assessment.facts.graph) if each.caveat == "trees"]
    names = [
        f"{each.lopa.site} {each.lopa.scenario.name}"
        for at, each in enumerate(assessment.scenarios)
        if any(any(rule.check(assessment, at)) for rule in rules)
    ]
    return (
        "These figures multiply layers that fail together, and are higher as one tree (see "
        f"`exact`): {listed(names)}.",
    ) * bool(names)


def on_trust(assessment: Assessment, ids: Container[str] | None = None) -> tuple[str, ...]:
    """For figures that use these scenarios, or all, whether or not they meet their targets."""
    found: dict[str, list[str]] = {"a waiver": [], "an open question": []}
    for at, each in enumerate(assessment.scenarios):
        if ids is not None and each.lopa.scenario.id not in ids:
            continue
        name = f"{each.lopa.site} {each.lopa.scenario.name}"
        if above(assessment.unwaived(each).protection, each.protection):
            found["a waiver"].append(name)
        if assessment.unbounded(at) or above(assessment.doubt(at), 1):
            found["an open question"].append(name)
    return tuple(
        f"These figures count credit that rests on {what}, and are higher without it: {listed(names)}."
        for what, names in found.items()
        if names
    )


def on_waivers(assessment: Assessment, among: Container[int] | None = None) -> tuple[str, ...]:
    """For advice that takes a scenario as meeting its target."""
    places = (at for at in sorted(assessment.by_waiver) if among is None or at in among)
    lopas = (assessment.scenarios[at].lopa for at in places)
    names = [f"{lopa.site} {lopa.scenario.name}" for lopa in lopas]
    return (
        f"Within target only by waiver, so this holds only while that does: {listed(names)}.",
    ) * bool(names)
