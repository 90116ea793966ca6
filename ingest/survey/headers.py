"""A header as its parts: group, name, number, qualifiers and unit."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from msgspec import Struct

from ingest.layouts.grid import Grid
from ingest.survey import vocabulary
from ingest.survey.vocabulary import Token, data, in_english, mentions, wording, wordings
from ingest.values.cells import CURRENCIES, is_unit
from ingest.values.numbers import UNIT
from kb.model import Column
from kb.names import squash
from kb.schema import TABLES
from kb.table import Table

_BRACKETS = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")
_UNIT_AT_THE_END = re.compile(
    r",? ((?:events? |1 ?)?(?:per |/ ?|in )[a-z]+|%|p\.a\.?|(?:yr|year|a) ?\^?(?:-1|⁻¹))$|(/[a-z]{1,5})$"
)
_FOREIGN_PERIOD = re.compile(r"(?i)[, ]*((?:\b(?:pro|je|par|por|al|per) |1?/ ?)[^\W\d]+|每.{1,2})$")
# As in "3. Cause", "b) Cause", "Cause F.14.2" and "Col 4 Cause".
_NUMBERING = re.compile(
    r"^(?:(?:col|column|step)\.? ?)?\d{1,2}(?:[.):]| -)? (?!in )|^[a-z][.)] |\b[a-z]\.\d+(?:\.\d+)*\b"
    r"|\b\d+(?:\.\d+)+\b|[*†‡¹²³]+$",
    re.IGNORECASE,
)
_TAG = re.compile(r"\b(?!(?:IPL|PFD|RRF)\W?\d)[A-Z]{2,5}-?\d{3,}[A-Z]?\b")
_REMARK = re.compile(r" ?[:：] ?| [-–—] |\n|, ")
_A_PERIOD = re.compile(rf"(?:per |/ ?)(?:{UNIT})\b")
_OF_RUNNING = re.compile(r"\b(operating|operational|running|run|service|calendar) (?=h|y|d|m|w)")
_MONEY = re.compile(rf"[$€£]|\b(?:{CURRENCIES})\b", re.IGNORECASE)
_COUNTED = re.compile(
    rf"(?:events?|failures?|oc+u?r?[a-z]*|ev|no|nr|ops?|#)\.? ?((?:per |/ ?)(?:{UNIT}))"
)
_YEARLY = re.compile(r"p\.?a\.?|(1 ?)?(y|yr|year|a) ?\^?[-−]1|1/j")
# A clause, a choice, or a name with its number.
_NO_UNIT = re.compile(
    r"[a-z]?\.?\d{1,2}(\.\d+)*|y ?/ ?n|yes ?/ ?no|n/a|(?!per |log|times )[a-z]{2,}[- ]\d{1,2}"
)
# With a figure before it, such as "0.1/yr" or "12 months", it would be data.
_UNIT_ALONE = re.compile(
    rf"(events? ?|times ?|occ\.? ?|1 ?)?(per |/ ?)(10+ ?)?[a-z]+\.?|(?!a$|y$)({UNIT})|%"
    rf"|-?log ?(10)?|\d ?(-|–|to) ?\d+|[$€£]|k?({CURRENCIES.lower()})|x ?1[0e^-]+\d?"
    r"|1 in [nx]+ years?"
)
_QUALIFIER_WORDS = 3  # a longer remark is a sentence, whose words do not qualify the header


class Words(Struct, frozen=True):
    """The words of one cell. `main` lacks its brackets, numbering and unit."""

    text: str = ""
    main: str = ""
    tokens: tuple[Token, ...] = ()
    number: str = ""
    remarks: tuple[str, ...] = ()
    unit: str = ""

    @property
    def terms(self) -> frozenset[str]:
        return frozenset(term for term, _ in self.tokens if term and term != "filler")

    @property
    def understood(self) -> bool:
        return all(term for term, _ in self.tokens)

    @property
    def qualifiers(self) -> frozenset[str]:
        short = (each for each in self.remarks if len(each.split()) <= _QUALIFIER_WORDS)
        return frozenset().union(*(parsed(each).terms for each in short))


class Header(Struct, frozen=True):
    """`text` is all of it, as the user sees it. `closed` says that the group is known to reach this
    far, and `in_section` that the group is only a label further up the side. In a form, `line`
    counts the lines of one label, and `heading` is what stands over the cell's column."""

    name: Words = Words()
    group: Words = Words()
    unit: str = ""
    closed: bool = True
    own: bool = False  # its meaning comes from the user's Column names
    text: str = ""
    in_section: bool = False
    line: int = 0
    heading: Words = Words()

    @property
    def label(self) -> str:
        return f"{self.group.text} {self.name.text}".strip()

    @property
    def outer(self) -> frozenset[str]:
        """The terms of its remarks and its group. A group counts only if it is understood."""
        grouped = self.group.understood or self.group.number
        of_group = self.group.terms | self.group.qualifiers if grouped else frozenset()
        return self.name.qualifiers | of_group

    @property
    def terms(self) -> frozenset[str]:
        return self.name.terms | self.outer

    def wording(self, table: Table) -> tuple[int, Column] | None:
        """The column that its group and name are a wording of together, or its name alone."""
        name, group = self.name, self.group.main
        if "to" in name.remarks or "towards" in name.remarks or "blowing to" in name.remarks:
            return None  # a wind is named by where it comes from
        tries = [f"{group} {name.main}"] if group else []
        tries += [group] if group and name.terms == {"description"} and name.understood else []
        return next(filter(None, (wording(table, t) for t in (*tries, name.text, name.main))), None)


