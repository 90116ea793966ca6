"""A bowtie: threats and their barriers, the top event, then barriers and consequences."""

from collections.abc import Sequence
from dataclasses import dataclass

import barriergraph as bg
from ui import markup, words
from ui.drawings.svg import GREY, TONES, Box, Line, document, label, wire, wrapped
from ui.tables.columns import to_scenario

END, BARRIER, KNOT = 160, 116, 124
GAP, FAN, MARGIN, HEAD = 9, 34, 12, 34
KEY = "✓ credited    ▲ capped, or meets with a doubt    ✗ rejected (dashed)    ? unverified.    Frequencies are per year."


@dataclass(frozen=True)
class _Row:
    end: Box
    barriers: list[tuple[Box, list[Box]]]  # each with what degrades it

    @property
    def above(self) -> float:
        return max(box.height for box in [self.end, *(box for box, _ in self.barriers)]) / 2

    @property
    def height(self) -> float:
        hanging = [
            box.height / 2 + sum(f.height + GAP for f in some) for box, some in self.barriers
        ]
        return self.above + max([self.above, *hanging]) + GAP + 3


def draw_bowtie(bowtie: bg.Bowtie) -> str:
    degraded: set[str] = set()
    left = [_Row(_threat(lane), _barriers(lane, degraded)) for lane in bowtie.threats]
    right = [_Row(_consequence(lane), _barriers(lane, degraded)) for lane in bowtie.consequences]
    before, after = (max(len(r.barriers) for r in rows) * (BARRIER + GAP) for rows in (left, right))
    knot_left = MARGIN + END + before + FAN
    right_start = knot_left + KNOT + FAN
    width = max(right_start + after + END + MARGIN, 660)
    knot = Box(
        KNOT, _titled("Top event", bowtie.top_event, KNOT), "warn", bowtie.top_event, radius=22
    )
    hazard = Box(KNOT, _titled("Hazard", bowtie.hazard, KNOT), "plain", bowtie.hazard)
    tall = knot.height
    if bowtie.hazard:
        tall += 2 * (hazard.height + 2 * GAP)  # as much below, so the knot stays in the middle
    body = max(tall, *(sum(row.height for row in rows) for rows in (left, right)))
    middle = HEAD + body / 2
    wires, boxes = [], [knot.at(knot_left, middle)]
    if bowtie.hazard:
        up = middle - knot.height / 2 - 2 * GAP - hazard.height / 2
        wires.append(wire((knot_left + KNOT / 2, up), (knot_left + KNOT / 2, middle)))
        boxes.append(hazard.at(knot_left, up))
    for row, y in _placed(left, middle):
        wires.append(wire((MARGIN + END, y), (knot_left - FAN, y), (knot_left, middle)))
        boxes += [row.end.at(MARGIN, y), *_chain(row, MARGIN + END + GAP, y, wires)]
    for row, y in _placed(right, middle):
        wires.append(wire((knot_left + KNOT, middle), (right_start, y), (right_start + after, y)))
        boxes += [*_chain(row, right_start, y, wires), row.end.at(right_start + after, y)]
    title = " · ".join(filter(None, [bowtie.site, bowtie.asset, f"case {bowtie.case}"]))
    texts = [
        label(title, MARGIN, 20, bold=True),
        label(KEY.replace("    ", "\u2003"), MARGIN, HEAD + body + 14),
    ]
    return document(width, HEAD + body + 26, f"Bowtie: {title}", wires + boxes + texts)


def _placed(rows: Sequence[_Row], middle: float) -> list[tuple[_Row, float]]:
    top = middle - sum(row.height for row in rows) / 2
    placed = []
    for row in rows:
        placed.append((row, top + row.above + GAP / 2))
        top += row.height
    return placed


def _chain(row: _Row, left: float, y: float, wires: list[str]) -> list[str]:
    drawn = []
    for box, factors in row.barriers:
        drawn.append(box.at(left, y))
        bottom = y + box.height / 2
        for factor in factors:
            centre = left + BARRIER / 2
            wires.append(wire((centre, bottom), (centre, bottom + GAP)))
            drawn.append(factor.at(left, bottom + GAP + factor.height / 2))
            bottom += GAP + factor.height
        left += BARRIER + GAP
    return drawn


