"""The chapters that a study has only if it has the records for them."""

from collections.abc import Iterator

import barriergraph as bg
from ui import markup, words
from ui.drawings.site import draw_site
from ui.reports.parts import PAIRS, Part, Subject, notes
from ui.tables import management as scores
from ui.tables import money, people, trees
from ui.tables.columns import bounded, text, without

MOST_ROWS, MOST_RANKED = 150, 15


def management(subject: Subject) -> Iterator[Part]:
    found = subject.study.management()
    yield notes("Management warnings", found.warnings, "warn", MOST_ROWS)
    if audited := [each for each in found.systems if each.scores]:
        heat_map = markup.heat_map(scores.SCORES, audited)
        yield Part("Audit scores", scores.SCORES, audited, heat_map)
        lead = (
            "These totals compare ways of managing the same plant. They are held against no target."
        )
        yield Part("Effect of the audits", PAIRS, words.managed(found), lead=lead)
        columns = bounded(without(scores.IMPORTANCE, "Box"), found.complete)
        yield Part("What to mend first", columns, found.importance, most=MOST_RANKED)
    yield Part("Common mode, worst first", scores.COMMON_MODE, found.common_mode, most=MOST_RANKED)


def event_trees(subject: Subject) -> Iterator[Part]:
    try:
        found = subject.study.event_trees()
    except bg.InputError as error:  # the rest of the report stands without them
        yield notes("Event tree warnings", str(error).splitlines(), "warn", MOST_ROWS)
        return
    if found.damage_states:
        yield Part("Damage states", trees.DAMAGE_STATES, found.damage_states, most=MOST_ROWS)
        yield notes("Event tree warnings", found.warnings, "warn", MOST_ROWS)


def risk_to_people(subject: Subject) -> Iterator[Part]:
    found = subject.people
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
        shown = bounded([text("Site", "site"), *columns], lambda row: complete[row.site])
        yield Part(title, shown, rows, most=MOST_ROWS)
    aside = [f"{site.name}: {people.set_aside(site)}" for site in found.sites if site.set_aside]
    limits = [people.SCREENING, *found.warnings, *aside]
    yield notes("Limits of these figures", limits, "warn", MOST_ROWS)


def decisions(subject: Subject) -> Iterator[Part]:
    found = subject.cba
    if found.actions or (found.warnings and subject.dossier.recommendations):
        basis = [money.NEVER, words.priced(found), *found.warnings]
        yield notes("Basis of decisions", basis, most=MOST_ROWS)
        yield Part("Actions", money.ACTIONS, found.actions, most=MOST_ROWS)
