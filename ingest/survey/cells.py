"""What the cells of a column look like."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

from ingest.options import ReadOptions
from ingest.survey.vocabulary import in_english, translated
from ingest.values.cells import FLAGS, NUMERIC, figure_in, value, with_any_unit
from ingest.values.lists import TRAILING_FIGURE
from ingest.values.numbers import Unreadable
from kb.model import Column, Form
from kb.names import NOT_KNOWN, NOTHING

SAMPLED = 300  # different texts of a column
_STYLES = ReadOptions(decimal="point", dates="dmy"), ReadOptions(decimal="comma", dates="mdy")
_SILENT = NOTHING | NOT_KNOWN


class Cells:
    """The different texts of one column, without those that say nothing or repeat the header."""

    def __init__(
        self, column: list[str] | Callable[[], list[str]], header: Iterable[str] = ()
    ) -> None:
        self._column, self._header = column, {each.lower() for each in header}

    @cached_property
    def every(self) -> list[str]:
        return self._column if isinstance(self._column, list) else self._column()

    @cached_property
    def texts(self) -> list[str]:
        silent = _SILENT | self._header
        return [text for text in dict.fromkeys(self.every) if text.lower() not in silent]

    def share(self, test: Callable[[str], object]) -> float:
        some = self.texts[:SAMPLED]
        return sum(map(bool, map(test, some))) / len(some) if some else 0.0

    def all_are(self, test: Callable[[str], object]) -> bool:
        first = next((text for text in self.every if text.lower() not in _SILENT), "")
        return bool(first and test(first)) and self.share(test) == 1

    @cached_property
    def figures(self) -> list[float]:
        return [each for each in map(figure_in, self.texts[:SAMPLED]) if each is not None]

    @property
    def are_figures(self) -> bool:
        return bool(self.figures) and 2 * len(self.figures) >= len(self.texts[:SAMPLED])

    @property
    def hold_a_figure(self) -> bool:
        return bool(self.figures or self.share(TRAILING_FIGURE.fullmatch))

    @property
    def are_whole(self) -> bool:
        """Bare whole numbers, or halves above one, as ranks and exponents are."""
        whole = self.share(re.compile(r"[-−+]?(\d{1,6}([.,]0)?|[1-9][.,]5)|[-−]0[.,]5").fullmatch)
        return self.are_figures and round(whole * len(self.texts[:SAMPLED])) == len(self.figures)

    @property
    def are_ticks(self) -> bool:
        # Taken for a description, a "no" would be lost, so a few other words do not make it one.
        texts = [
            text.lower() for text in self.every[:1000] if text.lower() not in _SILENT | self._header
        ]
        return bool(texts) and 2 * sum(text in FLAGS for text in texts) >= len(texts)

    def fit(self, column: Column, unit: str = "") -> bool:
        """Whether most of them can be read in this role."""
        if column.form in (Form.TEXT, Form.CASE):
            return True
        return not self.texts or self.share(lambda text: meaning(column, text, unit)) >= 0.5


def parses(column: Column, text: str, unit: str = "") -> bool:
    for style in _STYLES:
        try:
            value(column, with_any_unit(column, text, unit), style)
        except Unreadable:
            continue
        return True
    return False


@lru_cache(maxsize=1 << 12)
def meaning(column: Column, text: str, unit: str = "") -> str | None:
    """The text itself if it can be read; or else its translation, if that can."""
    if parses(column, text, unit):
        return text
    ours = in_english(text) if column.form in NUMERIC else translated(column, text)
    return ours if ours and parses(column, ours, unit) else None
