"""The management-of-change review: what changed, and what that does to each scenario's risk."""

from typing import Literal

from msgspec import Struct

from evaluators.risk import ScenarioRisk, scenario_risk
from evaluators.subject import Result, Subject
from kb.change import Difference, differences
from kb.names import tag_key
from rules.numbers import above


class RiskChange(Struct, frozen=True):
    """`before` and `after` are credited frequencies. None is unknown, or not there at all."""

    site: str
    id: str
    case: str
    change: Literal["worse", "added", "removed", "changed", "better"]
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
    order = ("worse", "added", "removed", "changed", "better")
    changed = sorted(filter(None, found), key=lambda row: order.index(row.change))
    return DiffResult(tuple(differences(before.graph, after.graph)), tuple(changed), **after.basis)


def _rows(subject: Subject) -> dict[tuple[str, str], ScenarioRisk]:
    return {
        (each.scenarios[at].lopa.scenario.id, tag_key(each.case) * (subject.case == "all")): (
            scenario_risk(each, at)
        )
        for each, at in subject.shown()
    }


def _change(old: ScenarioRisk | None, new: ScenarioRisk | None) -> RiskChange | None:
    row = new or old
    assert row
    was, now = (each.credited_frequency if each else None for each in (old, new))
    met, meets = (each.meets_target if each else None for each in (old, new))
    adjusted = [each.adjusted_frequency if each else None for each in (old, new)]
    had, has = (each.credited_layers if each else () for each in (old, new))
    lost, gained = tuple(n for n in had if n not in has), tuple(n for n in has if n not in had)
    change: Literal["worse", "added", "removed", "changed", "better"] = "changed"
    if not (old and new):
        change = "added" if new else "removed"
    elif (was and (now is None or above(now, was))) or (met and not meets):
        change = "worse"
    elif was and now and above(was, now):
        change = "better"
    elif (
        adjusted[0]
        and adjusted[1]
        and above(max(adjusted[0], adjusted[1]), min(adjusted[0], adjusted[1]))
    ):
        change = "worse" if adjusted[1] > adjusted[0] else "better"
    elif not (lost or gained) and _terms(old) == _terms(new):
        return None
    return RiskChange(
        row.site, row.id, row.case, change, was, now, met, meets, lost, gained, *adjusted
    )


def _terms(row: ScenarioRisk) -> tuple[object, ...]:
    return row.credited_frequency is None, row.meets_target, row.target_frequency, row.severity
