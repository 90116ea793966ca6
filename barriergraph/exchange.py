"""Writing files for people: exports, the template and the examples."""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path

from msgspec import Struct

from ingest.export.files import csv_files, workbook
from ingest.export.tables import Cells, exported, scoring_rows
from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.model import Form
from kb.schema import DOCUMENTS, TABLES
from kb.schema.management import AUDITS
from kb.schema.worksheet import WORKSHEET
from kb.table import Table

EXAMPLES = Path(__file__).parent / "examples"
# The examples' tests and audits are dated, so their answers hold on this day.
EXAMPLE_DATE = date(2026, 12, 1)


def workbook_of(graph: Graph) -> bytes:
    return workbook(exported(graph) or {WORKSHEET: []})


def export(graph: Graph, path: str | PathLike[str], *, overwrite: bool) -> list[str]:
    target = Path(path)
    if target.suffix.lower() == ".xlsx":
        return write_files({target: workbook_of(graph)}, overwrite=overwrite)
    if target.suffix.lower() in (".csv", ".xls", ".ods", ".json"):
        raise InputError(
            f"{target}: export to a name ending in .xlsx, or to a folder for CSV files."
        )
    tables = exported(graph) or {WORKSHEET: []}
    # A table left over from an earlier export would be imported along with this one.
    stale: dict[Table, list[Cells]] = {table: [] for table in TABLES if table not in tables}
    files = {n: d for n, d in csv_files(stale).items() if (target / n).exists()} | csv_files(tables)
    return write_files({target / name: data for name, data in files.items()}, overwrite=overwrite)


def template() -> bytes:
    """An empty xlsx workbook with every table, drop-downs and help."""
    return workbook({table: [] for table in TABLES}, every_column=True)


def example_names() -> list[str]:
    return sorted(each.name for each in EXAMPLES.iterdir() if (each / "README.md").exists())


def example_path(name: str) -> Path:
    """The folder of an example, to pass to `read`."""
    if name not in example_names():
        raise not_found("example", name, example_names())
    return EXAMPLES / name


def write_example(name: str, folder: str | PathLike[str], *, overwrite: bool = False) -> list[str]:
    files = {Path(folder, each.name): each.read_bytes() for each in example_path(name).iterdir()}
    return write_files(files, overwrite=overwrite)


def write_files(files: Mapping[Path, bytes], *, overwrite: bool = False) -> list[str]:
    """Nothing is written if a different file is in the way, and no file is left half written."""
    try:
        taken = [p for p, data in sorted(files.items()) if p.exists() and p.read_bytes() != data]
        if taken and not overwrite:
            raise InputError(*(f"{path} exists. Give --force to replace it." for path in taken))
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f".{path.name}.partial")
            try:
                partial.write_bytes(data)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename2 or error.filename}: {error.strerror}."
        ) from None
    return sorted(map(str, files))


def scoring_sheet(graph: Graph, boxes: Sequence[int | None]) -> bytes:
    return workbook({AUDITS: scoring_rows(graph, boxes)}, every_column=True)


def table_titles(*, documents: bool = False) -> list[str]:
    """The tables that a sheet can hold; with `documents`, the plant's own kinds too."""
    return [table.title for table in (*TABLES, *(DOCUMENTS if documents else ()))]


def column_headers() -> list[str]:
    """Every header that one of your own can be said to mean, the worksheet's first."""
    return list(dict.fromkeys(column.header for table in TABLES for column in table.columns))


class ColumnHelp(Struct, frozen=True):
    help: str
    choices: tuple[str, ...]


def column_help(title: str) -> dict[str, ColumnHelp]:
    """The columns of one table, by header."""
    for table in (*TABLES, *DOCUMENTS):
        if table.title == title:
            return {
                c.header: ColumnHelp(
                    c.help, ("yes", "no") if c.form is Form.FLAG else tuple(c.choices)
                )
                for c in table.columns
            }
    raise not_found("table", title, (table.title for table in TABLES))
