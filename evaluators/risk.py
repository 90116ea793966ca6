"""Each scenario's frequency against its target, and the totals and ranking of the portfolio."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from evaluators.subject import Result, Subject
from kb.errors import not_found
from kb.names import count
from kb.views import is_template, scenarios_of
from rules.assessment import Assessment, total
from rules.cases import ALL
from rules.checks.imports import stated_differs
from rules.checks.trees import trees_share_a_common_cause, trees_share_an_event
from rules.findings import audit_warnings, left_out
from rules.numbers import above, sil_needed
from rules.policy import Policy
from rules.rule import rule_of

Rank = Literal["likelihood", "loss", "gap"]
Band = Literal["insignificant", "minor", "significant", "intolerable"]


class ScenarioRisk(Struct, frozen=True, gc=False):
    """Frequencies are per year, and None is unknown. `gap` is frequency over target.

    If it is not `audited`, no audit touches it, and its adjusted frequency is the credited one.
    If it is `waived`, a layer has credit that a rule would deny. `meets_target` is None where it
    is not shown: a figure is missing, or its `open_questions` hold it up.
    """

    site: str
    id: str
    case: str
    asset: str
    top_event: str
    cause: str
    consequence: str
    severity: str | None
    claimed_frequency: float | None
    credited_frequency: float | None
    adjusted_frequency: float | None
    best_managed_frequency: float | None
    worst_managed_frequency: float | None
    audited: bool
    target_frequency: float | None
    meets_target: bool | None
    meets_target_as_claimed: bool | None
    meets_target_adjusted: bool | None
    gap: float | None
    risk_reduction_needed: float | None
    sil_needed: int | None
    band: Band | None
    likelihood: str | None
    matrix_cell: str | None
    expected_loss: float | None
    credited_layers: tuple[str, ...]
    waived: bool = False
    open_questions: tuple[str, ...] = ()


class Total(Struct, frozen=True):
    """A sum of scenarios. If it is not `complete`, some frequency is unknown and the truth is
    higher; `loss_complete` says the same of the expected loss."""

    site: str
    name: str
    case: str
    scenarios: int
    missing_target: int
    unknown_frequency: int
    complete: bool
    claimed_frequency: float | None
    credited_frequency: float | None
    adjusted_frequency: float | None
    best_managed_frequency: float | None
    worst_managed_frequency: float | None
    expected_loss: float | None
    loss_complete: bool
    gap: float | None


class ConsequenceTotal(Total, frozen=True):
    """`gap` and `meets_target` compare the sum with the strictest of its scenarios' targets."""

    asset: str
    top_event: str
    target_frequency: float | None
    meets_target: bool | None


class MatrixCell(Struct, frozen=True):
    """`band` is that of the cell's highest frequency against its severity's own target."""

    severity: str
    likelihood: str
    up_to: float
    band: Band | None
    scenarios: int
    missing_target: int
    not_shown: int = 0


class RiskResult(Result, frozen=True):
    """Lists are worst first, and what is unknown stands above all that is known.

    `portfolio` has one total for each case.
    """

    ranked_by: Rank
    currency: str
    scenarios: tuple[ScenarioRisk, ...]
    consequences: tuple[ConsequenceTotal, ...]
    assets: tuple[Total, ...]
    sites: tuple[Total, ...]
    portfolio: tuple[Total, ...]
    matrix: tuple[MatrixCell, ...]
    warnings: tuple[str, ...]


R = TypeVar("R", bound=ScenarioRisk | Total)


def band(policy: Policy, gap: float | None) -> Band | None:
    if gap is None:
        return None
    if not above(gap, 1):
        return "insignificant"
    if not above(gap, policy.bands.minor):
        return "minor"
    return "intolerable" if above(gap, policy.bands.significant) else "significant"


def likelihood(policy: Policy, frequency: float | None) -> str | None:
    """The first column at or above the frequency, so that no scenario looks rarer than it is."""
    if frequency is None:
        return None
    columns = sorted(policy.likelihoods, key=policy.likelihoods.__getitem__)
    return next((c for c in columns if not above(frequency, policy.likelihoods[c])), columns[-1])


