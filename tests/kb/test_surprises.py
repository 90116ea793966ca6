"""An import says what it keeps, where that may be a surprise."""

import pytest
from msgspec.structs import replace

import barriergraph as bg
from kb.schema.plant import DependsOn
from tests.helpers import close, credited, tables

SHEET = "Site,Asset,Scenario,Cause,Frequency,Consequence\n"
CONDITIONS = "Site,Scenario,Condition,Probability\n"
NORTH, SOUTH = "North,T-1,1,Overfill,0.1,Spill\n", "South,T-1,2,Overfill,0.1,Spill\n"


def notes(store, text, name="t"):
    return " ".join(store.draft_import(*tables(text, name)).notes)


def test_a_file_that_no_longer_names_a_site_says_what_is_kept(store):
    sheet, head = SHEET + NORTH + SOUTH, "Site,Component,Depends on\n"
    store.import_files(*tables(f"{sheet}\n{head}North,P-1,Air\nSouth,P-2,Air"))
    assert "t1.csv has no rows for South," in notes(store, f"{sheet}\n{head}North,P-1,Air")
    assert "t1.csv has no rows for North, South," in notes(store, head, "t1")
    assert not notes(store, f"{SHEET}{NORTH}\n{head}North,P-1,Air")


@pytest.mark.parametrize(
    ("left", "expected"),
    [("North,1,Duty,0.1", {"1": close(0.01), "2": 0.1}), ("", {"1": 0.1, "2": 0.1})],
)
def test_a_sites_last_condition_goes_when_its_row_is_deleted(store, left, expected):
    store.import_files(
        *tables(f"{SHEET}{NORTH}{SOUTH}\n{CONDITIONS}North,1,Duty,0.1\nSouth,2,Duty,0.1")
    )
    store.import_files(*tables(CONDITIONS + left, "t1"))
    assert credited(store.study()) == expected


def test_so_does_its_last_waiver(store):
    sheet = (
        "Site,Scenario,Cause,Frequency,Consequence,Tag,PFD,Independent\nNorth,1,A,0.1,B,X,0.1,no"
    )
    head = "Site,Scenario,Tag,Rule,Reason,Owner,Expires\n"
    row = "North,1,X,declared-unfit,Reviewed,Lead,2099-01-01"
    store.import_files(*tables(f"{sheet}\n\n{head}{row}"))
    assert credited(store.study()) == {"1": close(0.01)}
    assert "Removes 1 waiver" in notes(store, head, "t1")
    store.import_files(*tables(head, "t1"))
    assert credited(store.study()) == {"1": 0.1}


def test_rows_that_go_by_an_id_are_named_when_it_means_another_scenario(store):
    store.import_files(*tables(f"{SHEET}{NORTH}\n{CONDITIONS}North,1,Duty,0.1"))
    assert not notes(store, SHEET + NORTH.replace("0.1", "0.2"))
    assert "what t1.csv says of it" in notes(store, SHEET + NORTH.replace("Overfill", "Leak"))


def test_a_takeover_names_the_files_whose_rows_it_keeps(store):
    store.import_files(*tables(f"{SHEET}{NORTH}\n{CONDITIONS}North,1,Duty,0.1"))
    assert "tests that t1.csv gave" in notes(store, SHEET + NORTH, "newer")


def test_the_same_id_on_another_asset_is_not_taken_over(store):
    store.import_files(*tables(SHEET + NORTH))
    with pytest.raises(bg.InputError, match="another asset"):
        store.import_files(*tables(SHEET + NORTH.replace("T-1", "T-2"), "other"))


def test_a_component_that_was_declared_earlier_is_not_read_as_a_list(store):
    store.import_files(*tables("Site,Component,Depends on\nN,BPCS/DCS,UPS\nN,PLC-1,UPS", "parts"))
    header = "Site,Scenario,Cause,Frequency,Cause components,Consequence,Tag,PFD,Components"
    store.import_files(*tables(f"{header}\nN,1,Trip,0.1,BPCS/DCS,Spill,SIF-1,0.01,PLC-1"))
    assert credited(store.study()) == {"1": 0.1}
    elsewhere = f"{header}\nS,2,Trip,0.1,BPCS/DCS,Spill,SIF-1,0.01,DCS"
    assert credited(bg.Study(store.draft_import(*tables(elsewhere), whole=True).after))["2"] == 0.1


def test_a_need_that_an_older_release_did_not_store_counts_all_the_same(store):
    draft = store.draft_import(
        *tables(
            "Site,Scenario,Cause,Frequency,Cause components,Consequence,Tag,PFD\n"
            "N,1,Trip,0.1,Air,Spill,SIF-1,0.01\n\n"
            "Event,Logic,Inputs,Probability\nSIF-1,or,Air;LT-1,\nAir,,,1e-3\nLT-1,,,1e-3"
        )
    )
    (need,) = (edge.key for edge in draft.after.all(DependsOn) if not edge.origins)
    store.save(replace(draft, after=draft.after.changed(remove=[need])))
    assert credited(store.study()) == {"1": 0.1}
