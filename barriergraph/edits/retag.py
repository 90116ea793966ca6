"""Giving a barrier another tag, in everything that knows it by its tag."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from barriergraph.edits.sheet import TAG, Sheet, given
from kb.errors import InputError, not_found
from kb.graph import Graph, named_id
from kb.model import Edge, Item, Node, in_full
from kb.names import COMPANY, key_of, site_key_of, tag_key
from kb.schema import TABLES
from kb.schema.barriers import BARRIER_LINKS, NEEDS, Barrier
from kb.schema.bypasses import Bypass
from kb.schema.plant import Component, DependsOn
from kb.schema.scenarios import Claims, StartsWith
from kb.schema.trees import Event
from kb.schema.waivers import Waiver
from kb.schema.workshop import Ballot
from kb.statements import merge, statements
from kb.views import component_named
from rules.facts.barriers import BarrierStates
from rules.facts.bypasses import taken_out
from rules.facts.namesakes import namesakes
from rules.facts.twins import twins
from rules.policy.settings import load_policy

# A component, a fault tree's event or a bypass with a barrier's tag is about that barrier.
_BY_TAG = (Barrier, Component, Event, Bypass, Ballot)
# Cells that hold tags as plain text, which no link declares.
_AS_TEXT = {
    "Worksheet": [TAG, "Cause components", *(link.column.header for link in BARRIER_LINKS[:2])],
    "Actions": ["Layer", "Frees", "From"],
    "Questions": ["At worst without"],
    "Revocations": [TAG],
    "Subsystems": ["Channels"],
}
# The rules find shared parts in these words too, so the words must not go on naming the old tag.
_IN_WORDS = {"Worksheet": ["Cause", "Barrier"], "Barriers": ["Barrier"]}
_KEYED = {
    table.kind.__name__: [column.header for column in table.key or (table.name,) if column]
    for table in TABLES
    if table.kind
}


def _tag_cells() -> Iterator[tuple[str, str]]:
    for table in (each for each in TABLES if each.sites != "cannot"):
        headers = [link.column.header for link in table.links if link.to in _BY_TAG]
        headers += [table.name.header] if table.name and table.kind in _BY_TAG else []
        yield from ((table.title, each) for each in (*headers, *_AS_TEXT.get(table.title, ())))


_TAG_CELLS = list(_tag_cells())
_KINDS = {table.title: table.kind.__name__ for table in TABLES if table.kind}
_PLACES = {
    (_KINDS[title], _KEYED[_KINDS[title]].index(header))
    for title, header in _TAG_CELLS
    if title in _KINDS and header in _KEYED[_KINDS[title]]
}  # where in which kind's id a tag stands


def retagged(sheet: Sheet, tag: str, to: str) -> Graph:
    barrier, to = sheet.barrier(tag), given("new tag", to)
    if not barrier:
        raise not_found("barrier", tag, (each.name for each in sheet.graph.all(Barrier)))
    _refuse_a_muddle(sheet, barrier.name, to)
    old = tag_key(tag)
    for title, header in _TAG_CELLS:
        for row in sheet.editor.rows(title, Site=sheet.site):
            if tag_key(text := row.get(header, "")) == old:
                row[header] = to
            elif text and header != TAG:
                pieces = re.split(r"(\s*[;\n]\s*)", text)
                row[header] = "".join(to if tag_key(each) == old else each for each in pieces)
    if re.fullmatch(r"\S*\d\S*", barrier.name) and not barrier.name.isdigit():  # a tag, not words
        pattern = re.compile(rf"(?i)(?<![\w-]){re.escape(barrier.name)}(?![\w-]|[./]\w)")
        for title, headers in _IN_WORDS.items():
            for row in sheet.editor.rows(title, Site=sheet.site):
                row |= {h: pattern.sub(lambda _: to, row[h]) for h in headers if h in row}
    moves = Moves(sheet.key, old, tag_key(to))
    after = sheet.read()
    if lost := _lost_parts(sheet.graph, after, barrier, moves):
        for row in sheet.barrier_rows(to):
            row[NEEDS.header] = "; ".join(filter(None, [row.get(NEEDS.header), *lost]))
        after = sheet.read()
    _refuse_to_cut_ties(sheet.graph, after, barrier, moves)
    _refuse_to_lose_records(sheet.graph, after, barrier, moves)
    return after.changed(_with_their_past(sheet.graph, after, moves))


def _refuse_a_muddle(sheet: Sheet, tag: str, to: str) -> None:
    if ";" in to:
        raise InputError("A tag cannot have a semicolon, which parts the names in a list.")
    if tag_key(tag) == tag_key(to):
        return
    if taken := sheet.barrier(to):
        raise InputError(
            f"{taken.name} is another barrier at {sheet.site}. If that one is meant, take "
            f"{tag} off the line and put {taken.name} on it."
        )
    if named_id(Component, COMPANY, tag) in sheet.graph.items:
        raise InputError(f"{tag} is also a company-wide component, which other sites may name.")
    for kind in (Component, Event):
        if all(named_id(kind, sheet.key, each) in sheet.graph.items for each in (tag, to)):
            raise InputError(f"{tag} and {to} are two {kind.__name__.lower()}s at {sheet.site}.")


class Moves:
    """What a retag does to ids."""

    def __init__(self, site_key: str, old: str, new: str) -> None:
        self.site_key, self.old, self.new = site_key, old, new

    def id(self, id: str) -> str:
        if site_key_of(id) != self.site_key or self.old not in id:
            return id
        kind = id.partition("|")[0]
        pieces = (
            self.new if piece == self.old and (kind, at) in _PLACES else piece
            for at, piece in enumerate(key_of(id).split("/"))
        )
        return f"{kind}|{self.site_key}|{'/'.join(pieces)}"

    def item(self, item: Item) -> Item:
        if isinstance(item, Edge):
            return replace(item, source=self.id(item.source), target=self.id(item.target))
        assert isinstance(item, Node)
        if isinstance(item, Waiver) and item.covered:
            old = re.escape(self.old.upper())
            pattern = rf"(?m)^{old}(?= failed on )|(?<=^it shares ){old}$"
            covered = re.sub(pattern, self.new.upper(), item.covered)
            item = replace(item, covered="\n".join(sorted(covered.splitlines())))
        return replace(item, id=self.id(item.id))


def _lost_parts(before: Graph, after: Graph, barrier: Barrier, moves: Moves) -> list[str]:
    """Those that a plant document joined to it by its old tag alone."""
    kept = {edge.target for edge in after.out(moves.id(barrier.id), DependsOn)}
    parts = (moves.id(edge.target) for edge in before.out(barrier.id, DependsOn))
    return sorted(after.node(id).name for id in parts if id not in kept and id in after.items)


def _refuse_to_cut_ties(before: Graph, after: Graph, barrier: Barrier, moves: Moves) -> None:
    """Words may name the old tag in a way that was not changed, and would then need it no more."""
    users = {each.id: moves.id(each.id) for each in before.all(Barrier)}
    for start in before.all(StartsWith):
        users[start.target] = after.out(start.source, StartsWith)[0].target
    for old, new in users.items():
        needed = {moves.id(edge.target) for edge in before.out(old, DependsOn)}
        if needed - {edge.target for edge in after.out(new, DependsOn)}:
            raise InputError(
                f'"{before.node(old).name}" depends on {barrier.name} by naming it. List '
                f"{barrier.name} among its components first, so that the retag keeps the tie."
            )


def _records_of(graph: Graph, id: str) -> dict[str, str]:
    """By id, the names of the records that may be this barrier's. Any test will be overdue one day."""
    states = BarrierStates(graph, load_policy(), date.max)
    unfit = namesakes(states, Graph())
    records = [
        e.record for each in (id, component_named(graph, id)) for e in unfit.get(each or "", ())
    ]
    records += [
        e.barrier
        for e in twins(states, Graph()).get(id, ())
        if not graph.into(e.barrier.id, Claims)
    ]
    records += [each for each in states.in_force if id in taken_out(graph, [each])]
    return {each.id: each.name for each in records if each.id != id}


