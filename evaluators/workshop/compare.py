"""One scenario across sites or cases, step by step, after the paper's two figures."""

from collections.abc import Iterator
from itertools import combinations, permutations
from math import expm1, log10
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from evaluators.subject import Result, Subject
from kb.errors import InputError, not_found
from kb.names import tag_key
from kb.schema.scenarios import BASE, DEFAULT, Case, Scenario, StartsWith
from kb.views import is_template, scenarios_of
from rules.cases import ALL, case_names, is_verification, lineage
from rules.credit import Assessed, Judge, in_order
from rules.numbers import above

Role = Literal["cause", "enabling", "layer", "modifier"]
ROLES: tuple[Role, ...] = ("cause", "enabling", "layer", "modifier")
CAUSE = "Cause"
MOST_PAIRED = 12


class Step(Struct, frozen=True):
    """`value` is as credited, and `exponent` its logarithm to the nearest half."""

    name: str
    role: Role
    value: float | None
    exponent: float | None
    reason: str
    inherited: bool


class FlowRow(Struct, frozen=True):
    """With no `steps`, it is a verification that is still to be determined."""

    site: str
    scenario: str
    case: str
    template: str | None
    steps: tuple[Step, ...]
    per_demand: float | None
    frequency: float | None
    chance: float | None
    due: str | None = None


class Gap(Struct, frozen=True):
    """In orders of magnitude. One that is not `meaningful` is under half an order."""

    worse: str
    better: str
    orders: float
    meaningful: bool
    steps: tuple[tuple[str, float], ...]


class Adoption(Struct, frozen=True):
    """What a site would come to, after the rules, with a control as another site has it."""

    site: str
    step: str
    from_site: str
    value: float
    frequency: float
    orders: float


class CompareResult(Result, frozen=True):
    """`chance` in each row is that of at least one event in `years`."""

    years: float
    steps: tuple[tuple[str, Role], ...]
    rows: tuple[FlowRow, ...]
    gaps: tuple[Gap, ...]
    adoptions: tuple[Adoption, ...]
    warnings: tuple[str, ...]


def comparable(subject: Subject) -> list[str]:
    """The ids of the scenarios that have a default case, or else of all."""
    graph, every = subject.graph, scenarios_of(subject.graph)
    studied = [
        s for s in every if any(edge.case == DEFAULT for edge in graph.out(s.id, StartsWith))
    ]
    return list({tag_key(each.name): each.name for each in studied or every}.values())


def compare(subject: Subject, name: str | None, years: float) -> CompareResult:
    """Several sites are shown in one case, and one site in all its cases. The default leads."""
    graph, judge = subject.graph, Judge(subject.context)
    if not years > 0:
        raise InputError("The number of years must be above 0.")
    if not name and len(choices := comparable(subject)) != 1:
        raise InputError(
            f"Name the scenario to compare with --scenario: {', '.join(choices[:12]) or 'there is none'}."
        )
    name = name or choices[0]
    found = [each for each in scenarios_of(graph) if tag_key(each.name) == tag_key(name)]
    if not found:
        raise not_found("scenario", name, (each.name for each in scenarios_of(graph)))
    found = [each for each in found if not is_template(graph, each.part)] or found
    cases = (
        [c for c in case_names(graph) if c != DEFAULT]
        if subject.case == ALL or len(found) == 1
        else [subject.case]
    )
    judged: list[tuple[FlowRow, Assessed | None]] = []
    defaults = [_row(judge, each, DEFAULT, years, own=True) for each in found]
    for default in filter(None, defaults):
        if not any(_figures(default[0]) == _figures(row) for row, _ in judged):
            judged.append(
                (replace(default[0], site=default[0].template or default[0].site), default[1])
            )
    rows = (
        _row(judge, each, case, years, own=len(cases) > 1 and case != BASE)
        for each in found
        for case in sorted(cases, key=is_verification)
    )
    studied = [each for each in rows if each and each[0].case != DEFAULT]
    templates = {default and _figures(default[0]) for default in defaults}
    warnings = [
        "These cases rest on different templates, so they do not share their assumptions."
    ] * (len(templates) > 1)
    every = [row for row, _ in judged + studied]
    steps = sorted(
        {tag_key(s.name): (s.name, s.role) for row in every for s in row.steps}.values(),
        key=lambda s: ROLES.index(s[1]),
    )
    spelt = {tag_key(name): name for name, _ in steps}
    every = [
        replace(row, steps=tuple(replace(s, name=spelt[tag_key(s.name)]) for s in row.steps))
        for row in every
    ]
    known = sorted(
        (each for each in studied if each[0].frequency), key=lambda each: -(each[0].frequency or 0)
    )
    paired = known if len(known) <= MOST_PAIRED else [*known[: MOST_PAIRED - 1], known[-1]]
    return CompareResult(
        years,
        tuple(steps),
        tuple(every),
        tuple(_gap(worse, better) for (worse, _), (better, _) in combinations(paired, 2)),
        tuple(
            sorted(
                _adoptions(judge, paired),
                key=lambda each: -each.orders * each.frequency * 10**each.orders,
            )
        ),
        (*warnings, *graph.flaws),
        **subject.basis,
    )


