"""`import`, `check` and `risk` at 10,000 and 100,000 scenarios."""

from pathlib import Path

from benchmarks.measure import AS_OF, BARRIERGRAPH, Cost, process, typical
from benchmarks.portfolio import write_portfolio


def _costs(scratch: Path, size: int) -> dict[str, Cost]:
    folder, store = write_portfolio(scratch / str(size), size), scratch / f"scale-{size}.db"
    imports = []
    for _ in range(3):
        store.unlink(missing_ok=True)
        imports.append(process(BARRIERGRAPH, "import", folder, "--store", store, runs=1))
    return {
        "import": typical(imports),
        "check": process(BARRIERGRAPH, "check", "--store", store, *AS_OF, codes=(1,)),
        "check on the files": process(BARRIERGRAPH, "check", folder, *AS_OF, codes=(1,)),
        "risk": process(BARRIERGRAPH, "risk", "--store", store, *AS_OF),
    }


def run(scratch: Path) -> None:
    small, large = _costs(scratch, 10_000), _costs(scratch, 100_000)
    for name, cost in large.items():
        print(
            f"{name}: {small[name]} → {cost}; {cost.seconds / small[name].seconds:.1f} times as long"
        )
