"""Columns for the workshop and for comparisons."""

import barriergraph as bg
from ui import words
from ui.tables.columns import Col, in_case, mark, number, optional, text

NOISE = "A difference of less than half an order of magnitude means nothing."


def flow(result: bg.CompareResult) -> list[Col]:
    """The event flow, with a column for each step."""

    def step(name: str) -> Col:
        return Col(
            name,
            lambda row: (s := words.step_of(row, name)) and s.value,
            lambda row: words.step(row, name),
            numeric=True,
        )

    def total(label: str, field: str) -> Col:
        return number(
            label, field, lambda row: bg.figure(getattr(row, field)) if row.steps else "TBD"
        )

    return [
        text("Site or case", lambda row: in_case(row.site, row.case)),
        *(step(name) for name, _ in result.steps),
        total("Each time", "per_demand"),
        total("A year", "frequency"),
        number(
            f"Chance in {result.years:g} years",
            "chance",
            lambda row: bg.figure(row.chance) if row.steps else "TBD",
        ),
    ]


GAPS = [
    text("Worse", "worse"),
    text("Better", "better"),
    number(
        "Orders apart",
        "orders",
        lambda row: words.noted(f"{row.orders:.1f}", "no real difference", not row.meaningful),
    ),
    text("Explained by", lambda row: tuple(f"{name} {orders:+.1f}" for name, orders in row.steps)),
]
ADOPTIONS = [
    text("If", "site"),
    text("Had", "step"),
    text("As at", "from_site"),
    number("Value", "value", lambda row: bg.figure(row.value)),
    number("Orders gained", "orders", lambda row: f"{row.orders:.1f}"),
    number("A year then", "frequency"),
]
ROUNDS = [
    number("Round", "number"),
    text(
        "Estimates",
        lambda row: tuple(f"{each.count} × {bg.figure(each.value)}" for each in row.estimates),
    ),
    number("Spread, orders", "spread"),
    optional("Moved", "moved"),
    text(
        "Reasons",
        lambda row: "; ".join(
            f"{bg.figure(e.value)}: {r}" for e in row.estimates for r in e.reasons
        ),
    ),
]
QUESTIONS = [
    text("Site", "site"),
    text("Scenario", lambda row: in_case(row.scenario, row.case)),
    text("Step", "step"),
    number("Rounds", lambda row: len(row.rounds)),
    mark(
        "Status", lambda row: {"consensus": "✓ ", "open": "? "}.get(row.status, "▲ ") + row.status
    ),
    number("Value", "value", lambda row: bg.figure(row.value) if row.value else ""),
    text("Reason", "reason"),
]
LIBRARY = [
    text("Entry", "name"),
    optional("A year", "frequency"),
    optional("Probability", "probability"),
    text("Basis", "basis"),
]
