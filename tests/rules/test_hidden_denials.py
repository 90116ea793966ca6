"""Facts that deny a layer its credit, wherever and however they are given."""

import pytest

from tests.helpers import close, credited, messages, study, verdicts

HEAD = "Site,Scenario,Cause,Frequency,Cause components,Consequence,Tag,PFD,Components"
# PSV-1 needs the barrier Quench, which needs LT-1.
CHAIN = f"""{HEAD},Management system
A,1,Surge,0.1,{{}},Burst,PSV-1,0.01,Quench,
A,2,Leak,0.1,,Fire,Quench,0.1,LT-1,Utilities"""
# With no Site, the row makes Quench a company-wide component.
either_scope = pytest.mark.parametrize("register", ["", "\n\nComponent,Model\nQuench,Acme"])


@either_scope
def test_a_layer_needs_what_a_barrier_that_it_names_needs(register):
    assert credited(study(CHAIN.format("P-1") + register))["1"] == close(1e-3)
    assert credited(study(CHAIN.format("LT-1") + register))["1"] == 0.1


@either_scope
@pytest.mark.parametrize(
    "record", ["Availability\nA,Quench,bypassed", "Test date,Result\nA,Quench,2026-06-01,fail"]
)
def test_a_layer_fails_with_a_barrier_that_it_names(register, record):
    found = study(f"{CHAIN.format('P-1')}{register}\n\nSite,Barrier tag,{record}")
    assert credited(found)["1"] == 0.1


@either_scope
@pytest.mark.parametrize("failed", ["A/Quench", "Utilities", "LT-1"])
def test_a_failure_passes_through_a_barrier_to_what_names_it(register, failed):
    rows = study(CHAIN.format("P-1") + register).impact(failed).scenarios
    assert {row.id: row.lost for row in rows} == {"1": ("PSV-1",), "2": ("Quench",)}


def test_a_need_that_a_tree_gives_is_passed_on_too():
    tree = (
        "Site,Event,Logic,Inputs,Probability\nA,Quench,or,Air;Logic,\nA,Air,,,0.01\nA,Logic,,,0.01"
    )
    assert credited(study(f"{CHAIN.format('Air')}\n\n{tree}"))["1"] == 0.1


def test_the_lowest_sil_in_any_description_sets_the_floor():
    found = study("""
        Scenario,Cause,Frequency,Consequence,Tag,Barrier,PFD
        1,A,1,B,SIF-1,High level trip,0.001
        2,C,1,B,SIF-1,Overfill trip (SIL 1),0.001
    """)
    assert credited(found) == {"1": 0.01, "2": 0.01}


@pytest.mark.parametrize(
    ("cause", "parts"), [("Loss of level control", ""), ("LT-1 sticks", "LIC-1")]
)
def test_a_control_loop_is_known_by_its_words_or_its_parts(cause, parts):
    assert credited(study(f"{HEAD}\nA,1,{cause},0.01,{parts},Spill,,,")) == {"1": close(0.0876)}


def test_a_case_that_builds_on_a_verification_has_only_what_was_found():
    found = study(
        """
        Scenario,Case,Cause,Frequency,Consequence,Tag,PFD
        1,,Surge,0.1,Burst,PSV-1,0.01
        1,Upgrade,Surge,,Burst,SIF-1,0.01
        1,verification,Surge,,Burst,PSV-1,0.01
        1,Faster,Surge,0.3,Burst,,

        Case,Parent
        verification,Upgrade
        Faster,verification
        """,
        case="Faster",
    )
    assert credited(found) == {"1": close(3e-3)}


@pytest.mark.parametrize(("cells", "frequency"), [("Rare,", 20 * 0.01), (",5", 5 * 0.1)])
def test_a_case_changes_an_entry_or_its_count_and_keeps_the_other(cells, frequency):
    found = study(
        "Entry,Generic frequency\nCommon,0.1\nRare,0.01\n\n"
        "Scenario,Case,Cause,Consequence,Cause library entry,Number of items\n"
        f"1,,Leak,Spill,Common,20\n1,Better,Leak,Spill,{cells}",
        case="Better",
    )
    assert credited(found) == {"1": close(frequency)}


def test_components_that_only_a_proposal_gives_are_reported():
    found = study(
        f"{HEAD},Case\nA,1,Trip,1,,Spill,SIF-1,0.1,,\nA,1,Trip,,,Spill,SIF-1,0.1,LT-9,New"
    )
    assert "for the case New alone" in found.graph.flaws[0]


def test_a_placeholder_is_no_reason_no_owner_and_no_component():
    waiver = "Site,Scenario,Barrier tag,Rule,Reason,Owner,Expiry\nA,1,SIF-1,IN01,n/a,TBD,2030-01-01"
    assert verdicts(study(f"{HEAD}\nA,1,Trip,1,X,Spill,SIF-1,0.1,X\n\n{waiver}")) == {
        "SIF-1": "rejected"
    }
    assert messages(study(f"{HEAD}\nA,1,Trip,1,X,Spill,SIF-1,0.1,TBD"), "no-components")
