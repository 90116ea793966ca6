"""Layers that are bypassed, and bypasses that are not in order."""

from kb.graph import named_id
from kb.names import COMPANY
from kb.schema.bypasses import Bypass
from kb.schema.plant import Component
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, about, rule
from rules.facts.bypasses import in_force, named_by
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts

BYPASSES = about(Bypass)


@rule("NC11", "no credit", "error", "Restore it, and record the day.", BYPASSES, waivable=False)
def bypassed(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A layer earns nothing while it, or anything that it needs, is bypassed."""
    if not (bypass := layer.state.bypass):
        return None
    which = "is" if bypass.name == layer.name else f"needs {bypass.name}, which is"
    since = f" since {bypass.start}" if bypass.start else ""
    return f"{layer.name} {which} bypassed{since}."


@rule("BP01", "records", "error", "Restore it and record the day, or have it extended.", BYPASSES)
def bypass_not_restored(assessment: Assessment) -> Found:
    """A bypass does not end by itself. One that is not marked as restored stays in force."""
    day = assessment.facts.as_of
    for each in in_force(assessment.facts.graph, day):
        if each.until and each.until < day:
            yield (
                each,
                f"The bypass of {each.name} should have ended on {each.until}, and is not restored.",
            )


@rule("BP02", "records", "error", "Correct its tag or its site.", BYPASSES, caveat="left out")
def bypass_of_nothing(assessment: Assessment) -> Found:
    """A bypass under a mistyped tag leaves the layer its credit."""
    graph = assessment.facts.graph
    for each in in_force(graph, assessment.facts.as_of):
        if not named_by(graph, each) or each.site_key not in graph.busy:
            site = graph.site_of(each.id)
            yield each, f"{each.name} is bypassed, but no layer or part at {site} has that tag."


@rule("BP03", "records", "warning", "Complete its row.", BYPASSES)
def bypass_unguarded(assessment: Assessment) -> Found:
    """A bypass needs an end, a second person's approval, and something in its place meanwhile."""
    for each in in_force(assessment.facts.graph, assessment.facts.as_of):
        cells = {"end": each.until, "approver": each.approver, "compensating measure": each.measure}
        if blank := [name for name, value in cells.items() if not value]:
            yield each, f"The bypass of {each.name} has no {' and no '.join(blank)}."


@rule("BP04", "records", "warning", "Record it at each site that needs it.", caveat="left out")
def company_wide_part_down(assessment: Assessment) -> Found:
    """Each site is judged by its own records. The bypass or the failure of a company-wide component
    takes no credit at the other sites."""
    facts, graph = assessment.facts, assessment.facts.graph
    for each in (*facts.barriers.in_force, *map(graph.node, sorted(facts.barriers.not_working))):
        if each.site_key in graph.busy and graph.get(
            Component, named_id(Component, COMPANY, each.name)
        ):
            yield each, f"{each.name} is company-wide, and is taken as down at {each.site} alone."
