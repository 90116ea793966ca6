"""What an import removes or keeps, where the person who ran it may expect otherwise."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set

from kb.graph import Graph
from kb.model import Edge, Item
from kb.names import count, listed, natural, tag_key, text_key
from kb.schema.barriers import Evidence, Verifies
from kb.schema.bypasses import Bypass
from kb.schema.plant import DependsOn
from kb.schema.scenarios import AddsTo, Assumes, Claims, Scenario, StartsWith
from kb.schema.waivers import Waiver, Waives
from kb.views import bowtie_of, ends_of


def same_story(one: Graph, other: Graph, id: str) -> bool:
    """Whether an id means the same scenario in both. An asset that is not named fits any."""
    assets, ends = set(), set()
    for graph in (one, other):
        threat, consequence = ends_of(graph, graph.keyed(Scenario)[id])
        assets.add(tag_key(bowtie_of(graph, threat)[0].name))
        ends.add((text_key(threat.name), text_key(consequence.name)))
    return len(ends) == 1 and len(assets - {""}) < 2


def removed(before: Graph, after: Graph) -> Iterator[str]:
    kinds: dict[type[Item], list[str]] = {
        Scenario: ["scenario"],
        DependsOn: ["dependency", "dependencies"],
        Waiver: ["waiver"],
    }
    for kind, what in kinds.items():
        if gone := sum(1 for e in before.all(kind) if e.origins and e.key not in after.items):
            yield f"Removes {count(gone, *what)} that an earlier import gave."
    if live := [e.name for e in before.all(Bypass) if not e.restored and e.id not in after.items]:
        yield f"Removes the bypass of {listed(sorted(live))}, which was not marked as restored."
    if lost := [e for e in before.all(Evidence) if e.result == "fail" and e.id not in after.items]:
        yield f"Removes {count(len(lost), 'failed test')}. To keep the record, give the new file another name."
    tested = {edge.target for edge in before.all(Verifies)} & after.reached(Claims)
    if names := sorted(after.node(id).name for id in tested if not after.into(id, Verifies)):
        yield (
            f"Removes the last test on record of {listed(names)}, which can then no longer be found "
            "overdue. To keep the record, give the new file another name."
        )


def dropped_edits(before: Graph, items: Iterable[Item]) -> Iterator[str]:
    names = {
        f"{before.node(each.target).name} in {before.node(each.source).name}"
        for each in items
        if isinstance(each, Claims | Assumes) and any(row.amends for row in each.origins)
    }
    if names:
        yield f"Drops the edits to what the file no longer credits: {listed(sorted(names))}."


def kept_from_edits(after: Graph, imported: Graph) -> Iterator[str]:
    """A layer that was added by an edit is in no file, and so no file takes it away."""
    given = {(each.source, each.qualifier) for each in imported.all(StartsWith)}
    kept = {
        f"{after.node(claim.target).name} in {after.node(claim.source).name}"
        for claim in after.all(Claims)
        if (claim.source, claim.qualifier) in given and claim.key not in imported.keyed(Claims)
    }
    if kept:
        yield f"Keeps what an edit added, and the file does not have: {listed(sorted(kept))}."


def no_longer_named(after: Graph, imported: Graph, files: Set[str]) -> Iterator[str]:
    """A site's last test, say, once deleted, leaves nothing that names the site."""
    named, stored = imported.scopes, after.scopes
    for file in sorted(files):
        emptied = not any(name == file for name, _ in named)
        sites = [
            site
            for site_key, site in after.sites.items()
            if (file, site_key) in stored and (file, site_key) not in named
            if emptied or site_key in imported.sites
        ]
        if sites:
            yield (
                f"{file} has no rows for {listed(sites)}, so what a file of that name gave there "
                "is kept. To drop it, have all of the site's files replace what is stored (--replace)."
            )


def still_applied(before: Graph, after: Graph, files: Set[str], moved: Set[str]) -> Iterator[str]:
    """Other files' rows go by a scenario's id, whatever it means now and whichever file gives it."""
    retold: dict[str, list[str]] = defaultdict(list)
    kept: set[str] = set()
    for scenario in after.all(Scenario):
        id = scenario.id
        imported: list[Edge] = [
            *after.out(id, Assumes),
            *after.into(id, Waives),
            *after.into(id, AddsTo),
        ]
        others = _files(imported) - files
        if others and before.out(id, StartsWith) and after.out(id, StartsWith):
            if not same_story(before, after, id):
                for file in others:
                    retold[file].append(scenario.name)
        if id in moved:
            tests = (
                e for claim in after.out(id, Claims) for e in after.into(claim.target, Verifies)
            )
            kept |= (others | _files(tests)) - files
    for file, names in sorted(retold.items()):
        yield (
            f"Scenario {listed(sorted(names, key=natural))} now has another asset, cause or "
            f"consequence. Check that what {file} says of it still holds."
        )
    if kept:
        yield (
            f"Keeps the conditions, waivers, losses and tests that {listed(sorted(kept))} gave for "
            "those scenarios. If they are from an export, replace what is stored (--replace)."
        )


def _files(items: Iterable[Item]) -> set[str]:
    return {origin.file for item in items for origin in item.origins}
