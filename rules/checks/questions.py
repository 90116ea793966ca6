"""What may make a scenario worse than its figures. Each check yields questions, with their cautious
answers. They are reported only where they hold up a verdict."""

import re
from collections.abc import Iterator
from datetime import date
from math import inf, isclose
from textwrap import shorten

from kb.bad_news import is_cleared
from kb.graph import named_id
from kb.model import Flaw, Item, columns
from kb.names import ROUNDING, listed, tag_key
from kb.schema.barriers import Barrier
from kb.schema.conventions import SeverityClass
from kb.schema.questions import ROUTINE, Raises, SheetQuestion
from kb.schema.scenarios import Claims, StartsWith, is_proposal
from kb.views import barriers_named
from kb.words.figures import pfd_in_words
from kb.words.remarks import troubles
from rules.calc.numbers import above, figure
from rules.checks.cells import reproduced
from rules.checks.fitness import words_against
from rules.checks.independence import in_a_sentence
from rules.engine.assessment import Assessment
from rules.engine.credit import Assessed
from rules.engine.questions import Question, answered, denials
from rules.engine.rule import about, has_flaws, rule
from rules.facts.site import Facts
from rules.policy.settings import Severity

SCALE = "severity scale"


_DEATH = re.compile(
    r"fatal|death|\bkill|\bdies?\b|loss of life|\btote|todes|\bmort|décès|muert|\bdode|死亡"
)


_MANY = r"fatalities|deaths|multiple|several|many|mehrere|plusieurs|vari[oa]s|meerdere|多人"


_SPARE = re.compile(
    r"(?i)(?<!with )(?<!and )(?<!a )\b(spare|stand.?by)\b(?! (pump|compressor|parts|capacity))"
    r"|\b\d\d ?% (of )?(the )?(capacity|load|duty)"
)
_NUMBER = re.compile(r"[x×]? ?(\d{1,9}(\.\d+)?)(?![\d.]*[-e/,^ ]\S)")


# The fields whose loss can only make a scenario look better than it is.
_OF_A_CAUSE = ("frequency", "multiplier", "target_frequency")


_OF_A_LAYER = ("type", "sil", "response_time", "most_points")


@rule(
    "OQ01",
    "question",
    "error",
    "Answer it in the mapping, or confirm that the sheet is right as read.",
    about(Raises),
)
def left_open_by_the_sheet(assessment: Assessment, at: int) -> Iterator[Question]:
    """A column that was not read may hold a factor, a target or a denial, and a SIF's figure may be
    what is required and not what is built."""
    every_remark = assessment.facts.policy.confirm_remarks
    found = dict.fromkeys(_of_sheets(assessment, at))  # a part's may come by two ways
    return (each for each in found if every_remark or not _is_routine(each))


def _is_routine(question: Question) -> bool:
    return (question.topic or "").startswith(ROUTINE)


@rule(
    "DA18",
    "scenario",
    "warning",
    "Read them. With confirm_remarks in the policy, each is a question that you can confirm.",
    about(Raises),
    gap="Remarks that no person has confirmed",
)
def remark_only_searched(assessment: Assessment, at: int) -> Iterator[str]:
    """Remarks are only searched for words of trouble, and the search misses some. This says where a
    scenario meets its target with remarks beside its layers."""
    graph, site_key = assessment.facts.graph, assessment.scenarios[at].lopa.scenario.site_key
    if assessment.as_credited[at].meets and not assessment.facts.policy.confirm_remarks:
        routine = filter(_is_routine, _of_sheets(assessment, at))
        if places := sorted({e.source for e in routine if not answered(graph, site_key, e)}):
            yield f"No trouble was found in the remarks at {listed(places)}, but some may be missed."


