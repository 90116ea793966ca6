"""Frequencies times footprints at one site: individual risk, the F-N curve, and what drives them."""

from collections import defaultdict
from collections.abc import Iterator, Set
from functools import cached_property

import numpy as np

from evaluators.people import contours, results
from evaluators.people.footprints import DEATHS, footprints
from evaluators.people.frequencies import FIGURES, Frequencies, Frequency
from evaluators.people.inputs import caveats, setting_of, total_of
from kb.model import Node
from kb.names import listed, natural
from kb.schema.barriers import Barrier
from kb.schema.plant import Site
from kb.schema.releases import ArisesFrom, Release
from kb.schema.trees import DamageState
from rules.calc.loop import Array


def _at_least(tally: Array) -> Array:
    """The frequency of each count in DEATHS, or more."""
    return np.cumsum(tally[::-1])[::-1]


def fn_curve(tally: Array) -> tuple[results.FnPoint, ...]:
    at_least = _at_least(tally)
    return tuple(
        results.FnPoint(int(DEATHS[at]), float(at_least[at]))
        for at in np.flatnonzero(at_least)
        if at
    )


def _kind(node: Node) -> results.Kind:
    if isinstance(node, Barrier):
        return "barrier"
    return "damage state" if isinstance(node, DamageState) else "scenario"


def _unknown_then_worst(driver: results.Driver) -> tuple[object, ...]:
    return driver.pll is not None, -(driver.pll or 0), -(driver.individual_risk or 0), driver.name


