"""What the words round a worksheet may say of its rows: titles, footnotes and the sheet's name."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from math import isclose

from msgspec import Struct

from ingest.rows import Row, Rows
from ingest.values.cells import figure_in, with_any_unit
from ingest.values.numbers import UNIT
from kb.model import columns
from kb.names import ROUNDING, tag_key
from kb.schema.barriers import DESCRIPTION, NEEDS, TAG, Barrier
from kb.schema.scenarios import CASE, CAUSE, FREQUENCY, Claims
from kb.words.clauses import clauses
from kb.words.denials import denial, has, opens_with
from kb.words.figures import pfd_in_words
from kb.words.infer import types_named
from kb.words.near import Spellings, names_in
from kb.words.subjects import (
    Sentence,
    is_about,
    is_of_its_kind,
    names_outright,
    own_names,
    sentences,
    speaks_of,
    tells_of_the_plant,
)
from kb.words.tags import tags_in

STATUS = columns(Claims)["status"]
_PERIOD = re.compile(
    r"(?i)(?<!test )(?<!testing )(?<!inspection )(?<!review )(?<!audit )(?<!calibration )"
    r"\b(?:freq|likelihood|(?:event|failure|demand) rate)\w*\b[^.|\d]*?"
    r"(?:(?:\bper |/ ?)(hour|hr|h|day|week|month|quarter)|\b(hour|dai|week|month|quarter)ly)\b"
)
_FIGURE = re.compile(r"\d[\d.]*(?:e-?\d+)?")
_COUNT = re.compile(r"\b(\d+)(?: [a-z-]+){0,3}(?: an?| per| each| ?/) ?(year|yr|month|week|day)\b")
_EACH_TIME = re.compile(rf"\b(?:per|each) (?!(?:{UNIT})\b)[a-z]")
_OF_TESTS = re.compile(r"\b(test|inspect|calibrat|audit|review)")
_EACH_OF = re.compile(r"\b(?:to|for) each of (?:the )?(\d{1,4}) [a-z]")
_MARK = re.compile(
    r"(?i)\s*(?:notes?: ?(?:\| )?)?(?:([*†‡¹²³]+)|(?:note ?|[(\[])(\d+|[a-z]\b)|(\d+)(?:[.)] | \| ))"
)
# What parts the items of a list in one cell.
_ITEMS = re.compile(r"(?i)\n|(?<!note) (?=\(?\d{1,2}[.)] |note ?\d{1,2}[:.)])")
_SEGMENT = re.compile(r" [-–—|] ")
_TO_INSTALL = re.compile(
    r"(?i)\b(?:install|add|provide|fit|implement|commission|new)\b"
    r"(?P<what>(?:(?! (?:of|on|to|for|at|with|in|from) ).)*)"
)
_IN_BRACKETS = re.compile(r"\(.*?\)")
_SIGNS = re.compile(r"(?<![\d*])[*†‡]+(?![\d*])|\([A-Z]\)")
_NUMBERED = re.compile(r"(?i)\bno\.? ?\d")  # "Tank No. 4" denies nothing
# These head a part of one scenario, or the next page.
_NO_BANNER = re.compile(
    r"(?i)^(notes?|page|[*†‡])|\bcont(inued|.?d)\b|^(preventi|mitigati)\w*( [a-z]+)?\W*$"
)
TITLE_WORDS = 8  # a longer text is a sentence, which may mention a proposal in passing


def times_a_year(text: str) -> float:
    """Of the shortest period that a text gives the frequencies; 0 if it gives none."""
    periods = (
        found[1] or found[2].lower().replace("dai", "day") for found in _PERIOD.finditer(text)
    )
    return max((figure_in(f"1 per {each}") or 0 for each in periods), default=0)


def _counted(text: str) -> re.Match[str] | None:
    """The yearly count of occasions. Tests and inspections are none."""
    counts = _COUNT.finditer(text) if _EACH_TIME.search(text) else ()
    return next(
        (
            each
            for each in counts
            if not _OF_TESTS.search(text, max(each.start() - 12, 0), each.end())
        ),
        None,
    )


@lru_cache(maxsize=1 << 12)
def count_in_words(text: str, frequency: float | None) -> float | None:
    """As in "0.01 per batch, 250 batches a year", unless the frequency is their product already."""
    text = text.lower()
    if several := _EACH_OF.search(text):
        count = float(several[1])
    elif counted := _counted(text):
        count = figure_in(f"{counted[1]} per {counted[2]}") or 1
    else:
        return None
    products = (each * count for each in map(figure_in, _FIGURE.findall(text)) if each)
    whole = not frequency or any(isclose(each, frequency, rel_tol=ROUNDING) for each in products)
    return None if whole else count


def has_no_period(rows: Rows, frequency: str) -> bool:
    return (
        not rows.units.get(FREQUENCY)
        and with_any_unit(FREQUENCY, frequency, "per day") != frequency
    )


def heads_a_proposal(text: str) -> bool:
    short = (each for each in _SEGMENT.split(text) if len(each.split()) <= TITLE_WORDS)
    return any(
        (has("proposals", each) and not has("both", _NUMBERED.sub("", each)))
        or tag_key(each) == "future"
        for each in short
    )


def _references(note: str) -> Iterator[re.Pattern[str]]:
    """How a row may point to a denial in this note: by its number, or by a sign that it explains."""
    items = _ITEMS.split(note)
    numbered = sum(bool(_MARK.match(each)) for each in items) > 1
    for part in filter(denial, items if numbered else {note, *items}):
        if (mark := _MARK.match(part)) and not mark[1]:
            yield re.compile(rf"(?i)(?:\bnote ?|[(\[]){mark[2] or mark[3]}(?:$|[^\w.]|\.$)")
        signs = [e for c in part.split(",") if denial(c) for e in _SIGNS.findall(c)]
        for sign in filter(None, [mark and mark[1], *signs]):
            yield re.compile(rf"(?<![*†‡]){re.escape(sign)}(?![*†‡\d])")


class Elsewhere(Struct, frozen=True):
    """A note on another sheet that speaks of a layer. It `doubts` it, or gives it a `pfd`, or neither."""

    sheet: str
    note: str
    doubts: bool
    pfd: float | None


def _doubts(sentence: Sentence) -> bool:
    return bool(sentence.denied and sentence.denied.casts_doubt)


def _said_of(
    layer: str, words: str, sheet: str, note: str, *, has_status: bool
) -> Elsewhere | None:
    """Such a sheet often holds guidance on kinds of layer, and the history of actions."""
    own = [
        each
        for each in sentences(note)
        if names_outright(each.about, layer, words)
        or (tells_of_the_plant(each) and is_about(each.about, layer, words))
    ]
    wanted = not has_status and names_outright(_wanted(note), layer, "")
    done = any(opens_with("done", each) and len(each.split()) < 5 for each in clauses(note)[1:])
    pfds = [said[1] for each in own if (said := pfd_in_words(each.text))]
    # "MOC 7 | PSV-1 removed | Closed" is done, and the valve is gone.
    gone = any(each.denied and each.denied.certain for each in own)
    doubts = gone or (not done and (wanted or any(map(_doubts, own))))
    return Elsewhere(sheet, note, doubts, max(pfds, default=None)) if own or wanted else None


def _explains_a_format(note: str) -> bool:
    """As "Shaded cells are proposed" does. Any layer may be one that it means."""
    denies = heads_a_proposal(note) or any(
        each.denied for each in sentences(note.replace("=", ":"))
    )
    return denies and has("formats", note) and not (tags_in(note) or _SIGNS.search(note))


class Notes:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        notes = [text for _, text in rows.loose_notes]
        self._denials = [each for note in notes for each in sentences(note) if each.denied]
        self._by_format = any(map(_explains_a_format, notes))
        self._marks = [mark for note in notes for mark in _references(note)]
        # A banner speaks for the rows below it, and one below them all for none.
        headings = [(0, rows.sheet), *rows.loose_notes]
        self._proposed = min((at for at, text in headings if heads_a_proposal(text)), default=None)
        self._of_layers: dict[tuple[str, str, bool], list[Elsewhere]] = {}
        self._about: dict[tuple[str, str], str] = {}
        self._naming = [each for each in dict.fromkeys(notes) if types_named(each)]
        self.counts = [each for each in notes if count_in_words(each, 1.0)]
        self.times = max(map(times_a_year, notes), default=0)

    @property
    def matter(self) -> bool:
        return bool(
            self.rows.loose_notes or self._proposed is not None or self._others or self.banners
        )

    def elsewhere(self, layer: str, words: str, row: Row) -> list[Elsewhere]:
        """What the other sheets' notes say of it."""
        if not self._others:
            return []
        has_status = bool(self.rows.text(row, STATUS))
        if (key := (layer, words, has_status)) not in self._of_layers:
            tags = (*names_in(f"{layer} {words}"), *own_names(layer))
            tagged = (each for tag in tags for each in self._others.get(tag, ()))
            notes = dict.fromkeys([*tagged, *self._others[""]])
            said = (_said_of(layer, words, *each, has_status=has_status) for each in notes)
            self._of_layers[key] = [each for each in said if each]
        return self._of_layers[key]

    @cached_property
    def _others(self) -> dict[str, list[tuple[str, str]]]:
        """The other sheets' notes, by the names of the layers and parts that they hold. Those with
        no tag that doubt something in the plant are under the blank name."""
        rows = self.rows
        found: dict[str, list[tuple[str, str]]] = defaultdict(list)
        if not rows.other_sheets:
            return {}
        layers = rows.texts(TAG) | rows.texts(DESCRIPTION) | rows.texts(NEEDS)
        names = (name for each in layers for name in (*names_in(each), *own_names(each)))
        tags = Spellings((name, name) for name in names if tags_in(name))
        found[""] = []
        for sheet, note in rows.other_sheets:
            for tag in tags.meant_by(note):
                found[tag].append((sheet, note))
            if any(_doubts(each) and not names_in(each.about)[1:] for each in sentences(note)):
                found[""].append((sheet, note))
        return found

    @cached_property
    def banners(self) -> list[tuple[int, str]]:
        """The headings of a sheet's sections, by row. One in the column of causes is read as a cause."""
        rows = self.rows
        alone = (r for r in rows.rows if r.cells[0] and r.cells.count("") == len(r.cells) - 1)
        causes = [(row.number, row.cells[0]) for row in alone if rows.at(CAUSE) == 0]
        found = sorted({*causes, *(e for e in rows.loose_notes if e[0] > rows.header_ends)})
        titles = {text for at, text in rows.loose_notes if at <= rows.header_ends}
        last = rows.rows[-1].number if rows.rows else 0
        return [
            e for e in found if e[0] < last and e[1] not in titles and not _NO_BANNER.search(e[1])
        ]

    def about(self, layer: str, words: str) -> str:
        """The titles and footnotes that speak of it."""
        if (layer, words) not in self._about:
            notes = (text for text in self._naming if is_about(text, layer, words))
            self._about[layer, words] = "; ".join(dict.fromkeys(notes))
        return self._about[layer, words]

    def section(self, row: Row) -> str:
        above = bisect(self.banners, (row.number, ""))
        return self.banners[above - 1][1] if above else ""

    def deny(self, layer: str, words: str, row: Row) -> bool:
        """A layer with a Status or a Case of its own has had its say on whether it exists."""
        if self._by_format or (self._proposed is not None and row.number > self._proposed):
            if not (self.rows.text(row, STATUS) or self.rows.text(row, CASE)):
                return True
        if any(mark.search(cell) for mark in self._marks for cell in row.cells):
            return True
        return any(speaks_of(each, layer, words) for each in self._denials)