def _of_sheets(assessment: Assessment, at: int) -> Iterator[Question]:
    graph, assessed = assessment.facts.graph, assessment.scenarios[at]
    scenario = assessed.lopa.scenario
    doubted = [(scenario.id, scenario.id)]
    pfds = {credit.layer.claim.target: credit.pfd for credit in assessed.standing}
    for layer in (credit.layer for credit in assessed.standing):
        own = layer.claim.target
        parts = barriers_named(graph, scenario.site_key, layer.state.closure)
        doubted += [(own, each) for each in dict.fromkeys([own, *parts])]
    for id, source in doubted:  # what doubts a part doubts the layer that needs it
        for edge in graph.out(source, Raises):
            asked = graph.keyed(SheetQuestion)[edge.target]
            if not _stands(assessment.facts, edge, assessed):
                continue
            names = (edge.layers or "").splitlines()
            layers = [named_id(Barrier, scenario.site_key, name) for name in names]
            factor, lost = edge.factor or 1.0, layers if id == scenario.id else [id]
            if edge.rated and id in pfds:
                factor, lost = edge.rated / pfds[id], []
                if factor < 1 + ROUNDING:
                    continue
            text, facts = asked.asks or asked.name, denials(graph, edge)
            if edge.cell and facts:
                whose = "" if source == scenario.id else f" of {graph.node(source).name}"
                text = f'{text} It says "{shorten(edge.cell, 120)}"{whose}.'
            topic = asked.name
            if edge.takes and (has := scenario.process_safety_time):
                # With the figures in its topic, an answer covers no others.
                topic, facts = (
                    f"{topic}: {figure(edge.takes)} of {figure(has)} minutes",
                    frozenset(),
                )
            yield Question(
                topic,
                text,
                factor,
                edge.tolerable,
                frozenset(lost),
                edge.place or asked.place,
                facts=facts,
            )


def _stands(facts: Facts, edge: Raises, assessed: Assessed) -> bool:
    scenario = assessed.lopa.scenario
    if edge.takes and not scenario.unread("process_safety_time"):
        if not above(edge.takes, scenario.process_safety_time or inf):
            return False
    if edge.rated and edge.source == scenario.id:
        return assessed.protection > edge.rated * (1 + ROUNDING)
    if edge.due and (edge.due >= facts.as_of or _is_judged(facts, edge.source, edge.due)):
        return False
    return not is_cleared(facts.graph, edge, facts.as_of)


def _is_judged(facts: Facts, id: str, due: date) -> bool:
    """Whether a barrier was tested since, or its own interval runs out then too, give or take the
    lengths of the months. The rule on overdue tests then decides, with its grace."""
    state = facts.barriers[id] if facts.graph.get(Barrier, id) else None
    tested = state and state.last_test and state.last_test.day
    return bool(state and tested and (tested >= due or ((state.due or date.max) - due).days <= 7))


@rule(
    "OQ02",
    "question",
    "error",
    "Give the scenario a target, put your own severities in the policy, or confirm the scale.",
)
def default_severity_scale(assessment: Assessment, at: int) -> Iterator[Question]:
    """The default scale has C1 as the worst class, and most companies number theirs the other way
    round. A target that comes from it is on trust until somebody confirms the scale."""
    lopa, scale = assessment.scenarios[at].lopa, assessment.facts.assumed_scale
    severity = lopa.severity
    if lopa.scenario.target_frequency or not lopa.target or not severity or severity not in scale:
        return
    own = assessment.own_targets.get((lopa.scenario.site_key, severity.code), lopa.target)
    # A table of classes that names no site is filed under the file's name.
    stray = assessment.facts.idle.all(SeverityClass)
    own = min(
        [
            own,
            *(
                e.target_frequency or own
                for e in stray
                if tag_key(e.name) == tag_key(severity.code)
            ),
        ]
    )
    target = min(own, _class_at_worst(scale, severity, lopa.consequence.name).target or own)
    if above(lopa.target, target):
        yield Question(
            SCALE,
            f"Targets come from our default scale, where {scale[0].code} is the worst class and "
            f"{scale[-1].code} the mildest. Give your own targets or severities, or confirm the scale.",
            target=target,
            source=lopa.start.place,
        )


