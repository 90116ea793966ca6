import json

import pytest

import barriergraph as bg
from kb.schema.actions import Action
from kb.schema.barriers import Barrier
from kb.schema.conventions import SeverityClass
from tests.helpers import close, messages


def study_file(shape, mode, **settings):
    """0.1 a year x 0.5 enabling x 0.01 x 0.1 ignition, in whichever tree and mode."""
    one_tree = shape == "CauseConsequence"
    links = {"Safeguard_IDs": [{"ID": "a"}, {"ID": "b"}, {"ID": "c"}, {"ID": "empty"}]}
    cause = {"Cause": "Level &gt; 90%", "Frequency": "0.1", "Likelihood_ID": "l"}
    cause["Enabling_Events"] = [
        {"ID": "e", "EE_Description": "Filling", "EE_Probability": "0.5", "EE_Credit": "0.30103"}
    ]
    prefix, modifiers, severity = (
        ("CM", "", "Consequence") if one_tree else ("CM_S", "_Safety", "Safety")
    )
    harm = {"Consequence": "Fire", f"{severity}_Severity_ID": "s", f"Mel{modifiers}": "5E-5"}
    harm[f"Conditional_Modifiers{modifiers}"] = [
        {"ID": "m", f"{prefix}_Probability": "0.1", f"{prefix}_Credit": "1"}
    ]
    tree = (
        {"Causes": [cause | {"Consequences": [harm | links]}]}
        if one_tree
        else {"Consequences": [harm | {"Causes": [cause | links]}]}
    )
    study = {
        "Overview": {"Facility": "North"},
        "Settings": {"Analysis_Mode": shape, "Lopa_Mode": mode, **settings},
        "Nodes": [
            {"Node_Description": "Tank", "Deviations": [{"Deviation": "High level", **tree}]}
        ],
        "Safeguards": [
            {
                "ID": "a",
                "Safeguard": "Trip",
                "Is_Ipl": "true",
                "Pfd": "0.01" if mode == "Explicit" else "0.5",
                "Ipl_Credit": "2",
            },
            {"ID": "b", "Safeguard": "Rounds", "Is_Ipl": "null", "Pfd": "0.1", "Ipl_Credit": "1"},
            {
                "ID": "c",
                "Safeguard": "Old trip",
                "Is_Ipl": "true",
                "Pfd": "0.1",
                "Disabled": "true",
            },
        ],
        "Risk_Criteria": {
            "Severities": [{"ID": "s", "Severity_Type": "Safety", "Code": "4", "RM_Tmel": "1E-5"}],
            "Likelihoods": [{"ID": "l", "Frequency": "1E-1"}],
        },
    }
    return bg.Upload("study.opha", json.dumps(study).encode("utf-8-sig"))


@pytest.mark.parametrize("shape", ["CauseConsequence", "ConsequenceCause"])
@pytest.mark.parametrize("mode", ["Explicit", "Implicit"])
def test_both_trees_and_both_modes(shape, mode):
    risk = bg.read(study_file(shape, mode)).risk()
    (row,) = risk.scenarios
    assert (row.site, row.id, row.cause, row.severity) == ("North", "1.1.1.1", "Level > 90%", "4")
    assert (row.credited_frequency, row.target_frequency) == (close(5e-5, 1e-5), 1e-5)
    assert risk.warnings == ()


def test_a_condition_that_the_study_switches_off_earns_nothing():
    visible = {"Nodes_Children": {"Enabling_Events": False}}
    found = bg.read(study_file("CauseConsequence", "Explicit", Column_Visibility=visible))
    assert found.risk().scenarios[0].credited_frequency == close(1e-4)
    assert messages(found, "stated-differs")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"U2FsdGVkX1" * 30, "Save it unencrypted"),
        (b'{"a": 1}', "no Open PHA study"),
        (b'{"Nodes": [', "not valid JSON"),
    ],
)
def test_what_cannot_be_read_says_why(data, said):
    with pytest.raises(bg.InputError, match=said):
        bg.read(bg.Upload("study.opha", data))


@pytest.fixture
def real(outside):
    return lambda name: bg.read(outside / "real-files" / name)


def rows_seen(account):
    return account.rows_read + sum(len(each.rows) for each in account.skipped)


def test_the_safeguards_export(real):
    found = real("texas_city_Safeguards.xls")
    assert rows_seen(found.accounts[0]) == 95
    assert sum(bool(each.rated_pfd) for each in found.graph.all(Barrier)) == 4
    assert any(each.startswith("PSV-101 and") for each in messages(found, "likely-duplicate"))


def test_the_recommendations_export(real):
    found = real("texas_city_PHA_Recommendations.xls")
    assert (len(found.graph.all(Action)), found.risk().scenarios) == (24, ())


def test_a_study_with_no_figures(real):
    found = real("new_study.opha")
    assert [row.credited_frequency for row in found.risk().scenarios] == [None, None]
    assert (len(messages(found, "no-pfd")), len(messages(found, "declared-unfit"))) == (2, 1)


def test_a_template_with_criteria_only(real):
    found = real("kenexis_template_rev39.opha")
    targets = {each.name: each.target_frequency for each in found.graph.all(SeverityClass)}
    assert (found.risk().scenarios, targets["5"], targets["Environment 4"]) == ((), 1e-5, 1e-4)


def test_hazops_under_two_row_headers(real):
    assert len(real("PEA-HAZOP-Dosiermodul_v07.xlsx").risk().scenarios) == 16
    found = real("PEA-HAZOP-DoppelDosierer-F03_v04.xlsx")
    assert [(each.table, rows_seen(each)) for each in found.accounts if each.table] == [
        ("Worksheet", 54)
    ]
    assert len(found.risk().scenarios) > 45
    assert not any(row.credited_frequency for row in found.risk().scenarios)


def test_a_disabled_condition_earns_nothing():
    data = study_file("CauseConsequence", "Explicit").data
    disabled = data.replace(b'{"ID": "m",', b'{"ID": "m", "Disabled": "true",')
    found = bg.read(bg.Upload("study.opha", disabled))
    assert found.risk().scenarios[0].credited_frequency == close(5e-4)


def test_a_severity_other_than_safety_is_a_scenario_of_its_own():
    study = json.loads(study_file("ConsequenceCause", "Explicit").data.decode("utf-8-sig"))
    study["Nodes"][0]["Deviations"][0]["Consequences"][0]["Environment_Severity_ID"] = "e"
    severity = {"ID": "e", "Severity_Type": "Environment", "Code": "5", "RM_Tmel": "1E-6"}
    study["Risk_Criteria"]["Severities"].append(severity)
    found = bg.read(bg.Upload("study.opha", json.dumps(study).encode()))
    assert sorted(row.target_frequency for row in found.risk().scenarios) == [1e-6, 1e-5]
