"""The management-of-change review: what changed, and what that does to each scenario's risk."""

from typing import Literal, get_args

from msgspec import Struct

from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.subject import Result, Subject
from kb.change import Difference, differences
from kb.names import tag_key
from rules.cases import ALL
from rules.numbers import above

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


class DiffResult(Result, frozen=True):
    """`scenarios` lists only those whose risk or credited layers changed, the worse first."""

    changes: tuple[Difference, ...]
    scenarios: tuple[RiskChange, ...]


def diff(before: Subject, after: Subject) -> DiffResult:
    old, new = _rows(before), _rows(after)
    found = [_change(old.get(key), new.get(key)) for key in new | old]
    changed = sorted(filter(None, found), key=lambda row: get_args(Change).index(row.change))
    return DiffResult(tuple(differences(before.graph, after.graph)), tuple(changed), **after.basis)


def _rows(subject: Subject) -> dict[tuple[str, str], ScenarioRisk]:
    """By scenario; and by case only if all are shown, so that two cases can be compared."""
    rows = {}
    for assessment, at in subject.shown():
        case = tag_key(assessment.case) if subject.case == ALL else ""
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
    elif _rose(was, now) or (was and now is None) or (met and not meets):
        change = "worse"
    elif _rose(now, was):
        change = "better"
    elif _rose(adjusted[0], adjusted[1]):
        change = "worse"
    elif _rose(adjusted[1], adjusted[0]):
        change = "better"
    elif not (lost or gained) and _terms(old) == _terms(new):
        return None
    return RiskChange(
        row.site, row.id, row.case, change, was, now, met, meets, lost, gained, *adjusted
    )


def _terms(row: ScenarioRisk) -> tuple[object, ...]:
    return row.credited_frequency is None, row.meets_target, row.target_frequency, row.severity
