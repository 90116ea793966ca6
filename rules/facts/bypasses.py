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
    found = {edge.target for edge in graph.out(bypass.id, TakesOut)}
    known = bool(found - graph.keyed(Event).keys())
    return found | worded_with(graph, bypass.site_key, bypass.name, known=known)


def worded_with(graph: Graph, site_key: str, tag: str, *, known: bool = True) -> set[str]:
    """The layers whose own words use a tag. If it is `known`, a layer's listed parts count instead."""
    key, ours = tag_key(tag), (b for b in graph.all(Barrier) if b.site_key == site_key)
    if known:
        ours = (each for each in ours if not graph.out(each.id, DependsOn))
    return {b.id for b in ours if any(use.tag.key == key for use in uses(words_of(graph, b)))}


def taken_out(graph: Graph, bypasses: Iterable[Bypass], also: Iterable[str] = ()) -> set[str]:
    """All that fails with them together, and with `also`. A bypass counts at its own site alone."""
    found, more = set(), list(also)
    by_site: dict[str, set[str]] = {}
    for each in bypasses:
        by_site.setdefault(each.site_key, set()).update(named_by(graph, each))
    for site_key, ids in by_site.items():
        found |= {id for id in fallen(graph, [*ids, *more]) if site_key_of(id) == site_key}
    return found | fallen(graph, more)
