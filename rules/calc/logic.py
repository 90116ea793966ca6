"""Boolean logic as a graph of gates, and its division into independent modules.

A literal is a node's number, negative for its complement. Nothing here recurses, so depth is no limit.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

TRUE, FALSE = 1, -1
XOR = 0
# How many inputs must be true (all for AND, 1 for OR), or XOR; and the inputs.
Gate = tuple[int, tuple[int, ...]]


class Logic:
    """Gates are simplified as they are made, and equal ones are one. Inputs come before their gate."""

    def __init__(self) -> None:
        self.gates: dict[int, Gate] = {}
        self._known: dict[Gate, int] = {}
        self._last = TRUE

    def variable(self) -> int:
        self._last += 1
        return self._last

    def _gate(self, need: int, inputs: Iterable[int]) -> int:
        gate = need, tuple(inputs)
        key = need, tuple(sorted(gate[1]))
        if key not in self._known:
            self._known[key] = self.variable()
            self.gates[self._last] = gate
        return self._known[key]

    def any(self, inputs: Iterable[int]) -> int:
        live = dict.fromkeys(each for each in inputs if each != FALSE)
        if TRUE in live or any(-each in live for each in live):
            return TRUE
        return self._gate(1, live) if len(live) > 1 else next(iter(live), FALSE)

    def all(self, inputs: Iterable[int]) -> int:
        return -self.any(-each for each in inputs)

    def at_least(self, need: int, inputs: list[int]) -> int:
        need -= inputs.count(TRUE)
        live = [each for each in inputs if abs(each) != TRUE]
        if not 0 < need <= len(live):
            return TRUE if need <= 0 else FALSE
        if need in (1, len(live)):
            return self.any(live) if need == 1 else self.all(live)
        return self._gate(need, live)

    def xor(self, one: int, other: int) -> int:
        if TRUE in (abs(one), abs(other)) or abs(one) == abs(other):
            return self.any([self.all([one, -other]), self.all([-one, other])])
        return self._gate(XOR, (one, other))


def below(top: int, inputs: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """Every node under this one, and itself, each once and after its inputs."""
    seen, stack = {top}, [(top, iter(inputs(top)))]
    while stack:
        for each in map(abs, stack[-1][1]):
            if each not in seen:
                seen.add(each)
                stack.append((each, iter(inputs(each))))
                break
        else:
            yield stack.pop()[0]


def modules(logic: Logic, top: int) -> dict[int, dict[int, Gate]]:
    """The gates of each module, inner modules first. To its parent, a module is one variable."""
    gates = _coalesced(logic.gates, top)
    roots = _roots(gates, top)
    _group_loners(logic, gates, roots)

    def own_gates(root: int) -> dict[int, Gate]:
        def inside(node: int) -> bool:
            return node in gates and (node == root or node not in roots)

        visited = below(root, lambda node: gates[node][1] if inside(node) else ())
        return {node: gates[node] for node in visited if inside(node)}

    return {n: own_gates(n) for n in below(top, lambda n: gates.get(n, (0, ()))[1]) if n in roots}


def _coalesced(gates: dict[int, Gate], top: int) -> dict[int, Gate]:
    """An OR that only one OR uses is part of it. AND is kept as a negated OR, so it merges too."""
    order = [node for node in below(top, lambda n: gates.get(n, (0, ()))[1]) if node in gates]
    uses = Counter(abs(each) for node in order for each in gates[node][1])
    found: dict[int, Gate] = {}
    for node in order:
        need, inputs = gates[node]
        if need == 1:
            merged: list[int] = []
            for each in inputs:
                inner = uses[each] == 1 and each in found and found[each][0] == 1
                merged += found.pop(each)[1] if inner else [each]
            inputs = tuple(dict.fromkeys(merged))
        found[node] = need, inputs
    return found


def _roots(gates: dict[int, Gate], top: int) -> set[int]:
    """Gates that nothing under them escapes, by the visit times of Dutuit and Rauzy (1996)."""
    first, last, left = {top: 0}, {top: 0}, {}
    clock, stack = 0, [(top, iter(gates[top][1]))]
    while stack:
        clock += 1
        node = abs(next(stack[-1][1], 0))
        if not node:
            left[stack.pop()[0]] = clock
            continue
        last[node] = clock
        if first.setdefault(node, clock) == clock and node in gates:
            stack.append((node, iter(gates[node][1])))
    roots, earliest, latest = set(), dict(first), dict(last)
    for node in left:  # inputs first
        inputs = list(map(abs, gates[node][1]))
        low, high = min(earliest[each] for each in inputs), max(latest[each] for each in inputs)
        if first[node] < low and high < left[node]:
            roots.add(node)
        earliest[node], latest[node] = min(low, first[node]), max(high, last[node], left[node])
    return roots


def _group_loners(logic: Logic, gates: dict[int, Gate], roots: set[int]) -> None:
    """Inputs that always appear together, in the same ORs, become one module: one variable, not many."""
    users: dict[int, list[int]] = {}
    for node, (_, inputs) in gates.items():
        for each in inputs:
            users.setdefault(each, []).append(node)
    alike: dict[tuple[int, ...], list[int]] = {}
    for each, nodes in users.items():
        alone = (abs(each) not in gates or abs(each) in roots) and -each not in users
        if alone and all(gates[node][0] == 1 for node in nodes):
            alike.setdefault(tuple(nodes), []).append(each)
    for parents, group in alike.items():
        if len(group) > 1 and not (len(parents) == 1 and len(gates[parents[0]][1]) == len(group)):
            module, members = logic.variable(), set(group)
            gates[module] = 1, tuple(group)
            roots.add(module)
            for node in parents:
                inputs = tuple(module if each in members else each for each in gates[node][1])
                gates[node] = 1, tuple(dict.fromkeys(inputs))
