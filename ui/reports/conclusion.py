"""The first page: how the scenarios stand, what to do first, and what has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import barriergraph as bg
from ui import markup, words
from ui.reports import changes, document
from ui.reports.parts import BY_WAIVER, MEETS, MISSES, NOT_SHOWN, NOTES, PAIRS, Part, Subject
from ui.tables import work

# What the page has room for under its headline figures: lines of text, and letters in a line.
LINES, LETTERS = 46, 108
MOST_LISTED, LONGEST = 6, 380
NO_SCENARIO = "There is no scenario in this case."
# Rules that cast doubt on a scenario without changing its verdict, and what to say of them.
_DOUBTS = {
    "missed-as-a-tree": ("scenario", "would miss if solved as a fault tree"),
    "missed-once-adjusted": ("scenario", "would miss if the audit scores were counted"),
    "sum-misses": ("consequence", "would miss if the causes were summed"),
    "met-by-conditions": ("scenario", "would miss without the credit for conditions and modifiers"),
}


@dataclass(frozen=True)
class _Block:
    """`entries` each have a name and a text, and those that fit are shown, but at `least` so many."""

    heading: str
    entries: Sequence[tuple[str, str]]
    lead: str = ""
    rest_in: str = ""
    ordered: bool = False
    least: int = 1
    thing: str = "scenario"

    def lines(self, most: int) -> int:
        texts = [_clipped(*each) for each in self.entries[:most]]
        lengths = [len(self.lead), *(len(name) + len(text) for name, text in texts)]
        return 2 + sum(-(-each // LETTERS) for each in lengths) + (len(self.entries) > most)

    def html(self, most: int, short: bool) -> str:
        tag, more = "ol" if self.ordered else "ul", len(self.entries) - most
        items = "".join(
            f"<li><b>{markup.prose(name)}</b> {markup.prose(text)}</li>"
            for name, text in (_clipped(*each) for each in self.entries[:most])
        )
        place = "the full report" if short else f'the chapter "{self.rest_in}"'
        return (
            f"<h2>{self.heading}</h2>"
            + (f"<p>{markup.prose(self.lead)}</p>" if self.lead else "")
            + (f"<{tag}>{items}</{tag}>" if items else "")
            + (
                markup.quiet(f"And {words.count(more, f'more {self.thing}')}, in {place}.")
                if more > 0
                else ""
            )
        )


def _clipped(name: str, text: str) -> tuple[str, str]:
    return brief(name, 80), brief(text, LONGEST)


def brief(text: str, most: int) -> str:
    """Cut between words, so that no figure loses its last digits."""
    return text if len(text) <= most else (text[:most].rpartition(" ")[0] or text[:most]) + " …"


def verdict(subject: Subject) -> str:
    total = len(subject.risk.scenarios)
    if not total:
        return NO_SCENARIO
    phrases = {
        MISSES: ("misses its target", "miss their target"),
        NOT_SHOWN: ("is not shown to meet its target", "are not shown to meet their target"),
        BY_WAIVER: ("meets its target only by waiver", "meet their target only by waiver"),
        MEETS: ("meets its target", "meet their target"),
    }
    counts = {name: len(rows) for name, rows in subject.standings.items() if rows}
    *first, last = [f"{n:,} {phrases[name][n > 1]}" for name, n in counts.items()]
    listed = f"{', '.join(first)} and {last}" if first else last
    return f"Of {words.count(total, 'scenario')}, {listed}."


def headlines(subject: Subject) -> list[tuple[str, str, str]]:
    """Counts alone: a sum of frequencies would let many small harms hide one large one."""
    groups = subject.standings
    hidden = sum(bool(row.meets_target_as_claimed) for row in groups[MISSES])
    asked = sum(bool(row.open_questions) for row in groups[NOT_SHOWN])
    remarks = {
        MISSES: f"{hidden:,} met it as claimed" if hidden else "",
        NOT_SHOWN: f"{asked:,} with an open question" if asked else "",
        BY_WAIVER: "not counted as meeting it" if groups[BY_WAIVER] else "",
        MEETS: f"of {words.count(len(subject.risk.scenarios), 'scenario')}",
    }
    return [(name, f"{len(rows):,}", remarks[name]) for name, rows in groups.items()]


def _over_the_limit(people: bg.QraResult) -> list[str]:
    return [
        site.name
        for site in people.sites
        if any(each.verdict == "intolerable" for each in site.places)
        or any(each.met is False for each in site.criteria)
    ]


def cautions(subject: Subject) -> Iterator[str]:
    """What the four counts do not show."""
    if over := _over_the_limit(subject.people):
        yield f"Individual or societal risk is over its limit at {words.some(over, 'site', 3)}."
    elif subject.people.sites and (over := _over_the_limit(subject.study.qra(figures="adjusted"))):
        yield f"Risk to people would be over its limit at {words.some(over, 'site', 3)} if the audit scores were counted."
    sites = subject.people.sites
    if unknown := [e.name for e in sites if any(at.verdict == "unknown" for at in e.places)]:
        yield f"Risk to people is not shown to be tolerable at {words.some(unknown, 'site', 3)}."
    found = {each.rule: each.found for each in subject.check.rules}
    unverified = {(e.site, e.scenario) for e in subject.check.claims if e.verdict == "unverified"}
    trusting = sum((row.site, row.id) in unverified for row in subject.standings[MEETS])
    down = sum(each.down for each in subject.register.barriers)
    unread = sum(each.table is None for each in subject.study.accounts)
    for number, thing, text in (
        *((found.get(rule, 0), *said) for rule, said in _DOUBTS.items()),
        (
            trusting,
            "scenario",
            "counted as meeting took credit for a layer with incomplete records",
        ),
        (
            down,
            "barrier",
            "cannot be relied on: bypassed, out of service, failed, unfit or overdue for a test",
        ),
        (len(subject.warnings), "warning", "about the records must be read with these figures"),
        (unread, "sheet", "of the files could not be read as any known table"),
    ):
        if number:
            yield f"{words.count(number, thing)} {text}."


def _named(row: bg.ScenarioRisk) -> str:
    return f"{row.site} {row.id}."


def _miss(row: bg.ScenarioRisk) -> tuple[str, str]:
    harm = words.noted(brief(row.consequence, 120), f"severity {row.severity}", bool(row.severity))
    over = f"{bg.figure(row.gap)} times its target of {bg.figure(row.target_frequency)} a year"
    return _named(row), f"{harm}: {over}."


def why_not_shown(row: bg.ScenarioRisk) -> str:
    if row.open_questions:
        return " ".join(row.open_questions)
    if row.credited_frequency is None:
        return "Its cause has no frequency, so its risk is unknown."
    if row.target_frequency is None:
        return "It has no target."
    return "Another cause of its consequence has no frequency, so their sum is unknown."


def _not_shown(rows: Sequence[bg.ScenarioRisk]) -> Iterator[tuple[str, str]]:
    """One entry for each reason at a site, however many scenarios it holds up."""
    held: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        for why in row.open_questions or [why_not_shown(row)]:
            held.setdefault((row.site, why), []).append(row.id)
    for (site, why), ids in sorted(held.items(), key=lambda each: -len(each[1])):
        yield f"{site}, {words.some(ids, 'scenario', 3)}.", why


def _waivers(subject: Subject) -> _Block:
    reasons: dict[tuple[str, str], list[str]] = {}
    for claim in subject.waived:
        reasons.setdefault((claim.site, claim.scenario), []).append(claim.reason)
    rows, summed = subject.standings[BY_WAIVER], ["It is summed with a scenario that has a waiver."]
    entries = [(_named(row), " ".join(reasons.get((row.site, row.id), summed))) for row in rows]
    lead = "" if rows else "No verdict rests on a waiver."
    if others := len(reasons.keys() - {(row.site, row.id) for row in rows}):
        lead += f" Other scenarios whose figures rest on one: {others:,}."
    return _Block("What rests on waivers", entries, lead.strip(), "Results")


def assigned(subject: Subject, item: bg.WorkItem) -> str:
    due = f"due {item.due}" if item.due else "no date"
    late = bool(item.due and item.due < subject.study.as_of)
    return f"{item.owner or 'No owner'}, {words.noted(due, 'late', late)}."


def _first(subject: Subject) -> _Block:
    entries = []
    for item in subject.to_do[:MOST_LISTED]:
        # A remedy's first sentence says what to do, and the rest gives other ways.
        step = (item.action or item.remedy.partition(". ")[0]).rstrip(".") + "."
        steps = [] if item.kind == "question" and not item.action else [brief(step, 100)]
        said = [brief(item.message, 160), *steps, assigned(subject, item)]
        said += [work.gain(item)] if item.would_meet else []
        entries.append((f"{work.where(item)}.", " ".join(said)))
    entries += [("", "")] * len(subject.to_do[MOST_LISTED:])  # only counted
    lead = "" if entries else "The checks found nothing to do."
    return _Block("What to do first", entries, lead, "Actions", ordered=True, thing="finding")


def _blocks(subject: Subject, doubts: Sequence[str]) -> Iterator[_Block]:
    misses, unshown = subject.standings[MISSES], subject.standings[NOT_SHOWN]
    none = (
        "No scenario is known to miss its target." if unshown else "No scenario misses its target."
    )
    yield _Block("What misses", [*map(_miss, misses)], "" if misses else none, "Results")
    none = "Every scenario has a verdict."
    yield _Block(
        "What is not shown",
        [*_not_shown(unshown)],
        "" if unshown else none,
        "Results",
        thing="reason",
    )
    yield _waivers(subject)
    yield _first(subject)
    if since := subject.since:
        moves = [changes.entry(each) for each in changes.moves(since) if changes.turned(each)]
        heading = f"What changed since revision {since.revision.number}"
        yield _Block(heading, moves, changes.summary(subject, since), "Changes")
    if doubts:
        yield _Block("What these counts do not show", [("", e) for e in doubts], least=len(doubts))


def _tone(subject: Subject, doubts: Sequence[str]) -> str:
    if subject.standings[MISSES]:
        return "bad"
    if subject.standings[NOT_SHOWN] or not subject.risk.scenarios:
        return "unsure"
    return "warn" if subject.standings[BY_WAIVER] or doubts or subject.check.errors else "good"


def conclusion(subject: Subject, short: bool = False) -> Iterator[Part]:
    basis, doubts = document.provenance(subject.study, subject.risk), list(cautions(subject))
    said = verdict(subject)
    card = f'<div class="card verdict {_tone(subject, doubts)}">{markup.prose(said)}</div>'
    yield Part("", html=markup.quiet(brief(basis, LONGEST)) + card)
    sites = f"Sites: {', '.join(subject.study.sites)}."
    yield Part("Basis", NOTES, [sites, basis, said, *doubts], printed=False)
    if not subject.risk.scenarios:
        yield Part("", html=document.paragraphs(*doubts))
        return
    yield Part("Headlines", PAIRS, headlines(subject), printed=False)
    blocks = list(_blocks(subject, doubts))
    html = "".join(
        each.html(most, short) for each, most in zip(blocks, _fitted(blocks), strict=True)
    )
    yield Part("", html=f'{markup.tiles(headlines(subject))}<div class="conclusion">{html}</div>')


def _fitted(blocks: Sequence[_Block]) -> list[int]:
    """How many entries of each block to show. They take turns until the page is full."""
    shown = [each.least for each in blocks]
    for _ in range(1, MOST_LISTED):
        for at in range(len(blocks)):
            more = [most + (place == at) for place, most in enumerate(shown)]
            if sum(map(_Block.lines, blocks, more)) <= LINES:
                shown = more
    return shown
