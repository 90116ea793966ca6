"""The chance of each variable of a tree, and of the tree itself over its test cycle."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from msgspec import Struct

from kb.schema.trees import Event
from rules.calc.compiled import Compiled
from rules.calc.cycle import Cycle, Schedule, cycle
from rules.calc.loop import Array
from rules.calc.unavailability import AGEING, MODELS, Values, at_age

AT_ONCE = 20_000  # moments times sets of values


class Variable(Struct, frozen=True, eq=False):
    """A basic event, or one way in which a common cause group fails: a `share` of its members' chance.

    `barrier` is the id of the barrier whose subsystem it is in, or whose tree it `tops_up`. That kind
    makes up the least PFD that the barrier can have, which is its probability.
    """

    name: str
    event: Event
    model: str
    given: dict[str, float]
    share: float = 1.0
    barrier: str = ""
    tops_up: Compiled | None = None

    @property
    def schedule(self) -> Schedule | None:
        if self.model not in AGEING:
            return None
        return Schedule(self.given[AGEING[self.model]], self.given.get("offset", 0.0))

    def values(self) -> dict[str, Array]:
        return {name: np.array([value]) for name, value in self.given.items()}

    def mean(self) -> float:
        return float(MODELS[self.model][2](self.values())[0])


class Chances:
    """Of `width` sets of values at once. `moved` gives a variable other parameters than its own, and
    `drawn` another mean. Neither moves the days of the tests, so worse values never lower a figure."""

    def __init__(
        self,
        variables: dict[int, Variable],
        width: int = 1,
        moved: Callable[[Variable], Values] | None = None,
        drawn: Callable[[Variable, Array], Array] | None = None,
    ) -> None:
        self.variables, self.width, self._moved, self._drawn = variables, width, moved, drawn
        self._known: dict[int, tuple[Values, Array, Array]] = {}

    def _of(self, number: int) -> tuple[Values, Array, Array]:
        """Its parameters, the mean that those give, and the mean that counts."""
        if number not in self._known:
            variable = self.variables[number]
            values = {**variable.values(), **(self._moved(variable) if self._moved else {})}
            usual = mean = MODELS[variable.model][2](values)
            if variable.tops_up:
                known = self.mean(variable.tops_up)
                mean = np.clip((usual - known) / np.maximum(1 - known, 1e-300), 0, 1)
            elif self._drawn:
                mean = self._drawn(variable, usual)
            self._known[number] = values, usual, variable.share * mean
        return self._known[number]

    def means(self, numbers: Iterable[int]) -> dict[int, Array]:
        return {number: self._of(number)[2] for number in numbers}

    def ageing(self, numbers: Iterable[int]) -> dict[int, Schedule]:
        return {n: schedule for n in numbers if (schedule := self.variables[n].schedule)}

    def _aged(self, number: int, ages: Array) -> Array:
        """Sets of values by moments."""
        values, usual, mean = self._of(number)
        exposure = values["lambda"] * values[AGEING[self.variables[number].model]]
        now = at_age(usual[:, None], exposure[:, None], ages)
        return np.asarray(np.minimum(now * (mean / usual)[:, None], 1))

    def _over(self, compiled: Compiled, moments: Cycle) -> Iterator[Array]:
        """The top's probability, as sets of values by moments, in pieces."""
        means, ageing = self.means(compiled.variables), self.ageing(compiled.variables)
        step = max(1, AT_ONCE // self.width)
        for start in range(0, len(moments.hours), step):
            some = slice(start, start + step)
            shape = self.width, len(moments.hours[some])
            given = {
                n: self._aged(n, moments.ages[ageing[n]][some]) if n in ageing else mean[:, None]
                for n, mean in means.items()
            }
            flat = {n: np.broadcast_to(each, shape).ravel() for n, each in given.items()}
            yield compiled.probability(flat, shape[0] * shape[1]).reshape(shape)

    def mean(self, compiled: Compiled) -> Array:
        """The top's probability, averaged over the test cycle."""
        ageing = self.ageing(compiled.variables)
        if len(ageing) < 2:  # the top is linear in any one variable
            return compiled.probability(self.means(compiled.variables), self.width)
        moments, start, total = cycle(frozenset(ageing.values())), 0, np.zeros(self.width)
        for piece in self._over(compiled, moments):
            total += piece @ moments.weights[start : start + piece.shape[1]]
            start += piece.shape[1]
        return np.minimum(total, 1)

    def curve(self, compiled: Compiled) -> list[tuple[float, float]]:
        """The top's probability at hours of its test cycle."""
        moments = cycle(frozenset(self.ageing(compiled.variables).values()), to_draw=True)
        values = np.concatenate(list(self._over(compiled, moments)), axis=1)[0]
        return list(zip(moments.hours.tolist(), values.tolist(), strict=True))

    def moments(
        self, numbers: Iterable[int], *, as_filed: bool = False
    ) -> list[tuple[float, dict[int, Array]]]:
        """Each moment of the cycle, with its weight and every variable's chance then.

        `as_filed` keeps an Open-PSA file's meaning: its own probabilities, at one moment.
        """
        means = self.means(numbers)
        ageing = self.ageing(means)
        if as_filed and (filed := self.filed(means)):
            return [(1.0, means | filed)]
        if len(ageing) < 2:
            return [(1.0, means)]
        found = cycle(frozenset(ageing.values()))
        aged = {n: self._aged(n, found.ages[schedule]) for n, schedule in ageing.items()}
        return [
            (weight, means | {n: each[:, at] for n, each in aged.items()})
            for at, weight in enumerate(found.weights.tolist())
        ]

    def filed(self, numbers: Iterable[int]) -> dict[int, Array]:
        """The probabilities that an Open-PSA file gives its tested events."""
        periodic = ((n, self.variables[n]) for n in numbers)
        return {
            n: np.array([each.share * each.given["probability"]])
            for n, each in periodic
            if each.model == "periodic"
        }

    def as_filed(self, compiled: Compiled) -> float | None:
        """The top's probability by an Open-PSA file's own figures, if it has tested events."""
        if not (filed := self.filed(compiled.variables)):
            return None
        return float(compiled.probability(self.means(compiled.variables) | filed)[0])
