"""Figures that are better than their kind can be."""

from kb.model import content
from kb.schema.barriers import Barrier
from kb.schema.corrosion import CorrosionLoop, Starts
from kb.schema.subsystems import Subsystem
from kb.schema.trees import Models
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.rule import FIGURES, Found, Grounds, about, rule
from rules.facts import scenarios
from rules.facts.corrosion import leaks
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts


def figures(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    """What a cap rests on, as typed. A waiver of a near miss must not cover a wide one."""
    state, found = layer.state, [f"a claim of {figure(layer.claimed)} as {layer.state.type}"]
    found += [] if state.sil is None else [f"SIL {state.sil}"]
    found += [f"a rating of {figure(state.barrier.rated_pfd)}"] if state.barrier.rated_pfd else []
    for vote in state.design.rated if state.design else ():
        rate = figure(sum(each.undetected for each in vote.channels))
        found.append(f"{vote.needed}oo{vote.size} at {rate}/h every {vote.interval:.0f} h")
        row = facts.graph.get(Subsystem, vote.id)
        found += [figure(each) for each in (row.beta, row.coverage) if each] if row else []
    for event in facts.trees.basic_events(state.barrier.id) if facts.trees.exist else ():
        found.append("/".join(figure(e) for e in content(event).values() if isinstance(e, float)))
    return {FIGURES + ", ".join(found): None}


@rule(
    "FL01",
    "floor",
    "error",
    "Claim no more than the floor, or use a better kind of layer.",
    grounds=figures,
)
def pfd_floor(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """Each type of layer has a best PFD that it can be trusted to keep. A better claim is raised
    to it."""
    floor = layer.state.floor(facts.policy)
    if not above(floor, layer.claimed):
        return None
    sil, most = layer.state.sil, layer.state.barrier.most_points
    kind = f"type {layer.state.typed}" + ("" if sil is None else f" with SIL {sil}")
    if most is not None and floor == 10**-most:
        kind = f"its Most points of {most:g}"
    return (
        f"{layer.name} claims a PFD of {figure(layer.claimed)}, but the best for {kind} "
        f"is {figure(floor)}."
    ), floor


@rule("FL02", "cause", "error", "Use the floor, or more, as the cause's frequency.", waivable=False)
def cause_floor(facts: Facts, lopa: Lopa) -> tuple[str, float] | None:
    """A control loop that is not built and kept as a safety system cannot be claimed to fail less
    than 1e-5 times an hour (IEC 61511)."""
    floor, claimed = scenarios.cause_floor(facts.policy, lopa), lopa.start.frequency
    if claimed is None or not above(floor, claimed):
        return None
    inferred = "" if lopa.threat.type else " (inferred from its text or components)"
    return (
        f"The cause is a control loop{inferred} and claims {figure(claimed)} a year. "
        f"It is raised to {figure(floor)}."
    ), floor


@rule(
    "FL03",
    "floor",
    "error",
    "Claim what the tree gives, or leave the PFD blank to use it.",
    about(Models),
    grounds=figures,
)
def better_than_its_tree(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """Where a barrier has a fault tree or failure data, a better claim is raised to what that gives."""
    modelled = layer.state.modelled
    if modelled and modelled != layer.state.verified and above(modelled, layer.claimed):
        claims = f"{layer.name} claims a PFD of {figure(layer.claimed)}"
        return f"{claims}, but its tree gives {figure(modelled)}.", modelled
    return None


@rule(
    "IM03",
    "floor",
    "warning",
    "Claim no more than the rating, or bring the register up to date.",
    about(Barrier, "rated_pfd"),
    once_a_warning=True,
    grounds=figures,
)
def better_than_rated(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """A scenario cannot get more from a barrier than its own design supports. A better claim is
    raised to its Rated PFD."""
    rated = layer.state.barrier.rated_pfd
    if rated and above(rated, layer.claimed):
        claims = f"{layer.name} claims a PFD of {figure(layer.claimed)}"
        return f"{claims}, but is rated at {figure(rated)}.", rated
    return None


@rule(
    "FL04",
    "cause",
    "error",
    "Inspect more often, or leave the cause's frequency blank to use the model's.",
    about(Starts),
    waivable=False,
)
def better_than_its_corrosion(facts: Facts, lopa: Lopa) -> tuple[str, float] | None:
    """A cause is no rarer than the leaks of the corrosion loops behind it."""
    claimed, modelled = lopa.start.frequency, leaks(lopa.corrosion)
    if claimed is None or not modelled or not above(modelled, claimed):
        return None
    return (
        f"The cause claims {figure(claimed)} a year, but the corrosion model, which is our "
        f"assumption, gives {figure(modelled)}."
    ), modelled


@rule(
    "DA16",
    "records",
    "error",
    "Fill in Damage rates and Service life.",
    about(CorrosionLoop),
    caveat="left out",
)
def corrosion_incomplete(assessment: Assessment) -> Found:
    """A corrosion loop that lacks its rates or its life gives no frequency, and questions none."""
    for loop in assessment.facts.graph.all(CorrosionLoop):
        if not leaks([loop]):
            yield (
                loop,
                f"The corrosion loop {loop.name} lacks its Damage rates or its Service life.",
            )
