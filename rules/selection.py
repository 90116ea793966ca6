"""The best set of layers that are independent of each other."""

from collections.abc import Sequence, Set
from functools import cache

from msgspec import Struct

from rules.numbers import above


class Candidate(Struct, frozen=True, gc=False):
    pfd: float
    needs: Set[str]
    limited: bool  # it takes one of the control system's slots


def best_set(candidates: Sequence[Candidate], slots: int) -> list[int]:
    """The places of the disjoint candidates with the lowest PFD product. Ties go to the earlier."""
    crowded = sum([each.limited for each in candidates]) > slots
    needs = [each.needs for each in candidates]
    if not crowded and len(set().union(*needs)) == sum(map(len, needs)):
        return list(range(len(candidates)))
    # From here on, a set of candidates is a number with one bit for each place.
    clashes = [0] * len(candidates)
    for at, ours in enumerate(candidates):
        for other in range(at):
            if not ours.needs.isdisjoint(candidates[other].needs):
                clashes[at] |= 1 << other
                clashes[other] |= 1 << at
    contested = sum(
        1 << at for at, each in enumerate(candidates) if clashes[at] or (crowded and each.limited)
    )
    chosen = _search(candidates, clashes, contested, slots if crowded else len(candidates))
    return [at for at in range(len(candidates)) if (chosen | ~contested) >> at & 1]


def _search(candidates: Sequence[Candidate], clashes: list[int], contested: int, slots: int) -> int:
    @cache
    def best(left: int, slots: int) -> tuple[float, int]:
        if not left:
            return 1.0, 0
        at = (left & -left).bit_length() - 1  # the lowest bit: the first that is left
        first, rest = candidates[at], left & (left - 1)
        if first.limited and not slots:
            return best(rest, slots)
        product, taken = best(rest & ~clashes[at], slots - first.limited)
        with_it = product * first.pfd, taken | 1 << at
        if not first.limited and not rest & clashes[at]:
            return with_it
        without = best(rest, slots)
        return without if above(with_it[0], without[0]) else with_it

    return best(contested, slots)[1]
