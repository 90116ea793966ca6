"""Fault trees and event trees, from left to right, with a probability on every node."""

from collections import defaultdict
from collections.abc import Sequence

import barriergraph as bg
from ui.drawings.svg import GREY, Box, Line, document, label, wrapped
from ui.drawings.tree import Branch, descendants

WIDTH, MARGIN, MOST_INPUTS = 168, 12, 40


def _drawn(root: Branch, title: str, key: str) -> str:
    width = max(root.box.width + root.reach, 480) + 2 * MARGIN
    height = root.height + 2 * MARGIN + 18
    middle = MARGIN + root.height / 2
    parts = [*descendants(root, MARGIN + root.box.width, middle), root.box.at(MARGIN, middle)]
    return document(width, height, title, [*parts, label(key, MARGIN, height - 8)])


def draw_fault_tree(top: bg.Branch) -> str:
    return _drawn(_gate(top), f"Fault tree of {top.name}", "Click a gate to fold or unfold it.")


def _gate(node: bg.Branch) -> Branch:
    is_gate = node.folded or bool(node.inputs)
    kind = f"{'⊞' if node.folded else '⊟'} {node.kind.upper()}" if is_gate else node.kind
    lines = [
        *wrapped(node.name, WIDTH, 2, bold=True),
        *wrapped(node.description or "", WIDTH, 2, colour=GREY),
    ]
    lines.append(Line(f"{kind} · {bg.figure(node.probability)}"))
    tip = "\n".join(filter(None, [node.name, node.description]))
    box = Box(
        WIDTH,
        lines,
        "blue" if is_gate else "plain",
        tip,
        target={"fold": node.name} if is_gate else None,
        radius=5 if is_gate else 16,
    )
    inputs = [_gate(each) for each in node.inputs[:MOST_INPUTS]]
    if rest := len(node.inputs) - len(inputs):
        inputs.append(Branch(Box(WIDTH, [Line(f"and {rest:,} more")])))
    return Branch(box, inputs)


def draw_event_tree(sequences: Sequence[bg.SequenceRisk], folded: set[str]) -> str:
    name = sequences[0].event_tree
    start = Box(130, wrapped(name, 130, 4, bold=True), "warn", name)
    key = "Each figure is the chance of getting that far. Click a branch to fold it."
    return _drawn(Branch(start, _forks(sequences, 0, folded)), f"Event tree of {name}", key)


def _forks(sequences: Sequence[bg.SequenceRisk], depth: int, folded: set[str]) -> list[Branch]:
    below = defaultdict(list)
    for each in sequences:
        below[each.path[depth] if depth < len(each.path) else None].append(each)
    found: list[Branch] = []
    for words, some in below.items():
        if words is None:
            found += map(_end, some)
            continue
        key = "; ".join((some[0].event_tree, *some[0].path[: depth + 1]))
        sign = "⊞ " if key in folded else ""
        chance = Line(sign + bg.figure(bg.chance_of(some)))
        box = Box(124, [*wrapped(words, 124, 3), chance], "blue", words, target={"fold": key})
        found.append(Branch(box, [] if key in folded else _forks(some, depth + 1, folded)))
    return found


def _end(sequence: bg.SequenceRisk) -> Branch:
    if sequence.frequency is None:
        rate = f"chance {bg.figure(sequence.probability)}"
    else:
        rate = f"{bg.figure(sequence.frequency)} a year"
    lines = [*wrapped(sequence.damage_state, 140, 3, bold=True), Line(rate)]
    return Branch(Box(140, lines, radius=16))
