"""Cells and columns that a plain reading would take too kindly. Cells are parted by |."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font

import barriergraph as bg
from tests.helpers import TODAY, as_csv, as_xlsx, close
from tests.ingest.test_flattering_worksheets import HEAD, cells, meet, rows

CLASSED = "Scenario|Cause|IEF|Consequence|Severity"


@given(st.sampled_from([1e-4, 1e-5, 1e-6]))
def test_a_typed_target_does_not_hide_the_stricter_one_of_its_class(strict):
    lopa = cells(f"{CLASSED}|TMEL|IPL|PFD\n1|Leak|0.1|Fire|C1|1e-3|Dike|0.01")
    for target in (strict, 1e-3):
        classes = cells(f"Severity class|Meaning|TMEL\nC1|Deaths|{target}")
        assert meet(as_xlsx({"LOPA": lopa, "Classes": classes})) is (target == 1e-3)


@pytest.mark.parametrize(
    "criteria",
    [
        "Category|Tolerable frequency\nC1 - Catastrophic|1e-6\nC2 - Major|{}",
        "Severity|C1|C2\nTMEL|1e-6|{}",
        "Class|Limit per year\nC1|1e-6\nC2|{}",
        "SIF|Target PFD\nSIF-1|1e-6\n\nCorporate|TMEL\nAll|{}",
        "Study|Tank farm\nCorporate TMEL|{}",
    ],
)
def test_criteria_count_in_any_layout(criteria):
    lopa = cells(f"{CLASSED}|IPL|PFD\n1|Leak|0.01|One fatality|C2|Dike|0.01")
    for target, holds in (("1e-5", False), ("1e-4", True)):
        assert meet(as_xlsx({"LOPA": lopa, "Sheet2": cells(criteria.format(target))})) is holds


@given(st.sampled_from(["Item", "Line number", "Material", "Project"]))
def test_rows_that_a_column_tells_apart_do_not_pool_their_layers(header):
    sheet = f"{header}|Cause|IEF|Consequence|TMEL|IPL|PFD\n"
    sheet += "V-101|Blocked|0.1|Burst|1e-4|PSV-101|0.01\n{}|Blocked|0.1|Burst|1e-4|SIF-202|0.01"
    assert meet(sheet.format("V-101"))
    assert not meet(sheet.format("V-102"))


@given(st.sampled_from(["Environment", "Asset damage"]))
def test_an_empty_area_does_nothing_for_another_kind_of_harm(harm):
    sheet = "Scenario|Cause|IEF|Consequence|Category|TMEL|Occupancy|IPL|PFD\n"
    sheet += "1|Overfill|0.1|Spill|{}|1e-4|0.1|Dike|0.01"
    assert meet(sheet.format("Safety"))
    assert not meet(sheet.format(harm))


@given(
    st.sampled_from(
        [
            ("High level alarm", "Operator response to alarm", 0.1),
            ("PSV-101", "Relief valve", 0.01),
            ("Dike", "T-101 bund", 0.01),
        ]
    )
)
def test_a_layer_retold_in_other_words_is_not_two(pair):
    one, other, pfd = pair
    sheet = f"{HEAD}\n1|Blocked|0.1|Burst|{0.1 * pfd * pfd:g}|{one}|{pfd}\n|||||{{}}|{pfd}"
    assert meet(sheet.format("SIF-7"))
    assert not meet(sheet.format(other))


@given(st.sampled_from(["Worst case severity", "Revised severity"]))
def test_a_second_severity_may_be_the_true_one(header):
    sheet = f"{CLASSED}|{header}|IPL|PFD\n1|Leak|0.1|Spill|C3|{{}}|Dike|0.01"
    assert meet(sheet.format(""))
    assert not meet(sheet.format("C1"))


def test_a_requirement_is_held_against_the_credit_and_not_the_claim():
    sheet = f"{CLASSED}|IPL|PFD|Required RRF\n1|Leak|0.1|Spill|C3|Dike|0.001|{{}}"
    assert meet(sheet.format(100))
    assert not meet(sheet.format(1000))  # a dike earns 0.01 at best


@given(st.sampled_from(["hr-1", "1/h", "per hour"]))
def test_a_unit_beside_a_frequency_is_read(unit):
    sheet = (
        f"Scenario|Cause|IEF|Units|Consequence|TMEL|IPL|PFD\n1|Hose|1e-3|{unit}|Fire|1e-5|Dike|0.01"
    )
    assert rows(sheet)[0].credited_frequency == close(1e-3 * 8760 * 0.01)


@given(st.sampled_from(["Same", "See above", "As above.", '"']))
def test_a_ditto_repeats_the_cell_above_even_if_that_is_blank(ditto):
    sheet = (
        "Scenario|Cause|IEF|Consequence|TMEL|BPCS PFD|Relief PFD\n1|Pump|0.1|Fire|1e-4|0.1|0.01\n"
    )
    sheet += f"2|Surge|0.1|Fire|1e-4|{{}}|0.01\n3|Leak|0.1|Fire|1e-4|{ditto}|0.01"
    assert rows(sheet.format("0.1"))[2].credited_frequency == close(1e-4)
    assert rows(sheet.format(""))[2].credited_frequency == close(1e-3)


def test_questions_are_asked_of_a_scenario_that_two_files_share():
    base = f"Site|{HEAD}|Components|Remarks\nN|1|Overfill|0.1|Fire|1e-3|SIF-1|0.01|LT-1|Bypassed"
    more = "Site|Scenario|Case|Cause|Consequence|IPL|PFD\nN|1|Upgrade|Overfill|Fire|PSV-1|0.01"
    files = as_csv(cells(base), "a.csv"), as_csv(cells(more), "b.csv")
    assert bg.read(*files, as_of=TODAY).risk().scenarios[0].meets_target is None


def test_a_ditto_under_a_struck_row_is_unknown():
    sheet = "Scenario|Cause|IEF|Multiplier|Consequence|TMEL|IPL|PFD\n"
    sheet += "1|Hose|0.01|20|Fire|1e-4|Dike|0.01\n2|Seal|0.01|{}|Spill|1e-4|Dike|0.01"

    def strike(book):
        for cell in book.active[2]:
            cell.font = Font(strike=True)

    assert meet(as_xlsx({"LOPA": cells(sheet.format(1))}, touch=strike))
    assert not meet(as_xlsx({"LOPA": cells(sheet.format("ditto"))}, touch=strike))


@given(st.sampled_from(["", " given a release", " if not ignited at once"]))
def test_two_ways_to_ignite_are_never_multiplied_on_trust(words):
    sheet = f"{HEAD}|Conditional modifier|Modifier probability\n"
    sheet += "1|Leak|0.1|Fire|1e-5|Dike|0.01|Immediate ignition|0.1\n|||||||{}|0.1"
    assert meet(sheet.format("Explosion given ignition"))
    assert not meet(sheet.format(f"Delayed ignition{words}"))


@given(st.sampled_from(["Annual operator refresher training", "Tank inlet level control loop"]))
def test_the_words_that_name_a_layer_may_overturn_its_type(words):
    sheet = f"{HEAD}|Barrier type\n1|Leak|0.1|Fire|1e-3|{{}}|0.01|sif"
    assert meet(sheet.format("High level trip with operator training"))
    assert not meet(sheet.format(words))


def test_a_worksheet_may_give_the_day_of_the_next_test():
    sheet = f"{HEAD}|Next test date\n1|Leak|0.1|Fire|1e-3|PSV-1|0.01|{{}}"
    assert meet(sheet.format("2027-03-01"))
    assert not meet(sheet.format("2025-03-01"))
    assert not meet(sheet.format("Q3 2025"))
