"""`check` on 10,000 scenarios, beside an earlier release and LibreOffice Calc on the same sheet."""

import csv
import shutil
from pathlib import Path

import barriergraph as bg
from benchmarks.measure import AS_OF, BARRIERGRAPH, RELEASE, in_turns, release
from benchmarks.portfolio import write_portfolio


def _with_formulas(source: Path, target: Path) -> None:
    """The same rows, with the running product that a LOPA sheet has."""
    with source.open(newline="") as file, target.open("w", newline="") as out:
        header, *rows = csv.reader(file)
        writer = csv.writer(out)
        writer.writerow([*header, "Mitigated"])
        for n, row in enumerate(rows, 2):
            writer.writerow([*row, f"=IF(E{n}=E{n - 1},Y{n - 1},PRODUCT(H{n},K{n},L{n}))*S{n}"])


def run(scratch: Path) -> None:
    folder = write_portfolio(scratch / "10000", 10_000)
    check = [BARRIERGRAPH, "check", folder, *AS_OF]
    earlier = ["env", f"PYTHONPATH={release(scratch)}"]
    small = [BARRIERGRAPH, "check", bg.example_path("tank-farm"), *AS_OF]
    now, then = in_turns({"now": small, "then": [*earlier, *small]}, 15).values()
    print(f"a small study: {now}; {now.seconds / then.seconds:.2f} of the time of {RELEASE}")
    commands = {
        "check": check,
        RELEASE: [*earlier, *check],
        "check on one core": ["taskset", "-c", "0", *check],
        "check --format json": [*check, "--format", "json"],
    }
    if shutil.which("soffice"):
        sheet = scratch / "sheet.csv"
        _with_formulas(folder / "lopa.csv", sheet)
        office = [
            "soffice",
            f"-env:UserInstallation={(scratch / 'profile').as_uri()}",
            "--headless",
        ]
        # Its command line recalculates only on the way to saving. CSV is the cheapest to save.
        for kind in ("csv", "ods"):
            convert = ["--convert-to", kind, "--outdir", scratch / "out", sheet]
            commands[f"LibreOffice, saving as {kind}"] = [*office, *convert]
    else:
        print("LibreOffice is not installed (Debian: libreoffice-calc).")
    costs = in_turns(commands, 9)
    for name, cost in costs.items():
        print(
            f"{name}: {cost}; check takes {costs['check'].seconds / cost.seconds:.2f} of its time"
        )
