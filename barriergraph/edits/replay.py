"""Doing operations again on a newer graph, and naming who saved what they clash with."""

from collections.abc import Callable, Sequence, Set
from contextlib import suppress
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from barriergraph.editor import rows_of
from barriergraph.edits.operations import AddBowtie, AnyOperation, ChangeRows, Retag
from barriergraph.edits.sheet import Knot, Line, Sheet, knot_of, line_of
from kb.edits import Clash, ClashError, carried_over, edited
from kb.errors import InputError
from kb.graph import Graph
from kb.names import site_key_of, text_key
from kb.schema.scenarios import Claims, Scenario
from kb.stores.base import Backend
from kb.stores.history import unpack
from kb.stores.reading import Reader
from rules.facts.scenarios import Lopa


class Step(Struct, frozen=True):
    operation: AnyOperation
    after: Graph


class Replayed(Struct, frozen=True):
    """It stops at the first operation that clashes, whose place is `at`."""

    steps: list[Step]
    clashes: tuple[Clash, ...] = ()
    at: int = -1


def replayed(
    site: str,
    base: Graph,
    steps: Sequence[Step],
    newest: Graph,
    decided: dict[int, bool] | None = None,
) -> Replayed:
    """An operation that is `decided` is kept whatever it overwrites, or else is left out."""
    done: list[Step] = []
    # Two people may each give one new id to a scenario, so only the ids from before tell anything.
    same = base.keyed(Scenario).keys() & newest.keyed(Scenario).keys()
    then, now = base, newest
    for at, step in enumerate(steps):
        same &= then.keyed(Scenario).keys()
        if (keep := (decided or {}).get(at)) is not False:
            try:
                again = _again(step, Sheet(then, site), Sheet(now, site), same, bool(keep))
            except ClashError as error:
                return Replayed(done, error.clashes, at)
            done += [again] if edited(now, again.after) else []
            now = again.after
        then = step.after
    return Replayed(done)


def _again(step: Step, then: Sheet, now: Sheet, same: Set[str], keep: bool) -> Step:
    ours = step.operation
    if isinstance(ours, ChangeRows):
        ours.write(then)
        after = carried_over(then.editor.change(), then.editor.base, now.graph, overwrite=keep)
        return Step(ChangeRows.between(rows_of(now.graph), rows_of(after)), after)
    moved = _followed(ours, then, now, same)
    tag, new_tag = getattr(ours, "tag", ""), getattr(moved, "tag", "")
    if isinstance(ours, Retag) and new_tag == ours.to.strip():
        return Step(ours, now.graph)
    refusal = None
    try:
        found = Step(moved, moved.applied(Sheet(now.graph, now.site)))
    except InputError as error:
        refusal = Clash(str(ours), "this change", f"a change after which: {error}", False)
    if tag != new_tag and not (keep and not refusal):
        mine = ours.to if isinstance(ours, Retag) else str(ours)
        raise ClashError([Clash(f"The tag of {tag}", mine, new_tag, not refusal)])
    if not keep or refusal:
        if clashes := _overwritten(step, moved, then, now, not refusal):
            raise ClashError(clashes)
    if refusal:
        raise ClashError([refusal])
    return found


def _overwritten(
    step: Step, moved: AnyOperation, then: Sheet, now: Sheet, can_keep: bool
) -> list[Clash]:
    ours = step.operation
    try:
        before, theirs = ours.touches(then), moved.touches(now)
    except InputError:
        return []  # what it was about has gone, which its refusal says
    try:
        mine = ours.touches(Sheet(step.after, then.site))
    except InputError:  # we renamed or removed it
        mine = {}
    to = getattr(ours, "to", "removed")
    where = f" on the {line}" if (line := getattr(moved, "line", None)) else ""
    return [
        Clash(what + where, mine.get(what, str(to)), value, can_keep)
        for what in before | theirs
        if (value := theirs.get(what, "removed")) not in (before.get(what, "blank"), mine.get(what))
    ]


