"""What a reader must know of an action, beside its figures."""

from collections.abc import Iterator

from evaluators.lapses import Lapse
from evaluators.money.outlook import Done, Outlook, layer_id, pfd_now
from kb.graph import Graph
from kb.names import listed
from kb.schema.actions import Action, Addresses
from kb.schema.management import ManagedBy
from kb.schema.plant import DependsOn
from kb.schema.releases import Release
from kb.schema.scenarios import Claims
from kb.schema.trees import DamageState
from kb.words.figures import SIL_FLOORS
from rules.calc.numbers import above, figure
from rules.facts.corrosion import leaks
from rules.facts.scenarios import Lopa


def notes(outlook: Outlook, number: int, done: Done) -> tuple[str, ...]:
    """`done` holds the other actions that are to be done."""
    action = outlook.actions[number]
    found = [
        *_unused(outlook, action),
        *rests_on_a_lapse(outlook, number),
        *also_guards(outlook, number),
    ]
    for at in outlook.touches[number]:
        found += _changes(outlook, action, outlook.assessment.scenarios[at].lopa)
        if action.layer:
            asked = outlook.new_questions(at, done | {number})
            found += (
                f"Its benefit is in doubt. {e.text}" for e in asked if layer_id(action) in e.layers
            )
            for credit in outlook.after(at, (done & outlook.on[at]) | {number})[0].credits:
                if credit.layer.claim.target == layer_id(action):
                    found += (reason.message for reason in credit.objections)
                    if action.new_sil is not None and credit.layer.state.type != "sif":
                        found.append(f"New SIL is not used, since {action.layer} is no sif.")
    return tuple(dict.fromkeys(found))


def _lapses(outlook: Outlook, number: int) -> list[Lapse]:
    found = (each for at in outlook.touches[number] for each in outlook.lapsed.get(at, ()))
    return list(dict.fromkeys(found))


def lapses_of_its_layer(outlook: Outlook, number: int) -> list[Lapse]:
    return [e for e in _lapses(outlook, number) if layer_id(outlook.actions[number]) in e.takes]


def rests_on_a_lapse(outlook: Outlook, number: int) -> Iterator[str]:
    lapses = _lapses(outlook, number)
    own = lapses_of_its_layer(outlook, number)
    if first := [f"{each.to_do.lower()} {each.name}" for each in lapses if each not in own]:
        yield f"Its benefit rests on lost credit, and is smaller if you first {listed(first)}."
    if first := [f"{each.to_do.lower()} {each.name}" for each in own]:
        yield f"Its layer earns nothing today, so its benefit shows only once you {listed(first)}."


def also_guards(outlook: Outlook, number: int) -> Iterator[str]:
    """A barrier that is made better for one scenario is better in all."""
    id, touched = layer_id(outlook.actions[number]), outlook.touches[number]
    if outlook.graph.into(id, Claims) and (
        names := [
            each.lopa.scenario.name
            for at, each in enumerate(outlook.assessment.scenarios)
            if at not in touched and any(c.layer.claim.target == id for c in each.standing)
        ]
    ):
        yield (
            f"Its layer also guards {listed(names)}, whose benefit is not counted. To count it, "
            "leave Scenario blank."
        )


def _unused(outlook: Outlook, action: Action) -> Iterator[str]:
    graph = outlook.graph
    if action.delivery and outlook.figures == "credited":
        yield "A better audit score moves only adjusted figures."
    if action.delivery and not graph.out(action.id, ManagedBy):
        yield "New score is not used, since no Management system is named."
    if action.new_frequency and not graph.out(action.id, Addresses):
        yield "New cause frequency is not used, since no Scenario is named."
    if action.new_inspection and not graph.out(action.id, Addresses):
        yield "New inspection interval is not used, since no Scenario is named."
    cells = {
        "Layer type": action.layer_type,
        "New SIL": action.new_sil is not None,
        "Layer components": graph.out(action.id, DependsOn) and not action.frees,
    }
    if not action.layer and (given := [header for header, value in cells.items() if value]):
        yield f"Not used, since no Layer is named: {', '.join(given)}."


def _changes(outlook: Outlook, action: Action, lopa: Lopa) -> Iterator[str]:
    """Those that an action seldom means to make."""
    addressed, now = outlook.addresses(action, lopa), lopa.start.frequency
    if addressed and now and action.new_frequency and above(action.new_frequency, now):
        yield (
            f"It raises the cause of {lopa.scenario.name} from {figure(now)} to "
            f"{figure(action.new_frequency)} a year."
        )
    if addressed and action.new_inspection:
        if not (leaks(lopa.corrosion) and all(each.found for each in lopa.corrosion)):
            yield f"Inspection does little for {lopa.scenario.name}: it lacks a corrosion loop with a Chance of finding."
        else:
            yield "Its effect comes from the corrosion model, which is our assumption."
    for layer in lopa.layers:
        if addressed is not False and action.new_pfd and layer.claim.target == layer_id(action):
            if action.layer_type not in (None, layer.state.type):
                yield f"It changes {layer.name} from type {layer.state.type} to {action.layer_type}."
            if (tree := layer.state.modelled) and above(tree, action.new_pfd):
                yield f"New PFD sets aside the tree of {layer.name}, which gives {figure(tree)}."
            elif (design := layer.state.design) and above(
                best := max(layer.state.verified or 0, SIL_FLOORS[design.sil_allowed() or 4]),
                action.new_pfd,
            ):
                yield f"New PFD sets aside the subsystems of {layer.name}, which allow {figure(best)}."
            if above(action.new_pfd, pfd_now(layer)):
                yield (
                    f"It raises the PFD of {layer.name} from {figure(layer.claimed)} to "
                    f"{figure(action.new_pfd)}."
                )


def states_left_out(graph: Graph) -> Iterator[str]:
    """Actions change scenarios alone."""
    states = (each for each in graph.all(DamageState) if each.loss != 0)
    if names := sorted(f"{each.site} {each.name}" for each in states):
        yield (
            f"Damage states are in none of these figures: {listed(names)}. An action that makes "
            "one rarer is worth more than is shown."
        )
    yield from people_left_out(graph)


def people_left_out(graph: Graph) -> Iterator[str]:
    if sites := sorted({each.site for each in graph.all(Release)}):
        yield (
            f"Only the scenarios' targets are held here, and not the risk to people at {listed(sites)}. "
            "Where that is intolerable, cost excuses nothing that would lower it."
        )
