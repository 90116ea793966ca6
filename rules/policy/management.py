"""The [management] section of a policy. What is checked here keeps every score within 0 to 10."""

from math import isclose
from typing import Annotated

from msgspec import Meta

from kb.schema.management import DELIVERY_SYSTEMS, PARAMETERS
from rules.policy.sections import Amount, Positive, Probability, Section, Share


class LoopBox(Section, frozen=True):
    box: int
    own: Probability
    name: str = ""
    inputs: dict[int, Share] = {}
    drift: dict[int, Amount] = {}
    pull: dict[int, Amount] = {}

    def __post_init__(self) -> None:
        if self.box in self.inputs:
            raise ValueError(f"box {self.box} cannot be its own input")
        whole = isclose(sum(self.inputs.values()), 1, abs_tol=1e-6)
        if (self.inputs or self.own < 1) and not whole:
            raise ValueError(f"the inputs of box {self.box} must sum to 1")


class Loop(Section, frozen=True):
    score_box: int
    boxes: tuple[LoopBox, ...]

    def __post_init__(self) -> None:
        if len(set(self.numbers)) < len(self.boxes):
            raise ValueError("a box is listed twice")
        named = {n for each in self.boxes for n in (*each.inputs, *each.drift, *each.pull)}
        if unknown := (named | {self.score_box}) - set(self.numbers):
            raise ValueError(f"the loop has no box {min(unknown)}")

    @property
    def numbers(self) -> list[int]:
        return [each.box for each in self.boxes]


class Management(Section, frozen=True):
    spread: Annotated[float, Meta(ge=1, le=1e6)]
    deviation: Annotated[float, Meta(ge=0, le=5)]
    weak_below: Amount
    stale_after_months: Positive
    auditor_gap: Amount
    weights: dict[str, tuple[Share, ...]]
    loop: Loop

    def __post_init__(self) -> None:
        for parameter, weights in self.weights.items():
            if parameter not in PARAMETERS:
                raise ValueError(f"{parameter} is no parameter ({', '.join(PARAMETERS)})")
            if len(weights) != len(DELIVERY_SYSTEMS) or not isclose(sum(weights), 1, abs_tol=1e-6):
                raise ValueError(f"the weights of {parameter} must be eight, and sum to 1")
