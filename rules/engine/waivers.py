"""Which waivers hold."""

from datetime import date

from kb.graph import Graph
from kb.names import NOT_KNOWN, NOTHING
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Scenario
from kb.schema.waivers import Waiver, Waives
from rules.engine.rule import named


def defect(waiver: Waiver, as_of: date) -> str | None:
    """Why a waiver does not count, if it does not."""
    rule = named(waiver.name)
    if rule is None:
        return "there is no such rule"
    if not rule.waivable or not (rule.decides_credit or rule.stage == "claim"):
        return "that rule cannot be waived"
    cells = {field: str(getattr(waiver, field) or "-") for field in ("reason", "owner", "expiry")}
    if blank := [field for field, text in cells.items() if text.lower() in NOTHING | NOT_KNOWN]:
        return f"it has no {' and no '.join(blank)}"
    if waiver.expiry and waiver.expiry < as_of:
        return f"it expired on {waiver.expiry}"
    return None


def claim_of(graph: Graph, waiver: Waiver) -> tuple[Scenario, Barrier]:
    scenario = graph.targets(waiver.id, Waives, Scenario)[0]
    return scenario, graph.targets(waiver.id, Waives, Barrier)[0]


def valid_waivers(graph: Graph, as_of: date) -> dict[tuple[str, str], dict[str, str]]:
    """For each scenario and barrier, the waived rules' names with the words to show."""
    found: dict[tuple[str, str], dict[str, str]] = {}
    for waiver in sorted(graph.all(Waiver), key=lambda each: each.id):
        if not defect(waiver, as_of) and (rule := named(waiver.name)):
            scenario, barrier = claim_of(graph, waiver)
            words = f"Waived by {waiver.owner} until {waiver.expiry}: {waiver.reason}"
            found.setdefault((scenario.id, barrier.id), {})[rule.name] = words
    return found
