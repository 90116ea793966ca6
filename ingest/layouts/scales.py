"""Rewrites a column's cells from its own scale and words into ours."""

import re

from ingest.mapping import ColumnMapping
from ingest.rows import Rows
from ingest.values.cells import figure_in
from ingest.values.numbers import PERIOD, Numeric, plain
from kb.model import Column, Form
from kb.names import NOTHING, text_key

_EXPONENT = re.compile(r"[-+]?(\d\d?([.,]\d+)?)")


def unit_for(role: Column, column: ColumnMapping) -> str:
    """What a bare figure in the column is in, once it is rewritten."""
    if column.scale in ("credits", "RRF") and role.form is Form.PFD:
        return column.scale.lower()
    if column.scale == "plain" or (column.scale != "rank" and re.fullmatch(PERIOD, column.unit)):
        return column.unit
    return ""


def rewrite(rows: Rows, at: int, column: ColumnMapping) -> None:
    if column.scale == "plain" and not column.values:
        return
    values = {text_key(theirs): ours for theirs, ours in column.values.items()}
    by_its_unit = column.role.endswith("PFD") and column.scale in ("credits", "RRF")
    for row in rows.rows:
        text = row.cells[at]
        if text_key(text) in values:
            row.cells[at] = values[text_key(text)]
        elif text and text.lower() not in NOTHING and not by_its_unit:
            row.cells[at] = _scaled(text, column.scale)


def join_unit(rows: Rows, at: int) -> None:
    """A blank unit repeats the one above, as a merged cell would."""
    unit = ""
    for row in rows.rows:
        unit, figure = row.cells[at] or unit, row.cells[at - 1]
        if unit.lower() not in NOTHING and figure_in(figure) is not None:
            joined = f"{figure} {unit}"
            row.cells[at - 1] = Numeric(joined) if isinstance(figure, Numeric) else joined


def _scaled(text: str, scale: str) -> str:
    """A cell that does not fit its scale gets words that keep it unreadable, even in an export."""
    if scale == "plain":
        return text
    figure = plain(text).replace(",", ".")
    if scale == "RRF":
        return f"1/{text}"
    if scale == "credits":
        scale = "exponent"
    if scale != "rank" and (found := _EXPONENT.fullmatch(figure)):
        # 0.1 is no exponent: it is a figure that somebody typed plainly.
        if float(found[1]) >= 1 or float(found[1]) % 0.5 == 0:
            return f"10^{figure}" if scale == "log10" else f"10^-{found[1]}"
    return f"{text} (not on the {scale} scale)"
