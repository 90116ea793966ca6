"""One release in one class of weather: the chance of death outdoors and indoors, at any point."""

from collections.abc import Callable, Iterator

import numpy as np

from evaluators.people import harm
from evaluators.people.clouds import Clouds
from evaluators.people.inputs import needed
from kb.errors import InputError
from kb.names import tag_key
from rules.calc.loop import Array
from rules.calc.numbers import figure

Deaths = tuple[Array, Array]
Model = Callable[[Array, Array], Deaths]
TOXIC = ("plume", "dense plume", "puff", "dense puff")
FIRES = ("fireball", "flash fire", "explosion", "delayed ignition")
NEAREST, FARTHEST = 100.0, 10_000.0  # the range of the Gaussian sigmas


class Effect(Clouds):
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

    def toxic(self, x: Array, y: Array) -> Deaths:
        a, b, n = (self.of_substance(f"probit_{each}") for each in "abn")
        self.of_substance("probit_unit")  # a probit with no unit is refused
        substance = self.source.substance
        assert substance
        unit = 1e6 / self.pure if substance.probit_unit == "ppm" else 1e6  # or mg/m3
        probits = [
            harm.toxic_probit(a, b, n, unit * peak, self._minutes if minutes is None else minutes)
            for peak, minutes in self.clouds(self.release.effect or "", x, y, n)
        ]
        self.names[f"probit from {substance.probit_set or 'your Substances table'}"] = None
        outdoors = harm.chance_of_death(np.max(probits, axis=0))
        return outdoors, self.policy.toxic_indoors * outdoors

    @property
    def _minutes(self) -> float:
        if self.release.duration is None and self.release.mass:
            return self.release.mass / self.rate / 60
        return needed(self.release, "duration")

    def flash_fire(self, x: Array, y: Array) -> Deaths:
        release = self.release
        models = ["dense plume" if release.rate or release.duration else "dense puff"]
        if release.mass and release.rate and not release.duration:
            self.warnings.add(
                "it has a mass and a rate but no Duration, so both a puff and a plume are taken to burn"
            )
            models.append("dense puff")
        cloud = np.max([peak for each in models for peak, _ in self.clouds(each, x, y)], axis=0)
        self.names["flash fire to the lower flammable limit"] = None
        inside = (cloud >= self.of_substance("flammable_from") * self.pure).astype(float)
        return inside, inside

    def fireball(self, x: Array, y: Array) -> Deaths:
        self.names["Yellow Book fireball"] = None
        bar = needed(self.release, "pressure")
        if not 0.2 <= harm.fireball(self.mass, bar)[2] <= 0.4:
            self.warnings.add(
                "a fireball's radiated share is known only from 0.2 to 0.4 (4 to 34 bar)"
            )
        return harm.fireball_deaths(self.mass, bar, self.of_substance("heat"), np.hypot(x, y))

    def explosion(self, x: Array, y: Array) -> Deaths:
        efficiency = self.release.efficiency or self.policy.tnt_efficiency
        self.names[f"TNT equivalence at {figure(efficiency)}"] = None
        if not 0.01 <= efficiency <= 0.15:
            self.warnings.add("a vapour cloud's TNT efficiency is usually from 0.01 to 0.15")
        tnt = harm.tnt_mass(self.mass, self.of_substance("heat"), efficiency)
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
