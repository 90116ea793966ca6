"""Sorts a worksheet's rows into scenarios, filling in the cells that people leave blank.

Putting a row in the wrong scenario lends it a layer that it does not have, so in doubt rows are
kept apart. A figure is carried down only together with the text that it belongs to.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import Struct

from ingest.rows import Row, Rows
from ingest.sheets.sheet import letter
from ingest.values.cells import case_name
from kb.model import Column, columns
from kb.names import NOTHING, digest, tag_key, text_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CASE,
    CAUSE,
    CONSEQUENCE,
    HAZARD,
    SCENARIO,
    SEVERITY,
    TARGET,
    TOP_EVENT,
    Consequence,
    Scenario,
    StartsWith,
    Threat,
)
from kb.schema.worksheet import CAUSE_LINKS, CONDITION_COLUMNS, PFD
from kb.table import SITE

STATED = columns(StartsWith)["stated"]
PLACE = (SITE, ASSET, HAZARD, TOP_EVENT)
CAUSE_CELLS = (
    CAUSE,
    *columns(Threat).values(),
    *(column for column in columns(StartsWith).values() if column not in (CASE, STATED)),
    *(link.column for link in CAUSE_LINKS),
    *CONDITION_COLUMNS["enabling"],
)
HARM_CELLS = (CONSEQUENCE, *columns(Consequence).values(), *columns(Scenario).values())
HEAD = (*CAUSE_CELLS, *HARM_CELLS, *CONDITION_COLUMNS["modifier"])
STORY = (ASSET, HAZARD, TOP_EVENT, CAUSE, CONSEQUENCE)
# A row with its own severity or enabling condition does not inherit the figures of another's.
FIGURES_OF = {
    columns(Consequence)["severity"]: (
        columns(Scenario)["target_frequency"],
        columns(Consequence)["loss"],
        columns(Consequence)["loss_unit"],
    ),
    CONDITION_COLUMNS["enabling"][0]: CONDITION_COLUMNS["enabling"][1:],
}

Identity = tuple[Any, ...]  # site, id and story; for a scenario with no id, its figures too


class Block(Struct, eq=False):
    """A row that names a scenario, a cause or a consequence, with the blank-led rows below it."""

    rows: Rows
    lines: list[Row]
    cases: list[str]
    site: str
    name: str
    head: list[str]  # the first row's cells, with what it inherits

    def text(self, column: Column) -> str:
        return self.head[self.rows.index.get(column, -1)]


class Group(Struct, eq=False):
    """The blocks of one scenario."""

    name: str
    blocks: list[Block]


def scenarios(worksheets: list[tuple[Rows, str]], problems: list[str]) -> list[Group]:
    """Takes each worksheet with the site to use where it names none."""
    groups: dict[Identity, Group] = {}
    for rows, default_site in worksheets:
        blocks = list(_blocks(rows, default_site, problems))
        _inherit(blocks)
        if rows.harm:
            blocks = _of_a_further_harm(blocks)
        story, head = rows.getter(STORY), rows.getter(HEAD)
        above: Identity = ()
        for block in blocks:
            story_of = tuple(map(text_key, story(block.head)))
            key: Identity = (tag_key(block.site), tag_key(block.name), story_of)
            if not block.name:
                figures = head(block.head)
                if rows.wide:
                    key += (figures, rows.file, rows.sheet, block.lines[0].number)
                elif key == above[:3] and _within(figures, above[3]):
                    key = above
                elif (key := (*key, figures)) in groups:
                    rows.notes.append(
                        "Rows that lie apart have the same cause, consequence and figures, and are "
                        "read as one scenario. If they are not one, add a Scenario column."
                    )
            name = block.name or f"S-{digest(*story_of)[:6]}"
            groups.setdefault(key, Group(name, [])).blocks.append(block)
            above = key
    _tell_apart(groups)
    return list(groups.values())


def _of_a_further_harm(blocks: list[Block]) -> list[Block]:
    """Those of the scenarios that have a target or a severity for it, under names of their own."""

    def scenario(block: Block) -> tuple[str, ...]:
        return block.site, block.name, *map(block.text, STORY)

    cells = ((block, block.text(each).lower()) for block in blocks for each in (TARGET, SEVERITY))
    judged = {scenario(block) for block, text in cells if text and text not in NOTHING}
    kept = [block for block in blocks if scenario(block) in judged]
    for block in kept:
        harm = block.rows.harm
        block.name = block.name and f"{block.name} ({harm})"
        block.head[block.rows.at(CONSEQUENCE)] += f" ({harm})"
    return kept


def _within(ours: tuple[str, ...], theirs: tuple[str, ...]) -> bool:
    return all(mine in ("", other) for mine, other in zip(ours, theirs, strict=True))


def _blocks(rows: Rows, default_site: str, problems: list[str]) -> Iterator[Block]:
    places = [rows.index[column] for column in PLACE if column in rows.index]
    opens = rows.getter((SCENARIO, CAUSE, CONSEQUENCE))
    content = rows.getter(c for c in rows.index if c not in (*PLACE, SCENARIO, CASE))
    layer = rows.getter((TAG, DESCRIPTION, PFD))
    own = rows.getter_of_own((*PLACE, SCENARIO, CASE, *HEAD))
    place, opened = [""] * len(places), None
    block: Block | None = None
    for row in rows.rows:
        cells = row.cells
        if rows.breaks and block and _parted(block, row):
            block = None
        if block and own(cells) == opened and not rows.wide:
            block.lines.append(row)
            block.cases.append(block.cases[0])
            continue
        if (here := [cells[at] for at in places]) != place:
            before, place = place, filled_place(here, place)
            for at, text in zip(places, place, strict=True):
                cells[at] = text
            if list(map(tag_key, before)) != list(map(tag_key, place)):
                block = None
        case = rows.text(row, CASE)
        if not any(content(cells)):
            rows.skip(row, "no cause, consequence or barrier (a heading or a note)")
            rows.loose_notes.append((row.number, " ".join(filter(None, dict.fromkeys(cells)))))
            if rows.text(row, SCENARIO):
                block = None
            if case:
                problems.append(
                    f"{rows.place(row)}: it has only a Case. Put it on the case's rows."
                )
        elif any(opens(cells)) or (
            not block and rows.text(row, TOP_EVENT) and not any(layer(cells))
        ):
            site, name = rows.text(row, SITE) or default_site, rows.text(row, SCENARIO)
            block = Block(rows, [row], [case_name(case)], site, name, cells)
            opened = own(cells)
            yield block
        elif block:
            block.lines.append(row)
            block.cases.append(case_name(case) if case else block.cases[-1])
        else:
            problems.append(
                f"{rows.place(row)}: it belongs to no scenario. Give it a Cause and a Consequence."
            )


def _parted(block: Block, row: Row) -> bool:
    """Whether a scenario that was struck through lies between them."""
    return any(block.lines[-1].number < at < row.number for at in block.rows.breaks)


def filled_place(here: list[str], above: list[str]) -> list[str]:
    """Site, asset, hazard and top event: a blank repeats the one above, until a higher changes."""
    filled = list(here)
    for level, (text, before) in enumerate(zip(here, above, strict=True)):
        if text and tag_key(text) != tag_key(before):
            break
        filled[level] = text or before
    return filled


def _inherit(blocks: list[Block]) -> None:
    """A blank cause or consequence is that of the same scenario, or else of the row above."""
    if all(block.text(CAUSE) and block.text(CONSEQUENCE) for block in blocks):
        return
    story_of = {
        (tag_key(block.site), tag_key(block.name)): block
        for block in reversed(blocks)
        if block.name and block.text(CAUSE)
    }
    above: Block | None = None
    for block in blocks:
        key = tag_key(block.site), tag_key(block.name)
        if not (block.text(CAUSE) and block.text(CONSEQUENCE)):
            own = story_of.get(key) if block.name else None
            if own and own is not block:
                if not (block.text(CAUSE) or block.text(CONSEQUENCE)):
                    _copy(own, block, STORY, over=True)
                _carry(own, block)
            elif above and not _parted(above, block.lines[0]):
                if all(above.text(each) == block.text(each) for each in PLACE):
                    _carry(above, block)
        if block.name and block.text(CAUSE):
            story_of[key] = block
        above = block


def _carry(donor: Block, block: Block) -> None:
    same_case = tag_key(donor.cases[0]) == tag_key(block.cases[0])
    for cells in (CAUSE_CELLS, HARM_CELLS):
        if not block.text(cells[0]) and donor.text(cells[0]):
            wanted = set(cells if same_case else cells[:1])
            for words, figures in FIGURES_OF.items():
                if tag_key(block.text(words)) not in ("", tag_key(donor.text(words))):
                    wanted -= set(figures)
            _copy(donor, block, wanted, over=False)
            block.rows.notes.append(f"A blank {cells[0].header} repeats the one above it.")


def _copy(donor: Block, block: Block, wanted: Iterable[Column], *, over: bool) -> None:
    for at in (block.rows.index[column] for column in wanted if column in block.rows.index):
        if over or not block.head[at]:
            block.head[at] = donor.head[at]


def _tell_apart(groups: dict[Identity, Group]) -> None:
    """Scenarios that share an id get a letter each, in an order that no sorting of rows changes."""
    namesakes: dict[tuple[object, str], list[Identity]] = defaultdict(list)
    for key, group in groups.items():
        namesakes[key[0], tag_key(group.name)].append(key)
    for keys in namesakes.values():
        if len(keys) == 1:
            continue
        for at, key in enumerate(sorted(keys, key=repr)):
            group = groups[key]
            first = group.blocks[0]
            if first.name:
                first.rows.notes.append(
                    f"Scenario {group.name} has rows that differ in asset, hazard, top event, cause "
                    f"or consequence. They are read as {len(keys)} scenarios, with a letter each."
                )
            group.name = f"{group.name} ({letter(at).lower()})"
