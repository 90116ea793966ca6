"""The built-in substances, and a company's own laid over them."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from evaluators.people.dispersion import AIR
from kb.errors import InputError
from kb.graph import Graph, named_id
from kb.model import columns
from kb.names import COMPANY, listed, natural, tag_key
from kb.schema.releases import GAS, PRESSURISED, REFRIGERATED, Release, Substance

PURPLE, LEES = ("mg/m3", "Purple Book"), ("ppm", "Lees")
AMBIENT, KELVIN = 15.0, 273.15
NEVER_LIQUID = -100.0  # what boils below this is no liquid at 15 °C, under any pressure
PROBIT = ("probit_a", "probit_b", "probit_n", "probit_unit", "probit_set")
# Molar mass, lower heat of combustion and lower flammable limit, then the probit.
# docs/people.md gives the sources.
_FIGURES: dict[str, tuple[Any, ...]] = {
    "chlorine": (70.9, None, None, -6.35, 0.5, 2.75, *PURPLE),
    "chlorine (Lees)": (70.9, None, None, -8.29, 0.92, 2.0, *LEES),
    "ammonia": (17.03, None, None, -15.6, 1.0, 2.0, *PURPLE),
    "ammonia (Lees)": (17.03, None, None, -35.9, 1.85, 2.0, *LEES),
    "hydrogen sulphide": (34.08, None, None, -11.5, 1.0, 1.9, *PURPLE),
    "carbon monoxide": (28.01, None, None, -7.4, 1.0, 1.0, *PURPLE),
    "methane": (16.04, 50.0, 0.05),
    "propane": (44.1, 46.3, 0.021),
    "butane": (58.12, 45.7, 0.018),
}
# The boiling point in °C, and the flash fraction of those that are a liquid under pressure at 15 °C.
_BOILING = {
    "chlorine": (-34.0, 0.16),
    "ammonia": (-33.3, 0.16),
    "hydrogen sulphide": (-60.3, 0.28),
    "carbon monoxide": (-191.5, None),
    "methane": (-161.5, None),
    "propane": (-42.1, 0.32),
    "butane": (-0.5, 0.09),
}
BUILT_IN = {
    tag_key(name): replace(
        Substance(name, name, "", *figures),
        **dict(zip(("boils_at", "flashes"), _BOILING[name.partition(" (")[0]], strict=True)),
    )
    for name, figures in _FIGURES.items()
}
UNKNOWN_LIQUID = 4.0  # times the density of its gas or of air, whichever is more. Assumed.


def densities(release: Release, substance: Substance, pure: float) -> dict[str, float]:
    """The cloud's density as it starts, in kg/m3, for each way in which it may be stored. `pure` is
    that of the gas at the air's temperature."""
    if release.density:
        return {"of the density given": release.density}
    found = {GAS: pure}
    if substance.boils_at is None:
        found |= dict.fromkeys((REFRIGERATED, PRESSURISED), UNKNOWN_LIQUID * max(pure, AIR))
    elif substance.boils_at < AMBIENT:
        cold = found[REFRIGERATED] = pure * (AMBIENT + KELVIN) / (substance.boils_at + KELVIN)
        if substance.flashes:  # what does not flash is carried along as droplets
            found[PRESSURISED] = cold / substance.flashes
        elif substance.boils_at > NEVER_LIQUID:
            found[PRESSURISED] = UNKNOWN_LIQUID * max(cold, AIR)
    if release.stored_as:
        return {release.stored_as: found.get(release.stored_as, max(found.values()))}
    return found


def substance_of(graph: Graph, release: Release) -> Substance | None:
    if not release.substance:
        return None
    own = graph.get(Substance, named_id(Substance, COMPANY, release.substance))
    known = BUILT_IN.get(tag_key(release.substance))
    if not own and not known:
        raise InputError(
            f'{release.place}: "{release.substance}" is in no Substances table. '
            f"Built in are: {', '.join(_FIGURES)}."
        )
    if not (own and known):
        return own or known
    # The parts of two probits must never mix.
    kept = PROBIT if any(getattr(own, field) is not None for field in PROBIT) else ()
    blank = [f for f in columns(Substance) if getattr(own, f) is None and f not in kept]
    return replace(own, **{field: getattr(known, field) for field in blank})


def unused(graph: Graph) -> Iterator[str]:
    """Under a mistyped name, a company's own probit leaves the built-in one in force."""
    used = {named_id(Substance, COMPANY, each.substance or "") for each in graph.all(Release)}
    idle = sorted(
        (s for s in graph.all(Substance) if s.id not in used), key=lambda s: natural(s.name)
    )
    if idle:
        names = listed([f"{each.name} ({each.place})" for each in idle])
        yield f"In the Substances table, but used by no release in these figures: {names}."
