"""`import`, `check` and `risk` at 10,000 and 100,000 scenarios."""

from pathlib import Path

from benchmarks.measure import AS_OF, BARRIERGRAPH, process
from benchmarks.portfolio import write_portfolio


def run(scratch: Path) -> None:
    costs = []
    for size in (10_000, 100_000):
        folder, store = (
            write_portfolio(scratch / str(size), size),
            ("--store", scratch / f"scale-{size}.db"),
        )
        runs = 3 if size == 10_000 else 1
        costs.append(
            {
                "import": process(BARRIERGRAPH, "import", folder, *store, runs=1),
                "check": process(BARRIERGRAPH, "check", *store, *AS_OF, codes=(1,), runs=runs),
                "check on the files": process(
                    BARRIERGRAPH, "check", folder, *AS_OF, codes=(1,), runs=runs
                ),
                "risk": process(BARRIERGRAPH, "risk", *store, *AS_OF, runs=runs),
            }
        )
    small, large = costs
    for name, cost in large.items():
        print(
            f"{name}: {small[name]} → {cost}; {cost.seconds / small[name].seconds:.1f} times as long"
        )
