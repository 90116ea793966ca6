"""`report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui.cli.options import Files, Force, Source, command
from ui.cli.output import note
from ui.reports.report import report_page, report_workbook


@command()
def report(
    source: Source,
    files: Files = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help="The workbook goes beside it. Default: report.html, or summary.html with --short.",
        ),
    ] = None,
    since: Annotated[
        int | None, Option(metavar="REVISION", help="Say what changed since this stored revision.")
    ] = None,
    short: Annotated[
        bool, Option("--short", help="Write a few pages for a board, and no workbook.")
    ] = False,
    force: Force = False,
) -> None:
    """Write a report to print and sign, or a short one for a board."""
    output = output or Path("summary.html" if short else "report.html")
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise bg.InputError(f"{output}: give a name that ends in .html.")
    if short and output.suffix.lower() == ".xlsx":
        raise bg.InputError(
            f"{output}: the short form has no workbook. Give a name that ends in .html."
        )
    study, store = source.study(files), None if since is None else source.opened()
    page = output.with_suffix(".html") if output.suffix.lower() == ".xlsx" else output
    documents = {page: report_page(study, short=short, since=since, store=store)}
    if not short:
        documents[output.with_suffix(".xlsx")] = report_workbook(study, since=since, store=store)
    for path in bg.write_files(documents, overwrite=force):
        note(f"Wrote {path}")
