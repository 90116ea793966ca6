"""The management-of-change review: what changed, and what that does to each scenario's risk."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, get_args

from msgspec import Struct

from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.scope import Result, Scope
from kb.change import Difference, differences
from kb.names import listed, tag_key
from kb.schema.releases import Release
from kb.schema.scenarios import Claims
from kb.schema.trees import EventTree
from rules.calc.numbers import above
from rules.facts.cases import ALL

Change = Literal["worse", "added", "removed", "changed", "better"]


class RiskChange(Struct, frozen=True):
    """`before` and `after` are credited frequencies. None is unknown, or not there at all."""

    site: str
    id: str
    case: str
    change: Change
    before: float | None
    after: float | None
    met_target_before: bool | None
    meets_target: bool | None
    lost: tuple[str, ...]
    gained: tuple[str, ...]
    adjusted_before: float | None
    adjusted_after: float | None
    loss_before: float | None = None
    loss_after: float | None = None
    meets_by_waiver: bool = False


class DiffResult(Result, frozen=True):
    """`scenarios` lists only those whose risk or credited layers changed, the worse first."""

    changes: tuple[Difference, ...]
    scenarios: tuple[RiskChange, ...]
    warnings: tuple[str, ...] = ()


def diff(before: Scope, after: Scope) -> DiffResult:
    old, new = _rows(before), _rows(after)
    found = [_change(old.get(key), new.get(key)) for key in new | old]
    changed = sorted(filter(None, found), key=lambda row: get_args(Change).index(row.change))
    changes = tuple(differences(before.graph, after.graph))
    warnings = dict.fromkeys([*_records_shed(before, after), *_not_judged(after, changes)])
    return DiffResult(changes, tuple(changed), tuple(warnings), **after.basis)


def _records_shed(before: Scope, after: Scope) -> Iterator[str]:
    """Tests go by tag, so a corrected tag can leave a failed or overdue one behind."""
    rejected: dict[str, set[str]] = defaultdict(set)
    for assessment, at in before.shown():
        for credit in assessment.scenarios[at].credits:
            if credit.verdict == "rejected":
                rejected[credit.layer.claim.source].add(credit.layer.name)
    for assessment, at in after.shown():
        lopa, credits = assessment.scenarios[at].lopa, assessment.scenarios[at].standing
        if gone := rejected[lopa.scenario.id] - {layer.name for layer in lopa.layers}:
            yield from (
                f"{lopa.site} {lopa.scenario.name}: {each.layer.name} is unverified, and takes the "
                f"place of {listed(sorted(gone))}, which was rejected. If it is the same device, "
                "give its records the new tag too."
                for each in credits
                if not each.layer.state.tests
                and each.layer.claim.key not in before.graph.keyed(Claims)
            )


def _not_judged(scope: Scope, changes: Iterable[Difference]) -> Iterator[str]:
    graph = scope.graph
    touched = {each.site for each in changes}  # a company-wide change has none
    for kind, what, command in (
        (EventTree, "damage states", "event-tree"),
        (Release, "risk to people", "qra"),
    ):
        sites = {graph.site_of(each.id) for each in graph.all(kind)}
        if names := sorted(sites if "" in touched else sites & touched):
            yield f"This does not compare the {what} at {listed(names)} (see `{command}`)."


def _rows(scope: Scope) -> dict[tuple[str, str], ScenarioRisk]:
    """By scenario; and by case only if all are shown, so that two cases can be compared."""
    rows = {}
    for assessment, at in scope.shown():
        case = tag_key(assessment.case) if scope.case == ALL else ""
        rows[assessment.scenarios[at].lopa.scenario.id, case] = scenario_risk(assessment, at)
    return rows


def _rose(before: float | None, after: float | None) -> bool:
    return bool(before and after and above(after, before))


def _change(old: ScenarioRisk | None, new: ScenarioRisk | None) -> RiskChange | None:
    row = new or old
    assert row
    was, now = (each.credited_frequency if each else None for each in (old, new))
    met, meets = (each.meets_target if each else None for each in (old, new))
    adjusted = [each.adjusted_frequency if each else None for each in (old, new)]
    had, has = (each.credited_layers if each else () for each in (old, new))
    lost, gained = tuple(n for n in had if n not in has), tuple(n for n in has if n not in had)
    change: Change = "changed"
    if not (old and new):
        change = "added" if new else "removed"
    elif (
        _rose(was, now)
        or (was and now is None)
        or (met and not meets)
        or (met and new.meets_by_waiver and not old.meets_by_waiver)
        or (meets is False and _rose(old.gap, new.gap))
        or _rose(adjusted[0], adjusted[1])
        or _rose(old.expected_loss, new.expected_loss)
    ):
        change = "worse"
    elif _rose(now, was) or _rose(adjusted[1], adjusted[0]):
        change = "better"
    elif not (lost or gained) and _terms(old) == _terms(new):
        return None
    losses = [each.expected_loss if each else None for each in (old, new)]
    figures = was, now, met, meets, lost, gained, adjusted[0], adjusted[1], losses[0], losses[1]
    return RiskChange(
        row.site, row.id, row.case, change, *figures, bool(new and new.meets_by_waiver)
    )


def _terms(row: ScenarioRisk) -> tuple[object, ...]:
    loss = row.expected_loss and float(f"{row.expected_loss:.9g}")
    return (
        row.credited_frequency is None,
        row.meets_target,
        row.meets_by_waiver,
        row.target_frequency,
        row.severity,
        loss,
    )
