"""Rows that reach no figure, which a mistyped name is enough to cause."""

from datetime import date

from kb.graph import named_id
from kb.names import key_of
from kb.schema.barriers import NO_RESULT, Barrier, Controls, Evidence, Verifies
from kb.schema.conventions import SeverityClass
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import BASE, DEFAULT, BasedOn, Claims, Scenario, StartsWith
from kb.schema.subsystems import Subsystem
from kb.schema.trees import Event, Fails, Input, Models, Works
from kb.update import EVERY
from kb.views import component_named, is_template, scenarios_of
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, about, rule
from rules.facts.cases import case_edges
from rules.facts.site import Facts, tagged


@rule(
    "DA07",
    "records",
    "error",
    "Import it again under its site's name (--site), or add a Site column.",
    caveat="left out",
)
def site_mismatch(assessment: Assessment) -> Found:
    """Tests and dependencies count only at their own site. A site that has no scenario, but has
    another site's tags, is most likely that site under another name."""
    facts, named = assessment.facts, set()
    twins = sorted(facts.summary.twins, reverse=True)
    used = {key_of(id): (name, site) for id, name, site in twins}
    for node in tagged(facts.idle) if used else ():
        if node.site_key not in named and (twin := used.get(key_of(node.id))):
            named.add(node.site_key)
            message = (
                f"{facts.idle.site_of(node.id)} has no scenario, so what it says of {node.name} does "
                f"not reach {twin[0]} at {twin[1]}."
            )
            yield node, message


@rule("DA04", "records", "warning", "Correct the scenario's id or site.", caveat="left out")
def unknown_scenario(assessment: Assessment) -> Found:
    """A row that names a scenario which no worksheet gives has no effect."""
    graph = assessment.facts.graph
    for scenario in graph.all(Scenario):
        if not graph.out(scenario.id, StartsWith):
            yield scenario, f"No worksheet gives a scenario {scenario.name}."


@rule("DA12", "records", "warning", "Correct the site's name.", caveat="left out")
def severity_class_not_used(assessment: Assessment) -> Found:
    """A site's own severity classes count only there. Elsewhere the policy's targets stand."""
    graph = assessment.facts.graph
    busy = assessment.facts.summary.busy
    for each in graph.all(SeverityClass):
        if busy and each.site_key not in busy:
            yield (
                each,
                f"{graph.site_of(each.id)} has no scenario, so its class {each.name} counts nowhere.",
            )


@rule(
    "DA13",
    "records",
    "warning",
    "Correct the Parent, or give that case its rows.",
    caveat="left out",
)
def empty_parent(assessment: Assessment) -> Found:
    """A case whose parent is mistyped builds on the base case instead."""
    graph = assessment.facts.graph
    if not graph.all(BasedOn):
        return
    filled = {(edge.site_key, edge.qualifier) for edge in case_edges(graph)}
    for edge in graph.all(BasedOn):
        parent = key_of(edge.target)
        if parent not in (BASE, DEFAULT) and (edge.site_key, parent) not in filled:
            child, named = graph.node(edge.source), graph.node(edge.target)
            yield child, f"The case {child.name} builds on {named.name}, which has no rows."


@rule(
    "DA14", "records", "warning", "Correct the date, or judge as of a later day.", caveat="left out"
)
def failure_in_the_future(assessment: Assessment) -> Found:
    """A failed test with a mistyped year leaves the layer its credit."""
    graph, as_of = assessment.facts.graph, assessment.facts.as_of
    for test in graph.all(Evidence):
        if test.result == "fail" and test.day and test.day > as_of:
            for barrier in graph.targets(test.id, Verifies, Barrier):
                yield (
                    test,
                    f"{barrier.name} failed a test on {test.day}, after {as_of}. It is not counted.",
                )


@rule(
    "DA15",
    "records",
    "warning",
    "Put its rows in the default case, or set Is template to no.",
    caveat="left out",
)
def rows_of_a_template(assessment: Assessment) -> Found:
    """A template is in no portfolio, so a real site that is marked as one vanishes."""
    graph = assessment.facts.graph
    templates = {site_key for site_key in graph.sites if is_template(graph, site_key)}
    if templates:
        for start in graph.all(StartsWith):
            if start.case != DEFAULT and start.site_key in templates:
                name, site = graph.node(start.source).name, graph.site_of(start.source)
                yield start, f"{name} is left out: {site} is a template."


