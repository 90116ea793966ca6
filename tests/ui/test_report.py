import lxml.html
import openpyxl

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, close


def test_a_report_holds_the_figures_and_says_what_made_it(cli):
    cli("import", TANK_FARM)
    assert (
        cli("report", "--site", "North Terminal", "--as-of", TODAY, "--policy", "strict").code == 0
    )
    page = lxml.html.parse("report.html").getroot()
    assert [each.text for each in page.iter("h1")] == [
        "Process safety report: North Terminal",
        "Findings",
        "Bowties",
        "Management",
        "Decisions",
        "Assumptions",
    ]
    text = page.text_content()
    assert "revision 1" in text and "policy strict" in text and "barriergraph 0." in text
    assert "P7 1e-6" in text and "loss 100,000,000" in text and "e-0" not in text
    assert "ST-01" not in text and "≥" in text and page.xpath("//svg")
    header, *rows = openpyxl.load_workbook("report.xlsx")["Scenarios"].values
    claimed = {row[header.index("Scenario")]: row[header.index("Claimed")] for row in rows}
    assert (
        claimed["NT-01"] == close(0.1 * 0.1 * 0.1 * 0.01 * 0.01) and claimed["NT-05"] == "unknown"
    )


def test_a_report_replaces_no_other_file_and_needs_one_case(cli):
    company = bg.example_path("company")
    assert cli("report", TANK_FARM).code == 0
    assert "--force" in cli("report", company).err
    assert "one case" in cli("report", company, "--case", "all", "--force").err
