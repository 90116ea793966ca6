"""The answers that a Neo4j store holds, and keeping them fresh."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import msgspec

from evaluators.answers import answers
from evaluators.portfolio import Portfolio
from kb.cypher.answers import Answers
from kb.cypher.query import Query
from kb.cypher.results import QueryResult
from kb.errors import BarriergraphError, StoreError
from kb.names import COMPANY, digest, is_site
from kb.stores.reading import AsOf, Reader, touched

if TYPE_CHECKING:
    from barriergraph.study import Settings, Study
    from kb.stores.neo4j.backend import Neo4j

ATTEMPTS = 3


def usual_settings() -> Settings:
    """Those by which a server's answers are kept: today, the base case, and the team's policy."""
    return {"policy": os.environ.get("BARRIERGRAPH_POLICY") or None}


def _key(portfolio: Portfolio) -> str:
    return digest(msgspec.json.encode([portfolio.policy, portfolio.basis]).decode())


class ServerAnswers:
    """`study` gives the store's newest revision, loading each site only when it is needed."""

    def __init__(self, server: Neo4j, study: Callable[..., Study]) -> None:
        from kb.stores.neo4j.answers import AnswerStore

        self.server, self.study, self.stored = server, study, AnswerStore(server)

    def refresh(self, settings: Settings) -> int:
        """Every site's. Returns the revision that they are of."""
        for _ in range(ATTEMPTS):
            study = self.study(**settings)
            revision, key = study.revision or 0, _key(study._portfolio)
            if not revision or self.stored.keep(study._answers, revision, key, only=True):
                return revision
        raise StoreError("The store kept changing while its answers were worked out. Try again.")

    def after_save(self, everywhere: bool) -> None:
        """The sites that the newest revision touched. The save has succeeded, so nothing here may
        fail it: answers that are not refreshed keep their older revision."""
        with suppress(BarriergraphError):
            study = self.study(**usual_settings())
            revision, ours = study.revision or 0, study._portfolio

            def changed(reader: Reader) -> set[str]:
                return touched(AsOf(reader, revision - 1), AsOf(reader, revision))

            some = revision > 1 and not everywhere
            keys = self.server.read(changed, steady=True) if some else {COMPANY}
            stale = self.stored.carry_over(revision, keys)
            sites = {*ours.busy} & {*filter(is_site, keys), *stale}
            if COMPANY in keys or not self.stored.parts() or sites == {*ours.busy}:
                self.refresh(usual_settings())
            elif sites:
                self.stored.keep(self._of(study, sites), revision, _key(ours))

    @staticmethod
    def _of(study: Study, keys: Iterable[str]) -> list[Answers]:
        some = study.using(sites=[study._portfolio.sites[key] for key in keys])
        return answers(some._portfolio, study.revision)[:-1]  # the company's needs every site

    def run(self, query: Query, settings: Settings) -> QueryResult:
        """Stale answers are never served. Under the usual settings they are refreshed for everybody,
        and under any others for this query alone."""
        if query.names_an_answer and self.server.outside_changes():
            self.server.load()  # which refuses, and names them: no verdict has taken them in
        usual = _key(self.study(**usual_settings())._portfolio)
        for _ in range(ATTEMPTS):
            study = self.study(**settings)
            revision, key = study.revision or 0, _key(study._portfolio)
            wanted = {COMPANY, *study._portfolio.busy} if revision else set()
            own: list[Answers] = []
            warnings: list[str] = []
            if self.stored.fresh(revision, key) != wanted:
                own, warnings = self._brought_up(study, query, keep=key == usual)
            given = query.text, query.parameters, query.seconds, query.rows
            result = self.stored.run(*given, own)
            if self.server.read(lambda reader: reader.head()) == revision:
                return query.answered(result, *warnings)
        raise StoreError("The store kept changing while the query ran. Try again.")

    def _brought_up(
        self, study: Study, query: Query, *, keep: bool
    ) -> tuple[list[Answers], list[str]]:
        """The answers that the query must bring along, and a warning if there can be none."""
        try:
            self.stored.check_writable()
            found, revision = study._answers, study.revision or 0
            kept = keep and self.stored.keep(found, revision, _key(study._portfolio), only=True)
        except BarriergraphError as error:
            if query.names_an_answer:
                raise
            return [], [f"Any verdicts that this reaches are out of date. {error}"]
        return [] if kept else found, []
