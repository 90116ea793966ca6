"""Bad news under a name that no layer has. It reaches each layer that the name may mean.

Only what takes credit away travels so. A pass under such a name counts for nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property

from msgspec.structs import replace

from kb.graph import Graph
from kb.model import Edge, Key, Node
from kb.names import COMPANY, key_of, node_id, site_key_of, tag_key
from kb.schema.barriers import Barrier, Evidence, Verifies
from kb.schema.bypasses import Bypass, TakesOut
from kb.schema.plant import Component, DependsOn
from kb.schema.questions import Raises, SheetQuestion
from kb.schema.scenarios import Claims
from kb.schema.subsystems import HasChannel, Subsystem, SubsystemOf
from kb.statements import combine
from kb.words.near import Spellings
from kb.words.overlap import stated


def reaching_their_layers(graph: Graph, needs: Sequence[Edge]) -> Iterator[Edge]:
    """`needs` are dependencies that the graph does not hold yet."""
    doubted = {edge.source for edge in graph.all(Raises)} & graph.keyed(Barrier).keys()
    fails = (test for test in graph.all(Evidence) if _may_be_a_failure(test))
    failed = {edge.target for test in fails for edge in graph.out(test.id, Verifies)}
    faults = [each for each in graph.all(SheetQuestion) if each.item]
    if not (doubted or failed or faults or graph.keyed(Bypass)):
        return
    names = _Names(graph, needs)
    for fault in faults:
        for tag in (fault.item or "").split("; "):
            item = replace(fault, name=tag)
            ids = names.in_words(item) | names.layers_needing(
                names.exactly(item) | names.loosely(item)
            )
            yield from (Raises(id, fault.id) for id in sorted(ids))
    for bypass in graph.all(Bypass):
        ids = names.in_words(bypass) | names.loosely(bypass)
        yield from (TakesOut(bypass.id, id) for id in sorted(ids))
    reached: dict[Key, Raises] = {}
    for id in sorted((doubted | failed) - names.claimed):
        barrier = graph.node(id)
        parts = names.exactly(barrier)
        # The rules carry the failure of a part that is listed exactly, and allow for its spares.
        layers = names.in_words(barrier) if parts else set()
        layers |= names.layers_needing(names.loosely(barrier))
        for test in _uncleared(graph.sources(id, Verifies, Evidence)):
            yield from (Verifies(test.id, layer) for layer in sorted(layers))
        for edge in (each for each in graph.out(id, Raises) if not is_cleared(graph, each)):
            # Its day stays behind, since only a pass of the item itself clears it.
            for layer in sorted(layers | names.layers_needing(parts)):
                if edge.due and is_cleared(graph, replace(edge, source=layer, day=edge.due)):
                    continue  # or else its day would hide another part's
                own = replace(edge, source=layer, day=None, origins=(), said=(), flaws=())
                if known := reached.get(own.key):
                    own = replace(combine(known, own), cell=f"{known.cell}; {own.cell}")
                reached[own.key] = own
    yield from reached.values()


def listed_apart(graph: Graph, record: Node, id: str) -> bool:
    """Whether the plant's documents have both tags, which are then two devices, or the very same."""
    keys = tag_key(record.name), key_of(id)
    parts = (graph.get(Component, node_id(Component, record.site_key, key)) for key in keys)
    return all(each and each.listed_in for each in parts)


def is_cleared(graph: Graph, remark: Raises, as_of: date = date.max) -> bool:
    """Whether its barrier has passed a test since."""
    tests = graph.sources(remark.source, Verifies, Evidence) if remark.day else ()
    days = (each.day for each in tests if each.result == "pass" or (remark.due and not each.result))
    return any(day and remark.day and remark.day < day <= as_of for day in days)


def _uncleared(tests: Sequence[Evidence]) -> list[Evidence]:
    passed = max((t.day for t in tests if t.day and t.result == "pass"), default=date.min)
    return [t for t in tests if _may_be_a_failure(t) and (t.day or date.max) >= passed]


def _may_be_a_failure(test: Evidence) -> bool:
    return test.result == "fail" or bool(test.flaws and test.unread("result"))


class _Names:
    def __init__(self, graph: Graph, needs: Sequence[Edge]) -> None:
        self.graph, self.claimed = graph, set(graph.reached(Claims))
        self._users: dict[str, list[str]] = defaultdict(list)
        for edge in needs:
            self._users[edge.target].append(edge.source)

    def exactly(self, record: Node) -> set[str]:
        """The layer or the component that has this very tag."""
        key, site_key = tag_key(record.name), record.site_key
        parts = {node_id(Component, each, key) for each in (site_key, COMPANY)}
        layers = {node_id(Barrier, site_key, key)} & self.claimed
        return layers | {id for id in parts if self.graph.get(Component, id)}

    def in_words(self, record: Node) -> set[str]:
        """The layers that use this very tag only within a longer name, or in their words."""
        ids = self._worded.get((record.site_key, tag_key(record.name)), {})
        listed = self.layers_needing(self.exactly(record)) if ids else set()
        return self.layers_needing(ids) - listed

    def loosely(self, record: Node) -> set[str]:
        """Nothing, if a layer has this very tag or a person has listed it as a part. A plant document
        lists every device, so there the tag may still be one that a worksheet spells otherwise."""
        ours, exact = self._spellings.get(record.site_key), self.exactly(record)
        parts = [self.graph.get(Component, id) for id in exact]
        if not ours or not all(each and each.listed_in for each in parts):
            return set()
        found = ours.meant_by(record.name)
        if exact:
            found = {id for id in found if not listed_apart(self.graph, record, id)}
            found -= self.layers_needing(exact)
        return found

    @cached_property
    def _worded(self) -> dict[tuple[str, str], dict[str, str]]:
        """By site and tag: each layer or part, with the tag as it writes it. A layer's description
        counts only if it lists no components."""
        graph = self.graph
        texts = {e.id: e.name for e in graph.all(Component) if " " in e.name and not e.enough}
        for layer in (graph.keyed(Barrier)[id] for id in self.claimed):
            lists = any(edge.origins for edge in graph.out(layer.id, DependsOn))
            texts[layer.id] = layer.name if lists else f"{layer.name}; {layer.description or ''}"
        found: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for id, text in texts.items():
            for key, use in stated(text, passive=False).items():
                found[site_key_of(id), key][id] = use.tag.text
        return found

    @cached_property
    def _spellings(self) -> dict[str, Spellings]:
        layers = [self.graph.keyed(Barrier)[id] for id in self.claimed]
        names = [(each.name, each.id) for each in self.graph.all(Component)]
        names += [(text, e.id) for e in layers for text in (e.name, e.description) if text]
        names += [(tag, id) for some in self._worded.values() for id, tag in some.items()]
        by_site = defaultdict(list)
        for name, id in names:
            by_site[site_key_of(id)].append((name, id))
        return {site_key: Spellings(some) for site_key, some in by_site.items()}

    def layers_needing(self, ids: Iterable[str]) -> set[str]:
        found = set(ids)
        todo = list(found)
        while todo:
            id = todo.pop()
            users = {e.source for e in self.graph.into(id, DependsOn) if not e.fail_safe}
            rows = self.graph.sources(id, HasChannel, Subsystem)
            users |= {edge.target for row in rows for edge in self.graph.out(row.id, SubsystemOf)}
            fresh = {*users, *self._users.get(id, ())} - found
            found |= fresh
            todo += fresh
        return found & self.claimed
