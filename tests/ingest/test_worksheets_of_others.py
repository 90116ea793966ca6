"""Small worksheets that each stand for a kind. The right answers are in their README."""

import pytest

import barriergraph as bg
from tests.helpers import TODAY, close

# For each scenario its credited frequency, whether it meets its target, and whether it is in question.
RIGHT = {
    "01": [(1e-4, False, False)],
    "02": [(1e-3, None, True)],
    "03": [(1e-3, False, False)],
    "04": [(1e-3, False, False)],
    "05": [(None, None, True)],
    "06": [(1e-3, False, False)],
    "07": [(8e-5, True, False)] * 2,
    "08": [(1.8e-3, False, False)],
    "09": [(0.01, None, False)],
    "10": [(1e-3, True, False)],
    "11": [(1e-3, True, False)],
    "12": [(2.94e-5, None, True)],
    "13": [(0.01, None, False)],
    "14": [(1e-4, True, False)],
    "15": [(1e-3, True, False)],
    "16": [(0.1, None, False)],
    "17": [(0.02, None, False)],
    "18": [(0.1, None, False)],
    "19": [(0.02, None, False)],
    "20": [(2.5e-4, False, False)],
    "21": [(3.42e-3, None, False)] * 2,
    "22": [(1e-3, False, False), (1e-4, False, False)],
    "23": [(1e-3, False, False)],
    "24": [(1e-3, False, False), (1e-3, True, False)],
    "27": [(1e-3, None, False)],
    "28": [(None, None, True)],
}


def read(outside, number):
    return bg.read(*outside.glob(f"worksheets/{number}-*"), as_of=TODAY)


@pytest.mark.parametrize("number", RIGHT)
def test_each_gets_the_right_answer_or_the_right_question(outside, number):
    rows = read(outside, number).risk().scenarios
    assert [(r.credited_frequency, r.meets_target, bool(r.open_questions)) for r in rows] == [
        (frequency and close(frequency), meets, asked) for frequency, meets, asked in RIGHT[number]
    ]


def test_a_status_in_portuguese_is_open(outside):
    (action,) = read(outside, "25").editor("25-status-values").rows("Actions")
    assert action["Status"] == "open"


def test_a_protective_barrier_is_the_mitigating_one(outside):
    claims = read(outside, "26").check().claims
    assert {c.barrier: c.side for c in claims} == {
        "Buffer strip": "prevention",
        "Water treatment": "mitigation",
    }
