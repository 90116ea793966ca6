"""A store of the graph. Every write is one atomic revision with who, when and why."""

import os
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack, cast

from msgspec.structs import replace as changed

from barriergraph.answers import answered
from barriergraph.drafts import Draft, compared, study_of
from barriergraph.editor import Editor
from barriergraph.edits.session import Edits, draft_of
from barriergraph.server_answers import ServerAnswers, usual_settings
from barriergraph.since import Since, since
from barriergraph.study import Settings, Study, site_list
from barriergraph.upkeep import Upkeep
from barriergraph.waiving import stamped
from barriergraph.work import Work
from evaluators.depends import DependsResult
from evaluators.diff import DiffResult
from evaluators.workers import Workers
from ingest.files import File
from ingest.options import ReadOptions
from ingest.read import Reading, open_files
from ingest.surveying import Survey, surveys
from kb.collector import paused_collector
from kb.cypher.query import asked
from kb.cypher.results import QueryResult
from kb.errors import InputError
from kb.graph import Graph
from kb.names import is_site, listed, tag_key
from kb.schema.plant import Component
from kb.schema.scenarios import BASE, StartsWith
from kb.statements import statements
from kb.stores.base import Backend, in_words, login
from kb.stores.embedded import Embedded
from kb.stores.history import Revision
from kb.stores.reading import Snapshot
from kb.stores.source import Stored
from kb.update import credit_origins, reaches_other_sites, updated
from rules.facts.cases import ALL

if TYPE_CHECKING:
    from kb.stores.neo4j.backend import Neo4j

DEFAULT_STORE = "barriergraph.db"


