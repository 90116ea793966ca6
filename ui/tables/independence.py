"""Columns and sentences for how much independence is derived."""

import barriergraph as bg
from ui import words
from ui.tables.columns import number, text, to_scenario

LIKELY_SHARED = "likely-shared"  # the rule whose questions are confirmed or dismissed


def _of(some: int, every: int) -> str:
    return f"{some:,} of {every:,}" if every else ""


SITES = [
    text("Site", "site"),
    number(
        "Claims derived", lambda r: r.derived / (r.claims or 1), lambda r: _of(r.derived, r.claims)
    ),
    number("Tags joined", "joined", lambda r: _of(r.joined, r.tags) if r.documents else ""),
    text("Documents", lambda row: row.documents or "none"),
]
UNJOINED = [
    text("Site", "site"),
    text("Tag", "tag"),
    text("Used by", lambda row: words.some(row.used_by, "cause and layer", 1)),
    text("Near match to confirm", lambda row: "; ".join(f'"{each.topic}"' for each in row.near)),
]
QUESTIONS = [
    text("Site", "site"),
    text("Question", "topic", lambda row: to_scenario(row.site, row.scenarios[0])),
    text("The words", "evidence"),
]
STEPS = [
    text("Site", "site"),
    text("Step", "step"),
    number("Scenarios", "scenarios"),
    number("Would miss", "would_miss"),
    number("At stake, in targets", "times_target"),
    number("At stake, a year", "added_frequency"),
]
AT_STAKE = (
    "At stake is the frequency that the scenarios gain without the credits that rest on the step."
)


def summary(result: bg.IndependenceResult) -> list[str]:
    """For each site: what joined, how much is derived, and the step that settles the most."""
    lines = []
    for site in result.sites:
        if not site.claims and not site.tags:
            lines.append(
                f"{site.site} has plant documents but no claim to join them to. If they belong to "
                "another site, name it when you import them (--site)."
            )
            continue
        line = (
            f"{site.site}: {site.joined:,} of {words.count(site.tags, 'tag')} joined its documents, and "
            f"independence is derived for {site.derived:,} of {words.count(site.claims, 'claim')}."
        )
        step = next((each.step for each in result.steps if each.site == site.site), None)
        lines.append(f"{line} Next: {step}" if step else line)
    return lines
