"""A site's releases, weather and people, checked. Nothing here depends on a frequency."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import fsum, isclose
from typing import TypeVar

from msgspec import Struct

from evaluators.people.substances import substance_of
from kb.errors import InputError
from kb.graph import Graph
from kb.model import Node, columns
from kb.names import listed, natural, tag_key
from kb.schema.plant import Site
from kb.schema.releases import (
    POINTS,
    ArisesFrom,
    Lethality,
    Population,
    Release,
    Substance,
    Tabulates,
    Weather,
)
from rules.calc.numbers import figure
from rules.policy.settings import People

PERIODS = ("day", "night")
ROUNDING = 0.005  # of printed shares, which are then scaled to sum to 1
AGREEING = 0.05  # how far rounding may part a mass from its rate times its duration
N = TypeVar("N", bound=Node)


class Air(Struct, frozen=True):
    """A class of weather, whatever its direction. `sigmas` are the user's own."""

    name: str
    stability: str
    speed: float
    sigmas: tuple[float, float, float, float] | None
    urban: bool


class Wind(Struct, frozen=True):
    """`toward` is a bearing, or None for all alike. `shares` are of the days and of the nights."""

    air: Air
    toward: float | None
    shares: tuple[float, ...]


class Source(Struct, frozen=True):
    release: Release
    substance: Substance | None
    table: tuple[Lethality, ...]
    position: tuple[float, float]


class Setting(Struct, frozen=True):
    """All that the footprints depend on."""

    sources: tuple[Source, ...]
    winds: tuple[Wind, ...]
    sector: float
    areas: tuple[Population, ...]
    policy: People


def needed(node: Node, field: str, why: str = "") -> float:
    found: float | None = getattr(node, field)
    if found is None:
        header = columns(type(node))[field].header
        raise InputError(f"{node.place or why}: {node.name} has no {header}.")
    return found


def total_of(shares: Iterable[float], what: str, place: str) -> float:
    total = fsum(shares)
    if abs(total - 1) > ROUNDING:
        raise InputError(f"{place}: {what} sum to {figure(total)}, not 1.")
    return total


def _at_site(graph: Graph, kind: type[N], site: Site) -> list[N]:
    found = (each for each in graph.all(kind) if each.site_key == site.site_key)
    return sorted(found, key=lambda each: (natural(each.name), each.id))


def setting_of(graph: Graph, site: Site, policy: People) -> Setting:
    weather, areas = _at_site(graph, Weather, site), _at_site(graph, Population, site)
    sources = tuple(_source(graph, each) for each in _at_site(graph, Release, site))
    nodes: list[Node] = [site, *weather, *areas]
    for each in sources:
        nodes += [each.release, *each.table, *filter(None, [each.substance])]
    if flaws := [flaw.message for node in nodes for flaw in node.flaws]:
        raise InputError(*flaws)
    if not weather:
        raise InputError(f"{site.name} has releases, but no Weather table.")
    winds = _winds(weather, site)
    for source in sources:
        _check_amount(source.release)
        _check_table(source, winds)
    for area in areas:
        fields = ["east", "north"]
        # Only a named place, which has no size, may go without a head count.
        if area.width or area.depth or area.by_day is not None or area.by_night is not None:
            fields += ["by_day", "by_night"]
        for field in fields:
            needed(area, field)
    return Setting(sources, winds, _sector(site, winds), tuple(areas), policy)


def _source(graph: Graph, release: Release) -> Source:
    table = tuple(graph.sources(release.id, Tabulates, Lethality))
    if table and not release.effect and not release.flaws:
        raise InputError(
            f"{release.place}: {release.name} is in no Releases table of {release.site}."
        )
    if not graph.out(release.id, ArisesFrom) and not release.flaws:
        raise InputError(f"{release.place}: {release.name} needs a Scenario or a Damage state.")
    position = 0.0, 0.0
    if release.effect != "harmless" and not release.flaws:
        needed(release, "effect")
        position = needed(release, "east"), needed(release, "north")
    return Source(release, substance_of(graph, release), table, position)


def _check_amount(release: Release) -> None:
    if (
        release.mass
        and release.rate
        and release.duration
        and release.effect not in ("table", "harmless")
    ):
        flowed = release.rate * release.duration * 60
        if not isclose(release.mass, flowed, rel_tol=AGREEING):
            raise InputError(
                f"{release.place}: {release.name} has a mass of {figure(release.mass)} kg, but its rate "
                f"and duration give {figure(flowed)} kg. Correct one of them, or leave it blank."
            )


def _check_table(source: Source, winds: Sequence[Wind]) -> None:
    release, classes = source.release, {tag_key(wind.air.name) for wind in winds}
    if source.table and release.effect != "table":
        raise InputError(
            f"{release.place}: {release.name} has a Lethality table, so its model must be table."
        )
    for row in source.table:
        if row.weather and tag_key(row.weather) not in classes:
            raise InputError(f'{row.place}: "{row.weather}" is not in the Weather table.')
    rows = Counter(tag_key(row.weather or "") for row in source.table)
    for row in source.table if rows[""] else ():
        if row.weather and rows[tag_key(row.weather)] == 1:
            raise InputError(
                f"{row.place}: it is the only row for {row.weather}. Rows with no Weather hold in any "
                "other weather, so give the Weather on each row of its block."
            )


