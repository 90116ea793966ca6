"""A store notes what each waiver or answer was written for, so that it covers nothing that comes later."""

from datetime import date

from kb.graph import Graph
from kb.model import content
from kb.names import tag_key
from kb.schema.questions import Answer
from kb.schema.scenarios import StartsWith
from kb.schema.waivers import Waiver, Waives
from kb.statements import amended
from rules.engine.questions import written_for
from rules.engine.rule import FIGURES, named
from rules.engine.waivers import claim_of
from rules.facts.cases import lineage
from rules.facts.site import Facts
from rules.policy.settings import load_policy

NO_FACT = "no fact"  # a blank cell would cover everything


def stamped(before: Graph, after: Graph) -> Graph:
    """A waiver that is new, or is written anew, covers what stands after this change. One from before
    there were such notes covers what stood before it."""
    put: list[Waiver | Answer] = []
    known = {_subject(before, each): each for each in before.all(Waiver)}
    for waiver in after.all(Waiver):
        old = before.get(Waiver, waiver.id) or known.get(_subject(after, waiver))
        if old and _terms(old) == _terms(waiver):
            covered = _grounds(before, old) if old.covered is None else _with_figures(before, old)
        else:  # one from an export brings its own
            covered = (not old and waiver.covered) or _grounds(after, waiver)
        if covered != waiver.covered:
            put.append(amended(waiver, covered=covered))
    for answer in (each for each in after.all(Answer) if each.confirmed and not each.covered):
        was = before.get(Answer, answer.id)
        kept = was and was.reason == answer.reason and was.covered
        if covered := kept or written_for(after, answer.site_key, answer.name):
            put.append(amended(answer, covered=covered))
    return after.changed(put)


def awaiting_approval(before: Graph, after: Graph, asked_by: str) -> Graph:
    """Nobody approves a waiver by typing another person's name beside it."""
    known = {each.id: content(each) for each in before.all(Waiver)}
    written = (each for each in after.all(Waiver) if known.get(each.id) != content(each))
    return after.changed(amended(each, asked_by=asked_by, approver=None) for each in written)


def _with_figures(graph: Graph, waiver: Waiver) -> str | None:
    """An older store noted what a waiver of a cap was written for, but not its figures."""
    rule, covered = named(waiver.name), waiver.covered or ""
    if not rule or rule.stage != "floor" or FIGURES in covered:
        return waiver.covered
    lines = (_grounds(graph, waiver) or "").splitlines()
    return "\n".join(sorted([*covered.splitlines(), *(e for e in lines if e.startswith(FIGURES))]))


def _subject(graph: Graph, waiver: Waiver) -> tuple[object, ...]:
    """A rule may be given by its code or by its name."""
    rule = named(waiver.name)
    return rule.name if rule else waiver.name, *sorted(
        e.target for e in graph.out(waiver.id, Waives)
    )


def _terms(waiver: Waiver) -> tuple[object, ...]:
    """A later expiry only prolongs it."""
    return tag_key(waiver.reason or ""), waiver.granted


def _grounds(graph: Graph, waiver: Waiver) -> str | None:
    """None while it has no claim to be about. Every test on record counts, whatever its date."""
    rule, (scenario, barrier) = named(waiver.name), claim_of(graph, waiver)
    if not rule or not rule.grounds:
        return None
    facts, found = Facts(graph, load_policy(), date.max, Graph()), None
    facts.scenarios.barriers = facts.trees.barriers  # no tree need be solved for this
    for start in graph.out(scenario.id, StartsWith):
        lopa = facts.scenarios.lopa(scenario, lineage(graph, scenario.site_key, start.case))
        for layer in lopa.layers if lopa else ():
            if lopa and layer.claim.target == barrier.id:
                found = {*(found or ()), *rule.grounds(facts, lopa, layer)}
    return None if found is None else "\n".join(sorted(found)) or NO_FACT