def described_as(rows: Rows, row: Row) -> str:
    cells = (rows.text(row, each) for each in (DESCRIPTION, columns(Barrier)["type"], NEEDS))
    return " ".join(cells)


def _is_paperwork(wanted: re.Match[str]) -> bool:
    """As "Provide the SIF-1 test procedure" and "Add PSV-1 to the register" are."""
    adds = wanted[0].lower().startswith("add")
    return has(
        "paperwork", (wanted.string[wanted.start() :] if adds else wanted[0]).partition(" and ")[0]
    )


def _wanted(text: str) -> str:
    """What it asks to be put in, if anything."""
    wanted = _TO_INSTALL.search(text)
    if not wanted or _is_paperwork(wanted):
        return ""
    return " ".join([wanted["what"], *_IN_BRACKETS.findall(text)])


def asks_for(advice: str, layer: str, words: str) -> bool:
    """Whether it asks for this very layer to be put in, or says that it is not there or falls short."""
    for each in sentences(advice):
        wanted, denied = _TO_INSTALL.search(each.text), each.denied
        if wanted and denied and not denied.certain and denied.words == "install":
            denied = None  # of "Install a trip upstream of PSV-1", only the object counts
        if what := _wanted(each.text):
            if names_outright(what, layer, words) or is_of_its_kind(what, layer, words):
                return True
        if denied and denied.casts_doubt and not has("of_advice", denied.words):
            # "Additional SIF required" is about another one, and "The SIF" about this.
            definite = each.about.lower().startswith("the ") and speaks_of(each, layer, words)
            if definite or names_outright(each.about, layer, words):
                return True
    return False
