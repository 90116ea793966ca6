"""Layers that share a part with the cause, or with each other."""

from collections.abc import Set

from rules.closure import path
from rules.infer import parts_named
from rules.lopa import Context, Layer, Lopa
from rules.rule import Reason, rule, rule_of

CONTROL_TYPES = frozenset({"bpcs", "alarm"})


def control_slots(context: Context, lopa: Lopa) -> int:
    return context.policy.most_bpcs_layers - (lopa.cause_type == "bpcs")


def needs(lopa: Lopa, layer: Layer) -> Set[str]:
    """Its components, and the parts that its own words name."""
    named = parts_named(layer.words(lopa))
    return layer.device.closure.keys() | named.keys() if named else layer.device.closure.keys()


def _shared(
    context: Context, lopa: Lopa, layer: Layer, closure: dict[str, str], words: str
) -> tuple[str, tuple[tuple[str, ...], ...]] | None:
    """What a layer has in common with a side that has this closure and these words."""
    if not layer.device.closure.keys().isdisjoint(closure):
        return _meeting(context, layer.device.closure, closure)
    ours, theirs = parts_named(layer.words(lopa)), parts_named(words)
    both = [tag for key, tag in ours.items() if key in theirs]
    return (f"{' and '.join(both)} (named in the words of both)", ()) if both else None


def _meeting(
    context: Context, ours: dict[str, str], theirs: dict[str, str]
) -> tuple[str, tuple[tuple[str, ...], ...]]:
    """The shared parts where the two sides first meet, and each side's path to them."""
    graph = context.graph
    first = [id for id in ours if id in theirs and ours[id] not in theirs]
    paths = tuple(path(graph, side, id) for id in first for side in (ours, theirs))
    return " and ".join(graph.node(id).name for id in first), paths


@rule(
    "IN01",
    "independence",
    "error",
    "Give the layer its own part in place of the shared one, or withdraw the claim. If losing the "
    "shared part trips the layer to safety, mark that dependency fail-safe.",
)
def shares_with_cause(context: Context, lopa: Lopa, layer: Layer) -> Reason | None:
    """The failure that starts a scenario must not also disable the layer. People count as parts:
    nobody can be relied on to catch their own error."""
    shared = _shared(context, lopa, layer, lopa.cause_closure, lopa.threat.name)
    if not shared:
        return None
    parts, paths = shared
    return Reason(rule_of(shares_with_cause), f"{layer.name} shares {parts} with the cause.", paths)


@rule(
    "IN02",
    "independence",
    "error",
    "Separate the two layers, or claim only one. If losing the shared part trips either to safety, "
    "mark that dependency fail-safe.",
)
def shares_with_layer(
    context: Context, lopa: Lopa, layer: Layer, credited: list[Layer]
) -> Reason | None:
    """Two layers that need the same part fail together. Of all sets of layers that share nothing,
    the one with the lowest product of PFDs is credited."""
    clashes = [
        (other.name, *shared)
        for other in credited
        if other is not layer
        and (shared := _shared(context, lopa, layer, other.device.closure, other.words(lopa)))
    ]
    if not clashes:
        return None
    shares = ", and ".join(f"{parts} with {name}" for name, parts, _ in clashes)
    verb = "have" if len(clashes) > 1 else "has"
    message = f"{layer.name} shares {shares}, which {verb} the credit."
    paths = tuple(each for _, _, some in clashes for each in some)
    return Reason(rule_of(shares_with_layer), message, paths)


@rule("IN03", "independence", "error", "Use a layer outside the control system, such as a SIF.")
def too_many_bpcs_layers(
    context: Context, lopa: Lopa, layer: Layer, credited: list[Layer]
) -> Reason | None:
    """The control system and its alarms earn at most two layers, and one if a control loop is the
    cause (IEC 61511)."""
    others = [o.name for o in credited if o is not layer and o.device.type in CONTROL_TYPES]
    slots = control_slots(context, lopa)
    if layer.device.type not in CONTROL_TYPES or len(others) < slots:
        return None
    when = " when the cause is bpcs" if lopa.cause_type == "bpcs" else ""
    which = f": {', '.join(others)}" if others else ""
    message = (
        f"{layer.name} is of type {layer.device.typed}, and at most {slots} of type bpcs or alarm "
        f"can be credited{when}{which}."
    )
    return Reason(rule_of(too_many_bpcs_layers), message)
