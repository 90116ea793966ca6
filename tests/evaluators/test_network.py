"""The graph to draw, against small graphs whose answers are worked out in the comments."""

import random

import pytest

import barriergraph as bg
from tests.helpers import study

# N-1: 0.1 x 0.1 x 0.1 = 1e-3, which meets. N-2: its alarm shares LT-3 with the cause, so 0.1 misses.
# S-1: 0.1 x 0.1 = 1e-2, which meets. Air only trips TRIP-1 to safety.
# Nothing has a test record, so what keeps its credit is unverified.
PLANT = """
    Site,Scenario,Cause,Frequency,Cause components,Consequence,Target frequency,Barrier tag,Barrier type,PFD,Components,Fail-safe components,Management system
    North,N-1,Overfill,0.1,Pump,Fire,1e-3,TRIP-1,sif,0.1,LT-1,Air,Contractor
    North,N-1,Overfill,0.1,Pump,Fire,1e-3,PSV-1,relief,0.1,Spring,,
    North,N-2,Bad level,0.1,LT-3,Spill,1e-2,LAH-3,independent alarm,0.1,LT-3,,
    South,S-1,Overfill,0.1,Ship,Fire,1e-2,TRIP-9,sif,0.1,LT-9,,Contractor

    Site,Component,Depends on
    North,LT-1,Power
    North,LT-3,Power
"""


def links(found):
    return {(found.nodes[e.needed].name, found.nodes[e.by].name, e.way) for e in found.links}


def effects(plant, *names, start=None):
    found = plant.network(start, plant.impact(*names))
    return {node.name: node.effect for node in found.nodes if node.effect}


def test_the_whole_graph_has_every_link_and_verdict():
    found = study(PLANT).network()
    needed = """Power>LT-1, Power>LT-3, LT-1>TRIP-1, Contractor>TRIP-1, Spring>PSV-1, Pump>Overfill, Overfill>N-1,
        TRIP-1>N-1, PSV-1>N-1, LT-3>Bad level, LT-3>LAH-3, Bad level>N-2, Ship>Overfill, Overfill>S-1,
        LT-9>TRIP-9, Contractor>TRIP-9, TRIP-9>S-1"""
    assert links(found) == {
        *((*pair.strip().split(">"), "needed") for pair in needed.split(",")),
        ("Air", "TRIP-1", "fail-safe"),
        ("LAH-3", "N-2", "no credit"),
    }
    nodes = {node.name: node for node in found.nodes}
    assert (found.start, found.sites) == (None, ("North", "South"))
    assert [nodes[id].risk.meets_target for id in ("N-1", "N-2", "S-1")] == [True, False, True]
    assert (nodes["LAH-3"].verdict, nodes["TRIP-1"].verdict) == ("rejected", "unverified")
    assert "LT-3" in nodes["LAH-3"].reason
    assert [nodes[name].ref for name in ("Contractor", "Air", "Bad level")] == ["Company-wide/Contractor", "North/Air", None]  # fmt: skip


@pytest.mark.parametrize(
    ("start", "names"),
    [
        ("Contractor", {"Contractor", "TRIP-1", "TRIP-9", "N-1", "S-1"}),
        ("LT-1", {"Power", "LT-1", "TRIP-1", "N-1"}),
        ("Power", {"Power", "LT-1", "LT-3", "TRIP-1", "LAH-3", "Bad level", "N-1", "N-2"}),
    ],
)
def test_a_start_keeps_what_it_needs_and_what_needs_it(start, names):
    assert {node.name for node in study(PLANT).network(start).nodes} == names


def test_a_failure_fells_what_needs_it_but_not_what_trips_to_safety():
    plant = study(PLANT)
    assert effects(plant, "Air") == {"Air": "failed"}
    assert effects(plant, "Power") == {
        "Power": "failed",
        **dict.fromkeys(["LT-1", "LT-3", "TRIP-1", "LAH-3"], "falls"),
        "Bad level": "set off",
    }


def test_a_failure_far_from_the_start_is_drawn_with_its_scenario():
    plant = study(PLANT)
    found = plant.network("Spring", plant.impact("LT-9"))
    assert {node.name for node in found.nodes} == {
        "Spring",
        "PSV-1",
        "N-1",
        "LT-9",
        "TRIP-9",
        "S-1",
    }
    (hit,) = (node for node in found.nodes if node.impact)
    assert (hit.name, hit.impact.after, hit.impact.no_layer_left) == ("S-1", 0.1, True)


def test_a_barrier_has_its_worst_verdict():
    plant = study("""
        Scenario,Cause,Frequency,Cause components,Consequence,Barrier tag,Barrier type,PFD,Components
        A,Wrong valve,0.1,HV-1,Fire,X,sif,0.1,LT
        B,Bad level,0.1,LT,Spill,X,sif,0.1,LT
    """)
    (node,) = (each for each in plant.network().nodes if each.name == "X")
    assert (node.verdict, node.claims) == ("rejected", (("rejected", 1), ("unverified", 1)))


def test_a_twin_regains_its_credit(tank_farm):
    found = effects(tank_farm, "SIF-201", start="SIF-201")
    assert found == {"SIF-201": "failed", "SIF-202": "regains credit"}


def test_a_barrier_that_others_need_by_its_tag_is_drawn_once():
    plant = study("""
        Scenario,Cause,Consequence,Barrier tag,PFD,Components
        A,Fire,Harm,Deluge,0.1,Fire pump
        B,Leak,Burn,Fire pump,0.1,
    """)
    found = plant.network()
    assert [node.kind for node in found.nodes if node.name == "Fire pump"] == ["barrier"]
    assert {("Fire pump", "Deluge", "needed"), ("Fire pump", "B", "needed")} <= links(found)


def test_an_unknown_start_is_refused():
    with pytest.raises(bg.InputError, match="Contractor"):
        study(PLANT).network("Contractr")


@pytest.mark.parametrize("seed", range(8))
def test_what_falls_is_what_the_sheet_says_needs_it(seed):
    """Parts need one another at random, with loops. The truth is worked out from the same lists."""
    pick, parts = random.Random(seed), [f"Part {n}" for n in range(9)]
    needs = {part: pick.sample([p for p in parts if p != part], 1) for part in parts}
    barriers = {f"B-{n}": pick.sample(parts, 2) for n in range(6)}
    plant = study(
        "Scenario,Cause,Consequence,Barrier tag,PFD,Components\n"
        + "".join(f"S{b},Cause {b},Harm,{b},0.1,{';'.join(p)}\n" for b, p in barriers.items())
        + "\nComponent,Depends on\n"
        + "".join(f"{part},{';'.join(others)}\n" for part, others in needs.items())
    )
    down = set(failed := pick.sample(parts, 2))
    for _ in range(len(parts) + 1):
        down |= {each for each, its in (needs | barriers).items() if down & set(its)}
    assert effects(plant, *failed, start=pick.choice(parts)).keys() == down
