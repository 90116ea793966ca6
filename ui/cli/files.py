"""`import`, `mapping`, `export`, `template` and `example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import barriergraph as bg
from ui import words
from ui.cli.options import (
    DryRun,
    Everything,
    Files,
    Force,
    FormatOption,
    Reading,
    Replace,
    Source,
    StoreOption,
    Who,
    Why,
    command,
)
from ui.cli.output import Format, machine, note, say, table, tell_accounts, warn
from ui.tables.check import CHANGES
from ui.tables.independence import UNJOINED, summary


@command("import")
def import_files(
    reading: Reading,
    files: Annotated[list[Path], Argument(help="Files or folders.", show_default=False)],
    store: StoreOption = None,
    dry_run: DryRun = False,
    replace: Replace = False,
    who: Who = None,
    why: Why = None,
    form: FormatOption = Format.TABLE,
    everything: Everything = False,
) -> None:
    """Store files as one revision. A file replaces what it gave before for its sites."""
    if reading.site and len(reading.site) > 1:
        raise bg.InputError("Give --site once: it names the site of rows that have none.")
    with bg.open_store(store) as target:
        draft = target.draft_import(*files, options=reading.options, replace=replace)
        revision = None if dry_run else target.save(draft, who=who, why=why)
    tell_accounts(draft.accounts, always=True)
    warn([*draft.notes, *draft.flaws()], everything=everything)
    # A first import adds everything, which nobody needs listed.
    changes = draft.differences() if dry_run or (draft.base and revision) else []
    result = {"revision": revision, "dry_run": dry_run, "accounts": draft.accounts}
    joins = draft.independence()
    if machine(form, result | {"changes": changes, "independence": joins}, changes, bg.Difference):
        return
    table(words.changes(changes), CHANGES, changes, everything=everything)
    if joins:
        table("Tags that no document has", UNJOINED, joins.unjoined, everything=everything)
        say("\n".join(summary(joins)))
    say(words.saved(revision, bool(changes)))


@command()
def mapping(
    reading: Reading,
    files: Annotated[list[Path], Argument(help="Files or folders.", show_default=False)],
    store: StoreOption = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write it here, and not to the screen.")
    ] = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Print how each sheet is read, as a file to correct and give to --mapping."""
    with bg.open_store(store) as target:
        found = target.survey(*files, options=reading.options)
    if not found:
        raise bg.InputError("These files name their own fields, so they need no mapping.")
    warn([problem for each in found for problem in each.problems], everything=True)
    mappings = [each.mapping for each in found]
    columns = [column for each in mappings for column in each.columns]
    if output:
        _tell(bg.write_files({output: bg.mapping_text(mappings).encode()}, overwrite=force))
    elif not machine(form, {"sheets": mappings}, columns, bg.ColumnMapping):
        say(bg.mapping_text(mappings).rstrip())


@command()
def export(
    source: Source,
    target: Annotated[
        Path,
        Argument(
            help="A workbook (.xlsx), a folder for CSV files, Open-PSA trees (.xml) or .graphml."
        ),
    ],
    files: Files = None,
    force: Force = False,
) -> None:
    """Write the graph as tables that import back to the same graph."""
    study = source.study(files)
    # Where rows disagree, only the cautious value is written.
    warn(study.graph.flaws, everything=True)
    _tell(study.export(target, overwrite=force))


@command()
def template(
    target: Annotated[Path, Argument(help="The workbook to write.")] = Path("template.xlsx"),
    force: Force = False,
) -> None:
    """Write an empty workbook with drop-downs and help."""
    if target.suffix.lower() != ".xlsx":
        raise bg.InputError(f"{target}: the template is a workbook, so its name must end in .xlsx.")
    _tell(bg.write_files({target: bg.template()}, overwrite=force))


@command()
def example(
    name: Annotated[str | None, Argument(help="With none, lists the examples.")] = None,
    folder: Annotated[Path | None, Argument(help="Default: a folder of the same name.")] = None,
    force: Force = False,
) -> None:
    """Copy an example's files into a folder."""
    if not name:
        say("\n".join(bg.example_names()))
        return
    _tell(bg.write_example(name, folder or name, overwrite=force))
    note(f"Try: barriergraph check {folder or name} --as-of {bg.EXAMPLE_DATE}")


def _tell(written: list[str]) -> None:
    for path in written:
        say(f"Wrote {path}")
