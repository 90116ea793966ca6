"""`check`, `confirm`, `dismiss`, `rules` and `policy`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Annotated

import typer
from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, FormatOption, Judging, Source, Who, command
from ui.cli.output import Format, machine, say, table, with_accounts
from ui.tables.check import CLAIMS, RULES
from ui.tables.columns import without
from ui.tables.independence import LIKELY_SHARED

COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}
MOST = {"error": 20, "warning": 5, "info": 5}


@command()
def check(
    source: Source,
    files: Files = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Say which protection layers do not deserve their credit, and why.

    Exits with 1 if it finds errors, or an open question holds up a scenario.
    """
    study, result = source.by_site(files, bg.Study.check)
    if not result.scenarios_checked and not result.findings:
        raise bg.InputError("There is no scenario to check. Give a worksheet with rows in it.")
    if not machine(form, with_accounts(result, study), result.claims, bg.Claim):
        print_check(result, everything)
    raise typer.Exit(1 if result.errors else 0)


def print_check(result: bg.CheckResult, everything: bool) -> None:
    counts = {each.rule: each for each in result.rules}
    groups = defaultdict(list)
    asking = {each.rule for each in result.open_questions}
    for finding in result.findings:
        if finding.rule not in asking:  # each question is printed once, below
            groups[finding.severity, finding.rule].append(finding)
    # The worst comes last, where the terminal leaves it in view.
    for level, rule in sorted(groups, key=lambda g: (-list(MOST).index(g[0]), counts[g[1]].code)):
        findings = groups[level, rule]
        checked = counts[rule].checked
        share = f"{len(findings):,}" + (f" of {checked:,} checked" if checked else "")
        say(f"{level}: {rule} ({findings[0].code}), {share}", COLOURS[level], bold=True)
        shown = findings if everything else findings[: MOST[level]]
        _print_findings(shown)
        if len(shown) < len(findings):
            say(f"  … and {len(findings) - len(shown):,} more: add --all.")
        say(f"  Remedy: {findings[0].remedy}\n" if level != "info" else "")
    lost = [c for c in result.claims if c.credited_pfd > (c.claimed_pfd or 1) or c.waived]
    table(
        "Claims that lost credit, or keep it by waiver",
        without(CLAIMS, "Type", "Reason"),
        lost,
        everything=everything,
    )
    _print_questions(result.open_questions, everything)
    verdicts = Counter(claim.verdict for claim in result.claims)
    say(
        f"{words.count(len(result.claims), 'claim')} in "
        f"{words.count(result.scenarios_checked, 'scenario')}: "
        + ", ".join(f"{verdicts[name]:,} {name}" for name in words.SIGNS)  # type: ignore[index]
        + "."
    )
    totals = f"{words.count(result.errors, 'error')}, {words.count(result.warnings, 'warning')}."
    standings = words.standings(result)
    if sums := len(groups["warning", "sum-misses"]):
        standings += (
            f" Summed over their causes, {words.count(sums, 'more consequence')} would miss."
        )
    colour = "red" if result.errors else "yellow" if result.not_shown or sums else "green"
    say(f"{standings}\n{totals} {words.basis(result)}", colour, bold=True)


def _print_questions(questions: Sequence[bg.OpenQuestion], everything: bool) -> None:
    if not questions:
        return
    say(f"error: {words.count(len(questions), 'open question')}", "magenta", bold=True)
    shown = questions if everything else questions[: MOST["error"]]
    for each in shown:
        topic = f', "{each.topic}"' if each.topic else ""
        place = "" if each.source in each.text else f" [{each.source}]"
        say(f"  {each.site}{topic}: {each.text}{place}\n      {words.holds_up(each)}")
    if len(shown) < len(questions):
        say(f"  … and {len(questions) - len(shown):,} more: add --all.")
    of_sharing = [each.rule == LIKELY_SHARED for each in questions]
    if not all(of_sharing):
        say(
            "  Remedy: `barriergraph mapping FILE` prints a mapping to edit and give to --mapping. "
            "`barriergraph confirm` closes a question by its name."
        )
    if any(of_sharing):
        say(
            "  Remedy for a shared part: `barriergraph confirm` or `barriergraph dismiss` it by its "
            "name in a store, or add a row to a Sharing table."
        )
    say()


def _print_findings(findings: Sequence[bg.Finding]) -> None:
    for each in findings:
        place = "" if each.source in each.message else f" [{each.source}]"
        lines = [f"  {words.about(each)}: {each.message}{place}"]
        lines += [f"      {words.path(names)}" for names in each.paths]
        if each.waiver:
            lines.append(f"      {each.waiver}")
        say("\n".join(lines))


Topic = Annotated[
    str, Argument(help="Its name, as `check` or `independence` prints it.", show_default=False)
]
Sites = Annotated[
    list[str] | None, Option(metavar="NAME", help="Default: every site where it is open.")
]


@command()
def confirm(
    judging: Judging,
    question: Topic,
    why: Annotated[str, Option(help="Needed to confirm that a cell is right as read.")] = "",
    site: Sites = None,
    who: Who = None,
) -> None:
    """Answer a question in the store with yes: shared, the same tag, or right as read."""
    with bg.open_store(judging.store) as store:
        draft = store.draft_confirm(question, reason=why, by=who, **_settings(judging, site))
        say(words.saved(store.save(draft, who=who)))


@command()
def dismiss(
    judging: Judging,
    question: Topic,
    why: Annotated[str, Option(help="Why they do not share it.", show_default=False)],
    site: Sites = None,
    who: Who = None,
) -> None:
    """Say in the store that a part which seems shared is not."""
    with bg.open_store(judging.store) as store:
        draft = store.draft_dismiss(question, reason=why, by=who, **_settings(judging, site))
        say(words.saved(store.save(draft, who=who)))


def _settings(judging: Judging, sites: list[str] | None) -> bg.Settings:
    return bg.Settings(
        sites=sites or (), case=judging.case, policy=judging.policy, as_of=judging.as_of
    )


@command()
def rules(
    name: Annotated[str | None, Argument(help="A rule's code or name.", show_default=False)] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the rules, or explain one with a failing and a passing example."""
    found = bg.list_rules(name)
    if machine(form, {"rules": found}, found, bg.RuleInfo):
        return
    if not name:
        table("Rules", RULES, found)
        return
    (rule,) = found
    say(f"{rule.code} {rule.name} ({rule.severity})", bold=True)
    say(f"{rule.reason}\n\nEffect: {rule.effect}\nRemedy: {rule.remedy}")
    for title, example in (("Fails", rule.fails), ("Passes", rule.passes)):
        say(f"\n{title}:", bold=True)
        say("\n".join(f"  {line}" for line in example.splitlines()))


@command()
def policy() -> None:
    """Print the default policy, to save and edit."""
    say(bg.preset_text().rstrip())
