"""How each headline figure is worked out, and where the rows behind it are."""

from collections.abc import Mapping
from typing import NamedTuple

from ui.tables.columns import Target


class Meaning(NamedTuple):
    how: str
    see: str = ""
    target: Target | None = None


Meanings = Mapping[str, Meaning]  # by the words that a figure's label starts with


def meaning_of(label: str, meanings: Meanings) -> Meaning:
    return next(each for start, each in meanings.items() if label.startswith(start))


def at_site(meanings: Meanings, site: str) -> Meanings:
    """With each link narrowed to one site, if one is given."""
    return {
        start: each._replace(target=each.target | {"at": site}) if site and each.target else each
        for start, each in meanings.items()
    }


def _scenarios(only: str, rank: str = "Gap to target") -> Target:
    return {"page": "portfolio", "only": only, "rank": rank}


def _claims(how: str, verdict: str) -> Meaning:
    return Meaning(how, "List them", {"page": "findings", "tab": "Claims", "verdict": verdict})


_SCORES = "The scores that move it most", {"page": "management", "tab": "What to mend"}
PORTFOLIO = {
    "Scenarios": Meaning(
        "Each is one cause that leads to one consequence, in the chosen sites and case.",
        "List them",
        _scenarios("all"),
    ),
    "Miss their target": Meaning(
        "Their credited frequency is above the tolerable one. If the policy sets targets by "
        "consequence, it is the sum over its causes that counts.",
        "List them",
        _scenarios("missing"),
    ),
    "Not shown": Meaning(
        "A frequency or a target is missing, or they would miss their target under the cautious "
        "answer to an open question. Their risk may be intolerable.",
        "List them",
        _scenarios("unjudged"),
    ),
    "Meet only by waiver": Meaning(
        "They would miss their target, or not be shown to meet it, if no rule were waived.",
        "List them",
        _scenarios("waived"),
    ),
    "Barriers down": Meaning(
        "Bypassed, out of service, failed or overdue for a test, so that they earn no credit.",
        "The register",
        {"page": "barriers"},
    ),
    "Yearly loss": Meaning(
        "Credited frequency × loss, summed over the scenarios. It means this on every page. "
        "≥ means that some part is unknown.",
        "The largest parts",
        _scenarios("all", "Expected loss"),
    ),
}
CLAIMS = {
    "✗": _claims("A rule denies the credit, so the layer counts with a PFD of 1.", "rejected"),
    "▲": _claims(
        "The claim is better than its type or its fault tree allows, so it is raised to that.",
        "capped",
    ),
    "?": _claims("It keeps its credit, but lacks the facts to be checked by.", "unverified"),
    "✓": _claims(
        "No rule denies or caps it, or a waiver answers the rule that does. It may have warnings.",
        "credited",
    ),
}
IMPACT = {
    "Scenarios affected": Meaning(
        "The failure sets off their cause, or changes their layers or standing."
    ),
    "Now miss": Meaning("With the rules run again, their credited frequency is above the target."),
    "Left with no layer": Meaning("Every layer that had credit needs what has failed."),
    "Cause set off": Meaning(
        "The cause needs what has failed, so the failure is itself a demand on the layers."
    ),
}
MANAGEMENT = {
    "Yearly loss": PORTFOLIO["Yearly loss"],
    "Best managed": Meaning("The risk if every score of every system were 10.", *_SCORES),
    "As audited": Meaning(
        "The credited risk, with each cause and layer moved by its system's latest audit. A score "
        "of 5 moves nothing, unless a barrier has its own Best PFD or Worst PFD.",
        *_SCORES,
    ),
    "Worst managed": Meaning("The risk if every score of every system were 0.", *_SCORES),
}
WHAT_IF = {
    "Risk in": Meaning("The adjusted risk, with the scores where the sliders are."),
    "Miss their target": Meaning("Scenarios whose adjusted frequency is then above the target."),
}
WEIGHING = {
    "Cost": Meaning(
        "Capital + lost production + (upkeep − savings) × years + replacements. Later years are "
        "discounted, if there is a rate."
    ),
    "Benefit × D": Meaning(
        "At 0 or more the action is worth doing; a mandatory one is done whatever this says. "
        "A close call turns if the cost is a little off."
    ),
    "Benefit": Meaning(
        "Accident cost × (frequency without − frequency with) × years, discounted as the cost is. "
        "D, the disproportion factor, weighs it in favour of safety."
    ),
    "Breaks even": Meaning("How large either would have to be for benefit × D to equal the cost."),
}
PLAN = {
    "Spend": Meaning(
        "The capital cost of the actions below, or their life-cycle cost if that is chosen. "
        "Mandatory ones are chosen first."
    ),
    "Risk in": Meaning("With the rules run again and all the chosen actions done together."),
    "Still miss": Meaning(
        "Scenarios that are above their target after the plan. Those that cannot be judged are "
        "not counted.",
        "Those that miss it today",
        _scenarios("missing"),
    ),
    "Best possible": Meaning("Whether the search ruled out every better set of actions."),
}
VALUE_AT_RISK = (
    "With that confidence, no single event costs more than the worst single loss, and all together "
    "no more than the total loss. Expected shortfall is the average total beyond that."
)


def people(site: str) -> Meanings:
    def tab(name: str) -> Target:
        return {"page": "studies", "section": "Risk to people", "at": site, "tab": name}

    return {
        "Expected deaths": Meaning(
            "Frequency × deaths, summed over every release, weather class and wind direction.",
            "By scenario",
            tab("Scenarios"),
        ),
        "Highest risk": Meaning(
            "The yearly chance of death for someone who is always at the worst point of that place, "
            "with no shelter.",
            "By place",
            tab("Places"),
        ),
        "Societal": Meaning(
            "The F-N curve, held against each of the policy's limits.",
            "By criterion",
            tab("Criteria"),
        ),
    }
