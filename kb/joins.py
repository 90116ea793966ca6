"""The dependencies that follow from words, plant documents and people's answers."""

import re
from collections.abc import Iterator

from kb import bad_news
from kb.graph import Graph
from kb.model import Edge, Node
from kb.names import COMPANY, key_of, node_id, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.documents import FUNCTION, SAME_TAGS
from kb.schema.plant import Component, DependsOn, Trips
from kb.schema.scenarios import Claims, Scenario, StartsWith, Threat
from kb.schema.sharing import Concerns, Phrase, SharedWith, Sharing
from kb.views import barriers_named
from kb.words.evidence import Use, in_use, uses
from kb.words.lexicon import words
from kb.words.near import Spellings
from kb.words.overlap import stated


def words_of(graph: Graph, node: Barrier | Threat) -> str:
    """A cause's text, or a barrier's tag and text, with the company's own words put into common ones."""
    text = node.name if isinstance(node, Threat) else _of_a_barrier(graph, node)
    for phrase in sorted(graph.all(Phrase), key=lambda each: (-len(each.name), each.id)):
        if meaning := phrase.stands_for:
            pattern = rf"(?i)(?<!\w){re.escape(phrase.name)}(?!\w)"
            text = re.sub(pattern, meaning.replace("\\", ""), text)
    return text


def _of_a_barrier(graph: Graph, barrier: Barrier) -> str:
    """Without the cause after which an untagged layer may be named."""
    own = barrier.description or ""
    untagged = own and barrier.name.startswith(" ".join(own.split()))
    for claim in graph.into(barrier.id, Claims) if " for " in own else ():
        for start in graph.out(claim.source, StartsWith):
            own = own.removesuffix(f" for {graph.node(start.target).name}")
    return own if untagged else f"{barrier.name}; {own}"


def tags_used(graph: Graph, node: Barrier | Threat) -> Iterator[tuple[Use, list[Component]]]:
    """Each device that its words use, with what the plant's documents have under that tag."""
    for use in uses(words_of(graph, node)):
        found = listed_as(graph, node.site_key, use.tag.key)
        # That a cause names a vessel does not say that it has failed.
        vessel = use.tag.kind == "other" and "_" not in use.tag.text and isinstance(node, Threat)
        if use.plain and not (vessel and not any(graph.out(e.id, DependsOn) for e in found)):
            yield use, found


def unlisted(graph: Graph, node: Barrier | Threat) -> list[Use]:
    """The devices that its words use and no document has. A machine that a layer only stops needs
    nothing, and a relief device is in no such list."""

    def matters(use: Use) -> bool:
        runs = isinstance(node, Threat) or bool(words("starts").search(use.clause))
        return use.tag.kind in ("sensor", "valve", "system") or (use.tag.kind == "machine" and runs)

    found = {
        use.tag.key: use for use, parts in tags_used(graph, node) if not parts and matters(use)
    }
    if len({use.tag.key for use, _ in tags_used(graph, node)}) > 1:
        found.pop(key_of(node.id), None)  # its own tag only names what the others make up
    return list(found.values())


def listed_as(graph: Graph, site_key: str, key: str) -> list[Component]:
    found = (graph.get(Component, node_id(Component, each, key)) for each in (site_key, COMPANY))
    part = next((each for each in found if each and each.listed_in), None)
    if part and part.listed_in == SAME_TAGS.title:
        return list(graph.targets(part.id, DependsOn, Component))
    return [part] if part else []


def functions_named(graph: Graph, barrier: str) -> list[Barrier]:
    """The rows of a SIF list that a layer names in its words. Their SIL and their tests are its own."""
    edges = (each for each in graph.out(barrier, DependsOn) if not each.origins)
    parts = (graph.keyed(Component)[each.target] for each in edges)
    functions = [each.id for each in parts if each.listed_in and each.kind == FUNCTION]
    ids = barriers_named(graph, site_key_of(barrier), functions) if functions else []
    return [graph.keyed(Barrier)[id] for id in ids if id != barrier]


def by_tag(graph: Graph) -> list[Edge]:
    """All that follows from the tags in people's words."""
    needs = [*_in_documents(graph), *_in_lists(graph)]
    return [*needs, *bad_news.reaching_their_layers(graph, needs)]


