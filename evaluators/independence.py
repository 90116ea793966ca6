"""How much of each site's independence is derived, and what would settle the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import fsum

from msgspec import Struct

from evaluators.portfolio import Portfolio
from evaluators.scope import Result, Scope
from kb.graph import Graph
from kb.joins import tags_used, unlisted
from kb.names import natural
from kb.schema.barriers import Barrier
from kb.schema.documents import IO_LIST, LOAD_LIST, SAME_TAGS, SIF_LIST
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import Threat
from kb.words.near import Listing
from kb.words.tags import Tag, is_a_field_sensor, tags_in
from rules.calc.numbers import above
from rules.engine.assessment import Assessment
from rules.facts.barriers import PASSIVE
from rules.facts.closure import closure
from rules.facts.suspicions import Suspicion, is_listed

NO_TAGS = "Give tags or components to the causes and layers that have none."
NO_EFFECTS = "Add a cause and effect matrix or a SIF list, to show what the trips act on."
_DOCUMENTS = {"system": SIF_LIST.title, "machine": LOAD_LIST.title}


class SiteIndependence(Struct, frozen=True):
    """Of the `claims` on layers that are not passive, those are `derived` where the parts of the layer
    and of its cause are known, or a shared part has taken the credit. Of the `tags` that causes and
    layers use, those are `joined` that one of the `documents` has."""

    site: str
    documents: tuple[str, ...]
    claims: int
    derived: int
    tags: int
    joined: int


class NearMatch(Struct, frozen=True):
    """Tags of the documents that a worksheet's `tag` may stand for. Confirming `topic` joins them."""

    site: str
    tag: str
    listed_as: tuple[str, ...]
    topic: str


class Unjoined(Struct, frozen=True):
    """A tag that a site's documents do not have."""

    site: str
    tag: str
    used_by: tuple[str, ...]
    near: tuple[NearMatch, ...]


class LikelyShared(Struct, frozen=True):
    """A part that a layer may share: `with_barrier`, or else with the cause of its one scenario."""

    site: str
    topic: str
    barrier: str
    what: str
    with_barrier: str | None
    evidence: str
    scenarios: tuple[str, ...]


class NextStep(Struct, frozen=True):
    """A document to add or a question to answer. Without the credits that rest on it, its `scenarios`
    would gain `added_frequency`, which is `times_target` their targets in all, and some of those that
    are within their targets `would_miss`."""

    site: str
    step: str
    topic: str | None
    scenarios: int
    would_miss: int
    added_frequency: float
    times_target: float


class IndependenceResult(Result, frozen=True):
    """The steps that settle the most risk come first."""

    sites: tuple[SiteIndependence, ...]
    unjoined: tuple[Unjoined, ...]
    likely_shared: tuple[LikelyShared, ...]
    steps: tuple[NextStep, ...]


Step = tuple[str, str | None]  # its words, and its topic


