"""Claims that a safety function's own subsystems do not support."""

from collections.abc import Iterator

from kb.graph import Graph
from kb.model import Node
from kb.names import key_of, listed
from kb.schema.plant import Component
from kb.schema.subsystems import HasChannel, Subsystem
from kb.words.figures import SIL_FLOORS
from rules.calc.numbers import above, figure, sil_of, sil_words
from rules.checks.floors import figures
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed, Credit
from rules.engine.questions import Question
from rules.engine.rule import Grounds, about, has_flaws, rule
from rules.facts.barriers import not_verified
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts
from rules.facts.tolerance import legs_among, sil_allowed, taken_by_cause
from rules.facts.trees import has_failure_data

SUBSYSTEMS = about(Subsystem)


def _has_votes(graph: Graph) -> bool:
    return SUBSYSTEMS(graph) or about(Component, "enough")(graph)


def _lost_channels(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    lost = legs_among(facts.graph, layer.state, facts.barriers.down)
    return {f"{key_of(id).upper()} is down": None for id in sorted(lost)} | figures(
        facts, lopa, layer
    )


@rule(
    "SV01",
    "floor",
    "error",
    "Test it more often or improve its weakest subsystem; or leave the PFD blank to use this one.",
    SUBSYSTEMS,
    grounds=_lost_channels,
)
def better_than_verified(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """A claim that is better than the PFDavg of the function's subsystems is raised to it."""
    verified = layer.state.verified
    if verified and above(verified, layer.claimed):
        claims = f"{layer.name} claims a PFD of {figure(layer.claimed)}"
        return f"{claims}, but its subsystems give {figure(verified)}.", verified
    return None


@rule("SV05", "floor", "error", "Give it a channel of its own, or claim less.", about(HasChannel))
def weakened_by_the_cause(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """A channel that fails with the cause has no vote, so the claim rests on the other channels."""
    state, graph = layer.state, facts.graph
    lost = taken_by_cause(graph, lopa, layer.claim.target)
    if not (lost and state.verified) or not lost.isdisjoint(state.closure):
        return None  # with too few left, it is not independent at all
    left = facts.trees.without(lost | state.without).figured(state).verified or 0
    if not above(left, max(layer.claimed, state.verified)) or not above(1, left):
        return None
    names = listed(sorted(graph.node(id).name for id in lost))
    return f"The cause takes {names}, which leaves {layer.name} a PFD of {figure(left)}.", left


@rule(
    "SV02",
    "floor",
    "error",
    "Add a channel to that subsystem, or claim less.",
    _has_votes,
    grounds=_lost_channels,
)
def fault_tolerance(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, float] | None:
    """After IEC 61511, each subsystem must survive one fault for SIL 3 and two for SIL 4, and one
    for SIL 2 in high demand. A better claim is raised to the best PFD of the SIL allowed."""
    allowed = sil_allowed(facts, layer.state, lopa)
    if not allowed or not above(floor := SIL_FLOORS[allowed[0]], layer.claimed):
        return None
    return f"{layer.name} claims a PFD of {figure(layer.claimed)}, but {allowed[1]}.", floor


@rule("SV03", "claim", "warning", "Correct its SIL, or improve its design.", SUBSYSTEMS)
def sil_not_achieved(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A function has the SIL that both its PFDavg and its fault tolerance reach."""
    state, allowed = credit.layer.state, sil_allowed(facts, credit.layer.state, assessed.lopa)
    if not state.sil or credit.verdict == "capped":
        return None
    stated = f"{credit.layer.name} is given as SIL {state.sil}, but"
    if allowed and allowed[0] < state.sil:
        return f"{stated} {allowed[1]}."
    if state.verified and (reached := sil_of(state.verified)) < state.sil:
        return f"{stated} its PFDavg of {figure(state.verified)} is {sil_words(reached)}."
    return None


@rule("SV04", "claim", "warning", "Complete the Subsystems table.", SUBSYSTEMS)
def partly_verified(facts: Facts, assessed: Assessed, credit: Credit) -> str | None:
    """A PFDavg that leaves a subsystem out is too low. It caps a claim, but supports none."""
    design = credit.layer.state.design
    if design and design.rated and design.gaps:
        return f"{credit.layer.name} is verified only in part: {listed(list(design.gaps))}."
    return None


@rule("OQ10", "question", "error", "Correct the cell.", has_flaws)
def subsystem_not_read(assessment: Assessment, at: int) -> Iterator[Question]:
    """A rate or a vote that could not be read may be the one that caps the claim."""
    for layer in (credit.layer for credit in assessment.scenarios[at].standing):
        states = (layer.state, *assessment.facts.twins.get(layer.claim.target, ()))
        for item in (item for each in states if each.design for item in each.design.flawed):
            for flaw in item.flaws:
                ours = frozenset([layer.claim.target])
                yield Question(None, flaw.message, layers=ours, source=item.place)


@rule(
    "OQ12",
    "question",
    "error",
    "Record the test, correct the subsystem's Test interval, or confirm that it is kept.",
    has_failure_data,
)
def subsystem_test_not_shown(assessment: Assessment, at: int) -> Iterator[Question]:
    """A PFD holds only while each subsystem, and each part in its tree, is tested at its own interval,
    which may be shorter than the barrier's. A test of the barrier or of those parts shows that."""
    facts = assessment.facts
    for layer in (credit.layer for credit in assessment.scenarios[at].standing):
        for item, parts, hours in _tested_apart(facts, layer):
            if hours and (day := facts.barriers.late(layer.state, parts, hours)):
                yield Question(
                    f"test of {item.name} of {layer.name} since {day}",
                    f"The figure of {layer.name} has {item.name} tested every {hours / 24:.0f} "
                    f"days, and its last test on record is of {day}. Record the test, correct the "
                    "interval, or confirm that it is kept.",
                    layers=frozenset([layer.claim.target]),
                    source=item.place,
                )


def _tested_apart(facts: Facts, layer: Layer) -> Iterator[tuple[Node, list[str], float | None]]:
    """Each subsystem or event with its parts, and its interval in hours."""
    id, graph = layer.claim.target, facts.graph
    designs = (each.design for each in (layer.state, *facts.twins.get(id, ())) if each.design)
    for vote in (vote for design in designs for vote in design.rated):
        if row := graph.get(Subsystem, vote.id):
            yield row, [part for each in vote.channels for part in each.parts], vote.interval
    for event in facts.trees.basic_events(id) if layer.state.modelled else ():
        yield event, [event.id], event.test_interval


@rule(
    "OQ18",
    "question",
    "error",
    "Give the part a row in the Subsystems table, or confirm that one of the rows includes it.",
    SUBSYSTEMS,
)
def part_not_verified(assessment: Assessment, at: int) -> Iterator[Question]:
    """A function whose PFD comes from its subsystems alone needs a row for its sensors and one for
    its final elements. The valve is most often the weakest part."""
    graph = assessment.facts.graph
    for layer in (credit.layer for credit in assessment.scenarios[at].standing):
        if layer.state.design and layer.claimed == layer.state.verified:
            if names := not_verified(graph, layer.state):
                yield Question(
                    f"parts of {layer.name} outside its subsystems",
                    f"The PFD of {layer.name} comes from its subsystems, and none of them is for "
                    f"{listed(names)}. Add that row, or confirm that another includes it.",
                    layers=frozenset([layer.claim.target]),
                    source=layer.claim.place,
                )
