"""Facts that reach a layer by another name, through a document, or across edits and imports.

As it stands, the scenario is 0.1 x 0.01 x 0.01, which is just its target.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import barriergraph as bg
from tests.evaluators.test_flattering_records import ANY_NEWS, NEWS, meets
from tests.evaluators.test_flattery import (
    FRESH,
    LATE,
    ON,
    PARTS,
    SUBSYSTEM,
    TESTS,
    TREE,
    bypass,
    first,
    joined,
    sheet,
    waiver,
)
from tests.helpers import close, study, tables

FACTS = st.sampled_from(
    [
        ("Availability", "in service", "out of service"),
        ("Effective", "yes", "no"),
        ("Independent", "yes", "no"),
        ("Rated PFD", "0.01", "0.08"),
        ("Components", "LT-9", "Pump"),
        ("Last tested,Test interval", FRESH, LATE),
    ]
)
IO_LIST = "Site,Tag,Service,Control system,I/O type\nN,10-LT-1,Level,SIS-1,AI"
SIF_LIST = "Site,SIF,Sensors,Voting,Logic solver,Final elements\nN,SIF-1,{},{},SIS-1,XV-1"


@given(
    FACTS, st.sampled_from([("N", "10-SIF-1"), ("N", "SIF-01"), ("Nn", "SIF-1"), ("N", "SIF-7")])
)
def test_any_fact_reaches_a_layer_under_any_of_its_names(fact, place):
    (header, harmless, telling), (site, tag) = fact, place
    rows = sheet().replace("SIF-1,", "SIF-1 alias SIF-7," if tag == "SIF-7" else "SIF-1,")
    assert meets(rows, f"Site,Barrier tag,{header}\n{site},{tag},{harmless}")
    assert not meets(rows, f"Site,Barrier tag,{header}\n{site},{tag},{telling}")


def test_an_old_pass_under_another_spelling_shows_a_layer_overdue():
    rows = sheet(tested=",12 months")
    assert not meets(rows, TESTS + "N,10-SIF-1,2023-01-10,pass")
    assert meets(rows, TESTS + "N,10-SIF-1,2026-06-10,pass")


@given(ANY_NEWS)
def test_a_plant_document_cancels_no_bad_news(news):
    assert meets(sheet(), IO_LIST)
    assert not meets(sheet(), IO_LIST, news("10-LT-1"))


@given(ANY_NEWS)
def test_bad_news_of_a_valve_that_only_the_words_name_holds_up_the_verdict(news):
    rows = sheet().replace("SIF-1,", "SIF-1 closes XV-7,")
    assert not meets(rows, news("XV-7"))
    assert meets(rows, news("XV-8"))


@pytest.mark.parametrize(
    ("sensor", "holds"), [("LIT-3", False), ("10-LT-3", False), ("LT-4", True)]
)
def test_a_cause_may_name_a_listed_sensor_by_another_spelling(sensor, holds):
    rows = sheet("").replace("Overfill S-1", "LT-3 freezes").replace(",Pump", ",")
    assert meets(rows, SIF_LIST.format(sensor, "1oo1")) is holds


@pytest.mark.parametrize("tag", ["LT-1", "XV-1"])
def test_a_test_of_the_same_day_hides_no_failure(tag):
    rows = sheet("", tested="2026-11-01,12 months").replace("SIF-1,", "LT-1 closes XV-1,")
    assert not meets(rows, NEWS["failed"](tag))


@pytest.mark.parametrize("other", ["Not fitted", "No backup", "Single feed", "MCC-2 (future)"])
def test_words_in_a_load_list_are_no_second_supply(other):
    rows, loads = sheet("P-1").replace(",Pump", ",MCC-1"), "Site,Tag,Fed from,Alternative supply\n"
    assert meets(rows, f"{loads}N,P-1,MCC-1,MCC-2")
    assert not meets(rows, f"{loads}N,P-1,MCC-1,{other}")
    assert not meets(rows, f"{loads}N,P-1,400V MCC-1,")


def test_a_vote_gains_no_leg_from_another_table(tmp_path):
    rows, group = sheet("P-1").replace(",Pump", ",MCC-1"), PARTS + "N,P-1,P-1A; P-1B,1"
    assert meets(rows, group)
    study(joined(rows, group, "Site,Tag,Fed from\nN,P-1,MCC-1")).export(tmp_path / "all.xlsx")
    assert first(bg.read(tmp_path / "all.xlsx", **ON)).meets_target is False
    lists = [SIF_LIST.format(f"LT-1; LT-2; {last}", "2oo3") for last in ("LT-3", "LT-4")]
    assert not meets(sheet("Box"), *lists, bypass("LT-1", "LT-2"))


def test_a_measured_response_time_counts():
    head, *rows = joined(sheet()).splitlines()
    text = "\n".join([f"{head},Process safety time", *(f"{each},30 s" for each in rows)])
    tests = TESTS.replace("\n", ",Response time\nN,SIF-1,2026-11-01,pass,")
    assert first(study(f"{text}\n\n{tests}20 s")).meets_target
    assert first(study(f"{text}\n\n{tests}55 s")).meets_target is None


@pytest.mark.parametrize(
    ("rule", "table", "near", "far"),
    [
        ("IM03", "Site,Barrier tag,Rated PFD\nN,SIF-1,{}", 0.012, 0.3),
        ("SV01", SUBSYSTEM + "N,SIF-1,Valves,1oo1,2.5e-6/h,,{},", "12 months", "10 years"),
        ("FL03", TREE + "N,SIF-1,,,{}", 0.012, 0.3),
    ],
)
def test_a_waiver_of_a_near_miss_covers_no_wide_one(store, rule, table, near, far):
    store.import_files(*tables(joined(sheet(), waiver(rule, "SIF-1"), table.format(near))))
    assert first(store.study(**ON)).meets_by_waiver
    store.import_files(*tables(joined(sheet(), waiver(rule, "SIF-1"), table.format(far))))
    assert first(store.study(**ON)).meets_target is False


@pytest.mark.parametrize(("failures", "holds"), [(1, True), (2, False), (5, False)])
def test_failed_tests_that_were_each_repaired_still_belie_the_claim(failures, holds):
    rows = [f"N,PSV-1,{2026 - n}-03-03,pass" for n in range(5)]
    rows += [f"N,PSV-1,{2026 - n}-03-01,fail" for n in range(failures)]
    assert meets(sheet(), TESTS + "\n".join(rows)) is holds


def test_a_part_in_a_tree_must_be_tested_as_often_as_the_tree_says():
    tree = "Site,Event,Logic,Inputs,Failure rate,Test interval\nN,SIF-1,or,LT-1; PLC,,\n"
    tree += "N,LT-1,,,3e-7/h,12 months\nN,PLC,,,1e-9/h,10 years"
    assert meets(sheet(tested="2026-06-01,48 months"), tree)
    assert not meets(sheet(tested="2023-08-01,48 months"), tree)


LINE = bg.Knot("", only="Fire S-1").threat("Overfill S-1")
EDITS = [
    bg.MoveBarrier(LINE, "PSV-1", 0),
    bg.SetBarrier(LINE, "PSV-1", {"Basis": "Calculation 7"}),
    bg.SetBarrier(LINE, "SIF-1", {"Owner": "Engineer"}),
    bg.SetLine(LINE, {"Cause frequency": "0.2"}),
    bg.SetLine(LINE, {"Cause components": "Pump; Hose"}),
]


@settings(max_examples=25)
@given(st.lists(st.sampled_from(EDITS), min_size=1, max_size=3), st.booleans())
def test_no_edit_keeps_a_layer_whose_row_is_deleted(tmp_path_factory, operations, whole_scenario):
    other = sheet(id="S-2")
    left = other if whole_scenario else other + sheet().splitlines()[0]
    with bg.open_store(str(tmp_path_factory.mktemp("store") / "s.db")) as store:
        store.import_files(*tables(joined(other + sheet())))
        edits = store.edit("N")
        edits.do(*operations)
        store.save(store.draft_edit(edits))
        store.import_files(*tables(joined(left)))
        found = {each.id: each.meets_target for each in store.study(**ON).risk().scenarios}
    assert found["S-2"] and not found.get("S-1")


def test_an_import_says_that_it_keeps_an_added_layer_and_drops_a_last_test(store):
    rows = sheet(tested=",12 months")
    store.import_files(*tables(joined(rows, TESTS + "N,SIF-1,2024-01-01,pass")))
    edits = store.edit("N")
    edits.do(bg.PutBarrier(LINE, "DIKE-1", {"PFD": "0.01"}))
    store.save(store.draft_edit(edits))
    notes = " ".join(
        store.draft_import(*tables(joined(rows, TESTS + "N,PSV-1,2026-01-01,pass"))).notes
    )
    assert "DIKE-1 in S-1" in notes and "last test on record of SIF-1" in notes


@given(st.floats(1e-3, 1))
def test_no_ballot_is_rounded_to_a_better_figure(estimate):
    head = "Site,Scenario,Step,Round,Participant,Estimate\n"
    ballots = head + "\n".join(f"N,S-1,SIF-1,1,{seat},{estimate!r}" for seat in "ABC")
    (question,) = study(joined(sheet(), ballots)).workshop().questions
    assert estimate / 10**0.05 <= question.value * (1 + 1e-9) < estimate * 10**0.5


def test_a_site_starts_with_all_that_its_template_s_figures_rest_on():
    """A year of 1e-5 an hour gives about 0.043."""
    source = study(
        "Site,Scenario,Case,Cause,Frequency,Consequence,Tag,PFD\nT,1,default,Surge,1,Burst,SIF-1,0.01"
        f"\n\nSite,Is template\nT,yes\n\n{SUBSYSTEM}T,SIF-1,Valves,1oo1,1e-5/h,,12 months,"
    )
    workshop = bg.Workshop(source.editor(), **ON)
    workshop.start("New", source, "T")
    assert workshop.study().risk().scenarios[0].credited_frequency == close(0.043, 0.03)


def test_voted_channels_are_seen_by_what_depends_and_what_is_shared():
    channels = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,,,,LT-1; LT-2"
    supply = PARTS + "N,LT-1,UPS,\nN,LT-2,UPS,\nN,Line 2,UPS,"
    found = study(
        joined(
            sheet("Box")
            + sheet("Box", id="S-2").replace("SIF-1,sif,0.01,Box", "SIF-2,sif,0.01,Line 2"),
            channels,
            supply,
        )
    )
    assert {"SIF-1", "SIF-2"} <= {each.name for each in found.depends("UPS").needed_by}
    assert "UPS" in {each.name for each in found.shared().shared}
