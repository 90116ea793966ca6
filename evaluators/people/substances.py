"""The built-in substances, and a company's own laid over them."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from kb.errors import InputError
from kb.graph import Graph, named_id
from kb.model import columns
from kb.names import COMPANY, listed, natural, tag_key
from kb.schema.releases import Release, Substance

PURPLE, LEES = ("mg/m3", "Purple Book"), ("ppm", "Lees")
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
BUILT_IN = {
    tag_key(name): Substance(name, name, "", *figures) for name, figures in _FIGURES.items()
}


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
