"""What is only suspected of a layer, and whether every figure that rests on it says so.

As it stands, the scenario is 0.1 x 0.01 x 0.01, which is just its target.
"""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from tests.evaluators.test_flattering_records import ORDERS, meets
from tests.evaluators.test_flattery import (
    FRESH,
    HEAD,
    TESTS,
    first,
    joined,
    sheet,
)
from tests.helpers import TODAY, close, study, tables

ITS_NAMES = st.sampled_from(["SIF-1", "10-SIF-1", "LT-1"])
RECORD = "Site,Barrier tag,Failures,Demands\nN,{},{},10"
EVENT_TREE = (
    "Site,Event tree,fi\nN,Blocked,0.1/yr\n\n"
    "Site,Event tree,Sequence,Fails,Works,Damage state\n"
    "N,Blocked,1,,SIF-1,Safe\nN,Blocked,2,SIF-1,,Rupture\n\nSite,Event,Probability\nN,SIF-1,0.01"
)


def timed(table):
    text = HEAD.replace("\n", ",Process safety time\n") + sheet().replace("\n", ",30 s\n")
    return first(study(f"{text}\n{table}"))


@given(ITS_NAMES)
def test_failures_on_record_count_under_any_name_of_the_layer_or_a_part(tag):
    assert meets(sheet(), RECORD.format(tag, 0))
    assert not meets(sheet(), RECORD.format(tag, 5))


@given(ITS_NAMES, st.sampled_from(["55 s", ">60 s", "1 min 15 s", "Did not close"]))
def test_a_slow_stroke_counts_however_it_is_written(tag, time):
    tests = TESTS.strip() + f",Stroke time\nN,{tag},2026-11-01,pass,"
    assert timed(tests + "8 s").meets_target
    assert not timed(tests + time).meets_target


@given(
    st.sampled_from(
        ["Valve leaking through", "Tank No 4 valve stuck open", "Bypassed until repaired"]
    )
)
def test_the_description_of_an_open_order_is_searched(text):
    order = ORDERS + "N,W-1,SIF-1,PM,Open,,{}"
    assert meets(sheet(), order.format("Paint the handrail"))
    assert not meets(sheet(), order.format(text))


@given(st.sampled_from(["Next test date", "Valid until", "Due date", "Due from last test"]))
def test_a_due_date_that_has_passed_counts_until_the_next_test(header):
    tests = TESTS.strip() + f",{header}\nN,SIF-1,2026-06-01,pass,{{}}"
    assert meets(sheet(), tests.format("2027-06-01"))
    assert not meets(sheet(), tests.format("2026-09-01"))
    assert meets(sheet(), tests.format("2026-09-01") + "\nN,SIF-1,2026-09-02,pass,")


def test_a_namesake_is_judged_beside_the_other_layers():
    parts = "Site,Barrier tag,Components\nN,10-SIF-1,{}"
    assert meets(sheet(), parts.format("LT-9"))
    assert not meets(sheet(), parts.format("Line 1"))


@pytest.mark.parametrize(
    ("parts", "words"), [("LT-1; XV-1", ""), ("LT-1; Inlet valve", ""), ("LT-1", "Closes XV-1")]
)
def test_a_verified_figure_needs_a_row_for_its_valve(parts, words):
    text = "Site,Scenario,Cause,Frequency,Consequence,Target,Tag,Barrier,Barrier type,Components\n"
    text += f"N,S-1,Overfill,0.1,Fire,1e-3,SIF-1,{words},sif,{parts}\n\n"
    text += "Site,Barrier tag,Subsystem,Voting,Lambda DU,Test interval\n"
    text += "N,SIF-1,Sensors,1oo1,3e-7/h,12 months"
    assert first(study(text + "\nN,SIF-1,Final elements,1oo1,1e-6/h,12 months")).meets_target
    assert first(study(text)).meets_target is None


@given(st.sampled_from([("0.1", ""), ("", "removed")]))
def test_what_a_verification_found_holds_up_the_base_case(found):
    text = "Site,Scenario,Case,Cause,Frequency,Consequence,Target,Tag,PFD,Status\n"
    text += "N,S-1,,Overfill,0.1,Fire,1e-3,SIF-1,0.01,\nN,S-1,verification,Overfill,0.1,Fire,1e-3,SIF-1,{},{}"
    assert first(study(text.format("0.01", ""))).meets_target
    assert first(study(text.format(*found))).meets_target is None


