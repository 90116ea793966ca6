"""What bypasses take out of service."""

from collections.abc import Iterable
from datetime import date

from kb.graph import Graph
from kb.joins import words_of
from kb.names import site_key_of, tag_key
from kb.schema.barriers import Barrier
from kb.schema.bypasses import Bypass, TakesOut
from kb.schema.plant import DependsOn
from kb.schema.trees import Event
from kb.words.evidence import uses
from rules.facts.failure import fallen


def in_force(graph: Graph, day: date) -> list[Bypass]:
    return sorted((each for each in graph.all(Bypass) if each.in_force(day)), key=lambda b: b.id)


def named_by(graph: Graph, bypass: Bypass) -> set[str]:
    """The barrier, component or event of its name, and the layers whose own words use that tag."""
    key, ours = (
        tag_key(bypass.name),
        (b for b in graph.all(Barrier) if b.site_key == bypass.site_key),
    )
    found = {edge.target for edge in graph.out(bypass.id, TakesOut)}
    if found - graph.keyed(Event).keys():
        ours = (each for each in ours if not graph.out(each.id, DependsOn))
    return found | {
        b.id for b in ours if any(use.tag.key == key for use in uses(words_of(graph, b)))
    }


def taken_out(graph: Graph, bypasses: Iterable[Bypass], also: Iterable[str] = ()) -> set[str]:
    """All that fails with them together, and with `also`. A bypass counts at its own site alone."""
    found, more = set(), list(also)
    by_site: dict[str, set[str]] = {}
    for each in bypasses:
        by_site.setdefault(each.site_key, set()).update(named_by(graph, each))
    for site_key, ids in by_site.items():
        found |= {id for id in fallen(graph, [*ids, *more]) if site_key_of(id) == site_key}
    return found | fallen(graph, more)
