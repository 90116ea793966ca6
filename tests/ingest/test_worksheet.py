import pytest

import barriergraph as bg
from tests.helpers import (
    TANK_FARM,
    TODAY,
    as_csv,
    as_xlsx,
    close,
    credited,
    farm_rows,
    messages,
    study,
)

SCENARIO_CELLS = 15


def same_as_the_farm(*files):
    clean = bg.read(TANK_FARM / "lopa.csv", as_of=TODAY)
    return bg.read(*files, as_of=TODAY).graph == clean.graph


def blanked():
    rows = farm_rows()
    return [
        [""] * SCENARIO_CELLS + row[SCENARIO_CELLS:] if row[4] == above[4] else row
        for above, row in zip([[""] * 5, *rows], rows, strict=False)
    ]


def test_scenario_cells_may_be_left_blank():
    assert same_as_the_farm(as_csv(blanked()))


def test_scenario_cells_may_be_merged():
    def merge(book):
        for column in range(1, SCENARIO_CELLS + 1):
            for top, bottom in ((2, 4), (5, 7), (8, 10), (11, 12), (14, 17), (18, 19)):
                book["Any name"].merge_cells(None, top, column, bottom, column)

    assert same_as_the_farm(as_xlsx({"Any name": blanked()}, touch=merge))


def test_a_new_cause_never_inherits_a_frequency_or_a_modifier():
    found = study("""
        Scenario,Cause,Frequency,Modifier probability,Consequence,Severity
        1,A,0.1,0.1,Fire,C1
        2,B,,,,
        3,C,0.1,,,
    """)
    assert credited(found) == {"1": close(0.01), "2": None, "3": 0.1}
    assert {(row.consequence, row.severity) for row in found.risk().scenarios} == {("Fire", "C1")}


def test_one_id_on_two_causes_does_not_pool_their_layers():
    found = study("Scenario,Cause,Frequency,Consequence,Tag,PFD\n1,B,1,F,X,0.1\n1,A,1,F,Y,0.01")
    assert credited(found) == {"1 (a)": 0.01, "1 (b)": 0.1}
    assert "read as 2 scenarios" in found.accounts[0].notes[-1]


def test_the_same_words_with_other_components_are_another_threat():
    found = study("""
        Scenario,Cause,Frequency,Cause components,Consequence,Tag,PFD,Components
        1,Loop fails,1,LT-1,F,X,0.1,LT-2
        2,Loop fails,1,LT-2,F,Y,0.1,LT-1
    """)
    assert credited(found) == {"1": 0.1, "2": 0.1}


@pytest.mark.parametrize("order", [("0.1", "0.5"), ("0.5", "0.1")])
def test_rows_that_disagree_give_the_cautious_value(order):
    found = study("Scenario,Cause,Frequency,Consequence\n1,A,{},F\n1,A,{},F".format(*order))
    assert credited(found) == {"1": 0.5}
    assert "row 2" in messages(found, "rows-disagree")[0]


def test_an_unreadable_cell_is_unknown_and_named():
    rows = [
        ["Title"],
        [],
        ["Cause", "Freq", "Consequence", "IPL", "PFD"],
        ["A", 1, "B", "X", "low"],
    ]
    found = bg.read(as_xlsx({"Unit 1": rows}))
    assert list(credited(found).values()) == [1]
    assert messages(found, "unreadable-cell") == [
        't.xlsx, sheet Unit 1, row 4, column E (PFD): cannot read "low": it is not a number.'
    ]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "it is empty"),
        (b"Name,Age\nA,3", "no table was found"),
        (b"Site,Scenario,Cause,Barrier tag,PFD,Severity\n", "no column Consequence"),
        (b"Cause,Consequence,Frequency\nA,B,0,1\nC,D,1", "row 2: it has 4 cells"),
        (b'Cause,Consequence\n"A,B\nC,D', "quotation mark"),
        (b"Cause,Consequence,Tag\n,,X", "row 2: it belongs to no scenario"),
        (b"Scenario,Cause,Consequence,Tag\n1,A,B,X\n2,,,\n,,,Y", "row 4: it belongs to no"),
        (b"Case,Cause,Consequence,Tag\n,A,B,X\nNew,,,\n,,,Y", "row 3: it has only a Case"),
        (b"Cause,Consequence,Tag,PFD\nA,B,,0.1", "names no barrier"),
        (b"Cause,Consequence,Severity,Severity\nA,B,C1,C2", "columns C and D"),
        (b"PK\x03\x04 broken", "cannot be opened"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
    ],
)
def test_a_file_that_cannot_be_understood_is_refused(data, said):
    with pytest.raises(bg.InputError, match=said):
        bg.read(bg.Upload("f.csv", data))


def test_every_problem_is_listed():
    with pytest.raises(bg.InputError) as refused:
        bg.read("missing.csv", bg.Upload("f.csv", b"Cause,Consequence,Tag\n,,X\n,,Y"))
    assert len(refused.value.problems) == 3


def test_two_versions_of_a_worksheet_are_not_added_up():
    with pytest.raises(bg.InputError, match="read only one"):
        bg.read(TANK_FARM, as_csv(farm_rows(), "lopa-old.csv"))


