"""Rows that are no data: titles, banners, totals and footers, and what they say of the rows."""

import re
from collections.abc import Iterator, Mapping, Set
from functools import lru_cache
from itertools import zip_longest
from operator import itemgetter

from ingest.layouts.grid import Grid
from ingest.mapping import RowMapping, RowRole
from ingest.survey.cells import Cells
from ingest.survey.headers import Header, counts_columns, is_header, is_ours, only_a_unit, parsed
from ingest.survey.roles import LAYERS, guess
from ingest.survey.vocabulary import begins_with_a_term, wording
from ingest.tables.notes import TITLE_WORDS, heads_a_proposal
from ingest.values.cells import figure_in, small_figure
from kb.model import Column, columns
from kb.names import tag_key
from kb.schema.barriers import DESCRIPTION, TAG
from kb.schema.documents import FED_FROM, IO_LIST, LOAD_LIST, WIRING
from kb.schema.management import AUDITS, SYSTEM, Audit
from kb.schema.plant import ASSET
from kb.schema.scenarios import (
    CAUSE,
    CONSEQUENCE,
    HAZARD,
    RECOMMENDATION,
    SCENARIO,
    SEVERITY,
    TARGET,
    TOP_EVENT,
)
from kb.schema.worksheet import PFD, WORKSHEET
from kb.table import SITE, Table
from kb.words.denials import denial
from kb.words.tags import tags_in

_FOOTER = re.compile(
    r"(notes?|legend|key|source|totals?|page \d|end of|rev(ision)?\b|confidential|generated|printed|exported"
    r"|(prepared|checked|approved|reviewed) by)\b|[#*©]",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"0[.,]\d+|\d([.,]\d+)?e-\d+|10+", re.IGNORECASE)
_NOTES = re.compile(r"(?i)(notes?|assumptions?|remarks?|comments?) ?\d* ?[:.]?")
_SEVERAL = re.compile(r"(?i)\b(ipls|layers|safeguards|barriers)\b")
_NO_CREDIT = frozenset({"unbuilt", "action", "uncredited"})
_SUMMING = frozenset({"total", "mitigated", "intermediate"})
_SUMMED = frozenset(
    {"scenario", "pfd", "rrf", "credit", "risk", "frequency", "likelihood", "cause"}
)
_IN_TITLES = {
    WORKSHEET: (SITE, ASSET, HAZARD, TOP_EVENT),
    AUDITS: (SYSTEM, *columns(Audit).values()),
    LOAD_LIST: (SITE, FED_FROM),
    IO_LIST: (SITE, *WIRING),
}
_OVER_THE_TABLE = (CONSEQUENCE, TARGET, SEVERITY)  # among the rows, such words may be a cell's own


def text_of(cells: list[str]) -> str:
    return " | ".join(" ".join(cell.split()) for cell in cells if cell)


def _without_ids(label: str) -> str:
    """As in "Total for S-1"."""
    return re.sub(r" \S*\d\S*", "", label) if "total" in label.lower() else label


def _may_be_a_label(text: str) -> bool:
    """Spares the parsing of most rows."""
    return 0 < len(text) <= 60 and not re.match(r"[^(]*\d", text) and begins_with_a_term(text)


@lru_cache(maxsize=1 << 16)
def is_total(name: str) -> bool:
    name = _without_ids(name)
    if not _may_be_a_label(name) or tag_key(name) == "subtotal":
        return tag_key(name) == "subtotal"
    read = parsed(name.replace("Sub", "").replace("sub", ""))
    rest = read.terms - _SUMMING - _SUMMED - LAYERS - {"side mitigation"}
    return read.understood and bool(read.terms & _SUMMING) and not rest and not read.number


@lru_cache(maxsize=1 << 16)
def _sums_up(label: str, *, alone: bool) -> bool:
    """Whether a label opens a row that is no scenario. Where a cause belongs, it must be plain."""
    label = _without_ids(label)
    if not _may_be_a_label(label):
        return tag_key(label) == "subtotal"
    read = parsed(label)
    is_a_limit = read.understood and read.terms & {"target", "required"} and read.terms & _SUMMED
    return bool(is_a_limit) or (is_total(label) and (alone or "total" in read.terms))


def _is_a_limit(name: str) -> bool:
    """As "TMEL" and "Gap" are, below a scenario's layers."""
    read = parsed(name) if _may_be_a_label(name) else None
    return bool(read and read.understood and set() < read.terms <= {"target", "required"})


def titles(
    table: Table, has: Mapping[Column, int], cells: list[str], *, above: bool
) -> dict[Column, str]:
    """What a row such as "Site: North" says of the columns that are missing."""
    filled = [cell for cell in cells if cell]
    wanted = _IN_TITLES.get(table, (SITE,) if table.sites == "must" else ())
    wanted += _OVER_THE_TABLE if above and table is WORKSHEET else ()
    found: dict[Column, str] = {}
    for cell, following in zip(filled, [*filled[1:], ""], strict=False):
        label, colon, text = cell.replace("：", ":").replace(" = ", ":").partition(":")
        text = text.strip() or following
        if text and (colon or len(filled) == 2) and (column := _titled(table, label, text)):
            if column is SCENARIO and " " in text and CONSEQUENCE not in has:
                column = CONSEQUENCE  # a sheet for one scenario tells it in its title
            if column in wanted and column not in has:
                unit = parsed(label).unit
                found.setdefault(column, f"{text} {unit}" if unit and column is TARGET else text)
    return found


