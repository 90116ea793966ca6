"""Which unavailability model a basic event has."""

from kb.errors import InputError
from kb.model import columns
from kb.schema.trees import Event
from rules.calc.unavailability import MODELS

FIELDS = {"probability": "probability", "lambda": "rate", "T": "test_interval", "Tr": "repair_time"}
FIELDS |= {"fm": "maintenance_rate", "Tm": "maintenance_time", "Tp": "exposure_time"}
FIELDS |= {"offset": "test_offset"}
FIELDS |= {name: name.lower() for name in ("Qm1", "Qm2", "Qo1", "Qo2")}


def parameters_of(event: Event) -> dict[str, float]:
    return {
        name: value
        for name, field in FIELDS.items()
        if (value := getattr(event, field)) is not None
    }


def _may_be(event: Event, model: str) -> bool:
    """A Probability beside a rate is most likely a mistake, unless the row says what it means."""
    return model != "periodic" or event.model == model


def model_of(event: Event) -> tuple[str, dict[str, float]]:
    """The model and its parameters. A parameter that it would pass over is refused, not ignored."""
    given = parameters_of(event)
    fitting = [
        name
        for name, (needs, may, _) in MODELS.items()
        if set(needs) <= given.keys() <= {*needs, *may} and _may_be(event, name)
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
        if event.model in (None, name) and _may_be(event, name)
    )
    raise InputError(
        f"{event.place}: {event.name} has {', '.join(given)}, which fits no one {columns(Event)['model'].header} ({takes})."
    )
