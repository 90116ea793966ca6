"""Which waivers hold."""

from kb.graph import Graph, named_id
from kb.names import NOT_KNOWN, NOTHING, text_key
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Scenario
from kb.schema.waivers import Revocation, Waiver, Waives
from rules.engine.rule import FIGURES, Rule, named
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

MONTH = 366 / 12  # so that a year from any day is twelve of them


def _is_blank(cell: object) -> bool:
    return str(cell or "-").lower() in NOTHING | NOT_KNOWN


def is_approved(waiver: Waiver) -> bool:
    first = waiver.asked_by or waiver.owner or ""
    return not _is_blank(waiver.approver) and text_key(waiver.approver or "") != text_key(first)


def unguarded(waiver: Waiver, facts: Facts) -> str | None:
    """What makes it too easily given, if anything does."""
    faults = []
    if not is_approved(waiver):
        faults.append(
            "has no approver" if _is_blank(waiver.approver) else "is approved by its own author"
        )
    start, most = min(waiver.granted or facts.as_of, facts.as_of), facts.policy.waiver_months
    if waiver.expiry and (waiver.expiry - start).days > most * MONTH:
        faults.append(f"runs for more than {most:g} months")
    return " and ".join(faults) or None


def _revocation(waiver: Waiver, rule: Rule, graph: Graph) -> Revocation | None:
    claim = [each.id for each in claim_of(graph, waiver)]
    for each in graph.all(Revocation):
        barrier = named_id(Barrier, each.site_key, each.barrier or "")
        if [named_id(Scenario, each.site_key, each.scenario or ""), barrier] == claim:
            if named(each.name) is rule and each.is_of(waiver):
                return each
    return None


def defect(waiver: Waiver, facts: Facts) -> str | None:
    """Why a waiver does not count, if it does not."""
    rule = named(waiver.name)
    if rule is None:
        return "there is no such rule"
    if not rule.waivable or not (rule.decides_credit or rule.stage == "claim"):
        return "that rule cannot be waived"
    if ended := _revocation(waiver, rule, facts.graph):
        return f"it is taken back at {ended.place or 'the Revocations table'}"
    if text := waiver.unread("expiry"):
        return f'a row gives its expiry as "{text}"'
    if blank := [
        each for each in ("reason", "owner", "expiry") if _is_blank(getattr(waiver, each))
    ]:
        return f"it has no {' and no '.join(blank)}"
    if waiver.expiry and waiver.expiry < facts.as_of:
        return f"it expired on {waiver.expiry}"
    if waiver.granted and waiver.granted > facts.as_of:
        return f"it is granted only on {waiver.granted}"
    if waiver.asked_by and not is_approved(waiver):
        return f"somebody other than {waiver.asked_by} has yet to approve it"
    if facts.policy.void_unguarded_waivers and (fault := unguarded(waiver, facts)):
        return f"it {fault}"
    return None


def not_covered(waiver: Waiver, rule: Rule, facts: Facts, lopa: Lopa, layer: Layer) -> list[str]:
    """The facts against a layer that this waiver was not written for."""
    grounds = rule.grounds(facts, lopa, layer) if rule.grounds else {}
    later = {
        fact for fact, day in grounds.items() if day and waiver.granted and day > waiver.granted
    }
    if waiver.covered is not None:
        later |= grounds.keys() - waiver.covered.splitlines()
        if FIGURES not in waiver.covered:  # an older store did not note them
            later = {fact for fact in later if not fact.startswith(FIGURES)}
    elif len(grounds) > 1 and rule.stage == "no credit":
        # Nothing says which of several it was written for, unless all are dated before it.
        later |= {fact for fact, day in grounds.items() if not (day and waiver.granted)}
    return sorted(later)


def claim_of(graph: Graph, waiver: Waiver) -> tuple[Scenario, Barrier]:
    scenario = graph.targets(waiver.id, Waives, Scenario)[0]
    return scenario, graph.targets(waiver.id, Waives, Barrier)[0]


def valid_waivers(facts: Facts) -> dict[tuple[str, str], list[tuple[Waiver, Rule]]]:
    """By scenario and barrier."""
    found: dict[tuple[str, str], list[tuple[Waiver, Rule]]] = {}
    for waiver in sorted(facts.graph.all(Waiver), key=lambda each: each.id):
        if not defect(waiver, facts) and (rule := named(waiver.name)):
            scenario, barrier = claim_of(facts.graph, waiver)
            found.setdefault((scenario.id, barrier.id), []).append((waiver, rule))
    return found


def in_words(waiver: Waiver) -> str:
    approved = f", approved by {waiver.approver}," if is_approved(waiver) else ""
    return f"Waived by {waiver.owner}{approved} until {waiver.expiry}: {waiver.reason}"


def title(graph: Graph, waiver: Waiver) -> str:
    scenario, barrier = claim_of(graph, waiver)
    return f"The waiver of {waiver.name} for {barrier.name} in {scenario.name}"


def terms(waiver: Waiver) -> str:
    """What an approver is asked to agree to."""
    return (
        f"{waiver.asked_by or waiver.owner} asks to waive it until {waiver.expiry}: {waiver.reason}"
    )
