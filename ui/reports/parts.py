"""What a report is about, and the parts that its chapters are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

import barriergraph as bg
from ui import markup, words
from ui.reports.document import paragraphs
from ui.tables.columns import Col, filled, text

PAIRS = [text(label, itemgetter(at)) for at, label in enumerate(("What", "Value", "Remark"))]
NOTES = [text("Note", str)]
SHEET = "Sheet"  # the label of a column of LOPA sheets' numbers
MISSES, NOT_SHOWN, BY_WAIVER, MEETS = STANDINGS = (
    "Miss their target",
    "Not shown to meet",
    "Meet only by waiver",
    "Meet their target",
)


def by_standing(rows: Sequence[bg.ScenarioRisk]) -> dict[str, list[bg.ScenarioRisk]]:
    """Each scenario is in exactly one of the four."""
    found: dict[str, list[bg.ScenarioRisk]] = {name: [] for name in STANDINGS}
    for row in rows:
        name = {True: MEETS, False: MISSES, None: NOT_SHOWN}[row.meets_target]
        found[BY_WAIVER if row.meets_by_waiver else name].append(row)
    return found


class Subject:
    """A study, with each result that several chapters use worked out once."""

    def __init__(self, study: bg.Study, since: bg.Since | None) -> None:
        self.study, self.since = study, since
        self.risk, self.check = study.risk("gap"), study.check()
        self.standings = by_standing(self.risk.scenarios)
        self.waived = [each for each in self.check.claims if each.waived]
        self.to_do = [each for each in self.check.items if not each.waiver]
        sites = [each.name for each in self.risk.sites] or study.sites
        self.name = sites[0] if len(sites) == 1 else words.count(len(sites), "site")

    @cached_property
    def dossier(self) -> bg.Dossier:
        return self.study.dossier()

    @cached_property
    def register(self) -> bg.RegisterResult:
        return self.study.register()

    @cached_property
    def people(self) -> bg.QraResult:
        return self.study.qra()

    @cached_property
    def cba(self) -> bg.CbaResult:
        return self.study.cba()

    @cached_property
    def warnings(self) -> list[str]:
        """Of the records. Open questions have a place of their own."""
        asked = {text for row in self.risk.scenarios for text in row.open_questions}
        return [
            each
            for each in self.risk.warnings
            if each.partition(": not shown to meet a target. ")[2] not in asked
        ]


@dataclass(frozen=True)
class Part:
    """A table. On the page, `html` stands in for it, and nothing does if it is not `printed`.

    One with no columns is left out of the workbook. The page gives its `lead` first, and shows no
    more than the `most` rows.
    """

    title: str
    columns: Sequence[Col] = ()
    rows: Sequence[Any] = ()
    html: str = ""
    printed: bool = True
    lead: str = ""
    most: int | None = None

    @property
    def empty(self) -> bool:
        return not (self.rows if self.columns else self.html)

    def markup(self, rest_in: str) -> str:
        rows = self.rows[: self.most]
        more = len(self.rows) - len(rows)
        rest = markup.quiet(f"And {more:,} more, which {rest_in} lists.") if more else ""
        return paragraphs(self.lead) + (self.html or table(self.columns, rows)) + rest


def table(columns: Sequence[Col], rows: Sequence[Any]) -> str:
    """The dashboard's links lead nowhere from a file, so the only ones here are to LOPA sheets."""

    def cell(column: Col, row: Any) -> str:
        shown = column.show(row)
        kind = "figure" if column.numeric else "short" if len(shown) <= 20 else ""
        if column.marked:
            kind = f"mark {markup.TONES.get(shown[:1], '')}"
        if any(len(word) > 20 for word in shown.split()):
            kind += " long"
        inner = markup.prose(shown)
        if column.label == SHEET:
            inner = f'<a href="#sheet-{int(column.value(row))}">{inner}</a>'
        return f'<td class="{kind}">{inner}</td>'

    return markup.table(filled(columns, rows), rows, cell=cell)


def named(tag: str, description: str | None) -> str:
    return ": ".join(dict.fromkeys(filter(None, [tag, description])))


def notes(title: str, lines: Sequence[str], tone: str = "", most: int | None = None) -> Part:
    return Part(title, NOTES, lines, markup.notice(lines[:most], tone), most=most)
