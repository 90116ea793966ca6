"""What a workshop's method asks of cases, actions and verifications."""

from collections.abc import Iterator
from math import log10

from msgspec.structs import replace

from kb.graph import Graph
from kb.names import count, key_of
from kb.schema.actions import Action
from kb.schema.barriers import (
    Barrier,
    Evidence,
)
from kb.schema.scenarios import (
    BASE,
    DEFAULT,
    Assumes,
    Case,
    Claims,
    InCase,
    Scenario,
    StartsWith,
    is_verification,
)
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit
from rules.engine.questions import Question
from rules.engine.rule import Found, about, rule
from rules.facts.cases import case_edges, case_names, lineage, promised
from rules.facts.library import HUMAN_ERROR, by_task
from rules.facts.scenarios import Lopa
from rules.facts.site import Facts

# 0.3 for 10^-0.5, and 3 for 10^0.5, are near enough.
HALF_ORDER_SLACK = 0.05


def _has_cases(graph: Graph) -> bool:
    return len(case_names(graph)) > 1


def _steps(lopa: Lopa) -> dict[str, tuple[str, float | None, InCase]]:
    found: dict[str, tuple[str, float | None, InCase]] = {
        "": ("The cause", lopa.start.frequency, lopa.start)
    }
    for assumed in lopa.assumptions:
        found[assumed.edge.target] = assumed.name, assumed.probability, assumed.edge
    for layer in lopa.layers:
        found[layer.claim.target] = layer.name, layer.claimed, layer.claim
    return found


def _departures(assessment: Assessment, at: int) -> Iterator[tuple[str, float, float, InCase]]:
    """Each step that this case moves from its parent's value, in a scenario that has a default."""
    facts, lopa = assessment.facts, assessment.scenarios[at].lopa
    starts = facts.graph.out(lopa.scenario.id, StartsWith)
    if len(starts) > 1 and lopa.case != DEFAULT and any(each.case == DEFAULT for each in starts):
        ancestors = lineage(facts.graph, lopa.scenario.site_key, lopa.case)[:-1]
        parent = facts.scenarios.lopa(lopa.scenario, ancestors)
        before = _steps(parent) if parent else {}
        for id, (name, now, edge) in _steps(lopa).items():
            was = before[id][1] if id in before else 1.0
            if was and now and (above(was, now) or above(now, was)):
                yield name, was, now, edge


@rule("WS01", "scenario", "error", "Give the reason or the evidence under Basis.", _has_cases)
def departure_without_reason(assessment: Assessment, at: int) -> Iterator[str]:
    """The default case stands until it is rebutted, and a rebuttal has a reason."""
    for name, was, now, edge in _departures(assessment, at):
        if not getattr(edge, "basis", None):
            yield f"{name} moves from {figure(was)} to {figure(now)} with no reason."


@rule("WS02", "scenario", "warning", "Move it by a factor of about 3, 10 or 30.", _has_cases)
def departure_not_half_order(assessment: Assessment, at: int) -> Iterator[str]:
    """Judgement cannot tell apart figures that are less than half an order of magnitude apart."""
    for name, was, now, edge in _departures(assessment, at):
        halves = 2 * log10(now / was)
        counted = isinstance(edge, StartsWith) and edge.times
        if abs(halves - round(halves)) > 2 * HALF_ORDER_SLACK and not counted:
            yield f"{name} moves from {figure(was)} to {figure(now)}, which is no number of half orders."


