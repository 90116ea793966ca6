"""The models of a basic event, after the I-Risk report's table 2-1. Times are in hours."""

from collections.abc import Callable, Mapping

import numpy as np

from rules.calc.loop import Array

Values = Mapping[str, Array]


def untested(exposure: Array) -> Array:
    """1 - (1 - e^-x) / x, by its series where the two terms would cancel."""
    x = np.maximum(exposure, 1e-3)
    series = exposure / 2 * (1 - exposure / 3 * (1 - exposure / 4 * (1 - exposure / 5)))
    return np.where(exposure < 1e-3, series, 1 + np.expm1(-x) / x)


def tested(v: Values) -> Array:
    """U4. Each of the four contributions includes the one before, so they are not added."""
    rate, repair = v["lambda"], v.get("Tr", np.zeros(1))
    in_repair = -np.expm1(-rate * repair)
    u2 = np.minimum(
        untested(rate * (v["T"] + repair))
        + in_repair / (np.exp(np.minimum(rate * v["T"], 700)) + in_repair),
        1,
    )
    maintained = v.get("fm", 0) * v.get("Tm", 0)
    u3 = (u2 + maintained) / (1 + maintained)
    error = v.get("Qm1", 0) * v.get("Qm2", 1)
    return np.asarray(u3 * (1 - error) + error)


def at_age(mean: Array, exposure: Array, age: Array) -> Array:
    """The chance once this share of the interval has passed. What the mean has beyond hidden
    failures, such as repair, is there at all times."""
    hidden = untested(exposure)
    always = np.clip((mean - hidden) / np.maximum(1 - hidden, 1e-300), 0, 1)
    return np.asarray(always - (1 - always) * np.expm1(-exposure * age))


# The models whose chance grows until a test or a renewal, and the parameter that holds that time.
AGEING = {"tested": "T", "periodic": "T", "untested": "Tp"}
_OF_A_TEST = ("Tr", "fm", "Tm", "Qm1", "Qm2", "offset")
# Each model's parameters (those that it needs, and those that it may have) and its formula.
MODELS: dict[str, tuple[tuple[str, ...], tuple[str, ...], Callable[[Values], Array]]] = {
    "fixed": (("probability",), (), lambda v: v["probability"]),
    "human": (("Qo1",), ("Qo2",), lambda v: v["Qo1"] * v.get("Qo2", 1)),
    "tested": (("lambda", "T"), _OF_A_TEST, tested),
    # As Open-PSA files have it: tested, with the probability that the file itself goes by.
    "periodic": (("probability", "lambda", "T"), _OF_A_TEST, tested),
    "repairable": (
        ("lambda", "Tr"),
        (),
        lambda v: v["lambda"] * v["Tr"] / (1 + v["lambda"] * v["Tr"]),
    ),
    "untested": (("lambda", "Tp"), (), lambda v: untested(v["lambda"] * v["Tp"])),
    "monitored": (("lambda", "Tp"), (), lambda v: -np.expm1(-v["lambda"] * v["Tp"])),
}
