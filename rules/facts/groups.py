"""Common cause groups: their members, and the share of each way in which they fail."""

from math import comb, prod

from kb.errors import InputError
from kb.graph import Graph
from kb.model import content
from kb.names import count, natural
from kb.schema.trees import CommonCause, Event, Input, MemberOf

MOST_IN_A_GROUP = 10


def members_of(graph: Graph, group: CommonCause) -> list[Event]:
    return sorted(graph.sources(group.id, MemberOf, Event), key=lambda each: natural(each.name))


class FaultyGroupError(InputError):
    """It stops only the trees that use the group."""


def fault_of(graph: Graph, group: CommonCause) -> str | None:
    members = members_of(graph, group)
    for member in members:
        if fault := _not_basic(graph, member):
            return (
                f'the group {group.name} lists "{member.name}", which {fault}. '
                "Members are basic events, with ; between."
            )
    wanted, factors = len(members) - 1 if group.method == "mgl" else 1, _factors(group)
    if method := group.unread("method"):
        return f'the group {group.name} has the method "{method}", which is neither beta nor MGL.'
    if (
        group.flaws
        or len(factors) != wanted
        or not all(0 <= each <= 1 for each in factors)
        or len(members) < 2
    ):
        return (
            f"the group {group.name} needs two members or more, and "
            f"{count(max(wanted, 1), 'factor')} from 0 to 1 with ; between."
        )
    if group.method == "mgl" and len(members) > MOST_IN_A_GROUP:
        return (
            f"the group {group.name} is too large: MGL may have at most {MOST_IN_A_GROUP} members."
        )
    return None


def faulty_groups(graph: Graph) -> list[tuple[CommonCause, str]]:
    """All of them, since one that no tree reaches may be just the one that a tree was meant to have."""
    groups = sorted(graph.all(CommonCause), key=lambda each: each.id)
    return [(group, fault) for group in groups if (fault := fault_of(graph, group))]


def is_defined(graph: Graph, event: Event) -> bool:
    """Whether any row says more of it than its name."""
    given = (
        value for field, value in content(event).items() if field not in ("name", "description")
    )
    return any(each is not None for each in given) or bool(graph.out(event.id, Input))


def _not_basic(graph: Graph, member: Event) -> str | None:
    if member.logic or graph.out(member.id, Input):
        return "is a gate"
    if member.state is not None:
        return "is a house event"
    if not is_defined(graph, member):
        return f"is not defined at {graph.site_of(member.id)}"
    return None


def _factors(group: CommonCause) -> list[float]:
    try:
        return [float(each) for each in (group.factors or "").replace(",", ".").split(";")]
    except ValueError:
        return []


def shares(group: CommonCause, size: int) -> dict[int, float]:
    """For each number of members, the share of a member's chance that one such set has."""
    factors = _factors(group)
    if group.method != "mgl":
        return {1: 1 - factors[0], size: factors[0]}
    greek = [1.0, *factors, 0.0]
    return {k: prod(greek[:k]) * (1 - greek[k]) / comb(size - 1, k - 1) for k in range(1, size + 1)}
