"""Layers that share a part with the cause, or with each other."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations

from kb.names import key_of, listed, tag_key
from kb.schema.plant import Component, OfModel
from kb.schema.subsystems import HasChannel
from kb.words.evidence import uses
from kb.words.tags import Tag
from rules.engine.assessment import Assessment
from rules.engine.rule import Grounds, Limit, about, rule
from rules.facts.closure import closure
from rules.facts.scenarios import Layer, Lopa
from rules.facts.sharing import (
    THE_CAUSE,
    Paths,
    Side,
    cause_side,
    layer_side,
    outvoted,
    pairs,
    parts_in_common,
    shared,
)
from rules.facts.site import Facts
from rules.facts.suspicions import Suspicion, is_listed

CONTROL_TYPES = frozenset({"bpcs", "alarm"})
CONTROL_SYSTEM = ("the control system",)


def control_slots(facts: Facts, lopa: Lopa) -> int:
    return facts.policy.most_bpcs_layers - (lopa.cause_type == "bpcs")


def _parts(facts: Facts, lopa: Lopa, layer: Layer) -> Iterable[str]:
    """Its components, the parts that its own words name, and each vote that it has with another."""
    found = [*layer.state.closure, *layer.state.named]
    for other in lopa.layers if facts.votes else ():
        if other is not layer and outvoted(facts, layer_side(layer), layer_side(other)):
            found.append(" and ".join(sorted([layer.claim.target, other.claim.target])))
    return found


def _room_in_housings(facts: Facts, lopa: Lopa) -> dict[str, int]:
    housings = (id for layer in lopa.layers for id in facts.passive & layer.state.closure.keys())
    return dict.fromkeys(housings, len(lopa.layers)) if facts.passive else {}


def _shared_with(facts: Facts, layer: Layer, others: Iterable[Side]) -> Grounds:
    keys: set[str] = set()
    for both in (shared(facts, layer_side(layer), other) for other in others):
        keys |= {*map(key_of, both.components), *(use.tag.key for use, _ in both.named)}
    return dict.fromkeys(f"it shares {key.upper()}" for key in keys)


def _shared_with_the_cause(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    return _shared_with(facts, layer, [cause_side(facts, lopa)])


def _shared_with_layers(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    others = (e for e in lopa.layers if e.claim.target != layer.claim.target and e.claimed < 1)
    return _shared_with(facts, layer, map(layer_side, others))


@rule(
    "IN01",
    "independence",
    "error",
    "Give the layer its own part in place of the shared one, or withdraw the claim. If losing the "
    "shared part trips the layer to safety, mark that dependency fail-safe.",
    grounds=_shared_with_the_cause,
)
def shares_with_cause(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, Paths] | None:
    """The failure that starts a scenario must not also disable the layer. People count as parts:
    nobody can be relied on to catch their own error."""
    state = layer.state
    if lopa.cause_closure.keys().isdisjoint(state.closure) and not facts.votes:
        if not any(
            key in tag_key(lopa.threat.name) for key in state.named
        ):  # the usual case, kept quick
            return None
    shared = parts_in_common(facts, layer_side(layer), cause_side(facts, lopa))
    return shared and (f"{layer.name} shares {shared[0]} with the cause.", shared[1])


@rule(
    "IN02",
    "combination",
    "error",
    "Separate the two layers, or claim only one. If losing the shared part trips either to safety, "
    "mark that dependency fail-safe.",
    limit=Limit(_parts, _room_in_housings),
    grounds=_shared_with_layers,
)
def shares_with_layer(
    facts: Facts, lopa: Lopa, layer: Layer, credited: list[Layer]
) -> tuple[str, Paths] | None:
    """Two layers that need the same part fail together. Of all sets of layers that share nothing,
    the one with the lowest product of PFDs is credited."""
    clashes = [
        (other.name, *shared)
        for other in credited
        if other is not layer
        and (shared := parts_in_common(facts, layer_side(layer), layer_side(other)))
    ]
    if not clashes:
        return None
    shares = ", and ".join(f"{parts} with {name}" for name, parts, _ in clashes)
    verb = "have" if len(clashes) > 1 else "has"
    message = f"{layer.name} shares {shares}, which {verb} the credit."
    paths = tuple(each for _, _, some in clashes for each in some)
    return message, paths


@rule(
    "IN03",
    "combination",
    "error",
    "Use a layer outside the control system, such as a SIF.",
    limit=Limit(
        lambda facts, lopa, layer: CONTROL_SYSTEM if layer.state.type in CONTROL_TYPES else (),
        lambda facts, lopa: dict.fromkeys(CONTROL_SYSTEM, control_slots(facts, lopa)),
    ),
)
def too_many_bpcs_layers(
    facts: Facts, lopa: Lopa, layer: Layer, credited: list[Layer]
) -> tuple[str, Paths] | None:
    """The control system and its alarms earn at most two layers, and one if a control loop is the
    cause (IEC 61511)."""
    others = [o.name for o in credited if o is not layer and o.state.type in CONTROL_TYPES]
    slots = control_slots(facts, lopa)
    if layer.state.type not in CONTROL_TYPES or len(others) < slots:
        return None
    when = " when the cause is bpcs" if lopa.cause_type == "bpcs" else ""
    which = f": {', '.join(others)}" if others else ""
    message = (
        f"{layer.name} is of type {layer.state.typed}, and at most {slots} of type bpcs or alarm "
        f"can be credited{when}{which}."
    )
    return message, ()


@rule("SC01", "scenario", "warning", "Check the drawings, and list each side's components.")
def suspected_shared_instrument(assessment: Assessment, at: int) -> Iterator[str]:
    """Tags with the same measured variable and loop number often come from one transmitter."""
    assessed, graph = assessment.scenarios[at], assessment.facts.graph
    asked = set()
    for each in assessment.suspicions[at]:
        other = each.other.name if each.other else THE_CAUSE
        asked.add(frozenset([each.layer.name, other]))
        if each.overlap.by_loop:
            yield _by_loop(each.layer.name, other, each.overlap.ours, each.overlap.theirs)
    # Among the components that people have listed, it is only a hint that they may have missed one.
    lopa, parts = assessed.lopa, graph.keyed(Component)
    sides = [(THE_CAUSE, lopa.threat.name, lopa.cause_closure)]
    sides += [(c.layer.name, c.layer.state.words, c.layer.state.closure) for c in assessed.standing]
    ids = (lopa.threat.id, *(each.layer.claim.target for each in assessed.standing))
    seen: dict[str, tuple[str, Tag, dict[str, str]]] = {}
    for side, text, needs in sides if any(is_listed(graph, id) for id in ids) else ():
        for loop, tag in _loops(*[parts[id].name for id in needs], text):
            other, theirs, their_needs = seen.setdefault(loop, (side, tag, needs))
            # A part that is known to be shared is the independence rules' business.
            if (
                other != side
                and needs.keys().isdisjoint(their_needs)
                and frozenset([side, other]) not in asked
            ):
                if tag.key == theirs.key or tag.in_the_loop_of(theirs):
                    yield _by_loop(side, other, tag.text, theirs.text)


def _by_loop(side: str, other: str, ours: str, theirs: str) -> str:
    return (
        f"{side} may share an instrument with {other}: inferred from the tags {ours} and {theirs}."
    )


@lru_cache(maxsize=1 << 12)
def _loops(*texts: str) -> list[tuple[str, Tag]]:
    tags = (use.tag for text in texts for use in uses(text))
    kept = (tag for tag in tags if tag.loop or tag.kind in ("sensor", "valve", "relief"))
    return list({f"{t.loop[0]} {t.loop[-1]}" if t.loop else t.key: t for t in kept}.items())


@rule(
    "SC05",
    "scenario",
    "warning",
    "Confirm that they share it, or dismiss it with a reason, in the Sharing table.",
)
def may_share(assessment: Assessment, at: int) -> Iterator[str]:
    """The words of a layer suggest a part, a person, a control system or a utility that the cause or
    another layer has too."""
    held_up = {each.question.topic for each in assessment.open_questions(at)}
    for each in assessment.suspicions[at]:
        if each.topic not in held_up and not each.overlap.by_loop:
            yield in_a_sentence(each)


def in_a_sentence(suspicion: Suspicion) -> str:
    found = suspicion.as_seen_by(suspicion.layer)
    return (
        f"{suspicion.layer.name} may share {found.what} with {found.with_whom}: {found.evidence}."
    )


@rule(
    "SC06",
    "scenario",
    "warning",
    "Check that no one fire, flood or slip can take both, and that the rest of a vote is enough.",
    lambda graph: about(Component, "listed_in", "enough")(graph) or about(HasChannel)(graph),
)
def weakened_together(assessment: Assessment, at: int) -> Iterator[str]:
    """A housing, or one leg of a voted group, that two sides have in common does not take a layer's
    credit. It still makes them fail together more often than by chance."""
    facts, assessed = assessment.facts, assessment.scenarios[at]
    sides = [cause_side(facts, assessed.lopa), *(layer_side(c.layer) for c in assessed.standing)]
    reach = {side.id: closure(facts.graph, side.id, every_leg=True) for side in sides}
    for one, other, both in pairs(facts, sides):
        common = [
            id
            for id, before in reach[one.id].items()
            if id in reach[other.id] and before not in reach[other.id]
        ]
        if common and not both.components:
            names = listed([facts.graph.node(id).name for id in common])
            yield f"{other.name} and {one.name} have {names} in common."


@rule(
    "SC02", "scenario", "warning", "Use another make or principle in one of them.", about(OfModel)
)
def same_model(assessment: Assessment, at: int) -> Iterator[str]:
    """Parts of one model share design faults, so they fail together more often than by chance."""
    graph = assessment.facts.graph
    users: dict[str, str] = {}
    for credit in assessment.scenarios[at].standing:
        name = credit.layer.name
        models = {e.target for id in credit.layer.state.closure for e in graph.out(id, OfModel)}
        for model in sorted(models):
            if (other := users.setdefault(model, name)) != name:
                yield f"{other} and {name} both use the model {graph.node(model).name}."


@rule("SC03", "scenario", "warning", "Name the role that carries out each, under Components.")
def procedures_without_roles(assessment: Assessment, at: int) -> Iterator[str]:
    """Two procedures are two layers only if different people carry them out."""
    layers = [
        c.layer for c in assessment.scenarios[at].standing if c.layer.state.type == "procedure"
    ]
    for one, other in combinations(layers, 2):
        if not (one.state.closure and other.state.closure):
            yield f"{one.name} and {other.name} are procedures that one person may carry out."


@rule("SC04", "scenario", "warning", "Fill in Cause components.", gap="No components for the cause")
def cause_without_components(assessment: Assessment, at: int) -> Iterator[str]:
    """A layer's independence from the cause can be checked only if the cause has components."""
    assessed = assessment.scenarios[at]
    lopa = assessed.lopa
    if not lopa.cause_closure and lopa.cause_type != "external":
        if any(credit.layer.state.closure for credit in assessed.standing):
            yield "The cause has no components, so no layer was checked against it."
