"""Waivers and bypasses whose rows say more than the columns that are read."""

import re
from collections.abc import Iterator
from typing import Any

from ingest.rows import Row, Rows
from ingest.values.cells import FLAGS
from kb.model import Flaw, columns
from kb.names import NOT_KNOWN
from kb.schema.bypasses import APPROVER, Bypass
from kb.schema.waivers import Waiver
from kb.words.denials import has, opens_with, says_no_fault

_DECISION = re.compile(
    r"(?i)\b(approv|grant|accept|authori[sz]|sign|valid|active|in force|current)"
)
_STATUS = re.compile(r"(?i)\b(status|state|decision|approv|authori[sz])")
_OF_ITS_END = re.compile(r"(?i)\b(restor|reinstat|return|remov|closed|cleared)")
_TAKEN_BACK = re.compile(r"(?i)(date )?(revoked|withdrawn|cancell?ed|rejected|closed|superseded)\b")


def _unused(rows: Rows, row: Row) -> Iterator[tuple[str, str]]:
    """Each cell with its header."""
    for column in rows.open_columns:
        if text := column.cells.get(row.number):
            yield column.mapping.header, text


def _says(words: str, header: str, text: str) -> bool:
    """Any word of a status counts. In a sentence, "closed" or "open" may well be about a valve."""
    if _STATUS.search(header):
        return (has(words, text) and not re.match(r"(?i)not? ", text)) or opens_with(words, text)
    clauses = re.split(r"[.,;:(]| - | (?:by|on|since|until|as|due) ", text)
    return any(len(each.split()) < 4 and opens_with(words, each) for each in clauses)


def not_granted(rows: Rows, row: Row) -> str | None:
    """Why a row of waivers is none. A register keeps those that were refused or withdrawn too."""
    read = (APPROVER, columns(Waiver)["granted"])
    for header, text in (*((c.header, rows.text(row, c)) for c in read), *_unused(rows, row)):
        if (
            _says("not_granted", header, text)
            or (_DECISION.search(header) and FLAGS.get(text.lower()) is False)
            or (_TAKEN_BACK.match(header) and not says_no_fault(text))
            or (header.lower() in ("status", "decision") and text.lower() in NOT_KNOWN)
        ):
            return f'"{text}" under {header} says that the waiver is not in force'
    return None


def doubt_dates(rows: Rows, row: Row, fields: dict[str, Any]) -> None:
    """A date that the rest of a bypass's row belies is unknown, so the bypass stays in force."""
    start, until = fields.get("start"), fields.get("until")
    if start and until and until < start:
        _doubt(rows, row, fields, "start", "it is after the last day agreed")
    for header, text in _unused(rows, row):
        flag = FLAGS.get(text.lower())
        by_flag = has("in_force", header) if flag else flag is False and _OF_ITS_END.search(header)
        if "restored" in fields and (by_flag or _says("in_force", header, text)):
            _doubt(rows, row, fields, "restored", f'{header} says "{text}"')


def _doubt(rows: Rows, row: Row, fields: dict[str, Any], field: str, why: str) -> None:
    column, day = columns(Bypass)[field], fields.pop(field)
    message = f"{rows.place(row)}: {column.header} is {day}, but {why}."
    # The mark keeps it unknown in an export.
    fields["flaws"] = (*fields.get("flaws", ()), Flaw("unreadable", field, f"{day} ?", message))
