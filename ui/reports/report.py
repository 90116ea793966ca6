"""The report on a site or the portfolio: one set of chapters, as a page or as a workbook."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import barriergraph as bg
from ui.reports import actions, analyses, assumptions, changes, document, results, sheets
from ui.reports.conclusion import brief, conclusion, verdict
from ui.reports.document import Section
from ui.reports.parts import Part, Subject, notes

MOST_FOR_A_BOARD = 10  # rows of a table
SIGNERS = ("Prepared by", "Checked by", "Approved by")


@dataclass(frozen=True)
class Chapter:
    """One with nothing to say is left out. One that is `drawn` has nothing for the workbook."""

    heading: str
    about: str
    parts: Callable[[Subject], Iterable[Part]]
    wide: bool = True
    follows: bool = False
    drawn: bool = False


def _sign_off(subject: Subject) -> Iterator[Part]:
    statement = (
        "Those who sign have reviewed this conclusion and its assumptions. "
        "The report is a draft until it is signed."
    )
    html = document.paragraphs(f"{verdict(subject)} {statement}") + document.signatures(SIGNERS)
    yield Part("", html=f'<div class="whole-block">{html}</div>')


CHAPTERS = (
    Chapter(
        "Scope and sources", "What is covered, and from which records", results.scope, False, True
    ),
    Chapter(
        "Changes", "What is different since the earlier revision", changes.changes, False, True
    ),
    Chapter(
        "Results",
        "The risk matrix, and every scenario with the number of its sheet",
        results.results,
    ),
    Chapter(
        "Bowties",
        "Each top event that has several scenarios",
        sheets.bowties,
        follows=True,
        drawn=True,
    ),
    Chapter(
        "LOPA sheets",
        "Each scenario, with the reason for each credit",
        sheets.lopa_sheets,
        drawn=True,
    ),
    Chapter("Barrier register", "Each barrier's health, tests and bypasses", actions.register),
    Chapter("Actions", "What is to be done, by whom and by when", actions.actions),
    Chapter("Management", "How the audits move the risk", analyses.management),
    Chapter(
        "Event trees", "How often each damage state is reached", analyses.event_trees, follows=True
    ),
    Chapter("Risk to people", "Individual and societal risk", analyses.risk_to_people),
    Chapter("Decisions", "Which actions are worth their cost", analyses.decisions, follows=True),
    Chapter("Assumptions", "What the result takes on trust", assumptions.assumptions, False),
    Chapter("Sign-off", "Who answers for this report", _sign_off, False, True),
)


def report_page(
    study: bg.Study, *, short: bool = False, since: int | None = None, store: bg.Store | None = None
) -> bytes:
    """One HTML file that needs nothing else. The `short` form is for a board.

    With `since`, it says what has changed since that revision of the `store`.
    """
    subject = _subject(study, since, store)
    title = f"Process safety {'summary' if short else 'report'}: {subject.name}"
    first = Section(title, _printed(conclusion(subject, short), title, ""))
    revision = f", revision {study.revision}" if study.revision else ""
    footer = f"{brief(title, 70)}{revision}, as of {study.as_of}"
    return document.page(title, [first, *(_short if short else _full)(subject)], footer)


def report_workbook(
    study: bg.Study, *, since: int | None = None, store: bg.Store | None = None
) -> bytes:
    """The report's tables as an xlsx file, each with all its rows."""
    subject = _subject(study, since, store)
    chapters = (each.parts(subject) for each in CHAPTERS if not each.drawn)
    parts = [part for some in (conclusion(subject), *chapters) for part in some]
    tables = (part for part in parts if part.columns and part.rows)
    return document.workbook({part.title: (part.columns, part.rows) for part in tables})


def _subject(study: bg.Study, since: int | None, store: bg.Store | None) -> Subject:
    if study.case == "all":
        raise bg.InputError("A report needs one case: figures of different cases do not add up.")
    if since is None:
        return Subject(study, None)
    if store is None:
        raise bg.InputError(f"To compare with revision {since}, give the store that holds it.")
    return Subject(study, store.since(since, study))


def _printed(parts: Iterable[Part], heading: str, rest_in: str) -> list[tuple[str, str]]:
    return [
        ("" if part.title == heading else part.title, part.markup(rest_in))
        for part in parts
        if part.printed and not part.empty
    ]


def _full(subject: Subject) -> list[Section]:
    sections: list[Section] = []
    rows = ""
    for each in CHAPTERS:
        if parts := _printed(each.parts(subject), each.heading, "the workbook"):
            number = len(sections) + 1
            sections.append(Section(each.heading, parts, number, each.wide, each.follows))
            link = f'<a href="#chapter-{number}">{each.heading}</a>'
            rows += f"<tr><td>{number}</td><td>{link}</td><td>{each.about}</td></tr>"
    return [Section("Contents", [("", f'<table class="contents">{rows}</table>')]), *sections]


def _short(subject: Subject) -> list[Section]:
    most = MOST_FOR_A_BOARD
    parts = [
        results.sites(subject, 2 * most),
        *([results.matrix(subject)] if subject.risk.scenarios else []),
        actions.progress(subject),
        actions.down(subject, most),
        notes("Warnings about the records", subject.warnings, "warn", most),
        assumptions.listed("The main assumptions", list(assumptions.foremost(subject))),
        *(replace(each, title="Sign-off") for each in _sign_off(subject)),
    ]
    return [Section("Behind the conclusion", _printed(parts, "", "the full report"))]
