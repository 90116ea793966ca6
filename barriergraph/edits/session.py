"""One person's unsaved operations on one site."""

from datetime import datetime
from itertools import chain
from typing import Unpack

import msgspec
from msgspec import Struct

from barriergraph.drafts import Draft
from barriergraph.editor import Editor
from barriergraph.edits.operations import AnyOperation, ChangeRows, Retag
from barriergraph.edits.replay import Step, replayed, with_authors
from barriergraph.edits.retag import Moves
from barriergraph.edits.sheet import Knot, Line, Sheet, knot_of
from barriergraph.study import Settings, Study
from barriergraph.waiving import awaiting_approval, stamped
from kb.change import Change, change
from kb.collector import paused_collector
from kb.edits import Clash, ClashError, carried_over, clashes, edited
from kb.errors import InputError
from kb.graph import Graph, gather
from kb.names import natural, site_key_of, tag_key
from kb.schema.barriers import Barrier
from kb.schema.plant import Site
from kb.schema.waivers import Waiver
from kb.settle import derived
from kb.stores.base import Backend
from kb.stores.reading import AsOf, Reader


class _Kept(Struct, frozen=True):
    site: str
    revision: int
    when: datetime | None  # of that revision, to tell one store from another
    operations: list[AnyOperation]


class Edits:
    """Get one from `Store.edit`. Nothing is stored until `Store.draft_edit` and `Store.save`.

    The operations rest on one `revision`. `catch_up` moves them to the newest.
    """

    def __init__(self, backend: Backend, site: str, revision: int | None = None) -> None:
        self._backend, self._key = backend, tag_key(site)
        self._base, self.revision, self._when = self._load(revision)
        self.site = self._base.sites.get(self._key, " ".join(site.split()))
        self._steps: list[Step] = []
        self._undone: list[Step] = []
        self._decided: dict[int, bool] = {}  # by operation: whether to keep it
        self._decided_on = 0
        self._clash: tuple[int, int, list[Clash]] | None = None  # revision, operation, clashes
        self._sheet = Sheet(self._base, self.site)

    def __repr__(self) -> str:
        return f"<Edits at {self.site}: {len(self._steps)} on revision {self.revision}>"

    def _load(self, revision: int | None) -> tuple[Graph, int, datetime | None]:
        def work(reader: Reader) -> tuple[Graph, int, datetime | None]:
            then = AsOf(reader, revision)
            when = reader.revisions()[then.revision - 1].when if then.revision else None
            return derived(gather([self._key], then.graph)), then.revision, when

        return self._backend.read(work, steady=True)

    def is_at(self, site: str) -> bool:
        return tag_key(site) == self._key

    @property
    def operations(self) -> list[AnyOperation]:
        return [step.operation for step in self._steps]

    @property
    def undone(self) -> list[AnyOperation]:
        """What `redo` would do, the next one last."""
        return [step.operation for step in self._undone]

    @property
    def graph(self) -> Graph:
        """The site with the operations done."""
        return self._steps[-1].after if self._steps else self._base

    @property
    def _now(self) -> Sheet:
        if self._sheet.graph is not self.graph:
            self._sheet = Sheet(self.graph, self.site)
        return self._sheet

    @property
    def case(self) -> str:
        """The case that operations change: base, or a template's default."""
        return self._now.case

    def bowties(self, case: str = "") -> dict[Knot, list[str]]:
        """Each with the ids of its scenarios, in the case that is edited or in another."""
        sheet = self._now if case in ("", self.case) else Sheet(self.graph, self.site, case)
        found = sheet.bowties.values()
        return {knot_of(lopas[0]): [each.scenario.name for each in lopas] for lopas in found}

    def values(self, line: Line, tag: str | None = None) -> dict[str, list[str]]:
        """The fields of a line, or of a barrier on it, with each value that its scenarios have."""
        return self._now.values(line, tag)

    def tags(self) -> list[str]:
        own = (each for each in self.graph.all(Barrier) if each.site_key == self._key)
        return sorted((each.name for each in own), key=natural)

    def study(self, asked_by: str = "", **settings: Unpack[Settings]) -> Study:
        """The site as it would be judged once saved."""
        return Study(self._guarded(self._base, self.graph, asked_by), **settings)

    @paused_collector()
    def do(self, *operations: AnyOperation) -> None:
        """All of them, or none if one is refused. One that changes nothing is not kept."""
        steps, graph = [], self.graph
        for operation in operations:
            if edited(graph, after := operation.applied(Sheet(graph, self.site))):
                steps.append(Step(operation, graph := after))
        if steps:
            self._hold([*self._steps, *steps])
            self._undone.clear()

    def editor(self) -> Editor:
        """The rows as they are now, to change and to hand to `take`."""
        return Editor(self.graph)

    def take(self, editor: Editor) -> None:
        if editor.opened_as != self._now.editor.opened_as:
            raise InputError("Those rows were opened before the last operation. Open them again.")
        self.do(ChangeRows.between(editor.opened_as, editor.tables))

    def undo(self) -> None:
        self._undone += self._steps[-1:]
        self._hold(self._steps[:-1])

    def redo(self) -> None:
        if self._undone:
            self._hold([*self._steps, self._undone.pop()])

    def _hold(self, steps: list[Step]) -> None:
        self._steps, self._clash = steps, None
        self._decided = {at: keep for at, keep in self._decided.items() if at < len(steps)}

    @paused_collector()
    def catch_up(self) -> list[Clash]:
        """Do the operations again on the newest revision. If one clashes, all stay where they
        were, and its clashes are returned, for `decide`."""
        head = self._backend.read(lambda reader: reader.head())
        if head == self.revision:
            return []
        if self._clash and self._clash[0] == head:
            return self._clash[2]
        newest, head, when = self._load(None)
        if head != self._decided_on:  # it was about values that may no longer stand
            self._decided.clear()
        if change(self._base, newest):
            done = replayed(self.site, self._base, self._steps, newest, self._decided)
            if done.clashes:
                found = with_authors(done.clashes, self._backend, newest, head, self._clashes_on)
                self._clash = head, done.at, found
                return found
            self._base, self._steps, self._undone = newest, done.steps, []
            self.site = newest.sites.get(self._key, self.site)
        self.revision, self._when, self._clash, self._decided = head, when, None, {}
        return []

    def _clashes_on(self, graph: Graph) -> tuple[Clash, ...]:
        return replayed(self.site, self._base, self._steps, graph, self._decided).clashes

    def decide(self, *, keep_ours: bool) -> list[Clash]:
        """Keep the operation that clashes, or drop it for theirs. Returns the next clashes."""
        if self._clash:
            self._decided_on, at, _ = self._clash
            self._decided[at], self._clash = keep_ours, None
        return self.catch_up()

    def to_json(self) -> str:
        """For `Store.resume`."""
        kept = _Kept(self.site, self.revision, self._when, self.operations)
        return msgspec.json.encode(kept).decode()

    @classmethod
    def from_json(cls, backend: Backend, text: str) -> "Edits":
        try:
            kept = msgspec.json.decode(text, type=_Kept)
        except msgspec.DecodeError as error:
            raise InputError(f"These unsaved edits cannot be read: {error}.") from None
        edits = cls(backend, kept.site, kept.revision)
        if edits._when != kept.when:
            raise InputError(f"The unsaved edits at {kept.site} were made on another store.")
        edits.do(*kept.operations)
        return edits

    def _guarded(self, before: Graph, after: Graph, asked_by: str) -> Graph:
        """A waiver that was only retagged is no new waiver: it keeps its approval and its reach."""
        for each in self.operations:
            if isinstance(each, Retag):
                moves = Moves(self._key, tag_key(each.tag), tag_key(each.to))
                before = before.changed(map(moves.item, before.all(Waiver)))
        return guarded(before, after, asked_by)

    def draft(self, why: str, asked_by: str) -> Draft:
        """It holds this site alone, unless something else has changed, which may matter to any."""
        while not (found := self.catch_up()):
            step = change(self._base, self.graph)
            keys = (item.key for item in step.put), step.remove
            ids = (key if isinstance(key, str) else key[0] for key in chain(*keys))
            own = all(site_key_of(id) == self._key for id in ids)
            now = self._backend.load_sites([self._key]) if own else self._backend.load()
            if now.revision == self.revision:  # or else somebody has saved just now
                refuse_unseen(step, now.graph, {self._key})
                after = self.graph if own else carried_over(step, self._base, now.graph)
                return Draft(
                    now.revision, now.graph, self._guarded(now.graph, after, asked_by), why
                )
        raise ClashError(found)


def guarded(before: Graph, after: Graph, asked_by: str) -> Graph:
    return stamped(before, awaiting_approval(before, after, asked_by) if asked_by else after)


def refuse_unseen(step: Change, now: Graph, opened: set[str]) -> None:
    unseen = now.sites.keys() - opened
    if overwritten := {
        item.site_key
        for item in step.put
        if item.site_key in unseen and item.key in now.items and not isinstance(item, Site)
    }:
        site = now.sites[min(overwritten)]
        raise InputError(f"{site} is stored already. Open it before changing it.")


def draft_of(backend: Backend, editor: Editor, why: str, asked_by: str) -> Draft:
    now, step = backend.load(), editor.change()
    refuse_unseen(step, now.graph, editor.sites)
    try:
        after = carried_over(step, editor.base, now.graph)
    except ClashError as error:
        found = with_authors(
            error.clashes,
            backend,
            now.graph,
            now.revision,
            lambda graph: clashes(step, editor.base, graph),
        )
        raise ClashError(found) from None
    return Draft(now.revision, now.graph, guarded(now.graph, after, asked_by), why)
