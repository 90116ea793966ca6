"""What the result takes on trust. A setting that no figure of this study uses is not mentioned."""

from collections.abc import Iterator
from typing import Any

import msgspec

import barriergraph as bg
from ui import markup, words
from ui.reports.parts import NOTES, PAIRS, Part, Subject
from ui.tables.columns import text

JUDGEMENTS = [
    text("Site", "site"),
    text("Statement", "statement"),
    text("Reason", lambda row: row.reason or "none given"),
    text("By", lambda row: row.by or "not named"),
]
_NESTED = (dict, list, tuple)


def foremost(subject: Subject) -> Iterator[str]:
    """Those that a board must know too."""
    policy, claims = subject.study.policy, subject.check.claims
    yield "The figures come from the records, and were not checked against the plant itself."
    yield (
        "Layers fail independently of each other and of the cause, unless the records, the tags or "
        "the wording show a shared part. A dependency that nobody wrote down is not found."
    )
    if policy.targets_per == "consequence":
        yield "A target applies to the sum of all the causes of a consequence."
    else:
        yield "A target applies to each scenario alone, and not to the sum of a consequence's causes."
    if unverified := sum(each.verdict == "unverified" for each in claims):
        yield (
            "A layer keeps its credit although its components or its tests are not on record. "
            f"This holds for {unverified:,} of {words.count(len(claims), 'claim')}."
        )
    if policy.silenced:
        yield f"The policy hides the warnings of these rules: {', '.join(policy.silenced)}."


def _targets(subject: Subject) -> Iterator[str]:
    classes = set()
    for sheet in (each for each in subject.dossier.sheets if each.severity_target):
        severity, meaning = sheet.explanation.scenario.severity or "", sheet.severity_meaning
        classes.add((sheet.severity_target, words.noted(severity, meaning, bool(meaning))))
    if classes:
        targets = "; ".join(f"{name} {bg.figure(target)}" for target, name in sorted(classes))
        yield f"A scenario with no target of its own takes that of its severity, per year: {targets}."


def _layers(subject: Subject) -> Iterator[str]:
    policy = subject.study.policy
    found = {each.rule for each in subject.check.rules if each.found}
    layers = [layer for sheet in subject.dossier.sheets for layer in sheet.layers]
    kinds = {each.type for each in layers}
    if barred := sorted(kinds.intersection(policy.no_credit_types)):
        yield f"These are no protection layers, and earn no credit: {', '.join(barred)}."
    if counted := sorted(kinds.difference(policy.no_credit_types)):
        floors = "; ".join(
            f"{kind} {bg.figure(policy.floors.get(kind, policy.floors['other']))}"
            for kind in counted
        )
        by_sil = (
            " A SIF with a SIL earns at best the lowest PFD of that SIL." if "sif" in kinds else ""
        )
        yield f"The best PFD that each type of layer can earn is: {floors}.{by_sil}"
    if inferred := sum(each.type_inferred for each in layers):
        yield f"For {words.count(inferred, 'claim')}, the type is inferred from the tag and the wording."
    if kinds & {"bpcs", "alarm"}:
        yield (
            f"At most {words.count(policy.most_bpcs_layers, 'layer')} of the control system can earn "
            "credit in one scenario, and one fewer if the control system is the cause."
        )
    if "remark-only-searched" in found:
        yield "Remarks were only searched for words of trouble, which misses some. Nobody has confirmed them."
    if "cause-floor" in found:
        yield f"A control loop fails at least {bg.figure(policy.bpcs_cause_floor)} times a year."
    if any(each.due for each in layers):
        yield f"A layer loses its credit once its test is late by more than {policy.test_grace:.0%} of its interval."
    if "weakened-together" in found:
        kinds_named = ", ".join(policy.warn_only_kinds)
        yield f"Layers that have only a passive part in common ({kinds_named}) keep their credit."
    if any(sheet.explanation.verifications for sheet in subject.dossier.sheets):
        yield (
            f"Where a subsystem gives none, common cause is {policy.sil.beta:.0%} of failures, a repair takes "
            f"{policy.sil.repair_hours:g} hours, "
            f"and a failure that no test finds stays for {policy.sil.mission_years:g} years."
        )


def _others(subject: Subject) -> Iterator[str]:
    policy = subject.study.policy
    roles = [{e.role for e in sheet.explanation.factors} for sheet in subject.dossier.sheets]
    if conditional := sum(bool(each & {"enabling", "modifier"}) for each in roles):
        credit = (
            "are credited as the study gives them" if policy.credit_conditions else "earn no credit"
        )
        yield f"Enabling conditions and modifiers {credit}, in {words.count(conditional, 'scenario')}."
    if subject.waived:
        yield f"A waiver sets a rule aside until it expires, for {words.count(len(subject.waived), 'claim')}."
    if any(row.audited for row in subject.risk.scenarios):
        yield (
            "Verdicts assume average management. The figures after audits let the best or the worst scores "
            f"move each cause and layer up to {policy.management.spread:g} times either way."
        )
    if subject.cba.actions:
        factors = "; ".join(
            f"{words.BANDS[band]} {n:g}" for band, n in policy.cost_benefit.disproportion.items()
        )
        yield (
            f"An action with no stated lifetime is weighed over {policy.cost_benefit.years:g} years, and the discount "
            f"rate is {subject.cba.discount_rate:.1%}. "
            f"Its benefit is multiplied by a factor D, which depends on the risk without it: {factors}."
        )
    if subject.people.sites:
        people = policy.people
        yield (
            f"Individual risk is intolerable above {bg.figure(people.workers)} a year for workers and "
            f"{bg.figure(people.public)} for the public, "
            f"and broadly acceptable below {bg.figure(people.broadly_acceptable)}."
        )


def listed(title: str, lines: list[str]) -> Part:
    items = "".join(f"<li>{markup.prose(line)}</li>" for line in lines)
    return Part(title, NOTES, lines, f'<ol class="assumptions">{items}</ol>')


def assumptions(subject: Subject) -> Iterator[Part]:
    lines = [line for some in (foremost, _targets, _layers, _others) for line in some(subject)]
    yield listed("Assumptions", lines)
    lead = "Each of these closes a question that could otherwise hold up a verdict."
    yield Part("Taken on a person's word", JUDGEMENTS, subject.dossier.judgements, lead=lead)
    settings = msgspec.to_builtins(subject.study.policy)
    del settings["management"]["loop"]  # only projections use it
    yield Part("Policy", PAIRS[:2], list(_settings("", settings)), printed=False)


def _settings(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """The policy, with a line for each setting or small table of them."""
    label = name.replace("_", " ")
    if not isinstance(value, _NESTED):
        yield label, words.value(value)
        return
    inner = value if isinstance(value, dict) else dict(enumerate(value, 1))
    if any(isinstance(each, _NESTED) for each in inner.values()):
        for key, each in inner.items():
            yield from _settings(f"{name} {key}".strip(), each)
    elif isinstance(value, dict):
        yield label, "; ".join(f"{key} {words.value(each)}" for key, each in value.items())
    else:
        yield label, "; ".join(map(words.value, value))
