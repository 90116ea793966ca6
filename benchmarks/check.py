"""`check` on 10,000 scenarios, beside LibreOffice Calc opening and recalculating the same sheet."""

import csv
import shutil
from pathlib import Path

from benchmarks.measure import AS_OF, BARRIERGRAPH, process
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
    ours = process(BARRIERGRAPH, "check", folder, *AS_OF, codes=(1,), runs=5)
    print(f"check: {ours}")
    as_json = process(BARRIERGRAPH, "check", folder, *AS_OF, "--format", "json", codes=(1,), runs=5)
    print(f"check --format json: {as_json}")
    if not shutil.which("soffice"):
        print("LibreOffice is not installed (Debian: libreoffice-calc).")
        return
    sheet = scratch / "sheet.csv"
    _with_formulas(folder / "lopa.csv", sheet)
    office = ["soffice", f"-env:UserInstallation={(scratch / 'profile').as_uri()}", "--headless"]
    process(*office, "--convert-to", "xlsx", "--outdir", scratch, sheet, runs=1)  # also warms it
    for source in (sheet, sheet.with_suffix(".xlsx")):
        theirs = process(
            *office, "--convert-to", "csv", "--outdir", scratch / "out", source, runs=5
        )
        share = ours.seconds / theirs.seconds
        print(f"LibreOffice on {source.suffix}: {theirs}; check takes {share:.2f} of its time")