def _refuse_to_lose_records(before: Graph, after: Graph, barrier: Barrier, moves: Moves) -> None:
    """A failure under 10-SIF-1 holds up SIF-1 by its spelling alone, and would not hold up SIF-9."""
    kept = _records_of(after, moves.id(barrier.id))
    for id, name in _records_of(before, barrier.id).items():
        if moves.id(id) not in kept:
            raise InputError(
                f"The records of {name} may be about {barrier.name}, by their tags, and the retag "
                f"would cut that tie. Retag {name} first, or correct the tag in its rows."
            )


def _with_their_past(before: Graph, after: Graph, moves: Moves) -> Iterator[Item]:
    """What was renamed still comes from its file. Otherwise importing that file again would bring
    the old tag back beside the new one, and both would be credited."""
    for old in before.items.values():
        moved = moves.item(old)
        new = after.items.get(moved.key)
        if new is None or moved == old or not old.origins:
            continue
        changes = {f: v for f, v in in_full(new).items() if v != in_full(old)[f]}
        said = [replace(moves.item(each), **changes) for each in statements(old)]
        whole = merge(said) if not old.flaws else replace(new, origins=old.origins, said=())
        if isinstance(moved, Waiver):
            whole = replace(whole, covered=moved.covered)
        yield whole if in_full(whole) == in_full(new) else replace(new, origins=old.origins)