def test_two_dates_of_one_last_test_give_the_older():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Tag,PFD,Last tested,Test interval
        1,A,1,F,X,0.1,2026-06-01,1 year
        2,B,1,F,X,0.1,2020-06-01,1 year
    """)
    assert credited(found) == {"1": 1, "2": 1} and messages(found, "rows-disagree")


def test_a_pfd_merged_over_two_barriers_counts_once():
    rows = [["Scenario", "Cause", "Freq", "Consequence", "Tag", "PFD"], [1, "A", 1, "F", "X", 0.1]]
    sheet = {"S": [*rows, ["", "", "", "", "Y"]]}
    assert credited(bg.read(as_xlsx(sheet, touch=lambda b: b["S"].merge_cells("F2:F3")))) == {
        "1": 0.1
    }


def test_a_mitigated_frequency_is_not_taken_for_the_causes():
    assert credited(study("Scenario,Cause,Frequency (mitigated),Consequence\n1,A,1e-5,B")) == {
        "1": None
    }


@pytest.mark.parametrize("order", [("0.1", "1"), ("1", "0.1")])
def test_a_modifier_of_one_disagrees_like_any_other(order):
    rows = "1,A,1,F,{}\n1,A,1,F,{}".format(*order)
    found = study(f"Scenario,Cause,Frequency,Consequence,Modifier probability\n{rows}")
    assert credited(found) == {"1": 1} and messages(found, "rows-disagree")


REGISTER = "Barrier tag,Barrier type,Last tested,Result\n"


@pytest.mark.parametrize(
    "records",
    [
        REGISTER + "X,relief,,fail",
        REGISTER + "X,relief,n/a,fail",
        REGISTER + "X,relief,,leaks",
        REGISTER + "X,relief,2026-06-01,pass\nX,relief,2026-06-01,fail",
        REGISTER + "X,relief,2026-05-01,pass\nX,relief,2026-06-01,fail",
        REGISTER + "X,relief,2026-05-01,leaks\nX,relief,2026-06-01,pass",
        "Barrier tag,Test date,Result\nX,n/a,fail",
    ],
)
def test_a_failed_test_is_never_lost(records):
    found = study(f"Scenario,Cause,Frequency,Consequence,Tag,PFD\n1,A,1,F,X,0.1\n\n{records}")
    again = bg.read(bg.Upload("out.xlsx", found.to_workbook()), as_of=TODAY)
    assert credited(found) == credited(again) == {"1": 1}
    assert again.graph == found.graph


def test_a_pass_with_no_date_is_no_test():
    assert study(REGISTER + "X,relief,n/a,pass").graph == study(REGISTER + "X,relief,,").graph


BOWTIE = "Top event,Threat,Frequency,Preventive barriers,Mitigations,Consequence"


def test_a_bowtie_tables_proposal_is_not_taken_for_the_base_case():
    with pytest.raises(bg.InputError, match="row 3: a bowtie table has only the base case"):
        study(f"{BOWTIE},Case\nT,A,1,,Bund,F,base\nT,A,1,Trip (PFD 0.01),,F,New")


def test_a_bowtie_table_names_the_columns_that_pairing_drops():
    found = study(f"{BOWTIE},Recommendation\nT,A,1,Trip,Bund,F,Fit a gauge")
    assert found.accounts[0].unused_columns == ("Recommendation",)


@pytest.mark.parametrize(
    ("more", "third"),
    [
        ("Cause,Consequence,Barrier tag,IPL,PFD", None),
        ("Leak,Fire,XV-3,tbc,0.1", "rejected"),
        ("Leak,Fire,XV-3,n/a,", "rejected"),
    ],
    ids=["the header again", "an odd answer", "no answer"],
)
def test_a_column_of_ticks_is_still_one_with_other_text_in_it(more, third):
    found = study(
        f"Cause,Consequence,Barrier tag,IPL,PFD\nLeak,Fire,SIF-1,yes,0.1\n{more}\nLeak,Fire,PSV-2,no,0.1"
    )
    said = {claim.barrier: claim.verdict for claim in found.check().claims}
    assert (said["SIF-1"], said["PSV-2"], said.get("XV-3")) == ("unverified", "rejected", third)


def test_a_header_typed_again_in_other_capitals_is_no_scenario():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Barrier tag,PFD
        1,Leak,0.1,Fire,PSV-1,0.01
        SCENARIO,cause,Frequency:,Consequence,Barrier Tag,PFD
        ,,,,SIF-1,0.1
    """)
    assert credited(found) == {"1": close(1e-4)}


@pytest.mark.parametrize("order", [1, -1])
def test_a_number_is_not_taken_for_the_same_digits_typed_as_thousands(order):
    rows = [["1", "A", "0,5", "Fire", 1.234], ["2", "B", "0,5", "Blast", "1.234"]][::order]
    header = ["Scenario", "Cause", "Frequency", "Consequence", "Loss"]
    found = bg.read(as_xlsx({"LOPA": [header, *rows]})).risk().scenarios
    assert {row.id: row.expected_loss for row in found} == {"1": 0.617, "2": 617}


@pytest.mark.parametrize("codes", ["25", "52", "325"])
def test_of_two_severities_the_one_with_the_stricter_target_stands(codes):
    rows = "".join(f"1,Leak,0.1,Fire,{code},PSV-{code},0.1\n" for code in codes)
    found = study(
        f"Site,Severity class,Target frequency\nt1,2,1e-2\nt1,3,1e-3\nt1,5,1e-5\n\n"
        f"Scenario,Cause,Frequency,Consequence,Severity,Barrier tag,PFD\n{rows}"
        "2,Spill,0.1,Fire,2,PSV-2,0.1"
    )
    for each in (found, bg.read(bg.Upload("out.xlsx", found.to_workbook()))):
        assert {r.id: r.target_frequency for r in each.risk().scenarios} == {"1": 1e-5, "2": 1e-2}