def _winds(rows: Sequence[Weather], site: Site) -> tuple[Wind, ...]:
    totals = [
        total_of(
            (needed(row, "probability") for row in rows if row.period in (None, period)),
            f"the weather probabilities of {site.name} by {period}",
            rows[0].place,
        )
        for period in PERIODS
    ]
    return tuple(
        Wind(
            _air(row, site),
            _toward(row),
            tuple(
                needed(row, "probability") / total * (row.period in (None, period))
                for period, total in zip(PERIODS, totals, strict=True)
            ),
        )
        for row in rows
    )


def _air(row: Weather, site: Site) -> Air:
    sigmas = None
    if any((row.y_factor, row.y_power, row.z_factor, row.z_power)):
        sigmas = (
            needed(row, "y_factor"),
            row.y_power or 1,
            needed(row, "z_factor"),
            row.z_power or 1,
        )
    needed(row, "stability")
    return Air(row.name, row.stability or "", needed(row, "speed"), sigmas, site.terrain == "urban")


def _degrees(text: str) -> float | None:
    """Of a number, or of a point of the compass in letters or in words."""
    point = text.upper().replace("-", "").replace(" ", "")
    for word in ("NORTH", "EAST", "SOUTH", "WEST"):
        point = point.replace(word, word[0])
    if point in POINTS:
        return 22.5 * POINTS.index(point)
    try:
        return float(text.rstrip("° ").replace(",", "."))
    except ValueError:
        return None


def _toward(row: Weather) -> float | None:
    if not row.wind_from:
        return None
    degrees = _degrees(row.wind_from)
    if degrees is None or not 0 <= degrees <= 360:
        raise InputError(
            f'{row.place}: Wind from is "{row.wind_from}". Give 0 to 360, or a point such as WSW.'
        )
    return (degrees + 180) % 360


def _bearings(winds: Sequence[Wind]) -> list[float]:
    return sorted({wind.toward for wind in winds if wind.toward is not None})


def _sector(site: Site, winds: Sequence[Wind]) -> float:
    """In degrees. A rose may leave out calm directions, but one that fits no usual rose is unclear."""
    bearings = _bearings(winds)
    if site.wind_sectors:
        if site.wind_sectors < len(bearings):
            raise InputError(
                f"{site.name} has {site.wind_sectors} Wind sectors in the Sites table, but its Weather "
                f"table has {len(bearings)} directions. Give at least as many, or leave it blank."
            )
        return 360 / site.wind_sectors
    roses = (len(bearings), 8, 12, 16, 36) if len(bearings) > 2 else (12, 8, 16)
    for count in roses:
        turns = [(each - bearings[0]) * count / 360 for each in bearings]
        if all(abs(each - round(each)) < 1e-3 for each in turns):
            return 360 / count
    raise InputError(
        f"The wind directions of {site.name} are not evenly spaced. Correct them, or give Wind sectors in the Sites table."
    )


def _gaps(bearings: list[float]) -> list[float]:
    return [after - before for before, after in pairwise([*bearings, bearings[0] + 360])]


def _too_wide(setting: Setting) -> bool:
    """Whether sectors overlap by more than a rounded degree, or are wider than any usual rose's."""
    bearings = _bearings(setting.winds)
    if not bearings:
        return False
    return setting.sector > min(120, *_gaps(bearings)) + 1


def _on_a_coarser_rose(setting: Setting) -> Iterator[str]:
    """Classes whose directions go evenly round the compass, but farther apart than a sector."""
    classes = defaultdict(list)
    for wind in setting.winds:
        classes[wind.air.name].append(wind)
    for name, winds in classes.items():
        if len(bearings := _bearings(winds)) >= 4 and bearings != _bearings(setting.winds):
            gaps = _gaps(bearings)
            if max(gaps) - min(gaps) < 2 and min(gaps) > setting.sector + 1:
                yield name


def caveats(setting: Setting) -> Iterator[str]:
    if _too_wide(setting):
        yield (
            f"Sectors of {setting.sector:g}° spread each wind too widely, which thins the risk "
            "downwind. Give more Wind sectors."
        )
    bearings = {wind.toward for wind in setting.winds if any(wind.shares)}
    if bearings == {None}:
        yield "No Wind from is given, so the wind is even from all sides."
    elif None not in bearings and (calm := 1 - len(bearings) * setting.sector / 360) > 1e-6:
        yield f"With sectors of {setting.sector:g}°, no wind ever blows toward {calm:.0%} of the compass."
    if coarse := list(_on_a_coarser_rose(setting)):
        yield (
            f"{listed(coarse)}: given for fewer directions than other weather, so it never blows "
            "between them. Give every class on one rose."
        )
    if empty := [area.name for area in setting.areas if area.by_day is None]:
        yield f"With no head count, and so in no figure of deaths: {listed(empty)}."
