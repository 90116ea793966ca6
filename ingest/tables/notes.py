"""What the words round a worksheet may say of its rows: titles, footnotes and the sheet's name."""

import re

from ingest.rows import Row, Rows
from ingest.values.cells import figure_in
from kb.model import columns
from kb.schema.scenarios import FREQUENCY, Claims
from kb.words.denials import denial
from kb.words.near import Spellings

_STATUS = columns(Claims)["status"]
_SENTENCE = re.compile(r"\. |[|\n]")
_PERIOD = re.compile(
    r"(?i)\b(?:freq|likelihood|rate)\w*\b[^.|\d]*?(?:\bper |/ ?)(hour|hr|h|day|week|month|quarter)\b"
)
_TO_COME = re.compile(
    r"(?i)\b(proposed|future|to.be|planned|after|with) "
    r"(design|case|state|layers?|ipls?|recommendations?|upgrades?|modifications?)\b|^proposed$"
)


class Notes:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        sentences = (each for note in rows.loose_notes for each in _SENTENCE.split(note))
        self._denials = [each for each in sentences if denial(each)]
        self._to_come = bool(_TO_COME.search(rows.sheet))
        periods = (found[1] for note in rows.loose_notes for found in _PERIOD.finditer(note))
        self._times = max((figure_in(f"1 per {each}") or 0 for each in periods), default=0)

    @property
    def matter(self) -> bool:
        return bool(self._denials or self._to_come or self._times)

    def deny(self, layer: str, row: Row) -> bool:
        """A layer with a Status of its own has had its say on whether it exists."""
        if self._to_come and not self.rows.text(row, _STATUS):
            return True
        return any(Spellings([(layer, layer)]).meant_by(each) for each in self._denials)

    def period_of(self, frequency: str) -> float | None:
        """How many times higher a frequency with no unit of its own may be."""
        if not self._times or self.rows.units.get(FREQUENCY):
            return None
        return self._times if re.fullmatch(r"(?i)[\d.,e+-]+", frequency) else None
