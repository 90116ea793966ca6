import csv
import io
import os
import shutil
import socket
import textwrap

import openpyxl
import pytest

import barriergraph as bg

TODAY = "2026-12-01"
AUDITS = "Management system,Date,Auditor,Delivery system,Box,Score\n"
TANK_FARM = bg.example_path("tank-farm")


def tables(text, name="t"):
    """CSV tables with a blank line between them, as files."""
    parts = textwrap.dedent(text).strip().split("\n\n")
    return [bg.Upload(f"{name}{at or ''}.csv", part.encode()) for at, part in enumerate(parts)]


def study(text, **settings):
    return bg.read(*tables(text), **{"as_of": TODAY, **settings})


def as_csv(rows, name="t.csv", **style):
    out = io.StringIO()
    csv.writer(out, **style).writerows(rows)
    return bg.Upload(name, out.getvalue().encode())


def as_xlsx(sheets, name="t.xlsx", touch=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if touch:
        touch(book)
    out = io.BytesIO()
    book.save(out)
    return bg.Upload(name, out.getvalue())


def farm_rows(name="lopa"):
    with (TANK_FARM / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file))


def credited(found):
    return {row.id: row.credited_frequency for row in found.risk().scenarios}


def verdicts(found):
    return {claim.barrier: claim.verdict for claim in found.check().claims}


def messages(found, rule):
    return [each.message for each in found.check().findings if each.rule == rule]


def close(value, rel=1e-9):
    """pytest.approx would call any two frequencies below 1e-12 equal."""
    return pytest.approx(value, rel=rel, abs=0)


def program(name):
    """The path of a program that a test needs. CI must have it; elsewhere the test is skipped."""
    path = shutil.which(name)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def policy(folder, text):
    path = folder / "policy.toml"
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def audit(system, scores, day="2026-06-01", auditor="A"):
    """Rows of an Audits table under AUDITS. One score stands for all eight."""
    each = scores if isinstance(scores, list | tuple) else [scores] * 8
    return "".join(
        f"{system},{day},{auditor},{d},,{s}\n"
        for d, s in zip(bg.DELIVERY_SYSTEMS, each, strict=True)
    )