def _class_at_worst(scale: tuple[Severity, ...], severity: Severity, harm: str) -> Severity:
    """A class past the middle may be the top of a shorter scale that runs the other way."""
    place = scale.index(severity)
    if place > len(scale) // 2:
        return scale[0]
    if _DEATH.search(harm.lower()):
        return scale[min(place, 0 if re.search(_MANY, harm.lower()) else 1)]
    return severity


@rule(
    "OQ03",
    "question",
    "error",
    "Correct the cell, or say in the mapping how to read it.",
    has_flaws,
)
def cell_in_doubt(assessment: Assessment, at: int) -> Iterator[Question]:
    """A frequency or a target that cannot be read may be anything. A type, a SIL or a time that
    cannot be read may hold the very fact that takes a layer's credit."""
    assessed = assessment.scenarios[at]
    lopa = assessed.lopa
    for item in (lopa.start, lopa.scenario, lopa.threat):
        if item.flaws:
            for flaw in _unread(item, *_OF_A_CAUSE):
                yield _to_correct(flaw, item)
            floor = assessment.facts.policy.bpcs_cause_floor
            for flaw in _unread(item, "type"):
                if assessed.cause and above(floor, assessed.cause):
                    yield _to_correct(flaw, item, factor=floor / assessed.cause)
    for edge in (each.edge for each in lopa.assumptions if each.edge.flaws):
        for flaw in _unread(edge, "probability"):  # it counts as 1, unless it is a count
            if (number := _NUMBER.match(flaw.text)) and float(number[1]) > 1:
                yield _to_correct(flaw, edge, factor=float(number[1]))
    for layer in (credit.layer for credit in assessed.standing):
        barrier = layer.state.barrier
        if barrier.flaws or lopa.scenario.flaws:
            timed = lopa.scenario.process_safety_time or lopa.scenario.unread("process_safety_time")
            flaws = _unread(barrier, *(f for f in _OF_A_LAYER if timed or f != "response_time"))
            if barrier.response_time:
                flaws += _unread(lopa.scenario, "process_safety_time")
            yield from (_to_correct(flaw, barrier, layer=barrier.id) for flaw in flaws)


def _unread(item: Item, *fields: str) -> list[Flaw]:
    known = columns(type(item))
    return [
        f for f in item.flaws if f.kind == "unreadable" and f.field in fields and f.field in known
    ]


def _to_correct(flaw: Flaw, item: Item, factor: float = 1.0, layer: str = "") -> Question:
    text = f"{flaw.message} Correct the cell, or say in the mapping how to read it."
    return Question(None, text, factor, None, frozenset(filter(None, [layer])), item.place)


@rule(
    "OQ04",
    "question",
    "error",
    "Find the factor that was not read, or mend the sheet's formula.",
    about(StartsWith, "stated"),
)
def own_result_is_worse(assessment: Assessment, at: int) -> Iterator[Question]:
    """Where a worksheet's own result is above the product of the figures that were read, something
    in it was not read, or was read as credit that it did not take."""
    assessed = assessment.scenarios[at]
    start, claimed = assessed.lopa.start, assessed.claimed
    if start.stated and claimed and start.stated > claimed and not reproduced(assessment, at):
        yield Question(
            f"result of {assessed.lopa.scenario.name}",
            f"The worksheet states {figure(start.stated)} a year, and the figures that were read give "
            f"{figure(claimed)}. Mend the mapping or the sheet, or confirm our figure.",
            start.stated / claimed,
            source=start.place,
        )


