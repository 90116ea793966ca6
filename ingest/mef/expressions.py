"""MEF's expressions for a probability, as the cells of a basic event."""

import math
from collections.abc import Callable
from statistics import NormalDist

from lxml.etree import _Element

from ingest import limits
from ingest.mef.includes import file_of
from kb.errors import InputError
from kb.model import Column, Form, columns
from kb.schema.trees import Event

FIELD = columns(Event)
# The attributes under which our own export keeps a tested event's parameters, in hours.
TEST_FIELDS = ["rate", "test_interval", "repair_time", "maintenance_rate", "maintenance_time"]
TEST_FIELDS += ["qm1", "qm2", "test_offset"]
DECORATION = ("label", "attributes")


def children(element: _Element) -> list[_Element]:
    return [each for each in element if each.tag not in DECORATION]


def refusal(element: _Element, why: str) -> InputError:
    return InputError(f"{file_of(element)}, line {element.sourceline}: {why}.")


def unsupported(element: _Element) -> InputError:
    return refusal(element, f"<{element.tag!s}> is not supported here")


def _glm(gamma: float, rate: float, repair: float, time: float) -> float:
    total = rate + repair
    return (rate - (rate - gamma * total) * math.exp(-total * time)) / total


def _periodic(rate: float, interval: float, first: float, time: float) -> float:
    return -math.expm1(-rate * (time if time <= first else (time - first) % interval or interval))


# A deviate stands for its mean.
_FUNCTIONS: dict[tuple[str, int | None], Callable[..., float]] = {
    ("exponential", 2): lambda rate, time: -math.expm1(-rate * time),
    ("GLM", 4): _glm,
    ("Weibull", 4): lambda scale, shape, start, t: (
        -math.expm1(-((max(t - start, 0) / scale) ** shape))
    ),
    ("periodic-test", 4): _periodic,
    ("lognormal-deviate", 3): lambda mean, factor, level: mean,
    ("lognormal-deviate", 2): lambda mu, sigma: math.exp(mu + sigma**2 / 2),
    ("normal-deviate", 2): lambda mean, deviation: mean,
    ("uniform-deviate", 2): lambda low, high: (low + high) / 2,
    ("gamma-deviate", 2): lambda shape, scale: shape * scale,
    ("beta-deviate", 2): lambda a, b: a / (a + b),
    ("neg", 1): lambda x: -x,
    ("add", None): lambda *terms: math.fsum(terms),
    ("sub", None): lambda first, *rest: first - math.fsum(rest),
    ("mul", None): lambda *factors: math.prod(factors),
    ("div", None): lambda first, *rest: first / math.prod(rest),
}


def _periodic_cells(fields: dict[str, str]) -> dict[Column, str]:
    units = {Form.RATE: "/h", Form.HOURS: " h"}
    cells = {FIELD[f]: text + units.get(FIELD[f].form, "") for f, text in fields.items()}
    return cells | {FIELD["model"]: "periodic"}


class Expressions:
    def __init__(
        self, find: Callable[[_Element], _Element], mission_time: float, notes: list[str]
    ) -> None:
        self.find, self.mission_time, self.notes = find, mission_time, notes
        self._known: dict[_Element, float] = {}

    def value(self, element: _Element, depth: int = 0) -> float:
        if depth > limits.NESTING:
            raise refusal(element, "its parameters form a loop, or are nested too deep")
        if element not in self._known:
            try:
                self._known[element] = self._worked_out(element, depth + 1)
            except (ValueError, ArithmeticError, TypeError) as error:
                raise refusal(
                    element, f"<{element.tag!s}> cannot be worked out ({error})"
                ) from None
        return self._known[element]

    def _worked_out(self, element: _Element, depth: int) -> float:
        if element.tag in ("float", "int"):
            return float(element.get("value", ""))
        if element.tag == "system-mission-time":
            self.notes.append(
                f"The mission time is {self.mission_time:g} hours (--mission-time changes it)."
            )
            return self.mission_time
        if element.tag == "parameter":
            return self.value(self.only(self.find(element)), depth)
        tag = str(element.tag)
        function = _FUNCTIONS.get((tag, len(element))) or _FUNCTIONS.get((tag, None))
        if not function:
            raise unsupported(element)
        if tag.endswith("deviate"):
            self.notes.append(
                "Only a basic event's own normal or lognormal deviate is sampled; others give their mean."
            )
        return function(*(self.value(each, depth) for each in element))

    def only(self, element: _Element) -> _Element:
        inside = children(element)
        if len(inside) != 1:
            raise refusal(
                element, f"{element.get('name', element.tag)!s} must hold exactly one thing"
            )
        return inside[0]

    def probability(self, element: _Element) -> float:
        value = self.value(element)
        if not 0 <= value <= 1:
            raise refusal(element, f"{value:g} is no probability")
        return value

    def cells(self, owner: _Element, element: _Element) -> dict[Column, str]:
        """Of the basic event or group that is the `owner` of this expression."""
        kept = {each.get("name"): each.get("value", "") for each in owner.iterfind("attributes/*")}
        tested = {field: kept[field] for field in TEST_FIELDS if field in kept}
        cells = self._cells(element)
        if {"rate", "test_interval"} <= tested.keys() and FIELD["model"] not in cells:
            return cells | _periodic_cells(tested)
        return cells

    def _cells(self, element: _Element) -> dict[Column, str]:
        value = self.probability(element)
        while element.tag == "parameter":
            element = self.only(self.find(element))
        given = [self.value(each) for each in element]
        if element.tag == "exponential" and all(given):
            return {
                FIELD["model"]: "monitored",
                FIELD["rate"]: f"{given[0]!r}/h",
                FIELD["exposure_time"]: f"{given[1]!r} h",
            }
        cells = {FIELD["probability"]: repr(value)}
        if element.tag == "periodic-test" and all(given[:2]):
            # A first test that is later than the interval leaves the longest gap, so that one counts.
            rate, interval, first = given[0], max(given[1:3]), given[2]
            tested = {"rate": rate, "test_interval": interval, "test_offset": first % interval}
            cells |= _periodic_cells({field: repr(each) for field, each in tested.items()})
        elif element.tag == "normal-deviate":
            cells[FIELD["deviation"]] = repr(given[1])
        elif element.tag == "lognormal-deviate":
            if len(given) == 3 and not (given[1] >= 1 and 0.5 < given[2] < 1):
                raise refusal(
                    element, "its error factor must be at least 1, at a level between 0.5 and 1"
                )
            sigma = (
                math.log(given[1]) / NormalDist().inv_cdf(given[2]) if len(given) == 3 else given[1]
            )
            cells[FIELD["error_factor"]] = f"{math.exp(sigma * NormalDist().inv_cdf(0.95)):.12g}"
        return cells
