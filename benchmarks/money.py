"""`var`, and `plan` on 500 actions, beside `risk` on the same 10,000 scenarios."""

import random
from pathlib import Path

import barriergraph as bg
from benchmarks.measure import AS_OF, BARRIERGRAPH, process
from benchmarks.portfolio import write_portfolio


def run(scratch: Path) -> None:
    pick, folder = random.Random(1), write_portfolio(scratch / "10000", 10_000)
    rows = [
        [
            f"Site {1 + n % 20}",
            f"Action {n}",
            "; ".join(f"S-{s}" for s in pick.sample(range(30), 2)),
            f"NEW-{n}",
            0.1,
            f"Part {n // 40}",
            pick.randint(10, 500) * 1000,
        ]
        for n in range(500)
    ]
    actions = scratch / "actions.csv"
    actions.write_text(
        bg.csv_text(
            ["Site", "Action", "Scenario", "Layer", "New PFD", "Layer components", "Cost"], rows
        )
    )
    risk = process(BARRIERGRAPH, "risk", folder, actions, *AS_OF)
    print(f"risk: {risk}")
    for name, *more in (["var"], ["plan", "--budget", "4e7"]):
        cost = process(BARRIERGRAPH, name, folder, actions, *more, *AS_OF)
        print(f"{name}: {cost}, {cost.seconds / risk.seconds:.2f} times risk")
