"""One scenario across sites or cases, step by step, after the paper's two figures."""

from collections.abc import Iterator
from itertools import combinations, permutations
from math import expm1, log10
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from evaluators.scope import Result, Scope
from kb.errors import InputError, not_found
from kb.graph import named_id
from kb.names import tag_key
from kb.schema.plant import Component
from kb.schema.scenarios import BASE, DEFAULT, Case, Scenario, StartsWith, is_verification
from kb.views import is_template, scenarios_of
from rules.calc.numbers import above
from rules.engine.credit import Assessed, Judge, in_order
from rules.engine.findings import as_trees, caveats, on_trust
from rules.facts.cases import ALL, case_names, lineage
from rules.facts.closure import closure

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


def comparable(scope: Scope) -> list[str]:
    """The ids of the scenarios that have a default case, or else of all."""
    graph, every = scope.graph, scenarios_of(scope.graph)
    studied = [
        s for s in every if any(edge.case == DEFAULT for edge in graph.out(s.id, StartsWith))
    ]
    return list({tag_key(each.name): each.name for each in studied or every}.values())


def compare(scope: Scope, name: str | None, years: float) -> CompareResult:
    """Several sites are shown in one case, and one site in all its cases. The default leads."""
    graph, judge = scope.graph, Judge(scope.facts)
    if not years > 0:
        raise InputError("The number of years must be above 0.")
    scenarios = _named(scope, name)
    cases = [scope.case]
    if scope.case == ALL or len(scenarios) == 1:
        cases = [case for case in case_names(graph) if case != DEFAULT]
    defaults = [_row(judge, each, DEFAULT, years, own=True) for each in scenarios]
    templates: dict[tuple[object, ...], FlowRow] = {}
    for default, _ in filter(None, defaults):
        site = default.template or default.site
        templates.setdefault(_figures(default), replace(default, site=site))
    warnings = []
    if len(templates) > 1 or (templates and None in defaults):
        warnings.append(
            "These cases rest on different templates, so they do not share their assumptions."
        )
    judged = (
        _row(judge, each, case, years, own=len(cases) > 1 and case != BASE)
        for each in scenarios
        for case in sorted(cases, key=is_verification)
    )
    studied = [each for each in judged if each and each[0].case != DEFAULT]
    steps, rows = _aligned([*templates.values(), *(row for row, _ in studied)])
    known = sorted(
        (each for each in studied if each[0].frequency), key=lambda each: -(each[0].frequency or 0)
    )
    paired = known if len(known) <= MOST_PAIRED else [*known[: MOST_PAIRED - 1], known[-1]]
    return CompareResult(
        years,
        steps,
        rows,
        tuple(_gap(worse, better) for (worse, _), (better, _) in combinations(paired, 2)),
        _adoptions(judge, paired),
        (
            *warnings,
            *on_trust(scope.assessments[0], {each.id for each in scenarios}),
            *as_trees(scope.assessments[0]),
            *caveats(scope.assessments[0]),
        ),
        **scope.basis,
    )


def _named(scope: Scope, name: str | None) -> list[Scenario]:
    """The scenarios of this id, which may go unsaid if there is only one to compare."""
    if not name:
        choices = comparable(scope)
        if len(choices) != 1:
            some = ", ".join(choices[:12]) or "there is none"
            raise InputError(f"Name the scenario to compare (--scenario): {some}.")
        name = choices[0]
    every = scenarios_of(scope.graph)
    found = [each for each in every if tag_key(each.name) == tag_key(name)]
    if not found:
        raise not_found("scenario", name, (each.name for each in every))
    return [each for each in found if not is_template(scope.graph, each.site_key)] or found


