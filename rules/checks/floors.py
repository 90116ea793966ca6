"""Figures that are better than their kind can be."""

from rules.lopa import Context, Layer, Lopa
from rules.numbers import above, figure
from rules.rule import rule

SIL_FLOORS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)  # the best PFD of SIL 0 to 4


def floor_of(context: Context, layer: Layer) -> float:
    device, floors = layer.device, context.policy.floors
    sil = device.barrier.sil if device.type == "other" else device.sil
    floor = floors.get(device.type, floors["other"]) if sil is None else SIL_FLOORS[sil]
    most = device.barrier.most_points
    return floor if most is None else max(floor, 10**-most)


def cause_floor_of(context: Context, lopa: Lopa) -> float:
    return context.policy.bpcs_cause_floor if lopa.cause_type == "bpcs" else 0.0


@rule("FL01", "floor", "error", "Claim no more than the floor, or use a better kind of layer.")
def pfd_floor(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Each type of layer has a best PFD that it can be trusted to keep. A better claim is raised
    to it."""
    floor = floor_of(context, layer)
    if not above(floor, layer.claimed):
        return None
    sil, most = layer.device.sil, layer.device.barrier.most_points
    kind = f"type {layer.device.typed}" + ("" if sil is None else f" with SIL {sil}")
    if most is not None and floor == 10**-most:
        kind = f"its Most points of {most:g}"
    return (
        f"{layer.name} claims a PFD of {figure(layer.claimed)}, but the best for {kind} "
        f"is {figure(floor)}."
    )


@rule("FL02", "floor", "error", "Use the floor, or more, as the cause's frequency.")
def cause_floor(context: Context, lopa: Lopa) -> str | None:
    """A control loop that is not built and kept as a safety system cannot be claimed to fail less
    than 1e-5 times an hour (IEC 61511)."""
    floor, claimed = cause_floor_of(context, lopa), lopa.start.frequency
    if claimed is None or not above(floor, claimed):
        return None
    inferred = "" if lopa.threat.type else " (inferred from its text or components)"
    return (
        f"The cause is a control loop{inferred} and claims {figure(claimed)} a year. "
        f"It is raised to {figure(floor)}."
    )