def _titled(kind: str, name: str, width: float) -> list[Line]:
    return [Line(kind, colour=GREY), *wrapped(name or "(not named)", width, 6, bold=True)]


def _scenario_lines(lane: bg.Lane) -> list[Line]:
    lines = []
    for row in lane.scenarios:
        sign = words.standing(row)[0]
        text = f"{sign} {row.id}: {bg.figure(row.credited_frequency)}"
        lines += wrapped(text, END, 2, colour=TONES[markup.TONES[sign]][0], bold=sign == "✗")
        if row.audited and row.credited_frequency:
            lines += [
                Line(f"adjusted {words.adjusted(row)}"),
                Line(words.managed_range(row), colour=GREY),
            ]
    return lines


def _threat(lane: bg.Lane) -> Box:
    rate = f"{bg.figure(lane.frequency)} a year" if lane.frequency else "frequency unknown"
    ids = ", ".join(row.id for row in lane.scenarios)
    lines = [*wrapped(lane.name, END, 4, bold=True), Line(rate), *wrapped(ids, END, 2, colour=GREY)]
    first = lane.scenarios[0]
    return Box(END, lines, "blue", lane.name, target=to_scenario(first.site, first.id))


def _consequence(lane: bg.Lane) -> Box:
    first = lane.scenarios[0]
    severity = wrapped(f"Severity {first.severity}", END, 1, colour=GREY) if first.severity else []
    lines = [*wrapped(lane.name, END, 5, bold=True), *severity, *_scenario_lines(lane)]
    tip = "\n".join([lane.name, *(f"{row.id}: {words.standing(row)}" for row in lane.scenarios)])
    return Box(END, lines, "plain", tip, target=to_scenario(first.site, first.id))


def _barriers(lane: bg.Lane, degraded: set[str]) -> list[tuple[Box, list[Box]]]:
    """What degrades a barrier is drawn in full under its first appearance only."""
    drawn = []
    for each in lane.barriers:
        factors = [_factor(factor) for factor in each.degradation]
        if factors and each.claim.barrier in degraded:
            factors = [Box(BARRIER, [Line("Degraded as above", colour=GREY)], radius=0)]
        degraded.add(each.claim.barrier)
        drawn.append((_barrier(each.claim), factors))
    return drawn


def _barrier(claim: bg.Claim) -> Box:
    tone = markup.TONES[words.SIGNS[claim.verdict]]
    described = claim.description and not claim.barrier.startswith(claim.description[:20])
    figures = "no PFD" if claim.claimed_pfd is None else f"PFD {bg.figure(claim.claimed_pfd)}"
    if claim.claimed_pfd and claim.credited_pfd != claim.claimed_pfd:
        figures += f" → {bg.figure(claim.credited_pfd)}"
    lines = [
        *wrapped(claim.barrier, BARRIER, 2 if described else 4, bold=True),
        *(wrapped(claim.description or "", BARRIER, 4) if described else []),
        *wrapped(figures, BARRIER + 14, 2),
        Line(words.verdict(claim.verdict), True, TONES[tone][0]),
    ]
    if claim.waived:
        lines.append(Line("by waiver", True, TONES["warn"][0]))
    tip = "\n".join(filter(None, [claim.barrier, claim.description, claim.reason]))
    target = to_scenario(claim.site, claim.scenario)
    return Box(BARRIER, lines, tone, tip, claim.verdict == "rejected", target)


def _factor(factor: bg.Degradation) -> Box:
    controls = f"Control: {'; '.join(factor.controls)}" if factor.controls else "✗ no control"
    colour = GREY if factor.controls else TONES["bad"][0]
    lines = [Line("Degraded by", colour=GREY), *wrapped(factor.name, BARRIER, 3)]
    lines += wrapped(controls, BARRIER, 3, colour=colour)
    return Box(BARRIER, lines, "plain", f"{factor.name}\n{controls}", radius=0)
