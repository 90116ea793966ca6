"""`qra`: 50 releases, 6 weather classes and 12 directions, on a grid of 200 by 200."""

from pathlib import Path

import barriergraph as bg
from benchmarks.measure import BARRIERGRAPH, call, process

MODELS = ["dense plume", "plume", "puff", "fireball", "delayed ignition"]
TABLES = {
    "Scenario,Cause,Frequency,Consequence,Tag,PFD": [
        f"S{n},C{n},0.001,Deaths {n},PSV-{n},0.01" for n in range(50)
    ],
    "Release,Scenario,Effect model,Substance,Mass kg,Duration,Pressure bar,East m,North m": [
        f"R{n},S{n},{MODELS[n % 5]},{'chlorine' if n % 5 < 3 else 'propane'},{500 + 90 * n},10 minutes,12,"
        f"{n * 7},{n % 9 * 30}"
        for n in range(50)
    ],
    "Weather,Stability,Wind speed,Wind from,Weather probability": [
        f"{name},{name[0]},{name[1]},{30 * n},{1 / 72}"
        for name in ("B3", "D2", "D5", "D9", "E5", "F2")
        for n in range(12)
    ],
    "Population area,East m,North m,Width m,Depth m,People by day,People by night": [
        f"Area {n},{250 * n - 500},400,200,200,100,300" for n in range(6)
    ],
}


def run(scratch: Path) -> None:
    folder = scratch / "people"
    folder.mkdir()
    for at, (header, rows) in enumerate(TABLES.items()):
        (folder / f"{at}.csv").write_text(
            "\n".join([f"Site,{header}", *(f"Works,{row}" for row in rows)])
        )
    print(f"whole process: {process(BARRIERGRAPH, 'qra', folder)}")
    study = bg.read(folder)
    first = call(study.qra, runs=1)
    again = call(lambda: study.qra("worst", fail=["PSV-1"]))
    print(f"first run {first:.2f} s; other frequencies {again:.3f} s, 1/{first / again:.0f} of it")
