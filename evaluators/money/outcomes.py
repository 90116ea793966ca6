"""The loss events of a portfolio: accidents, damage states, and trips both real and spurious."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import Literal

from msgspec import Struct

from evaluators.trees.event_trees import Plant
from kb.errors import InputError, not_found
from kb.graph import Graph, named_id
from kb.names import tag_key, text_key
from kb.schema.barriers import Barrier
from kb.schema.losses import Costly
from kb.schema.scenarios import Consequence
from kb.schema.trees import DamageState
from rules.engine.credit import Assessed, in_order


class Loss(Struct, frozen=True, order=True, gc=False):
    centre: float
    spread: float = 0.0
    shape: str = "fixed"
    alpha: float = 2.0
    beta: float = 2.0


class Outcome(Struct, frozen=True, gc=False):
    """Outcomes with one `cause` occur together, and not independently."""

    site: str
    asset: str
    name: str
    frequency: float
    loss: Loss
    unit: str
    cause: object = None
    kind: Literal["scenario", "trip", "damage state"] = "scenario"


def _shape(node: Costly) -> str:
    return node.loss_shape or ("beta" if node.loss_alpha or node.loss_beta else "normal")


def unused_shapes(graph: Graph) -> Iterator[str]:
    nodes: list[Costly] = [*graph.all(Consequence), *graph.all(DamageState)]
    for node in sorted((n for n in nodes if n.loss_alpha or n.loss_beta), key=lambda n: n.id):
        if _shape(node) != "beta" or not node.loss_spread:
            why = f"its shape is {_shape(node)}" if node.loss_spread else "it has no Loss spread"
            yield f"{node.place}: the Loss alpha and beta of {node.name} are not used, since {why}."


def trips_unpriced(barrier: Barrier) -> bool:
    return bool(barrier.spurious_trips) and barrier.trip_cost is None


def loss_of(node: Costly, centre: float, shape: str | None) -> Loss:
    shape = shape or _shape(node)
    if not (node.loss_spread and centre) or shape == "fixed":
        return Loss(centre)
    return Loss(centre, node.loss_spread, shape, node.loss_alpha or 2.0, node.loss_beta or 2.0)


def trips(assessed: Assessed) -> Iterator[tuple[str, str, float, float]]:
    """Each layer's id and name, how often it acts, and what that costs. A demand goes on to the next
    layer only if this one fails."""
    demand = assessed.cause or 0.0
    if assessed.conditions < 1:  # the policy may give them no credit
        for each in assessed.lopa.assumptions:
            if each.edge.role == "enabling":
                demand *= each.probability
    for credit in in_order(assessed):
        if (cost := credit.layer.state.barrier.trip_cost) and credit.pfd < 1:
            yield credit.layer.claim.target, credit.layer.name, demand * (1 - credit.pfd), cost
        demand *= credit.pfd


def cause_of(assessed: Assessed) -> tuple[str, str]:
    return assessed.lopa.asset.id, text_key(assessed.lopa.threat.name)


def of_scenarios(
    scenarios: Sequence[Assessed],
    frequencies: Sequence[float | None],
    removed: Set[str],
    currency: str,
    shape: str | None,
) -> tuple[list[Outcome], list[str]]:
    """The outcomes, and the names of those that lack a frequency or a loss."""
    found, unknown = [], []
    tripped: dict[object, Outcome] = {}
    for assessed, frequency in zip(scenarios, frequencies, strict=True):
        lopa, cause = assessed.lopa, cause_of(assessed)
        place, harm = (lopa.site, lopa.asset.name), lopa.consequence
        if frequency is None or lopa.amount is None:
            unknown.append(f"{lopa.site} {lopa.scenario.name}")
        else:
            loss, unit = loss_of(harm, lopa.amount, shape), harm.loss_unit or currency
            found.append(Outcome(*place, lopa.scenario.name, frequency, loss, unit, cause))
        unknown += [
            f"{lopa.site} {layer.name}'s spurious trips"
            for layer in lopa.layers
            if trips_unpriced(layer.state.barrier) and layer.claim.target not in removed
        ]
        barriers = [layer.state.barrier for layer in lopa.layers if layer.state.barrier.trip_cost]
        if not barriers:
            continue
        for id, name, rate, cost in trips(assessed):
            # One demand trips a layer once, however many consequences it has.
            if (cause, id) not in tripped or rate > tripped[cause, id].frequency:
                tripped[cause, id] = Outcome(
                    *place, f"{name} trips", rate, Loss(cost), currency, kind="trip"
                )
        for each in (b for b in barriers if b.spurious_trips and b.id not in removed):
            tripped[each.id] = Outcome(
                *place,
                f"{each.name} trips spuriously",
                each.spurious_trips or 0,
                Loss(each.trip_cost or 0),
                currency,
                kind="trip",
            )
    return [*found, *tripped.values()], unknown


def of_trees(
    graph: Graph, plant: Plant, adjusted: bool, currency: str, shape: str | None
) -> tuple[list[Outcome], list[str]]:
    found, unknown = [], []
    as_given, as_audited, *_ = plant.figures()
    frequencies = as_audited if adjusted else as_given
    for site, name in plant.states:
        state = graph.get(DamageState, named_id(DamageState, tag_key(site), name))
        if state and state.loss == 0:
            continue
        if not state or state.loss is None or (site, name) not in frequencies:
            unknown.append(f"{site} {name}")
        else:
            rate = float(frequencies[site, name][0])
            loss, unit = loss_of(state, state.loss, shape), state.loss_unit or currency
            found.append(Outcome(site, "", name, rate, loss, unit, kind="damage state"))
    return found, unknown


def in_one_unit(
    outcomes: list[Outcome], unit: str | None, currency: str
) -> tuple[list[Outcome], str]:
    by_unit = defaultdict(list)
    for each in outcomes:
        by_unit[each.unit.casefold()].append(each)
    names = sorted(some[0].unit for some in by_unit.values())
    if unit is None and len(names) > 1:
        raise InputError(
            f"Losses are in {' and '.join(names)}, which do not add up. Choose one (--unit)."
        )
    if unit and unit.casefold() not in by_unit:
        raise not_found("loss in", unit, names)
    chosen = by_unit[unit.casefold()] if unit else outcomes
    return chosen, chosen[0].unit if chosen else currency
