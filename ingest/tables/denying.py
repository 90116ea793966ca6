"""Whether the cells of a column that is not read may say that a layer does not work."""

import re
from collections.abc import Sequence

from ingest.mapping import IGNORE
from ingest.rows import OpenColumn, Row, Rows
from ingest.values.cells import denies, figure_in, flag_in
from ingest.values.orders import falls_short, is_of_one_part, tells_of_a_failure
from kb.schema.barriers import RESULT, TAG, TESTS
from kb.words.denials import asks_for_a_fault, denial, has, opens_with, says_no_fault
from kb.words.remarks import troubles

_OF_A_PART = re.compile(r"(?i)device|component|element|subsystem|part\b|tested")
_OF_ITS_TYPE = re.compile(r"(?i)^((test|work|activity|job) )?type( of test)?$")
_FALLS_SHORT = re.compile(
    r"(?i)(\w+ ){0,2}(not |un)(met|meet|accept|ok|toler|adequate)|fail|intolerable|gap$"
    r"|(target )?exceed\w*( tmel| target)?$|gap exists|(further|additional) .*(required|needed)"
)
_IN_STEPS = re.compile(r"(?i)ipl|layer|order|credit")  # where 1 is a gap, and not a ratio
_A_RATIO = re.compile(r"(?i)rrf|ratio|factor|reduction|\w{3} ?/ ?\w{3}")
_OF_A_SHORTFALL = re.compile(
    r"(?i)^(?!.*\b(meets?|met|closed|acceptable)\b).*"
    r"\b(exceed|intolerab|unacceptab|gap\b|further|additional|more\b|remaining)"
)


def denying(column: OpenColumn, numbers: Sequence[int]) -> list[int]:
    may_be = column.mapping.may_be
    if "test" in may_be:
        return list(numbers)
    if {"denial", "state", "answer"}.isdisjoint(may_be):
        return []
    texts = {number: column.cells[number] for number in numbers}
    if asks_for_a_fault(column.mapping.header):
        return [number for number, text in texts.items() if not says_no_fault(text)]
    # In a remark, "no" answers nothing.
    header = column.mapping.header
    short = "answer" in may_be or (column.mapping.role != IGNORE and "denial" in may_be)
    short = (short or has("working", header)) and not has("not_the_layer", header)
    if "answer" in may_be and (against := [n for n, t in texts.items() if _FALLS_SHORT.match(t)]):
        return against + [number for number, text in texts.items() if denies(text)]
    nought = "0" if has("built", header) or has("working", header) else None
    return [n for n, t in texts.items() if (short and (denies(t) or t == nought)) or _doubts(t)]


def falling_short(column: OpenColumn, numbers: Sequence[int]) -> list[int]:
    """The rows in which the sheet's own verdict is that the target is missed."""
    of_a_gap = bool(_OF_A_SHORTFALL.search(header := column.mapping.header))

    in_steps = bool(_IN_STEPS.search(header)) or (
        not _A_RATIO.search(header) and column.in_small_steps
    )

    def misses(text: str) -> bool:
        gap = of_a_gap and (figure_in(text) or 0) > (0 if in_steps else 1)
        answer = None if text.isdecimal() else flag_in(text)
        return gap or answer is of_a_gap or bool(_FALLS_SHORT.match(text))

    return [number for number in numbers if misses(column.cells[number])]


def _doubts(remark: str) -> bool:
    found = denial(remark)
    return bool(found and found.casts_doubt)


def doubting(rows: Rows, row: Row) -> list[OpenColumn]:
    """The columns that are not read, and may say that a register's or a test's item does not work."""
    return [
        column
        for column in rows.open_columns
        if row.number in column.cells
        and (
            denying(column, [row.number])
            or _against_a_test(rows, row, column)
            or _troubling(column, row, record=rows.table is TESTS)
        )
    ]


def reporting_a_fault(rows: Rows, row: Row) -> list[OpenColumn]:
    """The remarks and long texts of a work order that tell of trouble."""
    return [each for each in rows.open_columns if _troubling(each, row, record=True)]


def _troubling(column: OpenColumn, row: Row, *, record: bool) -> bool:
    text = column.cells.get(row.number, "") if "trouble" in column.mapping.may_be else ""
    if record and tells_of_a_failure(text):
        return True
    return any(not each.mended for each in troubles(text, record=record))


def _against_a_test(rows: Rows, row: Row, column: OpenColumn) -> bool:
    text = column.cells[row.number]
    if rows.table is not TESTS:
        return "result" in column.mapping.header.lower() and tells_of_a_failure(text)
    to_do = opens_with("still_to_do", text) and (
        " " not in text or not rows.text(row, RESULT) or "status" in column.mapping.header.lower()
    )
    of_a_part = bool(_OF_A_PART.search(column.mapping.header)) and is_of_one_part(
        text, rows.text(row, TAG)
    )
    other_work = bool(_OF_ITS_TYPE.match(column.mapping.header)) and has("other_work", text)
    return tells_of_a_failure(text) or falls_short(text) or to_do or of_a_part or other_work
