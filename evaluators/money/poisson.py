"""The worst single loss and the total loss of independent Poisson events, without sampling."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import erfc, gcd, log, log1p, sqrt

import numpy as np

from evaluators.money.outcomes import Loss, Outcome
from rules.calc.loop import Array

# A random loss is held as its values at these normal scores, with straight lines between.
SCORES = np.linspace(-6.5, 6.5, 521)
BEYOND = np.array([1.0, *(erfc(z / sqrt(2)) / 2 for z in SCORES[1:-1]), 0.0])
SHARES = -np.diff(BEYOND)
CELLS = 1 << 15
TILT = 18.0  # damps what would wrap round the transform by e^-18


@lru_cache(maxsize=1 << 12)
def values(loss: Loss) -> Array:
    """One value if the loss is fixed. No loss is below 0."""
    if loss.shape == "fixed":
        return np.array([loss.centre], dtype=float)
    if loss.shape == "lognormal":
        variance = log1p((loss.spread / loss.centre) ** 2)
        return np.asarray(loss.centre * np.exp(sqrt(variance) * SCORES - variance / 2))
    steps = SCORES if loss.shape == "normal" else 1 - 2 * BEYOND
    if loss.shape == "beta":
        from scipy.special import betaincinv

        steps = 2 * betaincinv(loss.alpha, loss.beta, 1 - BEYOND) - 1
    return np.asarray(np.maximum(loss.centre + loss.spread * steps, 0))


def _middles(held: Array) -> tuple[Array, Array]:
    return (held, np.ones(1)) if len(held) == 1 else ((held[1:] + held[:-1]) / 2, SHARES)


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate(arrays) if arrays else np.zeros(0)


def mean(held: Array) -> float:
    sizes, shares = _middles(held)
    return float(sizes @ shares)


class Events:
    """Outcomes of one cause are taken to coincide as far as their frequencies allow, and their losses
    to be high together. That keeps each one's expected loss, and never thins the tail."""

    def __init__(self, outcomes: Sequence[Outcome], years: float) -> None:
        by_cause: dict[object, list[Outcome]] = defaultdict(list)
        for each in outcomes:
            by_cause[each.cause or id(each)].append(each)  # with no cause, it stands alone
        self.members: dict[tuple[Loss, ...], list[tuple[float, list[Outcome]]]] = defaultdict(list)
        for some in by_cause.values():
            some.sort(key=lambda each: (-each.frequency, each.loss))
            for count, (last, following) in enumerate(zip(some, [*some[1:], None], strict=True), 1):
                if (rate := last.frequency - (following.frequency if following else 0)) > 0:
                    together = some[:count]
                    losses = tuple(each.loss for each in together)
                    self.members[losses].append((rate * years, together))
        self.losses: list[Array] = [
            sum(map(values, key[1:]), values(key[0])) for key in self.members
        ]
        self.counts = [sum(count for count, _ in each) for each in self.members.values()]
        self.expected = float(
            sum(count * mean(held) for count, held in zip(self.counts, self.losses, strict=True))
        )
        self.largest = max((float(held[-1]) for held in self.losses), default=0.0)

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """Every stretch of loss, with the number of events expected in it."""
        lows = [held if len(held) == 1 else held[:-1] for held in self.losses]
        highs = [held if len(held) == 1 else held[1:] for held in self.losses]
        counts = [
            count * _middles(held)[1] for count, held in zip(self.counts, self.losses, strict=True)
        ]
        return _joined(lows), _joined(highs), _joined(counts)

    def above(self, loss: float) -> float:
        """The number of events expected to cost more than this."""
        low, high, count = self._pieces
        across = np.flatnonzero((low <= loss) & (high > loss))
        partly = (high[across] - loss) / (high[across] - low[across])
        return float(count[low > loss].sum() + count[across] @ partly)

    def worst_loss(self, confidence: float) -> float:
        allowed = -log(confidence)
        if self.above(0) <= allowed:
            return 0.0
        low, high = 0.0, self.largest
        while high - low > 1e-11 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self.above(middle) > allowed else (low, middle)
        return float(f"{high:.9g}")

    @cached_property
    def _lattice(self) -> float:
        """The step of which every loss is a multiple, if there is one: on it, sums are exact."""
        cents = [float(held[0]) * 100 for held in self.losses]
        whole = all(len(held) == 1 for held in self.losses) and all(
            abs(c - round(c)) < 1e-4 for c in cents
        )
        return gcd(*map(round, cents)) / 100 if whole else 0.0

    def total(self, reach: float) -> tuple[float, Array]:
        """A step, and the chance that the total is above each multiple of it, up to at least `reach`.

        A loss beyond the grid takes the total beyond it too, so the grid need only reach the loss in
        question, however much larger others are. Each loss is split between its two nearest steps.
        """
        step = max(2 * reach / CELLS, self._lattice)
        cells = min(CELLS, 1 << int(2 * reach / step + 16).bit_length())
        low, high, count = self._pieces
        place = (low + high) / 2 / step
        inside = place < cells - 1
        below = np.floor(place[inside] + 1e-9).astype(np.intp)
        upper = np.maximum(place[inside] - below, 0) * count[inside]
        rates = (
            np.bincount(below, count[inside] - upper, cells)
            + np.bincount(below + 1, upper, cells + 1)[:cells]
        )
        rates[0] = 0
        damping = np.exp(-TILT * np.arange(cells) / cells)
        spectrum = np.exp(np.fft.rfft(rates * damping) - rates.sum() - count[~inside].sum())
        chances = (np.fft.irfft(spectrum, cells) / damping)[: cells // 2 + 1]
        return step, np.minimum.accumulate(np.clip(1 - np.cumsum(chances), 0, 1))

    def total_loss(self, confidence: float) -> tuple[float, float, tuple[float, Array] | None]:
        """The value at risk, the expected shortfall, and the grid that gave them."""
        tail = 1 - confidence
        if self.above(0) <= -log(confidence):
            return 0.0, self.expected / tail, None
        reach = 2 * (self.worst_loss(confidence) + min(self.expected, self.largest * self.above(0)))
        for _ in range(200):
            step, beyond = self.total(reach)
            at = int(np.searchsorted(-beyond, -tail))
            if at == len(beyond):
                reach *= 3
            elif at < len(beyond) // 8 and step > self._lattice:
                reach = 2 * (at + 1) * step
            else:
                break
        excess = self.expected - step * float(beyond[:at].sum())
        return at * step, at * step + max(excess, 0) / tail, (step, beyond)

    def tail_shares(
        self, value: float, grid: tuple[float, Array] | None
    ) -> dict[tuple[str, str], float]:
        """Each outcome's part of the loss in the years at or beyond a total: E[X P(S + X >= total)]."""
        found: dict[tuple[str, str], float] = defaultdict(float)
        for (key, members), held in zip(self.members.items(), self.losses, strict=True):
            sizes, shares = _middles(held)
            reaches = np.ones(len(sizes))
            if grid:
                left = np.ceil((value - sizes) / grid[0] - 1e-9).astype(np.intp)
                reaches = np.where(left <= 0, 1, grid[1][np.clip(left - 1, 0, len(grid[1]) - 1)])
            parts = [float((_middles(values(loss))[0] * shares) @ reaches) for loss in key]
            for count, outcomes in members:
                for outcome, part in zip(outcomes, parts, strict=True):
                    found[outcome.site, outcome.name] += count * part
        whole = sum(found.values())
        return {name: part / whole for name, part in found.items() if part > 0}
