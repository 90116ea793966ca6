"""The models of a basic event, after the I-Risk report's table 2-1. Times are in hours."""

from collections.abc import Callable, Mapping

import numpy as np

from kb.errors import InputError
from kb.model import columns
from kb.schema.trees import Event
from rules.management.loop import Array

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


# Each model's parameters (those that it needs, and those that it may have) and its formula.
MODELS: dict[str, tuple[tuple[str, ...], tuple[str, ...], Callable[[Values], Array]]] = {
    "fixed": (("probability",), (), lambda v: v["probability"]),
    "human": (("Qo1",), ("Qo2",), lambda v: v["Qo1"] * v.get("Qo2", 1)),
    "tested": (("lambda", "T"), ("Tr", "fm", "Tm", "Qm1", "Qm2"), tested),
    "repairable": (
        ("lambda", "Tr"),
        (),
        lambda v: v["lambda"] * v["Tr"] / (1 + v["lambda"] * v["Tr"]),
    ),
    "untested": (("lambda", "Tp"), (), lambda v: untested(v["lambda"] * v["Tp"])),
    "monitored": (("lambda", "Tp"), (), lambda v: -np.expm1(-v["lambda"] * v["Tp"])),
}
FIELDS = {"probability": "probability", "lambda": "rate", "T": "test_interval", "Tr": "repair_time"}
FIELDS |= {"fm": "maintenance_rate", "Tm": "maintenance_time", "Tp": "exposure_time"}
FIELDS |= {name: name.lower() for name in ("Qm1", "Qm2", "Qo1", "Qo2")}


def parameters_of(event: Event) -> dict[str, float]:
    return {
        name: value
        for name, field in FIELDS.items()
        if (value := getattr(event, field)) is not None
    }


def model_of(event: Event) -> tuple[str, dict[str, float]]:
    """The model and its parameters. A parameter that it would pass over is refused, not ignored."""
    given = parameters_of(event)
    fitting = [
        name
        for name, (needs, may, _) in MODELS.items()
        if set(needs) <= given.keys() <= {*needs, *may}
    ]
    unread = [flaw.message for flaw in event.flaws if flaw.kind == "unreadable"]
    if unread:
        raise InputError(*unread)
    if ("fm" in given) != ("Tm" in given):
        raise InputError(f"{event.place}: {event.name} needs both fm and Tm, or neither.")
    if event.model in fitting or (not event.model and len(fitting) == 1):
        return event.model or fitting[0], given
    if not given:
        raise InputError(
            f"{event.place}: {event.name} is not defined: it has neither a Logic nor any figure."
        )
    takes = "; ".join(
        f"{name} takes {', '.join((*needs, *may))}"
        for name, (needs, may, _) in MODELS.items()
        if event.model in (None, name)
    )
    raise InputError(
        f"{event.place}: {event.name} has {', '.join(given)}, which fits no one {columns(Event)['model'].header} ({takes})."
    )