def _aligned(rows: list[FlowRow]) -> tuple[tuple[tuple[str, Role], ...], tuple[FlowRow, ...]]:
    """Every step, and the rows with one spelling of each."""
    steps = {tag_key(step.name): (step.name, step.role) for row in rows for step in row.steps}
    respelt = (
        replace(row, steps=tuple(replace(s, name=steps[tag_key(s.name)][0]) for s in row.steps))
        for row in rows
    )
    return tuple(sorted(steps.values(), key=lambda step: ROLES.index(step[1]))), tuple(respelt)


def _figures(row: FlowRow) -> tuple[object, ...]:
    return row.template, *((tag_key(step.name), step.value) for step in row.steps)


def _row(
    judge: Judge, scenario: Scenario, case: str, years: float, *, own: bool
) -> tuple[FlowRow, Assessed | None] | None:
    graph = judge.facts.graph
    lopa = judge.facts.scenarios.lopa(scenario, lineage(graph, scenario.site_key, case))
    head = graph.site_of(scenario.id), scenario.name, case, scenario.template
    if not lopa or tag_key(lopa.case) != tag_key(case):
        planned = graph.get(Case, named_id(Case, scenario.site_key, case))
        if planned and is_verification(case):
            due = str(planned.due) if planned.due else None
            return FlowRow(*head, (), None, None, None, due), None
        if not lopa or own or is_template(graph, scenario.site_key):
            return None
    assessed = judge.assess(lopa)
    frequency = assessed.credited
    chance = frequency and -expm1(-frequency * years)
    per_demand = assessed.conditions * assessed.protection
    return FlowRow(*head, tuple(_steps(assessed, case)), per_demand, frequency, chance), assessed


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
            for reason in credit.objections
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
    return Gap(_label(worse), _label(better), orders, not above(0.5, orders), tuple(steps))


def _label(row: FlowRow) -> str:
    return row.site if row.case == BASE else f"{row.site} ({row.case})"


def _adoptions(judge: Judge, rows: list[tuple[FlowRow, Assessed | None]]) -> tuple[Adoption, ...]:
    """Ranked by the orders gained, times the frequency that the site has now."""
    best: dict[tuple[str, str], Adoption] = {}
    for (row, ours), (other, theirs) in permutations(rows, 2):
        two_sites_as_they_are = row.site != other.site and row.case == other.case == BASE
        if not (ours and theirs and row.frequency and two_sites_as_they_are):
            continue
        values = _values(row)
        for step in other.steps:
            if step.role not in ("layer", "enabling") or not step.value:
                continue
            key = tag_key(step.name)
            if step.role == "layer":
                after = _with_layer(judge, ours, theirs, key) or row.frequency
            else:
                after = row.frequency * step.value / values.get(key, 1)
            rival = best.get((row.site, key))
            if above(row.frequency, after) and (not rival or after < rival.frequency):
                orders = log10(row.frequency / after)
                best[row.site, key] = Adoption(
                    row.site, step.name, other.site, step.value, after, orders
                )
    return tuple(sorted(best.values(), key=lambda a: -a.orders * a.frequency * 10**a.orders))


def _with_layer(judge: Judge, ours: Assessed, theirs: Assessed, key: str) -> float | None:
    (donor,) = (credit for credit in theirs.credits if tag_key(credit.layer.name) == key)
    layers = {tag_key(layer.name): layer for layer in ours.lopa.layers}
    # The other site's parts stand for this site's of the same names, so a shared one still counts.
    there, here = (f"|{each.lopa.scenario.site_key}|" for each in (theirs, ours))
    parts = (id.replace(there, here) for id in donor.layer.state.closure)
    known = {
        id: donor.layer.claim.target for id in parts if id in judge.facts.graph.keyed(Component)
    }
    for id in list(known):  # with what those need here
        known = closure(judge.facts.graph, id) | known
    layer = layers.get(key) or replace(donor.layer, state=replace(donor.layer.state, closure=known))
    layers[key] = replace(layer, claimed=min(donor.pfd, layer.claimed))
    lopa = replace(ours.lopa, layers=[layers[each] for each in sorted(layers)])
    return judge.assess(lopa).credited
