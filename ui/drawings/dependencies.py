"""The neighbourhood of one thing: what it needs on the left, what needs it on the right."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

import barriergraph as bg
from ui import words
from ui.drawings.svg import GREY, Box, Line, document, label, wrapped
from ui.drawings.tree import Branch, descendants
from ui.tables.dependencies import to_thing

WIDTH, MARGIN = 128, 12
MOST_IN_A_COLUMN, MOST_COLUMNS = 9, 6
TONES = {"barrier": "blue", "cause": "plain", "component": "plain"}


def draw_dependencies(result: bg.DependsResult) -> str:
    """However large the portfolio, a column shows a few boxes and counts the rest."""
    used: dict[str, list[str]] = defaultdict(list)
    for use in result.scenarios:
        used[use.via].append(use.scenario)
    centre = _box(result.thing, used, with_site=True, tone="warn")
    left, right = (_tree(result, centre, side, used) for side in (result.needs, result.needed_by))
    height = max(left.height, right.height) + 2 * MARGIN + 18
    width = max(left.reach + WIDTH + right.reach + 2 * MARGIN, 560)
    start = (width - WIDTH - left.reach - right.reach) / 2 + left.reach
    middle = (height - 18) / 2
    key = "Left: what it needs. Right: what needs it. Dashed: its loss trips to safety."
    parts = [*descendants(left, start, middle, -1), *descendants(right, start + WIDTH, middle)]
    parts += [centre.at(start, middle), label(key, MARGIN, height - 8)]
    return document(width, height, f"Dependencies of {result.thing.name}", parts)


def _tree(
    result: bg.DependsResult, centre: Box, side: Sequence[bg.Dependency], used: dict[str, list[str]]
) -> Branch:
    below = defaultdict(list)
    for each in side:
        if each.via != each.ref:
            below[each.via].append(each)
    root = Branch(centre)
    column: list[tuple[bg.Thing, Branch]] = [(result.thing, root)]
    for depth in range(MOST_COLUMNS + 1):
        # Take turns, so that one busy parent does not crowd out the others.
        turns = zip_longest(*(below[thing.ref] for thing, _ in column))
        room = MOST_IN_A_COLUMN if depth < MOST_COLUMNS else 0
        chosen = {each.ref for each in [e for turn in turns for e in turn if e][:room]}
        following: list[tuple[bg.Thing, Branch]] = []
        for parent, branch in column:
            for each in (each for each in below[parent.ref] if each.ref in chosen):
                box = _box(each, used, with_site=each.site != parent.site)
                branch.children.append(Branch(box, dashed=each.fail_safe))
                following.append((each, branch.children[-1]))
            if rest := len(below[parent.ref]) - len(branch.children):
                more = Box(
                    WIDTH, [Line(f"and {rest:,} more", colour=GREY)], target=to_thing(parent)
                )
                branch.children.append(Branch(more))
        column = following
    return root


def _box(thing: bg.Thing, used: dict[str, list[str]], *, with_site: bool, tone: str = "") -> Box:
    ids = used.get(thing.ref, [])
    notes = [thing.site or "Company-wide"] if with_site else []
    if ids:
        notes.append(f"{thing.kind}: {words.some(ids, 'scenario')}")
    elif thing.kind != "component":
        notes.append(thing.kind)
    lines = wrapped(thing.name, WIDTH, 3, bold=True)
    lines += [line for note in notes for line in wrapped(note, WIDTH, 2, colour=GREY)]
    return Box(
        WIDTH, lines, tone or TONES.get(thing.kind, "unsure"), thing.ref, target=to_thing(thing)
    )
