"""The work list, waivers, bypasses, the time budget, what to restore first, and the trend.

Every expected figure is worked out by hand from the rows beside it.
"""

import random
from datetime import date, timedelta

import pytest

import barriergraph as bg
from tests.helpers import TODAY, close, credited, messages, study, tables

HEAD = "Site,Scenario,Cause,Frequency,Consequence,Target,Loss,Tag,Barrier type,PFD,Components,Last tested,Test interval\n"
# 0.1 x 0.01 x 0.01 is just the target of S-1. S-2 has a hundredfold to spare.
SOUND = f"""{HEAD}N,S-1,Overfill,0.1,Fire,1e-5,1e7,SIF-1,sif,0.01,LT-1,2026-06-01,12 months
N,S-1,Overfill,0.1,Fire,1e-5,1e7,PSV-1,relief,0.01,Line 1,2026-06-01,12 months
N,S-2,Backflow,0.1,Spill,0.1,1e4,SIF-1,sif,0.01,LT-1,2026-06-01,12 months"""
LATE = SOUND.replace("LT-1,2026-06-01", "LT-1,2024-06-01")
BYPASSES = "Site,Bypassed,From,Until,Reason,Approved by,Restored\n"
WAIVERS = "Site,Scenario,Barrier tag,Rule,Reason,Owner,Approved by,Expiry\n"
ON = {"as_of": TODAY}


def to_do(result):
    return [each for each in result.items if each.severity == "error"]


def stored(store, text):
    store.import_files(*tables(text), who="Engineer")
    return to_do(store.study(**ON).check())


def test_one_overdue_test_is_one_item_that_also_settles_the_miss():
    result = study(LATE).check()
    (item,) = to_do(result)
    assert (item.barrier, item.scenarios, item.would_meet) == ("SIF-1", ("S-1", "S-2"), ("S-1",))
    assert item.risk_removed == close((1e-3 - 1e-5) / 1e-5 + (0.1 - 1e-3) / 0.1)
    assert {id for each in result.items for id in each.findings} == {e.id for e in result.findings}


def test_items_go_by_the_risk_removed_against_the_target_and_not_by_frequency():
    rows = [
        "N,Often,A,1,Spill,0.5,,SIF-1,sif,0.1,LT-1,2020-01-01,12 months",
        "N,Deadly,B,1e-3,Fire,1e-5,,SIF-2,sif,0.01,LT-2,2020-01-01,12 months",
    ]
    items = to_do(study(HEAD + "\n".join(rows)).check())
    assert [each.barrier for each in items] == ["SIF-2", "SIF-1"]
    assert [each.risk_removed for each in items] == [close(99), close(1.8)]


def test_layers_on_one_side_of_the_bowtie_are_no_finding():
    assert not [each for each in study(SOUND).check().findings if each.code == "BT01"]


def test_an_item_keeps_its_id_and_owner_until_a_test_closes_it(store):
    (item,) = stored(store, LATE)
    store.save(store.draft_assign(item.id, owner="Planner", due="2026-12-10", **ON))
    store.save(store.draft_assign(item.id, action="Test at the stop", **ON))
    more = f"{LATE}\nN,S-0,Surge,0.1,Leak,1,1,SIF-1,sif,0.01,LT-1,2024-06-01,12 months"
    (same,) = stored(store, more)
    assert (same.id, same.owner, same.due) == (item.id, "Planner", date(2026, 12, 10))
    assert same.action == "Test at the stop" and len(same.scenarios) == 3 and not store.closed(**ON)
    store.save(store.draft_test("SIF-1", "pass", **ON), who="Technician")
    (closed,) = store.closed(**ON)
    assert (closed.item.id, closed.revision.who, closed.revision.number) == (
        item.id,
        "Technician",
        5,
    )
    assert credited(store.study(**ON))["S-1"] == close(1e-5)


def test_a_change_review_shows_only_what_is_new(cli):
    store = bg.open_store()
    stored(store, LATE)
    assert cli("check", "--since", 1, "--as-of", TODAY).code == 0
    assert cli("record-test", "PSV-1", "--result", "fail", "--as-of", TODAY).code == 0
    new = cli("check", "--since", 1, "--as-of", TODAY, "--format", "json")
    assert new.code == 1 and {e["barrier"] for e in new.json["findings"]} == {"PSV-1", None}


