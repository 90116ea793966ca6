"""The clouds that one release may make in one class of weather, and by which models."""

from collections.abc import Iterator
from math import pi, sqrt

import numpy as np

from evaluators.people import dense_puff, dispersion
from evaluators.people.inputs import Air, Source, needed
from evaluators.people.substances import densities
from kb.schema.releases import GAS
from rules.calc.loop import Array
from rules.calc.numbers import figure
from rules.policy.settings import People

# The peak in kg/m3; and for a cloud that passes, the minutes at that peak which give its dose.
Cloud = tuple[Array, Array | None]


class Clouds:
    def __init__(self, source: Source, air: Air, policy: People) -> None:
        self.source, self.release, self.air, self.policy = source, source.release, air, policy
        self.warnings: set[str] = set()
        self.names: dict[str, None] = {}  # of the models used, in order
        self.gaussian = False

    def of_substance(self, field: str) -> float:
        needed(self.release, "substance")
        assert self.source.substance
        return needed(self.source.substance, field, self.release.place)

    @property
    def mass(self) -> float:
        release = self.release
        if release.mass is None and release.rate:
            return release.rate * needed(release, "duration") * 60
        return max(needed(release, "mass"), (release.rate or 0) * (release.duration or 0) * 60)

    @property
    def rate(self) -> float:
        release = self.release
        if release.mass and release.duration:
            return max(release.mass / release.duration / 60, release.rate or 0)
        return needed(release, "rate")

    @property
    def pure(self) -> float:
        """The gas's own density at the air's temperature, in kg/m3."""
        return self.of_substance("molar_mass") / dispersion.MOLAR_VOLUME

    def _sigmas(self, shape: str) -> dispersion.Sigmas:
        if self.air.sigmas:
            return dispersion.power_sigmas(*self.air.sigmas)
        if shape == "puff":
            return dispersion.puff_sigmas(self.air.stability)
        return dispersion.plume_sigmas(self.air.stability, urban=self.air.urban)

    def _is_dense(self, shape: str, density: float) -> bool:
        if shape == "puff":
            return dense_puff.denseness(self.mass, density, self.air.speed) >= dense_puff.DENSE_FROM
        return dispersion.denseness(self.rate, density, self.air.speed) >= dispersion.DENSE_FROM

    def clouds(self, model: str, x: Array, y: Array, power: float = 1.0) -> Iterator[Cloud]:
        """Of a plume or a puff, dense or not. The worst of them counts at each place. A dose grows
        with the concentration to this `power`."""
        if self.air.speed < 1:
            self.warnings.add("the dispersion models need a wind of 1 m/s or more")
        shape, pure = model.removeprefix("dense "), self.pure
        assert self.source.substance
        ways = densities(self.release, self.source.substance, pure)
        dense = {way: density for way, density in ways.items() if self._is_dense(shape, density)}
        if dense and model == shape:
            certainly = "is" if len(dense) == len(ways) else "may be"
            self.warnings.add(
                f"its cloud {certainly} dense, which the Gaussian {shape} that was asked for leaves "
                f"out: ask for a dense {shape}"
            )
        elif dense:
            self._say_how_stored(ways)
            for density in set(dense.values()):
                yield from self._dense(shape, density, x, y, power)
        elif model == self.release.effect != shape:
            self.warnings.add(
                f"its cloud is not dense in {self.air.name}, so a Gaussian {shape} stands in there"
            )
        if model == shape or len(dense) < len(ways):
            name = f"Gaussian {shape}" + ("" if model == shape else " where it is not dense")
            self.names[name] = None
            yield self._gaussian(shape, x, y, power)

    def _say_how_stored(self, ways: dict[str, float]) -> None:
        if len(ways) > 1:
            self.warnings.add(
                f"Stored as is blank, so the worst of {', '.join(ways)} counts at each place"
            )
        substance = self.source.substance
        if (
            substance
            and substance.boils_at is None
            and not self.release.density
            and {*ways} != {GAS}
        ):
            self.warnings.add(
                f"{substance.name} has no Boiling point, so the cloud from its liquid is assumed to "
                f"weigh {figure(max(ways.values()))} kg/m3"
            )

    def _dense(
        self, shape: str, density: float, x: Array, y: Array, power: float
    ) -> Iterator[Cloud]:
        wind, sigmas = self.air.speed, self._sigmas(shape)
        if shape == "puff":
            self.names["Britter-McQuaid dense puff, Gaussian below a share of 0.001"] = None
            alpha = dense_puff.alpha(self.mass, density, wind)
            cloud = dense_puff.DensePuff(self.mass, density, wind, sigmas)
            yield from (cloud.dense(x, y, power), cloud.passive(x, y, power))
        else:
            self.names["Britter-McQuaid dense plume, Gaussian below a share of 0.002"] = None
            alpha = dispersion.alpha(self.rate, density, wind)
            yield dispersion.dense_plume(self.rate, density, wind, sigmas, x, y), None
        if alpha > 1:
            self.warnings.add(
                f"alpha is {figure(alpha)} in {self.air.name}, and the dense {shape} holds only to 1"
            )

    def _gaussian(self, shape: str, x: Array, y: Array, power: float) -> Cloud:
        self.gaussian = True
        sy, sz = self._sigmas(shape)(np.maximum(x, 0.1))
        wind, height = self.air.speed, self.release.height or 0
        # People near a thin, low cloud also stand in it.
        levels = {self.policy.receptor_height, min(self.policy.receptor_height, height)}
        if shape == "puff":
            found = [dispersion.puff(self.mass, sy, sz, y, z, height) for z in levels]
            return (x > 0) * np.max(found, axis=0), sy * sqrt(2 * pi / power) / wind / 60
        found = [dispersion.plume(self.rate, wind, sy, sz, y, z, height) for z in levels]
        return (x > 0) * np.max(found, axis=0), None
