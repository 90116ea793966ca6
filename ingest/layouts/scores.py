"""Audit scores in a matrix, with the delivery systems along the top or down the side."""

import re
from collections.abc import Mapping

from ingest.headers import SEARCHED_ROWS, Header, meant
from ingest.layouts.body import rows_under
from ingest.rows import Row, Rows
from ingest.sheets.sheet import Sheet
from ingest.values.cells import choice
from ingest.vocabulary import lookup, split_label
from kb.model import Column, columns
from kb.schema.management import AUDITS, DELIVERY, SYSTEM, Audit, AuditScore

SCORE, AUDITOR = columns(AuditScore)["score"], columns(Audit)["auditor"]
# A column of figures that is nobody's score.
_SUMMARY = re.compile(
    r"\b(average|mean|total|weight\w*|max\w*|min|target|gap|benchmark|previous|prior|out of"
    r"|findings|last (audit|year|time|score))\b|^(no\.?|#|(open )?actions|change|difference|trend)$"
)


def score_matrix(sheet: Sheet, names: Mapping[str, str]) -> Rows | None:
    """None unless the sheet is one."""
    for at, labels in enumerate(sheet.rows[:SEARCHED_ROWS]):
        words = [meant(names, label) for label in labels]
        index = {hit[1]: place for place, each in enumerate(words) if (hit := lookup(AUDITS, each))}
        along = {
            p: d for p, each in enumerate(words) if (d := choice(DELIVERY, split_label(each)[0]))
        }
        if len(along) >= 4:
            if SYSTEM not in index and 0 not in along and 0 not in index.values():
                index[SYSTEM] = 0
            rows = rows_under(sheet, Header(AUDITS, at, labels, words, index))
            return _unfolded(rows, along, DELIVERY, labels)
        if DELIVERY in index and SCORE not in index:
            rows = rows_under(sheet, Header(AUDITS, at, labels, words, index))
            others = {p: each for p, each in enumerate(words) if each and p not in index.values()}
            others = {p: each for p, each in others.items() if _holds_scores(rows, p, each)}
            named = AUDITOR if SYSTEM in rows.index else SYSTEM
            rows.notes.append(f"Read as one {named.header} each: {', '.join(others.values())}.")
            return _unfolded(rows, others, named, labels) if others else None
    return None


def _holds_scores(rows: Rows, at: int, label: str) -> bool:
    return not _SUMMARY.search(label.lower()) and any(
        row.cells[at][:1].isdigit() for row in rows.rows
    )


def _unfolded(rows: Rows, names: dict[int, str], named: Column, labels: list[str]) -> Rows:
    for column in (named, SCORE):
        rows.add_column(column, [""] * len(rows.rows))
    unfolded = []
    for row in rows.rows:
        for at, name in names.items():
            new = Row(row.number, list(row.cells), list(row.labels))
            new.cells[rows.index[named]], new.cells[rows.index[SCORE]] = name, row.cells[at]
            new.labels[rows.index[SCORE]] = row.labels[at]
            if row.cells[at]:
                unfolded.append(new)
    rows.list_unused(labels, {*rows.index.values(), *names})
    rows.rows = unfolded
    return rows
