"""A what-if is judged as today's plant is: with its open questions, its waivers and its dates.

Three layers give 0.1 x 0.01 x 0.01 x 0.01 = 1e-7, against a target of 1e-5.
"""

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from tests.evaluators.test_flattery import (
    BARRIERS,
    BOTH_FAIL,
    BYPASSES,
    FRESH,
    LATE,
    PARTS,
    SUBSYSTEM,
    TESTS,
    bypass,
    first,
    joined,
    sheet,
    waiver,
)
from tests.helpers import AUDITS, audit, close, study

TRIP = "Site,Barrier tag,Spurious trips,Trip cost\nN,SIF-1,2,1e6"
RATES = SUBSYSTEM + "N,SIF-1,Sensors,1oo1,1e-6/h,,12 months,"


def three(tag="PSV-2", needs="Line 2", tested=FRESH, **more):
    third = f"N,S-1,Overfill S-1,0.1,Fire S-1,1e-5,1e7,{tag},relief,0.01,{needs},{tested},Pump\n"
    return sheet(**more) + third


SOUND = [three()]
IN_DOUBT = [three("New PSV-2")]
WAIVED = [three(tested=LATE), waiver("NC04", "PSV-2")]


@pytest.mark.parametrize(("text", "kept"), [(SOUND, False), (IN_DOUBT, True), (WAIVED, True)])
def test_no_doubtful_layer_frees_an_interlock(text, kept):
    found = study(joined(*text, TRIP))
    assert first(found).meets_target and not first(found).meets_by_waiver
    assert found.interlocks().interlocks[0].keep is kept


def test_a_layer_that_wins_its_credit_back_is_questioned():
    found = study(joined(three("New PSV-2", "LT-1", pfd=0.009)))
    assert first(found).meets_target
    assert found.impact("SIF-1").scenarios[0].meets_target is None


def test_what_meets_only_by_waiver_says_so_after_a_failure():
    assert study(joined(*WAIVED)).impact("SIF-1").scenarios[0].meets_by_waiver
    assert not study(joined(*SOUND)).impact("SIF-1").scenarios[0].meets_by_waiver


def hours(*text):
    return study(joined(*text)).impact("SIF-1", duration="1 day").outage.allowed_hours


def test_a_time_out_of_service_does_not_lean_on_a_doubtful_layer():
    """Without PSV-2, the outage adds 1e-3 - 1e-5 a year to a budget of 1e-5."""
    assert hours(*IN_DOUBT) == close(8760 / 99)


def test_a_time_out_of_service_ends_sooner_if_a_waiver_runs_out():
    """For a day it adds 1e-5 - 1e-7 a year, and from then on 1e-3 - 1e-7."""
    ending = waiver("NC04", "PSV-2").replace("2027-03-01", "2026-12-01")
    left = 1e-5 * 8760 - 24 * 9.9e-6
    assert hours(WAIVED[0], ending) == close(24 + left / 9.999e-4)


def test_a_scenario_that_misses_has_no_time_to_spare_for_an_overdue_layer():
    assert hours(sheet(tested=LATE)) == 0


def test_a_test_interval_does_not_lean_on_a_doubtful_or_rejected_layer():
    """A PFD of 0.01 at 1e-6 an hour takes about 20,000 hours."""

    def days(text):
        return study(joined(text, RATES)).sil().functions[0].longest_test_interval_days

    assert days(IN_DOUBT[0]) == close(20_000 / 24, 0.02)
    assert days(sheet(tested=LATE)) == close(20_000 / 24, 0.02)
    assert days(sheet("Pump", target=5e-4)) == 0


def test_a_twin_stands_in_only_while_it_is_in_date_and_beyond_doubt():
    """The twin is overdue after 5 days. From then on the outage adds 1e-3 - 1e-5 a year."""

    def without_psv_1(text):
        return study(joined(text)).impact("PSV-1", duration="30 days").outage.allowed_hours

    assert without_psv_1(three(needs="Line 1", tested="2025-09-05,12 months")) == close(
        5 * 24 + 8760 / 99
    )
    assert without_psv_1(three("New PSV-2", "Line 1")) == close(8760 / 99)


@pytest.mark.parametrize(
    "needs",
    [
        "Site,Component,Depends on,Works with\nN,Box,SIF-1; SIF-2,1",
        "Site,Event,Logic,Inputs,Probability\nN,ESD-1,and,SIF-1; SIF-2,\nN,SIF-1,,,0.1\nN,SIF-2,,,0.1",
    ],
)
def test_an_interlock_that_another_layer_leans_on_is_kept(needs):
    rows = "".join(
        f"N,{id},Overfill {id},0.1,Fire {id},{target},1e4,{tag},sif,{pfd},{parts},{FRESH},Pump\n"
        for id, target, tag, pfd, parts in [
            ("S-1", 0.2, "SIF-1", 0.1, "LT-1"),
            ("S-1", 0.2, "SIF-2", 0.1, "LT-2"),
            ("S-2", 1.1e-3, "ESD-1", 0.01, "Box"),
        ]
    )
    found = study(joined(rows, needs, TRIP + "\nN,SIF-2,2,1e6"))
    dropped = [each.name for each in found.interlocks().interlocks if not each.keep]
    assert not dropped or all(each.meets_target for each in found.impact(*dropped).scenarios)


