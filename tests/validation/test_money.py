"""Bridges and Mohandas's cost-benefit, UK HSE's, and Fang's value at risk."""

import pytest

import barriergraph as bg
from tests.helpers import TODAY, close, study


def example(name):
    return bg.read(bg.example_path(name), as_of=TODAY)


def test_caustic_unloading():
    (action,) = example("caustic-unloading").cba().actions
    for each in (action, bg.quick_cba(3.8e6, 1e-4, 1e-5, 25, 250_000)):
        assert (each.benefit, each.result) == close((8550, -207_250))
        assert (each.break_even_accident_cost, each.break_even_frequency) == close(
            (5.85, 5.36), 1e-3
        )
    assert (action.verdict, action.level, action.close_call) == ("not justified", 2, False)


def test_hse():
    found = study("""
        Scenario,Cause,Frequency,Consequence
        1,A,1e-5,Explosion

        Scenario,Loss item,Quantity,Unit cost
        1,Deaths,20,1336800
        1,Permanent injuries,40,207200
        1,Serious injuries,100,20500
        1,Slight injuries,200,300

        Action,Scenario,New cause frequency,Capital cost
        Remove the hazard,1,1e-20,1
    """)
    assert found.cba().actions[0].benefit == close(9283.5)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [("fixed", [0, 200, 425]), ("uniform", [0, 189.97, 435.12]), ("normal", [0, 190.64, 438.68])],
)
def test_lpg_tank(shape, expected):
    result = example("lpg-tank").var(confidences=[0.9999, 0.99995, 0.99999], shape=shape)
    assert [each.worst_loss for each in result.variants[0].quantiles] == pytest.approx(
        expected, abs=0.006
    )
    assert (result.variants[0].expected_loss, result.unit) == (
        close(0.024967, 2e-5),
        "damage points",
    )


@pytest.mark.parametrize(
    ("without", "frequencies", "expected", "no_worse", "total"),
    [
        ([], [1.065, 0.002455, 0.002259], 309_721, 0.99530, 1_080_000),
        (["Overspeed 1"], [1.021, 0.005628, 0.002259], 305_781, 0.99214, 1_350_000),
        (["Overspeed 2"], [1.013, 0.005628, 0.002259], 303_621, 0.99214, 1_350_000),
        (["Vibration"], [0.8915, 0.10286, 0.002259], 513_878, 0.90022, 3_310_000),
    ],
)
def test_compressor(without, frequencies, expected, no_worse, total):
    found = example("compressor").var(without=without).variants[-1]
    assert dict(found.frequencies) == close(
        dict(zip((270e3, 2.5e6, 7.1e6), frequencies, strict=True)), 5e-4
    )
    assert (found.expected_loss, found.quantiles[0].total_loss) == (
        pytest.approx(expected, abs=1),
        total,
    )
    assert [1 - each.worst_loss for each in found.curve if each.loss == 270e3] == close(
        [no_worse], 1e-5
    )


def test_the_best_set_of_interlocks():
    result = example("compressor").interlocks()
    assert {each.name for each in result.interlocks if each.keep} == {
        "Overspeed 1",
        "Vibration",
        "Lube oil",
        "Seal oil",
    }
    assert (result.expected_loss_best, result.proven) == (pytest.approx(300_887, abs=1), True)
