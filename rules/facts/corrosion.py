"""How often the corrosion loops behind a scenario leak."""

from collections.abc import Sequence

from kb.schema.corrosion import CorrosionLoop
from rules.calc.corrosion import leak_frequency

YEAR = 365.0


def leaks(loops: Sequence[CorrosionLoop], interval: float | None = None) -> float | None:
    """A year, summed; None if a loop lacks its rates or its life. `interval` replaces their own."""
    total = 0.0
    for loop in loops:
        if not (loop.rates and loop.life):
            return None
        rates, days = tuple(map(float, loop.rates.split(";"))), interval or loop.interval
        total += leak_frequency(rates, loop.life / YEAR, days and days / YEAR, loop.found or 0.0)
    return total or None