class _Site:
    def __init__(self, graph: Graph, key: str) -> None:
        self.graph, self.name = graph, graph.sites[key]
        parts = [each for each in graph.all(Component) if each.listed_in and each.site_key == key]
        self.documents = sorted({each.listed_in or "" for each in parts} - {SAME_TAGS.title})
        self.listing = Listing(each.name for each in parts if each.listed_in != SAME_TAGS.title)
        self.joined: set[str] = set()
        self.unjoined: dict[str, tuple[Tag, dict[str, None]]] = {}
        self.likely: dict[str, list[Suspicion]] = defaultdict(list)
        self.resting: dict[Step, dict[tuple[Assessment, int], set[str]]] = defaultdict(dict)
        self.counts: Counter[str] = Counter()

    def near(self, tag: Tag) -> list[NearMatch]:
        return [
            NearMatch(self.name, tag.text, some, f"{tag.text} is {' and '.join(some)}")
            for some in self.listing.near(tag)
        ]

    def gaps(self, node: Barrier | Threat, *, trip: bool = False) -> Iterator[Step]:
        """What it would take to know the parts of a cause or a layer."""
        graph = self.graph
        joined = {use.tag.key: parts for use, parts in tags_used(graph, node) if parts}
        self.joined |= joined.keys()
        if is_listed(graph, node.id):
            return
        missing = [use.tag for use in unlisted(graph, node)]
        for tag in missing:
            self.unjoined.setdefault(tag.key, (tag, {}))[1][node.name] = None
            near = self.near(tag)
            yield from ((f"Confirm that {each.topic}.", each.topic) for each in near[:1])
            yield from () if near else [self._add(_document_for(tag))]
        needs = [graph.node(id) for id in closure(graph, node.id, every_leg=True)]
        if not missing and not needs:
            yield NO_TAGS, None
        kinds = {tag.kind for each in needs for tag, _, _ in tags_in(each.name)}
        if trip and "sensor" in kinds and not missing and kinds.isdisjoint(["valve", "machine"]):
            yield NO_EFFECTS, None
        if any(is_a_field_sensor(e.name) and not graph.out(e.id, DependsOn) for e in needs):
            yield self._add(IO_LIST.title)

    def _add(self, document: str) -> Step:
        if document in self.documents:
            return f"Add the tags that its {document} lacks.", None
        return f"Add its {document}.", None

    def take(self, assessment: Assessment, at: int) -> None:
        assessed = assessment.scenarios[at]
        active = [each for each in assessed.credits if each.layer.state.type not in PASSIVE]
        of_the_cause = list(self.gaps(assessed.lopa.threat)) if active else []
        for each in assessment.suspicions[at]:
            self.likely[each.topic].append(each)
        for credit in active:
            layer = credit.layer
            steps = [*of_the_cause, *self.gaps(layer.state.barrier, trip=layer.state.type == "sif")]
            steps += [
                (f'Confirm or dismiss "{each.topic}".', each.topic)
                for each in assessment.suspicions[at]
                if each.layer is layer
            ]
            cut = any(e.rule.stage in ("independence", "combination") for e in credit.objections)
            self.counts.update(claims=1, derived=cut or not steps)
            for step in steps if credit.verdict != "rejected" else ():
                self.resting[step].setdefault((assessment, at), set()).add(layer.claim.target)

    def result(self) -> SiteIndependence:
        claims, derived, joined = self.counts["claims"], self.counts["derived"], len(self.joined)
        documents, tags = tuple(self.documents), joined + len(self.unjoined)
        return SiteIndependence(self.name, documents, claims, derived, tags, joined)

    def not_joined(self) -> Iterator[Unjoined]:
        """With no document at all, that is every tag, which tells nobody anything."""
        for tag, users in self.unjoined.values() if self.documents else ():
            yield Unjoined(self.name, tag.text, tuple(users), tuple(self.near(tag)))

    def questions(self) -> Iterator[LikelyShared]:
        for topic, some in self.likely.items():
            layer, other, seen = some[0].layer, some[0].other, some[0].as_seen_by(some[0].layer)
            scenarios = tuple(dict.fromkeys(each.scenario for each in some))
            whom = other.name if other else None
            yield LikelyShared(
                self.name, topic, layer.name, seen.what, whom, seen.evidence, scenarios
            )

    def steps(self) -> Iterator[NextStep]:
        for step, places in self.resting.items():
            added, times, would_miss = [], [], 0
            for (assessment, at), layers in places.items():
                now = assessment.scenarios[at]
                then, target = assessment.judge.assess(now.lopa, layers).credited, now.lopa.target
                if then and now.credited:
                    added.append(then - now.credited)
                    times += [added[-1] / target] if target else []
                    would_miss += bool(
                        target and above(then, target) and not above(now.credited, target)
                    )
            yield NextStep(self.name, *step, len(places), would_miss, fsum(added), fsum(times))


def _document_for(tag: Tag) -> str:
    if tag.kind == "sensor" and not is_a_field_sensor(tag.text):
        return "P&ID"  # which alone shows what a controller or an alarm reads
    return _DOCUMENTS.get(tag.kind, IO_LIST.title)


def _of_a_site(scope: Scope) -> IndependenceResult:
    """A site with documents and no scenario is listed too: they may have been given the wrong site."""
    sites = {key: _Site(scope.graph, key) for key in scope.graph.sites if scope.owns(key)}
    for assessment, at in scope.shown():
        sites[assessment.scenarios[at].lopa.scenario.site_key].take(assessment, at)
    some = [each for key, each in sites.items() if each.documents or key in scope.graph.busy]
    return IndependenceResult(
        tuple(site.result() for site in some),
        tuple(each for site in some for each in site.not_joined()),
        tuple(each for site in some for each in site.questions()),
        tuple(each for site in some for each in site.steps()),
        **scope.basis,
    )


def independence(portfolio: Portfolio) -> IndependenceResult:
    found = portfolio.each(_of_a_site, IndependenceResult)
    steps = [step for each in found for step in each.steps]
    steps.sort(key=lambda each: (-each.times_target, -each.added_frequency, each.site, each.step))
    unjoined = [tag for each in found for tag in each.unjoined]
    return IndependenceResult(
        tuple(site for each in found for site in each.sites),
        tuple(sorted(unjoined, key=lambda e: (not e.near, natural(e.site), natural(e.tag)))),
        tuple(question for each in found for question in each.likely_shared),
        tuple(steps),
        **portfolio.basis,
    )