class SiteRisk:
    """An origin is a scenario or a damage state that has releases."""

    def __init__(
        self, site: Site, frequencies: Frequencies, failed: Set[str], figures: str, cells: int
    ) -> None:
        self.site, self.frequencies, self.failed = site, frequencies, failed
        self.graph, self.policy = frequencies.graph, frequencies.assessment.facts.policy.people
        self.setting = setting_of(self.graph, site, self.policy)
        self.prints, self.chosen = footprints(self.setting, cells), FIGURES.index(figures)
        self.origins, self.shares = self._origins()
        self.found = [frequencies.of(node, failed) for node in self.origins]
        self.complete = all(each.figures for each in self.found)
        self.doubt = max((each.doubt for each in self.found), default=1.0)
        known = np.array([each.figures or [0.0] * len(FIGURES) for each in self.found])
        self.rates = self.shares.T @ known.reshape(-1, len(FIGURES))  # releases by FIGURES
        self.rate = self.rates[:, self.chosen]
        self.peopled = any(area.by_day is not None for area in self.setting.areas)
        self.tally = self.rate @ self.prints.deaths

    def _origins(self) -> tuple[list[Node], Array]:
        sources = self.setting.sources
        shares: dict[str, Array] = defaultdict(lambda: np.zeros(len(sources)))
        for at, source in enumerate(sources):
            probability = source.release.probability
            for edge in self.graph.out(source.release.id, ArisesFrom):
                shares[edge.target][at] = 1 if probability is None else probability
        origins = sorted(
            map(self.graph.node, shares), key=lambda node: (natural(node.name), node.id)
        )
        for node in origins:
            place = self.graph.sources(node.id, ArisesFrom, Release)[0].place
            shares[node.id] /= total_of(
                shares[node.id], f"the release probabilities of {node.name}", place
            )
        origins = [node for node in origins if self.frequencies.exists(node)]
        return origins, np.array([shares[node.id] for node in origins]).reshape(-1, len(sources))

    def grids(self) -> Array:
        """Individual risk by FIGURES, north and east."""
        risks = self.rates.T @ self.prints.grid
        return np.asarray(risks.reshape(len(FIGURES), len(self.prints.north), -1))

    def _contours(self) -> Iterator[results.Contour]:
        grids = self.grids()
        for level in sorted(self.policy.levels, reverse=True):
            found = [
                contours.outlines(self.prints.east, self.prints.north, each, level)
                for each in grids
            ]
            areas = dict(zip(FIGURES, map(contours.hectares, found), strict=True))
            polygons = [
                [list(map(tuple, ring.round(2).tolist())) for ring in each]
                for each in found[self.chosen]
            ]
            yield results.Contour(
                level,
                areas[FIGURES[self.chosen]],
                areas["best"],
                areas["adjusted"],
                areas["worst"],
                polygons,
            )

    def _verdict(self, risk: float, limit: float) -> results.Tolerability:
        if risk > limit:
            return "intolerable"
        acceptable = self.policy.broadly_acceptable
        at_worst = risk and risk * self.doubt
        if not self.complete or at_worst > (limit if risk > acceptable else acceptable):
            return "unknown"
        if risk > acceptable:
            return "tolerable if ALARP"
        return "broadly acceptable"

    def _places(self) -> Iterator[results.PlaceRisk]:
        for area, points in zip(self.setting.areas, self.prints.places, strict=True):
            worst = points[:, np.argmax(self.rate @ points)]
            risk = float(self.rate @ worst)
            parts = self.shares @ worst * [self._figure(each) or 0 for each in self.found]
            limit = self.policy.workers if area.group == "workers" else self.policy.public
            yield results.PlaceRisk(
                self.site.name,
                area.name,
                area.group or "public",
                area.east or 0,
                area.north or 0,
                area.width or 0,
                area.depth or 0,
                None if area.by_day is None else max(area.by_day, area.by_night or 0),
                risk,
                limit,
                self._verdict(risk, limit),
                self.origins[int(np.argmax(parts))].name if risk else None,
            )

    def _criteria(self) -> Iterator[results.Criterion]:
        curve = np.append(_at_least(self.tally), 0)
        for line in self.policy.societal:
            counts = np.array([line.deaths, *(DEATHS[line.deaths < DEATHS] if line.slope else [])])
            at_least = curve[np.searchsorted(DEATHS, counts)]
            limits = line.frequency * (line.deaths / counts) ** (line.slope or 0)
            at = int(np.argmax(at_least / limits))
            shown = self.complete and bool(
                not at_least[at] or at_least[at] * self.doubt <= limits[at]
            )
            met = False if at_least[at] > limits[at] else shown or None
            yield results.Criterion(
                self.site.name,
                line.name,
                int(counts[at]),
                float(at_least[at]),
                float(limits[at]),
                met,
            )

    def _releases(self) -> Iterator[results.ReleaseRisk]:
        unknown = np.array([not each.figures for each in self.found]) @ self.shares
        for at, source in enumerate(self.setting.sources):
            rate = None if unknown[at] else float(self.rate[at])
            deaths = float(self.prints.deaths[at] @ DEATHS)
            yield results.ReleaseRisk(
                self.site.name,
                source.release.name,
                self.prints.models[at],
                *source.position,
                rate,
                self.prints.reaches[at],
                deaths if self.peopled else None,
                rate * deaths if rate is not None and self.peopled else None,
            )

    def _figure(self, frequency: Frequency) -> float | None:
        return frequency.figures[self.chosen] if frequency.figures else None

    @cached_property
    def _points(self) -> Array:
        return np.concatenate([np.zeros((len(self.rate), 1)), *self.prints.places], axis=1)

    def _driver(self, node: Node, rate: Array | None, points: Array) -> results.Driver:
        kind = _kind(node)
        if rate is None:
            return results.Driver(self.site.name, node.name, kind, None, None, None)
        tally = rate @ self.prints.deaths
        pll, many = (
            float(each) if self.peopled else None for each in (tally @ DEATHS, tally[10:].sum())
        )
        risk = float((rate @ points).max()) if self.setting.areas else None
        return results.Driver(self.site.name, node.name, kind, pll, risk, many)

    def _drivers(self) -> Iterator[results.Driver]:
        worst = self._points[:, [np.argmax(self.rate @ self._points)]]
        without: dict[Barrier, Array] = defaultdict(self.rate.copy)
        for node, shares, found in zip(self.origins, self.shares, self.found, strict=True):
            now = self._figure(found)
            yield self._driver(node, None if now is None else now * shares, worst)
            if now is None:
                continue
            for barrier in self.frequencies.barriers(node):
                then = self._figure(self.frequencies.with_barrier_out(node, barrier, self.failed))
                without[barrier] += ((then or 0) - now) * shares
        for barrier, rate in without.items():
            if not np.allclose(rate, self.rate, rtol=1e-9, atol=0):
                yield self._driver(barrier, rate, self._points)

    def _warnings(self) -> Iterator[str]:
        for node, found in zip(self.origins, self.found, strict=True):
            if not found.figures:
                yield f"{node.name} has no frequency, so the true risk is higher."
            if (lopa := self.frequencies.lopa(node)) and lopa.threat.id in self.failed:
                yield f"The failure sets off the cause of {node.name}. These yearly figures leave that demand out."
        if kept := list(dict.fromkeys(name for each in self.found for name in each.doubted)):
            yield (
                f"These conditions lower the figures: {listed(kept)}. If one says who is there or where "
                "the wind blows, it counts twice: make it a modifier called Occupancy or Wind."
            )
        if kept := list(dict.fromkeys(name for each in self.found for name in each.sheltering)):
            yield (
                f"These mitigating layers lower everybody's risk: {listed(kept)}. If one protects only "
                "some people, as a refuge does, give it the type ppe."
            )
        yield from self.frequencies.caveats(self.site, self.origins, self.failed)
        if not self.peopled:
            yield "No Population table says where people are, so expected deaths are unknown."
        yield from caveats(self.setting)
        yield from self.prints.warnings

    def result(self) -> results.SiteQra:
        return results.SiteQra(
            self.site.name,
            self.site.latitude,
            self.site.longitude,
            self.complete,
            float(self.tally @ DEATHS) if self.peopled else None,
            fn_curve(self.tally),
            tuple(self._criteria()) if self.peopled else (),
            tuple(self._contours()),
            tuple(sorted(self._places(), key=lambda each: -each.individual_risk)),
            tuple(self._releases()),
            tuple(sorted(self._drivers(), key=_unknown_then_worst)),
            tuple(
                f"{node.name}: {name}"
                for node, f in zip(self.origins, self.found, strict=True)
                for name in f.set_aside
            ),
            tuple(self._warnings()),
        )
