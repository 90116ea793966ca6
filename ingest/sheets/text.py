"""CSV and TSV in any common encoding."""

import codecs
import csv
import io
import re
from itertools import islice

from ingest import limits
from ingest.sheets.sheet import Sheet, visible
from ingest.survey.headers import is_header, is_plain_header
from kb.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LEGACY = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]
# The apostrophe that keeps a spreadsheet from running a cell as a formula.
_GUARDED = re.compile(r"'+[=+\-@]")


class _Trimmed(dict[str, str]):
    """Each text without the spaces round it, so that cells with the same text share it."""

    def __missing__(self, text: str) -> str:
        return self.setdefault(text, text.strip())


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if the encoding had to be guessed."""
    encoding = next((each for mark, each in _MARKS if data.startswith(mark)), encoding)
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f'There is no encoding "{encoding}".') from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name}: it is not valid {encoding} text ({error}).") from None
    guess = _guess(data)
    note = f"It is not UTF-8, and was read as {guess}. If letters look wrong, save it as UTF-8 (--encoding names another)."
    return data.decode(guess, errors="replace"), [note]


def _guess(data: bytes) -> str:
    # Western text has its accents one at a time, where detectors guess worst.
    foreign = [line for line in data[:1_000_000].splitlines() if re.search(b"[\x80-\xff]{3}", line)]
    if not foreign:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(foreign), cp_isolation=["cp1252", *_LEGACY]).best()
    return best.encoding if best else "cp1252"


def read_text(name: str, text: str, notes: list[str]) -> Sheet:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name}: it is neither text nor a workbook.")
    text = visible(text)
    limits.within(name, text.count("\n"), limits.ROWS, "rows")
    if len(text) > limits.CELLS:  # a shorter text cannot hold too many
        limits.within(name, max(map(text.count, ",;\t|")), limits.CELLS, "cells")
    declared = re.match(r'"?sep=(.)"?\n', text)
    separator = declared[1] if declared else _separator(text[:30_000])
    csv.field_size_limit(1 << 24)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    trim = _Trimmed().__getitem__
    try:
        for row in reader:
            rows.append(list(map(trim, row)))
    except csv.Error as error:
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is not closed, or is followed by "
            f"more text ({error})."
        ) from None
    limits.within(name, len(rows) * max(map(len, rows), default=0), limits.CELLS, "cells")
    if "'" in text and _GUARDED.search(text):
        rows = [[cell[1:] if _GUARDED.match(cell) else cell for cell in row] for row in rows]
    return Sheet(name, "", rows, notes=notes, delimited=True)


def _separator(text: str) -> str:
    """The right one shows the most known headers, or failing that the most cells."""
    split = {
        each: list(islice(csv.reader(io.StringIO(text), delimiter=each, skipinitialspace=True), 50))
        for each in ",;\t|"
    }
    for separator, rows in split.items():
        if rows and is_plain_header(rows[0]):
            return separator

    def fit(separator: str) -> tuple[int, int]:
        known = [sum(map(is_header, row[:500])) for row in split[separator] if len(row) > 1]
        return max(known, default=0), min(map(len, split[separator][:2]), default=0)

    return max(split, key=fit)
