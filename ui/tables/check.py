"""Columns for claims, findings, rules and changes."""

from ui import words
from ui.tables.columns import in_case, mark, number, text, to_scenario

CLAIMS = [
    text("Site", "site"),
    text(
        "Scenario", lambda r: in_case(r.scenario, r.case), lambda r: to_scenario(r.site, r.scenario)
    ),
    text("Barrier", "barrier"),
    text("Type", lambda row: row.type + " (inferred)" * row.type_inferred),
    mark("Verdict", lambda row: words.verdict(row.verdict) + " (waiver)" * row.waived),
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
