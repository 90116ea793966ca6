"""The report on a site or the portfolio: one set of chapters, as a page or as a workbook."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import msgspec

import barriergraph as bg
from ui import markup, words
from ui.drawings.bowtie import draw_bowtie
from ui.drawings.site import draw_site
from ui.reports import document
from ui.tables import check, management, money, people, risk, trees
from ui.tables.columns import Col, bounded, filled, text, without

MOST_ROWS, MOST_BOWTIES, MOST_RANKED = 150, 20, 15
FINDINGS = [
    text("Level", "severity"),
    text("About", words.about),
    text("Rule", "rule"),
    text("Finding", "message"),
    text("Remedy", lambda row: row.waiver or row.remedy),
]
QUESTIONS = [text("Site", "site"), text("Question", "text"), text("Scenarios", words.holds_up)]
_PAIRS = [text(label, itemgetter(at)) for at, label in enumerate(("What", "Value", "Remark"))]
_NOTES = [text("Note", str)]
_SITE = text("Site", "site")
_NESTED = (dict, list, tuple)


@dataclass(frozen=True)
class Part:
    """A table. On the page, `html` stands in for it, and nothing does if it is not `printed`."""

    title: str
    columns: Sequence[Col] = ()
    rows: Sequence[Any] = ()
    html: str = ""
    printed: bool = True


def _figures(title: str, figures: Sequence[tuple[str, str, str]]) -> Part:
    return Part(title, _PAIRS, figures, markup.tiles(figures))


def _notes(title: str, lines: Sequence[str], tone: str = "") -> Part:
    return Part(title, _NOTES, lines, markup.notice(lines[:MOST_ROWS], tone) + _more(lines))


def _summary(study: bg.Study) -> Iterator[Part]:
    found = study.risk("gap")
    yield _notes("Basis", [f"Sites: {', '.join(study.sites)}.", document.provenance(study, found)])
    if not found.scenarios:
        yield _notes("Warnings", ["There is no scenario in this case.", *found.warnings], "warn")
        return
    yield _figures("Headlines", words.headlines(found))
    yield _notes("Warnings", found.warnings, "warn")
    yield Part("Open questions", QUESTIONS, study.check().open_questions)
    yield Part("Sites", risk.totals("site", found.currency), found.sites)
    matrix = markup.matrix(found.matrix) + markup.quiet(words.matrix_key(found))
    yield Part("Risk matrix", html=matrix)
    yield Part("Scenarios", risk.scenarios(found.currency), found.scenarios)


def _findings(study: bg.Study) -> Iterator[Part]:
    found = study.check()
    verdicts = Counter(claim.verdict for claim in found.claims)
    yield _figures(
        "Verdicts", [(words.verdict(name), f"{n:,}", "") for name, n in sorted(verdicts.items())]
    )
    yield Part("Findings", FINDINGS, found.findings)
    yield Part("Claims", check.CLAIMS, found.claims, printed=False)


def _bowties(study: bg.Study) -> Iterator[Part]:
    tops: dict[tuple[str, ...], bg.ScenarioRisk] = {}
    for row in study.risk("gap").scenarios:
        tops.setdefault((row.site, row.asset, row.top_event), row)
    if len(tops) > MOST_BOWTIES:
        cut = f"The {MOST_BOWTIES} of {len(tops):,} with the widest gap to target. Choose a site for others."
        yield Part("", html=markup.quiet(cut))
    for row in list(tops.values())[:MOST_BOWTIES]:
        title = ": ".join(filter(None, (row.site, row.asset, row.top_event)))
        yield Part(title, html=draw_bowtie(study.bowtie(row.id, row.site)))


def _management(study: bg.Study) -> Iterator[Part]:
    found = study.management()
    yield _notes("Management warnings", found.warnings, "warn")
    if audited := [each for each in found.systems if each.scores]:
        yield _figures("Effect of the audits", words.managed(found))
        heat_map = markup.heat_map(management.SCORES, audited)
        yield Part("Audit scores", management.SCORES, audited, heat_map)
        columns = bounded(without(management.IMPORTANCE, "Box"), found.complete)
        yield Part("What to mend first", columns, found.importance[:MOST_RANKED])
    yield Part("Common mode, worst first", management.COMMON_MODE, found.common_mode[:MOST_RANKED])


def _trees(study: bg.Study) -> Iterator[Part]:
    try:
        found = study.event_trees()
    except bg.InputError as error:  # the rest of the report stands without them
        yield _notes("Event tree warnings", str(error).splitlines(), "warn")
        return
    if found.damage_states:
        yield Part("Damage states", trees.DAMAGE_STATES, found.damage_states)
        yield _notes("Event tree warnings", found.warnings, "warn")


def _people(study: bg.Study) -> Iterator[Part]:
    found = study.qra()
    if not found.sites:
        return
    for site in found.sites:
        yield Part(site.name, html=markup.tiles(people.headlines(site)) + draw_site(site))
    complete = {site.name: site.complete for site in found.sites}
    for title, columns, field in (
        ("Places", people.PLACES, "places"),
        ("Societal risk", people.CRITERIA, "criteria"),
        ("Releases", people.RELEASES, "releases"),
    ):
        rows = [row for site in found.sites for row in getattr(site, field)]
        yield Part(title, bounded([_SITE, *columns], lambda row: complete[row.site]), rows)
    aside = [f"{site.name}: {people.set_aside(site)}" for site in found.sites if site.set_aside]
    yield _notes("Limits of these figures", [people.SCREENING, *found.warnings, *aside], "warn")


def _decisions(study: bg.Study) -> Iterator[Part]:
    found = study.cba()
    yield _notes("Basis of decisions", [money.NEVER, words.priced(found), *found.warnings])
    yield Part("Actions", money.ACTIONS, found.actions)


def _settings(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """The policy, with a line for each setting or small table of them."""
    label = name.replace("_", " ")
    if not isinstance(value, _NESTED):
        yield label, words.value(value)
        return
    inner = value if isinstance(value, dict) else dict(enumerate(value, 1))
    if any(isinstance(each, _NESTED) for each in inner.values()):
        for key, each in inner.items():
            yield from _settings(f"{name} {key}".strip(), each)
    elif isinstance(value, dict):
        yield label, "; ".join(f"{key} {words.value(each)}" for key, each in value.items())
    else:
        yield label, "; ".join(map(words.value, value))


def _assumptions(study: bg.Study) -> Iterator[Part]:
    yield _notes(
        "Assumptions",
        [
            "Frequencies are a year. Layers that share nothing in the tables are taken as independent.",
            "Only the dependencies that the tables state, or that tags suggest, are found.",
            "Credited figures assume average management; adjusted figures follow the audits.",
            "A sum marked ≥ leaves out something that is not known.",
        ],
    )
    settings = msgspec.to_builtins(study.policy)
    del settings["management"]["loop"]  # only projections use it
    yield Part("Policy", _PAIRS[:2], list(_settings("", settings)))


CHAPTERS = {
    "Summary": _summary,
    "Findings": _findings,
    "Bowties": _bowties,
    "Management": _management,
    "Event trees": _trees,
    "Risk to people": _people,
    "Decisions": _decisions,
    "Assumptions": _assumptions,
}


def _chapters(study: bg.Study) -> Iterator[tuple[str, list[Part]]]:
    if study.case == "all":
        raise bg.InputError("A report needs one case: figures of different cases do not add up.")
    for heading, parts_of in CHAPTERS.items():
        if parts := [part for part in parts_of(study) if part.rows or not part.columns]:
            yield heading, parts


def _more(rows: Sequence[Any]) -> str:
    rest = len(rows) - MOST_ROWS
    return markup.quiet(f"And {rest:,} more, which the workbook lists.") if rest > 0 else ""


def _html(part: Part) -> str:
    if part.html:
        return part.html
    rows = part.rows[:MOST_ROWS]
    return markup.table(filled(part.columns, rows), rows) + _more(part.rows)


def report_page(study: bg.Study) -> bytes:
    """One HTML file that needs nothing else."""
    title = f"Process safety report: {study.sites[0] if len(study.sites) == 1 else 'portfolio'}"
    sections = []
    for heading, parts in _chapters(study):
        printed = [
            ("" if part.title == heading else part.title, _html(part))
            for part in parts
            if part.printed
        ]
        sections.append((title if heading == "Summary" else heading, printed))
    return document.page(title, sections, "landscape")


def report_workbook(study: bg.Study) -> bytes:
    parts = [part for _, some in _chapters(study) for part in some if part.columns]
    return document.workbook({part.title: (part.columns, part.rows) for part in parts})
