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
        Path, Option("--output", "-o", metavar="FILE.html", help="The workbook goes beside it.")
    ] = Path("report.html"),
    force: Force = False,
) -> None:
    """Write a report to print, and its tables as a workbook."""
    if output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise bg.InputError(f"{output}: give a name that ends in .html.")
    study = source.study(files)
    page = output.with_suffix(".html") if output.suffix.lower() == ".xlsx" else output
    documents = {page: report_page(study), output.with_suffix(".xlsx"): report_workbook(study)}
    for path in bg.write_files(documents, overwrite=force):
        note(f"Wrote {path}")
