"""What the words round a worksheet may say of its rows: titles, footnotes and the sheet's name."""

import re

from ingest.rows import Row, Rows
from ingest.values.cells import figure_in, with_any_unit
from kb.model import columns
from kb.names import tag_key
from kb.schema.scenarios import CASE, FREQUENCY, Claims
from kb.words.denials import denial, has
from kb.words.near import Spellings, names_in

_STATUS = columns(Claims)["status"]
_SENTENCE = re.compile(r"(?<!\d)\. |\n")
_PERIOD = re.compile(
    r"(?i)\b(?:freq|likelihood|(?:event|failure|demand) rate)\w*\b[^.|\d]*?"
    r"(?:(?:\bper |/ ?)(hour|hr|h|day|week|month|quarter)|\b(hour|dai|week|month|quarter)ly)\b"
)
_SMALL = re.compile(
    r"(?:\d(?:[.,]\d+)? ?(?:e|[x×] ?10 ?\^?)|10 ?\^?) ?(?:-\d\b|⁻[⁰-⁹²³])|0[.,]00\d+", re.IGNORECASE
)
_MARK = re.compile(r"(?i)\s*(?:([*†‡]+)|(?:note ?|[(\[])(\d+)|(\d+)[.)] )")
TITLE_WORDS = 8  # a longer text is a sentence, which may mention a proposal in passing


def small_figure(text: str) -> float | None:
    """The lowest figure in a text that could be a tolerable frequency."""
    return min(filter(None, map(figure_in, _SMALL.findall(text))), default=None)


def times_a_year(text: str) -> float:
    """Of the shortest period that a text gives the frequencies; 0 if it gives none."""
    periods = (
        found[1] or found[2].lower().replace("dai", "day") for found in _PERIOD.finditer(text)
    )
    return max((figure_in(f"1 per {each}") or 0 for each in periods), default=0)


def has_no_period(rows: Rows, frequency: str) -> bool:
    return (
        not rows.units.get(FREQUENCY)
        and with_any_unit(FREQUENCY, frequency, "per day") != frequency
    )


def _heads_a_proposal(text: str) -> bool:
    return len(text.split()) <= TITLE_WORDS and has("proposals", text) and not has("both", text)


def _reference(note: str) -> re.Pattern[str] | None:
    """How a row points to this footnote."""
    if not (mark := _MARK.match(note)):
        return None
    if mark[1]:
        return re.compile(rf"(?<![*†‡]){re.escape(mark[1])}(?![*†‡\d])")
    return re.compile(rf"(?i)(?:\bnote ?|[(\[]){mark[2] or mark[3]}(?:$|[^\do.]|\.$)")


class Notes:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        notes = [text for _, text in rows.loose_notes]
        self._denials = [
            e for note in notes for e in _SENTENCE.split(note) if denial(e.replace("|", ","))
        ]
        self._marks = [mark for note in notes if denial(note) and (mark := _reference(note))]
        # A banner speaks for the rows below it, and one below them all for none.
        headings = [(0, rows.sheet), *rows.loose_notes]
        self._proposed = min((at for at, text in headings if _heads_a_proposal(text)), default=None)
        self.times = max(map(times_a_year, notes), default=0)

    @property
    def matter(self) -> bool:
        return bool(self._denials or self._proposed is not None or self.times)

    def deny(self, layer: str, row: Row) -> bool:
        """A layer with a Status or a Case of its own has had its say on whether it exists."""
        if self._proposed is not None and row.number > self._proposed:
            if not (self.rows.text(row, _STATUS) or self.rows.text(row, CASE)):
                return True
        if any(mark.search(cell) for mark in self._marks for cell in row.cells):
            return True
        return any(_speaks_of(each, layer) for each in self._denials)


def _speaks_of(sentence: str, layer: str) -> bool:
    if has("every_layer", sentence) or f" {tag_key(layer)} " in f" {tag_key(sentence)} ":
        return True
    return bool(Spellings((each, layer) for each in names_in(layer)).meant_by(sentence))
