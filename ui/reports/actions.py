"""The chapters on the barriers and on what is to be done."""

from collections.abc import Iterator
from datetime import date

import barriergraph as bg
from ui import words
from ui.reports.document import paragraphs
from ui.reports.parts import Part, Subject, named
from ui.tables import work
from ui.tables.columns import Col, mark, text, without

FINDINGS = [
    text("Level", "severity"),
    text("About", words.about),
    text("Rule", "rule"),
    text("Finding", "message"),
    text("Remedy", lambda row: row.waiver or row.remedy),
]


def _owner_and_date(today: date) -> list[Col]:
    """A blank would pass for an oversight of the report, and not of the plant."""

    def due(row: bg.WorkItem | bg.Recommendation) -> str:
        return words.noted(str(row.due), "late", row.due < today) if row.due else "no date"

    return [text("Owner", lambda row: row.owner or "no owner"), text("Due", due)]


def _work_list(subject: Subject) -> list[Col]:
    return [
        text("Item", "id"),
        mark("Level", lambda row: f"{work.LEVEL_SIGNS[row.severity]} {row.severity}"),
        text("Where", work.where),
        text("Finding", "message"),
        text(
            "What to do",
            lambda row: f"{(row.action or row.remedy).rstrip('.')}. {work.gain(row)}".strip(),
        ),
        *_owner_and_date(subject.study.as_of),
    ]


def register(subject: Subject) -> Iterator[Part]:
    found = subject.register
    lead = (
        f"Barriers that are down come first, and then those with the most at stake. {work.AT_STAKE}"
    )
    described = text("Barrier", lambda row: named(row.name, row.description))
    columns = [described if each.label == "Barrier" else each for each in work.BARRIERS]
    yield Part("Bypasses", work.BYPASSES, found.bypasses)
    yield Part("Barriers", columns, found.barriers, lead=lead)


def down(subject: Subject, most: int) -> Part:
    columns = without(work.BARRIERS, "Type", "At stake", "Last tested", "Due")
    rows = [each for each in subject.register.barriers if each.down]
    return Part("Barriers that are down", columns, rows, most=most)


def progress(subject: Subject) -> Part:
    items: list[bg.WorkItem | bg.Recommendation] = [
        *subject.to_do,
        *subject.dossier.recommendations,
    ]
    late = sum(bool(each.due and each.due < subject.study.as_of) for each in items)
    said = (
        f"Open: {words.count(len(subject.to_do), 'finding')} and "
        f"{words.count(len(subject.dossier.recommendations), 'recommendation')}. "
        f"With no owner: {sum(not each.owner for each in items):,}. "
        f"With no date: {sum(not each.due for each in items):,}. Late: {late:,}."
    )
    return Part("Actions", html=paragraphs(said))


def actions(subject: Subject) -> Iterator[Part]:
    lead = "Errors come first, in the order of the risk that putting them right removes."
    yield Part("Work list", _work_list(subject), subject.to_do, lead=lead)
    columns = [
        text("Site", "site"),
        text("Action", "name"),
        text("Scenarios", "scenarios"),
        *_owner_and_date(subject.study.as_of),
    ]
    lead = "The studies recommend these, and they are not yet done."
    yield Part("Open recommendations", columns, subject.dossier.recommendations, lead=lead)
    yield Part("Findings", FINDINGS, subject.check.findings, printed=False)
