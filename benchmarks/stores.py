"""One component and one site, from a store of 1,000 scenarios and from one of 100,000."""

import csv
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import barriergraph as bg
from benchmarks.measure import AS_OF, BARRIERGRAPH, process
from benchmarks.portfolio import write_portfolio
from tests.neo4j.server import Server

QUESTIONS = {
    "depends, one site's component": ["depends", "Site 2/SIS-1"],
    "risk --site": ["risk", "--site", "Site 2"],
}


@contextmanager
def _store(kind: str, home: Path) -> Iterator[str]:
    home.mkdir()
    if kind == "embedded":
        yield str(home / "store.db")
        return
    server = Server(home, heap="4g", cache="3g")
    os.environ["NEO4J_PASSWORD"] = server.password
    try:
        yield server.address
    finally:
        server.kill()


def _fill(address: str, folder: Path) -> None:
    """Five sites at a time, which keeps a transaction small."""
    with bg.open_store(address) as store, (folder / "lopa.csv").open(newline="") as file:
        store.import_files(folder / "components.csv", folder / "audits.csv")
        rows = csv.reader(file)
        header = next(rows)
        for _, some in groupby(rows, lambda row: int(row[0].split()[1]) // 5):
            store.import_files(bg.Upload("lopa.csv", bg.csv_text(header, some).encode()))


def run(scratch: Path) -> None:
    for kind in ["embedded", *["neo4j"] * bool(shutil.which("mvn"))]:
        for size in (1_000, 100_000):
            with _store(kind, scratch / f"{kind}{size}") as address:
                _fill(address, write_portfolio(scratch / str(size), size))
                for name, question in QUESTIONS.items():
                    cost = process(BARRIERGRAPH, *question, "--store", address, *AS_OF, runs=7)
                    print(f"{kind}, {size:,} scenarios, {name}: {cost}", flush=True)
