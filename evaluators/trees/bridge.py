"""LOPA scenarios solved as fault trees, with their likeliest cut sets."""

from collections.abc import Iterable

from evaluators.scope import Scope
from evaluators.trees.fault_trees import likeliest
from evaluators.trees.results import CutSet, ExactResult, ExactScenario
from kb.names import listed, natural
from rules.calc.cut_sets import CutSets
from rules.checks.scenario_trees import ScenarioTree
from rules.engine.credit import Assessed
from rules.engine.findings import caveats
from rules.facts.forest import Forest
from rules.facts.groups import FaultyGroupError
from rules.facts.site import Facts

LISTED, SEARCHED = 5, 200


def exact(scope: Scope, scenario: str | None = None, site: str | None = None) -> ExactResult:
    places = scope.find(scenario, site) if scenario else scope.shown()
    found = (_scenario(scope.facts, each.scenarios[at], bool(scenario)) for each, at in places)
    return ExactResult(tuple(filter(None, found)), caveats(scope.assessments[0]), **scope.basis)


def _names(forest: Forest, variables: Iterable[int]) -> list[str]:
    return sorted((forest.variables[n].name for n in variables), key=natural)


def _scenario(facts: Facts, assessed: Assessed, asked: bool) -> ExactScenario | None:
    lopa, tree = assessed.lopa, ScenarioTree(facts, assessed)
    head = lopa.site, lopa.scenario.name, assessed.claimed, assessed.credited
    try:
        if not (asked or tree.tells_more):
            return None
        forest, graph = facts.trees.forest, facts.graph
        named = (forest.literal(tree.data[id].id) for id in tree.shared if id in tree.data)
        unlisted = _names(forest, tree.common - tree.variables(named))
        names = (*(graph.node(id).name for id in tree.shared), *unlisted)
        if tree.missing:
            lacking = ", ".join(graph.node(id).name for id in tree.missing)
            note = f"There is no failure data for {lacking}."
            return ExactScenario(*head, None, names, (), (note,), lopa.case)
        sets = _cut_sets(forest, tree)
        return ExactScenario(*head, tree.frequency(), names, sets, _notes(forest, tree), lopa.case)
    except FaultyGroupError as error:
        return ExactScenario(*head, None, (), (), (str(error),), lopa.case)


def _cut_sets(forest: Forest, tree: ScenarioTree) -> tuple[CutSet, ...]:
    every = CutSets(tree.compiled, tree.assessed.lopa.scenario.name, forest.megabytes)
    moments = forest.usual.moments(tree.compiled.variables)
    sets = [each for each in likeliest(forest, every, moments, SEARCHED) if each.probability]
    telling, layers = set(_names(forest, tree.common)), len(tree.credits)
    sets = [each for each in sets if telling & {*each.events} or len(each.events) < layers] or sets
    return tuple(CutSet(e.events, e.probability * (tree.demand or 1)) for e in sets[:LISTED])


def _notes(forest: Forest, tree: ScenarioTree) -> tuple[str, ...]:
    notes = []
    if left_out := [c.layer.name for c in tree.assessed.credits if c not in tree.credits]:
        notes.append(f"As in LOPA, no credit goes to {', '.join(left_out)}.")
    if tree.with_cause:
        notes.append(
            f"The cause's tree and a layer's share {listed(_names(forest, tree.with_cause))}. "
            "This figure takes them as independent, so the truth is higher."
        )
    if tree.demand is None:
        notes.append("The cause has no frequency, so the cut sets are per demand and not per year.")
    return tuple(notes)
