"""Claims that earn nothing, and claims that cannot be judged. Each check returns why, or None."""

from operator import attrgetter

from kb.denials import Denial, denial
from kb.model import Item, columns
from kb.schema.barriers import NOT_DONE, Evidence
from kb.schema.scenarios import BASE, DEFAULT, is_proposal
from kb.schema.worksheet import DENIALS
from rules.lopa import Context, Device, Layer, Lopa
from rules.numbers import above, figure
from rules.rule import rule


@rule("NC01", "no credit", "error", "Keep it as a safeguard, and claim no PFD for it.")
def not_a_layer(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Training, signs, maintenance, inspection and emergency response support protection layers,
    but do not stop a scenario by themselves."""
    if layer.device.type in context.policy.no_credit_types:
        return f"{layer.name} is of type {layer.device.typed}, which is not a protection layer."
    return None


@rule("NC02", "no credit", "error", "Mend what is wrong with it, or withdraw the claim.")
def declared_unfit(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """An IPL must be in service, effective, independent and auditable."""
    barrier = layer.device.barrier
    if barrier.availability == "out of service":
        return f"{layer.name} is out of service."
    if needed := context.needed(layer, context.out_of_service):
        return f"{layer.name} needs {needed.name}, which is out of service."
    if False in (barrier.effective, barrier.independent, barrier.auditable):
        words = [
            w for w in ("effective", "independent", "auditable") if getattr(barrier, w) is False
        ]
        return f"{layer.name} is declared not {' and not '.join(words)}."
    return None


@rule("NC03", "no credit", "warning", "Give it a PFD if it is meant as a protection layer.")
def no_pfd(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A layer with no PFD earns no credit, since unknown is never taken as safe."""
    if layer.claimed < 1:
        return None
    if layer.claim.ipl is False:
        return f"{layer.name} is listed as a safeguard, not as an IPL."
    return f"{layer.name} " + ("has no PFD." if layer.claim.pfd is None else "claims no credit.")


@rule("NC04", "no credit", "error", "Test it, and record the test.")
def test_overdue(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A PFD holds only while the layer is tested at the interval that it assumes."""
    last, interval = _clock_start(layer.device), layer.device.barrier.test_interval
    if last and interval and (days := overdue(context, layer.device)):
        when = (
            "has no test since one that was not done"
            if last.result == NOT_DONE
            else "was last tested"
        )
        return (
            f"{layer.name} {when} on {last.day}, and is {days:,.0f} days past its "
            f"interval of {interval:,.0f} days."
        )
    return None


def _clock_start(device: Device) -> Evidence | None:
    """With no real test on record, the last one lies before the first that was not done."""
    if device.last_test:
        return device.last_test
    skipped = [test for test in device.tests if test.day and test.result == NOT_DONE]
    return min(skipped, key=attrgetter("day"), default=None)


def overdue(context: Context, device: Device) -> float | None:
    """The days since its test was due, if they are more than the policy allows."""
    last, interval = _clock_start(device), device.barrier.test_interval
    if last and last.day and interval:
        age = (context.as_of - last.day).days
        if above(age, interval * (1 + context.policy.test_grace)):
            return age - interval
    return None


@rule("NC05", "no credit", "error", "Repair it, test it again, and record the test.")
def test_failed(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A layer that failed its last test is known not to work, and so is one that needs it."""
    last = layer.device.last_test
    if last and last.result == "fail":
        return f"{layer.name} failed its last test, on {last.day}."
    if needed := context.needed(layer, context.failed_their_test):
        return f"{layer.name} needs {needed.name}, which failed its last test."
    return None


@rule("NC06", "no credit", "error", "Make it faster, or have it act earlier.")
def too_slow(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A layer that acts after the process safety time has passed prevents nothing."""
    takes, has = layer.device.barrier.response_time, lopa.scenario.process_safety_time
    if takes and has and above(takes, has):
        return (
            f"{layer.name} takes {figure(takes)} minutes, and the process safety time is "
            f"{figure(has)}."
        )
    return None


@rule("NC07", "no credit", "error", "Move the claim to a proposal case until it is installed.")
def only_proposed(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """The base case holds only what is in place today, and a verification only what was found."""
    if layer.claim.status != "proposed":
        return None
    if not is_proposal(lopa.case):
        return f"{layer.name} is only proposed, and this is the {lopa.case} case."
    if layer.claim.case in (BASE, DEFAULT):
        return f"{layer.name} is only proposed, and the case {lopa.case} does not take it up."
    return None


@rule("NC08", "no credit", "error", "Correct the cell.")
def denial_not_read(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A cell that should say yes, existing or pass, and says something else, may well mean no.
    A test date or interval that cannot be read may hide an overdue test."""
    device = layer.device
    for item in layer.flawed():
        for flaw in item.flaws:
            if flaw.kind == "unreadable" and _may_deny(device, item, flaw.field):
                header = columns(type(item))[flaw.field].header
                return f'{layer.name} has "{flaw.text}" as its {header}, which may deny it credit.'
    return None


def _may_deny(device: Device, item: Item, field: str) -> bool:
    if isinstance(item, Evidence):
        if item.day is None:
            return field == "result" or item.result == "fail" or device.last_test is None
        return item is device.last_test and field == "result"
    if field == "test_interval":
        return device.last_test is not None and device.barrier.test_interval is None
    return field in DENIALS


@rule("NC09", "no credit", "error", "Withdraw the claim; or, if it is in place, mend its words.")
def denied_by_its_words(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A layer whose own words say that it is not there, is not working or is no IPL earns nothing,
    whatever figure stands beside it."""
    found = words_against(lopa, layer) if layer.claimed < 1 else None
    if found and found.certain:
        return f'{layer.name} earns nothing, since its own words say "{found.words}".'
    return None


def words_against(lopa: Lopa, layer: Layer) -> Denial | None:
    """A proposal may well claim a layer that is not built yet."""
    found = denial(f"{layer.words(lopa)}; {layer.claim.basis or ''}")
    return None if found and found.unbuilt and is_proposal(layer.claim.case) else found


@rule("UV01", "unverified", "warning", "List what it needs in the Components column.")
def no_components(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Independence is worked out from components. With none, it is taken on trust."""
    if not layer.device.closure:
        return f"{layer.name} has no components, so its independence cannot be checked."
    if context.placeholders and not context.placeholders.isdisjoint(layer.device.closure):
        return f"{layer.name} has a component that is not named yet, so its independence cannot be checked."
    return None


@rule("UV02", "unverified", "warning", "Fill in Last tested and Test interval.")
def no_test_record(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """Without a test date and an interval, nobody can tell whether a layer is overdue."""
    if not layer.device.last_test:
        if any(test.day and test.result != NOT_DONE for test in layer.device.tests):
            return f"{layer.name} has no test record on or before {context.as_of}."
        return f"{layer.name} has no test record."
    if not layer.device.barrier.test_interval:
        return f"{layer.name} has no test interval."
    return None


@rule("UV03", "unverified", "warning", "Correct the cell.")
def fact_not_read(context: Context, lopa: Lopa, layer: Layer) -> str | None:
    """A cell that could not be read may hold the very fact that denies the credit."""
    items = layer.flawed()
    if not items and not lopa.scenario.flaws:
        return None
    headers = [
        columns(type(item))[flaw.field].header
        for item in items
        for flaw in item.flaws
        if flaw.kind == "unreadable"
        and not columns(type(item))[flaw.field].loose
        and getattr(item, flaw.field) is None
    ]
    if lopa.scenario.unread("process_safety_time"):
        headers.append("Process safety time")
    if headers:
        return f"{layer.name} cannot be judged in full: {', '.join(headers)} could not be read."
    return None
