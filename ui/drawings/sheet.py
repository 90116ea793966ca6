"""A user's sheet, with a list above each column from which to choose its role."""

import json
from collections.abc import Mapping
from html import escape

import barriergraph as bg

UNKNOWN, IGNORE = "?", "ignore"
SCALES = {
    "plain": "plain figures",
    "exponent": "exponents: 5 is 1e-5",
    "log10": "logarithms: -5 is 1e-5",
    "rank": "ranks",
    "credits": "credits: 2 is 0.01",
    "RRF": "RRF: 100 is 0.01",
    UNKNOWN: "? which scale",
}
_ROLES = {UNKNOWN: "? not known", IGNORE: "Ignore"}
_SCALED = ("frequency", "PFD", "probability")
MOST_COLUMNS = 120


def _list(at: int, field: str, label: str, options: Mapping[str, str], now: str) -> str:
    choices = "".join(
        f'<option value="{escape(value)}"{" selected" * (value == now)}>{escape(shown)}</option>'
        for value, shown in ({now: now} | dict(options) if now not in options else options).items()
    )
    target = escape(json.dumps({"column": str(at), "field": field}))
    return f'<select data-set="{target}" aria-label="{escape(label)}">{choices}</select>'


def _remarks(column: bg.ColumnMapping, suggestion: str | None) -> list[str]:
    return [
        column.why if column.role == IGNORE else "",
        f"{suggestion}?" if suggestion else "",
        f"of {column.of}" if column.of else "",
        column.unit if column.is_read else "",
        f"for {column.harm}" if column.harm else "",
        *(f"{role}: {text}" for role, text in column.says.items()),
    ]


def _head(at: int, column: bg.ColumnMapping, survey: bg.Survey, in_question: bool) -> str:
    name = column.header or column.at
    roles = {role: _ROLES.get(role, role) for role in survey.roles}
    lists = _list(at, "role", f"Role of {name}", roles, column.role)
    if column.scale != "plain" or column.role.endswith(_SCALED):
        lists += _list(at, "scale", f"Scale of {name}", SCALES, column.scale)
    filled = filter(None, _remarks(column, survey.suggestions.get(column.header)))
    remarks = "; ".join([*(["in question"] if in_question else []), *filled])
    return f"{lists}<small>{escape(remarks)}</small>"


def draw_sheet(survey: bg.Survey, account: bg.Account | None) -> str:
    """Where causes run across, or in a form, each label is drawn as a column."""
    asked = {(e.at, e.header) for e in account.columns if e.open} if account else set()
    rows: list[list[str]] = [[] for _ in range(2 + len(survey.records))]
    filled = [(at, each) for at, each in enumerate(survey.mapping.columns) if survey.texts[at]]
    for at, column in filled[:MOST_COLUMNS]:
        in_question = (column.at, column.header) in asked or column.scale == UNKNOWN
        unsure = in_question or column.role == UNKNOWN
        tone = "asked" if unsure else "read" if column.is_read else "unread"
        rows[0].append(f'<th class="role {tone}">{_head(at, column, survey, in_question)}</th>')
        rows[1].append(f"<th><small>{escape(column.at)}</small>{escape(column.header)}</th>")
        for cells, record in zip(rows[2:], survey.records, strict=True):
            text = escape(record[at][:300])
            cells.append(f'<td class="{tone}" title="{text}"><div>{text}</div></td>')
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    more = len(filled) - MOST_COLUMNS
    rest = f'<p class="quiet">And {more:,} more columns.</p>' if more > 0 else ""
    return f'<div class="scroll sheet"><table>{body}</table></div>{rest}'
