"""A study sheet for each action, and the consolidated ALARP list."""

from collections.abc import Sequence

import barriergraph as bg
from ui import markup, words
from ui.reports import document
from ui.tables import money as tables
from ui.tables.columns import text

SIGNERS = ("Study leader", "Process safety manager", "Risk owner")
MOST_EFFECTS = 10


def _basis(study: bg.Study, result: bg.CbaResult) -> str:
    return f"{words.priced(result)} Discount rate {result.discount_rate:.1%}. {document.provenance(study, result)}"


def study_sheets(study: bg.Study, result: bg.CbaResult, actions: Sequence[bg.ActionCase]) -> bytes:
    """One page each."""
    blank = [
        text("Role", str),
        *(text(label, lambda row: "") for label in ("Name", "Signature", "Date")),
    ]
    sections: list[document.Section] = []
    for each in actions:
        verdict = [f"{each.verdict.capitalize()} (level {each.level}). {each.reason}", *each.notes]
        verdict += [f"Take care: {tables.flags(each)}."] * bool(tables.flags(each))
        verdict += [f"Weighed after: {', '.join(each.after)}."] * bool(each.after)
        more = markup.quiet(f"And {len(each.effects) - MOST_EFFECTS:,} more.") * (
            len(each.effects) > MOST_EFFECTS
        )
        parts = [
            (
                "",
                markup.quiet(
                    " · ".join(filter(None, ["Cost-benefit study", each.site, each.description]))
                ),
            ),
            ("Risk, a year", markup.table(tables.EFFECTS, each.effects[:MOST_EFFECTS]) + more),
            (f"Cost and benefit over {each.years:g} years", markup.tiles(tables.weighing(each))),
            ("Conclusion", markup.notice(verdict) + markup.quiet(tables.NEVER)),
            ("Approval", f'<div class="sign">{markup.table(blank, SIGNERS)}</div>'),
            ("", markup.quiet(_basis(study, result))),
        ]
        sections.append((each.name, parts))
    return document.page("Cost-benefit study", sections)


def alarp_list(study: bg.Study, result: bg.CbaResult) -> bytes:
    notes = [_basis(study, result), tables.NEVER, *result.warnings]
    return document.workbook(
        {"ALARP list": (tables.ALARP_LIST, result.actions), "Basis": ([text("Notes", str)], notes)}
    )
