"""Fault trees of the Aralia benchmark, beside SCRAM. They are found through BARRIERGRAPH_OUTSIDE_FILES."""

import os
import shutil
from pathlib import Path

from benchmarks.measure import BARRIERGRAPH, process

BEYOND_SCRAM = ("das9701", "nus9601")


def run(scratch: Path) -> None:
    folder = Path(os.environ.get("BARRIERGRAPH_OUTSIDE_FILES", scratch), "fault-trees")
    trees = [path for path in sorted(folder.glob("*.xml")) if path.stem not in BEYOND_SCRAM]
    if not trees or not shutil.which("scram"):
        print("It needs the trees, and Debian's scram.")
        return
    print(f"{len(trees)} trees in one process: {process(BARRIERGRAPH, 'fault-tree', *trees)}")
    scram = ["scram", "--bdd", "--probability", "true", "-l", "1"]
    print(f"SCRAM, summed: {sum(process(*scram, tree).seconds for tree in trees):.2f} s")
    print(f"das9701: {process(BARRIERGRAPH, 'fault-tree', folder / 'das9701.xml', runs=1)}")
