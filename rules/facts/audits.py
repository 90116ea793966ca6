"""The eight scores of each audit, with every gap named."""

from collections import defaultdict
from datetime import date
from statistics import fmean

from msgspec import Struct
from msgspec.structs import replace

from kb.graph import Graph
from kb.schema.management import (
    DELIVERY_SYSTEMS,
    Audit,
    Audits,
    AuditScore,
    DeliverySystem,
    ManagementSystem,
    Rates,
    Records,
)
from rules.calc.numbers import above
from rules.policy.management import Management

NEUTRAL = 5.0


class Disagreement(Struct, frozen=True):
    system: str
    day: date
    delivery: str
    box: int | None
    lowest: float
    highest: float
    scores: tuple[tuple[str, float], ...]


class Scores(Struct, frozen=True):
    """All auditors of one system on one day, averaged. `boxes` holds the states of the delivery
    systems that were rated box by box, and `gaps` says what was missing and what stands in."""

    day: date
    auditors: tuple[str, ...]
    scores: dict[str, float]
    boxes: dict[str, list[float]]
    gaps: tuple[str, ...]
    disagreements: tuple[Disagreement, ...]
    unscored: frozenset[str] = frozenset()
    stale: bool = False

    @property
    def counted(self) -> dict[str, float]:
        """A stale audit says too little about today to make anything better."""
        most = NEUTRAL if self.stale else 10.0
        return {delivery: min(score, most) for delivery, score in self.scores.items()}


Marks = dict[tuple[str, int | None], list[tuple[str, float]]]


def audits_of(
    graph: Graph, system: ManagementSystem, settings: Management, as_of: date
) -> list[Scores]:
    """Oldest first, up to the as-of date."""
    days: dict[date, Marks] = defaultdict(lambda: defaultdict(list))
    for audit in graph.sources(system.id, Audits, Audit):
        if audit.day and audit.day <= as_of:
            marks = days[audit.day]
            for mark in graph.targets(audit.id, Records, AuditScore):
                (delivery,) = graph.targets(mark.id, Rates, DeliverySystem)
                if mark.score is not None and not mark.unread("box"):
                    marks[delivery.name, mark.box].append((audit.auditor or "", mark.score))
    found: list[Scores] = []
    for day in sorted(days):
        found.append(_scores(system.name, day, days[day], settings, found[-1] if found else None))
    if found and months_old(found[-1], as_of) > settings.stale_after_months:
        found[-1] = replace(found[-1], stale=True)
    return found


def months_old(audit: Scores, as_of: date) -> float:
    return (as_of - audit.day).days * 12 / 365.25


def _scores(
    system: str, day: date, marks: Marks, settings: Management, before: Scores | None
) -> Scores:
    numbers = settings.loop.numbers
    means = {key: fmean(score for _, score in some) for key, some in marks.items()}
    # A gap earns nothing: it takes the audit's lowest score, and never more than neutral.
    stand_in = min([NEUTRAL, *means.values()])
    scores, boxes, missing = {}, {}, []
    for delivery in DELIVERY_SYSTEMS:
        found = [means[delivery, None]] if (delivery, None) in means else []
        if any((delivery, box) in means for box in numbers):
            from rules.calc.loop import score_weights

            boxes[delivery] = [means.get((delivery, box), stand_in) for box in numbers]
            found.append(float(score_weights(settings.loop) @ boxes[delivery]))
            missing += [f"{delivery} box {box}" for box in numbers if (delivery, box) not in means]
        elif not found:
            missing.append(delivery)
        # Nor does a gap lift a poor score of the audit before.
        earlier = before.scores[delivery] if before else NEUTRAL
        scores[delivery] = min(found, default=min(stand_in, earlier))
    gaps = [f"It has no score for {', '.join(missing)}: {stand_in:g} stands in."] if missing else []
    unscored = frozenset(missing).intersection(DELIVERY_SYSTEMS)
    if kept := [each for each in scores if each in unscored and scores[each] < stand_in]:
        gaps.append(f"The lower score of the audit before stays for {', '.join(kept)}.")
    if unknown_boxes := sorted({box for _, box in means if box is not None and box not in numbers}):
        gaps.append(
            f"The policy's loop has no box {', '.join(map(str, unknown_boxes))}, so that is not used."
        )
    disagreements = []
    for (delivery, box), some in sorted(marks.items(), key=lambda m: (m[0][0], m[0][1] or 0)):
        low, high = min(score for _, score in some), max(score for _, score in some)
        if above(high - low, settings.auditor_gap):
            given = tuple(sorted(some))
            disagreements.append(Disagreement(system, day, delivery, box, low, high, given))
    auditors = sorted({auditor for some in marks.values() for auditor, _ in some if auditor})
    return Scores(day, tuple(auditors), scores, boxes, tuple(gaps), tuple(disagreements), unscored)


def quality(settings: Management, scores: dict[str, float], parameter: str) -> float:
    return sum(w * y for w, y in zip(settings.weights[parameter], scores.values(), strict=True))
