"""Runs every benchmark, or those named: python -m benchmarks [NAME ...]"""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = [
    "check",
    "scale",
    "dashboard",
    "explorer",
    "stores",
    "cypher",
    "management",
    "trees",
    "money",
    "people",
]

with tempfile.TemporaryDirectory() as scratch:
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{module.__doc__}", flush=True)
        module.run(Path(scratch))
