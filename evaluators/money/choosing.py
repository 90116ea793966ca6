"""Choosing among options that interact, as an exact integer program for HiGHS.

Options that touch the same scenario do not add up, so the program has a variable for each
combination of them, and ties those to the options that are chosen.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np
from msgspec import Struct

from evaluators.money.outlook import Done
from rules.calc.loop import Array
from rules.engine.assessment import Assessment

# Beyond this many on one scenario, the weakest are taken to do nothing for it, and nothing is proven.
MOST_TOGETHER = 14
SCALE = 1e7  # HiGHS's tolerances are absolute, and risks can be tiny
# A constraint: a weight for each column, and the least and the most that they may sum to.
Row = tuple[dict[int, float], float, float]


def judged_together(assessment: Assessment) -> list[list[int]]:
    """The places of the scenarios whose sum must meet one target."""
    if assessment.facts.policy.targets_per == "consequence":
        return assessment.consequences
    return [[at] for at in range(len(assessment.scenarios))]


class Answer(Struct, frozen=True):
    chosen: Done
    proven: bool
    gap: float


class Program:
    """Columns are the options, then each group's combinations, then any that a caller adds."""

    def __init__(
        self, size: int, on: Mapping[int, Done], risk: Callable[[int, Done], float], seconds: float
    ) -> None:
        self.size = self.width = size
        self.seconds, self.unsure = seconds, 0.0
        self.rows: list[Row] = []
        self.combinations: dict[int, dict[Done, int]] = {}
        groups: dict[Done, list[int]] = defaultdict(list)
        for at, options in sorted(on.items()):
            strongest = sorted(options, key=lambda each: (risk(at, frozenset([each])), each))
            kept = strongest[:MOST_TOGETHER]
            if len(kept) < len(options):
                self.unsure += risk(at, frozenset())
            groups[frozenset(kept)].append(at)
        risks = [0.0] * size
        for options, places in groups.items():
            every = [
                frozenset(some)
                for n in range(len(options) + 1)
                for some in combinations(sorted(options), n)
            ]
            own = {some: self.column() for some in every}
            risks += [sum(risk(at, some) for at in places) for some in every]
            self.combinations |= dict.fromkeys(places, own)
            self.rows.append((dict.fromkeys(own.values(), 1.0), 1, 1))
            self.rows += [
                ({n: -1.0, **{column: 1.0 for some, column in own.items() if n in some}}, 0, 0)
                for n in options
            ]
        self.risk: Array = np.array(risks)
        self.first_added = self.width

    def column(self) -> int:
        self.width += 1
        return self.width - 1

    def solve(self, objective: Array, more: Sequence[Row] = ()) -> Answer | None:
        """None if no choice meets the rows."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        if not self.width:
            return Answer(frozenset(), True, 0.0)
        rows = [*self.rows, *more, ({}, 0, 0)]
        cells = [
            (value, down, column)
            for down, (row, _, _) in enumerate(rows)
            for column, value in row.items()
        ]
        value, down, across = np.array(cells).reshape(-1, 3).T
        matrix = coo_array(
            (value, (down.astype(int), across.astype(int))), shape=(len(rows), self.width)
        )
        scale = SCALE / (float(np.abs(objective).max()) or 1)
        whole = np.ones(self.width)
        whole[self.size : self.first_added] = 0
        found = milp(
            np.pad(objective, (0, self.width - len(objective))) * scale,
            constraints=LinearConstraint(
                matrix, [row[1] for row in rows], [row[2] for row in rows]
            ),
            integrality=whole,
            bounds=Bounds(0, 1),
            options={"time_limit": self.seconds, "mip_rel_gap": 1e-9},
        )
        if found.x is None:
            return None
        gap = 0.0 if found.status == 0 else (found.fun - found.mip_dual_bound) / scale
        chosen = frozenset(np.flatnonzero(found.x[: self.size] > 0.5).tolist())
        return Answer(chosen, found.status == 0 and not self.unsure, float(gap))

    def at_most(
        self, parts: Mapping[int, Callable[[Done], float]], room: float
    ) -> dict[int, float]:
        """A row that is at most 1 when these scenarios' figures sum to no more than `room`."""
        row: dict[int, float] = defaultdict(float)
        for at, figure in parts.items():
            for some, column in self.combinations[at].items():
                row[column] += figure(some) / room if room > 0 else 2.0
        return {column: min(share, 2.0) for column, share in row.items()}