def _followed(ours: AnyOperation, then: Sheet, now: Sheet, same: Set[str]) -> AnyOperation:
    """With the names that others have since given to what it is about."""
    changes: dict[str, Any] = {}
    with suppress(InputError):
        if line := getattr(ours, "line", None):
            changes["line"] = _line_now(line, then, now, same)
        elif (knot := getattr(ours, "bowtie", None)) and not isinstance(ours, AddBowtie):
            changes["bowtie"] = _knot_now(knot, then, now, same)
    if tag := getattr(ours, "tag", None):
        changes["tag"] = _tag_now(tag, then, now, same)
    return replace(ours, **changes)


def _survivors(lopas: list[Lopa], now: Sheet, same: Set[str]) -> list[Lopa]:
    """The same scenarios now. One that has none of its barriers is another under its id."""
    tags = {e.scenario.id: {k.name for k in e.layers} for e in lopas if e.scenario.id in same}
    found = (e for some in now.bowties.values() for e in some if e.scenario.id in tags)
    return [
        each
        for each in found
        if not tags[each.scenario.id] or tags[each.scenario.id] & {k.name for k in each.layers}
    ]


def _knot_now(knot: Knot, then: Sheet, now: Sheet, same: Set[str]) -> Knot:
    if knot.key in now.bowties:
        return knot
    found = {knot_of(each) for each in _survivors(then.bowtie(knot), now, same)}
    new = found.pop() if len(found) == 1 else knot
    return knot if new.key in then.bowties else new


def _line_now(line: Line, then: Sheet, now: Sheet, same: Set[str]) -> Line:
    knot, old = _knot_now(line.bowtie, then, now, same), then.lines(line.bowtie, line.side)
    name = line.name
    if text_key(name) in old and text_key(name) not in now.lines(knot, line.side):
        found = {line_of(each, line.side) for each in _survivors(then.line(line), now, same)}
        if len(found) == 1 and text_key((new := found.pop()).name) not in old:
            name = new.name
    return Line(knot, line.side, name)


def _tag_now(tag: str, then: Sheet, now: Sheet, same: Set[str]) -> str:
    """The new tag that stands where this one stood, if this one is claimed nowhere now."""
    was, still = then.barrier(tag), now.barrier(tag)
    if not was or (still and now.graph.into(still.id, Claims)):
        return tag
    places = {(c.source, c.position) for c in then.graph.into(was.id, Claims) if c.source in same}
    fresh = [
        claim
        for id in {id for id, _ in places}
        for claim in now.graph.out(id, Claims)
        if claim.key not in then.graph.items
    ]
    found = [each for each in fresh if (each.source, each.position) in places]
    if not found and not still:  # it may have been moved as well
        found = [each for each in fresh if each.target not in then.graph.items]
    return min((now.graph.node(each.target).name for each in found), default=tag)


def with_authors(
    clashes: Sequence[Clash],
    backend: Backend,
    now: Graph,
    head: int,
    clashes_on: Callable[[Graph], Sequence[Clash]],
) -> list[Clash]:
    """Takes the revisions back one by one. A clash is the work of the one without which it goes."""

    def work(reader: Reader) -> list[Clash]:
        graph, parts, found = now, now.parts, {}
        for revision in reversed(reader.revisions()[:head]):
            earlier = graph
            for undo in map(unpack, reader.undo(revision.number)):
                gone = (
                    k for k in undo.remove if site_key_of(k if type(k) is str else k[0]) in parts
                )
                earlier = earlier.changed([e for e in undo.put if e.site_key in parts], gone)
            if earlier is not graph:
                graph = earlier
                left = {(each.what, each.theirs) for each in clashes_on(graph)}
                for each in clashes:
                    if each not in found and (each.what, each.theirs) not in left:
                        found[each] = replace(
                            each, who=revision.who, when=revision.when, revision=revision.number
                        )
            if found.keys() >= set(clashes):
                break
        return [found.get(each, each) for each in clashes]

    return backend.read(work, steady=True)
