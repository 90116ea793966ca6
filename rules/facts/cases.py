"""Which statements hold in a case: its own, laid over its parents'."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import TypeVar

from msgspec.structs import replace

from kb.errors import InputError
from kb.graph import Graph, named_id
from kb.model import facts
from kb.names import natural, tag_key
from kb.schema.scenarios import (
    BASE,
    DEFAULT,
    Assumes,
    BasedOn,
    Case,
    Claims,
    InCase,
    StartsWith,
    is_verification,
)

C = TypeVar("C", bound=InCase)
ALL = "all"
_TARGET = attrgetter("target")
TASKS = ("items", "times", "per_time")
FIGURE = ("frequency", "pfd", "probability", "entry", "features", "basis", *TASKS)


def case_edges(graph: Graph) -> list[StartsWith | Claims | Assumes]:
    """Every statement that belongs to a case."""
    return [*graph.all(StartsWith), *graph.all(Claims), *graph.all(Assumes)]


def case_names(graph: Graph) -> list[str]:
    """Default and base first, then the others by name."""
    return in_order(
        {*map(attrgetter("case"), case_edges(graph)), *(c.name for c in graph.all(Case))}
    )


def in_order(spelt: Iterable[str]) -> list[str]:
    names = {tag_key(name): name for name in sorted({BASE, *spelt}, reverse=True)}
    return sorted(names.values(), key=lambda name: (name != DEFAULT, name != BASE, natural(name)))


def lineage(graph: Graph, site_key: str, case: str) -> list[str]:
    """A case's key after those of its ancestors, starting with default."""
    keys = [tag_key(case)]
    while keys[-1] != DEFAULT:
        if is_verification(keys[-1]):  # what was not looked at is as it was, not as it was promised
            return [DEFAULT, BASE, *keys[::-1]]
        parents = graph.targets(named_id(Case, site_key, keys[-1]), BasedOn, Case)
        usual = DEFAULT if keys[-1] == BASE else BASE
        parent = tag_key(parents[0].name) if parents else usual
        if parent in keys or len(parents) > 1:
            raise InputError(
                f"{parents[0].place}: case {case} must lead back to base through one parent at "
                "each step, and base builds on default alone."
            )
        keys.append(parent)
    return keys[::-1]


def promised(graph: Graph, site_key: str, case: str) -> str | None:
    """The proposal that a verification checks."""
    parents = graph.targets(named_id(Case, site_key, case), BasedOn, Case)
    return parents[0].name if parents else None


def in_force(edges: Sequence[C], keys: list[str]) -> Sequence[C]:
    """One edge for each target, by target. A blank field keeps its parent's value."""
    for edge in edges:
        if edge.case != BASE:
            return _overlaid(edges, keys)
    if BASE not in keys:
        return ()
    return sorted(edges, key=_TARGET) if len(edges) > 1 else edges


def _overlaid(edges: Sequence[C], keys: list[str]) -> list[C]:
    found: dict[str, C] = {}
    for key in keys:
        for edge in edges:
            if edge.qualifier == key:
                older = found.get(edge.target)
                found[edge.target] = _over(older, edge) if older else edge
    return [found[target] for target in sorted(found)]


def _over(older: C, newer: C) -> C:
    kept = {
        field: getattr(older, field)
        for field in facts(type(newer))
        if field != "stated" and getattr(newer, field) is None and newer.unread(field) is None
    }
    # A figure, the other ways to give it and its reason go together: a new one replaces them all.
    given = {
        field for field in FIGURE if getattr(newer, field, None) is not None or newer.unread(field)
    }
    if given - {"basis"}:
        # But counts still hold beside other counts or another entry, and an entry beside its count.
        held = set(TASKS) if given <= {*TASKS, "entry", "basis"} else set()
        held |= {"entry"} if given <= {"items", "basis"} else set()
        kept = {f: v for f, v in kept.items() if f not in FIGURE or f in held}
    if "position" in facts(type(newer)):  # a case lists few layers, so its row order says nothing
        kept["position"] = getattr(older, "position")  # noqa: B009
    if kept.get("status") == "removed":
        del kept["status"]
    # A cell that could not be read is inherited as such, or it would pass for a blank one.
    unread = [flaw for flaw in older.flaws if flaw.kind == "unreadable" and flaw.field in kept]
    return replace(newer, flaws=(*newer.flaws, *unread), **kept)
