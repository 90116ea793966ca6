"""The dependency graph in signs and words, for the explorer's scripts to lay out."""

import json
from itertools import product

import barriergraph as bg
from ui import words
from ui.tables.columns import in_case
from ui.tables.dependencies import effect

KINDS = ("management system", "model", "component", "barrier", "cause", "scenario")
WORST_FIRST = ("✗", "?", "▲", "✓", "")
# For each effect of a failure: the best sign that a thing can keep, its arrow, and the words.
EFFECTS = {
    "failed": ("✗", "↓", "You have failed it."),
    "falls": ("✗", "↓", "It cannot work without what has failed."),
    "set off": ("✗", "↓", "The failure sets it off."),
    "loses credit": ("✗", "↓", "After the failure it loses its credit in a scenario."),
    "weakened": ("▲", "↓", "After the failure it goes on with a worse PFD."),
    "regains credit": ("", "↑", "After the failure it gets its credit back in a scenario."),
}


def picture(result: bg.NetworkResult) -> str:
    """As JSON. A node is a list, since a large company has a hundred thousand of them."""
    kinds = sorted({node.kind for node in result.nodes}, key=_order)
    held = {(node.site, node.kind) for node in result.nodes}
    places = [each for each in product((None, *result.sites), kinds) if each in held]
    groups = {place: at for at, place in enumerate(places)}
    ways = sorted({link.way for link in result.links})
    return json.dumps(
        {
            "start": result.start and result.start.ref,
            "groups": [
                {"site": site, "place": site or "Company-wide", "kind": kind, "plural": f"{kind}s"}
                for site, kind in places
            ],
            "nodes": [
                [groups[node.site, node.kind], node.name, node.ref, *look(node)]
                for node in result.nodes
            ],
            "ways": ways,
            "links": [[link.needed, link.by, ways.index(link.way)] for link in result.links],
        },
        ensure_ascii=False,
        separators=(",", ":"),
    )


def _order(kind: str) -> tuple[int, str]:
    return KINDS.index(kind) if kind in KINDS else len(KINDS), kind


def look(node: bg.NetworkNode) -> tuple[str, str, str]:
    """Its sign, the arrow of a change, and a note. A failure never improves a sign."""
    sign, note = _scenario(node.risk) if node.risk else _thing(node)
    if node.impact:
        now, arrow, said = effect(node.impact)[0], "↓", _after(node.impact)
    elif node.effect:
        now, arrow, said = EFFECTS[node.effect]
    else:
        return sign, "", note
    worst = min(sign, now, key=WORST_FIRST.index)
    return worst, arrow, f"{said} Before: {note}" if node.risk or node.claims else f"{said} {note}"


def _thing(node: bg.NetworkNode) -> tuple[str, str]:
    described = f"{node.description.rstrip('.')}." if node.description else ""
    if not node.verdict:
        unclaimed = "No scenario claims it." if node.kind == "barrier" else ""
        return "", f"{described} {unclaimed}".strip()
    claims = ", ".join(
        f"{words.verdict(verdict)} in {words.count(number, 'scenario')}"
        for verdict, number in node.claims
    )
    waived = "A rule is waived for it." if node.waived else ""
    sign = "▲" if node.waived and node.verdict == "credited" else words.SIGNS[node.verdict]
    said = [f"{claims}.", waived, words.without_flags(node.reason or ""), described]
    return sign, " ".join(filter(None, said))


def _scenario(risk: bg.ScenarioRisk) -> tuple[str, str]:
    standing = words.standing(risk)
    return standing[0], (
        f"{standing}: {bg.figure(risk.credited_frequency)} a year, "
        f"target {bg.figure(risk.target_frequency)}. "
        f"{risk.cause} → {in_case(risk.consequence, risk.case)}. "
        f"Layers with credit: {', '.join(risk.credited_layers) or 'none'}."
    )


def _after(row: bg.ScenarioImpact) -> str:
    lost = f" It loses {', '.join(row.lost)}." if row.lost else ""
    return f"{effect(row)}. Now {bg.figure(row.after)} a year.{lost}"


def summary(result: bg.ImpactResult) -> str:
    figures = (f"{label}: {value}." for label, value, _ in words.impact(result))
    return " ".join(figures)
