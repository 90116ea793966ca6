"""What one analysis knows of a failure, a dependency or a doubt, the others know too."""

import pytest

from tests.helpers import AUDITS, audit, close, study
from ui.reports.report import report_page

HEAD = "Site,Scenario,Cause,Frequency,Cause components,Consequence,Loss,Target,Tag,PFD,Components"
SURGE = """Site,Event tree,fi
A,Surge,0.1

Site,Event tree,Sequence,Fails,Works,Damage state
A,Surge,1,,{0},Safe
A,Surge,2,{0},,Rupture

Site,Damage state,Loss
A,Safe,0
A,Rupture,1e8"""
# SIF-2 cannot work without ESD-1, whose own scenario is trifling.
NEEDS = f"""{HEAD},Trip cost,Spurious trips
A,1,Trip,0.001,,Spill,1e4,1e-2,ESD-1,0.1,LT-1,1000,1
A,2,Burst,0.1,,Fire,1e8,1e-3,SIF-2,0.01,LT-2; ESD-1,,"""
ONE = f"{HEAD},Trip cost,Spurious trips\nA,1,Trip,0.1,,Spill,1e4,0.1,SIF-1,0.01,XV-1,2000,1"
OUT = "Site,Barrier tag,Availability\nA,{},out of service"


def plant(*parts, **settings):
    return study("\n\n".join(parts), **settings)


def event(name, probability=0.01):
    return f"Site,Event,Probability\nA,{name},{probability}"


def rupture(found):
    return next(s.frequency for s in found.event_trees().damage_states if s.name == "Rupture")


def warns(result, words):
    return any(words in each for each in result.warnings)


def test_an_out_of_service_barrier_fails_in_the_trees_what_needs_it():
    found = plant(NEEDS, SURGE.format("SIF-2"), event("SIF-2"), OUT.format("ESD-1"))
    assert rupture(found) == close(0.1)
    assert warns(found.event_trees(), "ESD-1 is out of service")
    assert found.shared().barriers[0].test_status == "out of service"


def test_an_action_is_no_user_of_a_failed_barriers_part():
    idea = "Site,Action,Scenario,Layer,New PFD,Layer components\nA,Idea,1,SIF-9,0.01,XV-1"
    found = plant(ONE, SURGE.format("XV-1"), event("XV-1"), OUT.format("SIF-1"), idea)
    assert rupture(found) == close(0.1)


def test_a_barrier_is_worth_what_needs_it_too():
    found = plant(NEEDS)
    (interlock,) = found.interlocks().interlocks
    assert interlock.keep
    held = {each.name: each.added_loss for each in found.shared().barriers}
    assert held["ESD-1"] == close(0.001 * 0.9 * 1e4 + 0.1 * 0.99 * 1e8)


def test_damage_states_are_never_left_out_in_silence():
    upgrade = "Site,Action,Layer,New PFD,Capital cost\nA,Upgrade,SIF-1,0.001,50000"
    found = plant(ONE, SURGE.format("SIF-1"), event("SIF-1"), upgrade)
    assert not plant(ONE).interlocks().interlocks[0].keep
    assert found.interlocks().interlocks[0].keep
    assert warns(found.cba(), "A Rupture") and warns(found.plan(), "A Rupture")
    assert b"Damage states</h" in report_page(found)
    worse = plant(ONE, SURGE.format("SIF-1").replace("0.1", "10"), event("SIF-1"), upgrade)
    assert warns(found.diff(worse), "damage states at A")


def test_a_removal_that_no_tree_can_see_is_named():
    found = plant(ONE, SURGE.format("Trip fails"), event("Trip fails"))
    assert warns(found.var(without=["SIF-1"]), "moves no damage state")


@pytest.mark.parametrize("ipl", ["no", ""])
def test_an_upgrade_does_not_make_a_mere_safeguard_a_layer(ipl):
    found = plant(
        f"{HEAD},Is IPL\nA,1,Trip,0.1,,Spill,1e6,1e-3,SIF-1,0.1,,yes\n"
        f"A,2,Burst,0.1,,Fire,1e6,1e-3,SIF-1,,,{ipl}",
        "Site,Action,Layer,New PFD,Capital cost\nA,Upgrade,SIF-1,0.01,1000",
    )
    assert found.plan(1000).risk_after == close(1e3 + 1e5)


