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
    drawn, labels, notes = [], [], []
    said = {ends: str(graph.edges[ends]["type"]).replace("_", " ").lower() for ends in graph.edges}
    types = set(said.values())
    for (source, target), words in said.items():
        (x0, y0), (x1, y1) = places[source], places[target]
        drawn.append(wire((x0 + WIDTH, y0), (x1, y1)))
        if len(types) > 1:  # half way, where the wires from one box have parted
            labels.append(label(f"{words} →", (x0 + WIDTH + x1 - GAP) / 2 + 6, (y0 + y1) / 2 - 4))
    drawn.append(f'<g stroke="#fff" stroke-width="4" paint-order="stroke">{"".join(labels)}</g>')
    drawn += [box.at(*places[id]) for id, box in boxes.items()]
    if len(types) == 1:
        notes.append(f"Each line, from left to right: {types.pop()}.")
    if len(nodes) > MOST:
        notes.append(f"The first {MOST} of {len(nodes):,} nodes are drawn. The table has them all.")
    height = max(heights) + 2 * MARGIN + 14 * len(notes)
    drawn += [label(note, MARGIN, height - 8 - 14 * at) for at, note in enumerate(notes)]
    return document(len(columns) * (WIDTH + GAP) - GAP + 2 * MARGIN, height, "The answer", drawn)