class Store(Upkeep, Work):
    """Open one with `open_store`. Threads may share it."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.name = backend.name

    def __repr__(self) -> str:
        return f"<Store {self.name}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._backend.close()

    @property
    def on_server(self) -> bool:
        return not isinstance(self._backend, Embedded)

    def revision(self) -> int:
        """The number of the newest revision; 0 while the store is empty."""
        return self._backend.read(lambda reader: reader.head())

    def sites(self) -> list[str]:
        return sorted(self._backend.read(lambda reader: reader.sites()).values())

    def history(self) -> list[Revision]:
        """Every revision, oldest first."""
        return self._backend.read(lambda reader: reader.revisions())

    @paused_collector()
    def study(
        self,
        revision: int | None = None,
        *,
        workers: Workers | None = None,
        earlier: Study | None = None,
        **settings: Unpack[Settings],
    ) -> Study:
        """What is stored now, or was at a revision. With `sites`, only those are loaded.

        With `workers`, each site is loaded only when an analysis comes to it, so the store must stay
        open. What an `earlier` such study worked out is kept for the sites that have not changed.
        """
        if not workers or revision is not None:
            study = study_of(self._backend.load(site_list(settings), revision), settings)
            study._history = self.history()[: study.revision]
            return study
        source = Stored(self._backend, earlier._portfolio.source if earlier else None)
        if self.on_server:  # a connection cannot be shared with another process
            workers = changed(workers, processes=1)
        study = Study(source, revision=source.revision, workers=workers, **settings)
        study._history = source.history
        return study

    @paused_collector()
    def depends(self, name: str, **settings: Unpack[Settings]) -> DependsResult:
        """As `study().depends`, but only the sites that need the thing are loaded."""
        if site_list(settings) or settings.get("case", "base") != "base":
            return self.study(**settings).depends(name)
        return study_of(self._backend.load_around(name), settings).depends(name)

    @paused_collector()
    def diff(
        self, old: int | None = None, new: int | None = None, **settings: Unpack[Settings]
    ) -> DiffResult:
        """From one revision to another: by default to the newest, and from the one before."""
        # A case with a name may exist only at sites that did not change.
        whole = tag_key(settings.get("case", BASE)) not in (BASE, ALL)
        return compared(*self._backend.load_change(old, new, whole=whole), settings)

    @paused_collector()
    def since(self, revision: int, study: Study) -> Since:
        """What has changed from a revision, as it stood on its own day, to this study."""
        return since(self, revision, study)

    def cypher(
        self,
        query: str,
        *,
        timeout: float = 30,
        limit: int = 1000,
        parameters: Mapping[str, Any] | None = None,
        **settings: Unpack[Settings],
    ) -> QueryResult:
        """Run a query that only reads, on the graph and its answers. `timeout` is in seconds."""
        settings = usual_settings() | settings
        if (server := self._server_answers()) and not site_list(settings):
            return server.run(asked(query, parameters, timeout, limit), settings)
        study = self.study(**settings)
        return study.cypher(query, timeout=timeout, limit=limit, parameters=parameters)

    def refresh(self, **settings: Unpack[Settings]) -> int:
        """Work out every site's answers on a Neo4j server anew. Returns the revision that they are of."""
        if not (server := self._server_answers()):
            raise InputError(f"{self.name} is a file, whose answers are worked out for each query.")
        if site_list(settings):
            raise InputError("A refresh is of all sites.")
        return server.refresh(usual_settings() | settings)

    def _server_answers(self) -> ServerAnswers | None:
        study = partial(self.study, workers=Workers())
        return ServerAnswers(cast("Neo4j", self._backend), study) if self.on_server else None

    def _after_save(self, *, everywhere: bool = False) -> None:
        if server := self._server_answers():
            server.after_save(everywhere)

    @paused_collector()
    def copy_to(self, target: "Store") -> int:
        """Copy the graph and its history into a store that is empty, or has only its earlier revisions.
        Returns the number of revisions."""
        copied = self._backend.copy_to(target._backend)
        target._after_save()
        return copied

    def survey(self, *files: File, options: ReadOptions | None = None) -> list[Survey]:
        """How an import would read each sheet, by the names and mappings that are stored."""
        return surveys(files, options or ReadOptions(), self._backend.load_sites([]).graph)

    def draft_confirm(
        self, topic: str, *, reason: str = "", by: str | None = None, **settings: Unpack[Settings]
    ) -> Draft:
        """What a yes to a question would do, at each site where it is open: a part is shared, a near
        match is the same tag, or a cell is right as read. The last needs a reason."""
        return self._draft_answer(topic, True, reason, by, settings)

    def draft_dismiss(
        self, topic: str, *, reason: str, by: str | None = None, **settings: Unpack[Settings]
    ) -> Draft:
        """What saying that a likely part is not shared would do."""
        return self._draft_answer(topic, False, reason, by, settings)

    @paused_collector()
    def _draft_answer(
        self, topic: str, yes: bool, reason: str, by: str | None, settings: Settings
    ) -> Draft:
        now = self._backend.load(site_list(settings))
        after, sites = answered(
            study_of(now, settings), topic, yes=yes, reason=reason, by=by or login()
        )
        why = f'{"Confirm" if yes else "Dismiss"} "{topic}" at {listed(sites)}'
        return Draft(now.revision, now.graph, after, f"{why}: {reason.strip()}".removesuffix(": "))

    @paused_collector()
    def draft_import(
        self,
        *files: File,
        options: ReadOptions | None = None,
        replace: bool = False,
        whole: bool = False,
    ) -> Draft:
        """What importing these files would do. With `replace` they replace their sites whole.

        The draft holds only the sites concerned. Ask for it `whole` to review the risk at all.
        """
        company = self._backend.load_sites([]).graph
        reopen = partial(open_files, files, options or ReadOptions(), self.sites(), company)
        reading = reopen().read()
        imported = reading.imported
        # A file with no rows names no site, and may have given something for any.
        whole = whole or bool(
            reading.files - {each.file for each in reading.accounts if each.rows_read}
        )
        replaces = tuple(sorted(filter(is_site, imported.parts))) if replace else ()
        backend = self._backend.replacing(replaces)
        before = backend.load() if whole else backend.load_sites(imported.parts)
        declared = _declared(before.graph, reading, replace)  # only now are its sites known
        if declared or reading.has_work_orders:
            reading = reopen(declared, Graph() if replace else before.graph).read()
            imported = reading.imported
        after, notes = updated(before.graph, imported, reading.files, replace=replace)
        spans_sites = any(each.along for each in credit_origins(before.graph, reading.files))
        if (
            not whole
            and before.revision
            and (spans_sites or reaches_other_sites(before.graph, after))
        ):
            before = backend.load()
            after, notes = updated(before.graph, imported, reading.files, replace=replace)
        if any(each.stated for each in imported.all(StartsWith)):
            notes += Study(after).compare_stated()
        outside = self._backend.outside_changes(replaces) if replaces else []
        notes += [f"This overwrites an outside change. {in_words(each)}" for each in outside]
        after, why = stamped(before.graph, after), f"Import {', '.join(sorted(reading.files))}"
        return Draft(
            before.revision, before.graph, after, why, reading.accounts, tuple(notes), replaces
        )

    def edit(self, site: str) -> Edits:
        """Begin changing a site by operations. It may be new."""
        return Edits(self._backend, site)

    def resume(self, text: str) -> Edits:
        """Go on with edits that `Edits.to_json` wrote down."""
        return Edits.from_json(self._backend, text)

    @paused_collector()
    def draft_edit(self, editor: Editor | Edits, *, why: str = "Edit", asked_by: str = "") -> Draft:
        """What these changes would do to the store as it is now.

        Others' changes since are kept. If one touches the same thing, it raises ClashError.
        A waiver that is `asked_by` somebody in this way holds only once another person approves it.
        """
        if isinstance(editor, Edits):
            return editor.draft(why, asked_by)
        return draft_of(self._backend, editor, why, asked_by)

    @paused_collector()
    def draft_restore(self, revision: int) -> Draft:
        """What going back to a revision would do. Saving it adds a revision, and removes none."""
        now, then = self._backend.load(), self._backend.load(revision=revision)
        return Draft(now.revision, now.graph, then.graph, f"Restore revision {revision}")

    @paused_collector()
    def save(
        self, draft: Draft, *, who: str | None = None, why: str | None = None
    ) -> Revision | None:
        """None if it changes nothing. Raises StaleWriteError if the store has moved on since."""
        before = Snapshot(draft.before, draft.base)
        backend = self._backend.replacing(draft.replaces)
        saved = backend.commit(before, draft.after, who, why or draft.why)
        if saved or draft.replaces:
            self._after_save(everywhere=not saved)
        return saved

    def import_files(
        self,
        *files: File,
        options: ReadOptions | None = None,
        replace: bool = False,
        who: str | None = None,
        why: str | None = None,
    ) -> Revision | None:
        """`draft_import` and `save` in one."""
        return self.save(
            self.draft_import(*files, options=options, replace=replace), who=who, why=why
        )


def _declared(graph: Graph, reading: Reading, replace: bool) -> list[str]:
    """The stored components that were read as lists, and that outlast this import."""
    stored = filter(None, (graph.get(Component, id) for id in reading.split_names))
    return [
        each.id
        for each in stored
        if not (replace and each.site_key)
        and any(
            getattr(imported, "declared", None) and origin.file not in reading.files
            for imported in statements(each)
            for origin in imported.origins
        )
    ]


def open_store(location: str | PathLike[str] | None = None) -> Store:
    """A file's path or a neo4j:// address; by default $BARRIERGRAPH_STORE, or ./barriergraph.db."""
    where = os.fspath(location or os.environ.get("BARRIERGRAPH_STORE") or DEFAULT_STORE)
    if "://" in where:
        from kb.stores.neo4j.backend import Neo4j

        return Store(Neo4j(where))
    return Store(Embedded(Path(where).expanduser()))
