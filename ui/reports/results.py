"""The chapters on what was studied and how it stands."""

from collections import Counter
from collections.abc import Iterator
from operator import itemgetter

import barriergraph as bg
from ui import markup, words
from ui.reports import document
from ui.reports.conclusion import why_not_shown
from ui.reports.parts import (
    NOT_SHOWN,
    PAIRS,
    SHEET,
    STANDINGS,
    Part,
    Subject,
    by_standing,
    notes,
)
from ui.tables import check, risk
from ui.tables.columns import Col, mark, number, text

MOST_WARNINGS = 150
QUESTIONS = [text("Site", "site"), text("Question", "text"), text("Scenarios", words.holds_up)]
WAIVERS = [
    text("Site", "site"),
    text("Scenario", "scenario"),
    text("Barrier", "barrier"),
    text("What is waived, by whom and why", "reason"),
]
_SOURCES = [text("File", itemgetter(0)), text("Sheet of the file", itemgetter(1))]
_SITES = [
    text("Site", itemgetter(0)),
    *(number(label, itemgetter(at)) for at, label in enumerate(("Scenarios", *STANDINGS), 1)),
]
_TERMS = (
    "A scenario is one cause that leads to one consequence. Its credited frequency is that of its cause, "
    "times its conditions, times the probability of failure on demand (PFD) of each layer that earns credit.",
    "A scenario misses if that frequency is above its target. It is not shown to meet it if a figure is "
    "missing, or if the cautious answer to an open question would make it miss. It meets only by waiver if "
    "it relies on a rule that a person has set aside.",
)


def scope(subject: Subject) -> Iterator[Part]:
    study, found = subject.study, subject.risk
    covers = (
        f"This report covers {words.count(len(found.scenarios), 'scenario')} and "
        f"{words.count(len(subject.check.claims), 'claimed protection layer')} at "
        f"{', '.join(study.sites) or 'no site'}. A hazard that is not in the records is not covered."
    )
    yield Part("", html=document.paragraphs(covers, document.provenance(study, found), *_TERMS))
    sources = subject.dossier.sources
    names = [f"{file} (sheet {sheet})" if sheet else file for file, sheet in sources]
    listed = f"The records come from {', '.join(names)}. Each LOPA sheet names its own rows."
    yield Part("Sources", _SOURCES, sources, document.paragraphs(listed))
    accounts = [list(words.account(each)) for each in study.accounts]
    remarks = [
        " ".join(lines)
        for each, lines in zip(study.accounts, accounts, strict=True)
        if len(lines) > 1 or each.table is None
    ]
    yield notes("How the files were read", remarks, most=MOST_WARNINGS)
    yield notes("Warnings", subject.warnings, "warn", MOST_WARNINGS)


def sites(subject: Subject, most: int | None = None) -> Part:
    rows: dict[str, list[bg.ScenarioRisk]] = {}
    for row in subject.risk.scenarios:
        rows.setdefault(row.site, []).append(row)
    counts = [
        (site, len(some), *map(len, by_standing(some).values())) for site, some in rows.items()
    ]
    worst_first = sorted(counts, key=itemgetter(2, 3, 4), reverse=True)
    return Part("By site", _SITES, worst_first if len(rows) > 1 else (), most=most)


def matrix(subject: Subject) -> Part:
    found = subject.risk
    grid = markup.matrix(found.matrix) if any(each.scenarios for each in found.matrix) else ""
    return Part("Risk matrix", html=grid + markup.quiet(words.matrix_key(found)))


def _index(subject: Subject) -> list[Col]:
    rows = (each.explanation.scenario for each in subject.dossier.sheets)
    numbers = {(row.site, row.id): at for at, row in enumerate(rows, 1)}
    return [
        number(SHEET, lambda row: numbers[row.site, row.id]),
        *([text("Site", "site")] if len(subject.risk.sites) > 1 else []),
        text("Scenario", "id"),
        text("Cause and consequence", lambda row: f"{row.cause} → {row.consequence}"),
        text("Severity", "severity"),
        number("Claimed", "claimed_frequency"),
        number("Credited", "credited_frequency"),
        number("Target", "target_frequency"),
        mark("Against target", words.standing),
    ]


def results(subject: Subject) -> Iterator[Part]:
    found, groups = subject.risk, subject.standings
    if not found.scenarios:
        return
    yield sites(subject)
    yield matrix(subject)
    yield Part("Open questions", QUESTIONS, subject.check.open_questions)
    unknown = [row for row in groups[NOT_SHOWN] if not row.open_questions]
    columns = [text("Site", "site"), text("Scenario", "id"), text("Why", why_not_shown)]
    yield Part("Missing figures", columns, unknown)
    yield Part("Waivers", WAIVERS, subject.waived)
    lead = "Frequencies are per year. Misses come first, and then the others by their margin."
    rows = [row for some in groups.values() for row in some]
    yield Part("Every scenario", html=Part("", _index(subject), rows, lead=lead).markup(""))
    verdicts = Counter(claim.verdict for claim in subject.check.claims)
    counts = [(words.verdict(name), f"{n:,}", "") for name, n in sorted(verdicts.items())]
    yield Part("Sites", risk.totals("site", found.currency), found.sites, printed=False)
    yield Part("Scenarios", risk.scenarios(found.currency), found.scenarios, printed=False)
    yield Part("Verdicts", PAIRS, counts, printed=False)
    yield Part("Claims", check.CLAIMS, subject.check.claims, printed=False)
