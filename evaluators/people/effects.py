"""One release in one class of weather: the chance of death outdoors and indoors, at any point."""

from collections.abc import Callable, Iterator
from math import pi, sqrt

import numpy as np

from evaluators.people import dispersion, harm
from evaluators.people.inputs import Air, Source, needed
from kb.errors import InputError
from kb.names import tag_key
from rules.calc.loop import Array
from rules.calc.numbers import figure
from rules.policy.settings import People

Deaths = tuple[Array, Array]
Model = Callable[[Array, Array], Deaths]
TOXIC = ("plume", "dense plume", "puff")
FIRES = ("fireball", "flash fire", "explosion", "delayed ignition")
NEAREST, FARTHEST = 100.0, 10_000.0  # the range of the Gaussian sigmas


class Effect:
    def __init__(self, source: Source, air: Air, policy: People) -> None:
        self.source, self.release, self.air, self.policy = source, source.release, air, policy
        self.warnings: set[str] = set()
        self.names: dict[str, None] = {}  # of the models used, in order
        self.gaussian = False

    def outcomes(self) -> list[tuple[float, Model]]:
        """Each thing that can follow, with its chance."""
        if self.release.effect == "delayed ignition":  # I-Risk's split
            return [(1 / 3, self.flash_fire), (2 / 3, self.burning_explosion)]
        models = dict.fromkeys(TOXIC, self.toxic) | {
            "fireball": self.fireball,
            "flash fire": self.flash_fire,
            "explosion": self.explosion,
            "table": self.table,
        }
        return [(1.0, models[self.release.effect])] if self.release.effect in models else []

    def _of_substance(self, field: str) -> float:
        needed(self.release, "substance")
        assert self.source.substance
        return needed(self.source.substance, field, self.release.place)

    @property
    def _mass(self) -> float:
        release = self.release
        if release.mass is None and release.rate:
            return release.rate * needed(release, "duration") * 60
        return max(needed(release, "mass"), (release.rate or 0) * (release.duration or 0) * 60)

    @property
    def _rate(self) -> float:
        release = self.release
        if release.mass and release.duration:
            return max(release.mass / release.duration / 60, release.rate or 0)
        return needed(release, "rate")

    @property
    def _pure(self) -> float:
        """The gas's own density at the air's temperature, in kg/m3."""
        return self._of_substance("molar_mass") / dispersion.MOLAR_VOLUME

    def _sigmas(self, model: str) -> dispersion.Sigmas:
        if self.air.sigmas:
            return dispersion.power_sigmas(*self.air.sigmas)
        if model == "puff":
            return dispersion.puff_sigmas(self.air.stability)
        return dispersion.plume_sigmas(self.air.stability, urban=self.air.urban)

    @property
    def _density(self) -> float:
        return self.release.density or self._pure

    def _dense(self) -> bool:
        denseness = dispersion.denseness(self._rate, self._density, self.air.speed)
        return denseness >= dispersion.DENSE_FROM

    def _cloud(self, model: str, x: Array, y: Array) -> Array:
        if self.air.speed < 1:
            self.warnings.add("the dispersion models need a wind of 1 m/s or more")
        if model == "dense plume" and self._dense():
            return self._dense_cloud(x, y)
        return self._gaussian_cloud(model, x, y)

    def _dense_cloud(self, x: Array, y: Array) -> Array:
        self.names["Britter-McQuaid dense plume, Gaussian below a share of 0.002"] = None
        rate, density, wind = self._rate, self._density, self.air.speed
        if (alpha := dispersion.alpha(rate, density, wind)) > 1:
            self.warnings.add(
                f"alpha is {figure(alpha)} in {self.air.name}, and the dense plume holds only to 1"
            )
        return dispersion.dense_plume(rate, density, wind, self._sigmas("plume"), x, y)

    def _gaussian_cloud(self, model: str, x: Array, y: Array) -> Array:
        self.gaussian = True
        sy, sz = self._sigmas(model)(np.maximum(x, 0.1))
        wind, height = self.air.speed, self.release.height or 0
        # People near a thin, low cloud also stand in it.
        levels = {self.policy.receptor_height, min(self.policy.receptor_height, height)}
        if model == "puff":
            self.names["Gaussian puff"] = None
            if max(self._density, self._pure) > 1.2 * dispersion.AIR:
                self.warnings.add("the gas is heavier than air, so its cloud is wider than a puff")
            found = [dispersion.puff(self._mass, sy, sz, y, z, height) for z in levels]
        else:
            name = "Gaussian plume" if model == "plume" else "Gaussian plume where it is not dense"
            self.names[name] = None
            if self._dense():
                self.warnings.add("the gas is dense, which the Gaussian plume leaves out")
            found = [dispersion.plume(self._rate, wind, sy, sz, y, z, height) for z in levels]
        return np.asarray((x > 0) * np.max(found, axis=0))

    def toxic(self, x: Array, y: Array) -> Deaths:
        a, b, n = (self._of_substance(f"probit_{each}") for each in "abn")
        self._of_substance("probit_unit")  # a probit with no unit is refused
        substance, model = self.source.substance, self.release.effect or ""
        assert substance
        strength = 1e6 * self._cloud(model, x, y)  # mg/m3
        if substance.probit_unit == "ppm":
            strength = strength / self._pure
        self.names[f"probit from {substance.probit_set or 'your Substances table'}"] = None
        minutes: Array | float
        if model == "puff":  # the time at the peak that gives the passing cloud's dose
            length, _ = self._sigmas(model)(np.maximum(x, 0.1))
            minutes = length * sqrt(2 * pi / n) / self.air.speed / 60
        elif self.release.duration is None and self.release.mass:
            minutes = self.release.mass / self._rate / 60
        else:
            minutes = needed(self.release, "duration")
        outdoors = harm.chance_of_death(harm.toxic_probit(a, b, n, strength, minutes))
        return outdoors, self.policy.toxic_indoors * outdoors

    def flash_fire(self, x: Array, y: Array) -> Deaths:
        release = self.release
        cloud = self._cloud("dense plume" if release.rate or release.duration else "puff", x, y)
        if release.mass and release.rate and not release.duration:
            self.warnings.add(
                "it has a mass and a rate but no Duration, so both a puff and a plume are taken to burn"
            )
            cloud = np.maximum(cloud, self._cloud("puff", x, y))
        self.names["flash fire to the lower flammable limit"] = None
        inside = (cloud >= self._of_substance("flammable_from") * self._pure).astype(float)
        return inside, inside

    def fireball(self, x: Array, y: Array) -> Deaths:
        self.names["Yellow Book fireball"] = None
        bar = needed(self.release, "pressure")
        if not 0.2 <= harm.fireball(self._mass, bar)[2] <= 0.4:
            self.warnings.add(
                "a fireball's radiated share is known only from 0.2 to 0.4 (4 to 34 bar)"
            )
        return harm.fireball_deaths(self._mass, bar, self._of_substance("heat"), np.hypot(x, y))

    def explosion(self, x: Array, y: Array) -> Deaths:
        efficiency = self.release.efficiency or self.policy.tnt_efficiency
        self.names[f"TNT equivalence at {figure(efficiency)}"] = None
        if not 0.01 <= efficiency <= 0.15:
            self.warnings.add("a vapour cloud's TNT efficiency is usually from 0.01 to 0.15")
        tnt = harm.tnt_mass(self._mass, self._of_substance("heat"), efficiency)
        return harm.blast_deaths(harm.overpressure(tnt, np.hypot(x, y)))

    def burning_explosion(self, x: Array, y: Array) -> Deaths:
        """Those inside the cloud die of its flame, however weak the blast."""
        (flame, _), (outdoors, indoors) = self.flash_fire(x, y), self.explosion(x, y)
        return np.maximum(flame, outdoors), np.maximum(flame, indoors)

    def table(self, x: Array, y: Array) -> Deaths:
        self.names["your Lethality table"] = None
        rows = [r for r in self.source.table if tag_key(r.weather or "") == tag_key(self.air.name)]
        rows = rows or [row for row in self.source.table if not row.weather]
        if not rows:
            raise InputError(
                f"{self.release.place}: {self.release.name} has no Lethality rows for {self.air.name}."
            )
        rows.sort(key=lambda row: needed(row, "distance"))
        distances, outdoors = ([needed(row, f) for row in rows] for f in ("distance", "outdoors"))
        indoors = [needed(row, "outdoors" if row.indoors is None else "indoors") for row in rows]
        if max(outdoors[-1], indoors[-1]) >= 0.01:
            self.warnings.add(
                "its table ends at 1% lethality or more, and nobody is counted beyond it"
            )
        if distances[0] > 0:
            self.warnings.add(
                "its table starts away from the source, so death is taken as certain there"
            )
            distances, outdoors, indoors = [0, *distances], [1, *outdoors], [1, *indoors]
        along, inside = np.hypot(x, y), np.ones_like(x, dtype=bool)
        if any(row.width is not None for row in rows):
            widths = np.interp(x, distances[-len(rows) :], [needed(row, "width") for row in rows])
            along, inside = x, (x >= 0) & (np.abs(y) <= widths / 2)
        out, within = (
            inside * np.interp(along, distances, each, right=0) for each in (outdoors, indoors)
        )
        return out, within

    def out_of_range(self, reach: float, nearest: float) -> Iterator[str]:
        yield from sorted(self.warnings)
        if reach > FARTHEST:
            yield "it kills beyond 10 km, where no model here holds"
        if self.gaussian and nearest < min(NEAREST, reach):
            yield "people are within 100 m, nearer than the Gaussian sigmas were measured"