def scenario_risk(assessment: Assessment, at: int) -> ScenarioRisk:
    policy, assessed = assessment.context.policy, assessment.scenarios[at]
    lopa, standing, credited = assessed.lopa, assessment.as_credited[at], assessed.credited
    needed = standing.ratio if standing.meets is False else None
    column = likelihood(policy, credited)
    loss, adjusted = lopa.loss, assessment.adjusted[at]
    return ScenarioRisk(
        site=lopa.site,
        id=lopa.scenario.name,
        case=lopa.case,
        asset=lopa.asset.name,
        top_event=lopa.top.name,
        cause=lopa.threat.name,
        consequence=lopa.consequence.name,
        severity=lopa.severity.code if lopa.severity else lopa.consequence.severity,
        claimed_frequency=assessed.claimed,
        credited_frequency=credited,
        adjusted_frequency=adjusted.frequency,
        best_managed_frequency=adjusted.best,
        worst_managed_frequency=adjusted.worst,
        audited=any(term.quality is not None for term in adjusted.terms),
        meets_target_adjusted=assessment.as_adjusted[at].meets,
        target_frequency=standing.target,
        meets_target=standing.meets,
        meets_target_as_claimed=assessment.as_claimed[at].meets,
        gap=standing.ratio,
        risk_reduction_needed=needed,
        sil_needed=sil_needed(needed),
        band=band(policy, standing.ratio),
        likelihood=column,
        matrix_cell=f"{lopa.severity.code}-{column}" if lopa.severity and column else None,
        expected_loss=None if credited is None or loss is None else credited * loss,
        credited_layers=tuple([credit.layer.name for credit in assessed.standing]),
        waived=any(credit.waived for credit in assessed.standing),
        open_questions=tuple([each.question.text for each in assessment.open_questions(at)]),
    )


def risk(subject: Subject, rank: Rank = "likelihood") -> RiskResult:
    scenarios: list[ScenarioRisk] = []
    consequences: list[ConsequenceTotal] = []
    assets: list[Total] = []
    sites: list[Total] = []
    portfolio: list[Total] = []
    for assessment in subject.assessments:
        rows = [scenario_risk(assessment, at) for at in range(len(assessment.scenarios))]
        shown = [subject.shows(assessment, each) for each in assessment.scenarios]
        scenarios += [row for row, show in zip(rows, shown, strict=True) if show]
        credited = [row.credited_frequency for row in rows]
        consequences += [
            _consequence(assessment, places, rows, credited)
            for places in assessment.consequences
            if any(shown[at] for at in places)
        ]
        assets += _totals(assessment.case, rows, shown, [(row.site, row.asset) for row in rows])
        sites += _totals(assessment.case, rows, shown, [(row.site, row.site) for row in rows])
        portfolio += _totals(assessment.case, rows, shown, [("", "Portfolio")] * len(rows))
    return RiskResult(
        rank,
        subject.policy.currency,
        ranked(scenarios, rank),
        ranked(consequences, rank),
        ranked(assets, rank),
        ranked(sites, rank),
        tuple(portfolio),
        _matrix(subject.policy, scenarios),
        tuple(_warnings(subject, scenarios)),
        **subject.basis,
    )


def ranked(rows: Sequence[R], rank: Rank) -> tuple[R, ...]:
    """Worst first. What is unknown or incomplete stands above all that is known."""
    fields = {"likelihood": "credited_frequency", "loss": "expected_loss", "gap": "gap"}
    if not (field := fields.get(rank)):
        raise not_found("ranking", rank, fields)

    def order(row: R) -> tuple[bool, float]:
        value = getattr(row, field)
        whole = not isinstance(row, Total) or (
            row.loss_complete if rank == "loss" else row.complete
        )
        return value is not None and whole, -(value or 0.0)

    return tuple(sorted(rows, key=order))


