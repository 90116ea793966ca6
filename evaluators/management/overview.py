"""Each management system: its scores, what it touches, and what it is worth."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from evaluators.levers import Model
from evaluators.management import damage_states as trees
from evaluators.management import importance
from evaluators.management.change import has_trend, slopes
from evaluators.management.common_mode import common_mode
from evaluators.management.results import BaseEvent, ManagementResult, PastAudit, SystemSummary
from evaluators.scope import Basis
from evaluators.trees.event_trees import Plant
from kb.model import Node
from kb.names import natural
from kb.schema.barriers import Barrier
from kb.schema.management import PARAMETERS
from rules.engine.assessment import Assessment
from rules.engine.terms import Term
from rules.facts.audits import quality
from rules.facts.scenarios import Lopa


def management(model: Model, plant: Plant, basis: Basis) -> ManagementResult:
    levers, adjusted = model.levers, model.assessment.adjusted
    scores = importance.of_scores(levers, model.added, model.risk)
    audits = levers.manager.audits
    return ManagementResult(
        model.measure,
        model.risk,
        (*model.warnings, *plant.managed.caveats()),
        model.complete,
        float(np.array([adjusted[at].best for at in model.places], dtype=float) @ model.weight),
        float(np.array([adjusted[at].worst for at in model.places], dtype=float) @ model.weight),
        tuple(sorted(_systems(model), key=lambda each: -(each.risk_if_it_slips or 0))),
        scores,
        importance.of_boxes(levers, model.added, model.risk),
        importance.watch_list(model, scores),
        common_mode(model),
        tuple(each for id in levers.ids for each in audits[id][-1].disagreements),
        tuple(trees.outcomes(plant)),
        **basis,
    )


def _managed(assessment: Assessment) -> Iterator[tuple[Lopa, Node, Term]]:
    for assessed, adjusted in zip(assessment.scenarios, assessment.adjusted, strict=True):
        if adjusted.cause:
            yield assessed.lopa, assessed.lopa.threat, adjusted.cause
        for credit, term in zip(assessed.standing, adjusted.layers, strict=True):
            yield assessed.lopa, credit.layer.state.barrier, term


def _systems(model: Model) -> Iterator[SystemSummary]:
    manager, graph = model.levers.manager, model.assessment.facts.graph
    barriers: dict[str, dict[str, None]] = defaultdict(dict)
    scenarios: dict[str, dict[str, str]] = defaultdict(dict)
    for lopa, node, term in _managed(model.assessment):
        for id in term.systems:
            scenarios[id][lopa.scenario.id] = lopa.site
            if isinstance(node, Barrier):
                barriers[id][f"{lopa.site}/{node.name}"] = None
    for id, audits in manager.audits.items():
        last, slips = audits[-1] if audits else None, None
        if (row := model.levers.row.get(id)) is not None:
            lower = np.maximum(model.levers.scores[row] - 1, 0)
            slips = model.risk + float(model.added(row, lower[None])[0])
        yield SystemSummary(
            graph.node(id).name,
            last.day if last else None,
            last.auditors if last else (),
            last.scores if last else None,
            {p: quality(manager.settings, last.counted, p) for p in PARAMETERS} if last else None,
            tuple(barriers[id]),
            tuple(dict.fromkeys(scenarios[id].values())),
            len(scenarios[id]),
            slips,
            round(float(slopes(audits).mean()), 9) + 0.0 if has_trend(audits) else None,
            tuple(PastAudit(each.day, each.scores, fmean(each.scores.values())) for each in audits),
        )


def base_events(assessment: Assessment, plant: Plant) -> list[BaseEvent]:
    """Grouped by management system; those with none come last."""
    graph = assessment.facts.graph
    uses = defaultdict(list)
    for lopa, node, term in _managed(assessment):
        kind = "barrier" if isinstance(node, Barrier) else "cause"
        for system in [graph.node(id).name for id in term.systems] or [""]:
            facts = term.parameter, term.value, term.now
            uses[system or None, lopa.site, kind, node.name, *facts].append(lopa.scenario.name)
    found = [BaseEvent(*key, tuple(names)) for key, names in uses.items()]
    found += trees.base_events(plant)
    return sorted(
        found,
        key=lambda e: (not e.system, natural(e.system or ""), e.site, e.kind, natural(e.name)),
    )