@rule(
    "DA05",
    "records",
    "warning",
    "Choose its case to see it (--case), or give it rows in the base case.",
    caveat="other cases",
)
def outside_the_case(assessment: Assessment) -> Found:
    """A scenario that exists only in another case is in none of this case's figures."""
    graph = assessment.facts.graph
    shown = {assessed.lopa.scenario.id for assessed in assessment.scenarios}
    if len(shown) == len(graph.all(Scenario)):
        return
    for scenario in scenarios_of(graph):
        if scenario.id not in shown and not is_template(graph, scenario.site_key):
            cases = ", ".join(sorted(edge.case for edge in graph.out(scenario.id, StartsWith)))
            yield scenario, f"{scenario.name} is left out: it exists only in the case {cases}."


@rule("DA06", "records", "warning", "Correct its tag or site, if it is meant to guard a scenario.")
def barrier_not_used(assessment: Assessment) -> Found:
    """A test or a register's row with a mistyped tag never reaches the barrier that it is about."""
    graph = assessment.facts.graph
    channels = {named_id(Barrier, e.site_key, tag) for e in graph.all(Subsystem) for tag in e.tags}
    used = graph.reached(Claims) | channels
    for barrier in graph.all(Barrier):
        if barrier.id not in used and not graph.out(barrier.id, Controls):
            part = graph.get(Component, component_named(graph, barrier.id) or "")
            if not (part and part.listed_in and len(graph.into(part.id, DependsOn)) > 1):
                yield barrier, f"{barrier.name} is in no scenario."


@rule("DA09", "records", "error", "Correct the barrier's tag, or delete the row.")
def nothing_to_remove(assessment: Assessment) -> Found:
    """If a case removes a layer under a mistyped tag, the real layer stays in."""
    graph = assessment.facts.graph
    for claim in graph.all(Claims):
        if claim.status == "removed" and claim.case not in (BASE, DEFAULT):
            if sum(each.target == claim.target for each in graph.out(claim.source, Claims)) == 1:
                name = graph.node(claim.target).name
                yield claim, f"Case {claim.case} removes {name}, which the scenario does not have."


@rule("DA10", "records", "warning", "Correct its name, if a layer or a cause is meant to need it.")
def component_not_used(assessment: Assessment) -> Found:
    """A dependency that is listed under another name for the part rejects no layer."""
    graph = assessment.facts.graph
    needed = graph.reached(DependsOn) | assessment.facts.summary.needs
    for component in graph.all(Component):
        # A plant document lists much that no scenario needs.
        if component.declared and not component.listed_in and graph.out(component.id, DependsOn):
            if component.id not in needed and _all_in_view(assessment.facts, component):
                yield (
                    component,
                    f"Nothing needs {component.name}, so what it depends on counts nowhere.",
                )


def _all_in_view(facts: Facts, component: Component) -> bool:
    """A company-wide component may be needed at a site that a filter has left out."""
    site_keys = {
        site_key for origin in component.origins for site_key in origin.scope.split("|")
    } - {EVERY}
    return (
        bool(site_keys and facts.summary.busy)
        and site_keys <= facts.summary.busy | facts.graph.sites.keys()
    )


@rule(
    "DA11",
    "records",
    "warning",
    "Give it the tag of its barrier or component, or put it in a tree.",
)
def event_not_used(assessment: Assessment) -> Found:
    """Failure data under a mistyped tag never questions the claim that it is about."""
    graph = assessment.facts.graph
    for event in graph.all(Event):
        if (
            event.site_key in graph.busy
            and not graph.out(event.id, Input)
            and not graph.out(event.id, Models)
        ):
            if not any(graph.into(event.id, kind) for kind in (Input, Fails, Works)):
                yield event, f"{event.name} is in no tree, and is no barrier's or component's tag."


@rule(
    "DA17", "records", "warning", "Record whether it passed or failed.", about(Evidence, "result")
)
def test_without_result(assessment: Assessment) -> Found:
    """A closed work order is not a passed test. With no result it counts for nothing."""
    facts = assessment.facts
    for test in (
        each for each in facts.graph.all(Evidence) if each.result == NO_RESULT and each.day
    ):
        for barrier in facts.graph.targets(test.id, Verifies, Barrier):
            last = facts.barriers[barrier.id].last_test
            if ((last and last.day) or date.min) < (test.day or date.min) <= facts.as_of:
                yield test, f"The test of {barrier.name} on {test.day} was closed with no result."
