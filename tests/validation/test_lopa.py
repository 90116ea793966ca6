"""Published and independently worked LOPA cases."""

import csv
from pathlib import Path

import pytest

import barriergraph as bg
from tests.helpers import TODAY, close, messages, study

with Path(__file__).with_name("tank-farm-expected.csv").open() as file:
    TANK_FARM = list(csv.DictReader(file))


def expected(text):
    return close(float(text), 1e-5) if text else None


@pytest.mark.parametrize("answer", TANK_FARM, ids=lambda row: row["Scenario"])
def test_tank_farm(tank_farm, answer):
    (row,) = (each for each in tank_farm.risk().scenarios if each.id == answer["Scenario"])
    assert row.site == answer["Site"]
    assert row.claimed_frequency == expected(answer["Claimed"])
    assert row.credited_frequency == expected(answer["Credited"])
    assert row.adjusted_frequency == expected(answer["Adjusted"])
    assert row.meets_target == {"yes": True, "no": False, "": None}[answer["Meets target"]]
    if answer["Layers with credit"]:
        assert "; ".join(row.credited_layers) == answer["Layers with credit"]


@pytest.mark.parametrize(
    ("case", "frequency", "shown"),
    [
        ("default", 10**-7.5, "10^-7.5"),
        ("base", 3 * 10**-5.5, "10^-5"),
        ("base", 3 * 10**-6.5, "10^-6"),
        ("base", 10**-1.5, "10^-1.5"),
        ("proposed", 10**-4.5, "10^-4.5"),
    ],
)
def test_arsine_figures_1_and_2_of_hlouschko(case, frequency, shown):
    rows = bg.read(bg.example_path("arsine"), case="all", as_of=TODAY).risk().scenarios
    assert len(rows) == 5
    (row,) = (each for each in rows if each.credited_frequency == close(frequency))
    assert (row.case, row.claimed_frequency) == (case, close(frequency))
    assert bg.half_order(row.credited_frequency) == shown


def test_cdoif_sums_the_causes_of_one_consequence():
    found = study("""
        Cause,Cause frequency,Consequence,Barrier tag,PFD
        A,1e-6,Spill,X,0.1
        ,,,Y,0.1
        B,1e-5,Spill,X,0.1
        ,,,Y,0.1
        C,1e-4,Spill,X,0.1
        ,,,Y,0.1
        D,1e-3,Spill,X,0.1
    """)
    (total,) = found.risk().consequences
    assert total.credited_frequency == close(1.0111e-4, 1e-5)


def test_lassen_needs_sil_1():
    (row,) = study("Cause,Frequency,Consequence,TMEL\nA,1.717e-3,B,3e-5").risk().scenarios
    assert 1 / row.risk_reduction_needed == close(1.75e-2, 2e-3)
    assert row.sil_needed == 1


def test_open_pha_sample_study(outside):
    found = bg.read(outside / "real-files/texas_city_node1_LOPA_Worksheet.xls")
    risk = found.risk()
    blank, filled = risk.scenarios
    assert (filled.id, filled.credited_frequency, filled.meets_target) == (
        "1.1.1.1",
        close(1e-4),
        True,
    )
    assert (blank.id, blank.credited_frequency) == ("1.1.1.2", None)
    assert [(each.complete, each.meets_target) for each in risk.consequences] == [(False, None)]
    assert "External fire" in risk.warnings[0] and messages(found, "no-frequency")


@pytest.mark.parametrize("answer", TANK_FARM, ids=lambda row: row["Scenario"])
def test_tank_farm_without_the_regional_grid(tank_farm, answer):
    (row,) = (r for r in tank_farm.impact("Regional grid").scenarios if r.id == answer["Scenario"])
    assert row.before == expected(answer["Credited"])
    assert row.after == expected(answer["Credited with Regional grid failed"])
