"""Builds one module's binary decision diagram with oxidd, and takes it out as arrays.

No order of the variables suits every tree, so two race, and the one that needs fewer nodes wins.
"""

import heapq
import tempfile
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from pathlib import Path

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from rules.calc.logic import XOR, Gate, below

BYTES_PER_NODE = 40  # with its place in the unique table and the cache
SMALL, MEDIUM = 60_000, 2_000_000
# oxidd recurses on the caller's stack, a call for each variable, and an overflow ends the process.
SHALLOW, STACK_PER_VARIABLE = 2_000, 1024
_STACK_SIZE = threading.Lock()  # the setting belongs to the whole process
Gates = dict[int, Gate]


class Diagram(Struct, frozen=True):
    """Node n is at place 2n, and its complement at 2n + 1; places 0 and 1 are true and false.

    Each level is a variable with the range of its nodes, the lowest level first.
    """

    high: NDArray[np.int64]
    low: NDArray[np.int64]
    levels: list[tuple[int, int, int]]
    root: int


def diagram(gates: Gates, root: int, megabytes: float) -> Diagram | None:
    """None if it does not fit in that much memory."""
    need, inputs = gates[root]
    if len(gates) == 1 and need == 1 and len(set(map(abs, inputs))) == len(inputs):
        return _chain(inputs)
    most = max(int(megabytes * 2**20 / BYTES_PER_NODE / 2), 100)
    orders = _orders(gates, root)
    rounds = [(orders[:1], SMALL), (orders[:2], MEDIUM), (orders[:2], most), (orders[2:], most)]

    def build() -> Diagram | None:
        for some, room in rounds:
            if won := _race(gates, root, some, min(room, most)):
                return _arrays(*won)
        return None

    variables = len(orders[0])
    return build() if variables <= SHALLOW else _with_stack_for(variables, build)


def _with_stack_for(variables: int, build: Callable[[], Diagram | None]) -> Diagram | None:
    """On a thread of its own, which as a daemon does not hold up Ctrl+C."""
    done: Future[Diagram | None] = Future()

    def run() -> None:
        try:
            done.set_result(build())
        except BaseException as error:
            done.set_exception(error)

    with _STACK_SIZE:
        usual = threading.stack_size((16 + variables * STACK_PER_VARIABLE // 2**20) * 2**20)
        try:
            threading.Thread(target=run, daemon=True).start()
        finally:
            threading.stack_size(usual)
    return done.result()


def _chain(inputs: tuple[int, ...]) -> Diagram:
    """An OR of independent inputs needs no library."""
    rest = [1, *range(2, 2 * len(inputs), 2)]
    high = [0, *(0 if each > 0 else after for each, after in zip(inputs, rest, strict=True))]
    low = [0, *(after if each > 0 else 0 for each, after in zip(inputs, rest, strict=True))]
    levels = [(abs(each), at, at + 1) for at, each in enumerate(inputs, 1)]
    return Diagram(np.array(high), np.array(low), levels, 2 * len(inputs))


def _orders(gates: Gates, root: int) -> list[list[int]]:
    """Depth first: the widest input first, the smallest gate first, and two more in reserve."""
    size: dict[int, int] = {}
    support: dict[int, int] = {}
    for node, (_, inputs) in gates.items():
        size[node], reach = sum(size.get(abs(each), 1) for each in inputs), 0
        for each in inputs:
            reach |= support.setdefault(abs(each), 1 << len(support))
        support[node] = reach
    uses = Counter(abs(each) for _, inputs in gates.values() for each in inputs)
    keys: list[Callable[[int], tuple[int, ...]]] = [
        lambda node: (-support[node].bit_count(),),
        lambda node: (node not in gates, size.get(node, 1)),
        lambda node: (-uses[node],),
        lambda node: (node in gates, -size.get(node, 1)),
    ]

    def ordered(key: Callable[[int], tuple[int, ...]]) -> list[int]:
        visited = below(
            root, lambda n: sorted(map(abs, gates[n][1]), key=key) if n in gates else ()
        )
        return [node for node in visited if node not in gates]

    return list(map(ordered, keys))


def _race(
    gates: Gates, root: int, orders: list[list[int]], room: int
) -> tuple[BCDDFunction, list[int]] | None:
    """Whichever has made the fewest nodes takes the next step, so the result never depends on timing."""
    runners = [(0, at, _steps(gates, root, order, room)) for at, order in enumerate(orders)]
    while runners:
        _, at, steps = heapq.heappop(runners)
        try:
            step = next(steps)
        except DDMemoryError:
            continue
        if not isinstance(step, int):
            return step, orders[at]
        heapq.heappush(runners, (step, at, steps))
    return None


def _steps(gates: Gates, root: int, order: list[int], room: int) -> Iterator[int | BCDDFunction]:
    """Yields the count of nodes as it goes, and at last the function."""
    manager = BCDDManager(room + 2 * len(order), min(room // 4, 1 << 22), 1)
    manager.add_vars(len(order))
    level = {node: at for at, node in enumerate(order)}
    made = {node: manager.var(at) for node, at in level.items()}
    uses = Counter(abs(each) for _, inputs in gates.values() for each in inputs)
    for node, (need, inputs) in gates.items():
        lowest_first = sorted(inputs, key=lambda each: -level[abs(each)])
        level[node] = level[abs(lowest_first[-1])]
        parts = [made[each] if each > 0 else ~made[-each] for each in lowest_first]
        enough = [manager.true(), *[manager.false()] * need]  # enough[n]: at least n so far
        for part in parts if need != XOR else ():
            for count in range(need, 1, -1):
                enough[count] = part.ite(enough[count - 1], enough[count])
            enough[1] |= part
            yield manager.num_inner_nodes() if room > SMALL else 0
        made[node] = parts[0] ^ parts[1] if need == XOR else enough[need]
        for each in map(abs, inputs):  # let go of what is finished with
            uses[each] -= 1
            if not uses[each]:
                del made[each]
    yield made[root]


def _arrays(function: BCDDFunction, order: list[int]) -> Diagram:
    """Through oxidd's dump, which is many times quicker than walking the nodes in Python."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        function.manager.export_dddmp(path, [function], ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes\n")
    fields = {name: values for name, *values in map(bytes.split, head.splitlines())}
    text = body.replace(b"T", b"-1").removesuffix(b".end\n")
    _, variable, high, low = np.fromstring(text, dtype=np.int64, sep=" ").reshape(-1, 4).T

    def places(ids: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.asarray(2 * (np.abs(ids) - 1) + (ids < 0))

    starts = (np.flatnonzero(np.diff(variable)) + 1).tolist()
    ranges = zip(starts, [*starts[1:], len(variable)], strict=False)
    levels = [(order[int(fields[b".ids"][variable[start]])], start, end) for start, end in ranges]
    root = places(np.array(fields[b".rootids"], dtype=np.int64))[0]
    return Diagram(places(high), places(low), levels, int(root))
