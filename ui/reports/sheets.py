"""The chapters that are drawn: a LOPA sheet for each scenario, and the bowties that join several."""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

import barriergraph as bg
from ui import markup, words
from ui.drawings.bowtie import draw_bowtie
from ui.reports.document import paragraphs
from ui.reports.parts import Part, Subject, named, table
from ui.tables import work
from ui.tables.columns import Col, mark, number, text

# The room for a drawing on a landscape page, in px, and the least scale at which its text can be read.
WIDTH, WHOLE_HEIGHT, HALF_HEIGHT, LEAST_SCALE = 1024, 590, 280, 0.75
MOST_NEEDS = 8
_ROLES = {"cause": "Cause", "enabling": "Enabling", "layer": "Layer", "modifier": "Modifier"}


def _figure(bowtie: bg.Bowtie, height: float = WHOLE_HEIGHT, *, anyway: bool = False) -> str:
    """Nothing if it would have to shrink too far."""
    svg = draw_bowtie(bowtie)
    box = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)
    assert box
    scale = min(1, WIDTH / float(box[1]), height / float(box[2]))
    if scale < LEAST_SCALE and not anyway:
        return ""
    return (
        f'<figure style="max-width:{scale * float(box[1]):.0f}px;margin-inline:auto">{svg}</figure>'
    )


def _own_lane(lanes: Sequence[bg.Lane], row: bg.ScenarioRisk) -> bg.Lane:
    lane = next(e for e in lanes if any(each.id == row.id for each in e.scenarios))
    return replace(lane, scenarios=(row,))


def _path(sheet: bg.LopaSheet) -> str:
    """The scenario's own way through its bowtie. One that is too long is drawn in pieces."""
    row, whole = sheet.explanation.scenario, sheet.bowtie
    left, right = _own_lane(whole.threats, row), _own_lane(whole.consequences, row)
    barriers = [replace(each, degradation=()) for each in (*left.barriers, *right.barriers)]

    def drawn(first: int, end: int) -> str:
        turn = min(max(first, len(left.barriers)), end)
        threat = replace(left, barriers=tuple(barriers[first:turn]))
        consequence = replace(right, barriers=tuple(barriers[turn:end]))
        piece = replace(whole, hazard="", threats=(threat,), consequences=(consequence,))
        if figure := _figure(piece, anyway=end - first < 2):
            which = f"Layers {first + 1} to {end} of {len(barriers)}:"
            caption = markup.quiet(which) if end - first < len(barriers) else ""
            return f'<div class="whole-block">{caption}{figure}</div>'
        middle = (first + end + 1) // 2
        return drawn(first, middle) + drawn(middle, end)

    return drawn(0, len(barriers))


def _needs(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NEEDS:,} more" if len(names) > MOST_NEEDS else ""
    return f"Needs {', '.join(names[:MOST_NEEDS])}{more}." if names else ""


def _record(layer: bg.LayerRecord) -> str:
    kind = words.noted(layer.type, "inferred", layer.type_inferred)
    tested = f"last tested {layer.last_tested}" if layer.last_tested else "no test on record"
    due = f", due {layer.due}" if layer.due else ""
    return f"Type {kind}; {tested}{due}. {_needs(layer.needs)}"


def _degradation(sheet: bg.LopaSheet, name: str) -> Iterator[str]:
    row, whole = sheet.explanation.scenario, sheet.bowtie
    for lanes in (whole.threats, whole.consequences):
        for barrier in (e for e in _own_lane(lanes, row).barriers if e.claim.barrier == name):
            for each in barrier.degradation:
                yield f"Degraded by {each.name} (control: {'; '.join(each.controls) or 'none'})."


def _why(sheet: bg.LopaSheet, factor: bg.Factor) -> str:
    # A waiver's reason is a user's own, and may have no full stop.
    said = [factor.reason and f"{factor.reason.rstrip('.')}."]
    if factor.role == "layer":
        layer = next(each for each in sheet.layers if each.name == factor.name)
        if not factor.reason:
            said = [f"No rule denies it, and it is within its floor of {bg.figure(layer.floor)}."]
        said += [_record(layer), *_degradation(sheet, layer.name)]
    elif not factor.reason:
        missing = (
            "No frequency is given."
            if factor.role == "cause"
            else "With no figure, it counts as 1."
        )
        said = [missing if factor.claimed is None else "No rule changes it."]
    said += [_needs(sheet.cause_needs)] if factor.role == "cause" else []
    said += [f"Basis: {factor.basis.rstrip('.')}."] if factor.basis else []
    said += [f"({factor.source})"] if factor.source else []
    return " ".join(filter(None, said))


