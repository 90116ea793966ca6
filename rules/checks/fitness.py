"""Layers that are not fit to earn credit. Each check returns why, or None."""

from collections.abc import Set
from datetime import date
from operator import attrgetter

from kb.graph import Graph
from kb.model import columns
from kb.names import key_of
from kb.schema.barriers import NOT_DONE, Barrier, Evidence
from kb.schema.scenarios import BASE, DEFAULT, Claims, is_proposal
from kb.schema.trees import MemberOf
from kb.words.denials import Denial, denial, of_a_layer
from rules.calc.numbers import above, figure
from rules.engine.rule import Grounds, about, has_flaws, rule
from rules.facts.scenarios import Layer, Lopa
from rules.facts.site import Facts


@rule("NC01", "no credit", "error", "Keep it as a safeguard, and claim no PFD for it.")
def not_a_layer(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """Training, signs, maintenance, inspection and emergency response support protection layers,
    but do not stop a scenario by themselves."""
    if layer.state.type in facts.policy.no_credit_types:
        return f"{layer.name} is of type {layer.state.typed}, which is not a protection layer."
    return None


def _any_declared(graph: Graph) -> bool:
    declared = attrgetter("availability", "effective", "independent", "auditable")
    return set(map(declared, graph.all(Barrier))) != {(None,) * 4}


def _needs(facts: Facts, layer: Layer, barriers: Set[str]) -> list[str]:
    """Those of these barriers that a layer is, or needs."""
    needed = (each.id for each in facts.barriers.needed(layer.state, barriers))
    return [id for id in dict.fromkeys([layer.claim.target, *needed]) if id in barriers]


def _declarations(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    down = _needs(facts, layer, facts.barriers.out_of_service)
    found = [f"{key_of(id).upper()} is out of service" for id in down]
    if layer.state.declared_not:
        found.append(f"it is not {' and not '.join(layer.state.declared_not)}")
    return dict.fromkeys(found)


def _failures(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    """Every failed test that no pass has cleared."""
    found: Grounds = {}
    states = (facts.barriers[id] for id in _needs(facts, layer, facts.barriers.failed_their_test))
    for state in (layer.state, *states):
        dated = [t for t in state.tests if not t.day or t.day <= facts.as_of]
        passed = max((t.day for t in dated if t.day and t.result == "pass"), default=date.min)
        for test in (t for t in dated if (t.day or date.max) >= passed):
            if test.result == "fail" or test.unread("result"):
                item = key_of(test.id).partition("/")[0].upper()
                found[f"{item} failed on {test.day or 'a day that is not known'}"] = test.day
    return found


def _unread_denials(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    flaws = ((item, each) for item in layer.flawed() for each in item.flaws)
    return {
        f'a cell says "{" ".join(flaw.text.split())}"': None
        for item, flaw in flaws
        if flaw.kind == "unreadable" and layer.state.may_deny(item, flaw.field)
    }


def _own_words(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    found = words_against(layer)
    return {f'its words say "{found.words}"': None} if found else {}


def _last_test(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    last = layer.state.last_test
    return {f"its last test was on {last.day}": last.day} if last else {}


@rule(
    "NC02",
    "no credit",
    "error",
    "Mend what is wrong with it, or withdraw the claim.",
    _any_declared,
    grounds=_declarations,
)
def declared_unfit(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """An IPL must be in service, effective, independent and auditable."""
    barrier = layer.state.barrier
    if barrier.availability == "out of service":
        return f"{layer.name} is out of service."
    if needed := facts.barriers.needed(layer.state, facts.barriers.out_of_service):
        return f"{layer.name} needs {needed[0].name}, which is out of service."
    if words := layer.state.declared_not:
        return f"{layer.name} is declared not {' and not '.join(words)}."
    return None


@rule(
    "NC03",
    "no credit",
    "warning",
    "Give it a PFD if it is meant as a protection layer.",
    waivable=False,
    gap="No PFD",
)
def no_pfd(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A layer with no PFD earns no credit, since unknown is never taken as safe."""
    if layer.claimed < 1:
        return None
    if layer.claim.ipl is False:
        return f"{layer.name} is listed as a safeguard, not as an IPL."
    return f"{layer.name} " + ("has no PFD." if layer.claim.pfd is None else "claims no credit.")


@rule("NC04", "no credit", "error", "Test it, and record the test.", grounds=_last_test)
def test_overdue(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A PFD holds only while the layer is tested at the interval that it assumes."""
    if not layer.state.overdue:
        return None
    (last, days), interval = layer.state.overdue, layer.state.barrier.test_interval
    when = (
        "has no test since one that was not done" if last.result == NOT_DONE else "was last tested"
    )
    return (
        f"{layer.name} {when} on {last.day}, and is {days:,.0f} days past its "
        f"interval of {interval:,.0f} days."
    )


@rule(
    "NC05",
    "no credit",
    "error",
    "Repair it, test it again, and record the test.",
    lambda graph: any(each.result or each.flaws for each in graph.all(Evidence)),
    grounds=_failures,
)
def test_failed(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A layer that failed its last test is known not to work, and so is one that needs it."""
    last = layer.state.last_test
    if last and last.result == "fail":
        return f"{layer.name} failed its last test, on {last.day}."
    if needed := facts.barriers.needed(layer.state, facts.barriers.failed_their_test):
        test = facts.barriers[needed[0].id].last_test
        failed = "failed" if test and test.result == "fail" else "may have failed"
        return f"{layer.name} needs {needed[0].name}, which {failed} its last test."
    return None


def _times(facts: Facts, lopa: Lopa, layer: Layer) -> Grounds:
    takes, has = layer.state.barrier.response_time, lopa.scenario.process_safety_time
    return {f"it takes {figure(takes)} minutes of {figure(has)}": None} if takes and has else {}


@rule(
    "NC06",
    "no credit",
    "error",
    "Make it faster, or have it act earlier.",
    about(Barrier, "response_time"),
    grounds=_times,
)
def too_slow(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A layer that acts after the process safety time has passed prevents nothing."""
    takes, has = layer.state.barrier.response_time, lopa.scenario.process_safety_time
    if takes and has and above(takes, has):
        return (
            f"{layer.name} takes {figure(takes)} minutes, and the process safety time is "
            f"{figure(has)}."
        )
    return None


@rule(
    "NC07",
    "no credit",
    "error",
    "Move the claim to a proposal case until it is installed.",
    about(Claims, "status"),
)
def only_proposed(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """The base case holds only what is in place today, and a verification only what was found."""
    if layer.claim.status != "proposed":
        return None
    if not is_proposal(lopa.case):
        return f"{layer.name} is only proposed, and this is the {lopa.case} case."
    if layer.claim.case in (BASE, DEFAULT):
        return f"{layer.name} is only proposed, and the case {lopa.case} does not take it up."
    return None


@rule("NC08", "no credit", "error", "Correct the cell.", has_flaws, grounds=_unread_denials)
def denial_not_read(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A cell that should say yes, existing or pass, and says something else, may well mean no.
    A test date or interval that cannot be read may hide an overdue test."""
    state = layer.state
    for item in layer.flawed():
        for flaw in item.flaws:
            if flaw.kind == "unreadable" and state.may_deny(item, flaw.field):
                header = columns(type(item))[flaw.field].header
                return f'{layer.name} has "{flaw.text}" as its {header}, which may deny it credit.'
    return None


@rule(
    "NC09",
    "no credit",
    "error",
    "Withdraw the claim; or, if it is in place, mend its words.",
    grounds=_own_words,
)
def denied_by_its_words(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A layer whose own words say that it is not there, is not working or is no IPL earns nothing,
    whatever figure stands beside it."""
    found = words_against(layer) if layer.claimed < 1 else None
    if found and found.certain:
        return f'{layer.name} earns nothing, since its own words say "{found.words}".'
    return None


@rule("NC10", "no credit", "error", "Correct the group.", about(MemberOf), waivable=False)
def tree_not_solved(facts: Facts, lopa: Lopa, layer: Layer) -> str | None:
    """A tree that uses a faulty common cause group has no figure, so it supports no claim."""
    why = layer.state.unsolved
    return f"The tree of {layer.name} cannot be solved. {why}" if why else None


def words_against(layer: Layer) -> Denial | None:
    """A proposal may well claim a layer that is not built yet."""
    words, basis = layer.state.words, layer.claim.basis
    found = of_a_layer(f"{words}; {basis}" if basis else words)
    found = found or denial(layer.state.barrier.description or "")  # "New" must open a text
    return None if found and found.unbuilt and is_proposal(layer.claim.case) else found
