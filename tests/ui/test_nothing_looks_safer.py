"""What is unknown, partial or warned of must reach the reader, whatever the medium."""

import io
import json
from pathlib import Path

import lxml.html
import openpyxl
import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, study
from ui import words
from ui.charts.risk import claimed_and_credited
from ui.drawings.site import draw_site
from ui.reports.alarp import study_sheets
from ui.reports.report import report_page, report_workbook
from ui.tables import management, money

FARM = (TANK_FARM, "--as-of", TODAY)
PARTLY_KNOWN = """
    Site,Scenario,Cause,Frequency,Consequence
    North,N-1,Overfill,,Fire
    South,S-1,Overfill,1e-4,Fire
    South,S-2,Leak,2e-4,Spill
"""


def text_of(page):
    return lxml.html.fromstring(page).text_content()


def sheet(workbook, title):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook))[title].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def unknown_release():
    """A site with releases whose causes have no frequency."""
    editor = bg.read(bg.example_path("chlorine-rail-car")).editor("Rail loading")
    for row in editor.tables["Worksheet"]:
        row.pop("Cause frequency", None)
    found = bg.Study(editor.graph(), as_of=TODAY)
    assert not found.qra().sites[0].complete
    return found


def test_a_figure_is_rounded_only_if_that_changes_it():
    rows = {row.id: row for row in study(PARTLY_KNOWN).risk().scenarios}
    assert "about" not in words.frequencies(rows["S-1"])
    assert "2e-4 (about 10^-3.5)" in words.frequencies(rows["S-2"])


def test_the_range_of_a_partial_total_is_a_lower_bound(tank_farm):
    assert words.managed_range(tank_farm.risk().portfolio[0]).count("≥") == 2


def test_a_site_of_unknown_risk_stays_in_the_chart():
    assert "North (unknown)" in claimed_and_credited(study(PARTLY_KNOWN).risk().sites).to_json()


def test_an_unknown_break_even_is_not_called_impossible():
    unpriced = bg.Weighing(None, 1.0, 5.0, None, None, None, False)
    assert money.weighing(unpriced)[-1][1] == "unknown"


def test_a_system_with_no_audit_is_not_blank():
    found = study("Cause,Frequency,Consequence,Barrier tag,Management system\nA,0.1,B,X-1,Ops")
    assert management.SCORES[1].show(found.management().systems[0]) == "no audit"


@pytest.mark.parametrize(
    "view", [["--show", "systems"], ["--show", "trend"], ["--change", "North operations=3"]]
)
def test_management_of_an_unknown_scenario_is_not_zero(cli, view):
    out = cli("management", *FARM, "--scenario", "NT-05", *view).out
    rows = [line for line in out.splitlines() if line.startswith(("North ", "2026-"))]
    assert "unknown" in rows[0]


def test_value_at_risk_with_no_known_loss_is_not_zero(cli):
    Path("a.csv").write_text("Cause,Consequence\nOverfill,Fire")
    rows = [
        line.split()
        for line in cli("var", "a.csv").out.splitlines()
        if line.strip().startswith("99%")
    ]
    assert rows == [["99%", "unknown", "unknown", "unknown"]]


def test_the_risk_after_a_plan_is_a_lower_bound(cli):
    assert "a year: ≥ " in cli("plan", *FARM).out


def test_risk_to_people_of_unknown_frequency_is_not_zero(unknown_release):
    workbook = report_workbook(unknown_release)
    assert {row["Individual risk"] for row in sheet(workbook, "Places")} == {"unknown"}
    assert {row["Frequency"] for row in sheet(workbook, "Societal risk")} == {"unknown"}


def test_the_contours_say_that_they_are_incomplete(unknown_release):
    assert "the true risk is higher" in draw_site(unknown_release.qra().sites[0])


def test_the_matrix_of_a_report_says_what_it_lacks(tank_farm):
    assert "Left out: 1 with no frequency" in text_of(report_page(tank_farm))


def test_a_report_says_what_was_set_aside():
    editor = bg.read(bg.example_path("chlorine-rail-car")).editor("Rail loading")
    editor.tables["Worksheet"][0] |= {
        "Conditional modifier": "Occupancy",
        "Modifier probability": "0.2",
    }
    page = text_of(report_page(bg.Study(editor.graph(), as_of=TODAY)))
    assert "so as not to count twice: RC-1: Occupancy" in page


def test_study_sheets_carry_the_warnings():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Target frequency
        S-1,Overfill,0.1,Fire,1e-6

        Action,Scenario,New cause frequency,Capital cost
        Slow the pump,S-1,0.05,1000
    """)
    result = found.cba()
    assert "stays intolerable" in text_of(study_sheets(found, result))


@pytest.mark.parametrize("command", ["shared", "var", "plan", "cba", "exact"])
def test_all_prints_every_warning(cli, command):
    rows = "".join(f"S-{n},Cause {n},often{n},Fire\n" for n in range(12))
    Path("a.csv").write_text(f"Scenario,Cause,Frequency,Consequence\n{rows}")
    assert "more: add --all" in cli(command, "a.csv").err
    err = cli(command, "a.csv", "--all").err
    assert all(f'"often{n}"' in err for n in range(12))


@pytest.mark.parametrize(
    "command", [["impact", "--fail", "SIF-1"], ["shared"], ["fault-tree"], ["exact"]]
)
def test_json_carries_the_cells_that_were_not_read(cli, command):
    Path("a.csv").write_text(
        "Cause,Frequency,Consequence,Barrier tag,PFD\nLeak,often,Fire,SIF-1,0.1"
    )
    Path("b.csv").write_text("Event,Logic,Inputs,Probability\nSIF-1,or,XV-1,\nXV-1,,,0.01")
    warnings = json.loads(cli(*command, "a.csv", "b.csv", "--format", "json").out)["warnings"]
    if command == ["shared"]:
        assert "rests on an open question" in warnings.pop(0)
    (warning,) = warnings
    assert 'cannot read "often"' in warning


def test_a_grid_says_that_it_is_incomplete(cli, unknown_release):
    assert not unknown_release.risk_grid("Rail loading", cells=20).complete
    unknown_release.export("site.xlsx")
    for source, header in (
        ("site.xlsx", "Individual risk,Complete"),
        (bg.example_path("chlorine-rail-car"), "Individual risk"),
    ):
        cli("qra", str(source), "--cells", "20", "--grid", "grid.csv", "--force")
        first, second, *_ = Path("grid.csv").read_text(encoding="utf-8-sig").splitlines()
        assert first == f"East m,North m,{header}"
        assert second.endswith(",no") == (source == "site.xlsx")


@pytest.mark.parametrize(
    "tables",
    [
        "Event,Logic,Inputs,Probability\nTOP,or,X,\nX,,,0.01",
        "Case,Cause,Consequence\nPlan,Leak,Fire",
    ],
    ids=["trees alone", "a proposal alone"],
)
def test_a_report_with_no_scenario_says_so(tables):
    found = study(tables)
    assert "There is no scenario in this case" in text_of(report_page(found))
    assert report_workbook(found).startswith(b"PK")
