"""Finding a component, barrier, model or management system by the name that a user typed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from kb.errors import InputError, not_found
from kb.graph import Graph
from kb.model import Edge, Node
from kb.names import COMPANY, is_site, listed, natural, tag_key
from kb.schema.barriers import Barrier
from kb.schema.management import ManagedBy, ManagementSystem
from kb.schema.plant import Component, DependsOn, Model, OfModel

FAILABLE: tuple[type[Node], ...] = (Barrier, Component, Model, ManagementSystem)
USES: tuple[type[Edge], ...] = (DependsOn, OfModel, ManagedBy)
COMPANY_NAME = "Company-wide"


def split_name(name: str, sites: Mapping[str, str]) -> tuple[str | None, str]:
    """A site's key and a name, from "North/LT-101". A slash after no site is part of the name."""
    for at in (at for at, letter in enumerate(name) if letter == "/"):
        site_key = tag_key(name[:at])
        if site_key in sites or site_key == tag_key(COMPANY_NAME):
            return site_key if site_key in sites else COMPANY, name[at + 1 :]
    return None, name


def full_name(graph: Graph, node: Node) -> str:
    """A name that means this node alone."""
    return f"{graph.site_of(node.id) or COMPANY_NAME}/{node.name}"


def resolve(
    name: str,
    candidates: Iterable[Node],
    sites: Mapping[str, str],
    known: Callable[[], Iterable[str]],
) -> list[Node]:
    """The thing that a name means. A barrier and a component of one tag and site are one thing."""
    wanted, bare = split_name(name, sites)
    places = defaultdict(list)
    for node in sorted(candidates, key=lambda node: node.id):
        if isinstance(node, FAILABLE):
            places[node.site_key if is_site(node.site_key) else COMPANY].append(node)
    if wanted is not None and places:
        found = places.get(wanted) or places.get(COMPANY)
        if found:
            return found
    elif any(isinstance(node, Component) for node in places.get(COMPANY, ())):
        return places[COMPANY]  # its namesakes at the sites depend on it
    elif len(places) == 1:
        return next(iter(places.values()))
    if not places:
        raise not_found("component, barrier, model or management system", bare, known())
    where = sorted((sites.get(site_key, COMPANY_NAME) for site_key in places), key=natural)
    raise InputError(
        f'"{bare}" exists at: {listed(where, 20)}. Say which, as in "{where[0]}/{bare}".'
    )


def find(graph: Graph, name: str) -> list[Node]:
    ending = f"|{tag_key(split_name(name, graph.sites)[1])}"
    nodes = [node for kind in FAILABLE for node in graph.all(kind)]
    candidates = [node for node in nodes if node.id.endswith(ending)]
    return resolve(name, candidates, graph.sites, lambda: {node.name for node in nodes})
