"""What the management analyses return.

`risk` is the adjusted expected loss a year, or the sum of adjusted frequencies where some scenario
has no loss: each result's `measure` says which. Scenarios of unknown frequency are left out, and
its `warnings` say so.
"""

from datetime import date
from typing import Literal

from msgspec import Struct

from evaluators.scope import Result
from rules.facts.audits import Disagreement


class Measured(Result, frozen=True):
    """If it is not `complete`, some frequency is unknown and every risk in it is a lower bound."""

    measure: str
    risk: float
    warnings: tuple[str, ...]
    complete: bool


class PastAudit(Struct, frozen=True):
    day: date
    scores: dict[str, float]
    mean: float


class SystemSummary(Struct, frozen=True):
    """`trend` is the slope of its mean score over its audits, in points a year."""

    name: str
    audited_on: date | None
    auditors: tuple[str, ...]
    scores: dict[str, float] | None
    quality: dict[str, float] | None
    barriers: tuple[str, ...]
    sites: tuple[str, ...]
    scenarios: int
    risk_if_it_slips: float | None
    trend: float | None
    history: tuple[PastAudit, ...]


class Importance(Struct, frozen=True):
    """`elasticity` is the share by which risk moves for each share by which this score slips."""

    system: str
    delivery: str
    box: str | None
    score: float
    elasticity: float
    risk_at_10: float
    risk_at_0: float


class Watch(Struct, frozen=True):
    """Below `threshold`, with all else as it is, this scenario misses a target that it now meets."""

    system: str
    delivery: str
    score: float
    elasticity: float
    threshold: float | None
    site: str | None
    scenario: str | None


class CommonMode(Struct, frozen=True):
    """`share` is the part of the protection, in orders of magnitude, that rests on `system`.
    `factor` is how many times independence between the layers understates the risk."""

    site: str
    id: str
    system: str
    layers: int
    share: float
    factor: float
    factor_with_cause: float


class OutcomeManagement(Struct, frozen=True):
    """A damage state's frequency, with the importance of each score for it alone."""

    site: str
    name: str
    assessed: float
    best: float
    worst: float
    importance: tuple[Importance, ...]


class ManagementResult(Measured, frozen=True):
    """Importance is listed by what raising the score to 10 would gain."""

    best: float
    worst: float
    systems: tuple[SystemSummary, ...]
    importance: tuple[Importance, ...]
    box_importance: tuple[Importance, ...]
    watch: tuple[Watch, ...]
    common_mode: tuple[CommonMode, ...]
    disagreements: tuple[Disagreement, ...]
    damage_states: tuple[OutcomeManagement, ...] = ()


class ScoreChange(Struct, frozen=True):
    """Move one delivery system, or with None all eight, `by` some points or `to` a score."""

    system: str
    delivery: str | None = None
    by: float = 0.0
    to: float | None = None


class Shift(Struct, frozen=True, gc=False):
    """A site's risk, or the frequency of a scenario or damage state."""

    site: str
    id: str | None
    before: float
    after: float


class WhatIfResult(Measured, frozen=True):
    risk_after: float
    missing_before: int
    missing_after: int
    sites: tuple[Shift, ...]
    newly_missed: tuple[Shift, ...]
    newly_met: tuple[Shift, ...]
    damage_states: tuple[Shift, ...] = ()


class Moment(Struct, frozen=True):
    day: date
    risk: float
    missing_target: int
    mean_scores: dict[str, float]
    damage_states: dict[str, float] = {}


class Crossing(Struct, frozen=True):
    site: str
    id: str
    day: date


class ProjectionResult(Measured, frozen=True):
    """Month by month. `crossings` are targets that are met today and would be missed."""

    method: Literal["loop", "trend"]
    assumption: str
    moments: tuple[Moment, ...]
    crossings: tuple[Crossing, ...]


class BaseEvent(Struct, frozen=True):
    """What an auditor of a management system should ask about."""

    system: str | None
    site: str
    kind: str
    name: str
    parameter: str
    credited: float
    adjusted: float
    scenarios: tuple[str, ...]
