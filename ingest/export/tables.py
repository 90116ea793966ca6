"""The graph as rows. Reading them gives the same graph back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from ingest.values.cells import cell
from ingest.values.lists import components
from kb.graph import Graph
from kb.model import Column, Edge, Item, Node, columns, content, facts, passed_over
from kb.names import natural
from kb.schema import TABLES
from kb.schema.barriers import BARRIER_LINKS, TAG, Barrier
from kb.schema.management import (
    AUDITS,
    DELIVERY,
    SYSTEM,
    Audit,
    Audits,
    AuditScore,
    DeliverySystem,
    ManagedBy,
    ManagementSystem,
    Rates,
    Records,
)
from kb.schema.plant import ASSET, Asset, Component, Model, Site
from kb.schema.questions import QUESTIONS
from kb.schema.releases import Release, Tabulates
from kb.schema.scenarios import (
    BASE,
    CASE,
    CAUSE,
    CONSEQUENCE,
    HAZARD,
    SCENARIO,
    TOP_EVENT,
    Claims,
    StartsWith,
)
from kb.schema.worksheet import CAUSE_LINKS, PFD, WORKSHEET
from kb.table import SITE, Link, Table
from kb.views import bowtie_of, ends_of, scenarios_of

Cells = dict[Column, str | float | date | None]


def exported(graph: Graph) -> dict[Table, list[Cells]]:
    """The tables that have rows."""
    found = {}
    for table in TABLES:
        if table is WORKSHEET:
            rows = _worksheet(graph)
        elif table is AUDITS:
            rows = _audits(graph)
        else:
            rows = _register(graph, table)
        if listed := list(rows):
            found[table] = listed
    return found


def _fields(item: Item) -> Cells:
    noted = {field: getattr(item, field) for field, c in columns(type(item)).items() if c.noted}
    given, defaults = content(item) | noted, facts(type(item))
    return {
        column: cell(column, given[field])
        for field, column in columns(type(item)).items()
        if given[field] != defaults[field]
    }


def _also(*items: Item) -> list[Cells]:
    """Cells that count though another row gave the value. They may deny credit, so each gets a row."""
    return [
        {columns(type(item))[field]: text} for item in items for field, text in passed_over(item)
    ]


def _linked(graph: Graph, node: Node, link: Link) -> list[Cells]:
    """A link's cells: one set for each row that it needs."""
    edges: Sequence[Edge] = (graph.into if link.inward else graph.out)(node.id, link.edge)
    names: dict[tuple[tuple[Column, Any], ...], list[str]] = defaultdict(list)
    for edge in edges:
        other = graph.get(link.to, edge.source if link.inward else edge.target)
        if other and edge.origins and link.describes(edge):
            name = other.name
            if isinstance(edge, ManagedBy) and edge.parameters:
                name += f" ({edge.parameters})"
            for more in ({}, *_also(edge)):
                fields = _fields(edge) | more if link.fixed is None else {}
                names[tuple(fields.items())].append(name)
    rows: list[Cells] = []
    for cells, some in names.items():
        some.sort(key=natural)
        # In a list, a separator inside a name becomes its look-alike, which names ignore.
        lists = ["; ".join(_listable(name) for name in some)] if link.many else some
        rows += [{link.column: text, **dict(cells)} for text in lists]
    return sorted(rows, key=lambda row: natural(str(row[link.column])))


def _listable(name: str) -> str:
    return name.replace(";", "\u037e").replace("•", "\u2219").replace("\n", " ")


def _one_row(graph: Graph, node: Node, links: Sequence[Link]) -> Cells:
    cells = _fields(node)
    for link in links:
        for more in _linked(graph, node, link):
            cells |= more
    return cells


