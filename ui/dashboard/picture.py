"""A bowtie as plain data for the drawing in the browser, which only lays it out."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import msgspec

import barriergraph as bg
from ui import markup, words
from ui.tables.work import LEVEL_SIGNS

Json = dict[str, Any]
Side = Literal["threat", "consequence"]
SIDES: tuple[Side, Side] = ("threat", "consequence")


def blank(study: bg.Study) -> Json:
    """What the forms need, whether or not there is a bowtie."""
    columns = bg.column_help("Worksheet")
    return {
        "columns": {h: {"help": c.help, "choices": c.choices} for h, c in columns.items()},
        "severities": [[each.code, each.meaning] for each in study.policy.severities],
    }


def of(edits: bg.Edits, study: bg.Study, knot: bg.Knot, scenario: str) -> Json:
    bowtie, checked = study.bowtie(scenario, edits.site), study.check()
    lines = {side: bowtie.lines(side) for side in SIDES}
    rows = [row for line in lines["consequence"] for row in line.scenarios]
    ids = {row.id for row in rows}
    tags = {each.claim.barrier for side in SIDES for k in lines[side] for each in k.barriers}
    drawn: Json = {side: [] for side in SIDES}
    for side, other in (SIDES, SIDES[::-1]):
        for line in lines[side]:
            # Fields belong to the case that is edited, so another case shows none.
            address = bg.Line(knot, side, line.name) if study.case == edits.case else None
            drawn[side].append(_line(edits, address, side, line, len(lines[other])))
    claimed: dict[str, list[float]] = {tag: [] for tag in edits.tags()}
    for claim in checked.claims:
        claimed[claim.barrier] += [claim.claimed_pfd] if claim.claimed_pfd else []
    return {
        "knot": msgspec.to_builtins(knot),
        "lines": drawn,
        "links": list(_links(bowtie.shared, lines)),
        "scenarios": {row.id: _scenario(row) for row in rows},
        "findings": [
            _finding(each)
            for each in checked.findings
            if each.scenario in ids or (not each.scenario and each.barrier in tags)
        ],
        "tags": [[tag, repr(max(pfds)) if pfds else ""] for tag, pfds in claimed.items()],
    }


def _id(side: Side, line: bg.DrawnLine, tag: str | None = None) -> str:
    """By its first scenario, which outlasts a new name."""
    return "\n".join(filter(None, [side, line.scenarios[0].id, tag]))


def _line(edits: bg.Edits, at: bg.Line | None, side: Side, line: bg.DrawnLine, across: int) -> Json:
    if side == "threat":
        most = "up to " if line.frequency_varies else ""
        notes = [
            f"{most}{bg.figure(line.frequency)} a year" if line.frequency else "? no frequency"
        ]
        if (reached := len({row.consequence.casefold() for row in line.scenarios})) < across:
            notes.append(f"to {reached} of {across} consequences")
    else:
        classes = sorted({row.severity or "unknown" for row in line.scenarios})
        notes = [f"Severity {' or '.join(classes)}"]
    return {
        "id": _id(side, line),
        "kind": side,
        "name": line.name,
        "notes": notes,
        "scenarios": [row.id for row in line.scenarios],
        "values": edits.values(at) if at else {},
        "barriers": [
            _barrier(each)
            | {
                "id": _id(side, line, each.claim.barrier),
                "values": edits.values(at, each.claim.barrier) if at else {},
            }
            for each in line.barriers
        ],
    }


def _barrier(each: bg.LineBarrier) -> Json:
    claim = each.claim
    figures = "no PFD" if claim.claimed_pfd is None else f"PFD {bg.figure(claim.claimed_pfd)}"
    if claim.claimed_pfd and claim.credited_pfd != claim.claimed_pfd:
        figures += f" → {bg.figure(claim.credited_pfd)}"
    cautions = ["▲ by waiver"] if claim.waived else []
    cautions += ["▲ at worst"] if each.varies else []
    cautions += (
        [f"▲ not in {words.some(each.missing_from, 'scenario')}"] if each.missing_from else []
    )
    if each.degradation:
        open_ = sum(not factor.controls for factor in each.degradation)
        cautions.append("✗ degraded, no control" if open_ else "▽ degraded")
    named = claim.barrier.startswith((claim.description or "")[:20])
    return {
        "kind": "barrier",
        "name": claim.barrier,
        "description": "" if named else claim.description,
        "figures": figures,
        "verdict": words.verdict(claim.verdict),
        "tone": markup.TONES[words.SIGNS[claim.verdict]],
        "cautions": cautions,
        "scenarios": each.scenarios,
        "missing": each.missing_from,
        "degradation": [
            f"{factor.name}. Control: {'; '.join(factor.controls) or 'none'}."
            for factor in each.degradation
        ],
    }


def _scenario(row: bg.ScenarioRisk) -> Json:
    standing = words.standing(row)
    return {
        "story": f"{row.cause} → {row.consequence}",
        "standing": standing,
        "tone": markup.TONES[standing[0]],
        "figures": f"{bg.figure(row.credited_frequency)} a year, target {bg.figure(row.target_frequency)}",
    }


def _finding(each: bg.Finding) -> Json:
    return {
        "scenario": each.scenario,
        "barrier": each.barrier,
        "text": f"{LEVEL_SIGNS[each.severity]} {words.without_flags(each.message)}",
        "advice": words.without_flags(each.waiver or each.remedy),
        "tone": markup.LEVEL_TONES[each.severity],
    }


def _links(
    shared: Sequence[bg.SharedPart], lines: dict[Side, list[bg.DrawnLine]]
) -> Iterator[Json]:
    boxes: dict[tuple[str, str | None], str] = {}
    for side in SIDES:
        for line in lines[side]:
            if side == "threat":
                boxes |= {(row.id, None): _id(side, line) for row in line.scenarios}
            for each in line.barriers:
                tag = each.claim.barrier
                boxes |= {(id, tag): _id(side, line, tag) for id in each.scenarios}
    for part in shared:
        ends = ((boxes[id, part.barrier], boxes[id, part.other]) for id in part.scenarios)
        for one, other in dict.fromkeys(ends):
            yield {"ends": [one, other], "parts": part.parts}
