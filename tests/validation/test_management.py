"""I-Risk's equations, worked out apart from this code."""

import numpy as np
import pytest

import barriergraph as bg
from rules.calc.loop import outputs
from tests.helpers import AUDITS, audit, close, policy, study

LOOP = """
    [management.loop]
    score_box = 3
    boxes = [
        { box = 1, own = 1.0 },
        { box = 2, own = 0.5, inputs = { 1 = 0.5, 3 = 0.5 } },
        { box = 3, own = 0.5, inputs = { 2 = 1.0 } },
    ]
"""


def test_qualities_by_table_2_3():
    (system,) = study(AUDITS + audit("M", [6, 4, 7, 8, 3, 5, 6, 2])).management().systems
    expected = [5.35, 5.36, 4.90, 5.35, 5.60, 4.60, 4.57, 4.53, 5.28, 5.12]
    assert system.quality == close(dict(zip(bg.PARAMETERS, expected, strict=True)))


@pytest.mark.parametrize(("layers", "factor"), [(1, 1), (2, 1.236), (3, 1.889)])
def test_common_mode(layers, factor):
    rows = "".join(f"A,1,B,X{n},0.01,M\n" for n in range(layers))
    found = study(
        f"Cause,Frequency,Consequence,Tag,PFD,Managed by\n{rows}\n{AUDITS}{audit('M', 5)}"
    )
    (row,) = found.management().common_mode
    assert (row.factor, row.share, row.layers) == (close(factor, 5e-4), 1, layers)


def test_the_loop(tmp_path):
    rows = "".join(f"M,2026-06-01,A,all,{box},{x}\n" for box, x in ((1, 8), (2, 4), (3, 6)))
    found = study(AUDITS + rows, policy=policy(tmp_path, LOOP))
    assert outputs(found.policy.management.loop) @ [8, 4, 6] == close(
        np.array([8, 5.4286, 5.7143]), 1e-5
    )
    assert found.management().systems[0].scores["spares"] == close(5.7143, 1e-5)
