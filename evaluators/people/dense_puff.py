"""A heavy cloud that is released at once: it slumps, spreads and drifts (Britter and McQuaid)."""

from math import log10, pi, sqrt

import numpy as np

from evaluators.people.dispersion import Sigmas, grown, puff, reduced_gravity
from rules.calc.loop import Array

DENSE_FROM, DRIFT, LAST_SHARE = 0.2, 0.4, 0.001
LONGEST = 1800.0  # seconds of breathing that count


def denseness(mass: float, density: float, wind: float) -> float:
    return sqrt(max(reduced_gravity(density), 0) * (mass / density) ** (1 / 3)) / wind


def alpha(mass: float, density: float, wind: float) -> float:
    return log10(denseness(mass, density, wind))


def distances(mass: float, density: float, wind: float) -> dict[float, float]:
    """How far its front has gone when it has thinned to each share of its start."""
    a = alpha(mass, density, wind)
    betas = {
        0.1: min(max(0.70, 0.26 * a + 0.81), 0.93),
        0.05: min(max(0.85, 0.26 * a + 1.00), 1.12 - 0.12 * a),
        0.02: min(max(0.95, 0.36 * a + 1.19), 1.38 - 0.26 * a),
        0.01: min(max(1.15, 0.34 * a + 1.39), 1.66 - 0.38 * a),
        0.005: min(max(1.48, 0.26 * a + 1.62), 1.75 - 0.30 * a),
        0.002: min(1.83, 1.92 - 0.32 * a),
        LAST_SHARE: min(2.075, 2.05 - 0.27 * a),
    }
    # Far outside their range the lines cross, and a cloud never thickens again.
    rising = np.maximum.accumulate(list(betas.values())) + 1e-9 * np.arange(len(betas))
    return dict(zip(betas, ((mass / density) ** (1 / 3) * 10**rising).tolist(), strict=True))


class DensePuff:
    """A flat round cloud, evenly mixed. Past the last share it goes on as a Gaussian puff."""

    def __init__(self, mass: float, density: float, wind: float, sigmas: Sigmas) -> None:
        self.mass, self.density, self.wind, self.sigmas = mass, density, wind, sigmas
        volume, fronts = mass / density, distances(mass, density, wind)
        self.radius, self.speed = (volume / pi) ** (1 / 3), DRIFT * wind
        self.spreading = 1.2 * sqrt(reduced_gravity(density) * volume)  # of the radius squared
        end = float(self._covered(np.array(fronts[LAST_SHARE]), np.array(0.0))[0])
        self.times = np.append(0, np.geomspace(end / 1e5, end, 300))
        front = self.speed * self.times + np.sqrt(self.radius**2 + self.spreading * self.times)
        places, shares = np.log([self.radius, *fronts.values()]), np.log([1, *fronts])
        self.strengths = density * np.exp(np.interp(np.log(front), places, shares))

    def _covered(self, x: Array, y: Array) -> tuple[Array, Array]:
        """When it reaches and leaves each point, in seconds. Both are the same where it never does."""
        middle = (x + self.spreading / (2 * self.speed)) / self.speed
        half = np.sqrt(np.maximum(middle**2 - (x**2 + y**2 - self.radius**2) / self.speed**2, 0))
        return np.maximum(middle - half, 0), np.maximum(middle + half, 0)

    def dense(self, x: Array, y: Array, power: float) -> tuple[Array, Array]:
        """The peak in kg/m3, and the minutes at that peak which give the same dose."""
        arrives, leaves = self._covered(x, y)
        times, load = self.times, (self.strengths / self.density) ** power
        dose = np.append(0, np.cumsum(np.diff(times) * (load[1:] + load[:-1]) / 2))
        taken = np.interp(np.minimum(leaves, arrives + LONGEST), times, dose)
        taken -= np.interp(arrives, times, dose)
        peak = np.interp(arrives, times, self.strengths)
        inside = (leaves > arrives) & (arrives < times[-1])
        return inside * peak, np.maximum(taken, 1e-300) / (peak / self.density) ** power / 60

    def passive(self, x: Array, y: Array, power: float) -> tuple[Array, Array]:
        """The same of the Gaussian puff, which starts as wide and as strong as the dense one ends."""
        end = float(self.times[-1])
        start_y = sqrt((self.radius**2 + self.spreading * end) / 2)
        start_z = 2 * self.mass / ((2 * pi) ** 1.5 * start_y**2 * LAST_SHARE * self.density)
        beyond = np.maximum(x - self.speed * end, 0)
        sy, sz = grown(self.sigmas, 0, start_y, beyond), grown(self.sigmas, 1, start_z, beyond)
        peak = (beyond > 0) * puff(self.mass, sy, sz, y)
        return peak, sy * sqrt(2 * pi / power) / self.wind / 60
