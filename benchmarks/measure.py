"""Timing of whole processes and of calls."""

import io
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

BARRIERGRAPH = str(Path(sys.executable).with_name("barriergraph"))
AS_OF = ("--as-of", "2026-12-01")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed product has its bytecode
RELEASE = "7bbfa1f"  # the one that speed is compared with
# A child's peak memory starts at its parent's, so a small process stands between. It adds up the
# memory of the command and its workers ten times a second.
LAUNCHER = """
import resource, subprocess, sys, threading, time
def resident(pid):
    try:
        children = open(f"/proc/{pid}/task/{pid}/children").read().split()
        return int(open(f"/proc/{pid}/statm").read().split()[1]) * 4 + sum(map(resident, children))
    except OSError:
        return 0
def watch():
    while not time.sleep(0.1):
        peaks.append(resident(child.pid))
peaks, start = [], time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
threading.Thread(target=watch, daemon=True).start()
code, seconds = child.wait(), time.perf_counter() - start
print(code, seconds, max(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, *peaks, 0))
"""


def release(scratch: Path) -> Path:
    """A folder with the source of that release, to put on Python's path."""
    folder = scratch / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(
            ["git", "archive", RELEASE], cwd=Path(__file__).parents[1]
        )
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def in_turns(commands: Mapping[str, Sequence[object]], rounds: int) -> dict[str, "Cost"]:
    """They take turns, so that a busy spell slows all alike. A first round only warms them."""
    costs = [
        {name: process(*each, runs=1, codes=(0, 1)) for name, each in commands.items()}
        for _ in range(rounds + 1)
    ]
    return {name: typical([each[name] for each in costs[1:]]) for name in commands}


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
