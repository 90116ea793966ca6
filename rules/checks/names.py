"""One thing under two names, and two things under one."""

import re

from kb.graph import named_id
from kb.joins import listed_as
from kb.model import Node
from kb.names import COMPANY, key_of, listed, tag_key
from kb.schema.barriers import Barrier
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import Claims, Scenario
from kb.views import bowtie_of, ends_of
from rules.engine.assessment import Assessment
from rules.engine.rule import Found, rule

_JOINER = re.compile(r" (?:and|or|with|via|plus|to) |[/+&|>→]")


@rule("IM02", "records", "warning", "If they are one device, give both rows the same tag.")
def likely_duplicate(assessment: Assessment) -> Found:
    """One device under two names counts as two, and hides what its users share."""
    graph = assessment.facts.graph
    for kind in (Barrier, Component):
        first: dict[str, Node] = {}
        for node in graph.all(kind):
            # Without leading zeros and gaps, LT-001 meets LT-1, and P-SV-1 meets PSV-1.
            squeezed = node.id.replace(" 00", "").replace(" 0", "").replace(" ", "")
            other = first.setdefault(squeezed, node)
            if other is not node and _same_numbers(other, node):
                one, two = sorted((other, node), key=lambda each: each.id)
                yield one, f"{one.name} and {two.name} may be one {kind.__name__.lower()}."
    for barrier in graph.all(Barrier):
        if " " not in barrier.name:
            continue
        for tag in set(re.findall(r"\b[A-Z]{2,5}-?\d+[A-Z]?\b", barrier.name)):
            twin = graph.get(Barrier, f"Barrier|{barrier.site_key}|{tag_key(tag)}")
            if (
                twin
                and twin is not barrier
                and not listed_as(graph, barrier.site_key, tag_key(tag))
            ):
                yield twin, f'{twin.name} and "{barrier.name}" may be one barrier.'


def _same_numbers(one: Node, other: Node) -> bool:
    numbers = [[int(run) for run in key_of(n.id).split() if run.isdecimal()] for n in (one, other)]
    return numbers[0] == numbers[1]


@rule("IM05", "records", "warning", "If it is a list, put semicolons between its parts.")
def list_as_one_name(assessment: Assessment) -> Found:
    """A list that is read as one component hides the parts that it shares."""
    graph = assessment.facts.graph
    for component in graph.all(Component):
        if _JOINER.search(component.name) and not component.declared:
            for piece in filter(str.strip, _JOINER.split(component.name)):
                ids = (
                    named_id(Component, site_key, piece)
                    for site_key in (component.site_key, COMPANY)
                )
                other = next(filter(None, (graph.get(Component, id) for id in ids)), component)
                if other is not component:
                    yield (
                        component,
                        f'"{component.name}" is one component, apart from {other.name}.',
                    )


@rule("IM06", "records", "warning", "Give each device a tag, or import the files together.")
def untagged_twins(assessment: Assessment) -> Found:
    """Barriers with no tag go by their words. Imported apart, two relief valves become one, and
    the test of either passes for both."""
    graph = assessment.facts.graph
    for barrier in graph.all(Barrier):
        if len(barrier.origins) > 1 and tag_key(barrier.description or "") == key_of(barrier.id):
            scenarios = graph.sources(barrier.id, Claims, Scenario)
            assets = {bowtie_of(graph, ends_of(graph, each)[0])[0].name for each in scenarios}
            if len(assets) > 1:
                yield (
                    barrier,
                    f'"{barrier.name}" has no tag, and is one barrier at {listed(sorted(assets))}.',
                )


@rule(
    "DA08", "records", "warning", "Rename one of them if they are two; list it once if it is one."
)
def site_and_company_wide(assessment: Assessment) -> Found:
    """A site's own component with a company-wide one's name is taken to depend on it. What only
    the site says of it does not reach the company-wide one."""
    graph = assessment.facts.graph
    for component in graph.all(Component):
        if component.declared and any(
            not edge.origins and key_of(edge.target) == key_of(component.id)
            for edge in graph.out(component.id, DependsOn)
        ):
            yield component, f"{component.name} is both the site's own and company-wide."
