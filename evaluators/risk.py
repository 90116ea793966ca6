"""Each scenario's frequency against its target, and the totals and ranking of the portfolio."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, compress
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from evaluators.portfolio import Portfolio
from evaluators.scope import Result, Scope
from kb.errors import not_found
from kb.names import count, site_key_of
from kb.schema.scenarios import StartsWith
from kb.views import is_template
from rules.calc.numbers import above, sil_needed
from rules.engine.assessment import Assessment, total
from rules.engine.findings import OfRecord, caveat_rules, in_words, of_records
from rules.engine.rule import Caveat
from rules.facts.cases import ALL
from rules.policy.settings import Policy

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
    meets_by_waiver: bool = False


class _Standings(Struct, frozen=True, kw_only=True):
    not_shown: int = 0
    by_waiver: int = 0  # scenarios that meet their target only because a rule is waived


class Total(_Standings, frozen=True):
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
    meets_by_waiver: bool = False


class MatrixCell(Struct, frozen=True):
    """`band` is that of the cell's highest frequency against its severity's own target."""

    severity: str
    likelihood: str
    up_to: float
    band: Band | None
    scenarios: int
    missing_target: int
    not_shown: int = 0
    by_waiver: int = 0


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
    policy, assessed = assessment.facts.policy, assessment.scenarios[at]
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
        meets_by_waiver=at in assessment.by_waiver,
    )


class CaseRisk(Struct, frozen=True):
    """One site in one case. Its totals hold all the `rows`, of which some are `shown`."""

    rows: list[ScenarioRisk]
    shown: list[bool]
    consequences: list[ConsequenceTotal]
    assets: list[Total]
    sites: list[Total]
    shared_in_trees: list[str]
    stated: list[str]


class SiteRisk(Struct, frozen=True):
    cases: list[CaseRisk]
    flaws: list[str]
    records: list[OfRecord]
    studied: int  # its scenarios, in any case


def site_risk(scope: Scope) -> SiteRisk:
    graph, rules = scope.graph, caveat_rules("audits", "left out")
    return SiteRisk(
        [_case_risk(scope, each) for each in scope.assessments],
        graph.flaws,
        [each for each in of_records(scope.assessments[0], rules) if scope.owns(each.site_key)],
        sum(not is_template(graph, site_key_of(id)) for id in graph.by_source[StartsWith]),
    )


def _case_risk(scope: Scope, assessment: Assessment) -> CaseRisk:
    rows = [scenario_risk(assessment, at) for at in range(len(assessment.scenarios))]
    shown = [scope.shows(assessment, each) for each in assessment.scenarios]
    return CaseRisk(
        rows,
        shown,
        [
            _consequence(assessment, p, rows)
            for p in assessment.consequences
            if any(shown[at] for at in p)
        ],
        _totals(assessment.case, rows, shown, [(row.site, row.asset) for row in rows]),
        _totals(assessment.case, rows, shown, [(row.site, row.site) for row in rows]),
        _caveats(assessment, shown, "trees"),
        _caveats(assessment, shown, "stated"),
    )


def _caveats(assessment: Assessment, shown: list[bool], kind: Caveat) -> list[str]:
    rules = [r for r in caveat_rules(kind) if not r.about or r.about(assessment.facts.graph)]
    return [
        f"{each.lopa.site} {each.lopa.scenario.name}: {message}"
        for at, each in enumerate(assessment.scenarios if rules else ())
        if shown[at]
        for rule in rules
        for message in rule.check(assessment, at)
    ]


def _by_case(sites: list[SiteRisk]) -> list[CaseRisk]:
    return list(chain(*zip(*(site.cases for site in sites), strict=True)))


def risk(portfolio: Portfolio, rank: Rank = "likelihood") -> RiskResult:
    sites = portfolio.each(site_risk, SiteRisk)
    cases, totals = _by_case(sites), []
    scenarios = [row for each in cases for row in compress(each.rows, each.shown)]
    for at, case in enumerate(portfolio.cases):
        if any(any(site.cases[at].shown) for site in sites):
            totals.append(
                _total("", "Portfolio", case, [r for s in sites for r in s.cases[at].rows])
            )
    return RiskResult(
        rank,
        portfolio.policy.currency,
        ranked(scenarios, rank),
        ranked([row for each in cases for row in each.consequences], rank),
        ranked([row for each in cases for row in each.assets], rank),
        ranked([row for each in cases for row in each.sites], rank),
        tuple(totals),
        _matrix(portfolio.policy, scenarios),
        tuple(_warnings(sites, scenarios, portfolio.case)),
        **portfolio.basis,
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
        return value is not None and whole, -float(f"{value or 0:.9g}")  # a tie stays a tie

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
        not_shown=[row.meets_target for row in rows].count(None),
        by_waiver=sum(row.meets_by_waiver for row in rows),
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
) -> ConsequenceTotal:
    first = rows[places[0]]
    summed = assessment.summed(places, assessment.credited)
    fields = asdict(
        _total(first.site, first.consequence, assessment.case, [rows[at] for at in places])
    )
    fields["gap"] = summed.ratio
    bare = {at: assessment.unwaived(assessment.scenarios[at]) for at in places if rows[at].waived}
    if summed.meets and bare:
        other, _ = assessment.around(places[0], bare)
        fields["meets_by_waiver"] = not other.summed(other.siblings[0], other.credited).meets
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
    waived = Counter([(r.severity, r.likelihood) for r in scenarios if r.meets_by_waiver])
    return tuple(
        MatrixCell(
            severity.code,
            column,
            top,
            band(policy, top / severity.target if severity.target else None),
            placed[severity.code, column],
            missing[severity.code, column],
            unproven[severity.code, column],
            waived[severity.code, column],
        )
        for severity in policy.severities
        for column, top in sorted(policy.likelihoods.items(), key=lambda each: each[1])
    )


def _warnings(sites: list[SiteRisk], scenarios: list[ScenarioRisk], case: str) -> list[str]:
    # First what no figure shows: a page has room for only a few.
    cases, records = _by_case(sites), [each for site in sites for each in site.records]
    shared = (message for each in cases for message in each.shared_in_trees)
    found = [f"{message} The true frequency may be higher (see `exact`)." for message in shared]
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
    found += sorted({flaw for site in sites for flaw in site.flaws})
    found += [message for each in cases for message in each.stated]
    found += in_words(records, "audits", "left out")
    if case != ALL and (others := max(sum(site.studied for site in sites) - len(scenarios), 0)):
        found.append(f"Only in other cases: {count(others, 'scenario')} (--case all shows them).")
    return list(dict.fromkeys(found))


def stated_differences(portfolio: Portfolio) -> list[str]:
    return [each for case in _by_case(portfolio.each(site_risk, SiteRisk)) for each in case.stated]
