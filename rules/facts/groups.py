"""Common cause groups: their members, and the share of each way in which they fail."""

from math import comb, prod

from kb.errors import InputError
from kb.graph import Graph
from kb.names import count, natural
from kb.schema.trees import CommonCause, Event, Input, MemberOf
from rules.facts.events import parameters_of

MOST_IN_A_GROUP = 10


def members_of(graph: Graph, group: CommonCause) -> list[Event]:
    return sorted(graph.sources(group.id, MemberOf, Event), key=lambda each: natural(each.name))


def check_groups(graph: Graph) -> None:
    """Every group, since one that no tree reaches may be just the one that a tree was meant to have."""
    for group in sorted(graph.all(CommonCause), key=lambda each: each.id):
        members = members_of(graph, group)
        for member in members:
            if fault := _not_basic(graph, member):
                raise InputError(
                    f'{group.place}: the group {group.name} lists "{member.name}", which {fault}. '
                    "Members are basic events, with ; between."
                )
        shares(group, len(members))


def _not_basic(graph: Graph, member: Event) -> str | None:
    if member.logic or graph.out(member.id, Input):
        return "is a gate"
    if member.state is not None:
        return "is a house event"
    if not parameters_of(member) and not member.flaws:
        return f"is not defined at {graph.site_of(member.id)}"
    return None


def shares(group: CommonCause, size: int) -> dict[int, float]:
    """For each number of members, the share of a member's chance that one such set has."""
    try:
        factors = [float(each) for each in (group.factors or "").replace(",", ".").split(";")]
    except ValueError:
        factors = []
    wanted = size - 1 if group.method == "mgl" else 1
    if group.flaws or len(factors) != wanted or not all(0 <= f <= 1 for f in factors) or size < 2:
        raise InputError(
            f"{group.place}: the group {group.name} needs two members or more, and "
            f"{count(max(wanted, 1), 'factor')} from 0 to 1 with ; between."
        )
    if group.method != "mgl":
        return {1: 1 - factors[0], size: factors[0]}
    if size > MOST_IN_A_GROUP:
        raise InputError(f"{group.place}: an MGL group may have at most {MOST_IN_A_GROUP} members.")
    greek = [1.0, *factors, 0.0]
    return {k: prod(greek[:k]) * (1 - greek[k]) / comb(size - 1, k - 1) for k in range(1, size + 1)}
