"""What a layer may share with the cause or with another layer, though nothing says that it does."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from kb.graph import Graph
from kb.joins import listed_as, unlisted, words_of
from kb.names import NOT_KNOWN, NOTHING, node_id, tag_key
from kb.schema.plant import DependsOn
from kb.schema.sharing import Sharing
from kb.words.evidence import mentions
from kb.words.lexicon import words
from kb.words.near import Spellings
from kb.words.overlap import Overlap, by_tags, by_words
from kb.words.tags import is_a_field_sensor
from rules.facts.barriers import PASSIVE
from rules.facts.closure import closure
from rules.facts.scenarios import Layer, Lopa
from rules.facts.sharing import THE_CAUSE
from rules.facts.site import Facts


class MayShare(Struct, frozen=True):
    """A part that a layer is likely to share `with_whom`: "the cause", or another layer by its name.
    `evidence` quotes the words of both. `topic` names the question, to confirm or dismiss it."""

    what: str
    with_whom: str
    evidence: str
    topic: str


class Suspicion(Struct, frozen=True):
    """Of two layers, `layer` is the weaker, which would lose its credit."""

    scenario: str
    layer: Layer
    other: Layer | None
    overlap: Overlap

    @property
    def topic(self) -> str:
        whom = self.other.name if self.other else f"{THE_CAUSE} of {self.scenario}"
        return f"{self.layer.name} shares {self.overlap.what} with {whom}"

    def as_seen_by(self, layer: Layer) -> MayShare:
        ours, theirs, whom = (
            self.overlap.ours,
            self.overlap.theirs,
            self.other.name if self.other else THE_CAUSE,
        )
        if layer is not self.layer:
            ours, theirs, whom = theirs, ours, self.layer.name
        return MayShare(self.overlap.what, whom, f'"{ours}" and "{theirs}"', self.topic)


def sharing_id(site_key: str, barrier: str, what: str, other: str, scenario: str) -> str:
    """As a row of the Sharing table gets it."""
    return node_id(Sharing, site_key, "/".join(map(tag_key, (barrier, what, other, scenario))))


def suspicions(facts: Facts, lopa: Lopa, layers: Sequence[Layer]) -> list[Suspicion]:
    """Among the layers that have credit. Where people have listed the parts of both sides, their
    lists stand."""
    graph = facts.graph
    active = sorted((e for e in layers if e.state.type not in PASSIVE), key=lambda e: e.claimed)
    listed = [is_listed(graph, each.claim.target) for each in active]
    cause_listed, found = is_listed(graph, lopa.threat.id), []
    for at, layer in enumerate(active):
        if not (listed[at] and cause_listed):
            overlaps = _overlaps(layer, words_of(graph, lopa.threat), with_the_cause=True)
            found += [Suspicion(lopa.scenario.name, layer, None, each) for each in overlaps]
        for other in (each for n, each in enumerate(active[:at]) if not (listed[n] and listed[at])):
            found += [
                Suspicion(lopa.scenario.name, layer, other, each)
                for each in _overlaps(layer, _words(other), with_the_cause=False)
            ]
    for layer in active if facts.documented and not cause_listed else ():
        found += (Suspicion(lopa.scenario.name, layer, None, e) for e in _near(graph, lopa, layer))
    return [
        each
        for each in found
        if not (_is_answered(graph, lopa, each) or _documents_settle(graph, lopa, each))
    ]


def _near(graph: Graph, lopa: Lopa, layer: Layer) -> Iterator[Overlap]:
    """A device of the cause that the documents lack may be a layer's part, under another spelling."""
    for use in unlisted(graph, lopa.threat) if layer.state.closure else ():
        parts = [graph.node(id) for id in layer.state.closure if id not in lopa.cause_closure]
        near = Spellings((each.name, each.name) for each in parts).meant_by(use.tag.text)
        if use.tag.key not in layer.state.named:
            yield from (Overlap(use.tag.text, name, use.clause) for name in sorted(near)[:1])


def _documents_settle(graph: Graph, lopa: Lopa, suspicion: Suspicion) -> bool:
    """They may show which sensor each tag of a loop reads, or that a tag is one leg of a vote. What
    the two then have in common is the other rules' business."""
    overlap, site_key = suspicion.overlap, lopa.scenario.site_key
    if not overlap.by_loop:
        parts = listed_as(graph, site_key, tag_key(overlap.what))
        legs = closure(graph, suspicion.layer.claim.target, every_leg=True) if parts else {}
        return any(each.id in legs for each in parts)
    sides = (listed_as(graph, site_key, tag_key(each)) for each in (overlap.ours, overlap.theirs))
    reach = ([id for part in side for id in (part.id, *closure(graph, part.id))] for side in sides)
    return all(any(is_a_field_sensor(graph.node(id).name) for id in ids) for ids in reach)


def is_listed(graph: Graph, id: str) -> bool:
    """Whether a person has listed its components."""
    return any(edge.origins for edge in graph.out(id, DependsOn))


def _words(layer: Layer) -> str:
    """A layer of type bpcs runs in the control system, whether or not it says so."""
    text = layer.state.words
    roles = {each.role for each in mentions(text, of_a_cause=False)}
    if (
        layer.state.barrier.type == "bpcs"
        and "runs in" not in roles
        and not words("apart").search(text)
    ):
        return f"{text}; BPCS"
    return text


def _overlaps(layer: Layer, theirs: str, *, with_the_cause: bool) -> Iterator[Overlap]:
    """One for each part. Words count only where tags show none."""
    ours = _words(layer)
    tagged = list(by_tags(ours, theirs, with_the_cause=with_the_cause))[:1]
    worded = by_words(ours, theirs, with_the_cause=with_the_cause)
    yield from {each.what: each for each in tagged or worded}.values()


def _is_answered(graph: Graph, lopa: Lopa, suspicion: Suspicion) -> bool:
    layer, other, what = suspicion.layer.name, suspicion.other, suspicion.overlap.what
    sides = (
        [(layer, other.name, ""), (other.name, layer, "")]
        if other
        else [(layer, "", lopa.scenario.name)]
    )
    ids = (
        sharing_id(lopa.scenario.site_key, one, what, two, scenario) for one, two, scenario in sides
    )
    answers = filter(None, (graph.get(Sharing, id) for id in ids))
    return any(
        each.shared
        or (each.shared is False and (each.reason or "-").lower() not in NOTHING | NOT_KNOWN)
        for each in answers
    )
