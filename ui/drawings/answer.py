"""The nodes and relationships in a query's answer, in columns along their arrows."""

from collections.abc import Iterator
from typing import Any

import networkx

import barriergraph as bg
from ui.drawings.svg import GREY, Box, document, label, wire, wrapped

WIDTH, GAP, ROW, MARGIN = 132, 96, 10, 12
MOST = 300
TONES = {"Barrier": "blue", "Scenario": "warn", "Finding": "bad", "Risk": "unsure", "Site": "good"}


def _parts(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and ("labels" in value or {"source", "target"} <= value.keys()):
        yield value
    elif isinstance(value, list | tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _parts(each)


def _box(node: dict[str, Any]) -> Box:
    labels = [each for each in node["labels"] if not each.startswith("BarrierGraph")]
    kind, name = ", ".join(labels or node["labels"]), str(node.get("name") or "")
    note = ", ".join(filter(None, [kind, node.get("site")]))
    lines = [*wrapped(name, WIDTH, 3, bold=True), *wrapped(note, WIDTH, 2, colour=GREY)]
    return Box(WIDTH, lines, TONES.get(kind, "plain"), f"{name} ({note})")


def _columns(graph: "networkx.DiGraph[str]") -> list[list[str]]:
    """Each node stands just before what it leads to, and beside it. A loop shares a column."""
    loops = networkx.condensation(graph.reverse())
    columns: list[list[str]] = []
    rank: dict[str, int] = {}
    for generation in networkx.topological_generations(loops):
        ids = [id for each in generation for id in loops.nodes[each]["members"]]
        ids.sort(key=lambda id: (min((rank[e] for e in graph[id] if e in rank), default=0), id))
        rank |= {id: len(rank) + at for at, id in enumerate(ids)}
        columns.insert(0, ids)
    return columns


def draw_answer(result: bg.QueryResult) -> str | None:
    """None if it has no node."""
    parts = list(_parts(result.rows))
    nodes = {str(each.get("id")): each for each in parts if isinstance(each.get("labels"), list)}
    boxes = {id: _box(node) for id, node in list(nodes.items())[:MOST]}
    if not boxes:
        return None
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(boxes)
    for each in parts:
        if "labels" not in each and each["source"] in boxes and each["target"] in boxes:
            graph.add_edge(each["source"], each["target"], type=each.get("type", ""))
    columns = _columns(graph)
    if not graph.edges:
        columns = [columns[0][at::6] for at in range(min(6, len(boxes)))]
    heights = [sum(boxes[id].height + ROW for id in column) for column in columns]
    places = {}
    for at, column in enumerate(columns):
        top = MARGIN + (max(heights) - heights[at]) / 2
        for id in column:
            places[id] = MARGIN + at * (WIDTH + GAP), top + boxes[id].height / 2
            top += boxes[id].height + ROW
    drawn = []
    for source, target, said in graph.edges(data=True):
        (x0, y0), (x1, y1) = places[source], places[target]
        words = str(said["type"]).replace("_", " ").lower()
        drawn += [wire((x0 + WIDTH, y0), (x1, y1)), label(f"{words} →", x0 + WIDTH + 4, y0 - 4)]
    drawn += [box.at(*places[id]) for id, box in boxes.items()]
    height = max(heights) + 2 * MARGIN
    if len(nodes) > MOST:
        drawn.append(label(f"The first {MOST} of {len(nodes):,} nodes.", MARGIN, height - 4))
    return document(len(columns) * (WIDTH + GAP) - GAP + 2 * MARGIN, height, "The answer", drawn)
