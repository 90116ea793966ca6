"""`import`, `check` and `risk` at 10,000 and 100,000 scenarios."""

from pathlib import Path

from benchmarks.measure import AS_OF, BARRIERGRAPH, Cost, process
from benchmarks.portfolio import write_portfolio


def _costs(scratch: Path, size: int) -> dict[str, Cost]:
    folder, store = write_portfolio(scratch / str(size), size), scratch / f"scale-{size}.db"
    stored = ("--store", store, *AS_OF)
    commands = {
        "import": ["import", folder, "--store", store],
        "check": ["check", *stored],
        "check --format json": ["check", *stored, "--format", "json"],
        "check on the files": ["check", folder, *AS_OF],
        "risk": ["risk", *stored],
    }
    return {
        name: process(BARRIERGRAPH, *each, runs=1, codes=(0, 1)) for name, each in commands.items()
    }


def run(scratch: Path) -> None:
    small, large = _costs(scratch, 10_000), _costs(scratch, 100_000)
    for name, cost in large.items():
        print(
            f"{name}: {small[name]} → {cost}; {cost.seconds / small[name].seconds:.1f} times as long"
        )
