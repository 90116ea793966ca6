"""One component, one site and one change, from a store of 1,000 scenarios and from a large one."""

import csv
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import barriergraph as bg
from benchmarks.measure import AS_OF, BARRIERGRAPH, Cost, process, typical
from benchmarks.portfolio import write_portfolio
from tests.neo4j.server import Server

# On a server, an import that changes a company-wide thing refreshes every site, so filling it is slow.
LARGE = {"embedded": 100_000, "neo4j": 10_000}
QUESTIONS = {
    "depends, one site's component": ["depends", "Site 2/SIS-1"],
    "check --site": ["check", "--site", "Site 2"],
    "diff": ["diff"],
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


def _changes(address: str, folder: Path) -> Cost:
    """Imports of one site, each with another PFD for its trips."""
    with (folder / "lopa.csv").open(newline="") as file:
        header, *rows = (row for row in csv.reader(file) if row[0] in ("Site", "Site 2"))
    path, costs = folder.with_name("changed") / "lopa.csv", []
    path.parent.mkdir(exist_ok=True)
    for pfd in ("0.006", "0.007", "0.008", "0.009", "0.004"):
        path.write_text(bg.csv_text(header, rows).replace(",0.005,", f",{pfd},"), newline="")
        costs.append(process(BARRIERGRAPH, "import", path, "--store", address, runs=1))
    return typical(costs)


def _costs(kind: str, size: int, scratch: Path) -> dict[str, Cost]:
    with _store(kind, scratch / f"{kind}{size}") as address:
        _fill(address, folder := write_portfolio(scratch / str(size), size))
        return {"import of one site": _changes(address, folder)} | {
            name: process(BARRIERGRAPH, *question, "--store", address, *AS_OF, runs=5, codes=(0, 1))
            for name, question in QUESTIONS.items()
        }


def run(scratch: Path) -> None:
    for kind in ["embedded", *["neo4j"] * bool(shutil.which("mvn"))]:
        small, large = _costs(kind, 1_000, scratch), _costs(kind, LARGE[kind], scratch)
        for name, cost in large.items():
            ratio = cost.seconds / small[name].seconds
            print(f"{kind}, {name}: {small[name]} → {cost}; {ratio:.2f} times as long", flush=True)
