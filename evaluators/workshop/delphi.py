"""Delphi rounds. A value stands by agreement or by caution, and never by averaging."""

from collections import Counter, defaultdict
from math import ceil, log10
from statistics import median_high
from typing import Literal

from msgspec import Struct

from evaluators.scope import Result, Scope
from kb.errors import InputError
from kb.names import natural, tag_key
from kb.schema.scenarios import Scenario
from kb.schema.workshop import Ballot, Estimates
from rules.facts.library import Library, task_band
from rules.policy.settings import Policy

Status = Literal["open", "consensus", "stable dissent"]


class Estimate(Struct, frozen=True):
    """To the nearest half order. Reasons are sorted, so that their order gives nobody away."""

    value: float
    count: int
    reasons: tuple[str, ...]


class Round(Struct, frozen=True):
    """`spread` is in orders of magnitude, and `moved` counts those who changed their estimate."""

    number: int
    estimates: tuple[Estimate, ...]
    spread: float
    dissent: float
    moved: int | None


class Question(Struct, frozen=True):
    site: str
    scenario: str
    case: str
    step: str
    rounds: tuple[Round, ...]
    status: Status
    value: float | None
    reason: str


class WorkshopResult(Result, frozen=True):
    questions: tuple[Question, ...]


class Suggestion(Struct, frozen=True):
    value: float
    reason: str


def _rounded_up(value: float) -> float:
    """To a half order."""
    return float(10 ** (ceil(2 * log10(value) - 1e-9) / 2))


def _halves(value: float) -> int:
    return round(2 * log10(value))


def workshop(scope: Scope) -> WorkshopResult:
    graph = scope.graph
    asked: dict[tuple[str, str, str], list[Ballot]] = defaultdict(list)
    for ballot in sorted(graph.all(Ballot), key=lambda each: each.id):
        if not (ballot.round and ballot.estimate):
            flaws = [flaw.message for flaw in ballot.flaws]
            raise InputError(*(flaws or [f"{ballot.place}: the ballot has no estimate."]))
        scenario = graph.out(ballot.id, Estimates)[0].target
        asked[scenario, tag_key(ballot.case), tag_key(ballot.name)].append(ballot)
    found = [
        Question(
            graph.site_of(id),
            graph.targets(some[0].id, Estimates, Scenario)[0].name,
            some[0].case,
            some[0].name,
            *_outcome(some, scope.policy),
        )
        for (id, _, _), some in sorted(asked.items(), key=lambda each: natural(" ".join(each[0])))
    ]
    return WorkshopResult(tuple(found), **scope.basis)


def _reasons(cast: list[Ballot], level: int) -> tuple[str, ...]:
    return tuple(sorted({b.reason for b in cast if b.reason and _halves(b.estimate or 1) == level}))


def _standing(estimate: Estimate, cast: list[Ballot]) -> float:
    """The half order that is no better than what its voters said: 0.05 gives 0.1, and not 0.03."""
    said = (
        b.estimate for b in cast if b.estimate and _halves(b.estimate) == _halves(estimate.value)
    )
    return float(10 ** (ceil(2 * log10(median_high(said)) - 0.1) / 2))


def _outcome(
    ballots: list[Ballot], policy: Policy
) -> tuple[tuple[Round, ...], Status, float | None, str]:
    rounds: list[Round] = []
    before: dict[str, int] = {}
    for number in sorted({ballot.round or 0 for ballot in ballots}):
        cast = [ballot for ballot in ballots if ballot.round == number]
        votes = {tag_key(each.participant or ""): _halves(each.estimate or 1) for each in cast}
        counts = Counter(votes.values())
        estimates = tuple(
            Estimate(10 ** (level / 2), count, _reasons(cast, level))
            for level, count in sorted(counts.items(), reverse=True)
        )
        moved = (
            sum(before.get(who, vote) != vote for who, vote in votes.items()) if before else None
        )
        dissent = (len(votes) - max(counts.values())) / len(votes)
        rounds.append(Round(number, estimates, (max(counts) - min(counts)) / 2, dissent, moved))
        before = votes
    last, enough = rounds[-1], policy.workshop.dissent
    # A round that lacks some of the earlier voters is still being cast.
    complete = len(before) >= max(2, *(sum(e.count for e in each.estimates) for each in rounds))
    if complete and last.dissent < enough:
        agreed = max(last.estimates, key=lambda each: each.count)
        reason = f"Agreed in round {last.number}. {'; '.join(agreed.reasons)}"
        return tuple(rounds), "consensus", _standing(agreed, cast), reason.strip()
    if complete and len(rounds) > 1 and rounds[-2].dissent >= enough:
        cautious = last.estimates[0]
        reason = f"Stable dissent in round {last.number}, so the cautious value stands. {'; '.join(cautious.reasons)}"
        return tuple(rounds), "stable dissent", _standing(cautious, cast), reason.strip()
    return tuple(rounds), "open", None, "It needs another round, or the rest of this one."


def from_records(policy: Policy, failures: int, demands: int) -> Suggestion:
    """The Clopper-Pearson upper bound, rounded up to a half order: few demands can prove little."""
    from scipy.special import betaincinv

    if not 0 <= failures <= demands or demands < 1:
        raise InputError("Records need at least one demand, and no more failures than demands.")
    confidence = policy.workshop.confidence
    bound = (
        float(betaincinv(failures + 1, demands - failures, confidence))
        if failures < demands
        else 1.0
    )
    reason = f"Site records: {failures:,} of {demands:,} failed, so at most {bound:.2g} with {confidence:.0%} confidence"
    return Suggestion(_rounded_up(bound), reason)


def from_task(library: Library, times_a_year: float) -> Suggestion:
    """The generic errors a year for a task done that often, spread over its times."""
    if not times_a_year > 0:
        raise InputError("The task must be done more than 0 times a year.")
    entry = library.entries[tag_key(task_band(times_a_year))]
    each_time = min((entry.frequency or 1) / max(times_a_year, 1), 1)
    return Suggestion(
        _rounded_up(each_time),
        f"{entry.name}: {entry.frequency:g} a year, over {times_a_year:g} times",
    )
