"""Gives the user's own worksheet back, with our verdicts beside its rows."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Unpack

from msgspec import Struct

from barriergraph.exchange import write_files
from barriergraph.functions import read
from barriergraph.study import Settings, Study
from ingest.files import File, uploads
from ingest.options import ReadOptions, Upload
from ingest.read import open_files
from kb.collector import paused_collector
from kb.errors import InputError
from kb.settle import settle

DIFFERS = (
    "Checked by itself, this workbook does not give the verdicts that it shows, since it does not "
    "hold all that the original files say. Make your changes in those."
)


class Annotated(Struct, frozen=True):
    """`data` is an xlsx file. `notes` say what it could not keep of the files; show them to the user.
    `study` is what was judged, and `sources` are the paths that it was read from."""

    data: bytes
    notes: tuple[str, ...]
    study: Study
    sources: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Annotated workbook of {len(self.data):,} bytes, notes={self.notes}>"

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Never over a file that was read, whatever name or link leads to it."""
        target = Path(path)
        if target.exists() and any(e.exists() and target.samefile(e) for e in self.sources):
            raise InputError(
                f"{target} is being checked, and an original is never changed. Give another name."
            )
        if target.suffix.lower() != ".xlsx":
            raise InputError(f"{target}: give the annotated workbook a name that ends in .xlsx.")
        write_files({target: self.data}, overwrite=overwrite)


@paused_collector()
def annotate(
    *files: File, options: ReadOptions | None = None, **settings: Unpack[Settings]
) -> Annotated:
    """One workbook with the sheets of these files, and a verdict, a credited frequency and a reason
    beside each row of a worksheet. It takes what `read` takes."""
    from barriergraph.margins import Margins
    from ingest.annotation.pages import pages_of
    from ingest.annotation.workbook import Workbook

    options, problems = options or ReadOptions(), list[str]()
    given = uploads(files, problems)
    if problems:
        raise InputError(*problems)
    opened = open_files(given, options)
    reading = opened.read()
    study = Study(settle(reading.imported), accounts=reading.accounts, **settings)
    pages, read_from = pages_of(given, opened, options)
    if not any(page.is_worksheet for page in pages):
        raise InputError(
            "There is no worksheet to annotate. Give a spreadsheet or a CSV file with scenarios in "
            "it. For an Open PHA study or its export, write a report instead."
        )
    margins = Margins(study, read_from)
    margins.write(opened.groups)
    book = Workbook(pages)
    book.notes += [
        f"{file.name}: it was read, but is no spreadsheet, so the workbook does not hold it. "
        "Give it again when you check the workbook."
        for file in given
        if not any(page.file is file for page in pages)
    ]
    book.explain(margins.summary())
    data = book.package.to_bytes()
    # Cells that were copied from one kind of file to another must not quietly mean something else.
    copied = any(file is not book.base for file in given)
    if copied and not _reads_the_same(data, study, options, settings):
        book.notes.append(DIFFERS)
        book.explain(margins.summary())
        data = book.package.to_bytes()
    sources = tuple(Path(each.folder, each.name) for each in given if each.folder is not None)
    return Annotated(data, tuple(dict.fromkeys(book.notes)), study, sources)


def _reads_the_same(data: bytes, study: Study, options: ReadOptions, settings: Settings) -> bool:
    try:
        again = read(Upload("annotated.xlsx", data), options=options, **settings)
        return _verdicts(again) == _verdicts(study)
    except InputError:
        return False


def _verdicts(study: Study) -> Counter[object]:
    return Counter(
        (row.site, row.case, row.meets_target, f"{row.credited_frequency or 0:.9g}")
        for row in study.risk().scenarios
    )
