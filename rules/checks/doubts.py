"""Questions where one of a scenario's own facts belies another."""

import re
from collections.abc import Iterator
from math import isclose, prod

from msgspec.structs import replace

from kb.graph import named_id
from kb.names import ROUNDING, count, listed
from kb.schema.conventions import SeverityClass
from kb.schema.questions import Raises, SheetQuestion
from kb.schema.scenarios import Assumes
from kb.schema.trees import Models
from kb.schema.worksheet import CONDITION_COLUMNS
from kb.words import infer, mistyped
from rules.calc.numbers import above, figure
from rules.engine.assessment import Assessment
from rules.engine.questions import Question
from rules.engine.rule import RULES, about, rule
from rules.facts.barriers import BarrierState
from rules.facts.scenarios import Assumption

_UNNAMED = {named.header for named, _ in CONDITION_COLUMNS.values()}
_ITS_LABEL = re.compile(r" ?[-–:(] ?(?=[^\W\d])| (?=[^\W\d]{3})")  # as in "C1 - Major"


@rule("OQ15", "question", "error", "Correct the type, or confirm it.")
def type_in_doubt(assessment: Assessment, at: int) -> Iterator[Question]:
    """Training is no layer under any heading, and a control loop is one whatever its type is called.
    Where the words give a type that earns less, the scenario must meet its target with that one."""
    assessed = assessment.scenarios[at]
    lopa = assessed.lopa
    for credit in assessed.standing:
        layer, state = credit.layer, credit.layer.state
        barrier = state.barrier
        kind = mistyped.of_a_layer(barrier.name, barrier.description or "", barrier.type)
        if kind and kind != state.type:
            then = lopa.with_state(layer, replace(state, type=kind, sil=None))
            if above(factor := assessment.supposing(at, then)[1], 1):
                yield Question(
                    f"type of {layer.name}",
                    f"{layer.name} is given as {state.type}, but its words say {kind}, which earns "
                    "less. Correct its type, or confirm it.",
                    factor,
                    source=layer.claim.place,
                )
        if mistyped.is_a_result(layer.name):
            yield Question(
                f"type of {layer.name}",
                f'"{layer.name}" is read as a layer, but may be a total or a requirement. Delete '
                "its row, or confirm that it is a layer.",
                layers=frozenset([layer.claim.target]),
                source=layer.claim.place,
            )
    cause = lopa.threat
    if cause.type not in (None, "bpcs", "human") and mistyped.is_a_loop_failing(cause.name):
        if above(factor := assessment.supposing(at, replace(lopa, cause_type="bpcs"))[1], 1):
            yield Question(
                f"type of the cause of {lopa.scenario.name}",
                f"The cause is given as {cause.type}, but its words say a control loop, which "
                "fails more often or leaves less credit to the other loops. Correct its type, "
                "or confirm it.",
                factor,
                source=lopa.start.place,
            )


def _overlapping(credited: list[Assumption]) -> Iterator[tuple[list[Assumption], float]]:
    """Each set with the most that it may come to."""
    for kind in ("ignition", "occupancy"):
        if len(some := [each for each in credited if infer.own_condition(each.name) == kind]) > 1:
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
    """Where the failure data of a part, or the site's own record of failures of a layer or a part,
    are worse than a claim, the scenario must meet its target without that layer."""
    facts, assessed = assessment.facts, assessment.scenarios[at]
    data, records = RULES["better-than-its-part"], RULES["records-say-worse"]
    own = (data, records) if facts.graph.keyed(Models) else (records,)
    for credit in assessed.standing:
        layer = credit.layer
        twins = facts.twins.get(layer.claim.target, ())
        theirs = (replace(credit, layer=replace(layer, state=each)) for each in twins)
        for warning, each in (*((e, credit) for e in own), *((records, e) for e in theirs)):
            if warning.name not in credit.waivers:
                if message := warning.check(facts, assessed, each):
                    state = each.layer.state
                    part = "" if each is credit else f" The claim of {layer.name} may rest on it."
                    yield Question(
                        f"{warning.name} of {state.barrier.name}{_failures(state)}",
                        f"{message}{part} Claim less, or confirm the claim.",
                        layers=frozenset([layer.claim.target]),
                        source=layer.claim.place,
                    )


def _failures(state: BarrierState) -> str:
    """In the topic, so that an answer covers no later one."""
    failed = (state.barrier.failures or 0) + sum(each.result == "fail" for each in state.tests)
    return f" after {count(failed, 'failure')}" if failed else ""


@rule("OQ19", "question", "error", "Correct the target, or confirm it.", about(SeverityClass))
def target_laxer_than_its_class(assessment: Assessment, at: int) -> Iterator[Question]:
    """A typed target stands, but the site's own table may give its severity a stricter one."""
    lopa = assessment.scenarios[at].lopa
    code, graph = lopa.consequence.severity or "", assessment.facts.graph
    names = (lopa.severity.code if lopa.severity else code, _ITS_LABEL.split(code)[0])
    ids = (named_id(SeverityClass, lopa.scenario.site_key, each) for each in names)
    own = next(filter(None, (graph.get(SeverityClass, id) for id in ids)), None)
    if own and own.target_frequency and lopa.target and above(lopa.target, own.target_frequency):
        yield Question(
            f"target of {lopa.scenario.name} beside {figure(own.target_frequency)}",
            f"Its target is {figure(lopa.target)} a year, and the site gives the class {own.name} "
            f"{figure(own.target_frequency)}. Correct the target, or confirm it.",
            target=own.target_frequency,
            source=lopa.start.place,
        )
