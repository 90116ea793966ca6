"""A LOPA scenario as a fault tree, so that a shared part costs what it costs, not a whole layer.

A layer fails if any part that it needs fails, or by itself. "By itself" makes up the PFD that it may
claim, so thin failure data never makes a layer look better. A shared part with no data is never
taken as perfect: the scenario then has no exact figure.
"""

from collections.abc import Iterable
from itertools import islice

from evaluators.scope import Scope
from evaluators.trees.fault_trees import floats, named_sets
from evaluators.trees.results import CutSet, ExactResult, ExactScenario
from kb.names import key_of, listed, natural
from kb.schema.trees import Event
from rules.calc.cut_sets import CutSets
from rules.checks.independence import (
    CONTROL_TYPES,
    control_slots,
    shares_with_layer,
    too_many_bpcs_layers,
)
from rules.engine.credit import Assessed, Credit
from rules.engine.findings import caveats
from rules.engine.rule import rule_of
from rules.facts.failure import fallen
from rules.facts.forest import Forest, Variable
from rules.facts.sharing import layer_side, pairs
from rules.facts.site import Facts

LISTED, SEARCHED = 5, 200
SHARED, CROWDED = rule_of(shares_with_layer).name, rule_of(too_many_bpcs_layers).name


def exact(scope: Scope, scenario: str | None = None, site: str | None = None) -> ExactResult:
    places = scope.find(scenario, site) if scenario else scope.shown()
    found = (_scenario(scope.facts, each.scenarios[at], bool(scenario)) for each, at in places)
    return ExactResult(tuple(filter(None, found)), caveats(scope.assessments[0]), **scope.basis)


def _only_shares(credit: Credit) -> bool:
    """Whether it is rejected for sharing a part with another layer, and for nothing else."""
    objections = {
        r.rule.name
        for r in credit.objections
        if not r.waived and r.rule.severity == "error" and r.rule.stage != "floor"
    }
    return credit.verdict == "rejected" and objections == {SHARED}


def _pfd(credit: Credit) -> float:
    return max(credit.layer.claimed, credit.floor)


def _taking_part(facts: Facts, assessed: Assessed) -> list[Credit]:
    """Those standing, and those that only share a part, as far as the limit on bpcs layers allows."""

    def takes_a_slot(credit: Credit) -> bool:
        return credit.layer.state.type in CONTROL_TYPES and CROWDED not in credit.waivers

    found = list(assessed.standing)
    slots = control_slots(facts, assessed.lopa)
    for credit in sorted(filter(_only_shares, assessed.credits), key=_pfd):
        if not takes_a_slot(credit) or sum(map(takes_a_slot, found)) < slots:
            found.append(credit)
    return [credit for credit in assessed.credits if credit in found]


def _event_of(facts: Facts, site_key: str, id: str) -> Event | None:
    """The site's event under the tag of a component or barrier."""
    return facts.graph.get(Event, f"Event|{site_key}|{key_of(id)}")


def _events(facts: Facts, credit: Credit, data: dict[str, Event]) -> list[Event]:
    """Those of a layer's parts, and its own."""
    layer = credit.layer
    own = _event_of(facts, layer.state.barrier.site_key, layer.claim.target)
    return [*(data[id] for id in layer.state.closure if id in data), *([own] if own else [])]


def _variables(forest: Forest, events: Iterable[Event]) -> set[int]:
    return {n for e in events for n in forest.compiled(forest.literal(e.id), e.name).variables}


def _names(forest: Forest, variables: Iterable[int]) -> list[str]:
    return sorted((forest.variables[n].name for n in variables), key=natural)


def _scenario(facts: Facts, assessed: Assessed, asked: bool) -> ExactScenario | None:
    graph, lopa = facts.graph, assessed.lopa
    credits = _taking_part(facts, assessed)
    uses = [id for credit in credits for id in credit.layer.state.closure]
    data = {id: event for id in uses if (event := _event_of(facts, lopa.scenario.site_key, id))}
    events = [_events(facts, credit, data) for credit in credits]
    if not any(events) and not asked:
        return None
    forest = facts.trees.forest
    held = {c.layer.name: _variables(forest, some) for c, some in zip(credits, events, strict=True)}
    overlaps = list(pairs(facts, [layer_side(credit.layer) for credit in credits]))
    common = {
        n
        for a, b, both in overlaps
        if both.events or both.groups
        for n in held[a.name] & held[b.name]
    }
    of_cause = (_event_of(facts, lopa.scenario.site_key, id) for id in lopa.cause_closure)
    with_cause = _variables(forest, filter(None, of_cause)) & set().union(*held.values())
    if not (data or common or with_cause or asked):
        return None
    shared = sorted({id for _, _, both in overlaps for id in both.components})
    head = lopa.site, lopa.scenario.name, assessed.claimed, assessed.credited
    unlisted = common - _variables(forest, (data[id] for id in shared if id in data))
    names = (*(graph.node(id).name for id in shared), *_names(forest, unlisted))
    if missing := [graph.node(id).name for id in shared if id not in data]:
        note = f"There is no failure data for {', '.join(missing)}."
        return ExactScenario(*head, None, names, (), (note,), lopa.case)
    alone = {
        credit.layer.claim.target: _layer(forest, credit, some)
        for credit, some in zip(credits, events, strict=True)
    }
    # A layer that needs another fails whenever that one does, by itself too.
    takes = {id: fallen(graph, [id]) for id in alone}
    top = forest.logic.all(
        [forest.logic.any([alone[other] for other in alone if id in takes[other]]) for id in alone]
    )
    compiled = forest.compiled(top, lopa.scenario.name)
    chances = forest.chances(compiled.variables)
    demand = assessed.cause and assessed.cause * assessed.conditions
    every = CutSets(compiled, lopa.scenario.name, forest.megabytes)
    sets = list(islice(named_sets(forest, every, floats(chances)), SEARCHED))
    telling = set(_names(forest, common))
    sets = [
        each for each in sets if telling & {*each.events} or len(each.events) < len(credits)
    ] or sets
    notes = []
    if left_out := [c.layer.name for c in assessed.credits if c not in credits]:
        notes.append(f"As in LOPA, no credit goes to {', '.join(left_out)}.")
    if with_cause:
        notes.append(
            f"The cause's tree and a layer's share {listed(_names(forest, with_cause))}. "
            "This figure takes them as independent, so the truth is higher."
        )
    if demand is None:
        notes.append("The cause has no frequency, so the cut sets are per demand and not per year.")
    return ExactScenario(
        *head,
        demand and demand * float(compiled.probability(chances)[0]),
        names,
        tuple(CutSet(each.events, each.probability * (demand or 1)) for each in sets[:LISTED]),
        tuple(notes),
        lopa.case,
    )


def _layer(forest: Forest, credit: Credit, events: list[Event]) -> int:
    layer = credit.layer
    parts = forest.logic.any(forest.literal(event.id) for event in events)
    known, pfd = forest.probability(parts, layer.name), _pfd(credit)
    if known >= pfd:
        return parts
    rest = Event(
        f"{layer.claim.target} itself {pfd!r} {known!r}",
        f"{layer.name} itself",
        "",
        probability=(pfd - known) / (1 - known),
    )
    return forest.logic.any([parts, forest.variable(Variable(rest.name, rest))])
