"""Finds the files, and tells their format by content, since names lie."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ingest.account import Account
from ingest.headers import find_header
from ingest.options import ReadOptions, Upload
from ingest.rows import Rows, rows_under
from ingest.sheets.sheet import Sheet
from ingest.sheets.text import decode, read_text
from kb.errors import InputError
from kb.schema import TABLES

File = str | PathLike[str] | Upload
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".opha")
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
OUR_OWN_SHEETS = ("Column help", "Choice lists")  # in the workbooks that we write


def uploads(files: Iterable[File], problems: list[str]) -> list[Upload]:
    found = []
    seen: set[Path] = set()
    for file in files:
        if isinstance(file, Upload):
            found.append(file)
            continue
        try:
            for path in _paths(Path(file)):
                if path.resolve() not in seen:
                    seen.add(path.resolve())
                    found.append(Upload(path.name, path.read_bytes()))
        except OSError as error:
            problems.append(f"{error.filename or file}: {error.strerror}.")
        except InputError as error:
            problems += error.problems
    return found


def _paths(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    inside = [
        each
        for each in sorted(path.iterdir())
        if each.suffix.lower() in SUFFIXES and not each.name.startswith(("~$", "."))
    ]
    if not inside:
        raise InputError(f"{path}: the folder holds no file ending in {', '.join(SUFFIXES)}.")
    return inside


def tables(file: Upload, options: ReadOptions) -> list[Rows | Account]:
    """The tables of a file, and an account for each sheet that holds none."""
    if file.data.startswith(WORKBOOK_MARKS):
        from ingest.sheets.workbook import read_workbook

        return _recognised(file, read_workbook(file.name, file.data))
    text, notes = decode(file.name, file.data, options.encoding)
    if text.lstrip().startswith("<") and "kxskey" in text:
        from ingest.openpha.html import records
        from ingest.openpha.worksheet import worksheet

        return [worksheet(file.name, *records(text))]
    return _recognised(file, [read_text(file.name, text, notes)])


def _recognised(file: Upload, sheets: list[Sheet]) -> list[Rows | Account]:
    found: list[Rows | Account] = []
    problems: list[str] = []
    for sheet in sheets:
        try:
            if sheet.name in OUR_OWN_SHEETS:
                continue
            if header := find_header(sheet):
                found.append(rows_under(sheet, header))
            elif any(map(any, sheet.rows)):
                found.append(Account(file.name, sheet.name, None))
        except InputError as error:
            problems += error.problems
    if not problems and not any(isinstance(each, Rows) for each in found):
        needs = " and ".join(column.header for column in TABLES[0].needs)
        problems.append(
            f"{file.name}: no table was found. A worksheet needs the columns {needs}; "
            "`barriergraph template` writes a workbook with every table."
            if found
            else f"{file.name}: it is empty."
        )
    if problems:
        raise InputError(*problems)
    return found
