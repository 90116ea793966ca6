"""Claims that the barrier's own fault tree does not support."""

from rules.lopa import Context, Layer, Lopa
from rules.numbers import above, figure
from rules.rule import rule


@rule("FL03", "floor", "error", "Claim what the tree gives, or leave the PFD blank to use it.")
def better_than_its_tree(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Where a barrier has a fault tree or failure data, a better claim is raised to what that gives."""
    modelled = layer.device.modelled
    if modelled and above(modelled, layer.claimed):
        return f"{layer.name} claims a PFD of {figure(layer.claimed)}, but its tree gives {figure(modelled)}."
    return None
