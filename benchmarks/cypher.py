"""Cypher with no server: the first query, which builds the graph in memory, and the named questions."""

from pathlib import Path
from time import perf_counter

import barriergraph as bg
from benchmarks.portfolio import write_portfolio


def run(scratch: Path) -> None:
    for size in (1_000, 10_000):
        study = bg.read(write_portfolio(scratch / f"cypher {size}", size), as_of=bg.EXAMPLE_DATE)
        start = perf_counter()
        (nodes,) = study.cypher("MATCH (n) RETURN count(n)").rows[0]
        first, times = perf_counter() - start, []
        for question in bg.named_questions():
            start = perf_counter()
            study.cypher(question.cypher())
            times.append(perf_counter() - start)
        print(
            f"{size:,} scenarios, {nodes:,} nodes: first query {first:.1f} s; "
            f"the named questions {min(times):.2f} to {max(times):.2f} s"
        )
