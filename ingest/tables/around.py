"""Questions that a scenario's surroundings raise: titles, banners, notes and other sheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod

from ingest.rows import Rows
from ingest.tables.cautious import Cautious, Claimed, of_other_parts, of_people
from ingest.tables.notes import Notes, has_no_period
from ingest.tables.scenarios import Block, Group
from ingest.values.cells import figure_in
from kb.names import ROUNDING, tag_key
from kb.schema.questions import ROUTINE
from kb.schema.scenarios import BASE, CAUSE, FREQUENCY, SEVERITY, TARGET

Asked = tuple[str, str, Cautious, str]  # a topic, what it asks, its answer, and the words behind it

READ_THEM = (
    'The policy wants every remark read by a person. Read those under "{}", and confirm that '
    "they leave each layer its credit."
)
OUTSIDE = (
    "A title or a note holds a figure that could be a target. Put it in a Target frequency column, "
    "or confirm that it is none."
)
IN_A_NOTE = (
    "A title, a note or the sheet's name may say that a layer is not in place or does not work. "
    "Give the layer a Status, or confirm that it is in place."
)
ON_A_SHEET = (
    'The sheet "{}" may say that a layer is not in place or does not work. Correct that sheet or '
    "the worksheet, or confirm that the layer works."
)
RATED_ON_A_SHEET = (
    'The sheet "{}" may give a layer a worse figure than it claims. Correct one of them, or confirm '
    "the claim."
)
CRITERIA = (
    'The sheet "{}" may give a stricter target. Put it in a Target frequency column or a '
    "Severities table, or confirm that it is no target."
)
NOT_OF_PEOPLE = (
    "A modifier about people has credit against a target for another kind of harm. Give that "
    "modifier its harm in the mapping, or confirm that it holds for this one."
)
IN_SECTIONS = (
    "Rows under different headings are read as one scenario, with the layers of all. Give each "
    "scenario an id of its own, or confirm that they are one."
)
A_PERIOD = (
    "A title or a note may say that the frequencies are not for a year. Put their unit in the "
    "header, or confirm that they are for a year."
)


class Around:
    def __init__(self, rows: Rows) -> None:
        self.rows, self.notes = rows, Notes(rows)
        used = set(map(figure_in, rows.texts(TARGET))) if rows.loose_targets else set()
        self.unused_targets = [each for each in rows.loose_targets if each not in used]

    @property
    def matters(self) -> bool:
        rows = self.rows
        other_harm = any(map(rows.harms_no_person, {"", *rows.texts(SEVERITY)}))
        return bool(rows.loose_targets or rows.criteria or other_harm or self.notes.matter)

    def asks(self, group: Group, layers: Sequence[Claimed]) -> Iterator[Asked]:
        rows, notes, first = self.rows, self.notes, group.blocks[0]
        own = any(block.text(TARGET) for block in group.blocks)
        if loose := self.unused_targets if own else rows.loose_targets:
            yield "figure outside the table", OUTSIDE, Cautious("", (), tolerable=min(loose)), ""
        for sheet, criteria in rows.criteria.items():
            if target := criteria.target(
                tag_key(first.text(SEVERITY)), figure_in(first.text(TARGET))
            ):
                found = Cautious("", (), tolerable=target)
                yield f"targets on {sheet}", CRITERIA.format(sheet), found, ""
        if rows.harms_no_person(first.text(SEVERITY)) and (chance := prod(of_people(first))) < 1:
            yield "modifier about people", NOT_OF_PEOPLE, Cautious("", (), factor=1 / chance), ""
        if not notes.matter:
            return
        if notes.banners and (parts := self._sections(group.blocks)):
            if lost := of_other_parts(parts, layers):
                yield "rows under two headings", IN_SECTIONS, Cautious("", (), layers=lost), ""
        if notes.times and has_no_period(rows, first.text(FREQUENCY)):
            yield "period outside the table", A_PERIOD, Cautious("", (), factor=notes.times), ""
        if lost := [each.name for each in layers if notes.deny(each.name, each.words, each.row)]:
            yield "words outside the table", IN_A_NOTE, Cautious("", (), layers=lost), ""
        if named := {e.name: text for e in layers if (text := notes.about(e.name, e.words))}:
            found, words = (
                Cautious("", (), layers=[*named]),
                "; ".join(dict.fromkeys(named.values())),
            )
            yield f"{ROUTINE} footnotes", READ_THEM.format("the table"), found, words
        for layer in layers:
            yield from self._of_other_sheets(layer)

    def _sections(self, blocks: Sequence[Block]) -> dict[int, str]:
        """By row. One with no cause of its own goes on with the row above, whatever lies between."""
        found, section = {}, ""
        ours = (each for each in blocks if each.rows is self.rows and each.cases[0] == BASE)
        for row in (row for block in ours for row in block.lines):
            section = self.notes.section(row) if self.rows.text(row, CAUSE) else section
            found[row.number] = section
        return found

    def _of_other_sheets(self, layer: Claimed) -> Iterator[Asked]:
        by_sheet = defaultdict(list)
        for each in self.notes.elsewhere(layer.name, layer.words, layer.row):
            by_sheet[each.sheet].append(each)
        for sheet, notes in by_sheet.items():
            lost, about = Cautious("", (), layers=[layer.name]), f"about {layer.name} on {sheet}"
            if doubting := "; ".join(each.note for each in notes if each.doubts):
                yield f"words {about}", ON_A_SHEET.format(sheet), lost, doubting
            if others := "; ".join(each.note for each in notes if not each.doubts):
                yield f"{ROUTINE} {sheet} about {layer.name}", READ_THEM.format(sheet), lost, others
            if (worse := max(each.pfd or 0 for each in notes) / (layer.pfd or 1)) > 1 + ROUNDING:
                found = Cautious("", (), factor=worse)
                yield f"figure {about}", RATED_ON_A_SHEET.format(sheet), found, others
