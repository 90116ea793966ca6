"""The scenarios that follow from a new line, and what goes with one that is removed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from math import inf

from barriergraph.editor import Row
from barriergraph.edits.sheet import (
    NAMED,
    OF_A_BARRIER,
    OF_A_CLAIM,
    OWN_CELLS,
    TAG,
    Line,
    Sheet,
    case_of,
    line_of,
    other_side,
    picked,
)
from kb.names import tag_key
from kb.schema import TABLES
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Scenario
from rules.facts.scenarios import Lopa

# These rows say something of their own, so they stay when their last scenario goes.
_OUTLAST = ("Releases", "Direct causes")


def new_ids(sheet: Sheet, like: str = "S-") -> Iterator[str]:
    """After the highest number that the site has in the style of this id."""
    stem, digits = re.findall(r"(?s)^(.*?)(\d*)$", like)[0]
    if not digits or re.fullmatch(r"S-[0-9a-f]{6}", like):  # or one that an import made up
        stem, digits = "S-", ""
    taken = {tag_key(e.name) for e in sheet.graph.all(Scenario) if e.site_key == sheet.key}
    numbers = (re.fullmatch(rf"(?:{re.escape(tag_key(stem))} )?(\d{{1,5}})", key) for key in taken)
    first = max((int(each[1]) for each in numbers if each), default=0) + 1
    ids = (f"{stem}{number:0{len(digits) or 1}d}" for number in count(first))
    return (id for id in ids if tag_key(id) not in taken)


def add_line(sheet: Sheet, line: Line, cells: Row) -> None:
    """A scenario with each line of the other side. Where that line's scenarios differ, the new one
    gets its worst figures, and only the barriers that all of them have. It gets no condition."""
    side = other_side(line.side)
    ids = new_ids(sheet, sheet.bowtie(line.bowtie)[0].scenario.name)
    for lopas in sheet.lines(line.bowtie, side).values():
        worst = max(lopas, key=_likeliest if side == "threat" else _strictest)
        story = sheet.story(worst) | {"Scenario": next(ids), NAMED[line.side]: line.name}
        sheet.add(story | cells)
        parts = _all_parts(sheet, lopas) if side == "threat" else {}
        for row in sheet.rows(worst):
            if case_of(row) in sheet.lineage:
                sheet.add(story | picked(row, OWN_CELLS[side]) | parts | {"Case": case_of(row)})
        for uses in sheet.layers(line_of(worst, side)).values():
            if len(uses) == len(lopas):
                lopa, layer = max(uses, key=lambda each: each[1].claimed)
                for row in sheet.rows(lopa, layer.name):
                    if case_of(row) in sheet.lineage:
                        sheet.add(story | picked(row, [TAG, *OF_A_CLAIM]) | {"Case": case_of(row)})
        # A doubt about a figure goes wherever the figure does.
        _copy(sheet, "Questions", lopas, story["Scenario"])
        _copy(sheet, "Losses", [worst] if side == "consequence" else [], story["Scenario"])


def _likeliest(lopa: Lopa) -> float:
    start = lopa.start
    return (start.frequency or inf) * (start.multiplier or 1)


def _strictest(lopa: Lopa) -> tuple[float, float]:
    return -(lopa.target or 0), lopa.amount or 0


def _all_parts(sheet: Sheet, lopas: Iterable[Lopa]) -> Row:
    lists = (sheet.rows(lopa)[0].get("Cause components") for lopa in lopas)
    return {"Cause components": "; ".join(dict.fromkeys(filter(None, lists)))}


def _copy(sheet: Sheet, title: str, lopas: Iterable[Lopa], to: str) -> None:
    for lopa in lopas:
        rows = sheet.editor.rows(title, Site=sheet.site, Scenario=lopa.scenario.name)
        sheet.editor.add(
            title, *(picked(row, row.keys() - {TAG}) | {"Scenario": to} for row in rows)
        )


def remove_scenarios(sheet: Sheet, rows: Sequence[Row]) -> None:
    """These worksheet rows, with their scenarios' conditions, waivers and the like."""
    gone = {tag_key(row["Scenario"]) for row in rows}
    _keep_answers(sheet, gone)
    sheet.drop("Worksheet", rows)
    for table in TABLES:
        for link in (each for each in table.links if each.to is Scenario):
            header, emptied = link.column.header, []
            for row in sheet.editor.rows(table.title, Site=sheet.site):
                named = row.get(header, "").split(";") if link.many else [row.get(header, "")]
                if len(left := [each for each in named if tag_key(each) not in gone]) < len(named):
                    row[header] = ";".join(left)
                    asks_of_a_barrier = table.title == "Questions" and row.get(TAG)
                    if not left and table.title not in _OUTLAST and not asks_of_a_barrier:
                        emptied.append(row)
            sheet.drop(table.title, emptied)
    keep_barriers(sheet, rows)


def _keep_answers(sheet: Sheet, gone: set[str]) -> None:
    """A part that is shared with a cause is still shared in that cause's other scenarios."""
    lopas = [lopa for some in sheet.bowties.values() for lopa in some]
    threats = {tag_key(lopa.scenario.name): lopa.threat.id for lopa in lopas}
    left = {e.threat.id: e.scenario.name for e in lopas if tag_key(e.scenario.name) not in gone}
    for row in sheet.editor.rows("Sharing", Site=sheet.site):
        key = tag_key(row.get("With cause of", ""))
        if key in gone and threats.get(key) in left:
            row["With cause of"] = left[threats[key]]


def keep_barriers(sheet: Sheet, dropped: Iterable[Row]) -> None:
    """A barrier that is on no line now stays in the register if it has parts or records. Without
    its parts, it would look independent when it was next put on a line."""
    for tag, row in {row[TAG]: row for row in dropped if row.get(TAG)}.items():
        if sheet.editor.rows("Worksheet", Site=sheet.site, Barrier_tag=tag):
            continue
        cells = picked(row, OF_A_BARRIER)
        if cells.keys() - {"Barrier", "Barrier type"} or _is_on_record(sheet, tag):
            sheet.editor.tables["Barriers"].insert(0, {"Site": sheet.site, TAG: tag} | cells)


def _is_on_record(sheet: Sheet, tag: str) -> bool:
    return any(
        tag_key(tag) in map(tag_key, row.get(link.column.header, "").split(";"))
        for table in TABLES
        for link in table.links
        if link.to is Barrier
        for row in sheet.editor.rows(table.title, Site=sheet.site)
    )
