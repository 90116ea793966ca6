"""Waivers and bypasses whose rows say more than the columns that are read."""

import re
from collections.abc import Iterator
from typing import Any

from ingest.rows import Row, Rows
from ingest.tables.builder import Builder
from ingest.values.cells import FLAGS
from kb.model import Flaw, columns
from kb.names import node_id, tag_key
from kb.schema.bypasses import APPROVER, Bypass
from kb.schema.waivers import WAIVERS, Revocation, Waiver
from kb.table import SITE
from kb.words.clauses import clauses
from kb.words.denials import has, opens_with, says_no_fault

_DECISION = re.compile(
    r"(?i)\b(approv|grant|accept|authori[sz]|sign(ed|ature|.?off)|valid|active|in force|current)"
)
_STATUS = re.compile(
    r"(?i)((waiver|bypass|approval|permit|current|deviation|dispensation|derogation|exemption"
    r"|override|inhibit|mos|request) )*(status|state|decision|outcome)( ?\(.*| of .*)?"
)
_REMARKS = re.compile(r"(?i)remark|comment|note|justif")
_ITSELF = re.compile(r"(?i)^((the|bypass|override|inhibit|is|currently) )+")
_A_REASON = re.compile(
    r"(?i)(awaiting|pending|waiting|requested)\b(?!.*(approv|sign|review|authori))"
)
_OF_ITS_END = re.compile(r"(?i)\b(restor|reinstat|return|remov|closed|cleared)")
_DATE_OF = re.compile(r"(?i)^date (of )?")


def _unused(rows: Rows, row: Row) -> Iterator[tuple[str, str]]:
    """Each cell with its header."""
    for column in rows.open_columns:
        if text := column.cells.get(row.number):
            yield column.mapping.header, text


def _refuses(header: str, text: str) -> bool:
    """A status must say that it is granted. Any other cell must plainly say that it is not."""
    if _STATUS.fullmatch(header):
        granted = opens_with("granted", text) or FLAGS.get(text.lower()) is True
        return not granted or has("not_granted", text.partition(" as ")[0])
    return _plainly("not_granted", text)


def _goes_on(header: str, text: str) -> bool:
    """A status must say that it has ended. A remark must plainly say that it has not."""
    if _STATUS.fullmatch(header):
        return not ("approv" in header.lower() or opens_with("ended", _ITSELF.sub("", text)))
    return bool(_REMARKS.search(header)) and _plainly("in_force", _ITSELF.sub("", text))


def _plainly(words: str, text: str) -> bool:
    """In a sentence, "closed" or "open" may well be about a valve."""
    return any(
        opens_with(words, each) and not (" " in each and opens_with("of_things", each))
        for each in clauses(text)
    )


def granted(builder: Builder, rows: Rows, waivers: list[Row], site: str) -> Iterator[Row]:
    """The rows that give a waiver. One that takes a waiver back is stated as its revocation."""
    for row in waivers:
        if not (why := _not_granted(rows, row)):
            yield row
            continue
        rows.skip(row, why)
        if any(_takes_back(header, text) for header, text in _unused(rows, row)):
            builder.enter(rows, row, rows.text(row, SITE) or site)
            _revoke(builder, rows, row)


def _takes_back(header: str, text: str) -> bool:
    """A request that was refused ends nothing, since it never began."""
    of_its_end = opens_with("taken_back", _DATE_OF.sub("", header)) and not says_no_fault(text)
    return of_its_end or _plainly("taken_back", text)


def _revoke(builder: Builder, rows: Rows, row: Row) -> None:
    scenario, barrier, rule = claim = [rows.text(row, each) for each in WAIVERS.key]
    given = rows.values(row, Waiver)
    days = {field: given.get(field) for field in ("expiry", "granted")}
    key = "/".join(tag_key(str(each or "")) for each in (*claim, *days.values()))
    id = node_id(Revocation, row.site_key, key)
    builder.node(Revocation, id, rule, row, scenario=str(scenario), barrier=str(barrier), **days)


def _not_granted(rows: Rows, row: Row) -> str | None:
    """Why a row of waivers is none. A register keeps those that were refused or withdrawn too."""
    read = (APPROVER, columns(Waiver)["granted"])
    for column in rows.open_columns:
        if _STATUS.fullmatch(header := column.mapping.header) and column.cells:
            if row.number not in column.cells:
                return f"its {header} is blank, though other rows have one"
    has_status = any(_STATUS.fullmatch(header) for header, _ in _unused(rows, row))
    for header, text in (*((c.header, rows.text(row, c)) for c in read), *_unused(rows, row)):
        # Beside a status, "Awaiting spares" is the reason for the waiver.
        aside = has_status and _REMARKS.search(header) and _A_REASON.match(text)
        if (
            (_refuses(header, text) and not aside)
            or (_DECISION.search(header) and FLAGS.get(text.lower()) is False)
            or (opens_with("voiding", _DATE_OF.sub("", header)) and not says_no_fault(text))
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
        still_on = (
            opens_with("in_force", _ITSELF.sub("", header)) and "extend" not in header.lower()
        )
        by_flag = still_on if flag else flag is False and _OF_ITS_END.search(header)
        if "restored" in fields and (by_flag or _goes_on(header, text)):
            _doubt(rows, row, fields, "restored", f'{header} says "{text}"')


def _doubt(rows: Rows, row: Row, fields: dict[str, Any], field: str, why: str) -> None:
    column, day = columns(Bypass)[field], fields.pop(field)
    message = f"{rows.place(row)}: {column.header} is {day}, but {why}."
    # The mark keeps it unknown in an export.
    fields["flaws"] = (*fields.get("flaws", ()), Flaw("unreadable", field, f"{day} ?", message))
