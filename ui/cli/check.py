"""`check`, `confirm`, `dismiss`, `rules` and `policy`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import Everything, Files, Force, FormatOption, Judging, Source, Who, command
from ui.cli.output import Format, machine, note, say, table, tell_accounts, warn, with_accounts
from ui.tables import work
from ui.tables.check import CLAIMS, RULES
from ui.tables.columns import without
from ui.tables.independence import LIKELY_SHARED

COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}
FIRST_ITEMS = 10


@command()
def check(
    source: Source,
    files: Files = None,
    since: Annotated[
        int | None, Option(metavar="REVISION", help="Only what is new since this stored revision.")
    ] = None,
    annotate: Annotated[
        Path | None,
        Option(
            metavar="OUT.xlsx", help="Write a copy of the files with a verdict beside each row."
        ),
    ] = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Say which scenarios meet their target, which layers do not deserve their credit, and why.

    Exits with 1 if it finds errors, or an open question holds up a scenario.
    """
    if annotate:
        study = _annotated(source, files, annotate, force)
        result = study.check()
    else:
        study, result = source.by_site(files, bg.Study.check)
    if not result.scenarios_checked and not result.findings:
        raise bg.InputError("There is no scenario to check. Give a worksheet with rows in it.")
    if since is not None:
        result = result.since(_earlier(source, study, since).check())
    if not machine(form, with_accounts(result, study), result.claims, bg.Claim):
        print_check(result, everything, since)
    raise typer.Exit(1 if result.errors else 0)


def _annotated(source: Source, files: list[Path] | None, target: Path, force: bool) -> bg.Study:
    if not files or source.revision is not None:
        raise bg.InputError(
            "--annotate writes into a copy of your own files, so name them, and give no --revision."
        )
    done = bg.annotate(*files, options=source.options, **source.settings)
    done.save(target, overwrite=force)
    tell_accounts(done.study.accounts)
    warn(done.notes, everything=True)
    if any(each.is_dir() and each.samefile(target.parent) for each in files):
        twice = f"Move {target} out of its folder, or the next check of it reads each row twice."
        warn([twice], everything=True)
    note(f"Wrote {target}")
    return done.study


def _earlier(source: Source, study: bg.Study, revision: int) -> bg.Study:
    """Judged as today is, so that only the change shows. A site or a case may be new."""
    then = source.opened().study(revision, policy=study.policy, as_of=study.as_of)
    return then.using(case=study.case) if study.case in ("all", *then.cases) else then


def print_check(result: bg.CheckResult, everything: bool, since: int | None = None) -> None:
    """The verdict, and then what to do."""
    _print_verdict(result, since)
    items = [each for each in result.items if each.kind not in ("gap", "question")]
    items = (
        items if everything else [each for each in items if each.severity != "info" or each.waiver]
    )
    findings = {each.id: each for each in result.findings}
    shown = items if everything else items[:FIRST_ITEMS]
    for number, item in enumerate(shown, 1):
        _print_item(
            number,
            item,
            [findings[id] for id in item.findings if id in findings],
            result,
            everything,
        )
    if len(shown) < len(items):
        say(f"… and {words.count(len(items) - len(shown), 'more item')}: add --all.\n")
    _print_questions(result.open_questions, everything)
    if gaps := work.gap_lines(result.items):
        say("Gaps in the data", bold=True)
        say("".join(f"  {line}\n" for line in gaps))
    if everything:
        _print_findings(
            [
                findings[id]
                for e in result.items
                if e.kind == "gap"
                for id in e.findings
                if id in findings
            ]
        )
        lost = [c for c in result.claims if c.credited_pfd > (c.claimed_pfd or 1) or c.waived]
        title = "Claims that lost credit, or keep it by waiver"
        table(title, without(CLAIMS, "Type", "Reason"), lost)
    say(words.basis(result))


def _print_verdict(result: bg.CheckResult, since: int | None) -> None:
    standings, verdicts = words.standings(result), Counter(claim.verdict for claim in result.claims)
    if sums := sum(each.rule == "sum-misses" for each in result.findings):
        standings += (
            f" Summed over their causes, {words.count(sums, 'more consequence')} would miss."
        )
    doubtful = result.not_shown or result.meet_by_waiver or sums
    say(
        standings,
        "red" if result.errors or result.miss else "yellow" if doubtful else "green",
        bold=True,
    )
    totals = f"{words.count(result.errors, 'error')}, {words.count(result.warnings, 'warning')}"
    say(
        f"{words.count(len(result.claims), 'claim')} in "
        f"{words.count(result.scenarios_checked, 'scenario')}: "
        + ", ".join(f"{verdicts[name]:,} {name}" for name in words.SIGNS)  # type: ignore[index]
        + (f". {totals}.\n" if since is None else f". New since revision {since}: {totals}.\n")
    )


def _print_item(
    number: int,
    item: bg.WorkItem,
    findings: list[bg.Finding],
    result: bg.CheckResult,
    everything: bool,
) -> None:
    head = f"{number}. {item.severity}: {item.rule} ({item.code}), item {item.id}"
    say(head, COLOURS[item.severity], bold=True)
    if everything:
        _print_findings(findings)
    else:
        _print_findings([findings[0]], work.where(item))
    remedy = "" if item.severity == "info" else f"Remedy: {item.remedy} {work.gain(item)}".strip()
    owner = work.assigned(item, result.as_of)
    say("".join(f"  {line}\n" for line in (remedy, owner and f"Assigned: {owner}") if line))


def _print_questions(questions: Sequence[bg.OpenQuestion], everything: bool) -> None:
    if not questions:
        return
    say(f"error: {words.count(len(questions), 'open question')}", "magenta", bold=True)
    shown = questions if everything else questions[:FIRST_ITEMS]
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


def _print_findings(findings: Sequence[bg.Finding], where: str = "") -> None:
    for each in findings:
        place = "" if each.source in each.message else f" [{each.source}]"
        lines = [f"  {where or words.about(each)}: {each.message}{place}"]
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
        draft = store.draft_confirm(question, reason=why, by=who, **judging.at(site))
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
        draft = store.draft_dismiss(question, reason=why, by=who, **judging.at(site))
        say(words.saved(store.save(draft, who=who)))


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
