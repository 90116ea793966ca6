"""The best set of layers that can be credited side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain

from rules.calc.numbers import above


def best_set(
    pfds: Sequence[float], uses: Sequence[Sequence[str]], room: Mapping[str, int]
) -> list[int]:
    """The places of the layers with the lowest PFD product, such that nothing is used by more of
    them than it has `room` for: one, unless it is listed. No layer lists a thing twice.
    Ties go to the earlier."""
    used = list(chain(*uses))
    if len(set(used)) == len(used) and all(room.values()):
        return list(range(len(pfds)))
    short = [each for each, n in Counter(used).items() if n > room.get(each, 1)]
    wants = [[each in some for each in short] for some in uses]

    @cache
    def best(at: int, left: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        if at == len(contested):
            return 1.0, ()
        place = contested[at]
        # What no later layer wants is forgotten, so that fewer cases differ.
        without = tuple(n * later for n, later in zip(left, wanted_later[at], strict=True))
        after = [n - wanted for n, wanted in zip(left, wants[place], strict=True)]
        if min(after) < 0:
            return best(at + 1, without)
        rest = tuple(n * later for n, later in zip(after, wanted_later[at], strict=True))
        (product, taken), other = best(at + 1, rest), best(at + 1, without)
        return (
            other
            if above(product * pfds[place], other[0])
            else (product * pfds[place], (place, *taken))
        )

    contested = [at for at, some in enumerate(wants) if any(some)]
    wanted_later = [
        [any(wants[other][n] for other in contested[at + 1 :]) for n in range(len(short))]
        for at in range(len(contested))
    ]
    chosen = best(0, tuple(room.get(each, 1) for each in short))[1]
    return [at for at, some in enumerate(wants) if at in chosen or not any(some)]