@rule(
    "WS03",
    "claim",
    "warning",
    "Confirm it in the base case, or give it a PFD of 1 if the site lacks it.",
    about(Scenario, "template"),
)
def default_not_confirmed(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A layer that only the template gives may not exist at this site."""
    lopa = assessed.lopa
    if credit.layer.claim.case == DEFAULT and lopa.scenario.template:
        return f"{credit.layer.name} has its credit from the template alone."
    return None


@rule("WS04", "scenario", "warning", "Find out why, and open an action.", _has_cases)
def promise_not_kept(assessment: Assessment, at: int) -> Iterator[str]:
    """A verification compares what was found with what the proposal promised."""
    facts, found = assessment.facts, assessment.scenarios[at].lopa
    if not is_verification(found.case):
        return
    site_key = found.scenario.site_key
    proposal = promised(facts.graph, site_key, found.case)
    if proposal and (
        promise := facts.scenarios.lopa(found.scenario, lineage(facts.graph, site_key, proposal))
    ):
        now = _steps(found)
        for id, (name, value, _) in _steps(promise).items():
            there = now[id][1] if id in now else 1.0
            if value and there and above(there, value):
                yield f"{name} was promised at {figure(value)} in {proposal}, and found at {figure(there)}."


@rule("OQ20", "question", "error", "Correct the base case, or confirm that it holds.", _has_cases)
def found_worse_on_site(assessment: Assessment, at: int) -> Iterator[Question]:
    """A verification tells how the plant really is. Where it found a scenario worse than the base
    case has it, that must meet its target too, and so must a proposal that builds on it."""
    facts, lopa = assessment.facts, assessment.scenarios[at].lopa
    scenario = lopa.scenario
    edges = (
        e for kind in (StartsWith, Claims, Assumes) for e in facts.graph.out(scenario.id, kind)
    )
    cases = {edge.case for edge in edges if is_verification(edge.case)}
    if not cases or is_verification(assessment.case):
        return
    own = lineage(facts.graph, scenario.site_key, assessment.case)
    base = facts.scenarios.lopa(scenario, lineage(facts.graph, scenario.site_key, BASE))
    for case in sorted(cases):
        steps = lineage(facts.graph, scenario.site_key, case)
        found = facts.scenarios.lopa(scenario, steps)
        if not (base and found) or set(steps) <= set(own):
            continue
        factor = assessment.supposing(at, found)[1] / assessment.supposing(at, base)[1]
        unread = found.start.unread("frequency")
        if unread or above(factor, 1):
            worse = (
                f'to have the frequency "{unread}"' if unread else f"{figure(factor)} times worse"
            )
            yield Question(
                f"{case} of {scenario.name}, {worse}",
                f'The case "{case}" found it {worse}, unlike the base case. Correct one of them, or '
                "confirm that the base case holds today.",
                1.0 if unread else factor,
                source=lopa.start.place,
            )


@rule("WS05", "records", "warning", "Do it, or agree a new date.")
def action_overdue(assessment: Assessment) -> Found:
    """An action that is not done leaves the risk where it was."""
    for action in assessment.facts.graph.all(Action):
        if action.status in (None, "open") and action.due and action.due < assessment.facts.as_of:
            owner = action.owner or "it has no owner"
            yield action, f'"{action.name}" was due on {action.due} ({owner}).'


@rule("WS06", "records", "warning", "Record what was found, as rows of that case.")
def verification_overdue(assessment: Assessment) -> Found:
    """Until somebody has looked, a proposal is only a promise."""
    graph = assessment.facts.graph
    for case in graph.all(Case):
        if is_verification(case.name) and case.due and case.due < assessment.facts.as_of:
            starts = (edge for edge in graph.all(StartsWith) if edge.site_key == case.site_key)
            if not any(edge.qualifier == key_of(case.id) for edge in starts):
                due = f"The {case.name} case was due on {case.due}"
                yield case, f"{due}, and is still to be determined."


@rule("WS07", "records", "error", "Correct the name, or add it to the Library or Points table.")
def unknown_entry(assessment: Assessment) -> Found:
    """A library entry or a feature that does not exist gives no figure."""
    graph, library = assessment.facts.graph, assessment.facts.library
    for edge in case_edges(graph):
        if edge.entry and not library.entry(edge) and edge.entry.lower() != HUMAN_ERROR.lower():
            yield edge, f'The library has no entry "{edge.entry}".'
        if isinstance(edge, Claims) and edge.features:
            for name in (name for name, points in library.features(edge).items() if points is None):
                yield edge, f'The points table of {graph.node(edge.target).name} has no "{name}".'


@rule(
    "WS08",
    "claim",
    "warning",
    "Claim what the records suggest (`workshop --records`), or mend the layer.",
    lambda graph: about(Barrier, "failures")(graph) or about(Evidence, "result")(graph),
)
def records_say_worse(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A site's own record of failures outweighs a generic figure."""
    barrier, tests = credit.layer.state.barrier, credit.layer.state.tests
    if len(tests) > 3:
        # The retest after a repair is no further trial, and nor is a second look at one fault.
        dated = sorted((t.day, t.result or "") for t in tests if t.day and t.day <= facts.as_of)
        results = [result for _, result in dated if result in ("pass", "fail", "")]
        trials = [
            now for before, now in zip(["", *results], results, strict=False) if before != "fail"
        ]
        if (failed := trials.count("fail")) > 1 and failed > 10 * credit.pfd * len(trials):
            return (
                f"{barrier.name} is credited at {figure(credit.pfd)}, "
                f"but failed {failed} of {len(trials)} tests."
            )
    if barrier.failures and not barrier.demands:
        return f"{barrier.name} has {count(barrier.failures, 'failure')} on record, but no count of demands."
    if barrier.failures and barrier.failures > 10**0.5 * credit.pfd * (barrier.demands or 0):
        return (
            f"{barrier.name} is credited at {figure(credit.pfd)}, "
            f"but failed {barrier.failures} of {barrier.demands} demands."
        )
    return None


@rule("WS09", "records", "warning", "Give the frequency in one way only.")
def count_not_used(assessment: Assessment) -> Found:
    """A typed frequency is taken as the whole, and a library entry as that of one item for a year.
    A count that was meant to multiply either would raise the risk."""
    for start in assessment.facts.graph.all(StartsWith):
        if start.frequency is not None and (start.times or (start.items or 1) > 1):
            yield (
                start,
                "Cause frequency is typed, so Number of items and Times a year are not used.",
            )
        elif start.entry and start.times and not by_task(start):
            yield start, f'The entry "{start.entry}" is per year, so Times a year is not used.'
        elif start.entry and start.per_time:
            yield (
                start,
                f'The entry "{start.entry}" gives the frequency, so Error per task is not used.',
            )


@rule(
    "WS10",
    "claim",
    "warning",
    "Leave the PFD blank, or say in Basis why it is better.",
    about(Claims, "entry", "features"),
)
def better_than_its_source(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A typed PFD stands, even beside a library entry or features that give a worse one."""
    claim = credit.layer.claim
    if claim.entry or claim.features:
        given = facts.library.filled(replace(claim, pfd=None)).pfd
        if given and above(given, credit.pfd):
            source = "features give" if claim.features else "library entry gives"
            return f"{credit.layer.name} is credited at {figure(credit.pfd)}, but its {source} {figure(given)}."
    return None