def test_a_test_interval_leans_on_no_waiver_and_keeps_to_the_fault_tolerance():
    def days(*text):
        return study(joined(*text, RATES)).sil().functions[0].longest_test_interval_days

    assert days(*WAIVED) == close(20_000 / 24, 0.02)
    assert days(sheet(target=1e-4).replace(",0.1,", ",1.5,")) == 0  # SIL 1 gives 1.5e-4


def test_advice_says_when_it_rests_on_a_waiver():
    found = study(joined(sheet(tested=LATE), waiver("NC04", "SIF-1")))
    for result in (found.plan(), found.cba(), found.impact("PSV-1", duration="1 day")):
        assert any("only by waiver" in each for each in result.warnings)


def test_a_test_interval_allows_for_a_channel_that_the_cause_takes():
    """One channel at 1e-6 an hour reaches a PFD of 0.01 after about 20,000 hours."""
    table = SUBSYSTEM + "N,SIF-1,Sensors,1oo2,1e-6/h,5%,12 months,LT-1; LT-2"
    found = study(joined(sheet("Box").replace(",Pump", ",LT-1"), table))
    assert found.sil().functions[0].longest_test_interval_days == close(20_000 / 24, 0.02)


def test_a_failure_reaches_a_layer_by_its_words_as_a_bypass_does():
    rows = sheet("", relief="LT-1").replace("SIF-1,sif", "Trip from LT-1,sif")
    assert study(joined(rows)).impact("LT-1").scenarios[0].no_layer_left


def test_a_time_out_of_service_counts_the_test_of_a_needed_barrier():
    """ESD-1 is overdue after 5 days. From then on the outage adds 1e-3 - 1e-7 a year."""
    needed = BARRIERS + "N,ESD-1,sif,2025-09-05,12 months,"
    left = 1e-5 * 8760 - 120 * 9.9e-6
    assert hours(three(needs="ESD-1"), needed) == close(120 + left / 9.999e-4)


def test_a_plan_names_the_test_that_its_new_layer_needs():
    action = "Site,Action,Scenario,Layer,New PFD,Capital cost\nN,Claim PSV-9,S-1,PSV-9,0.01,1000"
    found = study(joined(sheet(target=1e-6), action, BARRIERS + f"N,PSV-9,relief,{LATE},")).plan()
    assert [each.barrier for each in found.restore_first] == ["PSV-9"]


def test_bypasses_to_come_hold_their_share_of_the_budget():
    """The budget lasts 8760 / 99 hours, and 72 are booked."""
    assert hours(sheet(), BYPASSES + "N,SIF-1,2026-12-10,2026-12-12,Repair,Manager,") == close(
        8760 / 99 - 72
    )


def test_a_past_bypass_is_charged_with_the_other_layers_as_they_were():
    """For 29 days the scenario ran at 1e-3 a year, which is eight budgets."""
    past = BYPASSES + "N,SIF-1,2026-03-01,2026-03-30,Repair,Manager,2026-03-30"
    assert hours(three(), past) > 0
    assert hours(three(), past, TESTS + "N,PSV-2,2026-02-20,fail") == 0


def test_a_standby_twin_matters_once_its_partner_is_overdue():
    text = three(needs="Line 1").replace(f"Line 1,{FRESH}", "Line 1,2025-09-05,12 months", 1)
    found = study(joined(text)).impact("PSV-2", duration="30 days").outage
    assert found.allowed_hours == close(5 * 24 + 8760 / 99)


def test_what_is_restored_first_is_enough_for_the_risk_that_the_plan_starts_from():
    def restored(*text):
        return [each.barrier for each in study(joined(*text)).plan().restore_first]

    late = BARRIERS + f"N,LT-1,other,{LATE},\nN,LT-2,other,{FRESH},"
    assert set(restored(sheet("Box", tested=LATE), BOTH_FAIL, late)) == {"SIF-1", "LT-1"}
    out = BARRIERS + "".join(f"N,LT-{n},other,{FRESH},out of service\n" for n in (2, 3))
    assert (
        len(restored(sheet("Sensors", tested=LATE), PARTS + "N,Sensors,LT-1; LT-2; LT-3,2", out))
        == 2
    )


def test_losing_one_layer_saves_none_of_a_bypassed_trip_s_cost():
    found = study(joined(three(), TRIP, bypass("SIF-1"))).var(without=["PSV-1"])
    assert found.variants[1].expected_loss > found.variants[0].expected_loss


def poorly_kept(*tags):
    rows = "".join(f"\nN,{tag},Ops" for tag in tags)
    return "Site,Barrier tag,Management system" + rows, AUDITS + audit("Ops", 3)


def test_poor_audits_keep_an_interlock_and_shorten_an_outage():
    poor = poorly_kept("PSV-1", "PSV-2")
    assert study(joined(three(), TRIP, *poor)).interlocks().interlocks[0].keep
    assert hours(three(), *poor) < hours(three()) / 2


