"""`compare` and `workshop`."""

import re
from operator import methodcaller
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui import words
from ui.cli.history import print_diff
from ui.cli.options import DryRun, Everything, Files, FormatOption, Source, Who, Why, command
from ui.cli.output import Format, machine, say, table, warn
from ui.tables import workshop as tables
from ui.tables.columns import in_case, text


@command()
def compare(
    source: Source,
    files: Files = None,
    scenario: Annotated[
        str | None, Option(metavar="ID", help="Needed if there are several.")
    ] = None,
    years: Annotated[float, Option(help="For the chance of at least one event.")] = 10,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Compare one scenario across sites, or one site's cases, step by step."""
    result = source.study(files).compare(scenario, years)
    warn(result.warnings, everything=everything)
    if machine(form, result, result.rows, bg.FlowRow):
        return
    # Turned on its side, since a terminal has more rows than columns.
    label, *steps = tables.flow(result)
    turned = [
        text("Step", "label"),
        *(text(label.show(row), methodcaller("show", row)) for row in result.rows),
    ]
    table("Event flow, as credited", turned, steps)
    if everything:
        for row in result.rows:
            reasons = [f"{step.name}: {step.reason}" for step in row.steps if step.reason]
            say("\n  ".join([in_case(row.site, row.case), *reasons]))
    table("What explains the gaps", tables.GAPS, result.gaps, everything=everything)
    table(
        "What another site's controls would gain",
        tables.ADOPTIONS,
        result.adoptions,
        everything=everything,
    )
    hint = "" if everything else "Add --all for the reasons. "
    say(f"{tables.NOISE} {hint}{words.basis(result)}")


@command()
def workshop(
    source: Source,
    files: Files = None,
    start: Annotated[
        str | None, Option(metavar="TEMPLATE", help="Start --site from this template.")
    ] = None,
    settle: Annotated[
        bool, Option("--settle", help="Store the outcome of every closed question.")
    ] = False,
    records: Annotated[
        str | None, Option(metavar="FAILURES/DEMANDS", help="Suggest a value.")
    ] = None,
    library: Annotated[bool, Option("--library", help="List the generic figures.")] = False,
    dry_run: DryRun = False,
    who: Who = None,
    why: Why = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show the Delphi rounds, settle them, or start a site from a template."""
    if records or library:
        _reference(_any_study(source, files), records, form)
    elif start or settle:
        if files:
            raise bg.InputError("That changes the store, so import the files first.")
        store = source.opened()
        draft = _draft(store, source, start)
        warn(draft.flaws(), everything=True)
        review = draft.review(**source.settings | bg.Settings(sites=(), case="all"))
        print_diff(review, everything=False)
        revision = None if dry_run else store.save(draft, who=who, why=why)
        say(words.saved(revision, bool(review.changes)))
    else:
        result = source.study(files).workshop()
        if not machine(form, result, result.questions, bg.Question):
            for each in result.questions:
                title = f"{each.site} {in_case(each.scenario, each.case)}: {each.step}"
                table(title, tables.ROUNDS, each.rounds)
            table("Questions", tables.QUESTIONS, result.questions)
            say(f"{words.count(len(result.questions), 'question')} in the Ballots table.")


def _any_study(source: Source, files: Files) -> bg.Study:
    """The built-in figures serve even where nothing is stored."""
    if files:
        return source.study(files)
    return bg.open_store(source.store).study(**source.settings)


def _reference(study: bg.Study, records: str | None, form: Format) -> None:
    if not records:
        if not machine(form, {"library": study.library()}, study.library(), bg.Generic):
            table("Generic figures", tables.LIBRARY, study.library())
        return
    counts = re.fullmatch(r"(\d+) ?/ ?(\d+)", records)
    if not counts:
        raise bg.InputError("Write --records as failures/demands, such as 3/100.")
    found = study.suggest(int(counts[1]), int(counts[2]))
    if not machine(form, found, [found], bg.Suggestion):
        say(f"{bg.half_order(found.value)}. {found.reason}.")


def _draft(store: bg.Store, source: Source, template: str | None) -> bg.Draft:
    everything = store.study(**source.settings | bg.Settings(sites=()))
    room = bg.Workshop(everything.editor(*source.site or everything.sites), **source.settings)
    if template:
        if not source.site or len(source.site) > 1:
            raise bg.InputError("Name the site to start with --site.")
        room.start(source.site[0], everything, template)
        return store.draft_edit(room.editor, why=f"Start from {template}")
    for question in room.study().workshop().questions:
        if question.value:
            room.settle(question)
    return store.draft_edit(room.editor, why="Settle the Delphi rounds")