def _total(site: str, name: str, case: str, rows: list[ScenarioRisk]) -> Total:
    credited = [row.credited_frequency for row in rows]
    losses = [row.expected_loss for row in rows]
    return Total(
        site,
        name,
        case,
        scenarios=len(rows),
        missing_target=[row.meets_target for row in rows].count(False),
        unknown_frequency=credited.count(None),
        complete=None not in credited,
        claimed_frequency=total([row.claimed_frequency for row in rows]),
        credited_frequency=total(credited),
        adjusted_frequency=total([row.adjusted_frequency for row in rows]),
        best_managed_frequency=total([row.best_managed_frequency for row in rows]),
        worst_managed_frequency=total([row.worst_managed_frequency for row in rows]),
        expected_loss=total(losses),
        loss_complete=None not in losses,
        gap=max([row.gap for row in rows if row.gap is not None], default=None),
    )


def _totals(
    case: str, rows: list[ScenarioRisk], shown: list[bool], keys: list[tuple[str, str]]
) -> list[Total]:
    groups = defaultdict(list)
    for key, row in zip(keys, rows, strict=True):
        groups[key].append(row)
    touched = {key for key, show in zip(keys, shown, strict=True) if show}
    return [_total(*key, case, some) for key, some in groups.items() if key in touched]


def _consequence(
    assessment: Assessment,
    places: list[int],
    rows: list[ScenarioRisk],
    credited: list[float | None],
) -> ConsequenceTotal:
    first = rows[places[0]]
    summed = assessment.summed(places, credited)
    fields = asdict(
        _total(first.site, first.consequence, assessment.case, [rows[at] for at in places])
    )
    fields["gap"] = summed.ratio
    return ConsequenceTotal(
        **fields,
        asset=first.asset,
        top_event=first.top_event,
        target_frequency=summed.target,
        meets_target=summed.meets,
    )


def _matrix(policy: Policy, scenarios: list[ScenarioRisk]) -> tuple[MatrixCell, ...]:
    placed = Counter([(row.severity, row.likelihood) for row in scenarios])
    missing = Counter([(r.severity, r.likelihood) for r in scenarios if r.meets_target is False])
    unproven = Counter([(r.severity, r.likelihood) for r in scenarios if r.meets_target is None])
    return tuple(
        MatrixCell(
            severity.code,
            column,
            top,
            band(policy, top / severity.target if severity.target else None),
            placed[severity.code, column],
            missing[severity.code, column],
            unproven[severity.code, column],
        )
        for severity in policy.severities
        for column, top in sorted(policy.likelihoods.items(), key=lambda each: each[1])
    )


def _warnings(subject: Subject, scenarios: list[ScenarioRisk]) -> list[str]:
    # First what no figure shows: a page has room for only a few.
    found = _shared_in_trees(subject)
    found += [
        f'{row.site} {row.id}: the cause "{row.cause}" has no frequency, so its risk is unknown '
        "and the totals that hold it are incomplete."
        for row in scenarios
        if row.credited_frequency is None
    ]
    found += [
        f"{site}: not shown to meet a target. {text}"
        for site, text in dict.fromkeys((r.site, t) for r in scenarios for t in r.open_questions)
    ]
    found += [
        *subject.graph.flaws,
        *stated_differences(subject),
        *audit_warnings(subject.assessments[0]),
        *left_out(subject.assessments[0], other_cases=False),
    ]
    studied = [s for s in scenarios_of(subject.graph) if not is_template(subject.graph, s.part)]
    if subject.case != ALL and (others := max(len(studied) - len(scenarios), 0)):
        found.append(f"Only in other cases: {count(others, 'scenario')} (--case all shows them).")
    return list(dict.fromkeys(found))


def stated_differences(subject: Subject) -> list[str]:
    return _said_by(subject, stated_differs)


def _shared_in_trees(subject: Subject) -> list[str]:
    found = _said_by(subject, trees_share_an_event, trees_share_a_common_cause)
    return [f"{message} The true frequency may be higher: see `exact`." for message in found]


def _said_by(subject: Subject, *checks: Callable[[Assessment, int], Iterable[str]]) -> list[str]:
    rules = [rule for rule in map(rule_of, checks) if rule.applies_to(subject.graph)]
    return [
        f"{each.scenarios[at].lopa.site} {each.scenarios[at].lopa.scenario.name}: {message}"
        for each, at in subject.shown()
        for rule in rules
        for message in rule.check(each, at)
    ]
