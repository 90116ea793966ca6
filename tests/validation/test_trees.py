"""Trees against I-Risk's equations, the Aralia benchmark and SCRAM."""

import csv
import re
import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest

import barriergraph as bg
from tests.helpers import close, program, study

EXAMPLES = Path("/usr/share/scram/input")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1e-5/h,8760 h,,,,,", 0.0425486),
        ("1e-5/h,8760 h,24 h,,,,", 0.0428816),
        ("1e-5/h,8760 h,24 h,once in 4380 h,8 h,,", 0.0446265),
        ("1e-5/h,8760 h,24 h,once in 4380 h,8 h,0.01,0.1", 0.0455819),
        ("1e-12/h,1 h,,,,,", 5e-13),
    ],
)
def test_a_tested_component_by_table_2_1(cells, expected):
    (top,) = study(f"Event,lambda,T,Tr,fm,Tm,Qm1,Qm2\nX,{cells}").fault_trees().tops
    assert top.probability == close(expected, 2e-6)


def test_the_aralia_trees(outside):
    with (outside / "fault-trees/expected.csv").open() as file:
        expected = {
            row["tree"]: float(row["probability"])
            for row in csv.DictReader(file)
            if row["probability"]
        }
    tops = bg.read(*(outside / f"fault-trees/{name}.xml" for name in expected)).fault_trees().tops
    assert {top.site: top.probability for top in tops} == close(expected, 1e-5)


@pytest.mark.parametrize(("name", "count"), [("chinese", 392), ("baobab1", 46_188)])
def test_cut_sets_as_scram_counts_them(outside, name, count):
    assert (
        bg.read(outside / f"fault-trees/{name}.xml").fault_trees(cut_sets=1).tops[0].cut_set_count
        == count
    )


def scram(*files):
    command = [
        program("scram"),
        "--bdd",
        "--probability",
        "true",
        "--ccf",
        "true",
        "-l",
        "1",
        *files,
    ]
    report = ElementTree.fromstring(subprocess.check_output(command))
    tops = [
        float(each.get("probability"))
        for each in report.iter("sum-of-products")
        if not each.get("initiating-event")
    ]
    return sorted(tops), [
        (each.get("name"), float(each.get("value"))) for each in report.iter("sequence")
    ]


def agrees(found, *files):
    tops, sequences = scram(*files)
    ours = found.event_trees().sequences
    if tops:
        gates = [top.probability for top in found.fault_trees().tops]
        assert all(any(each == close(top, 1e-5) for each in gates) for top in tops)
    theirs, mine = Counter(), Counter()
    for name, value in sequences:
        theirs[state(name)] += value
    for each in ours:
        mine[state(each.damage_state)] += each.probability
    assert dict(mine) == close(dict(theirs), 1e-5)
    return bool(tops or sequences)


def state(name):
    """An exported sequence is its damage state with a number behind it."""
    return re.sub(r"(-\d+)+$", "", name.replace(" ", "-"))


@pytest.mark.parametrize(
    "files",
    [
        "BSCU/BSCU.xml", "HIPPS/HIPPS.xml", "Lift/lift.xml", "SmallTree/SmallTree.xml", "Theatre/theatre.xml",
        "ThreeMotor/three_motor.xml", "TwoTrain/common_cause.xml", "ne574/ne574.xml", "EventTrees/bcd.xml",
        "EventTrees/attack.xml", "Baobab/baobab2.xml Baobab/baobab2-basic-events.xml",
        "TwoTrain/two_train.xml TwoTrain/event_tree.xml",
        "EventTrees/gas_leak/gas_leak.xml EventTrees/gas_leak/gas_leak_reactive.xml",
    ],
)  # fmt: skip
def test_scrams_examples_and_our_export_of_them(files):
    program("scram")
    paths = [EXAMPLES / name for name in files.split()]
    found = bg.read(*paths)
    assert agrees(found, *paths)
    assert agrees(found, *found.export("ours.xml"))


def test_scram_agrees_on_our_own_example():
    found = bg.read(bg.example_path("lpg-scrubber"))
    (path,) = found.export("ours.xml")
    assert agrees(bg.read(path), path)  # as a file means it, which is with averages multiplied
    again = {each.name: each.frequency for each in bg.read("ours.xml").event_trees().damage_states}
    assert again == close({each.name: each.frequency for each in found.event_trees().damage_states})


@pytest.mark.parametrize(
    ("barrier", "expected"),
    [("SIF-1", 0.02), ("PSV-1", 1 - 0.9 * 0.95), ("XV-1", 0.02)],
    ids=["a gate", "a basic event", "a member of a group"],
)
def test_an_exported_tree_keeps_a_barrier_out_of_service(barrier, expected):
    group = "Common cause group,Factors,Members\nValves,0.1,XV-1; XV-2" if barrier == "XV-1" else ""
    found = study(
        "Event,Logic,Inputs,Probability\nTOP,and,SIF-1; PSV-1,\nSIF-1,or,XV-1; XV-2,\nPSV-1,,,0.02\n"
        f"XV-1,,,0.1\nXV-2,,,{0.1 if group else 0.05}\n\n"
        f"Barrier tag,Availability\n{barrier},out of service\n\n{group}"
    )
    (path,) = found.export("ours.xml")
    assert [top.probability for top in bg.read(path).fault_trees().tops] == [close(expected)]
    assert scram(path)[0] == [close(expected, 1e-5)]
