"""Tested redundancy, SIL verification and corrosion, against figures worked out apart from this code."""

import pytest

from tests.helpers import close, study

HEAD = (
    "Barrier tag,Subsystem,Voting,Lambda DU,Lambda DD,Beta,Beta D,Test interval,Repair time,"
    "Proof test coverage,Mission time,Staggered\n"
)


def pfd(cells):
    return study(f"{HEAD}SIF-1,Valves,{cells}").sil().functions[0].pfd_avg


@pytest.mark.parametrize(
    ("voting", "staggered", "expected"),
    [
        ("1oo1", "", 1.0871e-2),
        ("1oo2", "", 1.5727e-4),
        ("2oo3", "", 4.6670e-4),
        ("1oo3", "", 2.5579e-6),
        ("1oo2", "yes", 9.862e-5),
    ],
)
def test_channels_that_age_together(voting, staggered, expected):
    assert pfd(f"{voting},2500 FIT,,0,,8760 h,0,,,{staggered}") == close(expected, 1e-4)


IEC = {  # IEC 61508-6's simplified equations, to the two digits that its tables print
    (5e-7, 0): (2.2e-3, 4.4e-3, 5.0e-5, 6.2e-5, 4.4e-5),
    (5e-6, 0): (2.2e-2, 4.4e-2, 1.1e-3, 2.3e-3, 4.6e-4),
    (5e-6, 0.6): (8.8e-3, 1.8e-2, 2.8e-4, 4.8e-4, 1.8e-4),
}


@pytest.mark.parametrize(("rate", "coverage"), IEC)
def test_the_simplified_equations(rate, coverage):
    rates = f"{rate * (1 - coverage)}/h,{rate * coverage}/h"
    ours = [
        pfd(f"{voting},{rates},2%,1%,8760 h,8 h,,,")
        for voting in ("1oo1", "2oo2", "1oo2", "2oo3", "1oo3")
    ]
    assert ours == close(list(IEC[rate, coverage]), 0.06)


# PyPFD 2026.0.0.4's pfd_RBD_avg_MooN_1pt, by voting and proof test coverage.
PEER = {
    ("1oo1", 1): 0.00225,
    ("1oo1", 0.9): 0.004221,
    ("2oo2", 1): 0.0045,
    ("2oo2", 0.9): 0.008442,
    ("1oo2", 1): 0.0001175,
    ("1oo2", 0.9): 0.0002323,
    ("2oo3", 1): 0.0001305,
    ("2oo3", 0.9): 0.0002777,
    ("1oo3", 1): 0.0001111,
    ("1oo3", 0.9): 0.0002098,
    ("2oo4", 1): 0.0001111,
    ("2oo4", 0.9): 0.0002102,
}


@pytest.mark.parametrize(("voting", "coverage"), PEER)
def test_an_independent_implementation(voting, coverage):
    ours = pfd(f"{voting},500 FIT,2000 FIT,5%,2%,12 months,24 h,{coverage},10 years,")
    assert ours == close(PEER[voting, coverage], 0.05)


@pytest.mark.parametrize(
    ("interval", "expected"), [("", 1.1935e-2), ("5 years", 2.6177e-3), ("2 years", 7.1256e-4)]
)
def test_corrosion(interval, expected):
    found = study(
        "Scenario,Cause,Freq,Consequence\nS-1,It corrodes through,,Leak\n\n"
        "Corrosion loop,Scenario,Damage rates,Service life,Inspection interval,Chance of finding\n"
        f"Piping,S-1,0.02; 0.1; 0.5,30 years,{interval},90%"
    )
    assert found.risk().scenarios[0].credited_frequency == close(expected, 1e-4)
