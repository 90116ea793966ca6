"""Population areas as points."""

from collections.abc import Sequence
from math import dist, inf

import numpy as np

from evaluators.people.inputs import Source
from kb.schema.releases import Population
from rules.calc.loop import Array

EDGE_POINTS = 150


def mesh(east: Array, north: Array) -> Array:
    """East and north of every point of a grid, row by row."""
    return np.array(np.meshgrid(east, north)).reshape(2, -1)


def even_points(area: Population, count: int) -> Array:
    """East and north of points that share an area evenly."""
    steps = (np.arange(count) + 0.5) / count - 0.5
    east, north = (
        (middle or 0) + (size * steps if size else np.zeros(1))
        for middle, size in ((area.east, area.width), (area.north, area.depth))
    )
    return mesh(east, north)


def nearest_point(area: Population, source: Source) -> list[float]:
    sides = zip((area.east, area.north), (area.width, area.depth), source.position, strict=True)
    return [
        min(max(at, (middle or 0) - (size or 0) / 2), (middle or 0) + (size or 0) / 2)
        for middle, size, at in sides
    ]


def distance_to(area: Population, source: Source) -> float:
    return dist(nearest_point(area, source), source.position)


def _counts(area: Population) -> Array:
    """By day and by night, outdoors and indoors."""
    pairs = (area.by_day, area.indoors_by_day), (area.by_night, area.indoors_by_night)
    return np.array(
        [np.multiply(people or 0, (1 - (inside or 0), inside or 0)) for people, inside in pairs]
    )


def _strips(
    middle: float, size: float, source: float, reach: float, cells: int
) -> tuple[Array, Array]:
    """The middles and shares of the strips of an area that are in reach, narrowest near the source."""
    if not size:
        return np.array([middle]), np.ones(1)
    ends = np.arcsinh(np.clip(np.array([-size, size]) / 2 + middle - source, -reach, reach) / 5)
    count = int(cells * np.clip((ends[1] - ends[0]) / 8, 0.15, 1))
    edges = source + 5 * np.sinh(np.linspace(ends[0], ends[1], count + 1))
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges) / size


def facing(area: Population, source: Source) -> Array:
    """Points along the edges that face a source, closest together near it."""
    near_east, near_north = nearest_point(area, source)
    east, _ = _strips(area.east or 0, area.width or 0, source.position[0], inf, EDGE_POINTS)
    north, _ = _strips(area.north or 0, area.depth or 0, source.position[1], inf, EDGE_POINTS)
    lines = (
        mesh(np.append(east, near_east), np.array([near_north])),
        mesh(np.array([near_east]), north),
    )
    return np.concatenate(lines, axis=1)


def people_near(
    areas: Sequence[Population], source: Source, reach: float, cells: int
) -> tuple[Array, Array]:
    """Points, and the people at each."""
    points, counts = [np.zeros((2, 0))], [np.zeros((4, 0))]
    for area in areas:
        if distance_to(area, source) >= reach:
            continue
        east, wide = _strips(area.east or 0, area.width or 0, source.position[0], reach, cells)
        north, deep = _strips(area.north or 0, area.depth or 0, source.position[1], reach, cells)
        points.append(mesh(east, north))
        counts.append(np.outer(_counts(area), np.outer(deep, wide)))
    return np.concatenate(points, axis=1), np.concatenate(counts, axis=1)
