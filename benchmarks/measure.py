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
        start = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        costs.append(Cost(time.perf_counter() - start, usage.ru_maxrss / 1024))
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode not in codes:
            raise SystemExit(f"{command} ended with {child.returncode}")
    return Cost(median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def call(work: Callable[[], object], runs: int = 3) -> float:
    """The median time in seconds."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)
