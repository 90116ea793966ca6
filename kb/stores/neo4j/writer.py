"""Writing a change to Neo4j, in batches, inside one transaction."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from msgspec.structs import asdict
from neo4j import ManagedTransaction

from kb.change import Change
from kb.cypher.answers import ANSWER_LINKS
from kb.errors import StoreError
from kb.model import Edge, Item, relationship
from kb.stores.history import Entry, batches
from kb.stores.neo4j.properties import OURS, STATE, VOCABULARY, properties

BATCH = 5_000
SCHEMA = [
    f"CREATE CONSTRAINT barriergraph_id IF NOT EXISTS FOR (n:{OURS}) REQUIRE n.id IS UNIQUE",
    f"CREATE INDEX barriergraph_part IF NOT EXISTS FOR (n:{OURS}) ON (n.part)",
    f"CREATE INDEX barriergraph_key IF NOT EXISTS FOR (n:{OURS}) ON (n.key)",
    f"CREATE INDEX barriergraph_name IF NOT EXISTS FOR (n:{OURS}) ON (n.name)",
    f"CREATE CONSTRAINT barriergraph_revision IF NOT EXISTS FOR (r:{OURS}Revision)"
    " REQUIRE r.number IS UNIQUE",
    f"CREATE INDEX barriergraph_undo IF NOT EXISTS FOR (u:{OURS}Undo) ON (u.revision)",
    f"CREATE CONSTRAINT barriergraph_store IF NOT EXISTS FOR (s:{OURS}Store) REQUIRE s.id IS UNIQUE",
    f"CREATE CONSTRAINT barriergraph_copy IF NOT EXISTS FOR (c:{OURS}Copy) REQUIRE c.of IS UNIQUE",
]
ENDS = f"UNWIND $rows AS row MATCH (a:{OURS} {{id: row[0]}}) MATCH (b:{OURS} {{id: row[1]}})"


def apply(transaction: ManagedTransaction, step: Change, entries: Sequence[Entry]) -> None:
    for query, rows in _statements(step).items():
        for some in batches(rows, BATCH):
            done = transaction.run(query, rows=some).single(strict=True)[0]
            if done != len(some):
                raise StoreError(
                    "The database lacks something that its history says it holds, so it was edited "
                    "by other means. Nothing was changed."
                )
    record(transaction, entries)


def record(transaction: ManagedTransaction, entries: Sequence[Entry]) -> None:
    """Add to the history, and move the head."""
    for entry in entries:
        revision = asdict(entry.revision)
        transaction.run(f"CREATE (r:{OURS}Revision) SET r = $revision", revision=revision).consume()
        for position, piece in enumerate(entry.undo):
            undo = {"revision": entry.revision.number, "position": position, "piece": piece}
            transaction.run(f"CREATE (u:{OURS}Undo) SET u = $undo", undo=undo).consume()
    if entries:
        transaction.run(
            f"{STATE} SET s.head = $head, s.vocabulary = $vocabulary",
            head=entries[-1].revision.number,
            vocabulary=sorted(VOCABULARY),
        ).consume()


def _statements(step: Change) -> dict[str, list[Any]]:
    """Each query with its rows, in an order that never leaves an edge without its ends."""
    found: dict[str, list[Any]] = defaultdict(list)
    for key in step.remove:
        if isinstance(key, tuple):
            source, kind, target, qualifier = key
            found[_remove_edges(kind)].append([source, target, qualifier])
    for key in step.remove:
        if isinstance(key, str):
            found[_remove_nodes(key.partition("|")[0])].append(key)
    by_kind: dict[type[Item], list[Any]] = defaultdict(list)
    for item in step.put:
        by_kind[type(item)].append(item)
    for each in sorted(by_kind, key=lambda kind: issubclass(kind, Edge)):
        if issubclass(each, Edge):
            rows = [[e.source, e.target, e.qualifier, properties(e)] for e in by_kind[each]]
            found[_put_edges(each.__name__)] = rows
        else:
            found[_put_nodes(each.__name__)] = list(map(properties, by_kind[each]))
    return found


def _remove_edges(kind: str) -> str:
    pattern = f"(a)-[r:{relationship(kind)} {{qualifier: row[2]}}]->(b)"
    return f"{ENDS} MATCH {pattern} DELETE r RETURN count(*)"


def _remove_nodes(kind: str) -> str:
    # A node that somebody else's relationship points at stays, but is no longer one of ours.
    return f"""
        UNWIND $rows AS id MATCH (n:{OURS} {{id: id}})
        FOREACH (r IN [(n)-[r:{"|".join(ANSWER_LINKS)}]-() WHERE r.answer | r] | DELETE r)
        WITH n, EXISTS {{ (n)--() }} AS held
        FOREACH (_ IN CASE WHEN held THEN [1] ELSE [] END | REMOVE n:{OURS}:{kind} SET n:{OURS}Removed)
        FOREACH (_ IN CASE WHEN held THEN [] ELSE [1] END | DELETE n)
        RETURN count(*)
    """


def _put_nodes(kind: str) -> str:
    return f"UNWIND $rows AS row MERGE (n:{OURS} {{id: row.id}}) SET n:{kind}, n += row RETURN count(*)"


def _put_edges(kind: str) -> str:
    pattern = f"(a)-[r:{relationship(kind)} {{qualifier: row[2]}}]->(b)"
    return f"{ENDS} MERGE {pattern} SET r += row[3] RETURN count(*)"
