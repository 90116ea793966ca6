"""Layers that share a part with the cause, or with each other."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations

from kb.schema.plant import Component, OfModel
from rules.engine.assessment import Assessment
from rules.engine.rule import Limit, about, rule
from rules.facts import infer
from rules.facts.scenarios import Layer, Lopa
from rules.facts.sharing import Paths, cause_side, layer_side, parts_in_common
from rules.facts.site import Facts

CONTROL_TYPES = frozenset({"bpcs", "alarm"})
CONTROL_SYSTEM = ("the control system",)


def control_slots(facts: Facts, lopa: Lopa) -> int:
    return facts.policy.most_bpcs_layers - (lopa.cause_type == "bpcs")


def _parts(layer: Layer) -> Iterable[str]:
    """Its components, and the parts that its own words name."""
    return [*layer.state.closure, *layer.state.named]


@rule(
    "IN01",
    "independence",
    "error",
    "Give the layer its own part in place of the shared one, or withdraw the claim. If losing the "
    "shared part trips the layer to safety, mark that dependency fail-safe.",
)
def shares_with_cause(facts: Facts, lopa: Lopa, layer: Layer) -> tuple[str, Paths] | None:
    """The failure that starts a scenario must not also disable the layer. People count as parts:
    nobody can be relied on to catch their own error."""
    state = layer.state
    if lopa.cause_closure.keys().isdisjoint(state.closure):
        if not state.named or state.named.keys().isdisjoint(infer.parts_named(lopa.threat.name)):
            return None
    shared = parts_in_common(facts, layer_side(layer), cause_side(lopa))
    return shared and (f"{layer.name} shares {shared[0]} with the cause.", shared[1])


@rule(
    "IN02",
    "combination",
    "error",
    "Separate the two layers, or claim only one. If losing the shared part trips either to safety, "
    "mark that dependency fail-safe.",
    limit=Limit(_parts),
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
        lambda layer: CONTROL_SYSTEM if layer.state.type in CONTROL_TYPES else (),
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
    assessed, facts = assessment.scenarios[at], assessment.facts
    lopa = assessed.lopa
    sides = [("the cause", lopa.threat.name, lopa.cause_closure)]
    sides += [(c.layer.name, c.layer.state.words, c.layer.state.closure) for c in assessed.standing]
    seen: dict[str, tuple[str, str, dict[str, str]]] = {}
    parts = facts.graph.keyed(Component)
    for side, words, closure in sides:
        for loop, tag in _instruments(*[parts[id].name for id in closure], words):
            other, other_tag, theirs = seen.setdefault(loop, (side, tag, closure))
            # A part that is known to be shared is the independence rules' business.
            if other != side and closure.keys().isdisjoint(theirs):
                yield (
                    f"{side} may share an instrument with {other}: inferred from the tags {tag} "
                    f"and {other_tag}."
                )


@lru_cache(maxsize=1 << 12)
def _instruments(*texts: str) -> list[tuple[str, str]]:
    return list(infer.instruments("; ".join(texts)).items())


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


@rule("SC04", "scenario", "warning", "Fill in Cause components.")
def cause_without_components(assessment: Assessment, at: int) -> Iterator[str]:
    """A layer's independence from the cause can be checked only if the cause has components."""
    assessed = assessment.scenarios[at]
    lopa = assessed.lopa
    if not lopa.cause_closure and lopa.cause_type != "external":
        if any(credit.layer.state.closure for credit in assessed.standing):
            yield "The cause has no components, so no layer was checked against it."
