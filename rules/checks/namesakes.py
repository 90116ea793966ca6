"""Questions about records that may be a layer's, under another spelling of its tag or its site."""

from collections.abc import Iterator

from kb.joins import functions_named
from kb.names import ROUNDING
from rules.calc.numbers import figure
from rules.engine.assessment import Assessment
from rules.engine.questions import Question
from rules.engine.rule import rule
from rules.facts.closure import closure
from rules.facts.namesakes import Namesake
from rules.facts.scenarios import Layer


@rule("OQ06", "question", "error", "Correct the name, or confirm that they are two things.")
def denied_at_another_site(assessment: Assessment, at: int) -> Iterator[Question]:
    """An item that failed its test, is bypassed or is out of service at a site with no scenario is
    most likely this site's, under a mistyped name for the site."""
    for layer, twin in _namesakes(assessment, at):
        record = twin.record
        if record.site_key != layer.state.barrier.site_key:
            yield Question(
                f"site {record.site}",
                f"{record.name} {twin.why} at {record.site}, which has no scenario. "
                "Correct that site's name, or confirm that it is another site.",
                layers=frozenset([layer.claim.target]),
                source=record.place,
            )


@rule("OQ11", "question", "error", "Put it right, or confirm that the layer works without it.")
def may_need_an_unfit_item(assessment: Assessment, at: int) -> Iterator[Question]:
    """A layer is no better than a barrier that it needs. An unfit item that nothing claims may be
    the layer or one of its parts, under another spelling of the tag."""
    for layer, twin in _namesakes(assessment, at):
        record = twin.record
        if record.site_key == layer.state.barrier.site_key:
            needs = "needs it" if twin.exact else "may be it or need it, by their tags"
            yield Question(
                f"need of {layer.name} for {record.name}, which {twin.why}",
                f"{record.name} {twin.why}, and {layer.name} {needs}. Put it right, or confirm "
                f"that {layer.name} works without it.",
                layers=frozenset([layer.claim.target]),
                source=record.place,
            )


def _namesakes(assessment: Assessment, at: int) -> Iterator[tuple[Layer, Namesake]]:
    facts = assessment.facts
    for credit in assessment.scenarios[at].standing if facts.namesakes else ():
        layer, id = credit.layer, credit.layer.claim.target
        parts = closure(facts.graph, id, every_leg=True) if facts.votes else layer.state.closure
        if id not in facts.namesakes and facts.namesakes.keys().isdisjoint(parts):
            continue
        # Its own records, and those of a SIF that it names, are judged with it already.
        own = {id, *(each.id for each in functions_named(facts.graph, id))}
        if any(each.waived and each.rule.stage == "no credit" for each in credit.objections):
            # Such a waiver is for the very failure of a part that it needs.
            own |= {e.id for e in facts.barriers.needed(layer.state, facts.barriers.not_working)}
        twins = [(p, t) for p in (id, *parts) for t in facts.namesakes.get(p, ())]
        twins = [(part, twin) for part, twin in twins if twin.record.id not in own]
        # An unfit leg matters where the others, or the cause, leave the vote no margin.
        doubtful = [*(p for p, _ in twins), *assessment.scenarios[at].lopa.cause_closure]
        doubtful += assessment.scenarios[at].failed
        outvoted = bool(facts.votes and twins) and id in facts.barriers.falling(doubtful)
        for part, twin in twins:
            if outvoted or part in layer.state.closure or not twin.exact:
                yield layer, twin


@rule("OQ13", "question", "error", "Give both one tag, or confirm that they are two things.")
def rated_under_another_tag(assessment: Assessment, at: int) -> Iterator[Question]:
    """A barrier that nothing claims may be the layer, under another spelling of the tag. Its rating,
    its SIL or its subsystems would then limit the layer's credit."""
    ratings = assessment.facts.rated_namesakes
    for credit in assessment.scenarios[at].standing if ratings else ():
        layer = credit.layer
        for record, pfd in ratings.get(layer.claim.target, ()):
            if pfd > credit.pfd * (1 + ROUNDING):
                yield Question(
                    f"rating of {record.name} for {layer.name}",
                    f"{record.name} allows a PFD of {figure(pfd)} at best, and {layer.name} may be "
                    "it, by their tags. Give both one tag, or confirm that they are two things.",
                    pfd / credit.pfd,
                    source=record.place,
                )
