"""Columns for fault and event trees."""

import barriergraph as bg
from ui import words
from ui.tables.columns import mark, number, optional, scenario_link, text


def _spread(row: bg.Top) -> str:
    if not (each := row.uncertainty):
        return ""
    return f"{bg.figure(each.mean)} ({bg.figure(each.p05)} to {bg.figure(each.p95)})"


def _likeliest(row: bg.ExactScenario) -> str:
    sets = row.cut_sets[:3]
    return "; ".join(f"{' · '.join(each.events)} ({bg.figure(each.probability)})" for each in sets)


TOPS = [
    text("Site", "site"),
    text("Top event", "name"),
    number("Probability", "probability"),
    optional("Average", "average_probability"),
    optional("With floors", "credited_probability"),
    optional("Rare-event sum", "rare_event_sum"),
    number("Basic events", "basic_events"),
    optional("Cut sets", "cut_set_count"),
    text("Mean (5% to 95%)", _spread),
]
CUT_SETS = [
    text("Cut set", lambda row: " · ".join(row.events) or "(nothing need fail)"),
    number("Probability", "probability"),
]
IMPORTANCE = [
    text("Event", "name"),
    number("Probability", "probability"),
    number("Birnbaum", "birnbaum"),
    number("Fussell-Vesely", "fussell_vesely"),
    number("Achievement worth", "achievement_worth"),
    number(
        "Reduction worth",
        "reduction_worth",
        lambda r: bg.figure(r.reduction_worth) if r.reduction_worth else "∞",
    ),
]
SEQUENCES = [
    text("Event tree", "event_tree"),
    text("Sequence", "name"),
    text("Path", "path"),
    text("Damage state", "damage_state"),
    number("Probability", "probability"),
    optional("Average", "average_probability"),
    optional("Rare-event sum", "rare_event_sum"),
    number("A year", "frequency"),
]
DAMAGE_STATES = [
    text("Site", "site"),
    text("Damage state", "name"),
    optional("Probability", "probability"),
    number("A year", "frequency"),
    number("Adjusted", "adjusted_frequency"),
    number("Best to worst", "worst_managed_frequency", words.managed_range),
]
EXACT = [
    text("Site", "site"),
    scenario_link("id"),
    number("Claimed", "claimed_frequency"),
    number("Credited", "credited_frequency"),
    number("Exact", "exact_frequency"),
    text("Shared", "shared"),
    text("Likeliest cut sets", _likeliest),
    text("Notes", lambda row: " ".join(row.notes)),
]
DIRECT_CAUSES = [
    text("Site", "site"),
    text("Asset", "asset"),
    text("Direct cause", "cause"),
    mark(
        "Status",
        lambda row: {"reviewed": "✓ ", "inferred": "? "}.get(row.status, "✗ ") + row.status,
    ),
    text("Evidence, or what to ask", lambda row: row.evidence or row.meaning),
]
