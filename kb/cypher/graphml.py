"""The projection as GraphML."""

import io
import re

import networkx

from kb.cypher.projection import Projection, Properties
from kb.cypher.results import BOOKKEEPING, plain

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def graphml(projection: Projection) -> bytes:
    """`label` is what Gephi and yEd show: a node's name, or a relationship's type."""
    graph: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
    for kind, nodes in projection.nodes.items():
        for node in nodes:
            said = _attributes(node | {"label": node["name"]}) | {"node_kind": kind}
            graph.add_nodes_from([(_text(node["id"]), said)])
    links = ((kind, *each) for kind, some in projection.links.items() for each in some)
    for number, (kind, source, target, properties) in enumerate(links):
        said = _attributes(properties) | {"label": kind}
        graph.add_edge(_text(source), _text(target), f"e{number}", **said)
    out = io.BytesIO()
    networkx.write_graphml(graph, out, infer_numeric_types=True)
    return out.getvalue()


def _text(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _attributes(properties: Properties) -> Properties:
    found = {
        key: "; ".join(value) if isinstance(value, list) else plain(value)
        for key, value in properties.items()
        if key not in ("id", *BOOKKEEPING)
    }
    return {key: _text(each) if isinstance(each, str) else each for key, each in found.items()}