def test_a_dependency_that_two_actions_make_together_counts():
    found = plant(
        f"{HEAD}\nA,1,Air fails,0.1,Air,Spill,1e7,1e-3,,,\n"
        "A,2,Power fails,0.1,Power,Fire,1e7,1e-3,SIF-2,0.01,XV-1",
        "Site,Component,Depends on\nA,XV-1,Power",
        "Site,Action,Scenario,Layer,New PFD,Layer components,Frees,From,Capital cost\n"
        "A,Add SIF-1,1,SIF-1,0.01,XV-1,,,1000\nA,Air actuator,,,,Air,XV-1,Power,1000",
    )
    assert found.plan(2000).risk_after == close(1e6 + 1e4)  # either scenario, but not both


@pytest.mark.parametrize(("logic", "after"), [("or", 0.1), ("and", 5e-3)])
def test_a_part_of_a_barriers_tree_fails_it_or_weakens_it(logic, after):
    found = plant(
        ONE,
        "Site,Component,Depends on\nA,Air,Power",
        f"Site,Event,Logic,Inputs,Probability\nA,SIF-1,{logic},LT-1; Air,\nA,LT-1,,,0.05\nA,Air,,,1e-3",
    )
    result = found.impact("Power")
    assert result.scenarios[0].after == close(after)
    assert result.scenarios[0].weakened == ("SIF-1",) * (logic == "and")


def test_exact_fails_a_layer_whenever_one_that_it_needs_does():
    found = plant(
        f"{HEAD}\nA,1,Trip,0.1,,Spill,,,SIF-1,0.01,LT-1\nA,1,,,,,,,SIF-2,0.01,LT-2; SIF-1",
        "Site,Event,Probability\nA,SIF-1,0.001\nA,LT-1,0.0005",
    )
    assert found.exact().scenarios[0].exact_frequency == close(0.1 * 0.01)


def test_an_audit_reaches_a_scenario_through_its_barriers_tree():
    tree = "Site,Event,Probability,Management system\nA,SIF-1,0.01,Workshop"
    (row,) = plant(ONE, tree, AUDITS + audit("Workshop", 0)).risk().scenarios
    assert row.adjusted_frequency == close(0.1 * 0.01 * 10)


def test_an_adopted_layer_needs_what_its_parts_need_here():
    found = plant(
        f"{HEAD}\nA,1,Dip,0.1,Power,Spill,,,,,\nB,1,Dip,0.1,Power,Spill,,,SIF-1,0.01,XV-1",
        "Site,Component,Depends on\nA,XV-1,Power\nB,XV-1,UPS",
    )
    assert not found.compare("1").adoptions


def test_a_change_is_worse_if_any_of_its_figures_is():
    def kept(pfd, score, loss):
        sheet = f"{HEAD},Management system\nA,1,Trip,0.1,,Spill,{loss},,SIF-1,{pfd},,Workshop"
        return plant(sheet, AUDITS + audit("Workshop", score))

    for after in (kept(0.009, 0, 1e4), kept(0.01, 5, 1e8)):
        assert [row.change for row in kept(0.01, 5, 1e4).diff(after).scenarios] == ["worse"]


def test_a_new_tag_that_sheds_an_overdue_test_is_named():
    tests = "Site,Barrier tag,Test date,Test interval\nA,SIF-1,2020-01-01,1 year"
    result = plant(ONE, tests).diff(plant(ONE.replace("SIF-1", "SIF-1A"), tests))
    assert warns(result, "SIF-1A is unverified, and takes the place of SIF-1")


def test_an_action_says_when_it_sets_a_tree_aside():
    repaint = "Site,Action,Layer,New PFD,Capital cost\nA,Repaint,SIF-1,0.01,1"
    (action,) = plant(ONE, event("SIF-1", 0.1), repaint).cba().actions
    assert "New PFD sets aside the tree of SIF-1, which gives 0.1." in action.notes


def test_every_analysis_names_rows_at_a_mistyped_site():
    found = plant(ONE, "Site,Barrier tag,Test date,Result\nAa,SIF-1,2026-11-01,fail")
    results = found.impact("XV-1"), found.shared(), found.management(), found.exact()
    assert all(warns(each, "Aa") for each in (*results, found.compare("1")))


def test_a_result_that_rests_on_a_waiver_says_so():
    sheet = f"{HEAD}\nA,1,Trip,0.1,XV-1,Spill,,1e-2,SIF-1,0.01,XV-1"
    waiver = (
        "Site,Scenario,Barrier tag,Rule,Reason,Owner,Expiry\nA,1,SIF-1,IN01,Why,Lead,2030-01-01"
    )
    assert [plant(sheet, *more).risk().scenarios[0].waived for more in ([], [waiver])] == [
        False,
        True,
    ]
