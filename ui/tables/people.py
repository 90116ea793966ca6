"""Columns for risk to people."""

import barriergraph as bg
from ui import words
from ui.tables.columns import mark, number, optional, summed, text, to_scenario

SIGNS = {"intolerable": "✗", "tolerable if ALARP": "▲", "broadly acceptable": "✓", "unknown": "?"}
SCREENING = "Screening models: use a detailed tool for a safety case."
PLACES = [
    text("Place", "name"),
    text("Group", "group"),
    optional("People", "people"),
    summed("Individual risk", "individual_risk"),
    mark("Verdict", lambda row: f"{SIGNS[row.verdict]} {row.verdict}"),
    text("Mostly from", "driver"),
]
CRITERIA = [
    text("Criterion", "name"),
    number("Deaths or more", "fatalities"),
    summed("Frequency", "frequency"),
    number("Limit", "limit"),
    mark("Verdict", lambda row: {True: "✓ met", False: "✗ exceeded", None: "? unknown"}[row.met]),
]
CONTOURS = [
    number("Risk above", "level"),
    summed("Hectares", "hectares"),
    summed("Best management", "hectares_best"),
    summed("As audited", "hectares_adjusted"),
    summed("Worst management", "hectares_worst"),
]
RELEASES = [
    text("Release", "name"),
    text("Model", "model"),
    number("Frequency", "frequency"),
    number("Mean deaths", "deaths"),
    number("Deaths a year", "pll"),
]
_MEASURES = [
    summed("Deaths a year", "pll"),
    summed("Highest individual risk", "individual_risk"),
    summed("10 or more deaths", "ten_or_more"),
]
ORIGINS = [
    text(
        "Scenario or state",
        "name",
        lambda r: to_scenario(r.site, r.name) if r.kind == "scenario" else None,
    ),
    *_MEASURES,
]
BARRIERS = [
    text("If this fails", "name", lambda r: {"page": "explore", "name": f"{r.site}/{r.name}"}),
    *_MEASURES,
]


def drivers(site: bg.SiteQra, *, barriers: bool) -> list[bg.Driver]:
    return [each for each in site.drivers if (each.kind == "barrier") == barriers]


def headlines(site: bg.SiteQra) -> list[tuple[str, str, str]]:
    found = [("Expected deaths a year", words.at_least(site.pll, site.complete), "")]
    for group in ("public", "workers"):
        if worst := next((each for each in site.places if each.group == group), None):
            risk = words.at_least(worst.individual_risk, site.complete)
            found.append((f"Highest risk to {group}", risk, f"{worst.name}: {worst.verdict}"))
    if over := [each.name for each in site.criteria if each.met is False]:
        found.append(("Societal criteria", "exceeded", ", ".join(over)))
    elif site.criteria:
        found.append(("Societal criteria", "met" if site.complete else "unknown", ""))
    return found


def set_aside(site: bg.SiteQra) -> str:
    return f"Left out, so as not to count twice: {'; '.join(site.set_aside)}."


def basis(site: bg.SiteQra) -> str:
    return f"{SCREENING} {set_aside(site)}" if site.set_aside else SCREENING
