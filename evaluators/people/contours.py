"""Contours of individual risk, their areas, and their place on the earth."""

from math import cos, radians, sin

import numpy as np
from contourpy import FillType, contour_generator

from evaluators.people.results import QraResult, Ring, SiteQra
from kb.errors import InputError
from rules.calc.loop import Array

_EQUATOR, _SQUASH = 6_378_137.0, 0.00669438  # WGS 84: the radius, and the eccentricity squared


def outlines(east: Array, north: Array, risk: Array, level: float) -> list[list[Array]]:
    """Polygons around where the risk is above the level."""
    rows, columns = (np.flatnonzero((risk > level).any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return []
    up, across = (slice(max(each[0] - 1, 0), each[-1] + 2) for each in (rows, columns))
    # Clipped alike on both sides, so that a sharp edge falls midway between two points.
    heights = np.log(np.clip(risk[up, across] / level, 1 / 3, 3))
    generator = contour_generator(east[across], north[up], heights, fill_type=FillType.OuterOffset)
    points, offsets = generator.filled(0, 2)[:2]
    return [
        np.split(np.asarray(each, float), np.asarray(at)[1:-1])
        for each, at in zip(points, offsets, strict=True)
    ]


def hectares(polygons: list[list[Array]]) -> float:
    """Holes run the other way round, and so subtract themselves."""
    rings = [ring for polygon in polygons for ring in polygon]
    return sum(float(r[:-1, 0] @ r[1:, 1] - r[1:, 0] @ r[:-1, 1]) for r in rings) / 2e4


def _degrees(site: SiteQra, ring: Ring) -> list[list[float]]:
    assert site.latitude is not None and site.longitude is not None
    latitude = radians(site.latitude)
    bulge = 1 - _SQUASH * sin(latitude) ** 2
    per_east = radians(1) * _EQUATOR / bulge**0.5 * cos(latitude)
    per_north = radians(1) * _EQUATOR * (1 - _SQUASH) / bulge**1.5
    return [
        [round(site.longitude + x / per_east, 7), round(site.latitude + y / per_north, 7)]
        for x, y in ring
    ]


def geojson(result: QraResult) -> dict[str, object]:
    """The contours as a feature collection."""
    if lost := [s.name for s in result.sites if s.latitude is None or s.longitude is None]:
        raise InputError(
            f"GeoJSON needs a Latitude and Longitude in the Sites table for: {', '.join(lost)}."
        )
    features = [
        {
            "type": "Feature",
            "properties": {
                "site": site.name,
                "level": each.level,
                "hectares": each.hectares,
                "complete": site.complete,
            },
            "geometry": {
                "type": "MultiPolygon",
                "coordinates": [
                    [_degrees(site, ring) for ring in polygon] for polygon in each.polygons
                ],
            },
        }
        for site in result.sites
        for each in site.contours
        if each.polygons
    ]
    return {"type": "FeatureCollection", "features": features}
