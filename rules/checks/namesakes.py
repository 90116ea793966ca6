"""Questions about records that may be a layer's, under another spelling of its tag or its site."""

import re
from collections.abc import Iterator
from itertools import combinations
from operator import attrgetter

from kb.joins import functions_named
from kb.names import ROUNDING
from kb.words.tags import tags_in
from rules.engine.assessment import Assessment
from rules.engine.credit import Credit
from rules.engine.questions import Question
from rules.engine.rule import rule
from rules.facts.barriers import ALARMS
from rules.facts.closure import closure
from rules.facts.namesakes import Namesake
from rules.facts.scenarios import Layer
from rules.facts.site import Facts
from rules.facts.twins import as_one, spelt_alike

_A_RESPONSE = re.compile(r"(?i)operator (response|action|intervention)( to (the )?alarm)?")
_CLAIMED = attrgetter("claimed")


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


def _waived(facts: Facts, credit: Credit) -> set[str]:
    """A waiver of its fitness is for the very failure of a part that it needs."""
    if not any(each.waived and each.rule.stage == "no credit" for each in credit.objections):
        return set()
    return {e.id for e in facts.barriers.needed(credit.layer.state, facts.barriers.not_working)}


def _namesakes(assessment: Assessment, at: int) -> Iterator[tuple[Layer, Namesake]]:
    facts = assessment.facts
    for credit in assessment.scenarios[at].standing if facts.namesakes else ():
        layer, id = credit.layer, credit.layer.claim.target
        parts = closure(facts.graph, id, every_leg=True) if facts.votes else layer.state.closure
        if id not in facts.namesakes and facts.namesakes.keys().isdisjoint(parts):
            continue
        # Its own records, and those of a SIF that it names, are judged with it already.
        own = {id, *(each.id for each in functions_named(facts.graph, id))}
        own |= _waived(facts, credit)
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
    """A record under another spelling of the layer's tag or site may be the layer's, and a layer is no
    better than a barrier that it needs or names. It must earn its credit with those facts too."""
    facts, assessed = assessment.facts, assessment.scenarios[at]
    if not facts.twins:
        return
    asked = {(layer.name, twin.record.id) for layer, twin in _namesakes(assessment, at)}
    for credit in assessed.standing:
        layer = credit.layer
        for twin in facts.twins.get(layer.claim.target, ()):
            if (layer.name, twin.barrier.id) in asked or twin.barrier.id in _waived(facts, credit):
                continue
            both = assessed.lopa.with_state(layer, as_one(facts.barriers, layer.state, twin))
            (then, factor), name = assessment.supposing(at, both), twin.barrier.name
            if factor > 1 + ROUNDING:
                pairs = zip(assessed.credits, then.credits, strict=True)
                worse = (new for old, new in pairs if new.pfd > old.pfd)
                why = [e.message for new in worse for e in new.objections if not e.waived][-1]
                where = (
                    ""
                    if twin.barrier.site == layer.state.barrier.site
                    else f" at {twin.barrier.site}"
                )
                yield Question(
                    f"rating of {name} for {layer.name}",
                    f"The records of {name}{where} may hold for {layer.name}, and then: {why} Give "
                    "the layer those facts, or confirm that they do not hold for it.",
                    factor,
                    source=twin.barrier.place,
                )


def _retells(untagged: Layer, other: Layer) -> bool:
    kind, theirs, words = untagged.state.type, other.state.type, untagged.state.words
    same = kind == theirs and kind in ("dike", "relief")
    answers = theirs in ALARMS and bool(_A_RESPONSE.fullmatch(words))
    return (same or answers) and not tags_in(words) and not untagged.state.closure


@rule("OQ14", "question", "error", "Keep one row, or confirm that each does the job alone.")
def one_layer_twice(assessment: Assessment, at: int) -> Iterator[Question]:
    """Two layers whose tags are spelt alike may be one device, or stand in series. So may two
    dikes or relief devices of which one has no tag, and an alarm and the response to it."""
    twins = assessment.facts.twins
    layers = sorted((each.layer for each in assessment.scenarios[at].standing), key=_CLAIMED)
    for best, weaker in combinations(layers, 2):
        ids = (each.barrier.id for each in twins.get(weaker.claim.target, ()))
        spelt = best.claim.target in ids and spelt_alike(best.name, weaker.name)
        if spelt or _retells(best, weaker) or _retells(weaker, best):
            yield Question(
                f"{weaker.name} beside {best.name}",
                f"{best.name} and {weaker.name} both have credit, but may be one layer. Keep one "
                "row, or confirm that each does the job alone.",
                layers=frozenset([weaker.claim.target]),
                source=weaker.claim.place,
            )