@rule("OQ05", "question", "error", "Give it a Status, or confirm that it is in place.")
def words_in_doubt(assessment: Assessment, at: int) -> Iterator[Question]:
    """Words such as "new" or "install" suggest a layer that is still to come. A spare relief valve
    is seldom lined up, one of half the capacity is not enough, and a layer's words may give a worse figure than its PFD."""
    for credit in assessment.scenarios[at].standing:
        layer, words = credit.layer, credit.layer.state.words
        denial = words_against(layer)
        said = denial.words if denial and not denial.certain else None
        if layer.state.type == "relief" and (spare := _SPARE.search(words)):
            said = said or spare[0]
        typed = assessment.facts.graph.keyed(Claims).get(layer.claim.key, layer.claim)
        if not denial and typed.basis:  # the library words a basis where none is typed
            found = troubles(typed.basis, record=False)
            said = said or next((each.words for each in found if not each.mended), None)
        other = assessment.facts.proposed_today.get(layer.claim.target)
        if other and not (layer.claim.status or is_proposal(layer.claim.case)):
            yield Question(
                f"state of {layer.name}",
                f"{layer.name} is only proposed at {other.place}, and has no Status here. Give it "
                "one, or confirm that it is in place.",
                layers=frozenset([layer.claim.target]),
                source=layer.claim.place,
            )
        elif said and layer.claim.status != "existing":
            yield Question(
                f"state of {layer.name}",
                f'The words of {layer.name} say "{said}", so it may not be in place and '
                "working. Give it a Status, or confirm that it is.",
                layers=frozenset([layer.claim.target]),
                source=layer.claim.place,
            )
        if (own := pfd_in_words(words)) and own[1] > credit.pfd * (1 + ROUNDING):
            yield Question(
                f"figure of {layer.name}",
                f'The words of {layer.name} say "{own[0]}", and its PFD is better than that. '
                "Correct one of them, or confirm the PFD.",
                own[1] / credit.pfd,
                source=layer.claim.place,
            )


@rule("OQ07", "question", "error", "Write the target as a frequency, such as 1e-4.")
def target_as_exponent(assessment: Assessment, at: int) -> Iterator[Question]:
    """A target of more than one accident a year is more likely an exponent or a rank."""
    lopa = assessment.scenarios[at].lopa
    if lopa.target and lopa.target > 1:
        yield Question(
            "targets above one",
            "A target of more than one a year may be an exponent or a rank. Write it as a "
            "frequency, give its scale in the mapping, or confirm it.",
            source=lopa.start.place,
        )


@rule(
    "OQ08",
    "question",
    "error",
    "Give the frequency in one way only, or give the count as its Multiplier.",
    about(StartsWith, "times", "items"),
)
def count_beside_a_frequency(assessment: Assessment, at: int) -> Iterator[Question]:
    """A typed frequency is taken as the whole. A count beside it may be meant to multiply it."""
    assessed = assessment.scenarios[at]
    start = assessed.lopa.start
    count = (start.items or 1) * (start.times or 1)
    if above(count, 1) and _typed(assessment, assessed):
        product = count * (start.per_time or 1)
        if not (start.times and isclose(start.frequency or 0, product, rel_tol=ROUNDING)):
            yield Question(
                "counts beside frequencies",
                "Number of items and Times a year are not used beside a typed Cause frequency. "
                "Give the count as its Multiplier, or confirm that the frequency is the whole.",
                count,
                source=start.place,
            )


def _typed(assessment: Assessment, assessed: Assessed) -> bool:
    start = assessed.lopa.start
    stored = assessment.facts.graph.keyed(StartsWith).get(start.key)
    return bool(stored and stored.frequency)


@rule("OQ09", "question", "error", "Confirm that they share it, or dismiss it with a reason.")
def likely_shared(assessment: Assessment, at: int) -> Iterator[Question]:
    """Where the words make a shared part likely, the scenario must meet its target without that
    layer's credit."""
    for each in assessment.suspicions[at]:
        yield Question(
            each.topic,
            f"{in_a_sentence(each)} Confirm that, or dismiss it with a reason.",
            layers=frozenset([each.layer.claim.target]),
            source=each.layer.claim.place,
            of_sharing=True,
        )
