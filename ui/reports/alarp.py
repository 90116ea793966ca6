"""A study sheet for each action, and the consolidated ALARP list."""

import barriergraph as bg
from ui import markup, words
from ui.reports import document
from ui.tables import money as tables
from ui.tables.columns import text

SIGNERS = ("Study leader", "Process safety manager", "Risk owner")
MOST_EFFECTS = 10


def _basis(study: bg.Study, result: bg.CbaResult) -> str:
    return f"{words.priced(result)} Discount rate {result.discount_rate:.1%}. {document.provenance(study, result)}"


def study_sheets(study: bg.Study, result: bg.CbaResult) -> bytes:
    """One page for each action, and a last one for any warnings."""
    basis = _basis(study, result)
    if result.warnings:
        basis += f" See the {words.count(len(result.warnings), 'warning')} on the last page."
    sections = [_sheet(action, basis) for action in result.actions]
    if result.warnings:
        sections.append(
            document.Section("Warnings", [("", markup.notice(result.warnings, "warn"))])
        )
    return document.page("Cost-benefit study", sections)


def _sheet(action: bg.ActionCase, basis: str) -> document.Section:
    about = " · ".join(filter(None, ["Cost-benefit study", action.site, action.description]))
    effects = markup.table(tables.EFFECTS, action.effects[:MOST_EFFECTS])
    if len(action.effects) > MOST_EFFECTS:
        effects += markup.quiet(f"And {len(action.effects) - MOST_EFFECTS:,} more.")
    parts = [
        ("", markup.quiet(about)),
        ("Risk, a year", effects),
        (f"Cost and benefit over {action.years:g} years", markup.tiles(tables.weighing(action))),
        ("Conclusion", markup.notice(_conclusion(action)) + markup.quiet(tables.NEVER)),
        ("Approval", document.signatures(SIGNERS)),
        ("", markup.quiet(basis)),
    ]
    return document.Section(action.name, parts)


def _conclusion(action: bg.ActionCase) -> list[str]:
    verdict = f"{action.verdict.capitalize()} (level {action.level}). {action.reason}"
    lines = [verdict, *action.notes]
    if flags := tables.flags(action):
        lines.append(f"Take care: {flags}.")
    if action.after:
        lines.append(f"Weighed after: {', '.join(action.after)}.")
    return lines


def alarp_list(study: bg.Study, result: bg.CbaResult) -> bytes:
    notes = [_basis(study, result), tables.NEVER, *result.warnings]
    return document.workbook(
        {"ALARP list": (tables.ALARP_LIST, result.actions), "Basis": ([text("Notes", str)], notes)}
    )
