"""The answers in Neo4j. Each site's have a stamp, which says for which revision and settings they hold."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from typing import Any

from neo4j import ManagedTransaction, Transaction

from kb.cypher.answers import ANSWER, ANSWER_LABELS, Answers
from kb.cypher.results import QueryResult
from kb.errors import StoreError
from kb.stores.history import batches
from kb.stores.neo4j import console
from kb.stores.neo4j.backend import MAY_NOT_WRITE, Neo4j
from kb.stores.neo4j.properties import OURS

AnyTransaction = ManagedTransaction | Transaction
SECONDS_A_NODE = 0.01  # added to the time limit of a query that brings its own answers
STAMP = f"{ANSWER}s"
SCHEMA = [
    f"CREATE INDEX barriergraph_answer_{field} IF NOT EXISTS FOR (n:{ANSWER}) ON (n.{field})"
    for field in ("id", "part")
]
# Setting a property takes the lock that every writer takes.
LOCKED_HEAD = f"MATCH (s:{OURS}Store) SET s.lock = true REMOVE s.lock RETURN s.head"
CARRY_OVER = f"""
    MATCH (s:{STAMP}) WHERE s.part <> ''
    WITH s, s.part IN $touched OR any(each IN s.uses WHERE each IN $touched) AS changed
    FOREACH (_ IN CASE WHEN s.holds_at = $revision - 1 AND NOT changed THEN [1] ELSE [] END |
        SET s.holds_at = $revision)
    WITH s, changed WHERE changed OR s.holds_at < $revision RETURN s.part
"""


class AnswerStore:
    def __init__(self, server: Neo4j) -> None:
        self.server = server

    def _read(self, query: str, **parameters: Any) -> set[str]:
        with self.server.session() as session:
            return set(session.execute_read(lambda t: t.run(query, parameters).value()))

    def parts(self) -> set[str]:
        return self._read(f"MATCH (s:{STAMP}) RETURN s.part")

    def fresh(self, revision: int, settings: str) -> set[str]:
        """The parts whose answers hold for this revision under these settings."""
        query = f"MATCH (s:{STAMP} {{holds_at: $revision, settings: $settings}}) RETURN s.part"
        return self._read(query, revision=revision, settings=settings)

    def carry_over(self, revision: int, touched: Set[str]) -> list[str]:
        """What held before this revision still holds where it touched nothing. The other sites'
        answers are removed, and their keys returned."""

        def work(transaction: ManagedTransaction) -> list[str]:
            transaction.run(LOCKED_HEAD).consume()
            stale = transaction.run(CARRY_OVER, revision=revision, touched=sorted(touched)).value()
            _remove(transaction, stale)
            return stale

        with self.server.session() as session:
            return session.execute_write(work)

    def keep(
        self, some: Sequence[Answers], revision: int, settings: str, *, only: bool = False
    ) -> bool:
        """False if the store has moved on. With `only`, no other part's answers stay."""

        def work(transaction: ManagedTransaction) -> bool:
            if transaction.run(LOCKED_HEAD).value() != [revision]:
                return False
            _remove(transaction, _parts(transaction) if only else [each.part for each in some])
            _put(transaction, some, revision, settings)
            return True

        with self.server.session() as session:
            for statement in SCHEMA:
                session.run(statement).consume()
            return session.execute_write(work)

    def check_writable(self) -> None:
        with self.server.session() as session:
            try:
                session.run(LOCKED_HEAD).consume()  # with no retries, so that a refusal is quick
            except MAY_NOT_WRITE:
                raise StoreError(
                    f"The answers in {self.server.name} are not for this revision, policy and day, "
                    "and this account may not write. Have `barriergraph refresh` run."
                ) from None

    def run(
        self,
        query: str,
        parameters: dict[str, Any],
        seconds: float,
        rows: int,
        own: Sequence[Answers],
    ) -> QueryResult:
        """With `own` answers in place of the stored ones, for this query alone: it is rolled back."""
        mode, writing = "WRITE" if own else "READ", SECONDS_A_NODE * sum(len(e.nodes) for e in own)
        with self.server.session(
            default_access_mode=mode, fetch_size=min(rows + 1, 1000)
        ) as session:
            transaction = session.begin_transaction(timeout=seconds + writing)
            try:
                if own:
                    transaction.run(LOCKED_HEAD).consume()
                    _remove(transaction, _parts(transaction))
                    _put(transaction, own, 0, "")
                return console.run(transaction, query, parameters, seconds, rows)
            finally:
                transaction.close()


def _parts(transaction: AnyTransaction) -> list[str]:
    return transaction.run(f"MATCH (s:{STAMP}) RETURN s.part").value()


def _remove(transaction: AnyTransaction, gone: Iterable[str]) -> None:
    for query in (
        f"MATCH (n:{ANSWER}) WHERE n.part IN $parts DETACH DELETE n",
        f"MATCH (:Site:{OURS})-[r:RELIES_ON]->() WHERE r.answer AND r.part IN $parts DELETE r",
        f"MATCH (s:{STAMP}) WHERE s.part IN $parts DELETE s",
    ):
        transaction.run(query, parts=sorted(gone)).consume()


def _put(
    transaction: AnyTransaction, some: Sequence[Answers], revision: int, settings: str
) -> None:
    rows: dict[str, list[Any]] = defaultdict(list)
    for each in some:
        for node in each.nodes:
            create = f"CREATE (n:{ANSWER}:{node.label}) SET n = row"
            rows[create].append(node.properties | {"id": node.id, "part": each.part})
    for each in some:
        for link in each.links:
            said = link.properties | {"answer": True, "part": each.part}
            create = (
                f"MATCH (a:{_label(link.source)} {{id: row[0]}}) "
                f"MATCH (b:{_label(link.target)} {{id: row[1]}}) "
                f"CREATE (a)-[r:{link.type}]->(b) SET r = row[2]"
            )
            rows[create].append([link.source, link.target, said])
        stamp = {"part": each.part, "uses": each.uses, "settings": settings}
        rows[f"CREATE (s:{STAMP}) SET s = row"].append(stamp | {"holds_at": revision})
    for create, all_rows in rows.items():
        for batch in batches(all_rows, 5_000):
            transaction.run(f"UNWIND $rows AS row {create}", rows=batch).consume()


def _label(id: str) -> str:
    return ANSWER if id.partition("|")[0] in ANSWER_LABELS else OURS
