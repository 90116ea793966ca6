"""Figures that are not typed, but follow from the library, a points table or a count of tasks."""

import tomllib
from functools import cached_property
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from kb.graph import Graph
from kb.names import tag_key
from kb.schema.barriers import Barrier
from kb.schema.scenarios import Assumes, Claims, StartsWith
from kb.schema.workshop import Feature, FeatureOf, LibraryEntry
from rules.policy.settings import preset_text

E = TypeVar("E", StartsWith, Claims, Assumes)
HUMAN_ERROR = "Human error"  # as a cause's entry, it chooses by how often the task is done
_FIGURE: dict[type, str] = {StartsWith: "frequency", Claims: "pfd", Assumes: "probability"}


class Generic(Struct, frozen=True):
    name: str
    frequency: float | None = None
    probability: float | None = None
    basis: str | None = None


def task_band(tasks_a_year: float) -> str:
    if tasks_a_year > 52:
        band = "more than once a week"
    elif tasks_a_year >= 12:
        band = "weekly to monthly"
    else:
        band = "less than once a month"
    return f"{HUMAN_ERROR}, task done {band}"


def by_task(start: StartsWith) -> bool:
    """Whether its count of tasks chooses the entry, and so is in that entry's figure already."""
    return tag_key(start.entry or "") == tag_key(HUMAN_ERROR)


class Library:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @cached_property
    def entries(self) -> dict[str, Generic]:
        found = [
            msgspec.convert(facts | {"name": name}, Generic)
            for name, facts in tomllib.loads(preset_text("library")).items()
        ]
        found += [
            Generic(e.name, e.frequency, e.probability, e.basis)
            for e in sorted(self.graph.all(LibraryEntry), key=lambda e: e.id)
        ]
        return {tag_key(each.name): each for each in found}

    def entry(self, edge: StartsWith | Claims | Assumes) -> Generic | None:
        name = edge.entry or ""
        if isinstance(edge, StartsWith) and edge.times and by_task(edge):
            name = task_band(edge.times * (edge.items or 1))
        return self.entries.get(tag_key(name))

    def start(self, edge: StartsWith) -> StartsWith:
        """With the whole frequency, its multiplier included."""
        if edge.flaws and edge.unread("multiplier"):
            return replace(edge, frequency=None)
        edge = self.filled(edge)
        if not (edge.frequency and edge.multiplier):
            return edge
        basis = edge.basis or f"{edge.multiplier:g} × {edge.frequency:g}"
        return replace(edge, frequency=edge.frequency * edge.multiplier, basis=basis)

    def filled(self, edge: E) -> E:
        """A typed figure stands. Where a cell could not be read, nothing stands in for it."""
        field = _FIGURE[type(edge)]
        if getattr(edge, field) is not None or any(f.kind == "unreadable" for f in edge.flaws):
            return edge
        value, basis = None, None
        if isinstance(edge, Claims) and edge.features:
            value, basis = 10 ** -self.points(edge), f"Points for: {edge.features}"
        elif edge.entry:
            if entry := self.entry(edge):
                value = entry.frequency if isinstance(edge, StartsWith) else entry.probability
                basis = f"{entry.name} ({entry.basis or 'no basis given'})"
                if isinstance(edge, StartsWith) and value and edge.items and not by_task(edge):
                    value, basis = value * edge.items, f"{edge.items:g} × {basis}"
        elif isinstance(edge, StartsWith) and edge.times:
            value = (edge.items or 1) * edge.times * (edge.per_time or 1)
            basis = f"{edge.items or 1:g} × {edge.times:g} a year"
            if edge.per_time:
                basis += f" × {edge.per_time:g}"
        return replace(edge, basis=edge.basis or basis, **{field: value}) if value else edge

    def features(self, claim: Claims) -> dict[str, float | None]:
        """The points of each feature that the claim lists; None for one that the table lacks."""
        table = {
            tag_key(f.name): f.points for f in self.graph.sources(claim.target, FeatureOf, Feature)
        }
        named = {
            tag_key(name): name.strip()
            for name in (claim.features or "").split(";")
            if name.strip()
        }
        return {name: table.get(key) for key, name in named.items() if key != "none"}

    def points(self, claim: Claims) -> float:
        barrier = self.graph.get(Barrier, claim.target)
        earned = float(sum(filter(None, self.features(claim).values())))
        if barrier and barrier.most_points is not None:
            return min(earned, barrier.most_points)
        return earned