@pytest.mark.parametrize(
    ("approver", "expiry", "fault"),
    [
        ("", "2027-03-01", "has no approver"),
        ("Me", "2027-03-01", "its own author"),
        ("Manager", "2099-01-01", "more than 12 months"),
    ],
)
def test_an_unguarded_waiver_holds_as_a_finding_and_is_void_when_strict(approver, expiry, fault):
    text = f"{LATE}\n\n{WAIVERS}N,S-1,SIF-1,NC04,ok,me,{approver},{expiry}"
    found = study(text)
    assert fault in messages(found, "waiver-unguarded")[0]
    assert found.check().meet_by_waiver == found.risk().portfolio[0].by_waiver == 1
    assert credited(study(text, policy="strict"))["S-1"] == close(1e-3)


def test_a_waiver_that_is_asked_for_holds_once_another_person_approves(store):
    (item,) = stored(store, LATE)
    terms = {"reason": "Tested in part", "owner": "Engineer", "expiry": "2027-02-01"}
    store.save(
        store.draft_waive(item.id, asked_by="Engineer", approved_by="Manager", **terms, **ON)
    )
    (still,) = to_do(store.study(**ON).check())
    assert still.id == item.id and "Tested in part" in still.awaits_approval[0]
    with pytest.raises(bg.InputError, match="somebody else must approve"):
        store.draft_approve(item.id, by="engineer", **ON)
    store.save(store.draft_approve(item.id, by="Manager", **ON))
    assert store.study(**ON).check().meet_by_waiver == 1


@pytest.mark.parametrize("later", ["failure", "bypass"])
def test_a_waiver_does_not_cover_what_comes_later(store, later):
    failed = "Site,Barrier tag,Test date,Result\nN,SIF-1,2026-10-01,fail"
    (item,) = stored(store, f"{SOUND}\n\n{failed}")
    terms = {"reason": "A faulty rig", "owner": "Engineer", "approved_by": "Manager"}
    store.save(store.draft_waive(item.id, expiry="2027-02-01", **terms, **ON))
    assert credited(store.study(**ON))["S-1"] == close(1e-5)
    if later == "failure":
        store.save(store.draft_test("SIF-1", "fail", day="2026-11-20", **ON))
    else:
        store.save(store.draft_bypass("LT-1", until="2026-12-02", reason="Repair", **ON))
    assert credited(store.study(**ON))["S-1"] == close(1e-3)


@pytest.mark.parametrize(
    ("row", "frequency", "overrun"),
    [
        ("SIF-1,2026-11-30,2026-12-03,Repair,Manager,", 1e-3, False),
        ("LT-1,2026-11-01,2026-11-03,Repair,Manager,", 1e-3, True),
        ("LT-1,2026-11-01,2026-11-03,Repair,Manager,2026-11-03", 1e-5, False),
        ("LT-1,2026-12-02,2026-12-03,Repair,Manager,", 1e-5, False),
    ],
)
def test_a_bypass_takes_credit_until_it_is_restored(row, frequency, overrun):
    found = study(f"{SOUND}\n\n{BYPASSES}N,{row}")
    assert credited(found)["S-1"] == close(frequency)
    assert bool(messages(found, "bypass-not-restored")) == overrun
    assert found.var().bridge[0].amount == close(frequency * 1e7 + frequency * 100 * 1e4)


def test_a_bypass_is_recorded_and_ended_and_survives_an_export(store, tmp_path):
    stored(store, SOUND)
    store.save(store.draft_bypass("LT-1", until="2026-12-02", reason="Repair", **ON))
    store.study().export(tmp_path / "out.xlsx")
    assert credited(bg.read(tmp_path / "out.xlsx", **ON))["S-1"] == close(1e-3)
    store.save(store.draft_end_bypass("LT-1", **ON))
    assert credited(store.study(**ON))["S-1"] == close(1e-5)


def test_the_time_that_the_budget_allows():
    result = study(SOUND).impact("SIF-1", duration="3 days")
    first, outage = result.scenarios[0], result.outage
    assert (first.id, first.remaining) == ("S-1", ("PSV-1",))
    assert first.added_chance == close(9.9e-4 * 72 / 8760)
    assert first.allowed_hours == outage.allowed_hours == close(8760 / 99)
    assert outage.within_budget and outage.keep_in_service == ("N/PSV-1", "N/Line 1")
    assert not study(SOUND).impact("SIF-1", duration="4 days").outage.within_budget
    assert study(LATE).impact("PSV-1", duration="1 h").outage.allowed_hours == 0


