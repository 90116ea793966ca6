"""No cell of an action or a loss is passed over in silence."""

import pytest

import barriergraph as bg
from tests.helpers import AUDITS, audit, close, study

LOPA = """Scenario,Cause,Frequency,Cause components,Consequence,Loss,TMEL,Tag,Barrier type,PFD,Components
1,Leak,0.5,Pump,Fire,1e7,1e-5,SIF-1,sif,0.01,{}

"""


def acting(headers, cells, needs="LT-1", more=""):
    return study(f"{LOPA.format(needs)}Action,Scenario,Cost,{headers}\nDo,1,100,{cells}\n\n{more}")


@pytest.mark.parametrize(
    ("headers", "cells", "frequency", "note"),
    [
        ("Layer,New PFD,Layer type", "SIF-1,0.001,alarm", 0.5 * 0.1, "from type sif to alarm"),
        ("Layer,New PFD", "SIF-1,0.05", 0.5 * 0.05, "raises the PFD"),
        ("Layer,New PFD,New cause frequency", "PSV-2,0.01,10", 10 * 1e-4, "raises the cause"),
        ("Layer,New PFD,New SIL", "PSV-2,0.01,2", 0.5 * 1e-4, "New SIL is not used"),
        ("New cause frequency,Layer type", "0.1,sif", 0.1 * 0.01, "no Layer is named: Layer type"),
    ],
)
def test_an_actions_cells_count_or_are_named(headers, cells, frequency, note):
    (action,) = acting(headers, cells).cba().actions
    assert action.effects[0].with_it == close(frequency)
    assert note in " ".join(action.notes)


def test_a_freed_layer_needs_the_components_that_the_action_lists():
    def freed(parts):
        more = "Component,Depends on\nLT-8,Pump"
        found = acting("Frees,From,Layer components", f"SIF-1,Pump,{parts}", "Pump", more)
        return found.cba().actions[0].effects[0].with_it

    assert (freed("LT-9"), freed("LT-8")) == close((0.005, 0.5))
    with pytest.raises(bg.InputError, match=r"row 2: .* frees SIF-1 from Pump, but still lists"):
        freed("Pump")


@pytest.mark.parametrize(
    ("layer", "frequency"), [("PSV-2", 0.5 * 0.01 * 0.1), ("SIF-1", 0.5 * 0.1)]
)
def test_a_layer_is_kept_by_the_actions_management_system(layer, frequency):
    poor = AUDITS + audit("M", 0)  # which makes a PFD tenfold
    found = acting("Layer,New PFD,Management system", f"{layer},0.01,M", more=poor)
    assert found.cba("adjusted").actions[0].effects[0].with_it == close(frequency)


def test_a_level_1_action_with_no_cost_or_effect_is_in_both_lists():
    found = study(LOPA.format("LT-1") + "Action,Scenario,Level\nFix bund,1,1")
    assert [(each.name, each.verdict) for each in found.cba().actions] == [
        ("Fix bund", "mandatory")
    ]
    assert [(each.name, each.mandatory) for each in found.plan(0).actions] == [("Fix bund", True)]


def test_a_plan_has_the_caveats_of_its_actions():
    found = acting("Layer,New PFD,Layer type", "SIF-2,0.01,sif")
    (note,) = found.cba().actions[0].notes
    assert "components" in note and f'"Do": {note}' in found.plan().warnings


@pytest.mark.parametrize(("cost", "named"), [("", True), ("0", False)])
def test_spurious_trips_with_no_cost_are_named(cost, named):
    found = study(
        "Scenario,Cause,Frequency,Consequence,Loss,Tag,PFD,Spurious trips,Trip cost\n"
        f"1,Leak,0.1,Fire,1e6,SIF-1,0.1,2,{cost}"
    )
    assert found.var().complete != named
    for result in (found.var(), found.interlocks()):
        assert ("spurious trips" in " ".join(result.warnings)) == named


@pytest.mark.parametrize(
    ("cells", "mean", "why"),
    [
        ("9e5,", 1e5 + 1.8e6 * 8 / 9, None),
        ("9e5,uniform", 1e6, "its shape is uniform"),
        (",", 1e6, "it has no Loss spread"),
    ],
)
def test_alpha_and_beta_make_a_beta_shape_or_are_named(cells, mean, why):
    result = study(
        "Scenario,Cause,Frequency,Consequence,Loss,Loss alpha,Loss beta,Loss spread,Loss shape\n"
        f"1,Leak,0.001,Fire,1e6,8,1,{cells}"
    ).var()
    assert result.variants[0].expected_loss == close(0.001 * mean, 1e-3)
    assert why in result.warnings[0] if why else not result.warnings


def test_cba_names_scenarios_that_it_cannot_judge():
    warnings = study("Cause,Cause frequency,Consequence\nA,,F\nB,1e-9,G").cba().warnings
    assert warnings == ("With no frequency, the risk of 1 scenario may be intolerable.",)


def test_a_plan_says_whether_its_risk_holds_every_scenario():
    assert acting("New cause frequency", "0.1").plan().complete
    unknown = "Scenario,Cause,Consequence\n2,Impact,Fire"
    assert not acting("New cause frequency", "0.1", more=unknown).plan().complete


def test_a_loss_that_is_listed_twice_is_said_to_count_once():
    found = study(
        LOPA.format("") + "Scenario,Loss item,Unit cost\n1,Injury,1e6\n1,Repairs,2e6\n1,injury,1e6"
    )
    assert found.risk().scenarios[0].expected_loss == close(0.5 * 0.01 * 1.3e7)
    notes = [note for account in found.accounts for note in account.notes]
    assert (
        'Rows 2 and 4 both give "injury" for one scenario. It counts once: for more, give a Quantity.'
        in notes
    )


def choosing(*actions):
    return study(
        "Scenario,Cause,Frequency,Consequence,Loss,TMEL\n1,A,0.1,F,1e6,1e-4\n2,B,0.1,G,1e6,1e-4\n\n"
        "Action,Scenario,Layer,New PFD,Capital cost,Alternatives,Requires,Duty\n"
        + "\n".join(actions)
    )


def test_an_alternative_that_a_mandatory_action_requires_displaces_the_other():
    found = choosing(
        "Small,1,L1,0.001,1000,logic,,", "Big,1,L2,0.001,9000,logic,,", "Trip,2,L3,0.001,5000,,Big,"
    )
    verdicts = {each.name: each.verdict for each in found.cba().actions}
    assert verdicts == {"Small": "alternative", "Big": "mandatory", "Trip": "mandatory"}
    assert {each.name for each in found.plan(14_000).actions} == {"Big", "Trip"}


def test_a_duty_is_not_displaced_by_a_cheaper_alternative():
    found = choosing("Trip,1,L1,0.001,1000,x,,", "Valve,1,L2,0.01,9000,x,,statutory")
    assert [each.name for each in found.plan().actions] == ["Valve"]


def test_alternatives_that_are_both_needed_are_named_and_make_no_plan():
    found = choosing(
        "Small,1,L1,0.1,1,logic,,statutory",
        "Big,1,L2,0.1,9,logic,,",
        "Trip,2,L3,0.1,5,,Big,statutory",
    )
    assert any("are alternatives, yet each is needed" in each for each in found.cba().warnings)
    with pytest.raises(bg.InputError, match="exclude each other"):
        found.plan(1)
