"""Waivers that do not count, or that were too easily given."""

from collections.abc import Iterator

from kb.names import listed
from kb.schema.scenarios import Claims
from kb.schema.waivers import Waiver
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, about, rule
from rules.engine.waivers import claim_of, defect, not_covered, title, unguarded


def _waivers(assessment: Assessment) -> Iterator[tuple[Waiver, str, str | None]]:
    """Each with its name in a sentence, and why it does not count."""
    graph = assessment.facts.graph
    for waiver in graph.all(Waiver):
        scenario, barrier = claim_of(graph, waiver)
        claimed = any(claim.target == barrier.id for claim in graph.out(scenario.id, Claims))
        why = defect(waiver, assessment.facts) or (None if claimed else "there is no such claim")
        yield waiver, title(graph, waiver), why


@rule("WV01", "records", "warning", "Complete, approve or renew the waiver, or delete it.")
def waiver_void(assessment: Assessment) -> Found:
    """A waiver counts only for a claim that exists, with a reason, an owner and an expiry that has
    not passed. One that was asked for counts once another person has approved it."""
    for waiver, which, why in _waivers(assessment):
        if why:
            yield waiver, f"{which} does not count: {why}."


@rule(
    "WV02",
    "records",
    "warning",
    "Have a second person approve it, for a year at most.",
    about(Waiver),
)
def waiver_unguarded(assessment: Assessment) -> Found:
    """A waiver puts one person's word in place of a rule, so it needs a second person and an end.
    The strict policy makes one that lacks either void."""
    for waiver, which, why in _waivers(assessment):
        if not why and (fault := unguarded(waiver, assessment.facts)):
            yield waiver, f"{which} {fault}."


@rule(
    "WV03",
    "scenario",
    "warning",
    "Put the layer right, or write a new waiver with its Granted date.",
    about(Waiver),
)
def waiver_overtaken(assessment: Assessment, at: int) -> Iterator[str]:
    """A waiver covers the fact that it was written for, and not a later failure or outage."""
    lopa, facts = assessment.scenarios[at].lopa, assessment.facts
    for layer in lopa.layers:
        for waiver, waived in assessment.judge.waivers.get(
            (lopa.scenario.id, layer.claim.target), ()
        ):
            if later := not_covered(waiver, waived, facts, lopa, layer):
                yield f"The waiver of {waiver.name} for {layer.name} is not shown to cover that {listed(later)}."
