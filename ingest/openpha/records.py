"""Open PHA's records, whether from a study or from an export."""

from typing import Any

from ingest.rows import Cells
from kb.model import Column

# A record has the tool's field names, and these besides.
ROW, NUMBER, HIDDEN = "_row", "_number", "_hidden"
Record = dict[str, Any]


def cells(record: Record, fields: dict[str, Column]) -> Cells:
    return {
        column: text
        for field, column in fields.items()
        if isinstance(text := record.get(field), str) and text
    }
