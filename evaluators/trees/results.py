"""What the tree analyses return. None is unknown, or not asked for."""

from collections.abc import Iterable
from math import fsum

from msgspec import Struct

from evaluators.scope import Result


class CutSet(Struct, frozen=True):
    """`probability` is per year where it belongs to a scenario."""

    events: tuple[str, ...]
    probability: float


class EventImportance(Struct, frozen=True):
    """A `reduction_worth` of None is infinite: without this event, the top cannot occur."""

    name: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    achievement_worth: float | None
    reduction_worth: float | None


class Uncertainty(Struct, frozen=True):
    samples: int
    seed: int
    mean: float
    p05: float
    median: float
    p95: float


class Top(Struct, frozen=True):
    """`probability` is the average over the test cycle. But a tree with an Open-PSA file's tested events
    keeps the file's meaning, and has its `average_probability` beside it. `credited_probability` is
    what the figures of risk use, where a barrier's floor or rating makes that worse."""

    site: str
    name: str
    probability: float
    basic_events: int
    cut_set_count: int | None = None
    rare_event_sum: float | None = None
    cut_sets: tuple[CutSet, ...] = ()
    importance: tuple[EventImportance, ...] = ()
    uncertainty: Uncertainty | None = None
    average_probability: float | None = None
    credited_probability: float | None = None


class FaultTreeResult(Result, frozen=True):
    tops: tuple[Top, ...]
    warnings: tuple[str, ...] = ()


class Branch(Struct, frozen=True):
    """A node of a fault tree, to draw. If it is `folded`, its inputs are left out."""

    name: str
    description: str | None
    kind: str
    probability: float
    folded: bool
    inputs: tuple["Branch", ...]


class SequenceRisk(Struct, frozen=True):
    """`probability` is exact, given the initiating event, with the branches that work included.

    With an Open-PSA file's tested events it keeps the file's meaning, and `frequency` comes from the
    `average_probability` beside it.
    """

    site: str
    event_tree: str
    name: str
    path: tuple[str, ...]
    damage_state: str
    probability: float
    rare_event_sum: float | None
    frequency: float | None
    average_probability: float | None = None


class DamageStateRisk(Struct, frozen=True):
    """`probability` is given only where one initiating event leads to it."""

    site: str
    name: str
    probability: float | None
    frequency: float | None
    adjusted_frequency: float | None
    best_managed_frequency: float | None
    worst_managed_frequency: float | None


class EventTreeResult(Result, frozen=True):
    sequences: tuple[SequenceRisk, ...]
    damage_states: tuple[DamageStateRisk, ...]
    warnings: tuple[str, ...]


class ExactScenario(Struct, frozen=True):
    """`cut_sets` are the likeliest of those that hold a shared part, or of all if none does."""

    site: str
    id: str
    claimed_frequency: float | None
    credited_frequency: float | None
    exact_frequency: float | None
    shared: tuple[str, ...]
    cut_sets: tuple[CutSet, ...]
    notes: tuple[str, ...]
    case: str = "base"


class ExactResult(Result, frozen=True):
    scenarios: tuple[ExactScenario, ...]
    warnings: tuple[str, ...] = ()


class CauseCoverage(Struct, frozen=True):
    """`status` is "reviewed", "inferred" from a scenario's words, or "not considered"."""

    site: str
    asset: str
    cause: str
    meaning: str
    status: str
    evidence: str


def chance_of(sequences: Iterable[SequenceRisk]) -> float:
    """That one of these follows the initiating event."""
    return fsum(each.probability for each in sequences)
