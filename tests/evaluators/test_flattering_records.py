"""Bad news in the plant's records, and decisions that must not outlive the facts.

As it stands, the scenario is 0.1 x 0.01 x 0.01, which is just its target.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import barriergraph as bg
from tests.evaluators.test_flattery import (
    BARRIERS,
    BYPASSES,
    ENDED,
    FRESH,
    HEAD,
    LATE,
    ON,
    PARTS,
    SUBSYSTEM,
    TESTS,
    VOTE,
    bypass,
    first,
    joined,
    sheet,
    waiver,
    with_column,
)
from tests.helpers import close, credited, study, tables

CHANNELS = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,,,,LT-1; LT-2"
VOTES = {"a group": ("Sensors", VOTE), "a subsystem": ("Box", CHANNELS)}
ORDERS = "Site,Work order,Functional location,Order type,Status,Actual finish,Description\n"
NEWS = {
    "failed": lambda tag: TESTS + f"N,{tag},2026-11-01,fail",
    "failed, with no date": lambda tag: TESTS + f"N,{tag},last week,fail",
    "unreadable": lambda tag: TESTS + f"N,{tag},2026-11-01,zorb",
    "bypassed": bypass,
    "out of service": lambda tag: BARRIERS + f"N,{tag},other,{FRESH},out of service",
    "in a work order": lambda tag: ORDERS + f"N,W-{tag},{tag},PM,Closed,2026-11-01,Failed to trip",
}
ANY_NEWS = st.sampled_from(list(NEWS.values()))


def meets(*text):
    return bool(first(study(joined(*text))).meets_target)


@given(st.sampled_from(list(VOTES.values())), ANY_NEWS, ANY_NEWS)
def test_a_vote_is_lost_whatever_takes_each_leg(vote, one, other):
    needs, table = vote
    assert meets(sheet(needs), table, one("LT-1"))
    found = study(joined(sheet(needs), table, one("LT-1"), other("LT-2")))
    assert credited(found)["S-1"] == close(1e-3)


@pytest.mark.parametrize("kind", VOTES)
def test_a_cause_that_takes_every_leg_takes_the_vote(kind):
    needs, table = VOTES[kind]
    supply = PARTS + "N,LT-1,UPS,\nN,LT-2,{},"
    assert meets(sheet(needs).replace(",Pump", ",LT-1"), table)
    assert not meets(sheet(needs).replace(",Pump", ",LT-1; LT-2"), table)
    assert meets(sheet(needs).replace(",Pump", ",UPS"), table, supply.format("Battery"))
    assert not meets(sheet(needs).replace(",Pump", ",UPS"), table, supply.format("UPS"))


@given(
    ANY_NEWS,
    st.sampled_from(["LT-1", "Transmitter LT-1", "LT-1 (level)", "LIT-1"]),
    st.sampled_from(["LT-1", "10-LT-1", "LT-1A", "SIF-1", "10-SIF-1"]),
    st.sampled_from(["SIF-1", "SIF-1 high level trip"]),
)
def test_any_bad_news_reaches_a_layer_under_any_of_its_names(news, part, tag, layer):
    rows = sheet(part).replace("SIF-1", layer)
    assert not meets(rows, news(tag))
    assert meets(rows, news("LT-12"))


@pytest.mark.parametrize("kind", ["failed", "bypassed", "out of service"])
def test_bad_news_at_a_mistyped_site_holds_up_the_verdict(kind):
    assert not meets(sheet(), NEWS[kind]("LT-1").replace("\nN,", "\nNn,"))


def test_the_end_of_one_bypass_is_not_that_of_another_in_another_file():
    assert not meets(sheet(), ENDED, BYPASSES + "N,SIF-1,2026-11-01,2026-12-03,Leak,Manager,")
    assert meets(sheet(), ENDED, ENDED.removesuffix("2026-11-02"))


def test_an_import_says_which_live_bypass_it_removes(store):
    store.import_files(*tables(joined(sheet(), bypass("SIF-1"))))
    draft = store.draft_import(*tables(joined(sheet())), replace=True)
    assert any("Removes the bypass of SIF-1" in each for each in draft.notes)


@pytest.mark.parametrize(
    ("header", "cell", "holds"),
    [
        ("Status", "Approval pending", False),
        ("Status", "Waiting for approval", False),
        ("Decision", "Not accepted", False),
        ("Remarks", "Withdrawn by the site manager", False),
        ("Status", "Rescinded", False),
        ("Status", "Approved as requested", True),
        ("Remarks", "Awaiting plant manager approval", False),
        ("Approval conditions", "Keep drain valve closed", True),
        ("Remarks", "Closed drain takes the overflow", True),
    ],
)
def test_a_status_voids_a_waiver_and_a_sentence_does_not(header, cell, holds):
    assert meets(sheet(tested=LATE), with_column(waiver("NC04", "SIF-1"), header, cell)) is holds


def remarked(text):
    rows = "".join(f"{row},{text * ('SIF' in row)}\n" for row in sheet().splitlines())
    return tables(HEAD.replace("\n", ",Remarks\n") + rows)


def test_confirming_one_remark_does_not_confirm_a_later_one(store):
    def confirm():
        (asked,) = store.study(**ON).check().open_questions
        store.save(store.draft_confirm(asked.topic, reason="Checked on site", **ON))

    store.import_files(*remarked("Bypassed"))
    confirm()
    store.import_files(*remarked("Bypassed"))
    assert first(store.study(**ON)).meets_target
    store.import_files(*remarked("Not installed"))
    assert first(store.study(**ON)).meets_target is None
    confirm()
    assert first(store.study(**ON)).meets_target


def test_a_waiver_of_one_shared_part_covers_no_other_even_in_an_export(store, tmp_path):
    store.import_files(*tables(joined(sheet(relief="LT-1"), waiver("IN02", "SIF-1"))))
    assert first(store.study(**ON)).meets_by_waiver
    later = sheet("LT-1; Box", relief="LT-1; Box")
    store.import_files(*tables(joined(later, waiver("IN02", "SIF-1"))))
    assert first(store.study(**ON)).meets_target is False
    store.study(**ON).export(tmp_path / "all.xlsx")
    assert first(bg.read(tmp_path / "all.xlsx", **ON)).meets_target is False


@given(st.sampled_from(list(VOTES.values())), ANY_NEWS)
def test_the_last_leg_of_a_vote_is_a_part_like_any_other(vote, news):
    needs, table = vote
    for rows in (sheet(needs).replace(",Pump", ",LT-2"), sheet(needs, relief="LT-2")):
        assert meets(rows, table)
        assert not meets(rows, table, news("LT-1"))
    impact = study(joined(sheet(needs), table, news("LT-1"))).impact("LT-2", duration="30 days")
    assert impact.outage.allowed_hours == close(8760 / 99)


def test_a_channel_that_the_cause_takes_or_that_is_down_adds_nothing():
    """Alone, a channel fails 1e-5 x 8760 / 2 of the time, and allows SIL 2 at most."""
    rates = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-5/h,5%,12 months,LT-1; LT-2"
    found = study(joined(sheet("Box").replace(",Pump", ",LT-1"), rates))
    assert credited(found)["S-1"] == close(1e-3 * 1e-5 * 8760 / 2, 0.05)
    sil_3 = sheet("Box", pfd=5e-4)
    assert credited(study(joined(sil_3, CHANNELS)))["S-1"] == close(5e-7)
    assert credited(study(joined(sil_3, CHANNELS, bypass("LT-1"))))["S-1"] == close(1e-6)


@pytest.mark.parametrize(
    ("needs", "table", "harmless", "telling"),
    [
        ("ESD-1", BARRIERS + "N,ESD-1,sif,{},", FRESH, LATE),
        ("ESD-1", "Site,Barrier tag,Effective\nN,ESD-1,{}", "yes", "no"),
        ("LT-1", BARRIERS + "N,10-SIF-1,sif,{},", FRESH, LATE),
        ("LT-1", "Site,Component,Kind,Status\nN,LT-1,sensor,{}", "Running", "Out of service"),
        ("LT-1", TESTS + "N,10-LT-1,2026-10-01,fail\nN,10-LT-1,{}-11-01,pass", "2026", "2027"),
        ("LT-1", TESTS + "N,SIF-1,2026-10-01,zorb\nN,SIF-1,2026-11-01,{}", "pass", ""),
        ("LT-1", with_column(TESTS + "N,SIF-1,2026-11-01,", "Status", "{}"), "Done", "Scheduled"),
        ("LT-1", with_column(ENDED, "Status", "{}"), "Closed - extended once", "Not yet restored"),
        ("LT-1", with_column(ENDED, "Remarks", "{}"), "Inhibited in the DCS", "Extended to May"),
        ("LT-1A; LT-1C", bypass("{}"), "LT-1B/D", "LT-1B/C"),
    ],
)
def test_a_record_of_a_part_counts_for_the_layer(needs, table, harmless, telling):
    assert meets(sheet(needs), table.format(harmless))
    assert not meets(sheet(needs), table.format(telling))


def test_a_row_that_takes_a_waiver_back_ends_the_row_that_gave_it():
    given = with_column(waiver("NC04", "SIF-1"), "Status", "Approved")
    assert not meets(sheet(tested=LATE), given + "\n" + given.split("\n")[1][:-8] + "Revoked")


@pytest.mark.parametrize("kind", ["failed", "unreadable"])
def test_a_prolonged_waiver_covers_no_later_failure(store, kind):
    rows, waived = sheet("LT-1; XV-1"), waiver("NC05", "SIF-1")
    store.import_files(*tables(joined(rows, waived, NEWS["failed"]("LT-1"))))
    store.import_files(*tables(NEWS[kind]("XV-1"), "later"))
    store.import_files(*tables(joined(rows, waived.replace("03-01", "04-01"))))
    assert first(store.study(**ON)).meets_target is False


@given(st.sampled_from(list(VOTES.values())), ANY_NEWS)
def test_a_vote_that_has_lost_a_leg_has_less_fault_tolerance(vote, news):
    """SIL 3 needs a leg to spare, so the claim of 2e-4 is raised to 1e-3."""
    needs, table = vote
    rows = sheet(needs, pfd=2e-4, target=2e-7)
    whole = study(joined(rows, table))
    assert first(whole).meets_target
    assert credited(study(joined(rows, table, news("LT-1"))))["S-1"] == close(1e-6)
    assert whole.impact("LT-1").scenarios[0].after == close(1e-6)
    assert credited(study(joined(rows.replace(",Pump", ",LT-1"), table)))["S-1"] == close(1e-6)


@pytest.mark.parametrize("kind", VOTES)
def test_overdue_legs_hold_up_a_vote_only_together(kind):
    needs, table = VOTES[kind]
    late = BARRIERS + f"N,LT-1,other,{LATE},\nN,LT-2,other,{{}},"
    assert meets(sheet(needs), table, late.format(FRESH))
    assert not meets(sheet(needs), table, late.format(LATE))


def test_a_waiver_of_one_thing_hides_no_failed_namesake():
    waived = sheet(tested=LATE), waiver("NC04", "SIF-1")
    assert meets(*waived)
    assert not meets(*waived, NEWS["failed"]("10-LT-1"))


@pytest.mark.parametrize("status", ["Cancelled", "For approval", ""])
def test_a_waiver_holds_only_if_its_status_grants_it(status):
    head, row = waiver("NC04", "SIF-1").splitlines()
    table = f"{head},Deviation status\n{row.replace('SIF-1', 'PSV-1')},Approved\n{row},"
    assert meets(sheet(tested=LATE), table + "Conditionally approved")
    assert not meets(sheet(tested=LATE), table + status)


@pytest.mark.parametrize("tags", ["LT-1A & B", "LT-1A and B", '"LT-1A, B"'])
def test_bad_news_of_several_suffixes_reaches_each(tags):
    assert not meets(sheet("LT-1B"), NEWS["failed"](tags))
    assert meets(sheet("LT-1C"), NEWS["failed"](tags))


PASSED = ORDERS.strip() + ",Result,Remarks\nN,W-1,SIF-1,PM,Closed,2026-11-01,{},Pass,{}"


@pytest.mark.parametrize(
    "partial",
    [
        PASSED.format("Proof test", "Partial stroke only"),
        PASSED.format("Proof test of LT-1", ""),
        TESTS.strip() + ",Device\nN,SIF-1,2026-11-01,pass,LT-1",
    ],
)
def test_a_test_of_a_part_resets_no_clock(partial):
    assert meets(sheet(tested=LATE), PASSED.format("Proof test from LT-1 to XV-1", "All well"))
    assert not meets(sheet(tested=LATE), partial)


@pytest.mark.parametrize(
    "table",
    [
        ORDERS.strip() + ",Findings\nN,W-1,SIF-1,PM,Closed,2026-11-01,Proof test,Failed",
        "Site,Component,Kind,Last test result\nN,LT-1,sensor,Fail",
        "Site,Component,Kind,Last tested\nN,LT-1,sensor,2020-01-01",
        "Site,Barrier tag,Barrier type,Next test due\nN,SIF-1,sif,2026-10-01",
    ],
)
def test_bad_news_counts_in_a_column_that_its_table_does_not_have(table):
    assert not meets(sheet(), table)


@pytest.mark.parametrize(
    ("header", "cell", "ended"),
    [
        ("Status", "Closed", True),
        ("Status", "Partially restored", False),
        ("MOC status", "Open", True),
        ("Approval status", "Approved", True),
        ("Status", "Bypass removed", True),
        ("Currently bypassed", "Yes", False),
        ("Risk assessment in place?", "Yes", True),
    ],
)
def test_a_status_must_agree_that_a_bypass_has_ended(header, cell, ended):
    head, row = ENDED.strip().splitlines()
    assert meets(sheet(), f"{head},{header}\n{row},{cell}") is ended


@pytest.mark.parametrize(
    ("header", "cell", "sound"),
    [
        ("Description of functional location", "Cooling water failure trip", True),
        ("Work centre", "PREP", True),
        ("Comments", "No signs of sticking", True),
        ("Comments", "XV-1 stuck open", False),
        ("Comments", "Bypassed for the test and reinstated", True),
        ("Comments", "Bypassed for the test and reinstated. XV-1 did not fully close", False),
        ("Test passed?", "No", False),
    ],
)
def test_only_what_an_order_says_of_its_outcome_belies_its_pass(header, cell, sound):
    head, row = PASSED.format("Proof test", "").splitlines()
    assert meets(sheet(tested=LATE), f"{head},{header}\n{row},{cell}") is sound


def test_each_layer_is_asked_about_an_unfit_namesake_by_itself():
    found = study(joined(sheet("LT-1A", relief="LT-1B"), NEWS["out of service"]("LT-1")))
    assert sum(each.code == "OQ11" for each in found.check().findings) == 2


@given(
    st.sampled_from(["10-SIF-1", "SIF-01", "SIF-1A", "U2-SIF-1"]),
    st.sampled_from(
        [
            ("Site,Barrier tag,Rated PFD\nN,{},{}", 0.05, 0.005),
            ("Site,Barrier tag,Barrier type,SIL\nN,{},sif,{}", 0, 2),
            # A year of 1e-5 an hour gives 0.044, and of 1e-6 an hour 0.0044.
            (SUBSYSTEM + "N,{},Sensors,1oo1,{}/h,,12 months,", 1e-5, 1e-6),
        ]
    ),
)
def test_a_rating_reaches_a_layer_under_another_spelling(tag, rating):
    table, worse, enough = rating
    assert not meets(sheet(), table.format(tag, worse))
    assert meets(sheet(), table.format(tag, enough))
    assert meets(sheet(), table.format("SIF-12", worse))


@pytest.mark.parametrize("own", ["5 years", ""])
def test_a_subsystem_s_shorter_interval_must_be_shown_by_a_test(own):
    design = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-6/h,10%,12 months,LT-1; LT-2"
    late, one = sheet("Box", tested=f"2024-06-01,{own}"), TESTS + "N,LT-1,2026-06-01,pass"
    assert meets(sheet("Box", tested=f"2026-06-01,{own}"), design)
    assert first(study(joined(late, design))).meets_target is None
    assert not meets(late, design, one)
    assert meets(late, design, one + "\nN,LT-2,2026-06-01,pass")


GIVEN = waiver("NC04", "SIF-1")
REVOKED = with_column(GIVEN, "Status", "Revoked")


@pytest.mark.parametrize(
    ("expiry", "holds"), [("2027-03-01", False), ("", False), ("2026-03-01", True)]
)
def test_a_waiver_is_taken_back_in_any_file_but_not_by_the_end_of_an_older_one(expiry, holds):
    revoked = REVOKED.replace("2027-03-01", expiry)
    assert meets(sheet(tested=LATE), GIVEN, revoked) is holds
    assert meets(sheet(tested=LATE), revoked, GIVEN) is holds


def test_a_later_import_takes_a_waiver_back_for_good_even_in_an_export(store, tmp_path):
    plant = tables(joined(sheet(tested=LATE), GIVEN))
    store.import_files(*plant)
    assert first(store.study(**ON)).meets_by_waiver
    store.import_files(*tables(REVOKED, "revoked"))
    assert first(store.study(**ON)).meets_target is False
    store.import_files(*plant)
    assert first(store.study(**ON)).meets_target is False
    store.study(**ON).export(tmp_path / "all.xlsx")
    assert first(bg.read(tmp_path / "all.xlsx", **ON)).meets_target is False


@given(
    st.sampled_from(["Long text", "Technician notes", "Work log"]),
    st.sampled_from(["Isolate the line. {}.", "{}", "If the valve fails to close, report it; {}"]),
)
def test_a_fault_in_the_long_text_of_the_last_test_holds_up_the_verdict(header, text):
    def orders(*some):
        head = ORDERS.replace("\n", f",Result,{header}\n")
        row = 'N,W-{0},SIF-1,PM,Closed,2026-{0}-01,Proof test,Pass,"{1}"'
        return head + "\n".join(row.format(month, text.format(said)) for month, said in some)

    assert meets(sheet(), orders((11, "Closed in 4 s")))
    assert first(study(joined(sheet(), orders((11, "XV-1 did not close"))))).meets_target is None
    assert meets(sheet(), orders((10, "XV-1 did not close"), (11, "Closed in 4 s")))


@pytest.mark.parametrize(
    "record",
    [NEWS["failed"]("10-SIF-1"), "Site,Barrier tag,Rated PFD\nN,10-SIF-1,0.05"],
)
def test_a_retag_leaves_no_record_behind(store, record):
    def retag(tag, to):
        edits = store.edit("N")
        edits.do(bg.Retag(tag, to))
        store.save(store.draft_edit(edits))

    store.import_files(*tables(joined(sheet(), record)))
    with pytest.raises(bg.InputError, match="Retag 10-SIF-1 first"):
        retag("SIF-1", "SIF-9")
    retag("10-SIF-1", "10-SIF-9")
    retag("SIF-1", "SIF-9")
    assert not first(store.study(**ON)).meets_target


def test_a_retag_leaves_no_bypass_behind(store):
    store.import_files(*tables(joined(sheet(), bypass("10-SIF-1"))))
    with pytest.raises(bg.InputError, match="correct the tag in its rows"):
        store.edit("N").do(bg.Retag("SIF-1", "SIF-9"))


def order_on(tag, text, header="Long text", result="Pass"):
    head = ORDERS.replace("\n", f",Result,{header}\n")
    return f'{head}N,W-1,{tag},PM,Closed,2026-11-01,Proof test,{result},"{text}"'


@given(
    st.sampled_from(["SIF-1", "XV-1"]),
    st.sampled_from(["Long text", "LONGTEXT", "Long_Text", "Worklog"]),
    st.sampled_from(["Pass", ""]),
    st.sampled_from(
        [
            ("Check valve stuck open", "Check valve for sticking"),
            ("It did not close, ask if it can be replaced", "Ask for a spare if it does not close"),
            ("Verify that it closes: failed", "Verify that it has not seized"),
            ("Bypassed and not reinstated", "Bypassed for the test. Reinstated afterwards"),
            (
                "Remove bypass. Left in bypass",
                "1. Place SIF-1 in bypass\n2. Test\n3. Remove bypass",
            ),
        ]
    ),
)
def test_a_long_text_s_report_is_told_from_its_instructions(tag, header, result, texts):
    fault, routine = (order_on(tag, each, header, result) for each in texts)
    assert not meets(sheet("XV-1"), fault)
    assert meets(sheet("XV-1"), routine)


@pytest.mark.parametrize("end", ["not reinstated", "to be reinstated", "could not be reinstated"])
def test_a_bypass_for_a_test_ends_only_when_it_is_put_back(end):
    assert not meets(sheet(), order_on("SIF-1", f"Bypassed for the test, {end}", "Comments"))
    assert meets(sheet(), order_on("SIF-1", "Bypassed for the test, reinstated", "Comments"))


@given(
    st.sampled_from(["Comments", "Long text"]),
    st.sampled_from(["SIF-1 bypassed", "Trip inhibited", "Bypassed for the test"]),
    st.sampled_from(["Unit", "Pump", "P-2"]),
    st.sampled_from(["returned to service", "back in service", "reinstated"]),
)
def test_putting_something_else_back_ends_no_bypass(header, out, other, back):
    assert not meets(sheet(), order_on("SIF-1", f"{out}. {other} {back}", header))
    assert meets(sheet(), order_on("SIF-1", f"{out} and then {back}", header))


def test_a_remark_on_a_part_s_test_doubts_the_layer_that_needs_it():
    test = with_column(TESTS + "N,LT-1,2026-11-01,pass", "Remarks", "Found stuck")
    assert first(study(joined(sheet("LT-1"), test))).meets_target is None
    assert meets(sheet("LT-2"), test)


def test_a_channel_s_own_records_show_whether_its_interval_is_kept():
    design = SUBSYSTEM + "N,SIF-1,Sensors,1oo1,1e-6/h,,12 months,LT-1"
    tested = study(
        joined(sheet("Box", tested="2024-06-01,5 years"), design, order_on("LT-1", "Good"))
    )
    assert first(tested).meets_target
    assert "DA06" not in {each.code for each in tested.check().findings}
    assert not meets(sheet("Box", tested=","), design, TESTS + "N,LT-1,2020-06-01,pass")
    assert meets(sheet("Box", tested=","), design, TESTS + "N,LT-1,2026-06-01,pass")


@pytest.mark.parametrize("rule", ["NC04", "test-overdue"])
@pytest.mark.parametrize("ended", [("Status", "Revoked"), ("Date withdrawn", "2026-11-01")])
def test_a_revocation_holds_in_any_order_and_by_either_name_of_the_rule(store, rule, ended):
    store.import_files(*tables(joined(sheet(tested=LATE))))
    store.import_files(*tables(with_column(waiver(rule, "SIF-1"), *ended), "revoked"))
    store.import_files(*tables(GIVEN, "given"))
    assert first(store.study(**ON)).meets_target is False
    edits = store.edit("N")
    edits.do(bg.Retag("SIF-1", "SIF-9"))
    store.save(store.draft_edit(edits))
    assert first(store.study(**ON)).meets_target is False


@pytest.mark.parametrize(("granted", "holds"), [("2026-09-01", False), ("2026-10-01", True)])
def test_the_day_of_its_grant_tells_a_revoked_waiver_from_a_later_one(granted, holds):
    revoked = with_column(waiver("NC04", "SIF-1", granted="2026-09-01"), "Status", "Revoked")
    assert not meets(sheet(tested=LATE), waiver("NC04", "SIF-1", granted=granted), revoked)
    for ended in (revoked.replace("2027-03-01", each) for each in ("", "2026-11-01")):
        assert meets(sheet(tested=LATE), waiver("NC04", "SIF-1", granted=granted), ended) is holds
