"""Layers whose records do not show that they are fit."""

from kb.joins import unlisted
from kb.model import columns
from kb.names import listed
from rules.engine.rule import has_flaws, rule
from rules.facts.barriers import NO_TESTS
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts
from rules.facts.suspicions import is_listed


@rule(
    "UV01",
    "unverified",
    "warning",
    "List what it needs in the Components column.",
    gap="No components",
)
def no_components(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """Independence is worked out from components. With none, it is taken on trust."""
    if not layer.state.closure:
        return f"{layer.name} has no components, so its independence cannot be checked."
    if facts.placeholders and not facts.placeholders.isdisjoint(layer.state.closure):
        return f"{layer.name} has a component that is not named yet, so its independence cannot be checked."
    if lopa.scenario.site_key in facts.documented and not is_listed(
        facts.graph, layer.claim.target
    ):
        if tags := [use.tag.text for use in unlisted(facts.graph, layer.state.barrier)]:
            return f"{layer.name} names {listed(tags)}, which no document has, so its independence cannot be checked."
    return None


@rule(
    "UV02",
    "unverified",
    "warning",
    "Fill in Last tested and Test interval.",
    gap="No test record or no test interval",
)
def no_test_record(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """Without a test date and an interval, nobody can tell whether a layer is overdue."""
    if not layer.state.last_test:
        if any(test.day and test.result not in NO_TESTS for test in layer.state.tests):
            return f"{layer.name} has no test record on or before {facts.as_of}."
        return f"{layer.name} has no test record."
    if not layer.state.barrier.test_interval:
        return f"{layer.name} has no test interval."
    return None


@rule("UV03", "unverified", "warning", "Correct the cell.", has_flaws)
def fact_not_read(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A cell that could not be read may hold the very fact that denies the credit."""
    items = layer.flawed()
    if not items and not lopa.scenario.flaws:
        return None
    headers = [
        columns(type(item))[flaw.field].header
        for item in items
        for flaw in item.flaws
        if flaw.kind == "unreadable"
        and not columns(type(item))[flaw.field].loose
        and getattr(item, flaw.field) is None
    ]
    if lopa.scenario.unread("process_safety_time"):
        headers.append("Process safety time")
    if headers:
        return f"{layer.name} cannot be judged in full: {', '.join(headers)} could not be read."
    return None
