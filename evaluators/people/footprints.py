"""What each release does when it happens, worked out once. Frequencies then only weigh these.

A footprint lies on rings and bearings around its source, so turning it with the wind is a circular
convolution, and no plume slips between two wind directions.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from msgspec import Struct
from numpy.fft import irfft, rfft
from scipy.ndimage import map_coordinates

from evaluators.people.areas import distance_to, even_points, facing, mesh, people_near
from evaluators.people.effects import Effect, Model
from evaluators.people.inputs import Air, Setting, Source
from kb.names import listed
from kb.schema.releases import Population
from rules.calc.loop import Array

RINGS, BEARINGS = 200, 720
LEAST = 1e-6  # a chance of death that is no longer followed
_ANGLES = np.arange(BEARINGS) * 2 * np.pi / BEARINGS
_RINGS = np.linspace(0, 1, RINGS)[:, None] ** 2  # closer together near the source
_SEARCH = np.geomspace(0.5, 100_000, 600)
# Every whole number to 100, then two significant digits.
DEATHS = np.concatenate([np.arange(100.0), *(np.arange(10, 100) * 10.0**p for p in range(1, 9))])


class Footprints(Struct, frozen=True):
    """Each array has one row for a release. `deaths` holds the chance of each count in DEATHS."""

    east: Array
    north: Array
    grid: Array
    places: list[Array]
    deaths: Array
    reaches: list[float]
    models: list[str]
    warnings: list[str]


def _reach(model: Model) -> float:
    lethal = np.maximum(*model(_SEARCH, np.zeros_like(_SEARCH))) >= LEAST
    if not lethal.any():
        return 0.0
    farthest = float(_SEARCH[lethal][-1]) * 1.03
    # A dense or tabled cloud can be wider than it is long.
    angles = _ANGLES[: BEARINGS // 4 + 1 : 5]
    x, y = np.outer(_SEARCH, np.cos(angles)), np.outer(_SEARCH, np.sin(angles))
    across = np.maximum(*model(x, y))
    return max(farthest, float(_SEARCH[(across >= LEAST).any(axis=1)][-1]) * 1.03)


def _roses(setting: Setting) -> dict[Air, Array]:
    """For each class, the share of all time with the wind toward each bearing: by day and by night."""
    roses: dict[Air, Array] = defaultdict(lambda: np.zeros((2, BEARINGS)))
    day, step = setting.policy.day_share, 360 / BEARINGS
    for wind in setting.winds:
        cover = np.ones(BEARINGS)
        if wind.toward is not None and setting.sector < 360:
            off = np.abs((np.degrees(_ANGLES) - wind.toward + 180) % 360 - 180)
            cover = np.clip((setting.sector / 2 - off) / step + 0.5, 0, 1)
        roses[wind.air] += np.outer(np.multiply(wind.shares, (day, 1 - day)), cover / cover.sum())
    return roses


def _axis(middle: float, near: float, far: float, cells: int) -> Array:
    """Fine among the sources, and coarser in proportion to the distance beyond them."""
    return np.asarray(middle + near * np.sinh(np.linspace(-1, 1, cells) * np.arcsinh(far / near)))


def _polar(points: Array, source: Source) -> tuple[Array, Array]:
    """Distance, and bearing in steps."""
    east, north = points[0] - source.position[0], points[1] - source.position[1]
    return np.hypot(east, north), np.arctan2(east, north) / (2 * np.pi) % 1 * BEARINGS


def _ring(distance: Array, reach: float) -> Array:
    return np.asarray(np.sqrt(distance / reach) * (RINGS - 1))


def _crowd(distance: Array, bearing: Array, counts: Array, reach: float) -> Array:
    """People on the rings and bearings: period, shelter, ring, bearing."""
    ring = _ring(distance, reach)
    near = ring < RINGS - 1
    ring, counts = ring[near], counts[:, near]
    cell = ring.astype(int) * BEARINGS + np.rint(bearing[near]).astype(int) % BEARINGS
    part = ring % 1
    cells = np.concatenate([cell, cell + BEARINGS])
    crowd = [
        np.bincount(cells, np.concatenate([c * (1 - part), c * part]), RINGS * BEARINGS)
        for c in counts
    ]
    return np.array(crowd, dtype=float).reshape(2, 2, RINGS, BEARINGS)


def _tally(deaths: Array, chances: Array) -> Array:
    """2.3 deaths are 2 seven times in ten and otherwise 3, which keeps the mean."""
    rung = np.interp(deaths.ravel(), DEATHS, np.arange(len(DEATHS)))
    low, part, weights = rung.astype(int), rung % 1, chances.ravel()
    size = len(DEATHS) + 1
    tally = np.bincount(low, weights * (1 - part), size)
    tally += np.bincount(low + 1, weights * part, size)
    return np.asarray(tally[:-1])


def _cleaned(values: Array) -> Array:
    """Without the Fourier transform's rounding."""
    return np.where(values > 1e-12 * max(float(values.max()), 1e-3), values, 0.0)


