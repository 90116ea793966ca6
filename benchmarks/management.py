"""Management on 10,000 scenarios: the first evaluation, a slider's, and every score's importance."""

from pathlib import Path

import barriergraph as bg
from benchmarks.measure import call
from benchmarks.portfolio import write_portfolio


def run(scratch: Path) -> None:
    study = bg.read(write_portfolio(scratch / "10000", 10_000), as_of=bg.EXAMPLE_DATE)
    first = call(lambda: study.using().what_if())
    study.what_if()
    slider = call(lambda: study.what_if(bg.ScoreChange("Valve contractor", "spares", by=-2)))
    importance = call(study.management)
    print(f"first evaluation: {first:.2f} s")
    print(f"a slider: {slider * 1000:.1f} ms, {slider / first:.3f} of the first")
    print(
        f"importance, watch list and common mode: {importance:.2f} s, {importance / first:.2f} of it"
    )
