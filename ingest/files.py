"""Finds the files, and tells their format by content, since names lie."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ingest import limits
from ingest.options import ReadOptions, Upload
from ingest.rows import Rows
from ingest.sheets.annotated import unannotated
from ingest.sheets.sheet import Sheet
from ingest.sheets.text import decode, read_text
from kb.errors import InputError

File = str | PathLike[str] | Upload
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".opha", ".xml")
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
                    with path.open("rb") as stream:
                        data = stream.read(limits.FILE_BYTES + 1)
                    found.append(Upload(path.name, data, str(path.parent)))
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


def sheets_or_tables(file: Upload, options: ReadOptions) -> list[Sheet] | list[Rows]:
    """Sheets that are still to be recognised, or the tables of a format that names its own."""
    limits.within(file.name, len(file.data), limits.FILE_BYTES, "bytes")
    if file.data.startswith(WORKBOOK_MARKS):
        from ingest.sheets.workbook import read_workbook

        return [
            sheet
            for sheet in unannotated(read_workbook(file.name, file.data))
            if sheet.name not in OUR_OWN_SHEETS
        ]
    if _has_root(file, b"<PlantModel"):
        from ingest.documents.dexpi import read_dexpi

        return [read_dexpi(file)]
    text, notes = decode(file.name, file.data, options.encoding)
    start = text[:1000].lstrip()
    if start.startswith("{") or (start.startswith("<") and "kxskey" in text):
        from ingest.openpha import tables

        try:
            if start.startswith("{"):
                return tables.from_study(file.name, text)
            return tables.from_export(file.name, text)
        except (TypeError, AttributeError, KeyError) as error:
            raise InputError(
                f"{file.name}: it is not laid out as Open PHA's files are ({error})."
            ) from None
    if re.match(r"<(\?xml|!doctype|html)", start, re.IGNORECASE):
        raise InputError(
            f"{file.name}: it is a web page or XML. Open it in a spreadsheet and save it as xlsx."
        )
    if re.fullmatch(r'"?[A-Za-z0-9+/]{60,}={0,2}"?\s*', text):
        raise InputError(
            f"{file.name}: it is an encrypted Open PHA study. Save it unencrypted, and read that."
        )
    return unannotated([read_text(file.name, text, notes)])


def is_mef(file: Upload) -> bool:
    return _has_root(file, b"<opsa-mef")


def _has_root(file: Upload, root: bytes) -> bool:
    head = file.data[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and root in head and len(file.data) <= limits.FILE_BYTES