def _spread(model: Model, reach: float, rose: Array, crowd: Array | None) -> tuple[Array, Array]:
    """Individual risk on the rings and bearings, and the tally of deaths, in one class of weather."""
    half = _ANGLES[: BEARINGS // 2 + 1]
    lethal = np.array(model(reach * _RINGS * np.cos(half), reach * _RINGS * np.sin(half)))
    lethal[:, 0] = lethal[:, :2].max(axis=(1, 2))[:, None]  # the source itself is never safe
    lethal = np.concatenate([lethal, lethal[..., -2:0:-1]], axis=-1)
    risk = _cleaned(irfft(rfft(lethal.max(axis=0)) * rfft(rose.sum(axis=0))))
    if crowd is None:
        return risk, np.zeros(len(DEATHS))
    deaths = irfft(np.einsum("psrb,srb->pb", rfft(crowd), rfft(lethal)))
    return risk, _tally(_cleaned(deaths), rose)


def _sampled(risk: Array, distance: Array, bearing: Array, reach: float) -> Array:
    found, near = np.zeros(len(distance)), distance < reach
    closed = np.concatenate([risk, risk[:, :1]], axis=1)
    found[near] = map_coordinates(closed, [_ring(distance[near], reach), bearing[near]], order=1)
    return found


def _axes(harmful: Sequence[Source], reach: float, cells: int) -> list[Array]:
    """East and north of the grid's lines."""
    positions = np.array([source.position for source in harmful] or [(0.0, 0.0)])
    axes = []
    for low, high in zip(positions.min(axis=0), positions.max(axis=0), strict=True):
        half = (high - low) / 2
        near, far = max(half, min(reach / 4, 40), 1), half + max(reach, 10)
        axes.append(_axis((low + high) / 2, near, far, cells))
    return axes


def _places(area: Population, harmful: Sequence[Source]) -> Array:
    """An area's individual risk is that of its worst point, which is often on its edge."""
    apart = {source.position: source for source in harmful}.values()
    return np.concatenate([even_points(area, 15), *(facing(area, each) for each in apart)], axis=1)


def _warnings(setting: Setting, effects: list[list[Effect]], reaches: list[float]) -> list[str]:
    doubted: dict[str, dict[str, None]] = defaultdict(dict)
    for source, some, reach in zip(setting.sources, effects, reaches, strict=True):
        nearest = min((distance_to(area, source) for area in setting.areas), default=reach)
        for effect in some:
            for caveat in effect.out_of_range(reach, nearest):
                doubted[caveat][source.release.name] = None
    return [f"{listed(list(names), 3)}: {caveat}." for caveat, names in doubted.items()]


@lru_cache(maxsize=24)
def footprints(setting: Setting, cells: int) -> Footprints:
    roses, sources, areas = _roses(setting), setting.sources, setting.areas
    effects = [[Effect(source, air, setting.policy) for air in roses] for source in sources]
    outcomes = [
        [
            (effect.air, share, model, _reach(model))
            for effect in some
            for share, model in effect.outcomes()
        ]
        for some in effects
    ]
    reaches = [max((reach for *_, reach in some), default=0.0) for some in outcomes]
    harmful = [source for source, reach in zip(sources, reaches, strict=True) if reach]
    east, north = _axes(harmful, max(reaches), cells)
    places = [_places(area, harmful) for area in areas]
    points = np.concatenate([mesh(east, north), *places], axis=1)
    risks, deaths = np.zeros((len(sources), points.shape[1])), np.zeros((len(sources), len(DEATHS)))
    for at, source in enumerate(sources):
        people, counts = people_near(areas, source, reaches[at], cells)
        around, among = _polar(points, source), _polar(people, source)
        for air, share, model, reach in outcomes[at]:
            if reach:
                crowd = _crowd(*among, counts, reach) if (among[0] < reach).any() else None
                risk, tally = _spread(model, reach, roses[air], crowd)
                risks[at] += share * _sampled(risk, *around, reach)
                deaths[at] += share * tally
    ends = np.cumsum([cells**2, *(each.shape[1] for each in places)])
    grid, *at_places = np.split(risks, ends[:-1], axis=1)
    models = [
        "; ".join({name: None for effect in some for name in effect.names}) or "none"
        for some in effects
    ]
    warnings = _warnings(setting, effects, reaches)
    return Footprints(
        east, north, np.ascontiguousarray(grid), at_places, deaths, reaches, models, warnings
    )
