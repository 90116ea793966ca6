"""The chapter on what has changed since a revision."""

import re
from collections.abc import Iterator

import barriergraph as bg
from ui import words
from ui.reports.parts import BY_WAIVER, MISSES, NOT_SHOWN, Part, Subject, by_standing, notes
from ui.tables import work
from ui.tables.columns import mark, number, text, without

REVISIONS = [
    number("Revision", "number"),
    text("Day", lambda row: f"{row.when:%Y-%m-%d}"),
    text("By", "who"),
    text("Why", "why"),
]
_OPENED = [text("Where", work.where), text("Finding", "message")]


def _stands(row: bg.ScenarioRisk) -> str:
    if row.meets_by_waiver:
        return "meets only by waiver"
    return {True: "meets", False: "misses", None: "not shown"}[row.meets_target]


def turned(move: bg.Move) -> bool:
    """Whether a verdict changed. A scenario that is new and meets its target is no news."""
    if move.before and move.after:
        return _stands(move.before) != _stands(move.after)
    return not move.after or _stands(move.after) != "meets"


def moves(since: bg.Since) -> list[bg.Move]:
    """Changed verdicts first, and of those the bad news."""

    def place(move: bg.Move) -> tuple[bool, bool]:
        return not turned(move), bool(move.after and _stands(move.after) == "meets")

    return sorted(since.moves, key=place)


def _why(move: bg.Move) -> str:
    before, after, change = move.before, move.after, move.change
    if not (before and after):
        return ""
    found = [f"{', '.join(change.lost)} lost credit."] if change.lost else []
    found += [f"{', '.join(change.gained)} gained credit."] if change.gained else []
    for label, field in (
        ("target", "target_frequency"),
        ("frequency as claimed", "claimed_frequency"),
    ):
        was, now = (bg.figure(getattr(row, field)) for row in (before, after))
        found += [f"Its {label} went from {was} to {now}."] if was != now else []
    if after.waived != before.waived:
        found.append("A waiver now holds." if after.waived else "A waiver no longer holds.")
    if len(after.open_questions) != len(before.open_questions):
        found.append(
            f"Open questions: {len(after.open_questions)}, from {len(before.open_questions)}."
        )
    if not found and words.adjusted(before) != words.adjusted(after):
        found.append(
            f"After audits, it went from {words.adjusted(before)} to {words.adjusted(after)}."
        )
    return " ".join(found)


def entry(move: bg.Move) -> tuple[str, str]:
    now = _stands(move.after) if move.after else "removed from the study"
    said = f"Was: {_stands(move.before)}. Now: {now}." if move.before else f"New: {now}."
    return f"{move.change.site} {move.change.id}.", f"{said} {_why(move)}".strip()


def summary(subject: Subject, since: bg.Since) -> str:
    before, now = by_standing(since.before), subject.standings
    names = {MISSES: "misses", NOT_SHOWN: "not shown", BY_WAIVER: "only by waiver"}
    counts = "; ".join(
        f"{label} {len(before[e]):,} → {len(now[e]):,}" for e, label in names.items()
    )
    return (
        f"Since {since.day}: scenarios {len(since.before):,} → {len(subject.risk.scenarios):,}; {counts}. "
        f"Findings: {len(since.opened):,} new."
    )


def _is_minor(move: bg.Move) -> bool:
    """Its verdict, credit and target are as they were. One audit makes many such changes."""
    if not (move.before and move.after):
        return False
    was, now = (
        (words.standing(e), e.credited_frequency, e.credited_layers, e.target_frequency, e.severity)
        for e in (move.before, move.after)
    )
    return was == now


_MOVES = [
    text("Site", "change.site"),
    text("Scenario", "change.id"),
    mark("Was", lambda row: words.standing(row.before) if row.before else "not there"),
    mark("Now", lambda row: words.standing(row.after) if row.after else "removed"),
    number("Before", "change.before", lambda r: bg.figure(r.change.before) if r.before else ""),
    number("After", "change.after", lambda r: bg.figure(r.change.after) if r.after else ""),
    text("Why", _why),
]


def changes(subject: Subject) -> Iterator[Part]:
    if not (since := subject.since):
        return
    basis = (
        f"Revision {since.revision.number} is judged as it stood on {since.day}, by today's policy. "
        "So a test or a waiver that has run out since then counts as a change."
    )
    lines = [summary(subject, since), basis]
    if minor := [each for each in since.moves if _is_minor(each)]:
        worse = sum(each.change.change == "worse" for each in minor)
        lines.append(
            f"In {words.count(len(minor), 'scenario')}, only the loss or the figure after audits has moved, "
            f"and in {worse:,} of those for the worse. The workbook lists them."
        )
    lines += [] if since.moves else ["No scenario's risk has changed."]
    # What follows the colon in a warning names a command.
    yield notes("Changes", [*lines, *(re.sub(r": see `.*`", "", e) for e in since.warnings)])
    yield Part("Scenarios that changed", _MOVES, [e for e in moves(since) if not _is_minor(e)])
    yield Part("Smaller changes", _MOVES, minor, printed=False)
    yield Part("New findings", _OPENED, since.opened)
    yield Part("Closed findings", without(work.CLOSED, "Item"), since.closed)
    yield Part("Revisions since", REVISIONS, since.later)
