"""Fire, blast and dose, and the chance that each kills."""

from math import pi

import numpy as np
from scipy.special import ndtr

from rules.calc.loop import Array

AMBIENT = 101_325.0  # Pa
TNT = 4.68  # MJ/kg
LONGEST_BREATHED, LONGEST_BURNED = 30.0, 20.0  # minutes, seconds
DEADLY_HEAT = 35_000.0  # W/m2


def chance_of_death(probit: Array) -> Array:
    return np.asarray(ndtr(probit - 5))


def toxic_probit(a: float, b: float, n: float, strength: Array, minutes: Array | float) -> Array:
    dose = n * np.log(np.maximum(strength, 1e-300)) + np.log(np.minimum(minutes, LONGEST_BREATHED))
    return np.asarray(a + b * dose)


def heat_probit(flux: Array, seconds: float) -> Array:
    return np.asarray(-36.38 + 2.56 * np.log(min(seconds, LONGEST_BURNED) * flux ** (4 / 3)))


def fireball(mass: float, bar: float) -> tuple[float, float, float]:
    """Its radius in metres, its duration in seconds, and the share of its heat that it radiates."""
    return 3.24 * mass**0.325, 0.852 * mass**0.26, 0.00325 * (bar * 1e5) ** 0.32


def fireball_deaths(mass: float, bar: float, heat: float, distance: Array) -> tuple[Array, Array]:
    """Outdoors and indoors. The ball rests on the ground, and the air absorbs nothing."""
    radius, seconds, share = fireball(mass, bar)
    flux = share * mass * heat * 1e6 / seconds / (4 * pi * (distance**2 + radius**2))
    certain = ((distance <= radius) | (flux >= DEADLY_HEAT)).astype(float)
    return np.maximum(certain, chance_of_death(heat_probit(flux, seconds))), certain


def tnt_mass(mass: float, heat: float, efficiency: float) -> float:
    return efficiency * mass * heat / TNT


def overpressure(tnt: float, distance: Array) -> Array:
    """In Pa."""
    z = distance / tnt ** (1 / 3)
    below = (1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2)
    return np.asarray(AMBIENT * 1616 * (1 + (z / 4.5) ** 2) / np.sqrt(below))


def blast_deaths(pascals: Array) -> tuple[Array, Array]:
    """Outdoors and indoors."""
    certain = (pascals > 30_000).astype(float)
    return certain, np.maximum(certain, 0.025 * (pascals >= 10_000))
