"""Columns and words for SIL verification."""

import barriergraph as bg
from ui import words
from ui.tables.columns import mark, number, optional, text


def _sil(sil: int | None) -> str:
    return "" if sil is None else bg.sil_words(sil)


def verdict(row: bg.Verification) -> str:
    if row.sil_achieved is None:
        return "? not verified"
    if row.sil_claimed and row.sil_achieved < row.sil_claimed:
        return f"✗ {_sil(row.sil_achieved)}, not SIL {row.sil_claimed}"
    return f"✓ {_sil(row.sil_achieved)}" if row.sil_achieved else "▲ below SIL 1"


def longest(row: bg.Verification) -> str:
    days = row.longest_test_interval_days
    if days is None:
        return "unknown" if row.limited_by or not row.complete else ""
    return f"{days:,.0f} days, for {row.limited_by}" if days else f"none, for {row.limited_by}"


def figures(row: bg.Verification) -> list[tuple[str, str, str]]:
    peak = max((pfd for _, pfd in row.curve), default=None)
    return [
        ("PFDavg", words.at_least(row.pfd_avg, row.complete), _sil(row.sil_by_pfd)),
        ("Highest PFD", words.at_least(peak, row.complete), "just before a test"),
        (
            "Achieved",
            verdict(row),
            f"fault tolerance allows {_sil(row.sil_by_fault_tolerance) or 'any'}",
        ),
        ("Longest test interval", longest(row) or "any", "that keeps every target"),
    ]


FUNCTIONS = [
    text("Site", "site"),
    text("Function", "barrier"),
    number("PFDavg", "pfd_avg", lambda row: words.at_least(row.pfd_avg, row.complete)),
    text("By PFDavg", lambda row: _sil(row.sil_by_pfd)),
    text("By fault tolerance", lambda row: _sil(row.sil_by_fault_tolerance)),
    mark("Achieved", verdict),
    number("Longest test interval", "longest_test_interval_days", longest),
]
SUBSYSTEMS = [
    text("Subsystem", "name"),
    text("Voting", "voting"),
    optional("Faults tolerated", "fault_tolerance"),
    number("Tested every, days", "test_interval_days"),
    number("PFDavg", "pfd"),
    number("Share", "share", lambda row: "" if row.share is None else f"{row.share:.0%}"),
]
