"""The graph, its answers and its history as plain labelled nodes and links, as Neo4j has them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from kb.cypher.answers import ANSWER, ANSWER_LABELS, Answers
from kb.graph import Graph
from kb.model import Edge, Node, facts, relationship
from kb.names import key_of

OURS, REVISION = "BarrierGraph", "BarrierGraphRevision"
Properties = dict[str, Any]


class Projection(Struct, frozen=True):
    """Nodes by their label, and links by their type. A property that is not known is left out."""

    nodes: dict[str, list[Properties]]
    links: dict[str, list[tuple[str, str, Properties]]]


def labels_of(label: str) -> list[str]:
    if label == REVISION:
        return [label]
    return sorted([label, ANSWER if label in ANSWER_LABELS else OURS])


def projection(
    graph: Graph, answers: Iterable[Answers], history: Iterable[Struct] = ()
) -> Projection:
    found = Projection(defaultdict(list), defaultdict(list))
    for item in graph.items.values():
        kind = type(item)
        said = {
            field: value for field in facts(kind) if (value := getattr(item, field)) is not None
        }
        if isinstance(item, Node):
            said |= {
                "id": item.id,
                "name": item.name,
                "part": item.site_key,
                "key": key_of(item.id),
            }
            found.nodes[kind.__name__].append(said | {"site": item.site} if item.site else said)
        elif isinstance(item, Edge):
            said["qualifier"] = item.qualifier
            found.links[relationship(kind.__name__)].append((item.source, item.target, said))
    for each in answers:
        for node in each.nodes:
            found.nodes[node.label].append(node.properties | {"id": node.id, "part": each.part})
        for link in each.links:
            found.links[link.type].append((link.source, link.target, link.properties))
    for revision in map(asdict, history):
        found.nodes[REVISION].append(revision | {"id": f"{REVISION}||{revision['number']}"})
    return found