def _titled(table: Table, label: str, text: str) -> Column | None:
    header = Header(parsed(label))
    if hit := header.wording(table):
        return hit[1]
    role = (
        guess(header, Cells([text])).role if table is WORKSHEET and header.name.understood else None
    )
    return role if isinstance(role, Column) else None


class Lines:
    """Sorts out the rows of one grid. `has` gives the place of each column that is read."""

    def __init__(self, grid: Grid, table: Table, has: Mapping[Column, int]) -> None:
        self.grid, self.sheet, self.table, self.has = grid, grid.sheet, table, has
        self.problems: dict[str, str] = {}  # by the text of the row
        wide = max(2, grid.width // 2)
        self.across = {top for (top, left), (_, right) in self.sheet.merged if right - left >= wide}

    def _cell(self, cells: list[str], column: Column) -> str:
        at = self.has.get(column, len(cells))
        return cells[at] if at < len(cells) else ""

    def _any(self, cells: list[str], *wanted: Column) -> bool:
        return any(self._cell(cells, column) for column in wanted)

    def _row(self, at: int, role: RowRole, says: Mapping[Column, str] | None = None) -> RowMapping:
        cells, target = self.sheet.rows[at], None
        if self.table is WORKSHEET and TARGET not in (says or {}):
            if role == "total":
                named = "target" in parsed(next(filter(None, cells))).terms
                target = figure_in(self._cell(cells, TARGET))
                target = target or min(filter(None, map(figure_in, cells * named)), default=None)
            elif role in ("title", "note"):
                target = small_figure(text_of(cells))
        read = {column.header: str(text) for column, text in (says or {}).items()}
        return RowMapping(at=at + 1, text=text_of(cells), role=role, says=read, target=target)

    def texts(self) -> Iterator[tuple[int, str]]:
        """Each row outside the header, by its number."""
        for at, cells in enumerate(self.sheet.rows):
            if not self.grid.first <= at <= self.grid.last:
                yield at + 1, text_of(cells)

    def _another_header(self, cells: list[str]) -> bool:
        if self.table is not WORKSHEET or len(self._cell(cells, CAUSE)) > 40:
            return False
        if not wording(WORKSHEET, self._cell(cells, CAUSE)):
            return False
        return {CAUSE, CONSEQUENCE} <= {hit[1] for c in cells if (hit := wording(WORKSHEET, c))}

    def rows(self) -> Iterator[RowMapping]:
        grid, sheet = self.grid, self.sheet
        for at, cells in enumerate(sheet.rows[: grid.first]):
            if any(cells):
                yield self._row(at, "title", titles(self.table, self.has, cells, above=True))
        if grid.shape == "form":
            return
        headings = sheet.rows[max(grid.first - 1, 0) : grid.last + 1]
        leads = {tag_key(each[0]) for each in headings if each}
        last_note = None  # of those under a heading such as "Notes:"
        for at, cells in self._unusual(leads):
            filled = len(cells) - cells.count("")
            if not filled:
                continue
            if tag_key(cells[0]) in leads and any(_repeats(cells, each) for each in headings):
                yield self._row(at, "header")
            elif (
                cells[0]
                and filled < 3
                and (_NOTES.fullmatch(cells[0]) or _goes_on(cells, at, last_note))
            ):
                last_note = at if filled == 1 or at - 1 == last_note else None
                yield self._row(at, "note")
            elif filled < 5 and (says := self._titles_among_data(at, cells)):
                yield self._row(at, "title", says)
            elif filled == 1 and (row := self._alone(at, cells)):
                yield row
            elif grid.is_turned and self.table is WORKSHEET and self._is_a_margin(cells):
                yield self._row(at, "note")
            elif role := self._total(cells):
                yield self._row(at, role)
            elif self._another_header(cells):
                self.problems[text_of(cells)] = (
                    f"{sheet.place}, row {at + 1}: another header begins here, with other columns. "
                    "Give each table a sheet of its own."
                )
            elif at == grid.last + 1 and (
                counts_columns(cells) or all(map(only_a_unit, filter(None, cells)))
            ):
                yield self._row(at, "header")

    def _unusual(self, leads: Set[str]) -> Iterator[tuple[int, list[str]]]:
        """Passes over the rows that are plainly data, which in a long sheet is nearly all."""
        grid, first = self.grid, self.grid.last + 1
        places = [0, *(self.has[each] for each in (CAUSE, TAG, DESCRIPTION) if each in self.has)]
        texts = set().union(*map(grid.column, places))
        odd = {t for t in texts if tag_key(t) in leads or is_ours(t) or _sums_up(t, alone=True)}
        telling, width = itemgetter(*places, 0), max(places)
        for at, cells in enumerate(grid.sheet.rows[first:], first):
            full = len(cells) > width and cells[0] and len(cells) - cells.count("") > 4
            if not (full and odd.isdisjoint(telling(cells))) or at == first or grid.is_turned:
                yield at, cells

    def _is_a_margin(self, cells: list[str]) -> bool:
        """Beside the causes, a column of units or of justifications."""
        cause = self._cell(cells, CAUSE)
        return (not cause or is_header(cause)) and all(figure_in(each) is None for each in cells)

    def _total(self, cells: list[str]) -> RowRole | None:
        """One that names a scenario loses only the total's cells, or that scenario's layers would
        pass to the one above."""
        if self.table is not WORKSHEET:
            return "total" if cells[0].lower().rstrip(":") in ("total", "totals", "sum") else None
        label, cause = next(filter(None, cells)), self._cell(cells, CAUSE)
        if cause in ("", label) and _sums_up(label, alone=not cause):
            return "total"
        if cause and _sums_up(cause, alone=False):
            return "total"
        layer = self._cell(cells, TAG) or self._cell(cells, DESCRIPTION)
        if not (is_total(layer) or (layer == label and _is_a_limit(layer))):
            return None
        return (
            "total beside a scenario" if self._any(cells, SCENARIO, CAUSE, CONSEQUENCE) else "total"
        )

    def _titles_among_data(self, at: int, cells: list[str]) -> dict[Column, str]:
        """There titles have a row to themselves. "Asset: pump lost" may be a consequence."""
        filled = [cell for cell in cells if cell]
        label, colon, text = filled[0].partition(":")
        if not all(":" in cell for cell in filled[1 if text else 2 :]) or not (
            colon or len(filled) == 2
        ):
            return {}
        found, first = (
            titles(self.table, self.has, filled, above=False),
            Header(parsed(label)).wording(self.table),
        )
        if not (first and first[1] in found):
            return {}
        has_a_story = self._any(cells, CAUSE, CONSEQUENCE, DESCRIPTION)
        return (
            found if at in self.across or not has_a_story or (first[1] is SITE and cells[0]) else {}
        )

    def _alone(self, at: int, cells: list[str]) -> RowMapping | None:
        """For a row with one filled cell."""
        text, rows = next(filter(None, cells)), self.sheet.rows
        if self.table is WORKSHEET:
            if ASSET not in self.has and re.match(r"node\b", text.lower()):
                return self._row(at, "title", {ASSET: text})
            if self._heads_unbuilt(at, text) and not self._cell(cells, RECOMMENDATION):
                self.problems[text_of(cells)] = (
                    f'{self.sheet.place}, row {at + 1}: "{text}" heads layers that may not exist, '
                    "or claim nothing. Say which in a Status column."
                )
            if cells[0] and (says := titles(self.table, self.has, cells, above=True)):
                return self._row(at, "title", says)
        apart = not any(rows[at - 1]) and at + 1 >= len(rows) - 2
        first = bool(cells[0]) and len(self.has) > 1
        if at in self.across or (first and (apart or _FOOTER.match(text))):
            return self._row(at, "note")
        return None

    def _goes_on_with_a_layer(self, at: int) -> bool:
        below = self.sheet.rows[at + 1 : at + 2]
        return any(
            self._cell(e, PFD) and not self._any(e, SCENARIO, CAUSE, CONSEQUENCE) for e in below
        )

    def _heads_unbuilt(self, at: int, text: str) -> bool:
        read = parsed(text)
        unbuilt = bool(read.terms & _NO_CREDIT) or heads_a_proposal(text)
        if found := denial(text):
            unbuilt = unbuilt or found.unbuilt or bool(_SEVERAL.search(text))
        only_that = (
            text.endswith((":", "："))
            or (read.understood and read.terms <= _NO_CREDIT | LAYERS)
            or (_SEVERAL.search(text) and len(text.split()) <= 2 * TITLE_WORDS)
            or (len(text.split()) < 4 and not tags_in(text) and self._goes_on_with_a_layer(at))
        )
        if not unbuilt or not (only_that or at in self.across):
            return False
        # Under "Recommendations" there are often only words, and then the next scenario.
        for below in self.sheet.rows[at + 1 : at + 4]:
            if "action" in read.terms and self._any(below, SCENARIO, CAUSE, CONSEQUENCE):
                return False
            if self._cell(below, PFD) or any(map(_FIGURE.fullmatch, below)):
                return True
        return False


def _repeats(cells: list[str], heading: list[str]) -> bool:
    """A header that was typed again may differ in capitals, spacing and signs."""
    pairs = zip_longest(cells, heading, fillvalue="")
    return all(tag_key(ours) == tag_key(theirs) for ours, theirs in pairs)


def _goes_on(cells: list[str], at: int, last_note: int | None) -> bool:
    """Whether a row is one more of a list of notes: a sentence, with perhaps a number before it."""
    *mark, text = filter(None, cells)
    return at - 1 == last_note and text.count(" ") > 1 and len("".join(mark)) < 4