@pytest.mark.parametrize("analysis", ["shared", "plan", "var", "event_trees"])
def test_each_analysis_says_that_it_counts_a_layer_in_question(analysis):
    for failures in (0, 5):
        found = getattr(
            study(joined(sheet(), EVENT_TREE, RECORD.format("SIF-1", failures))), analysis
        )()
        assert any("question" in each for each in found.warnings) is bool(failures)


@pytest.mark.parametrize(
    "table",
    [
        TESTS + "N,SIF-1,2026-11-01,zorb",
        "Site,Barrier tag,Availability\nN,SIF-1,under repair",
        "Site,Barrier tag,Effective\nN,SIF-1,no",
        TESTS + "N,LT-1,2026-11-01,fail",
    ],
)
def test_a_barrier_that_earns_nothing_is_never_listed_as_in_date(table):
    rows = {each.name: each for each in study(joined(sheet(), table)).register().barriers}
    assert (rows["SIF-1"].status, rows["SIF-1"].down) == ("unfit", True)


@pytest.mark.parametrize(
    "needs",
    [
        "Site,Barrier tag,Barrier\nN,SIF-1,High level closes XV-1",
        "Site,Event,Logic,Inputs,Probability\nN,SIF-1,or,LT-1; XV-1,\nN,LT-1,,,0.001\nN,XV-1,,,0.005",
    ],
)
def test_a_part_has_the_stake_of_the_layer_that_needs_it(needs):
    valve = f"Site,Barrier tag,Last tested,Test interval\nN,XV-1,{FRESH}"
    rows = {each.name: each for each in study(joined(sheet(), needs, valve)).register().barriers}
    assert rows["XV-1"].at_stake == close((1e-3 - 1e-5) / 1e-5)


def test_a_wider_gap_is_worse_though_the_frequency_fell():
    was = study(joined(sheet().replace("1e-05", "5e-06")))
    now = study(joined(sheet().replace("1e-05", "1e-07").replace(",0.1,", ",0.05,")))
    assert [each.change for each in was.diff(now).scenarios] == ["worse"]


@given(st.integers(2, 40))
def test_a_suggestion_for_a_task_is_never_rounded_down(times):
    suggested = study(joined(sheet())).suggest_for_task(times)
    a_year = float(suggested.reason.split(": ")[-1].split()[0])
    assert 1 <= suggested.value * times / a_year * (1 + 1e-9) < 10**0.5 * (1 + 1e-6)


@pytest.mark.parametrize("revised", ["", "No credit", None])
def test_an_edit_of_one_cell_does_not_keep_a_layer_that_its_file_drops(tmp_path, revised):
    text = HEAD + sheet()
    *kept, last = text.strip().split("\n")
    kept += [] if revised is None else [last.replace("relief,0.01", f"relief,{revised}")]
    line = bg.Knot("", only="Fire S-1").threat("Overfill S-1")
    with bg.open_store(tmp_path / "s.db") as store:
        store.save(store.draft_import(*tables(text)), who="Engineer")
        editor = store.edit("N")
        editor.do(bg.SetBarrier(line, "PSV-1", {"Basis": "Calculation 7"}))
        store.save(store.draft_edit(editor), who="Engineer")
        assert first(store.study(as_of=TODAY)).meets_target
        draft = store.draft_import(*tables("\n".join(kept)))
        assert revised or any("Drops the edits" in each for each in draft.notes)
        store.save(draft, who="Engineer")
        assert first(store.study(as_of=TODAY)).credited_frequency == close(1e-3)


@given(st.sampled_from(["Next test date", "Valid until", "NextDue"]), st.sampled_from([7, 30, 90]))
def test_the_next_test_may_be_due_soon_after_the_last(header, days):
    tests = TESTS.strip() + f",{header}\nN,SIF-1,{{}},pass,{{}}"
    for ago, holds in ((days - 1, True), (days + 1, False)):
        tested = date.fromisoformat(TODAY) - timedelta(ago)
        assert meets(sheet(), tests.format(tested, tested + timedelta(days))) is holds


