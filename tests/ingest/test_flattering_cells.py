"""Cells and columns that a plain reading would take too kindly. Cells are parted by |."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font

import barriergraph as bg
from tests.helpers import TODAY, as_csv, as_xlsx, close
from tests.ingest.test_flattering_worksheets import HEAD, cells, meet, rows

CLASSED = "Scenario|Cause|IEF|Consequence|Severity"


@given(st.sampled_from([1e-4, 1e-5, 1e-6]), st.sampled_from(["C1", "C1 - Worst", "C1 (worst)"]))
def test_a_typed_target_does_not_hide_the_stricter_one_of_its_class(strict, code):
    lopa = cells(f"{CLASSED}|TMEL|IPL|PFD\n1|Leak|0.1|Fire|{code}|1e-3|Dike|0.01")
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


def test_a_ditto_under_a_struck_row_is_refused():
    sheet = "Scenario|Cause|IEF|Multiplier|Consequence|TMEL|IPL|PFD\n"
    sheet += "1|Hose|0.01|20|Fire|1e-4|Dike|0.01\n2|Seal|0.01|{}|Spill|1e-4|Dike|0.01"

    def strike(book):
        for cell in book.active[2]:
            cell.font = Font(strike=True)

    assert meet(as_xlsx({"LOPA": cells(sheet.format(1))}, touch=strike))
    with pytest.raises(bg.InputError, match=r"row 3, column D .* struck through"):
        meet(as_xlsx({"LOPA": cells(sheet.format("ditto"))}, touch=strike))


@given(st.sampled_from(["", " given a release", " if not ignited at once"]))
def test_two_ways_to_ignite_are_never_multiplied_on_trust(words):
    sheet = f"{HEAD}|Conditional modifier|Modifier probability\n"
    sheet += "1|Leak|0.1|Fire|1e-5|Dike|0.01|Immediate ignition|0.1\n|||||||{}|0.1"
    assert meet(sheet.format("Explosion given ignition"))
    assert not meet(sheet.format(f"Delayed ignition{words}"))


@given(
    st.sampled_from(
        [
            "Annual operator refresher training",
            "Tank inlet level control loop",
            "High level trip (DCS)",
            "Interlock in the BPCS",
            "Operator response to high level alarm",
        ]
    ),
    st.sampled_from(["with operator training", "closes level control valve", "(not in the DCS)"]),
)
def test_the_words_that_name_a_layer_may_overturn_its_type(words, more):
    sheet = f"{HEAD}|Barrier type\n1|Leak|0.1|Fire|1e-3|{{}}|0.01|sif"
    assert meet(sheet.format(f"High level trip {more}"))
    assert not meet(sheet.format(words))


@given(st.sampled_from(["Annual inspection", "Preventive maintenance", "Emergency response plan"]))
def test_what_is_no_layer_is_none_as_a_procedure(words):
    sheet = f"{HEAD}|Barrier type\n1|Leak|0.1|Fire|1e-2|{{}}|0.1|Administrative"
    assert meet(sheet.format("Checklist for the transfer"))
    assert not meet(sheet.format(words))


@given(st.sampled_from(["", " leading to rupture", " and the tank leaks"]))
def test_a_loop_that_fails_is_one_whatever_follows(outcome):
    sheet = f"{HEAD}|Cause type\n1|{{}}{outcome}|0.01|Fire|1e-4|PSV-1|0.01|equipment"
    assert meet(sheet.format("Control valve stem seal failure"))
    assert not meet(sheet.format("Pressure control loop fails"))


@given(
    st.sampled_from(["Next test date", "Proof test due", "Next calibration", "Cert expiry"]),
    st.sampled_from(["2025-03-01", "Q3 2025", "10/2026", "Mar-24"]),
    st.sampled_from(["2027-03-01", "Q1 2027", "12/2026", "2027-03", "TAR 2028", "Mar-28"]),
)
def test_a_worksheet_may_give_the_day_of_the_next_test(header, past, to_come):
    sheet = f"{HEAD}|{header}|Recommendation\n1|Leak|0.1|Fire|1e-3|PSV-1|0.01|{{}}|Update the P&ID"
    assert meet(sheet.format(to_come))
    assert not meet(sheet.format(past))


@given(st.sampled_from(["Not installed", "Proposed", "Planned"]))
def test_a_layer_that_one_row_only_proposes_is_in_doubt_in_the_others(status):
    sheet = (
        f"{HEAD}|Status\n1|Leak|0.1|Fire|1e-3|SIF-1|0.01|\n2|Hose|0.01|Spill|0.1|SIF-1|0.01|{{}}"
    )
    assert meet(sheet.format("Not sized for this"))
    assert not meet(sheet.format(status))


def test_a_count_in_a_cause_is_asked_about_beside_a_blank_multiplier():
    sheet = f"{HEAD}|Multiplier\n1|Slip, 0.1 per transfer, 50 transfers a year|0.1|Fire|1e-3|SIF-1|0.01|{{}}"
    sheet += "\n2|Seal|0.01|Leak|1e-3|Dike|0.01|2"
    assert meet(sheet.format(1))
    assert not meet(sheet.format(""))


@given(st.integers(0, 3))
def test_credits_beside_a_pfd_must_bear_it_out(credits):
    sheet = f"{HEAD}|Credits\n1|Leak|0.1|Fire|1e-3|SIF-1|0.01|{credits}"
    assert meet(sheet + "\n2|Blocked|0.1|Burst|1e-3|PSV-1|0.01|2") is (credits >= 2)


@given(st.sampled_from(["SIL required", "Target SIL", "Risk gap", "Scenario frequency"]))
def test_a_requirement_or_a_result_is_no_layer(name):
    sheet = f"{HEAD}\n1|Overfill|0.1|Fire|1e-5|PSV-1|0.01\n|||||{{}}|0.01"
    assert meet(sheet.format("SIF-1"))
    assert not meet(sheet.format(name))


@given(st.sampled_from(["{}", "Cat {}", "S{}", "Severe ({})"]), st.sampled_from(["", " (for RRF)"]))
def test_a_class_on_another_sheet_may_be_spelt_otherwise(spelt, more):
    lopa = cells(f"{CLASSED}|TMEL|IPL|PFD\n1|Leak|0.01|One fatality|4|1e-4|Dike|0.01")
    table = f"Severity|Most per year{more}\n{spelt.format(3)}|1e-4\n{spelt.format(4)}|{{}}"
    for target, holds in (("1e-5", False), ("1e-4", True)):
        assert meet(as_xlsx({"LOPA": lopa, "Matrix": cells(table.format(target))})) is holds


def test_an_empty_box_is_a_no():
    sheet = f"{HEAD}|Installed\n1|Leak|0.1|Fire|1e-3|SIF-1|0.01|{{}}"
    assert meet(sheet.format("☑"))
    assert not meet(sheet.format("☐"))


@given(
    st.sampled_from(["Not yet installed", "Bypassed since March", "Achieved PFD 0.05"]),
    st.sampled_from(["Safeguard", "Consequence", "Overview"]),
)
def test_the_comments_of_an_open_pha_study_are_searched(words, place):
    def study(text):
        said = {each: {} for each in ("Safeguard", "Consequence", "Overview")}
        said[place] = {f"{place}_Comments": text}
        harm = {"Consequence": "Fire", "Tmel": "1e-3", "Safeguard_IDs": [{"ID": "a"}]}
        cause = {"Cause": "Leak", "Frequency": "0.1", "Consequences": [harm | said["Consequence"]]}
        trip = {"ID": "a", "Safeguard": "Trip", "Ipl_Tag": "SIF-1", "Is_Ipl": "true", "Pfd": "0.01"}
        data = {"Settings": {}, "Overview": said["Overview"]}
        data["Safeguards"] = [trip | said["Safeguard"]]
        data["Nodes"] = [{"Deviations": [{"Deviation": "High", "Causes": [cause]}]}]
        return bg.Upload("s.opha", json.dumps(data).encode())

    assert meet(study("See the P&ID"))
    assert not meet(study(words if place == "Safeguard" else "SIF-1 is bypassed"))


def test_a_tag_does_not_hide_that_a_layer_is_called_new():
    sheet = f"{HEAD}|Barrier tag\n1|Leak|0.1|Fire|1e-3|{{}} level trip|0.01|SIF-1"
    assert meet(sheet.format("High"))
    assert not meet(sheet.format("New high"))
