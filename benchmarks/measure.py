"""Timing of whole processes and of calls."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

BARRIERGRAPH = str(Path(sys.executable).with_name("barriergraph"))
AS_OF = ("--as-of", "2026-12-01")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed product has its bytecode
# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(code, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def process(*command: object, runs: int = 3, codes: tuple[int, ...] = (0,)) -> Cost:
    """The median wall time and the peak memory."""
    costs = []
    for _ in range(runs):
        report = subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, *map(str, command)])
        code, seconds, kilobytes = map(float, report.split())
        if code not in codes:
            raise SystemExit(f"{command} ended with {code:.0f}")
        costs.append(Cost(seconds, kilobytes / 1024))
    return typical(costs)


def typical(costs: list[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def call(work: Callable[[], object], runs: int = 3) -> float:
    """The median time in seconds."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)