@pytest.mark.parametrize("voting", ["1oo1", "1oo2", "2oo3"])
def test_the_longest_interval_meets_the_target_as_audited(voting):
    def tested_every(interval):
        table = SUBSYSTEM + f"N,SIF-1,Sensors,{voting},1e-6/h,5%,{interval},"
        just_tested = sheet(pfd="", tested="2026-12-01,12 months")
        return study(joined(just_tested, table, *poorly_kept("SIF-1")))

    days = tested_every("3 months").sil().functions[0].longest_test_interval_days
    assert first(tested_every(f"{days:g} days")).meets_target_adjusted
    assert not first(tested_every(f"{days * 1.05:g} days")).meets_target_adjusted


@given(st.integers(1, 4), st.sampled_from(["SIF-1", "PSV-1", "PSV-2"]))
def test_no_poor_audit_lengthens_an_outage(score, tag):
    kept = f"Site,Barrier tag,Management system\nN,{tag},Ops", AUDITS + audit("Ops", score)
    assert hours(three(), *kept) <= hours(three()) * (1 + 1e-9)


def test_a_past_bypass_is_charged_if_its_twin_was_overdue_then():
    past = BYPASSES + "N,PSV-1,2026-03-01,2026-04-30,Repair,Manager,2026-04-30"
    assert hours(three(needs="Line 1"), past, TESTS + "N,PSV-2,2024-06-01,pass") == 0


@pytest.mark.parametrize(("text", "what"), [(IN_DOUBT, "an open question"), (WAIVED, "a waiver")])
def test_money_says_what_its_figures_take_on_trust(text, what):
    for result in (study(joined(*text)).var(), study(joined(*text)).cba()):
        assert any(f"rests on {what}" in each for each in result.warnings)
    assert not any("rests on" in each for each in study(joined(*SOUND)).var().warnings)


FIREBALL = (
    "Site,Weather,Stability,Wind speed,Wind from,Weather probability\nN,D5,D,5,,1",
    "Site,Population area,Group,East m,North m,People by day,People by night\nN,Houses,public,20,0,60,60",
    "Site,Release,Scenario,Effect model,Substance,Mass kg,Pressure bar,East m,North m\n"
    "N,R,S-1,fireball,propane,2700,16,0,0",
)


def test_no_criterion_for_people_is_met_by_a_doubtful_layer():
    """Up to 60 deaths at 1e-7 a year are under the line 1e-3 / N^2, and at 1e-5 they are over it."""

    def met(text):
        return {each.met for each in study(joined(*text, *FIREBALL)).qra().sites[0].criteria}

    assert met(SOUND) == {True}
    assert None in met(IN_DOUBT)


def test_no_criterion_for_people_is_met_while_a_frequency_may_be_anything():
    result = study(joined(three().replace(",0.1,", ",zorb,", 1), *FIREBALL)).qra()
    assert None in {each.met for each in result.sites[0].criteria}
    assert [each.verdict for each in result.sites[0].places] == ["unknown"]


@pytest.mark.parametrize(("tag", "doubted"), [("LAHH-101", True), ("PAHH-202", False)])
def test_no_doubtful_new_layer_excuses_another_action(tag, doubted):
    """The first action takes 1e-3 to 1e-5 a year, if it does not read the cause's own sensor."""
    text = f"""
        Scenario,Cause,Frequency,Consequence,Target,Loss
        S-1,LIC-101 fails,1e-3,Fire,1e-4,1e5

        Action,Scenario,Layer,Layer type,New PFD,Capital cost
        Trip,S-1,{tag},sif,0.01,100
        Relief,S-1,PSV-9,relief,0.01,1e6
    """
    trip, relief = sorted(study(text).cba().actions, key=lambda each: each.capital)
    assert any("in doubt" in each for each in trip.notes) is doubted
    assert relief.verdict == ("undecided" if doubted else "not justified")


@given(
    st.sampled_from(["1oo2", "1oo3", "2oo3"]),
    st.sampled_from(["", 1e-4, 1e-3]),
    st.sampled_from([2, 3, 4]),
)
@example("1oo3", 1e-4, 2)
def test_the_longest_interval_allows_for_audits_that_raise_a_modest_claim(voting, claim, score):
    design = f"N,SIF-1,Sensors,{voting},3e-7/h,2%,,\nN,SIF-1,Valves,2oo3,1e-7/h,2%,,"

    def every(interval):
        text = joined(sheet("Box", pfd=claim, tested=f"2026-12-01,{interval}"))
        text = text.replace("Cause components", "Cause components,Management system")
        tables = text.replace(",Pump", ",Pump,M"), SUBSYSTEM + design, AUDITS + audit("M", score)
        return study("\n\n".join(tables))

    (function,) = every("12 months").sil().functions
    assume(function.longest_test_interval_days and "misses until" not in str(function.notes))
    row = first(every(f"{function.longest_test_interval_days:.0f} days"))
    assert max(row.credited_frequency, row.adjusted_frequency) <= 1e-5 * (1 + 1e-6)