def _register(graph: Graph, table: Table) -> Iterator[Cells]:
    assert table.kind
    nodes = sorted(
        graph.all(table.kind), key=lambda n: (natural(graph.site_of(n.id)), natural(n.id))
    )
    for node in nodes:
        own = _fields(node)
        links = [_linked(graph, node, link) for link in table.links]
        if table is QUESTIONS:  # both its links fill the same columns, and so cannot share a row
            links = [[row for some in links for row in some], []]
        head: Cells = {SITE: graph.site_of(node.id)}
        if table.name:
            head[table.name] = node.name
        cells = head
        needless = _needs_no_row(graph, node, bool(own or any(links)))
        for at in range(0 if needless else max([1, *map(len, links)])):
            cells = head | own
            for link, some in zip(table.links, links, strict=True):
                if at < len(some) or (some and link.column in table.needs):
                    cells |= some[min(at, len(some) - 1)]
            yield cells
        yield from (cells | more for more in _also(node))


def _needs_no_row(graph: Graph, node: Node, has_facts: bool) -> bool:
    """Whether the other tables already say all there is to say of this node."""
    if isinstance(node, Barrier):
        return bool(graph.into(node.id, Claims))
    if isinstance(node, Component):
        whole = components(node.name) == [node.name]  # or else only its own row keeps it so
        return not (node.declared or has_facts) and bool(node.site_key) and whole
    if isinstance(node, Release):  # one that only a Lethality row names has no Effect model to give
        return not has_facts and bool(graph.into(node.id, Tabulates))
    if isinstance(node, Site | Model):
        return not has_facts
    return isinstance(node, Asset) and not has_facts


def _worksheet(graph: Graph) -> Iterator[Cells]:
    blocks = []
    barriers: dict[str, Cells] = {}
    for scenario in scenarios_of(graph):
        threat, consequence = ends_of(graph, scenario)
        asset, hazard, top = bowtie_of(graph, threat)
        # Blank names sort first, so that reading them back finds nothing above to repeat.
        story = {SITE: graph.site_of(scenario.id), ASSET: asset.name, HAZARD: hazard.name}
        story |= {TOP_EVENT: top.name, CONSEQUENCE: consequence.name, CAUSE: threat.name}
        head: Cells = {**story, SCENARIO: scenario.name}
        head |= _one_row(graph, threat, CAUSE_LINKS) | _fields(consequence) | _fields(scenario)
        rows = []
        starts = graph.out(scenario.id, StartsWith)
        for start in sorted(starts, key=lambda each: (each.case != BASE, each.qualifier)):
            lead = head | _fields(start) | {CASE: None if start.case == BASE else start.case}
            claims = [c for c in graph.out(scenario.id, Claims) if c.qualifier == start.qualifier]
            for claim in sorted(claims, key=lambda each: (each.position or 0, each.target)):
                if claim.target not in barriers:
                    barrier = graph.node(claim.target)
                    cells = _one_row(graph, barrier, BARRIER_LINKS)
                    barriers[claim.target] = {TAG: barrier.name, **cells}
                rows.append(lead | barriers[claim.target] | _fields(claim))
                rows += [rows[-1] | {PFD: None} | more for more in _also(claim)]
            if not claims:
                rows.append(lead)
            rows += [lead | more for more in _also(threat, consequence, scenario, start)]
        place = [natural(story[column]) for column in (SITE, ASSET, HAZARD, TOP_EVENT)]
        blocks.append(((place, bool(consequence.name), bool(threat.name)), rows))
    for _, rows in sorted(blocks, key=lambda block: block[0]):
        yield from rows


def _audits(graph: Graph) -> Iterator[Cells]:
    for audit in sorted(graph.all(Audit), key=lambda each: natural(each.id)):
        (system,) = graph.targets(audit.id, Audits, ManagementSystem)
        for score in graph.targets(audit.id, Records, AuditScore):
            (delivery,) = graph.targets(score.id, Rates, DeliverySystem)
            cells = {SYSTEM: system.name, DELIVERY: delivery.name} | _fields(audit) | _fields(score)
            yield from (cells | more for more in ({}, *_also(score)))


def scoring_rows(graph: Graph, boxes: Sequence[int | None]) -> list[Cells]:
    """The Audits table with a row for every score to be given."""
    return [
        {SYSTEM: system.name, DELIVERY: delivery, columns(AuditScore)["box"]: box}
        for system in sorted(graph.all(ManagementSystem), key=lambda each: natural(each.name))
        for delivery in DELIVERY.choices
        for box in boxes
    ]
