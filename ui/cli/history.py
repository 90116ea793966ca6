"""`history`, `diff`, `restore` and `copy`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import (
    DryRun,
    Everything,
    FormatOption,
    Replace,
    Source,
    StoreOption,
    Who,
    Why,
    command,
)
from ui.cli.output import Format, machine, say, table, tell_accounts, warn
from ui.tables.check import CHANGES
from ui.tables.dependencies import REVISIONS, RISK_CHANGES


@command()
def history(
    store: StoreOption = None, form: FormatOption = Format.TABLE, everything: Everything = False
) -> None:
    """List the revisions: who, when and why."""
    with bg.open_store(store) as opened:
        revisions = opened.history()
    if not machine(form, {"revisions": revisions}, revisions, bg.Revision):
        table("History, newest first", REVISIONS, revisions[::-1], everything=everything)
        say(f"{words.count(len(revisions), 'revision')} in {opened.name}.")


@command()
def diff(
    source: Source,
    what: Annotated[
        list[str] | None,
        Argument(
            metavar="[OLD [NEW] | FILES]",
            help="Two revisions; one, against the newest; or files, against the store. "
            "With none: the last change.",
        ),
    ] = None,
    old: Annotated[
        list[Path] | None,
        Option("--from", metavar="FILE", help="Compare FILES with these instead."),
    ] = None,
    replace: Replace = False,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Show what changed, and what it does to each scenario's risk."""
    result = _compared(source, what or [], old, replace, everything)
    if not machine(form, result, result.scenarios, bg.RiskChange):
        print_diff(result, everything)


def _compared(
    source: Source, what: list[str], old: list[Path] | None, replace: bool, everything: bool
) -> bg.DiffResult:
    if old:
        if not what:
            raise bg.InputError("Name the new files too: diff --from OLD NEW")
        return source.study(old).diff(source.study(list(map(Path, what))))
    store = source.opened()
    if all(each.isdecimal() and not Path(each).exists() for each in what):
        if len(what) > 2:
            raise bg.InputError("Give at most two revisions.")
        return store.diff(*map(int, what), **source.settings)
    draft = store.draft_import(*what, options=source.options, replace=replace, whole=True)
    tell_accounts(draft.accounts)
    warn([*draft.notes, *draft.flaws()], everything=everything)
    return draft.review(**source.settings)


def print_diff(result: bg.DiffResult, everything: bool) -> None:
    warn(result.warnings, everything=everything)
    table(words.changes(result.changes), CHANGES, result.changes, everything=everything)
    table("Frequencies that change", RISK_CHANGES, result.scenarios, everything=everything)
    say(f"{words.risk_changes(result)} {words.basis(result)}")


@command()
def restore(
    revision: Annotated[int, Argument(help="The revision to go back to.", show_default=False)],
    store: StoreOption = None,
    dry_run: DryRun = False,
    who: Who = None,
    why: Why = None,
    everything: Everything = False,
) -> None:
    """Bring back an earlier revision, as a new one. Nothing is lost."""
    with bg.open_store(store) as opened:
        draft = opened.draft_restore(revision)
        saved = None if dry_run else opened.save(draft, who=who, why=why)
    changes = draft.differences()
    table(words.changes(changes), CHANGES, changes, everything=everything)
    say(words.saved(saved, bool(changes)))


@command()
def copy(
    stores: Annotated[
        list[str], Argument(metavar="[SOURCE] TARGET", help="With no source, the usual store.")
    ],
    store: StoreOption = None,
) -> None:
    """Copy a store, with its history, into one that is empty or has only its earlier revisions."""
    if len(stores) > 2:
        raise bg.InputError("Give a target, or a source and a target.")
    origin = stores[0] if len(stores) == 2 else store
    with bg.open_store(origin) as source, bg.open_store(stores[-1]) as target:
        copied = source.copy_to(target)
    if not copied:
        say(f"{target.name} has every revision of {source.name} already.")
        return
    say(f"Copied {words.count(copied, 'revision')} from {source.name} to {target.name}.")
