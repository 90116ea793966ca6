"""A tree compiled once, and then evaluated for any number of sets of probabilities."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from kb.errors import InputError
from rules.calc.diagrams import Diagram, diagram
from rules.calc.logic import Logic, modules
from rules.calc.loop import Array

NUMBERS_AT_ONCE = 20_000_000
# The chances that something is true and that it is false. 1 - p would lose a small one.
Chances = dict[int, tuple[Array, Array]]


class Compiled:
    """`diagrams` has one for each module, inner ones first. `top` is a literal."""

    def __init__(self, logic: Logic, top: int, name: str, megabytes: float) -> None:
        self.top = top
        self.diagrams: dict[int, Diagram] = {}
        parts = modules(logic, abs(top)) if abs(top) in logic.gates else {}
        for root, gates in parts.items():
            built = diagram(gates, root, megabytes)
            if built is None:
                raise InputError(
                    f"{name} cannot be solved exactly within {megabytes:,.0f} MB. Raise megabytes "
                    "under [trees] in the policy, or solve its branches one by one (--top)."
                )
            self.diagrams[root] = built
        used = {
            abs(top),
            *(variable for each in self.diagrams.values() for variable, _, _ in each.levels),
        }
        self.variables = sorted(used - self.diagrams.keys() - {1})

    def _chances(
        self, given: Mapping[int, Array], width: int, keep: dict[int, Array] | None = None
    ) -> Chances:
        chances: Chances = {each: (given[each], 1 - given[each]) for each in self.variables}
        chances[1] = np.ones(width), np.zeros(width)
        for root, each in self.diagrams.items():
            values = np.empty((len(each.high), 2, width))
            values[0, 0], values[0, 1] = 1, 0
            flat = values.reshape(-1, width)
            for variable, start, end in each.levels:
                high, low = each.high[start:end], each.low[start:end]
                true, false = chances[variable]
                values[start:end, 0] = true * flat[high] + false * flat[low]
                values[start:end, 1] = true * flat[high ^ 1] + false * flat[low ^ 1]
            chances[root] = flat[each.root].copy(), flat[each.root ^ 1].copy()
            if keep is not None:
                keep[root] = flat[:, 0]
        return chances

    def probability(self, given: Mapping[int, Array], width: int = 1) -> Array:
        """`given` holds `width` probabilities for each variable, or one that serves for all."""
        largest = max((2 * len(each.high) for each in self.diagrams.values()), default=1)
        step = max(1, NUMBERS_AT_ONCE // largest)
        whole = {each: np.broadcast_to(given[each], width) for each in self.variables}
        pieces = []
        for start in range(0, width, step):
            some = {each: values[start : start + step] for each, values in whole.items()}
            true, false = self._chances(some, min(step, width - start))[abs(self.top)]
            pieces.append(true if self.top > 0 else false)
        return np.concatenate(pieces)

    def birnbaum(self, given: Mapping[int, Array]) -> dict[int, float]:
        """The slope of the top's probability in each variable's, by one pass down the diagrams."""
        values: dict[int, Array] = {}
        chances = self._chances(given, 1, values)
        slopes: dict[int, float] = defaultdict(float)
        slopes[abs(self.top)] = 1.0 if self.top > 0 else -1.0
        for root, each in reversed(self.diagrams.items()):
            reached, value = np.zeros(2 * len(each.high)), values[root]
            reached[each.root] = slopes[root]
            for variable, start, end in reversed(each.levels):
                for side in (0, 1):
                    here = reached[2 * start + side : 2 * end : 2]
                    high, low = each.high[start:end] ^ side, each.low[start:end] ^ side
                    slopes[variable] += float(here @ (value[high] - value[low]))
                    np.add.at(reached, high, here * chances[variable][0])
                    np.add.at(reached, low, here * chances[variable][1])
        return {each: slopes[each] for each in self.variables}
