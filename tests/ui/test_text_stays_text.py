"""Markup, formulas, quotes and Cypher in every name of the demo company."""

import ast
import csv
import io
import re
from pathlib import Path

import lxml.html
import openpyxl
import pytest
from lxml import etree

import barriergraph as bg
from tests.helpers import TODAY
from ui import words

BEFORE = (
    "=<img src=x><em>e</em>**b**[l](x.invalid)![i](x.png):red[c]'\"`}) DETACH DELETE n //[bold]"
)
NAMES = {
    "Site",
    "Site description",
    "Asset",
    "Hazard",
    "Top event",
    "Scenario",
    "Cause",
    "Cause components",
    "Cause management system",
    "Conditional modifier",
    "Consequence",
    "Barrier tag",
    "Barrier",
    "Components",
    "Management system",
    "Component",
    "Model",
    "Depends on",
    "Auditor",
    "Action",
    "Layer",
    "Layer components",
    "Frees",
    "From",
    "Owner",
    "Degradation factor",
    "Controls",
    "Step",
    "Participant",
    "Reason",
    "Event",
    "Description",
    "Inputs",
    "Common cause group",
    "Members",
    "Event tree",
    "Works",
    "Fails",
    "Path",
    "Damage state",
    "Then",
    "Finding",
    "Release",
    "Weather",
    "Population area",
    "Bypassed",
    "Approved by",
    "To do",
}
PAGES = {
    "": ["Needs attention", "Over time"],
    "findings": ["Findings", "Claims"],
    "barriers": ["Bypasses"],
    "bowtie": ["Worksheet"],
    "explore": ["Critical controls"],
    "management": ["What to mend", "What if", "Common mode", "Over time", "For auditors"],
    # The addresses of earlier releases.
    "people": ["Scenarios", "Barriers", "Areas", "Releases and models"],
    "trees": [],
    "workshop": [],
    "compare": [],
    "cba": [],
    "var": [],
    "plan": ["Interlocks"],
    "data": [],
    "history": [],
}


def marked(cell):
    return "; ".join(BEFORE + name for name in cell.split("; ")) if cell else ""


@pytest.fixture
def company(tmp_path):
    folder = tmp_path / "company"
    folder.mkdir()
    for file in bg.example_path("company").glob("*.csv"):
        header, *rows = csv.reader(file.read_text().splitlines())
        title, names = [], NAMES - {"From"} if file.stem == "bypasses" else NAMES
        if header[0].startswith("Site: "):
            title, (header, *rows) = [[header[0].replace(": ", f": {BEFORE}")]], rows
        rows = [
            [marked(c) if h in names else c for h, c in zip(header, row, strict=True)]
            for row in rows
        ]
        with (folder / file.name).open("w", newline="") as out:
            csv.writer(out).writerows([*title, header, *rows])
    return folder


def assert_no_formula(data):
    cells = [c for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet for c in row]
    assert any(BEFORE in str(cell.value) for cell in cells)
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_in_stores_and_exports(company, store, tmp_path):
    store.import_files(company)
    found = store.study(as_of=TODAY)
    assert found.graph == bg.read(company).graph and all(
        name.startswith(BEFORE) for name in found.sites
    )
    assert_no_formula(found.to_workbook())
    assert_no_formula(found.scoring_sheet())
    for path in found.export(tmp_path / "out"):
        rows = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith("=")]
    assert bg.read(tmp_path / "out").graph == found.graph


def test_in_reports_and_drawings(company, cli):
    assert cli("report", company, "--as-of", TODAY).code == 0
    assert cli("cba", company, "--sheets", "sheets.html", "--alarp", "alarp.xlsx").code == 0
    assert cli("qra", company, "--site", f"{BEFORE}Moor Gas Plant", "--svg", "site.svg").code == 0
    for name in ("report.html", "sheets.html"):
        page = lxml.html.parse(name).getroot()
        assert BEFORE in page.text_content() and not page.xpath(
            "//img|//em|//script|//*[@src]|//*[@href][not(starts-with(@href, '#'))]"
        )
    drawing = etree.parse("site.svg")
    assert BEFORE in "".join(drawing.getroot().itertext()) and not drawing.findall(".//{*}em")
    for name in ("report.xlsx", "alarp.xlsx"):
        assert_no_formula(Path(name).read_bytes())


@pytest.mark.parametrize(
    "command", ["check", "risk", "shared", "management", "event-tree", "cba", "var", "plan", "qra"]
)
def test_in_the_terminal(company, cli, command):
    for file in company.iterdir():
        file.write_text(file.read_text().replace(BEFORE, "=[bold]\x1b[2J"))
    shown = cli(command, company, "--as-of", TODAY)
    assert "[bold]" in shown.out and "\x1b" not in shown.out + shown.err
    rows = list(
        csv.reader(io.StringIO(cli(command, company, "--as-of", TODAY, "--format", "csv").out))
    )
    assert rows[1:] and not [cell for row in rows for cell in row if cell.startswith("=")]


def test_on_every_page(company, dashboard):
    bg.open_store().import_files(company, who=BEFORE, why=BEFORE)
    user = dashboard()
    obeyed = user.page.locator(
        "img[src^=x], a[href*='x.invalid'], em:text-is('e'), strong:text-is('b')"
    )
    for path, tabs in PAGES.items():
        user.open(path)
        assert obeyed.count() == 0, path
        for tab in tabs:
            user.page.get_by_role("tab", name=tab, exact=True).click()
            user.settle()
            assert obeyed.count() == 0, (path, tab)
    assert user.sees(BEFORE)
    assert all(url.startswith((user.address, "data:", "blob:")) for url in user.requests)


def test_no_message_keeps_a_flag_on_a_page():
    root = Path(bg.__file__).parents[1]
    kept = []
    for package in ("kb", "ingest", "rules", "evaluators"):
        # A store that cannot be opened or trusted is mended at the command line.
        sign = r"(?<!-)--[a-z]" + ("|`[a-z]" if package in ("rules", "evaluators") else "")
        for path in (root / package).rglob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            unseen = {id(each.value) for each in ast.walk(tree) if isinstance(each, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    shown = words.without_flags(node.value)
                    if id(node) not in unseen and re.search(sign, shown):
                        kept.append(shown[:30])
    assert kept == [bg.mapping_text([])[:30]]  # the comment at the top of a mapping's file
