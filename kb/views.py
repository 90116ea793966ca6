"""The short walks that every reader of a scenario or a barrier needs."""

from collections.abc import Iterable

from kb.graph import Graph
from kb.names import COMPANY, key_of, natural, node_id, site_key_of
from kb.schema.barriers import Barrier
from kb.schema.plant import Asset, Component, DependsOn, Site
from kb.schema.scenarios import (
    At,
    Consequence,
    EndsIn,
    Hazard,
    LeadsTo,
    Releases,
    Scenario,
    StartsWith,
    Threat,
    TopEvent,
)


def scenarios_of(graph: Graph) -> list[Scenario]:
    """The scenarios that a worksheet gives, by site and id. Other tables may only mention one."""
    by_site: dict[str, list[Scenario]] = {site_key: [] for site_key in graph.sites}
    started = graph.by_source[StartsWith]
    for id, scenario in graph.keyed(Scenario).items():
        if id in started:
            by_site[site_key_of(id)].append(scenario)
    return [
        each for some in by_site.values() for each in sorted(some, key=lambda s: natural(s.name))
    ]


def ends_of(graph: Graph, scenario: Scenario) -> tuple[Threat, Consequence]:
    threat = graph.targets(scenario.id, StartsWith, Threat)[0]
    return threat, graph.targets(scenario.id, EndsIn, Consequence)[0]


def bowtie_of(graph: Graph, threat: Threat) -> tuple[Asset, Hazard, TopEvent]:
    top = graph.targets(threat.id, LeadsTo, TopEvent)[0]
    hazard = graph.targets(top.id, Releases, Hazard)[0]
    return graph.targets(hazard.id, At, Asset)[0], hazard, top


def is_template(graph: Graph, site_key: str) -> bool:
    site = graph.get(Site, node_id(Site, site_key, site_key))
    return bool(site and site.template)


def component_named(graph: Graph, barrier: str) -> str | None:
    """The component with a barrier's tag: its site's, or else the company's."""
    _, site_key, key = barrier.split("|", 2)
    for id in (f"Component|{site_key}|{key}", f"Component|{COMPANY}|{key}"):
        if id in graph.keyed(Component):
            return id
    return None


def barriers_named(graph: Graph, site_key: str, components: Iterable[str]) -> list[str]:
    """A site's barriers that have the tags of these components."""
    ids = (node_id(Barrier, site_key, key_of(id)) for id in components)
    return [id for id in ids if id in graph.keyed(Barrier)]


def is_its_component(graph: Graph, barrier: str) -> bool:
    """The two are one thing, unless the barrier lists the component as one of its parts."""
    component = component_named(graph, barrier)
    edges = graph.out(barrier, DependsOn)
    return bool(component) and not any(e.target == component and e.origins for e in edges)


def needing_by_tag(graph: Graph, barrier: str) -> list[str]:
    """What needs a barrier by naming its tag. A company-wide component means it at its site alone."""
    component, site_key = component_named(graph, barrier), site_key_of(barrier)
    if not component or site_key_of(component) == site_key:
        return [component] if component else []
    users = (edge.source for edge in graph.into(component, DependsOn) if not edge.fail_safe)
    return [id for id in users if site_key_of(id) == site_key and id != barrier]
