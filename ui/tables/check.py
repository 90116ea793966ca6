"""Columns for claims, findings, rules and changes."""

from ui import words
from ui.tables.columns import mark, number, scenario_link, text
from ui.tables.work import to_barrier

CLAIMS = [
    text("Site", "site"),
    scenario_link("scenario"),
    text("Barrier", "barrier", lambda row: to_barrier(row.site, row.barrier)),
    text("Type", lambda row: words.noted(row.type, "inferred", row.type_inferred)),
    mark("Verdict", lambda row: words.noted(words.verdict(row.verdict), "waiver", row.waived)),
    number("Claimed", "claimed_pfd"),
    number("Credited", "credited_pfd"),
    text("Rule", "rules"),
    text("Reason", "reason"),
]
RULES = [
    text("Code", "code"),
    text("Name", "name"),
    text("Level", "severity"),
    text("Reason", "reason"),
]
CHANGES = [
    text("Change", "action"),
    text("Site", "site"),
    text("Kind", "kind"),
    text("Name", "name"),
    text("Values", words.fields),
]
