"""The test cycle. Parts that are tested together age together, so a tree is averaged over time, and
its events' averages are not multiplied."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from msgspec import Struct

from rules.calc.loop import Array

LONGEST_CYCLE = 12  # in turns of the longest interval
MOST_TESTS = 120  # of one part in a cycle. More frequent ones count as in step, which is cautious.
IN_STEP = 0.01


class Schedule(Struct, frozen=True, order=True):
    """In hours. The `offset` puts off the first test, to stagger it with another's."""

    interval: float
    offset: float = 0.0


class Cycle(Struct, frozen=True):
    """Moments in the time after which all tests repeat. For each schedule, `ages` has the share of
    its interval that has passed at each moment."""

    hours: Array
    weights: Array
    ages: dict[Schedule, Array]


def _turns(intervals: Sequence[float]) -> int:
    """Intervals with no common cycle are rounded onto the longest one, which is cautious."""
    for turns in range(1, LONGEST_CYCLE + 1):
        tests = [turns * max(intervals) / each for each in intervals]
        if all(abs(each - round(each)) <= IN_STEP * each / turns for each in tests):
            return turns
    return 1


@lru_cache(maxsize=512)
def cycle(schedules: frozenset[Schedule], *, to_draw: bool = False) -> Cycle:
    """Gauss's points between each test and the next; or, `to_draw`, even ones from end to end."""
    intervals = sorted({each.interval for each in schedules})
    length = _turns(intervals) * intervals[-1]
    tests = {each: min(round(length / each.interval), MOST_TESTS) for each in schedules}
    first = {each: each.offset / each.interval % 1 for each in schedules}
    times = np.concatenate([(np.arange(n) + first[each]) / n for each, n in tests.items()])
    edges = np.unique(np.round(np.append(times, [0, 1]), 12))
    spans = np.diff(edges)[:, None]
    count = int(np.clip(96 // len(spans), 4, 16))
    nodes, weights = np.polynomial.legendre.leggauss(count)
    if to_draw:
        nodes = np.linspace(-1 + 1e-7, 1 - 1e-7, count)
    moments = (edges[:-1, None] + spans * (nodes + 1) / 2).ravel()
    ages = {each: (moments * n - first[each]) % 1 for each, n in tests.items()}
    return Cycle(moments * length, (spans * weights / 2).ravel(), ages)
