"""Concentrations in kg/m3, at x metres downwind, y across and z up."""

from collections.abc import Callable
from math import log10, pi, sqrt

import numpy as np

from rules.calc.loop import Array

Sigmas = Callable[[Array], tuple[Array, Array]]
GRAVITY, AIR = 9.81, 1.225
MOLAR_VOLUME = 23.64  # litres, at 15 °C
DENSE_FROM = 0.15
# Briggs: k x (1 + c x)^p, as k, c and p.
_RURAL_Y = dict(zip("ABCDEF", (0.22, 0.16, 0.11, 0.08, 0.06, 0.04), strict=True))
_URBAN_Y = dict(zip("ABCDEF", (0.32, 0.32, 0.22, 0.16, 0.11, 0.11), strict=True))
_RURAL_Z = {
    "A": (0.20, 0.0, 0.0),
    "B": (0.12, 0.0, 0.0),
    "C": (0.08, 0.0002, -0.5),
    "D": (0.06, 0.0015, -0.5),
    "E": (0.03, 0.0003, -1.0),
    "F": (0.016, 0.0003, -1.0),
}
_URBAN_Z = {
    **dict.fromkeys("AB", (0.24, 0.001, 0.5)),
    "C": (0.20, 0.0, 0.0),
    "D": (0.14, 0.0003, -0.5),
    **dict.fromkeys("EF", (0.08, 0.0015, -0.5)),
}
_PUFF = {
    "A": (0.18, 0.92, 0.60, 0.75),
    "B": (0.14, 0.92, 0.53, 0.73),
    "C": (0.10, 0.92, 0.34, 0.71),
    "D": (0.06, 0.92, 0.15, 0.70),
    "E": (0.04, 0.92, 0.10, 0.65),
    "F": (0.02, 0.89, 0.05, 0.61),
}


def power_sigmas(y_factor: float, y_power: float, z_factor: float, z_power: float) -> Sigmas:
    return lambda x: (y_factor * x**y_power, z_factor * x**z_power)


def plume_sigmas(stability: str, *, urban: bool = False) -> Sigmas:
    across, bend = (_URBAN_Y[stability], 0.0004) if urban else (_RURAL_Y[stability], 0.0001)
    k, c, p = (_URBAN_Z if urban else _RURAL_Z)[stability]
    return lambda x: (across * x / np.sqrt(1 + bend * x), k * x * (1 + c * x) ** p)


def puff_sigmas(stability: str) -> Sigmas:
    return power_sigmas(*_PUFF[stability])


def _spread(sy: Array, sz: Array, y: Array, z: float, height: float) -> Array:
    """Per square metre across the wind. The ground reflects what reaches it."""
    up = np.exp(-0.5 * ((z - height) / sz) ** 2) + np.exp(-0.5 * ((z + height) / sz) ** 2)
    return np.asarray(np.exp(-0.5 * (y / sy) ** 2) * up / (2 * pi * sy * sz))


def plume(
    rate: float, wind: float, sy: Array, sz: Array, y: Array, z: float = 0, height: float = 0
) -> Array:
    return rate / wind * _spread(sy, sz, y, z, height)


def puff(mass: float, sy: Array, sz: Array, y: Array, z: float = 0, height: float = 0) -> Array:
    """As its centre passes."""
    return mass / (sqrt(2 * pi) * sy) * _spread(sy, sz, y, z, height)


def reduced_gravity(density: float) -> float:
    return GRAVITY * (density - AIR) / AIR


def denseness(rate: float, density: float, wind: float) -> float:
    flow = rate / density
    return float(
        (max(reduced_gravity(density), 0) * flow / (wind**3 * sqrt(flow / wind))) ** (1 / 3)
    )


def alpha(rate: float, density: float, wind: float) -> float:
    return 0.2 * log10(reduced_gravity(density) ** 2 * rate / density / wind**5)


def dense_distances(rate: float, density: float, wind: float) -> dict[float, float]:
    """Britter and McQuaid: how far the plume goes before it thins to each share of its start."""
    a = alpha(rate, density, wind)
    betas = {
        0.1: min(max(1.75, 0.24 * a + 1.88), 1.78 - 0.50 * a),
        0.05: min(max(1.92, 0.36 * a + 2.16), 2.06, 1.96 - 0.56 * a),
        0.02: min(max(2.08, 0.45 * a + 2.39), 2.25, 2.16 - 0.54 * a),
        0.01: min(max(2.25, 0.49 * a + 2.59), 2.45, 2.35 - 0.52 * a),
        0.005: min(max(2.40, 0.59 * a + 2.80), 2.63, 2.56 - 0.48 * a),
        0.002: min(max(2.60, 0.39 * a + 2.87), 2.77, 2.71 - 0.50 * a),
    }
    return {share: sqrt(rate / density / wind) * 10**beta for share, beta in betas.items()}


def _dense_shares(x: Array, source: float, distances: dict[float, float]) -> Array:
    """The near-field law to 30 source lengths or the first of the distances, and then between them."""
    near = np.geomspace(1, 30, 60)
    near = near[near * source < distances[0.1]]
    places = np.log(np.append(near * source, list(distances.values())))
    shares = np.log(np.append(306 / (306 + near**2), list(distances)))
    return np.asarray(np.exp(np.interp(np.log(np.maximum(x, source)), places, shares)))


def grown(sigmas: Sigmas, axis: int, start: float, travelled: Array) -> Array:
    """Sigma y (axis 0) or z (axis 1) of a plume that already has a size when it starts."""
    ladder = np.geomspace(0.01, 1e6, 400)
    head_start = np.interp(start, sigmas(ladder)[axis], ladder)
    return np.asarray(np.maximum(sigmas(travelled + head_start)[axis], start))


def dense_plume(
    rate: float, density: float, wind: float, sigmas: Sigmas, x: Array, y: Array
) -> Array:
    """Even across its width and on the ground; past a share of 0.002, a Gaussian plume.

    Britter and McQuaid give no profile upwind, so there the cloud is as strong as at its source.
    """
    distances = dense_distances(rate, density, wind)
    source, end = sqrt(rate / density / wind), distances[0.002]
    buoyancy = reduced_gravity(density) * rate / density / wind**3

    def half_width(at: Array | float) -> Array:
        return np.asarray(source + 8 * buoyancy + 2.5 * np.cbrt(buoyancy * np.maximum(at, 0) ** 2))

    inside = (np.abs(y) <= half_width(x)) & (x >= -source / 2 - 2 * buoyancy)
    dense = inside * density * _dense_shares(x, source, distances)
    # The Gaussian plume starts as wide and as strong as the dense one ends.
    start_y = float(half_width(end)) * sqrt(2 / pi)
    start_z = rate / (pi * wind * start_y * 0.002 * density)
    beyond = np.maximum(x - end, 0)
    sy, sz = grown(sigmas, 0, start_y, beyond), grown(sigmas, 1, start_z, beyond)
    # So flat a cloud would thin at once as a passive one, which it is not yet. Beside SLAB that was
    # three times too fast, so it thins no faster than it last did.
    slope = max(log10(0.005 / 0.002) / max(log10(end / distances[0.005]), 0.1), 2.0)
    tail = 0.002 * density * (end / (end + beyond)) ** slope * np.exp(-0.5 * (y / sy) ** 2)
    return np.where(x <= end, dense, np.maximum(plume(rate, wind, sy, sz, y), tail))
