"""The short walks that every reader of a scenario needs."""

from kb.graph import Graph
from kb.names import natural, node_id, part_of
from kb.schema.plant import Asset, Site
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
    by_site: dict[str, list[Scenario]] = {part: [] for part in graph.sites}
    started = graph.by_source[StartsWith]
    for id, scenario in graph.keyed(Scenario).items():
        if id in started:
            by_site[part_of(id)].append(scenario)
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


def is_template(graph: Graph, part: str) -> bool:
    site = graph.get(Site, node_id(Site, part, part))
    return bool(site and site.template)