def test_a_due_date_counts_in_either_order_and_from_any_record():
    register = "Site,Barrier tag,Next test\nN,SIF-1,{}"
    assert meets(sheet(), register.format("03/04/2027"))
    assert not meets(sheet(), register.format("12/11/2026"))  # 12 November has passed
    order = ORDERS.strip() + ",{}\nN,W-1,SIF-1,PM,Closed,2026-06-02,Proof test,2026-09-01"
    assert meets(sheet(), order.format("Due date"))
    assert not meets(sheet(), order.format("Next due"))


@given(
    st.integers(1, 119),
    st.sampled_from(
        [
            ("Stroke time", "{s}"),
            ("ValveStrokeTime", "approx {s} s"),
            ("closing_time_ms", "{s}000"),
            ("Stroke time", "{s}000 ms"),
            ("Closing time (min)", "{s} sec"),
            ("Response time", "{m}:{rest:02}"),
            ("Response time", "{m} min {rest} s"),
            ("Response time", "{m}m{rest}s"),
            ("Safety valve closing time", "{s} s at 140 bar"),
            ("Stroke time at inspection (limit 300 s)", "1/{s}/1"),
            ("Trip time (ms)", '"{s},000"'),
            ("Stroke time", "XV101 {s} s to 100% on 2026-11-01 (limit 300 s)"),
            ("Stroke time", "XV-100 opened in 1 s; closed in {s} s"),
        ]
    ),
    st.sampled_from(["", "Proof test", "Annual inspection"]),
)
def test_a_time_holds_a_layer_up_only_if_it_is_too_long(seconds, written, work):
    header, form = written
    time = form.format(s=seconds, m=seconds // 60, rest=seconds % 60)
    table = TESTS.strip() + f",{header}\nN,SIF-1,2026-11-01,pass,{time}"
    if work:
        table = ORDERS.strip() + f",{header}\nN,W-1,LT-1,PM,Closed,2026-11-01,{work},{time}"
    assert bool(timed(table).meets_target) is (seconds <= 30)


def test_an_order_counts_against_each_device_that_it_says_has_failed():
    order = ORDERS + "N,W-1,V-100,CM,Closed,2026-11-01,{}"
    other = sheet("LT-9", relief="Line 9", id="S-2").replace("SIF-1", "SIF-2").replace("V-1", "V-2")
    assert meets(sheet() + other, order.format("SIF-2 failed to trip; PSV-1 lifted as set"))
    assert not meets(sheet() + other, order.format("SIF-2 failed to trip; PSV-1 failed to lift"))
    assert meets(sheet() + other, order.format("PSV-2 stuck; in SIF-1 test SIF-2 found stuck"))
    assert not meets(sheet() + other, order.format("PSV-2 failed and SIF-1 failed"))
    assert not meets(sheet() + other, order.format('"SIF-2 failed to trip, PSV-1 failed to lift"'))
    assert not meets(sheet() + other, order.format("SIF-2 and SIF-1 failed to trip"))


def test_a_list_of_functions_may_fail_one_but_passes_none():
    listed = "Site,SIF,Sensor,Logic solver,Final element,Test date,{}\nN,SIF-1,LT-1,SIS,XV-1,{}"
    assert meets(sheet(), listed.format("Pass/Fail", "2026-11-01,pass"))
    assert not meets(sheet(), listed.format("Pass/Fail", "2026-11-01,F"))
    assert not meets(sheet(tested=","), listed.format("Test interval", "2020-11-01,12 months"))
    late = sheet(tested="2024-06-01,12 months")
    assert not meets(late, listed.format("Test type", "2026-11-01,Partial stroke"))


@given(st.sampled_from(["Out of service", "Bypassed", "Failed"]))
def test_a_layer_that_is_down_in_one_row_is_in_doubt_in_all(status):
    text = HEAD.replace("\n", ",Status\n") + sheet().replace("\n", ",existing\n")
    text += sheet(id="S-2").replace("\n", ",{}\n")
    assert first(study(text.format("existing", "existing"))).meets_target
    assert first(study(text.format("Not credited", "existing"))).meets_target
    assert not first(study(text.format(status, "existing"))).meets_target


@pytest.mark.parametrize(("given_as", "earns"), [("PFD", ""), ("Library entry", "Relief valve")])
def test_an_edit_outlives_an_import_of_the_same_file(tmp_path, given_as, earns):
    text = f"Site,Scenario,Cause,Frequency,Consequence,Tag,Barrier type,{given_as}\n"
    files = tables(f"{text}N,S-1,Overfill,0.1,Fire,PSV-1,relief,{earns}")
    with bg.open_store(tmp_path / "s.db") as store:
        store.save(store.draft_import(*files), who="Engineer")
        for change in ({"PFD": "0.1"}, {"Basis": "Calculation 7"}):
            editor = store.edit("N")
            editor.do(bg.SetBarrier(bg.Knot("", only="Fire").threat("Overfill"), "PSV-1", change))
            store.save(store.draft_edit(editor), who="Engineer")
            store.save(store.draft_import(*files), who="Engineer")
            assert first(store.study(as_of=TODAY)).credited_frequency == close(0.01)
        store.save(store.draft_import(*tables(f"{text}N,S-1,Overfill,0.1,Fire,,,")), who="Engineer")
        assert first(store.study(as_of=TODAY)).credited_frequency == close(0.1)


@given(st.integers(1, 90))
def test_a_time_is_held_against_the_limit_beside_it(seconds):
    tests = TESTS.strip() + f",Stroke time,Max stroke time\nN,SIF-1,2026-11-01,pass,{seconds},45 s"
    assert meets(sheet(), tests) is (seconds <= 45)
    assert bool(timed(tests).meets_target) is (seconds <= 30)


@given(st.sampled_from(["2026-05-01", "2026-10-01", "2027-05-01"]))
def test_no_other_part_hides_one_that_is_late(day):
    late = f"Site,Barrier tag,Next due\nN,10-LT-1,{day}\nN,10-XV-1,2026-09-01"
    assert not meets(sheet("LT-1; XV-1"), late)


CASES = "Site,Scenario,Case,Cause,Frequency,Consequence,Tag,Status\nN,S-1,{},Overfill S-1,{},Fire S-1,{}"


@given(st.sampled_from([("", "SIF-1,removed"), ("2-3", ",")]))
def test_what_a_verification_found_holds_up_a_proposal(found):
    proposal = CASES.format("Upgrade", 0.09, ",")
    for said, holds in ((("0.1", ","), True), (found, False)):
        text = joined(sheet(), proposal, CASES.format("verification", *said))
        assert bool(first(study(text, case="Upgrade")).meets_target) is holds


CLASSES = "Site,Severity class,Target frequency\nN,Minor,5e-6\nN,Major,1e-7"
SLOW = TESTS.strip() + ",Stroke time\nN,SIF-1,2026-11-01,pass,31 s"


def with_a(header, cell):
    return HEAD.replace("\n", f",{header}\n") + sheet().replace("\n", f",{cell}\n") + "\n"


@pytest.mark.parametrize(
    ("confirmed", "later"),
    [
        [joined(sheet(), CASES.format("verification", each, ",")) for each in (0.12, 1)],
        [with_a("Severity", each) + CLASSES for each in ("Minor", "Major")],
        [with_a("Process safety time", each) + SLOW for each in ("30 s", "5 s")],
    ],
)
def test_an_answer_covers_no_worse_figure(tmp_path, confirmed, later):
    with bg.open_store(tmp_path / "s.db") as store:
        store.save(store.draft_import(*tables(confirmed)), who="Engineer")
        for topic in {each.topic for each in store.study(as_of=TODAY).check().open_questions}:
            answer = store.draft_confirm(topic, reason="Checked", by="Engineer", as_of=TODAY)
            store.save(answer, who="Engineer")
        assert first(store.study(as_of=TODAY)).meets_target
        store.save(store.draft_import(*tables(later)), who="Engineer")
        assert first(store.study(as_of=TODAY)).meets_target is None


@given(
    st.sampled_from(
        [
            ("No provision for testing", "No problems with drift"),
            ("No 12 month test done", "No 4 pump trip tested"),
            ("In service until found stuck open", "Filled until the trip acted"),
            ("Do not use until repaired", "Repaired"),
            ("Cracks found within the nozzle", "Drift within the limits"),
        ]
    )
)
def test_the_words_round_a_trouble_do_not_cancel_it(pair):
    tests = TESTS.strip() + ",Remarks\nN,SIF-1,2026-11-01,pass,"
    assert [meets(sheet(), tests + each) for each in pair] == [False, True]


def test_a_column_that_holds_up_a_verdict_is_not_said_to_bear_on_none():
    accounts = study(with_a("Next test", "2026-09-01") + SLOW).accounts
    assert [each.columns[-1].fate for each in accounts] == ["open question"] * 2
