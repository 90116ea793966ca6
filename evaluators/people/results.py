"""What `qra` gives. Distances are in metres from the site's origin, and frequencies per year."""

from typing import Literal

from msgspec import Struct

from evaluators.scope import Result

Managed = Literal["credited", "adjusted", "best", "worst"]
Kind = Literal["scenario", "damage state", "barrier"]
Tolerability = Literal["intolerable", "tolerable if ALARP", "broadly acceptable", "unknown"]
Ring = list[tuple[float, float]]


class FnPoint(Struct, frozen=True):
    """`frequency` is of that many deaths or more, and holds down to the point before."""

    fatalities: int
    frequency: float


class Contour(Struct, frozen=True):
    """Where individual risk is above `level`. A polygon is its outline, then any holes."""

    level: float
    hectares: float
    hectares_best: float
    hectares_adjusted: float
    hectares_worst: float
    polygons: list[list[Ring]]


class PlaceRisk(Struct, frozen=True):
    """For someone who is always at the area's worst point, with no shelter."""

    site: str
    name: str
    group: str
    east: float
    north: float
    width: float
    depth: float
    people: float | None
    individual_risk: float
    limit: float
    verdict: Tolerability
    driver: str | None


class Criterion(Struct, frozen=True):
    """Judged where the curve comes nearest to it, or passes it most."""

    site: str
    name: str
    fatalities: int
    frequency: float
    limit: float
    met: bool | None


class ReleaseRisk(Struct, frozen=True):
    site: str
    name: str
    model: str
    east: float
    north: float
    frequency: float | None
    reach: float
    deaths: float | None
    pll: float | None


class Driver(Struct, frozen=True):
    """A scenario's or damage state's part of each measure; for a barrier, each if it failed."""

    site: str
    name: str
    kind: Kind
    pll: float | None
    individual_risk: float | None
    ten_or_more: float | None


class SiteQra(Struct, frozen=True):
    """If it is not `complete`, a frequency is unknown and the true risk is higher."""

    name: str
    latitude: float | None
    longitude: float | None
    complete: bool
    pll: float | None
    fn_curve: tuple[FnPoint, ...]
    criteria: tuple[Criterion, ...]
    contours: tuple[Contour, ...]
    places: tuple[PlaceRisk, ...]
    releases: tuple[ReleaseRisk, ...]
    drivers: tuple[Driver, ...]
    set_aside: tuple[str, ...]
    warnings: tuple[str, ...]


class QraResult(Result, frozen=True):
    """`pll` is the expected deaths a year; None if no site says where people are."""

    figures: Managed
    failed: tuple[str, ...]
    complete: bool
    pll: float | None
    fn_curve: tuple[FnPoint, ...]
    sites: tuple[SiteQra, ...]
    warnings: tuple[str, ...]


class RiskGrid(Struct, frozen=True):
    """`risk` has one row for each `north`. If it is not `complete`, the true risk is higher."""

    east: list[float]
    north: list[float]
    risk: list[list[float]]
    complete: bool = True
