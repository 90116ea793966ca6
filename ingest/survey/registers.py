"""The roles of the columns in any table but the worksheet."""

import re
from collections.abc import Sequence

from ingest.mapping import IGNORE, UNKNOWN
from ingest.survey.cells import Cells
from ingest.survey.headers import Header
from ingest.survey.roles import BY_THE_USER, Guess, ignored, with_prefix
from ingest.survey.slots import Field
from ingest.survey.vocabulary import ASIDE, wording
from ingest.survey.worksheet import having
from ingest.values.cells import choice
from kb.model import Column, Form, columns
from kb.names import squash
from kb.schema.barriers import BARRIERS, DESCRIPTION, TAG
from kb.schema.management import AUDITS, DELIVERY, SYSTEM, Audit, AuditScore
from kb.table import Table

SCORE, AUDITOR = columns(AuditScore)["score"], columns(Audit)["auditor"]
_ANOTHER_FIGURE = frozenset({"mitigated", "required", "total", "without", "unbuilt", "target"})
_SUFFIX = re.compile(r"(?i)(?:[ _]+(?:nos?|nr|numbers?|id|tags?|name|ref|reference)\.?| ?#)+$")
# A column of figures that is nobody's score.
_SUMMARY = re.compile(
    r"\b(average|mean|total|weight\w*|max\w*|min|target|gap|benchmark|previous|prior|out of"
    r"|findings|last (audit|year|time|score))\b|^(no\.?|#|(open )?actions|change|difference|trend)$"
)


def named_columns(table: Table, headers: Sequence[Header]) -> dict[int, tuple[int, Column]]:
    """Each header that is one of this table's, with its rank."""
    return {
        at: hit
        for at, header in enumerate(headers)
        if (hit := header.wording(table) or _without_suffix(table, header))
        and not (header.outer & _ANOTHER_FIGURE and not wording(table, header.label))
    }


def _without_suffix(table: Table, header: Header) -> tuple[int, Column] | None:
    """In a plant document, "JB No." and "Cabinet ID" are the junction box and the cabinet."""
    return wording(table, _SUFFIX.sub("", header.name.main)) if table.telling else None


def register_fields(table: Table, headers: Sequence[Header], cells: Sequence[Cells]) -> list[Field]:
    hits = named_columns(table, headers)
    fields = []
    for at, header in enumerate(headers):
        rank, column = hits.get(at, (0, None))
        if column and hits[at] == min(
            (h for h in hits.values() if h[1] is column), key=lambda h: h[0]
        ):
            # "Width (m)" and "Life in years" name their columns, whose figures are in that very unit.
            own = column.form is Form.NUMBER and squash(header.name.text) in map(
                squash, (column.header, *column.aliases)
            )
            guess = Guess(
                role=column,
                rank=rank,
                unit="-" if own and squash(header.unit) and "%" not in header.unit else "",
            )
        elif header.own and header.name.text.lower() == IGNORE:
            guess = ignored(BY_THE_USER)
        elif asides := with_prefix(header.name.terms, ASIDE):
            guess = ignored(asides[0])
        else:
            guess = Guess(role=UNKNOWN)
        fields.append(Field(at, header, cells[at], guess))
    described = having(fields, DESCRIPTION)
    if table is BARRIERS and described and not having(fields, TAG) and len(hits) > 1:
        described[0].guess.role = TAG
    return fields


def matrix_fields(headers: Sequence[Header], cells: Sequence[Cells]) -> list[Field] | None:
    """Audit scores with the delivery systems along the top or down the side. None for any other sheet."""
    along = {
        at: d
        for at, h in enumerate(headers)
        if h.name.main and (d := choice(DELIVERY, h.name.main))
    }
    hits = {column for _, column in named_columns(AUDITS, headers).values()}
    if len(along) < 4 and not (DELIVERY in hits and SCORE not in hits):
        return None
    fields = register_fields(AUDITS, headers, cells)
    if len(along) >= 4:
        for at, delivery in along.items():
            fields[at].guess = Guess(role=SCORE, says={DELIVERY.header: delivery})
        if not having(fields, SYSTEM) and not isinstance(fields[0].role, Column):
            fields[0].guess = Guess(role=SYSTEM)
        return fields
    for field in having(fields, UNKNOWN, IGNORE):
        label = field.header.name.text
        if _SUMMARY.search(label.lower()):
            field.guess = ignored("it is nobody's score")
        elif (
            label
            and field.guess.why != BY_THE_USER
            and any(t[:1].isdigit() for t in field.cells.texts)
        ):
            # Whose score it is depends on whether a title names the management system.
            field.guess = Guess(role=SCORE, says={SYSTEM.header: label})
    return fields if having(fields, SCORE) else None


def scores_by_auditor(fields: Sequence[Field]) -> None:
    """Where the management system is named elsewhere, each column of scores is an auditor's."""
    for field in having(fields, SCORE):
        if name := field.guess.says.pop(SYSTEM.header, None):
            field.guess.says[AUDITOR.header] = name
