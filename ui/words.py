"""The words and signs for results, the same in the terminal, the dashboard and the drawings."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from textwrap import shorten

import barriergraph as bg
from barriergraph import count as count

# Each verdict has a sign as well as a colour, for print and for the colour-blind.
SIGNS = {"credited": "✓", "capped": "▲", "rejected": "✗", "unverified": "?"}
# The stored names of the bands say "minor" of several deaths at ten times the target.
BANDS = {
    "insignificant": "within target",
    "minor": "above target",
    "significant": "well above target",
    "intolerable": "intolerable",
}
_RECORDS = {"form": "form", "causes across": "column"}  # what holds a scenario, if no row does
# A message gives the command line's way to do a thing in brackets, so that a page can leave it out.
_FLAGS = (
    "adopt|case|dates|decimal|encoding|mapping|mission-time|records|replace|save-to|scenario|site|"
    "top|unit|without"
)
_COMMANDS = "exact|event-tree|qra"
_FOR_THE_TERMINAL = re.compile(
    rf" \((?:(?:`[^()]*?)?--(?:{_FLAGS})\b[^()]*|see `(?:{_COMMANDS})`)\)"
)
SINGLE_POINT = "Single points of failure come first: losing one leaves a scenario with no layer."


def without_flags(message: str) -> str:
    return _FOR_THE_TERMINAL.sub("", message) if "--" in message or "`" in message else message


def verdict(name: str | None) -> str:
    return f"{SIGNS[name]} {name}" if name else ""


def noted(text: str, note: str, applies: bool) -> str:
    return f"{text} ({note})" if applies else text


def standing(row: bg.ScenarioRisk) -> str:
    if row.open_questions:
        return "? not shown"
    if row.meets_target is None:
        lacks_only_a_target = row.target_frequency is None and row.credited_frequency
        return "? no target" if lacks_only_a_target else "? unknown"
    if row.meets_target:
        meets = "meets with a waiver" if row.waived else "meets"
        meets = "meets only by waiver" if row.meets_by_waiver else meets
        if row.meets_target_adjusted is False:
            return f"▲ {meets}, but not once adjusted"
        return f"▲ {meets}" if row.waived or row.meets_by_waiver else f"✓ {meets}"
    sil = f" ({bg.sil_words(row.sil_needed)})" if row.sil_needed else ""
    return f"✗ misses {bg.figure(row.risk_reduction_needed)}×{sil}"


def against_target(row: bg.ScenarioRisk, harm: str | None) -> str:
    """To follow its id."""
    how = "meets its target only by waiver" if row.meets_target else "is not shown to meet a target"
    if row.meets_target is False:
        how = f"is at {bg.figure(row.gap)} times its target"
    return f"{how}: {row.cause} → {noted(row.consequence, (harm or '').lower(), bool(harm))}."


def at_least(value: float | None, complete: bool) -> str:
    """A total that lacks a part says so."""
    if complete:
        return bg.figure(value)
    return f"≥ {bg.figure(value)}" if value else bg.figure(None)


def basis(result: bg.Result) -> str:
    return f"Case {result.case}, policy {result.policy}, as of {result.as_of}."


def path(names: Sequence[str]) -> str:
    return " → ".join(names)


def about(finding: bg.Finding) -> str:
    case = f"({finding.case})" if finding.case not in (None, "base") else None
    return " ".join(filter(None, [finding.site, finding.scenario, case])) or "Company-wide"


def rows(numbers: Sequence[int], most: int = 6) -> str:
    more = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {', '.join(map(str, numbers[:most]))}{more}"


def account(each: bg.Account) -> Iterator[str]:
    """The first line says what was read, and the others what was not."""
    place = f"{each.file}, sheet {each.sheet}" if each.sheet else each.file
    if each.table is None:
        yield f"{place}: not read, as it holds no table that is known."
    else:
        yield f"{place}: {count(each.rows_read, _RECORDS.get(each.shape, 'row'))} read as {each.table}."
    if each.results:
        yield f"It reproduces {each.reproduced:,} of {each.results:,} of your results."
    for skipped in each.skipped:
        which = rows(skipped.rows).replace("row", _RECORDS.get(each.shape, "row"))
        yield f"Skipped {which}: {skipped.reason}."
    if each.table:
        yield from _columns_not_used(each)
    yield from each.notes


def reading(accounts: Sequence[bg.Account]) -> list[tuple[str, str, str]]:
    """How well some files were read, as headline figures."""
    results, right = sum(e.results for e in accounts), sum(e.reproduced for e in accounts)
    cells = [each.cells for each in accounts if each.cells]
    rows = count(sum(each.rows_read for each in accounts), "row")
    figures = [("Scenarios read", f"{sum(each.scenarios for each in accounts):,}", f"from {rows}")]
    if results:
        remark = "of your own results" if right == results else "✗ look for a misread column"
        figures.append(("Results reproduced", f"{right:,} of {results:,}", remark))
    if cells:
        filled, ignored = sum(e.filled for e in cells), sum(e.ignored for e in cells)
        figures += [
            ("Cells used", f"{sum(e.used for e in cells):,} of {filled:,}", f"{ignored:,} ignored"),
            ("Cells in question", f"{sum(e.open for e in cells):,}", "they may hold up a verdict"),
        ]
    return figures


def _columns_not_used(account: bg.Account) -> Iterator[str]:
    groups: dict[str, list[str]] = {"": list(account.unused_columns)} if not account.columns else {}
    for column in account.columns:
        name = column.header or f"column {column.at}"
        if means := account.suggestions.get(column.header):
            name += f" ({means}?)"
        if column.fate == "open question":
            groups.setdefault("?", []).append(name)
        elif column.fate == "ignored":
            groups.setdefault(column.reason, []).append(name)
    if asked := groups.pop("?", None):
        yield f"In question: {', '.join(asked)}."
    groups_in_words = [
        noted(", ".join(names), why, bool(why)) for why, names in groups.items() if names
    ]
    if groups_in_words:
        yield f"Columns not used: {'; '.join(groups_in_words)}."


def value(held: object) -> str:
    if isinstance(held, bool):
        return "yes" if held else "no"
    if isinstance(held, float):
        # As any figure, unless that would round away the digits that someone typed.
        if float(f"{held:.3g}") == held:
            return bg.figure(held)
        return f"{held:.6g}".replace("e-0", "e-").replace("e+0", "e")
    return "blank" if held is None else str(held)


def fields(difference: bg.Difference) -> str:
    def words(each: bg.FieldChange) -> str:
        if difference.action == "changed":
            return f"{value(each.before)} → {value(each.after)}"
        return value(each.before if each.after is None else each.after)

    return "; ".join(f"{each.field}: {words(each)}" for each in difference.fields)


def tally(revision: bg.Revision) -> str:
    return f"{revision.added:,} added, {revision.changed:,} changed, {revision.removed:,} removed"


def _counted(kinds: Iterable[str]) -> str:
    return ", ".join(f"{number:,} {kind}" for kind, number in Counter(kinds).items())


def changes(found: Sequence[bg.Difference]) -> str:
    return f"Changes: {_counted(each.action for each in found)}"


def _with_order(frequency: float | None) -> str:
    """With its nearest half order of magnitude, unless it is a power of ten as it stands."""
    shown = bg.figure(frequency)
    if not frequency or f"{frequency:.2e}".startswith("1.00e"):
        return shown
    return f"{shown} (about {bg.half_order(frequency)})"


def frequencies(row: bg.ScenarioRisk) -> str:
    moved = adjusted(row)
    if span := managed_range(row):
        moved += f" (best to worst managed: {span})"
    return (
        f"A year: claimed {bg.figure(row.claimed_frequency)}, "
        f"credited {_with_order(row.credited_frequency)}, "
        f"target {bg.figure(row.target_frequency)}. {standing(row)}. Adjusted: {moved}."
    )


def headlines(risk: bg.RiskResult) -> list[tuple[str, str, str]]:
    return standing_figures(risk.portfolio[0], risk.scenarios, risk.currency)


def standing_figures(
    whole: bg.Total, rows: Sequence[bg.ScenarioRisk], currency: str
) -> list[tuple[str, str, str]]:
    """No sum of frequencies is among them: it would add first aid cases to deaths."""
    hidden = sum(r.meets_target is False and bool(r.meets_target_as_claimed) for r in rows)
    held = sum(bool(row.open_questions) for row in rows)
    sites = count(len({row.site for row in rows}), "site")
    return [
        ("Miss their target", f"{whole.missing_target:,}", f"{hidden:,} met it as claimed"),
        ("Not shown to meet", f"{whole.not_shown:,}", _why_not_shown(whole.not_shown, held)),
        ("Meet only by waiver", f"{whole.by_waiver:,}", "a rule is set aside"),
        ("Scenarios", f"{whole.scenarios:,}", f"at {sites}"),
        ("Yearly loss", at_least(whole.expected_loss, whole.loss_complete), f"{currency} a year"),
    ]


def bridge(result: bg.VarResult) -> str:
    first, *rest = result.bridge
    steps = "".join(
        f", {'plus' if each.amount > 0 else 'less'} {bg.figure(abs(each.amount))} for {each.name.lower()}"
        for each in rest
    )
    return (
        f"The expected loss is {at_least(result.variants[0].expected_loss, result.complete)} "
        f"{result.unit}: the yearly loss of {at_least(first.amount, result.complete)}{steps}."
    )


def _why_not_shown(unjudged: int, held: int) -> str:
    if not unjudged:
        return "nothing holds one up"
    if held and held < unjudged:
        return f"{held:,} with an open question"
    return "an open question" if held else "no frequency or no target"


def standings(result: bg.CheckResult) -> str:
    waived = f"{result.meet_by_waiver:,} meet only by waiver, " if result.meet_by_waiver else ""
    return (
        f"Against their targets: {result.meet - result.meet_by_waiver:,} meet, {waived}{result.miss:,} miss, "
        f"{result.not_shown:,} not shown."
    )


def holds_up(question: bg.OpenQuestion) -> str:
    more = f" and {len(question.scenarios) - 5:,} more" if len(question.scenarios) > 5 else ""
    noun = "scenarios" if len(question.scenarios) > 1 else "scenario"
    return f"Holds up {noun} {', '.join(question.scenarios[:5])}{more}."


def matrix_key(risk: bg.RiskResult) -> str:
    key = "Scenarios by severity and credited frequency; ✗ counts those that miss their target."
    if any(cell.not_shown for cell in risk.matrix):
        key += " ? counts those that are not shown to meet it."
    if any(cell.by_waiver for cell in risk.matrix):
        key += " ▲ counts those that meet it only by waiver."
    if outside := len(risk.scenarios) - sum(cell.scenarios for cell in risk.matrix):
        key += f" Left out: {outside:,} with no frequency or a severity that the policy lacks."
    return key


def saved(revision: bg.Revision | None, had_changes: bool = False) -> str:
    if revision:
        return f"Stored as revision {revision.number}: {tally(revision)}."
    return "Dry run: nothing was stored." if had_changes else "Nothing changed."


def risk_changes(result: bg.DiffResult) -> str:
    if not result.scenarios:
        return "No scenario's risk changes." if result.changes else "Nothing changed."
    return f"Scenarios: {_counted(row.change for row in result.scenarios)}."


def reach(result: bg.DependsResult) -> str:
    thing = result.thing
    scenarios = len({(use.site, use.scenario) for use in result.scenarios})
    barriers = sum(each.kind == "barrier" for each in result.needed_by)
    through = f"{count(barriers, 'barrier')} and " if barriers else ""
    return (
        f"{thing.name} ({thing.kind}, {thing.site or 'company-wide'}) is needed by "
        f"{through}{count(scenarios, 'scenario')} "
        f"at {count(len(result.sites), 'site')}."
    )


def impact(result: bg.ImpactResult) -> list[tuple[str, str, str]]:
    flags = {
        "affected": ("Scenarios affected", f"of {len(result.scenarios):,}"),
        "now_misses_target": ("Now miss their target", "and did not before"),
        "no_layer_left": ("Left with no layer", "and had one before"),
        "sets_off_cause": ("Cause set off", "by this very failure"),
    }
    return [
        (label, f"{sum(getattr(row, flag) for row in result.scenarios):,}", remark)
        for flag, (label, remark) in flags.items()
    ]


def some(names: Sequence[str], thing: str, most: int = 2) -> str:
    return ", ".join(names) if len(names) <= most else count(len(names), thing)


def adjusted(row: bg.ScenarioRisk) -> str:
    return bg.figure(row.adjusted_frequency) if row.audited else "no audit"


def managed_range(row: bg.ScenarioRisk | bg.Total | bg.DamageStateRisk) -> str:
    best, worst = row.best_managed_frequency, row.worst_managed_frequency
    if best == worst:
        return ""
    complete = not isinstance(row, bg.Total) or row.complete
    return f"{at_least(best, complete)} to {at_least(worst, complete)}"


def managed(result: bg.ManagementResult) -> list[tuple[str, str, str]]:
    figures = {
        "Best managed": result.best,
        "As audited": result.risk,
        "Worst managed": result.worst,
    }
    return [
        (label, at_least(value, result.complete), result.measure)
        for label, value in figures.items()
    ]


def what_if(result: bg.WhatIfResult) -> list[tuple[str, str, str]]:
    return [
        (
            f"Risk in {result.measure}",
            at_least(result.risk_after, result.complete),
            f"as audited {at_least(result.risk, result.complete)}",
        ),
        ("Miss their target", f"{result.missing_after:,}", f"as audited {result.missing_before:,}"),
    ]


def percent(chance: float | None) -> str:
    if not chance:
        return bg.figure(chance)
    return f"{bg.figure(100 * chance)}%" if chance >= 1e-4 else f"1 in {bg.figure(1 / chance)}"


def step_of(row: bg.FlowRow, name: str) -> bg.Step | None:
    return next((each for each in row.steps if each.name == name), None)


def step(row: bg.FlowRow, name: str) -> str:
    found = step_of(row, name)
    if not found:
        return "none" if row.steps else "TBD"
    return bg.figure(found.value)


def money(value: float | None) -> str:
    """Whole, where it goes into a sum that somebody signs."""
    return bg.figure(value) if value is None or abs(value) < 1000 else f"{value:,.0f}"


def priced(result: bg.Priced) -> str:
    return f"On {result.figures} figures, in {result.unit}."


def interlocks(result: bg.InterlockResult) -> str:
    if not result.interlocks:
        return "No barrier has both a Trip cost and Spurious trips."
    return (
        f"Their scenarios and trips cost {money(result.expected_loss_now)} {result.unit} now, "
        f"and {money(result.expected_loss_best)} "
        f"with the best set, which is {'proven' if result.proven else 'not proven'} best. "
        "Removing a layer needs a review of its own."
    )


def revision(each: bg.Revision) -> str:
    return f"{each.number}, {each.when:%Y-%m-%d}: {shorten(each.why, 55, placeholder=' …')}"
