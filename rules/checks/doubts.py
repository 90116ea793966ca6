"""Questions where one of a scenario's own facts belies another."""

import re
from collections.abc import Iterator
from math import isclose, prod

from msgspec.structs import replace

from kb.names import ROUNDING, listed
from kb.schema.questions import Raises, SheetQuestion
from kb.schema.scenarios import Assumes
from kb.schema.worksheet import CONDITION_COLUMNS
from kb.words import infer
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.questions import Question
from rules.engine.rule import RULES, about, rule
from rules.facts.barriers import BarrierState
from rules.facts.scenarios import Assumption

_BROAD = ("other", "passive", "procedure")
_UNNAMED = {named.header for named, _ in CONDITION_COLUMNS.values()}
_A_TOTAL = re.compile(r"(?i)\b(total|overall|aggregate|combined|mitigated|frequency|likelihood)\b")


def _type_by_its_words(state: BarrierState) -> str | None:
    """Any of its words may narrow a broad type. Only its first words can overturn another."""
    barrier = state.barrier
    if barrier.type in _BROAD:
        return infer.barrier_type(barrier.name, barrier.description or "")
    if barrier.type and barrier.type not in infer.types_named(barrier.name.split()[0]):
        kind = infer.barrier_type("", " ".join((barrier.description or barrier.name).split()[:2]))
        return kind if kind in ("bpcs", "training", "signage") else None
    return None


@rule("OQ15", "question", "error", "Correct the type, or confirm it.")
def type_in_doubt(assessment: Assessment, at: int) -> Iterator[Question]:
    """Training is no layer under any heading, and a control loop is one whatever its type is called.
    Where the words give a type that earns less, the scenario must meet its target with that one."""
    assessed = assessment.scenarios[at]
    lopa, floor = assessed.lopa, assessment.facts.policy.bpcs_cause_floor
    for credit in assessed.standing:
        layer, state = credit.layer, credit.layer.state
        if (kind := _type_by_its_words(state)) and kind != state.type:
            then = replace(layer, state=replace(state, type=kind, sil=None))
            if above(pfd := assessment.judge.alone(lopa, then).pfd, credit.pfd):
                yield Question(
                    f"type of {layer.name}",
                    f"{layer.name} is given as {state.type}, but its words say {kind}, which earns "
                    "less. Correct its type, or confirm it.",
                    pfd / credit.pfd,
                    source=layer.claim.place,
                )
        elif state.type == "other" and not state.named and _A_TOTAL.search(layer.name):
            yield Question(
                f"type of {layer.name}",
                f'"{layer.name}" is read as a layer, but may be a total of the others. Delete its '
                "row, or confirm that it is a layer.",
                layers=frozenset([layer.claim.target]),
                source=layer.claim.place,
            )
    cause = lopa.threat
    if (
        cause.type not in (None, "bpcs", "human")
        and assessed.cause
        and above(floor, assessed.cause)
    ):
        if infer.cause_type(cause.name) == "bpcs":
            yield Question(
                f"type of the cause of {lopa.scenario.name}",
                f"The cause is given as {cause.type}, but its words say a control loop, which fails "
                f"{figure(floor)} times a year at least. Correct its type, or confirm it.",
                floor / assessed.cause,
                source=lopa.start.place,
            )


def _overlapping(credited: list[Assumption]) -> Iterator[tuple[list[Assumption], float]]:
    """Each set with the most that it may come to."""
    for kind in ("ignition", "occupancy"):
        if len(some := [each for each in credited if infer.condition_type(each.name) == kind]) > 1:
            yield some, min(sum(each.probability for each in some), 1)
    for whole in (each for each in credited if each.name in _UNNAMED):
        others = [each.probability for each in credited if each is not whole]
        if len(others) > 1 and isclose(prod(others), whole.probability, rel_tol=ROUNDING):
            yield credited, whole.probability


@rule("OQ16", "question", "error", "Keep one, or confirm that all must happen.", about(Assumes))
def conditions_overlap(assessment: Assessment, at: int) -> Iterator[Question]:
    """Early and late ignition are alternatives, and a modifier that is the product of the others is
    their total. Neither may be multiplied in."""
    assessed, graph = assessment.scenarios[at], assessment.facts.graph
    if len(assessed.lopa.assumptions) < 2 or assessed.conditions >= 1:
        return
    # The survey asks about columns itself.
    asked = {each.name for each in graph.targets(assessed.lopa.scenario.id, Raises, SheetQuestion)}
    open_ = (each for each in assessed.lopa.assumptions if f"state of {each.name}" not in asked)
    for some, most in _overlapping([each for each in open_ if each.probability < 1]):
        names = listed([each.name for each in some])
        yield Question(
            f"overlap of {names}",
            f"{names} are multiplied, but may be alternatives, or one thing twice. Keep one, or "
            "confirm that all must happen.",
            most / prod(each.probability for each in some),
            source=some[0].edge.place,
        )


@rule("OQ17", "question", "error", "Claim what its data support, or confirm the claim.")
def belied_by_its_data(assessment: Assessment, at: int) -> Iterator[Question]:
    """Where the failure data of a part, or the site's own record of failures, are worse than a
    claim, the scenario must meet its target without that layer."""
    assessed = assessment.scenarios[at]
    for warning in (RULES["better-than-its-part"], RULES["records-say-worse"]):
        for credit in assessed.standing:
            if warning.name not in credit.waivers:
                if message := warning.check(assessment.facts, assessed, credit):
                    yield Question(
                        f"{warning.name} of {credit.layer.name}",
                        f"{message} Claim less, or confirm the claim.",
                        layers=frozenset([credit.layer.claim.target]),
                        source=credit.layer.claim.place,
                    )
