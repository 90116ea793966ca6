"""Columns for risk to people."""

import barriergraph as bg
from ui.tables.columns import Col, mark, number, text, to_scenario

SIGNS = {"intolerable": "✗", "tolerable if ALARP": "▲", "broadly acceptable": "✓", "unknown": "?"}
SCREENING = "Screening models: use a detailed tool for a safety case."
PLACES = [
    text("Place", "name"),
    text("Group", "group"),
    Col(
        "People",
        lambda row: row.people,
        lambda row: "" if row.people is None else bg.figure(row.people),
        True,
    ),
    number("Individual risk", "individual_risk"),
    mark("Verdict", lambda row: f"{SIGNS[row.verdict]} {row.verdict}"),
    text("Mostly from", "driver"),
]
CRITERIA = [
    text("Criterion", "name"),
    number("Deaths or more", "fatalities"),
    number("Frequency", "frequency"),
    number("Limit", "limit"),
    mark("Verdict", lambda row: {True: "✓ met", False: "✗ exceeded", None: "? unknown"}[row.met]),
]
CONTOURS = [
    number("Risk above", "level"),
    number("Hectares", "hectares"),
    number("Best management", "hectares_best"),
    number("As audited", "hectares_adjusted"),
    number("Worst management", "hectares_worst"),
]
RELEASES = [
    text("Release", "name"),
    text("Model", "model"),
    number("Frequency", "frequency"),
    number("Mean deaths", "deaths"),
    number("Deaths a year", "pll"),
]
_MEASURES = [
    number("Deaths a year", "pll"),
    number("Highest individual risk", "individual_risk"),
    number("10 or more deaths", "ten_or_more"),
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
    text("If this fails", "name", lambda r: {"page": "dependencies", "name": f"{r.site}/{r.name}"}),
    *_MEASURES,
]


def drivers(site: bg.SiteQra, *, barriers: bool) -> list[bg.Driver]:
    return [each for each in site.drivers if (each.kind == "barrier") == barriers]


def headlines(site: bg.SiteQra) -> list[tuple[str, str, str]]:
    floor = "" if site.complete else "≥ "
    found = [("Expected deaths a year", floor * (site.pll is not None) + bg.figure(site.pll), "")]
    for group in ("public", "workers"):
        if worst := next((each for each in site.places if each.group == group), None):
            remark = f"{worst.name}: {worst.verdict}"
            found.append(
                (f"Highest risk to {group}", floor + bg.figure(worst.individual_risk), remark)
            )
    if site.criteria:
        over = [each.name for each in site.criteria if each.met is False]
        verdict = "exceeded" if over else "met" if site.complete else "unknown"
        found.append(("Societal criteria", verdict, ", ".join(over)))
    return found


def basis(site: bg.SiteQra) -> str:
    aside = f" Left out, so as not to count twice: {'; '.join(site.set_aside)}." * bool(
        site.set_aside
    )
    return SCREENING + aside