@lru_cache(maxsize=1 << 13)
def parsed(text: str) -> Words:
    if len(text) > 400:
        return Words(text, text, ((None, text),))
    remarks: list[str] = []
    main = text
    while found := _BRACKETS.findall(main):
        remarks += [piece.strip() for each in found for piece in re.split("[,;] |[;，]", each)]
        main = _BRACKETS.sub(" ", main)
    main = _NUMBERING.sub("", main.strip()).strip(" \n:：?")
    main, unit = _without_unit(main)
    header_words = _tokens(main)
    if not all(term for term, _ in header_words) and (parts := _REMARK.split(main, maxsplit=1))[1:]:
        if any(term or known(parts[0]) for term, _ in _tokens(parts[0])):
            (main, last), header_words = (
                _without_unit(parts[0]),
                _tokens(_without_unit(parts[0])[0]),
            )
            remarks += [parts[1], last]
    numbers = [each for term, each in header_words if term == "number"]
    units = [each for each in map(_as_unit, remarks) if each]
    return Words(
        " ".join(text.split()),
        " ".join(main.split()),
        tuple(each for each in header_words if each[0] != "number"),
        numbers[0] if numbers else "",
        tuple(each.lower() for each in remarks if each and not _as_unit(each)),
        ", ".join(dict.fromkeys(filter(None, [*units, unit]))),
    )


def _tokens(main: str) -> list[Token]:
    """A tag in a header names a layer, and is no unknown word."""
    found = vocabulary.tokens(data()["alone"].get(main.lower()) or _TAG.sub(" ", main))
    found = [("number", w) if not t and w.isdigit() and len(w) < 3 else (t, w) for t, w in found]
    if len(found) > 1 and found[0][0] and len(found[-1][1]) == 1 and found[-1][1].isascii():
        letter = found[-1][1]  # as in "TMEL-S" and "SIF B", where it does a number's work
        found[-1] = ("number", letter) if letter.isalpha() and letter != "p" else found[-1]
    # In "IPL No. 2", the "No." is part of the number.
    numbered = {at - 1 for at, (term, _) in enumerate(found) if term == "number"}
    kept = [
        each for at, each in enumerate(found) if not (at in numbered and each[1] in ("no", "nr"))
    ]
    return [*kept, *(("device", tag) for tag in _TAG.findall(main))]


def _without_unit(main: str) -> tuple[str, str]:
    flat = " ".join(main.split())
    if found := _UNIT_AT_THE_END.search(flat.lower()):
        unit = (found[1] or found[2]).removeprefix("in ")
        if is_unit(unit) or unit.startswith("per ") or unit == "p.a." or _MONEY.search(unit):
            return flat[: found.start()], _as_unit(unit)
    found = _FOREIGN_PERIOD.search(flat)
    if found and re.fullmatch(rf"1?(per |/ ?)({UNIT})", unit := in_english(found[1])):
        return flat[: found.start()], unit
    return main, ""


def _as_unit(remark: str) -> str:
    """What of a remark changes the meaning of the figures under it. One that may, such as "x 1000",
    is kept even if we cannot apply it, so that its figures are not read without it."""
    text = _OF_RUNNING.sub("", in_english(remark).removeprefix("in "))
    text = re.sub(r"^(for )?each ", "per ", text)
    if _YEARLY.fullmatch(text):
        return "per year"
    if inverse := re.fullmatch(rf"({UNIT}) ?\^?[-−]1", text):
        return f"per {inverse[1]}"
    if text.count("per ") > 1:  # "per metre per year" is no rate until a length multiplies it
        return text
    if _NO_UNIT.fullmatch(text):
        return ""
    if mentions(text, "source") or (len(text.split()) > 3 and not re.search(r"\d", text)):
        return next(iter(_A_PERIOD.findall(text)), "")
    if counted := _COUNTED.fullmatch(text):
        return counted[1]
    per_something = re.search(r"\bper\b|^([a-z1]{1,7} ?)?/ ?[a-z\d]", text)
    no_article = re.sub(r"\ba (?=[a-z])", "", text)
    return text if is_unit(no_article) or per_something or _MONEY.search(text) else ""


