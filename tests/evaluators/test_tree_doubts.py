"""No cell of a tree is passed over in silence."""

import re

import pytest

import barriergraph as bg
from tests.helpers import AUDITS, audit, close, study

EVENTS = """Site,Event,Logic,Inputs,Probability,State,Management system
A,TOP,and,X;G,,,{}
A,G,or,Y,,,{}
A,X,,,0.01,,{}
A,Y,,,0.01,,
A,H,,,,yes,"""
SEQUENCES = (
    "Site,Event tree,Sequence,Fails,Works,Damage state\nA,Leak,1,TOP,,Fire\nA,Leak,2,,TOP,Safe"
)


def plant(*more, systems=("", "", ""), initiator=",,"):
    """At a score of 0 a figure is at its worst, which by the policy is tenfold."""
    tree = f"Site,Event tree,fi,Best fi,Worst fi,Management system\nA,Leak,0.1,{initiator}"
    audits = AUDITS + audit("Poor", 0) + audit("Fair", 5)
    return study("\n\n".join([EVENTS.format(*systems), tree, SEQUENCES, *more, audits]))


@pytest.mark.parametrize(
    ("group", "said"),
    [
        ('A,C,0.1,"X, Y"', '"X, Y", which is not defined at A.*with ; between'),
        ("A,C,0.1,X;G", '"G", which is a gate'),
        ("A,C,0.1,X;H", '"H", which is a house event'),
        ("A,C,0.1,", "two members or more"),
        ("A,C,0.1,PX;PY", '"PX", which is not defined'),
        ("Aa,C,0.1,X;Y", '"X", which is not defined at Aa'),
    ],
)
def test_a_faulty_group_stops_its_own_trees_and_is_named_beside_the_others(group, said):
    found = plant(f"Site,Common cause group,Factors,Members\n{group}")
    fault = f"row 2: [tT]he group C .*{said}"
    for analysis in (lambda: found.fault_trees("TOP"), found.event_trees):
        if group.startswith("A,C,0.1,X;"):
            with pytest.raises(bg.InputError, match=fault):
                analysis()
        else:
            assert any(re.search(fault, each) for each in analysis().warnings)
    assert found.fault_trees("Y").tops[0].probability == 0.01
    with pytest.raises(bg.InputError, match=f"{fault}|one site's trees"):
        found.to_mef()


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("lambda,T", "or,X,,1e-4/h,1 year", "a gate, so it can have no lambda, T "),
        ("State", "or,X,,yes", "a gate, so it can have no State"),
        ("Error factor", "or,X,,10", "a gate, so it can have no Error factor"),
        ("State", "or,X,0.1,", "a gate, so it can have no Probability"),
        ("State", ",,0.1,no", "a house event .* no Probability"),
        ("K", ",,0.1,2", "a basic event, so it can have no K"),
    ],
)
def test_a_figure_that_an_event_cannot_use_is_refused(header, cells, said):
    found = study(f"Event,Logic,Inputs,Probability,{header}\nE,{cells}\nX,,,0.01")
    with pytest.raises(bg.InputError, match=f"row 2: E is {said}"):
        found.fault_trees()


@pytest.mark.parametrize(
    ("systems", "x", "y"),
    [
        (("Poor", "", ""), 0.1, 0.1),
        (("Poor", "Fair", ""), 0.1, 0.01),
        (("Poor", "", "Fair"), 0.01, 0.1),
        (("", "Poor", ""), 0.01, 0.1),
    ],
)
def test_an_event_takes_the_system_of_the_nearest_gate(systems, x, y):
    fire = plant(systems=systems).event_trees().damage_states[0]
    assert fire.adjusted_frequency == close(0.1 * x * y)


