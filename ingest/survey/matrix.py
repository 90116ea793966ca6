"""A cause and effect matrix: tags down the side, tags along the top, and marks where they meet."""

import re
from collections.abc import Sequence

from ingest.layouts.grid import Grid
from ingest.mapping import UNKNOWN, Layout
from ingest.sheets.sheet import Sheet
from ingest.survey.cells import Cells
from ingest.survey.headers import is_header
from ingest.survey.roles import Guess
from ingest.survey.slots import Field
from ingest.survey.worksheet import having
from kb.schema.documents import ACTION, ACTS_ON, INITIATOR, INTERLOCK, MARK, VOTING
from kb.words.evidence import position_in
from kb.words.tags import Tag, tags_in

SEARCHED_ROWS, SAMPLED_ROWS, DEEPEST = 30, 300, 9
_CROSS = re.compile(r"(?i)[x✓✔√●•■*]|[xst] ?\(?\d{0,2}\)?")
# A letter, or a word in capitals or alone, perhaps with a footnote: "S(2)", "CLOSE", "1 (JAM)".
_MARK = re.compile(r"(?:[^\W\d]{1,8}\d?|\d|[✓✔√●•■*])(?: ?\([^()]{1,12}\))?")
_FINAL = ("valve", "machine")


def _tags(text: str) -> list[Tag]:
    return [tag for tag, _, _ in tags_in(text)] if len(text) < 200 else []


def _is_short(text: str) -> bool:
    """Under a valve's or a machine's tag, any such cell is a mark: "TD 5s", or "X (Note 1)"."""
    return len(text) < 16 and not any(tag.kind in ("sensor", *_FINAL) for tag in _tags(text))


def _is_marked(stack: Sequence[str], cells: Cells) -> bool:
    """Whether a column with these header cells is an effect."""
    if any(tag.kind in _FINAL for text in stack for tag in _tags(text)):
        return not cells.texts or cells.share(_is_short) >= 0.6
    if any(map(_tags, stack)):
        return not cells.texts or cells.share(_MARK.fullmatch) >= 0.6
    return any(stack) and not any(map(is_header, stack)) and cells.all_are(_CROSS.fullmatch)


def matrix_layout(sheet: Sheet) -> Layout | None:
    """The header ends over the first cause: the row under which the most effects have marks."""
    rows, best, most = sheet.rows[:SAMPLED_ROWS], None, 0.0
    for at, row in enumerate(rows[1:SEARCHED_ROWS], 1):
        cause = next((place for place, text in enumerate(row[:10]) if _tags(text)), None)
        if cause is None:
            continue
        first, effects = max(at - DEEPEST, 0), {}
        for place in range(cause + 1, max(map(len, rows[first:at]))):
            stack = [sheet.cell(each, place) for each in range(first, at)]
            cells = Cells([each[place] for each in rows[at:] if place < len(each) and each[place]])
            if cells.texts and _is_marked(stack, cells):
                crossed, tagged = cells.all_are(_CROSS.fullmatch), any(map(_tags, stack))
                effects[place] = 0.6 * crossed + 0.6 * tagged
        if sum(effects.values()) > max(most, 1):
            best, most = _header(sheet, first, at, list(effects)), sum(effects.values())
    return best


def _header(sheet: Sheet, first: int, body: int, effects: Sequence[int]) -> Layout:
    """Without the titles above it, and without causes that have no tag."""

    def over(row: int) -> list[str]:
        return [text for at in effects if (text := sheet.cell(row, at))]

    def is_a_cause(row: int) -> bool:
        side = (tag for text in sheet.rows[row][: min(effects)] for tag in _tags(text))
        mark = _is_short if any(tag.kind == "sensor" for tag in side) else _CROSS.fullmatch
        return bool(over(row)) and all(map(mark, over(row)))

    while body - 1 > first and is_a_cause(body - 1):
        body -= 1
    first = next((row for row in range(first, body) if over(row)), first)
    return Layout(header=(first + 1, body))


def matrix_fields(grid: Grid, fields: list[Field]) -> list[Field]:
    """`fields` have the roles that their headers alone give."""
    stacks = [
        [text for row in range(grid.first, grid.last + 1) if (text := grid.sheet.cell(row, at))]
        for at in range(grid.width)
    ]
    cause = _side(fields)
    effects = [
        each
        for each in fields[cause.at + 1 if cause else len(fields) :]
        if each.role not in (VOTING, INTERLOCK) and _is_marked(stacks[each.at], each.cells)
    ]
    if not cause or not effects:
        return fields
    names = {each.at: _effect(_with_its_key(grid, stacks[each.at])) for each in effects}
    along = [tag for text in names.values() for tag in _tags(text)]
    down = [tag for text in cause.cells.texts[:SAMPLED_ROWS] for tag in _tags(text)]
    turned = _share(along, "sensor") > 0.5 and _share(down, *_FINAL) > 0.5
    for field in having(fields, INITIATOR, ACTS_ON, MARK):
        field.guess = Guess(role=UNKNOWN)
    cause.guess = Guess(role=ACTS_ON if turned else INITIATOR)
    for field in effects:
        stacks[field.at] = _with_its_key(grid, stacks[field.at])
        says = {(INITIATOR if turned else ACTS_ON).header: names[field.at]}
        if not turned and (position := position_in(" ".join(stacks[field.at]))):
            says[ACTION.header] = position
        field.guess = Guess(role=MARK, says=says)
    return fields


def _share(tags: Sequence[Tag], *kinds: str) -> float:
    return sum(each.kind in kinds for each in tags) / len(tags) if tags else 0.0


def _side(fields: Sequence[Field]) -> Field | None:
    """The column of tags at the side. Ids and drawing numbers look like tags too, but of no device."""

    def devices(text: str) -> bool:
        return any(tag.kind in ("sensor", *_FINAL) or "_" in tag.text for tag in _tags(text))

    tagged = [e for e in fields[:10] if e.role is not INTERLOCK and e.cells.share(_tags) > 0.3]
    return max(tagged, key=lambda e: (e.cells.share(devices), e.role is INITIATOR), default=None)


def _with_its_key(grid: Grid, stack: list[str]) -> list[str]:
    """An effect that goes by an id may be spelt out in a row below the matrix."""
    if any(tag.kind in _FINAL for text in stack for tag in _tags(text)):
        return stack
    rows = (list(filter(None, row)) for row in grid.records[-SAMPLED_ROWS:])
    keys = (row for row in rows if row and row[0] in stack)
    told = (row for row in keys if any(t.kind in _FINAL for text in row[1:] for t in _tags(text)))
    return [*stack, *next(told, [])]


def _effect(stack: Sequence[str]) -> str:
    """Its device's tags if the header has any; or else its id, or its words."""
    tags = [tag for text in stack for tag in _tags(text)]
    devices = [each for each in tags if each.kind in _FINAL]
    devices = devices or [each for each in tags if each.kind != "other"][:1] or tags[:1]
    return "; ".join(dict.fromkeys(each.text for each in devices)) or max(stack, key=len)
