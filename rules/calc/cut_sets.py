"""Minimal cut sets, held as a zero-suppressed diagram so that they are counted without being listed.

The recursion is Rauzy's (1993). oxidd's zero-suppressed diagrams lack its "without" operation.
A cut set names only failures: where a tree has NOT, all that it does not name is working.
"""

import heapq
import sys
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from kb.errors import InputError
from rules.calc.compiled import Compiled
from rules.calc.diagrams import Diagram

NONE, EMPTY = 0, 1  # no set at all, and the one set with nothing in it
BYTES_PER_ENTRY = 250


class CutSets:
    def __init__(self, compiled: Compiled, name: str, megabytes: float) -> None:
        self.name, self.room = name, megabytes * 2**20 / BYTES_PER_ENTRY
        # Each node is its rank, its variable, the sets with it and the sets without. Children come first.
        self.nodes: list[tuple[int, int, int, int]] = [(-1, 0, 0, 0)] * 2
        self.modules: dict[int, int] = {}
        self._unique: dict[tuple[int, int, int, int], int] = {}
        self._withouts: dict[tuple[int, int], int] = {}
        # A module that is true when nothing has failed is turned round, so failures always switch it on.
        self._turned = {1}
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 4 * len(compiled.variables) + 1000))
        for root, diagram in compiled.diagrams.items():
            self.modules[root] = self._module(root, diagram)
        top = abs(compiled.top)
        if (top in self._turned) != (compiled.top < 0):
            self.root = EMPTY
        else:
            self.root = NONE if top == 1 else self._node(0, top, EMPTY, NONE)

    def _node(self, rank: int, variable: int, high: int, low: int) -> int:
        if high == NONE:
            return low
        key = rank, variable, high, low
        found = self._unique.setdefault(key, len(self.nodes))
        if found == len(self.nodes):
            self.nodes.append(key)
        return found

    def _module(self, root: int, diagram: Diagram) -> int:
        high, low = diagram.high.tolist(), diagram.low.tolist()
        about = [(0, 0)] * len(high)
        for rank, (variable, start, end) in enumerate(diagram.levels):
            about[start:end] = [(rank, variable)] * (end - start)
            if variable in self._turned:
                high[start:end], low[start:end] = low[start:end], high[start:end]
        known = {0: EMPTY, 1: NONE}

        def minimal(place: int) -> int:
            if place not in known:
                if len(self._withouts) + len(known) > self.room:
                    raise InputError(
                        f"The cut sets of {self.name} outgrow the policy's memory limit."
                    )
                node, side = divmod(place, 2)
                rest = minimal(low[node] ^ side)
                known[place] = self._node(
                    *about[node], self._without(minimal(high[node] ^ side), rest), rest
                )
            return known[place]

        at_rest = diagram.root
        while at_rest > 1:
            at_rest = low[at_rest // 2] ^ (at_rest & 1)
        if at_rest == 0:
            self._turned.add(root)
        return minimal(diagram.root ^ (at_rest == 0))

    def _without(self, sets: int, smaller: int) -> int:
        """Those of the sets that hold none of the smaller ones."""
        if sets == NONE or smaller == NONE:
            return sets
        if smaller in (EMPTY, sets):
            return NONE
        found = self._withouts.get((sets, smaller))
        if found is None:
            rank, variable, high, low = self.nodes[sets]
            their_rank, _, their_high, their_low = self.nodes[smaller]
            if rank < their_rank:
                found = self._without(sets, their_low)
            elif rank > their_rank:
                found = self._node(
                    rank, variable, self._without(high, smaller), self._without(low, smaller)
                )
            else:
                high = self._without(self._without(high, their_high), their_low)
                found = self._node(rank, variable, high, self._without(low, their_low))
            self._withouts[sets, smaller] = found
        return found

    def _folded(self, weights: Mapping[int, Any], join: Any) -> list[Any]:
        found = [0, 1]
        for _, variable, high, low in self.nodes[2:]:
            weight = (
                found[self.modules[variable]]
                if variable in self.modules
                else weights.get(variable, 1)
            )
            found.append(join((weight * found[high], found[low])))
        return found

    def count(self) -> int:
        return int(self._folded({}, sum)[self.root])

    def rare_event_sum(self, chances: Mapping[int, float]) -> float:
        return float(self._folded(chances, sum)[self.root])

    def likeliest(self, chances: Mapping[int, float]) -> Iterator[tuple[list[int], float]]:
        """Best first, by the most that each partial set could still come to."""
        best, order = self._folded(chances, max), count(0, -1)
        # What is left to choose is a linked list of nodes, each with the best product of the rest.
        queue: list[tuple[float, int, float, Any, Any]] = []

        def push(so_far: float, chosen: Any, nodes: list[int], left: Any) -> None:
            for node in nodes:
                if node != EMPTY:
                    left = node, left, best[node] * (left[2] if left else 1)
            if NONE not in nodes:
                bound = float(f"{so_far * (left[2] if left else 1):.12g}")
                heapq.heappush(queue, (-bound, next(order), so_far, chosen, left))

        push(1.0, (), [self.root], None)
        while queue:
            _, _, so_far, chosen, left = heapq.heappop(queue)
            if left is None:
                yield list(chosen), so_far
                continue
            _, variable, high, low = self.nodes[left[0]]
            push(so_far, chosen, [low], left[1])
            if variable in self.modules:
                push(so_far, chosen, [high, self.modules[variable]], left[1])
            else:
                push(so_far * chances[variable], (*chosen, variable), [high], left[1])