@pytest.mark.parametrize(
    ("row", "x", "said"),
    [
        ("X,probability,1e-4,0.5", 0.5, None),
        ("X,probability,0.5,1e-4", 0.5, "wrong way round"),
        ("X,probability,1e-4,1e-3", 0.1, "between them"),
        ("X,probability,1e-4,abc", 0.1, "a Worst that cannot be read"),
        ("XX,probability,1e-4,0.5", 0.1, "XX is no basic event with a probability"),
        ("X,lambda,1e-4,0.5", 0.1, "X is no basic event with a lambda"),
        ("Y,probability,1e-4,0.5", 0.1, "Y has no management system"),
    ],
)
def test_bounds_are_used_or_named(row, x, said):
    found = plant(f"Site,Event,Parameter,Best,Worst\nA,{row}", systems=("", "", "Poor"))
    result = found.event_trees()
    assert result.damage_states[0].adjusted_frequency == close(0.1 * x * 0.01)
    assert said in result.warnings[0] if said else "bounds" not in str(result.warnings)
    everywhere = {*found.management().warnings} & {*found.var("adjusted").warnings}
    assert set(result.warnings[:1]) <= everywhere


@pytest.mark.parametrize(
    ("bounds", "worst", "said"), [("2,0.01", 2, "wrong way round"), (",5-10", 1, "cannot be read")]
)
def test_an_initiators_bounds_are_used_or_named(bounds, worst, said):
    result = plant(initiator=f"{bounds},Poor").event_trees()
    assert result.damage_states[0].adjusted_frequency == close(worst * 1e-4)
    assert said in result.warnings[0]


LAYERS = """Scenario,Cause,Frequency,Cause components,Consequence,Tag,PFD
1,Leak,0.1,Pump,Fire,PSV-1,0.01
,,,,,PSV-2,0.01

Event,Logic,Inputs,Probability
"""


@pytest.mark.parametrize(
    ("trees", "shared", "chance"),
    [
        (
            "PSV-1,or,Line,\nPSV-2,or,Line,\nLine,,,0.008",
            "Line",
            0.008 + 0.992 * (0.002 / 0.992) ** 2,
        ),
        (
            "PSV-1,,,0.02\nPSV-2,,,0.02\n\nCommon cause group,Factors,Members\nG,0.1,PSV-1;PSV-2",
            "G [PSV-1, PSV-2]",
            0.002 + 0.998 * 0.018**2,
        ),
    ],
)
def test_exact_solves_layers_whose_own_trees_overlap(trees, shared, chance):
    (row,) = study(LAYERS + trees).exact().scenarios
    assert (row.exact_frequency, row.shared) == (close(0.1 * chance), (shared,))


def test_exact_names_an_event_shared_with_the_cause_and_skips_trees_that_stand_apart():
    (row,) = study(LAYERS + "PSV-1,or,Dirt,\nPump,or,Dirt,\nDirt,,,0.008").exact().scenarios
    assert "share Dirt" in row.notes[0]
    assert not study(LAYERS + "PSV-1,,,0.01\nPSV-2,,,0.01").exact().scenarios


TWO_TRIPS = """Site,Scenario,Cause,Frequency,Consequence,Barrier tag,PFD
A,S-1,Overfill,0.1,Fire,SIF-1,0.01
A,S-1,Overfill,0.1,Fire,SIF-2,0.01

Site,Event,Logic,Inputs,Probability
A,SIF-1,or,PLC-1,
A,SIF-2,or,{},
A,PLC-1,,,0.008
A,PLC-2,,,0.008

"""


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (TWO_TRIPS.format("PLC-1"), "their trees share PLC-1."),
        (TWO_TRIPS.format("PLC-2") + "Site,Common cause group,Factors,Members\nA,Logic,0.1,PLC-1; PLC-2", "both are in the group Logic."),
    ],
)  # fmt: skip
def test_risk_says_when_the_trees_show_its_figure_to_be_too_low(tables, said):
    assert study(tables).risk().warnings == (
        f"A S-1: SIF-2 and SIF-1 count as independent, but {said} The true frequency may be higher (see `exact`).",
    )
    assert study(TWO_TRIPS.format("PLC-2")).risk().warnings == ()


def test_a_fault_tree_says_what_it_counts_as_failed():
    found = study(
        TWO_TRIPS.format("PLC-2") + "Site,Barrier tag,Availability\nA,SIF-1,out of service"
    )
    assert found.fault_trees().warnings == (
        "SIF-1 is out of service, so the trees count it as failed.",
    )
