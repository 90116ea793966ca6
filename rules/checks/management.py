"""What audits add to the findings. They never change the credited figure."""

from collections.abc import Iterator
from statistics import fmean

from kb.model import Item
from kb.schema.barriers import (
    Barrier,
)
from kb.schema.management import Audit, Audits, ManagedBy, ManagementSystem
from kb.schema.scenarios import (
    Threat,
)
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, about, rule
from rules.facts.audits import Scores, months_old


@rule(
    "MG01",
    "scenario",
    "warning",
    "Mend that system, or add a layer that another team keeps.",
    about(Audit),
)
def one_weak_system(assessment: Assessment, at: int) -> Iterator[str]:
    """Layers that are all kept by one weak team are not independent chances."""
    layers = assessment.adjusted[at].layers
    if len(layers) < 2:
        return
    if common := set(layers[0].systems).intersection(*[term.systems for term in layers]):
        manager = assessment.manager
        for id in sorted(id for id in common if manager.audits[id]):
            quality = fmean(manager.quality((id,), term.parameter) or 0 for term in layers)
            if above(manager.settings.weak_below, quality):
                name = assessment.facts.graph.node(id).name
                every = "Both" if len(layers) == 2 else f"All {len(layers)}"
                yield f"{every} layers rest on {name}, whose quality is {figure(quality)} of 10."


@rule(
    "MG02",
    "scenario",
    "warning",
    "See which scores to raise (`management --scenario`).",
    about(Audit),
)
def missed_once_adjusted(assessment: Assessment, at: int) -> Iterator[str]:
    """The credited figure assumes average management. The audits say that it is worse."""
    standing = assessment.as_adjusted[at]
    if assessment.as_credited[at].meets and standing.meets is False:
        yield (
            f"It meets its target on credit, but after the audits it is {figure(standing.frequency)} "
            f"a year against {figure(standing.target)}."
        )


def _latest(assessment: Assessment) -> Iterator[tuple[Item, str, Scores]]:
    for id, audits in assessment.manager.audits.items():
        if audits:
            system = assessment.facts.graph.node(id)
            yield system, f"The audit of {system.name} on {audits[-1].day}", audits[-1]


@rule(
    "MG03", "records", "warning", "Import an audit, or correct the system's name.", caveat="audits"
)
def no_audit(assessment: Assessment) -> Found:
    """A system with no audit leaves its figures as they are, which assumes that it is average."""
    for id, audits in assessment.manager.audits.items():
        if not audits:
            system = assessment.facts.graph.node(id)
            yield system, f"{system.name} has no audit on or before {assessment.facts.as_of}."


@rule("MG04", "records", "warning", "Complete the audit.", caveat="audits")
def audit_incomplete(assessment: Assessment) -> Found:
    """A missing score takes the audit's lowest one, and never more than 5. An audit with no date
    is not used."""
    graph = assessment.facts.graph
    for system, which, scores in _latest(assessment):
        yield from ((system, f"{which} is incomplete. {gap}") for gap in scores.gaps)
    for audit in graph.all(Audit):
        if not audit.day:
            (system,) = graph.targets(audit.id, Audits, ManagementSystem)
            yield audit, f"An audit of {system.name} has no date, and is not used."


@rule("MG05", "records", "warning", "Audit it again.", caveat="audits")
def audit_stale(assessment: Assessment) -> Found:
    """Management changes. An old audit says little about today, so its poor scores count and its
    good ones do not."""
    for system, which, scores in _latest(assessment):
        if scores.stale:
            months = months_old(scores, assessment.facts.as_of)
            yield system, f"{which} is {months:.0f} months old, so it counts only where it is poor."


@rule("MG06", "records", "warning", "Have the auditors compare their evidence.")
def auditors_disagree(assessment: Assessment) -> Found:
    """Scores are averaged, and an average hides that the auditors saw different things."""
    for system, which, scores in _latest(assessment):
        for each in scores.disagreements:
            box = "" if each.box is None else f" box {each.box}"
            spread = f"from {each.lowest:g} to {each.highest:g}"
            yield system, f"{which} has {each.delivery}{box} {spread}."


@rule(
    "MG07", "records", "warning", "Correct the system's name or the audit's date.", caveat="audits"
)
def audit_not_used(assessment: Assessment) -> Found:
    """A poor audit under a mistyped name or year leaves an older, better one in force."""
    graph, as_of = assessment.facts.graph, assessment.facts.as_of
    managing = assessment.facts.summary.managed_by
    for system in graph.all(ManagementSystem):
        days = [audit.day for audit in graph.sources(system.id, Audits, Audit) if audit.day]
        if days and managing and system.id not in managing:
            yield system, f"{system.name} is audited, but manages nothing."
        elif days and max(days) > as_of:
            yield (
                system,
                f"The audit of {system.name} on {max(days)} is after {as_of}, and is not used.",
            )


@rule(
    "MG08",
    "records",
    "warning",
    "Name a system with no brackets too, or leave the brackets out.",
    caveat="audits",
)
def system_not_used(assessment: Assessment) -> Found:
    """In LOPA an alarm or procedure takes Qo1, another layer lambda, and a cause fi. A system that
    is named for other parameters alone moves nothing."""
    facts = assessment.facts
    for id in {edge.source for edge in facts.graph.all(ManagedBy) if edge.parameters}:
        node = facts.graph.node(id)
        if isinstance(node, Threat):
            parameter = "fi"
        elif isinstance(node, Barrier) and facts.barriers[id].modelled is None:
            parameter = facts.barriers[id].parameter
        else:
            continue
        if not assessment.manager.systems(id, parameter):
            yield node, f"No system of {node.name} is named for {parameter}, so no audit moves it."