def _in_lists(graph: Graph) -> Iterator[Edge]:
    """A cause with no list of components needs a device that it names, if one of its layers lists
    that. So does a layer with no list, if its cause lists the device."""
    for start in graph.all(StartsWith) if graph.keyed(DependsOn) else ():
        listing = [edge.target for edge in graph.out(start.source, Claims)]
        if graph.out(start.target, DependsOn):
            listing, unlisted = [start.target], [e for e in listing if not graph.out(e, DependsOn)]
        else:
            unlisted = [start.target]
        for node in map(graph.node, unlisted):
            assert isinstance(node, Barrier | Threat)
            if named := stated(words_of(graph, node), passive=_is_passive(node)):
                parts = Spellings((graph.node(id).name, id) for id in _parts_of(graph, listing))
                for use in named.values():
                    exact = listed_as(graph, node.site_key, use.tag.key)
                    for id in () if exact else sorted(parts.meant_by(use.tag.text)):
                        yield DependsOn(node.id, id, position=use.position)


def _is_passive(node: Barrier | Threat) -> bool:
    return node.type in ("relief", "dike", "passive", "check valve")


def _parts_of(graph: Graph, users: list[str]) -> set[str]:
    found: set[str] = set()
    todo = list(users)
    while todo:
        fresh = {edge.target for edge in graph.out(todo.pop(), DependsOn) if edge.origins} - found
        found |= fresh
        todo += fresh
    return found


def _in_documents(graph: Graph) -> list[Edge]:
    if not any(each.listed_in for each in graph.all(Component)):
        return []
    nodes: list[Barrier | Threat] = [*graph.all(Barrier), *graph.all(Threat)]
    return [
        DependsOn(node.id, part.id, position=use.position)
        for node in nodes
        for use, parts in tags_used(graph, node)
        for part in parts
    ]


def tripped(graph: Graph) -> Iterator[Edge]:
    """A trip needs what its instrument trips. One that names some of those itself needs only them."""
    for barrier in graph.all(Barrier) if graph.keyed(Trips) else ():
        parts = {edge.target for edge in graph.out(barrier.id, DependsOn) if not edge.fail_safe}
        effects = [edge for id in sorted(parts) for edge in graph.out(id, Trips)]
        if effects and parts.isdisjoint(each.target for each in effects):
            if barrier.type == "sif" or not _is_an_alarm(graph, barrier):
                yield from (DependsOn(barrier.id, e.target, position=e.position) for e in effects)


def _is_an_alarm(graph: Graph, barrier: Barrier) -> bool:
    if barrier.type:
        return barrier.type in ("alarm", "independent alarm", "procedure")
    text = in_use(words_of(graph, barrier))
    return bool(words("alarms").search(text)) and not words("trips").search(text)


def confirmed(graph: Graph) -> Iterator[Edge]:
    for answer in (each for each in graph.all(Sharing) if each.shared):
        sides: list[Node] = [
            *graph.targets(answer.id, Concerns, Barrier),
            *graph.targets(answer.id, SharedWith, Barrier),
        ]
        for scenario in graph.targets(answer.id, SharedWith, Scenario):
            sides += graph.targets(scenario.id, StartsWith, Threat)
        for part in graph.targets(answer.id, Concerns, Component):
            yield from (DependsOn(side.id, part.id) for side in sides)


def wrong_way(graph: Graph) -> Iterator[Edge]:
    """A valve's loss of supply is safe only for a layer that needs it in its fail position. It is
    also no cause of a valve that goes the other way. All else that uses the valve needs the supply."""
    for valve in (each for each in graph.all(Component) if each.fail_position):
        supplies = [edge.target for edge in graph.out(valve.id, DependsOn) if edge.fail_safe]
        for edge in graph.into(valve.id, DependsOn) if supplies else ():
            position = _position(graph, edge)
            if graph.get(Threat, edge.source):
                needs = position in (None, valve.fail_position)
            else:
                needs = position != valve.fail_position
            if needs and not edge.fail_safe:
                user = graph.get(Component, edge.source)
                # In a voted group, the supply is that leg's alone, and is cautiously the group's.
                users = graph.into(user.id, DependsOn) if user and user.enough else [edge]
                yield from (DependsOn(each.source, supply) for each in users for supply in supplies)


def _position(graph: Graph, edge: DependsOn) -> str | None:
    """As the edge says; or else the words of its user, or the trip of an instrument that that uses."""
    user = graph.node(edge.source)
    if edge.position or not isinstance(user, Barrier | Threat):
        return edge.position
    said = (
        use.position for use in uses(words_of(graph, user)) if use.tag.key == key_of(edge.target)
    )
    parts = (each.target for each in graph.out(user.id, DependsOn) if isinstance(user, Barrier))
    listed = (e.position for id in parts for e in graph.out(id, Trips) if e.target == edge.target)
    return next(filter(None, [*said, *listed]), None)
