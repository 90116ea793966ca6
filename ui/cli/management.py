"""`management`."""

import re
from pathlib import Path
from typing import Annotated, Literal, get_args

from typer import Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, Force, FormatOption, Source, command
from ui.cli.output import Format, machine, say, table, warn
from ui.tables import management as tables
from ui.tables.columns import bounded

Show = Literal[
    "summary", "quality", "systems", "importance", "boxes", "watch", "common-mode",
    "disagreements", "projection", "trend", "base-events", "damage-states",
]  # fmt: skip
# Each view's title, field, columns and kind of row.
VIEWS = {
    "damage-states": (
        "Damage states, a year",
        "damage_states",
        tables.DAMAGE_STATES,
        bg.OutcomeManagement,
    ),
    "quality": ("Quality of each parameter, of 10", "systems", tables.QUALITY, bg.SystemSummary),
    "systems": ("Management systems", "systems", tables.SYSTEMS, bg.SystemSummary),
    "importance": (
        "Scores, by what raising each would gain",
        "importance",
        tables.IMPORTANCE,
        bg.Importance,
    ),
    "boxes": (
        "Boxes of the loop (an assumed loop, by default)",
        "box_importance",
        tables.IMPORTANCE,
        bg.Importance,
    ),
    "watch": ("Scores most worth watching", "watch", tables.WATCH, bg.Watch),
    "common-mode": ("Common mode", "common_mode", tables.COMMON_MODE, bg.CommonMode),
    "disagreements": (
        "Where auditors disagree",
        "disagreements",
        tables.DISAGREEMENTS,
        bg.Disagreement,
    ),
}
SUMMARY = ("quality", "systems", "importance", "watch", "common-mode", "damage-states")
SUMMARY_ROWS = 8


@command()
def management(
    source: Source,
    files: Files = None,
    show: Annotated[
        Show, Option(metavar="VIEW", help=f"One of: {', '.join(get_args(Show))}.")
    ] = "summary",
    scenario: Annotated[str | None, Option(metavar="ID", help="Weigh this scenario alone.")] = None,
    change: Annotated[
        list[str] | None,
        Option(metavar="SYSTEM[:DELIVERY]=N", help="What if a score were N, or moved by +N or -N?"),
    ] = None,
    years: Annotated[float, Option(help="How far to project.")] = 5,
    sheet: Annotated[Path | None, Option(help="Write a scoring sheet (.xlsx) to fill in.")] = None,
    boxes: Annotated[bool, Option("--boxes", help="The sheet rates the loop's boxes.")] = False,
    force: Force = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Show what audits do to the risk, and what to mend first."""
    study = source.study(files)
    if sheet:
        (path,) = bg.write_files({sheet: study.scoring_sheet(boxes=boxes)}, overwrite=force)
        say(f"Wrote {path}")
    elif change:
        _what_if(study.what_if(*map(_parsed, change), scenario=scenario), form, everything)
    elif show in ("projection", "trend"):
        result = study.projection(years, "loop" if show == "projection" else "trend", scenario)
        _projection(result, form, everything)
    elif show == "base-events":
        events = study.base_events()
        if not machine(form, {"base_events": events}, events, bg.BaseEvent):
            table("Base events", tables.BASE_EVENTS, events, everything=everything)
    else:
        _overview(study.management(scenario), show, form, everything)


def _parsed(text: str) -> bg.ScoreChange:
    match = re.fullmatch(r"(.+?)(?::\s*([a-zA-Z ]+?))?\s*=\s*([-+]?)(\d+\.?\d*)", text.strip())
    if not match:
        raise bg.InputError(
            f'Cannot read --change "{text}". Write it as "Contractor:availability=-2".'
        )
    system, delivery, sign, size = match.groups()
    if sign:
        return bg.ScoreChange(system, delivery, by=float(sign + size))
    return bg.ScoreChange(system, delivery, to=float(size))


def _overview(result: bg.ManagementResult, show: str, form: Format, everything: bool) -> None:
    warn(result.warnings, everything=everything)
    _, field, _, kind = VIEWS.get(show, VIEWS["importance"])
    if machine(form, result, getattr(result, field), kind):
        return
    views = [show] if show in VIEWS else list(SUMMARY)
    for view in views:
        title, field, columns, _ = VIEWS[view]
        rows = getattr(result, field)
        if show == "summary" and not everything and len(rows) > SUMMARY_ROWS:
            title, rows = f"{title} (the first {SUMMARY_ROWS})", rows[:SUMMARY_ROWS]
        table(title, bounded(columns, result.complete), rows, everything=everything)
        if not rows and show in VIEWS:
            say(f"{title}: none.\n")
    figures = ", ".join(f"{label.lower()} {value}" for label, value, _ in words.managed(result))
    say(f"Risk in {result.measure}: {figures}. {words.basis(result)}")


def _what_if(result: bg.WhatIfResult, form: Format, everything: bool) -> None:
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.sites, bg.Shift):
        columns = bounded(tables.SITE_SHIFTS, result.complete)
        table(f"Risk in {result.measure}", columns, result.sites, everything=everything)
        table("Would miss their target", tables.SHIFTS, result.newly_missed, everything=everything)
        table("Would meet their target", tables.SHIFTS, result.newly_met, everything=everything)
        table("Damage states, a year", tables.STATE_SHIFTS, result.damage_states)
        figures = (f"{label}: {value} ({was})" for label, value, was in words.what_if(result))
        say(f"{'; '.join(figures)}.")


def _projection(result: bg.ProjectionResult, form: Format, everything: bool) -> None:
    warn(result.warnings, everything=everything)
    if not machine(form, result, result.moments, bg.Moment):
        half_yearly = result.moments[::6]
        table(f"Risk in {result.measure}", bounded(tables.MOMENTS, result.complete), half_yearly)
        table("Targets that would be crossed", tables.CROSSINGS, result.crossings)
        crossed = "" if result.crossings else "No further target is crossed. "
        say(crossed + result.assumption)