@lru_cache(maxsize=1 << 13)
def known(text: str) -> bool:
    """Whether it is a header of any of our tables."""
    return is_ours(text) or any(wording(table, text) for table in TABLES)


def is_ours(text: str) -> bool:
    """Whether it is such a header to the letter, which is much quicker to tell."""
    return len(text) <= 120 and squash(text) in _all_wordings()


@cache
def _all_wordings() -> frozenset[str]:
    return frozenset().union(*map(wordings, TABLES))


@lru_cache(maxsize=1 << 13)
def is_header(text: str) -> bool:
    if not text or len(text) > 160:
        return False
    if known(text):
        return True
    header_words = parsed(text)
    return known(header_words.main) or (
        header_words.understood and bool(header_words.terms - {"device"})
    )


def is_plain_header(row: list[str]) -> bool:
    """As our own template has: nothing else need be weighed against it."""
    return len(set(row)) > 2 and all(map(is_ours, row))


def is_periodic(unit: str) -> bool:
    return bool(_A_PERIOD.search(unit))


def only_a_unit(text: str) -> bool:
    """As the cells of a units row are. A remark in brackets, or a dash, may stand there too."""
    if re.fullmatch(r"[-–—]|[(\[].*[)\]]", text):
        return True
    return len(text) < 40 and bool(_UNIT_ALONE.fullmatch(_as_unit(text)))


def meant(names: Mapping[str, str], text: str) -> str | None:
    """What the user's own Column names say that a header means."""
    return names.get(squash(text)) or names.get(squash(parsed(text).main)) if names else None


def headers_of(grid: Grid, names: Mapping[str, str]) -> list[Header]:
    """A group runs to its merge's end, or else to the next thing on its row or above."""
    rows, width = range(grid.first, grid.last + 1), grid.width
    ends = {place: right for place, (_, right) in grid.sheet.merged}
    stacks: list[list[str]] = [[] for _ in range(width)]
    closed = [True] * width
    starts: set[int] = set()
    for row in rows:
        cells = [grid.sheet.cell(row, at) for at in range(width)]
        if counts_columns(cells):
            continue
        group, last, sure = "", 0, True
        for at, cell in enumerate(cells):
            named_below = any(_names(grid.sheet.cell(r, at), cell) for r in rows if r > row)
            if cell or at in starts:
                group = cell if named_below and not only_a_unit(cell) else ""
                last = ends.get((row, at), width)
                sure = (row, at) in ends or any(cells[at + 1 :]) or _alone_on_top(grid, row)
            elif group and at <= last and named_below:
                cell, closed[at] = group, closed[at] and sure
            if cell and cell not in stacks[at]:
                stacks[at].append(cell)
        starts |= {at for at, cell in enumerate(cells) if cell}
    return [stacked(stack, names, closed=sure) for stack, sure in zip(stacks, closed, strict=True)]


def _names(below: str, above: str) -> bool:
    return below not in ("", above) and not only_a_unit(below)


def _alone_on_top(grid: Grid, row: int) -> bool:
    """Where plain columns have their headers on the top row, all that is lower is in a group."""
    top = grid.sheet.rows[row]
    return any(cell and grid.sheet.cell(grid.last, at) in ("", cell) for at, cell in enumerate(top))


def counts_columns(cells: list[str]) -> bool:
    """A row of 1, 2, 3 over or under the headers."""
    numbers = [cell.strip("().") for cell in cells if cell]
    return len(numbers) > 3 and numbers == [str(n) for n in range(1, len(numbers) + 1)]


def stacked(stack: list[str], names: Mapping[str, str], *, closed: bool = True) -> Header:
    """The lowest cell is the name, and those above it are its group."""
    units = [each for each in stack if only_a_unit(each)] if len(stack) > 1 else []
    *above, name = [each for each in stack if each not in units] or [""]
    name += "".join(f" ({each.strip('()[]')})" for each in units if each not in "-–—")
    # An outer group that says nothing, such as a title, must not hide the inner one.
    above = [each for each in above[:-1] if parsed(each).understood] + above[-1:]
    if len(above) > 1 and not parsed(above[-1]).understood and parsed(name).understood:
        above, name = above[:-1], f"{above[-1]} {name}"
    header = Header(parsed(name), parsed(" ".join(above)))
    unit = header.name.unit or header.group.unit
    text = " ".join(" ".join(stack).split())
    if means := meant(names, text) or meant(names, name):
        return Header(parsed(means), unit=parsed(means).unit or unit, own=True, text=text)
    return Header(header.name, header.group, unit, closed, text=text)