def _figures(row: FlowRow) -> tuple[object, ...]:
    return row.template, *((tag_key(step.name), step.value) for step in row.steps)


def _row(
    judge: Judge, scenario: Scenario, case: str, years: float, *, own: bool
) -> tuple[FlowRow, Assessed | None] | None:
    graph = judge.context.graph
    lopa = judge.context.lopa(scenario, lineage(graph, scenario.part, case))
    head = graph.site_of(scenario.id), scenario.name, case, scenario.template
    if not lopa or tag_key(lopa.case) != tag_key(case):
        planned = graph.get(Case, f"Case|{scenario.part}|{tag_key(case)}")
        if planned and is_verification(case):
            return FlowRow(
                *head, (), None, None, None, str(planned.due) if planned.due else None
            ), None
        if not lopa or own or is_template(graph, scenario.part):
            return None
    assessed = judge.assess(lopa)
    frequency = assessed.credited
    chance = frequency and -expm1(-frequency * years)
    return FlowRow(
        *head,
        tuple(_steps(assessed, case)),
        assessed.conditions * assessed.protection,
        frequency,
        chance,
    ), assessed


def _steps(assessed: Assessed, case: str) -> Iterator[Step]:
    def step(name: str, role: Role, value: float | None, reason: str | None, source: str) -> Step:
        exponent = value and round(2 * log10(value)) / 2 + 0.0
        return Step(name, role, value, exponent, reason or "", tag_key(source) != tag_key(case))

    lopa = assessed.lopa
    yield step(CAUSE, "cause", assessed.cause, lopa.start.basis, lopa.start.case)
    for each in sorted(lopa.assumptions, key=lambda each: each.edge.position or 0):
        role: Role = "enabling" if each.edge.role == "enabling" else "modifier"
        yield step(
            each.name,
            role,
            each.probability if assessed.conditions < 1 else 1.0,
            each.edge.basis,
            each.edge.case,
        )
    for credit in in_order(assessed):
        claim = credit.layer.claim
        changed = [
            reason.message
            for reason in credit.reasons
            if credit.pfd != credit.layer.claimed and reason.rule.severity == "error"
        ]
        yield step(
            credit.layer.name, "layer", credit.pfd, " ".join(changed) or claim.basis, claim.case
        )


def _values(row: FlowRow) -> dict[str, float]:
    return {tag_key(step.name): step.value or 1.0 for step in row.steps}


def _gap(worse: FlowRow, better: FlowRow) -> Gap:
    ours, theirs = _values(worse), _values(better)
    names = {tag_key(step.name): step.name for step in (*worse.steps, *better.steps)}
    apart = {
        name: round(log10(ours.get(key, 1) / theirs.get(key, 1)), 2) for key, name in names.items()
    }
    orders = log10((worse.frequency or 1) / (better.frequency or 1))
    steps = sorted(
        ((name, size) for name, size in apart.items() if size), key=lambda each: -each[1]
    )
    labels = (row.site + f" ({row.case})" * (row.case != BASE) for row in (worse, better))
    return Gap(next(labels), next(labels), orders, not above(0.5, orders), tuple(steps))


def _adoptions(judge: Judge, rows: list[tuple[FlowRow, Assessed | None]]) -> Iterator[Adoption]:
    best: dict[tuple[str, str], Adoption] = {}
    for (row, ours), (other, theirs) in permutations(rows, 2):
        if (
            ours
            and theirs
            and row.frequency
            and row.site != other.site
            and row.case == other.case == BASE
        ):
            values = _values(row)
            for step in (
                each for each in other.steps if each.role in ("layer", "enabling") and each.value
            ):
                key, value = tag_key(step.name), step.value or 1.0
                after = row.frequency * value / values.get(key, 1)
                if step.role == "layer":
                    after = _with_layer(judge, ours, theirs, key) or row.frequency
                if above(row.frequency, after) and (
                    (row.site, key) not in best or after < best[row.site, key].frequency
                ):
                    best[row.site, key] = Adoption(
                        row.site, step.name, other.site, value, after, log10(row.frequency / after)
                    )
    return iter(best.values())


def _with_layer(judge: Judge, ours: Assessed, theirs: Assessed, key: str) -> float | None:
    (donor,) = (credit for credit in theirs.credits if tag_key(credit.layer.name) == key)
    layers = {tag_key(layer.name): layer for layer in ours.lopa.layers}
    # The other site's parts stand for this site's of the same names, so a shared one still counts.
    here = {
        id.replace(f"|{theirs.lopa.scenario.part}|", f"|{ours.lopa.scenario.part}|"): ""
        for id in donor.layer.device.closure
    }
    known = {id: donor.layer.claim.target for id in here if id in judge.context.graph.items}
    layer = layers.get(key) or replace(
        donor.layer, device=replace(donor.layer.device, closure=known)
    )
    layers[key] = replace(layer, claimed=min(donor.pfd, layer.claimed))
    return judge.assess(
        replace(ours.lopa, layers=[layers[each] for each in sorted(layers)])
    ).credited