def _columns(at: int, sheet: bg.LopaSheet) -> list[Col]:
    def credit(factor: bg.Factor) -> str:
        if factor.waived and factor.verdict != "rejected":
            return f"▲ {factor.verdict} by waiver"
        return words.verdict(factor.verdict)

    return [
        text("Factor", lambda row: _ROLES[row.role]),
        # The header is repeated if the sheet runs on to another page.
        text(f"Name (sheet {at:,})", lambda row: named(row.name, row.description)),
        number("Claimed", "claimed"),
        number("Credited", "credited"),
        number("So far", "running"),
        mark("Credit", credit),
        text("Reason", lambda row: _why(sheet, row)),
    ]


def _result(sheet: bg.LopaSheet) -> Iterator[str]:
    row = sheet.explanation.scenario
    target = "It has no target."
    if row.target_frequency:
        whose = "that of its severity" if sheet.severity_target else "its own"
        whose = "the strictest for its consequence" if sheet.summed_with else whose
        target = f"The target is {bg.figure(row.target_frequency)} ({whose})."
    after = f" After audits: {words.adjusted(row)}." if row.audited else ""
    yield (
        f"Frequency a year: claimed {bg.figure(row.claimed_frequency)}, "
        f"credited {bg.figure(row.credited_frequency)}. {target}{after}"
    )
    if sheet.summed_with:
        yield f"The target applies to its sum with {', '.join(sheet.summed_with)}."
    for each in sheet.explanation.verifications:
        pfd = words.at_least(each.pfd_avg, each.complete)
        yield f"The subsystems of {each.barrier} give a PFDavg of {pfd}."
    reasons = " ".join(factor.reason for factor in sheet.explanation.factors)
    inferred = {each.name for each in sheet.layers if each.type_inferred}
    findings = [
        each
        for level in work.LEVEL_SIGNS
        for each in sheet.explanation.findings
        if each.severity == level
        # The table has said these already.
        and each.message not in reasons
        and each.message not in row.open_questions
        and not (each.rule == "type-not-given" and each.barrier in inferred)
    ]
    yield from (f"? {text}" for text in row.open_questions)
    yield from (f"{work.LEVEL_SIGNS[each.severity]} {each.message}" for each in findings)


def _sheet(at: int, sheet: bg.LopaSheet) -> str:
    row, standing = sheet.explanation.scenario, words.standing(sheet.explanation.scenario)
    tone = "warn" if row.meets_by_waiver else markup.TONES[standing[0]]
    severity = words.noted(
        row.severity or "not given", sheet.severity_meaning, bool(sheet.severity_meaning)
    )
    facts = {
        "Asset": row.asset,
        "Hazard": sheet.bowtie.hazard,
        "Top event": row.top_event,
        "Consequence": row.consequence,
        "Severity": severity,
    }
    about = " · ".join(
        f"<b>{label}:</b> {markup.prose(value)}" for label, value in facts.items() if value
    )
    return (
        f'<article class="lopa" id="sheet-{at}"><header>'
        f"<h2>Sheet {at:,}. {markup.prose(f'{row.site} {row.id}')}</h2>"
        f'<b class="{tone}">{markup.prose(standing)}</b></header><p>{about}</p>{_path(sheet)}'
        f"{table(_columns(at, sheet), sheet.explanation.factors)}"
        f"{markup.notice(list(_result(sheet)), tone)}</article>"
    )


def lopa_sheets(subject: Subject) -> Iterator[Part]:
    sheets = enumerate(subject.dossier.sheets, 1)
    yield Part("", html="".join(_sheet(at, each) for at, each in sheets))


def bowties(subject: Subject) -> Iterator[Part]:
    """A top event with one scenario has its whole bowtie on that scenario's sheet."""
    places: dict[tuple[str, ...], list[tuple[int, bg.LopaSheet]]] = {}
    for at, sheet in enumerate(subject.dossier.sheets, 1):
        whole = sheet.bowtie
        key = whole.site, whole.asset, whole.hazard, whole.top_event
        places.setdefault(key, []).append((at, sheet))
    for some in (each for each in places.values() if len(each) > 1):
        whole = some[0][1].bowtie
        title = ": ".join(filter(None, (whole.site, whole.asset, whole.top_event)))
        sheets = f"sheets {', '.join(f'{at}' for at, _ in some)}"
        large = f"It is too large to read on one page. Each of its paths is drawn on {sheets}."
        figure = _figure(whole, HALF_HEIGHT) or _figure(whole)
        yield Part(f"{title} ({sheets})" if figure else title, html=figure or paragraphs(large))