def test_overlapping_bypasses_are_solved_together_and_past_ones_spend_the_budget():
    both = study(f"{SOUND}\n\n{BYPASSES}N,PSV-1,{TODAY},2026-12-05,Repair,Manager,")
    outage = both.impact("SIF-1", duration="1 h").outage
    assert outage.overlapping == ("N/PSV-1",)
    assert outage.allowed_hours == close(1e-5 * 8760 / (0.1 - 1e-5))
    past = study(f"{SOUND}\n\n{BYPASSES}N,PSV-1,2026-08-01,2026-08-03,Repair,Manager,2026-08-03")
    assert past.impact("SIF-1", duration="1 h").outage.allowed_hours == close(8760 / 99 - 48)


@pytest.mark.parametrize("seed", range(12))
def test_a_further_bypass_never_lowers_a_frequency_or_allows_more_time(seed):
    chance, rows, last = random.Random(seed), [], None
    for _ in range(4):
        start = date(2026, 12, 1) + timedelta(chance.randint(-3, 3))
        end = start + timedelta(chance.randint(0, 2))
        name = chance.choice(["PSV-1", "Line 1", "LT-1", "SIF-1"])
        if not any(row.startswith(f"N,{name},{start}") for row in rows):
            rows.append(f"N,{name},{start},{end},Repair,Manager,{chance.choice([end, ''])}")
        found = study(f"{SOUND}\n\n{BYPASSES}" + "\n".join(rows))
        now = credited(found)["S-1"], -found.impact("SIF-1", duration="8 h").outage.allowed_hours
        assert not last or all(b >= a - 1e-9 * abs(a) for a, b in zip(last, now, strict=True))
        last = now


def test_tests_due_go_by_the_risk_if_they_slip():
    register = study(SOUND, as_of="2027-04-01").register()
    due = register.due_within(90)
    assert [(e.name, e.days_left) for e in due] == [("SIF-1", 61), ("PSV-1", 61)]
    assert [e.at_stake for e in due] == [close(99.99), close(99)] and not register.due_within(60)


def test_a_plan_tests_before_it_buys_and_cost_benefit_warns():
    action = "Site,Action,Scenario,Layer,New PFD,Capital cost\nN,New trip,S-1,SIF-9,0.01,120000"
    found = study(f"{LATE}\n\n{action}")
    plan = found.plan()
    (first,) = plan.restore_first
    assert (first.site, first.barrier, first.rule) == ("N", "SIF-1", "test-overdue")
    assert first.risk_removed == close(9.9e-4 * 1e7 + 0.099 * 1e4)
    assert not plan.actions and not plan.still_missing
    assert any("rests on lost credit" in each for each in found.cba().warnings)


def test_the_bridge_leads_from_the_yearly_loss_to_the_expected_loss():
    found = bg.read(bg.example_path("company"), **ON)
    for figures, years in (("credited", 1), ("adjusted", 5)):
        result = found.var(figures, years=years)
        steps = {each.name: each.amount for each in result.bridge}
        assert steps["Yearly loss"] == close(found.risk().portfolio[0].expected_loss)
        assert sum(steps.values()) == close(result.variants[0].expected_loss, 1e-6)
    assert steps["Yearly loss"] + steps["Audits"] == close(found.management().risk)


def test_a_site_is_judged_as_it_was_stored_and_tested_on_the_day():
    store = bg.open_store()
    bg.load_example(store, "company")
    result = store.trend(["2026-01-01", "2026-06-01", "2026-09-01"], **ON)
    of = {site: [e for e in result.standings if e.site == site] for site in store.sites()}
    assert [(e.miss, e.direction) for e in of["Riverside Chemicals"]] == [
        (1, None),
        (2, "worse"),  # with no new revision: SIF-105's test ran out
        (1, "better"),
    ]
    assert "SIF-105 is no longer overdue." in of["Riverside Chemicals"][-1].changes
    assert of["Hilltop Resins"][-1].direction == "mixed"  # a waiver is no improvement
    assert len(of["Canal Works"]) == 1 and "2026-01-01" in result.warnings[0]
    owners = {each.owner for each in store.study(**ON).check().items}
    assert {"Instrument supervisor", "Electrical engineer"} < owners


def test_documents_at_one_site_do_not_change_the_credit_at_another():
    found = bg.read(bg.example_path("company"), **ON)
    assert not [each for each in found.plan(200_000).warnings if "no document" in each]
