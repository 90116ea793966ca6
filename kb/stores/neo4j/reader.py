"""Reading the graph from Neo4j. Only labels and types from the schema are ever put into a query."""

from collections.abc import Sequence
from typing import Any

import msgspec
from neo4j import ManagedTransaction

from kb.codec import validate
from kb.errors import InputError, StoreError
from kb.model import Edge, Item, Node, relationship
from kb.stores.history import Revision, batches
from kb.stores.neo4j.properties import BY_RELATIONSHIP, OURS, edge_row, items_of, node_row
from kb.stores.reading import Reader

# One record for a whole site: the driver spends far more on a record than on a list's member.
NODES = f"""
UNWIND $parts AS part
RETURN COLLECT {{ MATCH (n:{OURS} {{part: part}}) RETURN properties(n) }}
"""
EDGES = f"""
UNWIND $parts AS part
RETURN COLLECT {{
    MATCH (a:{OURS} {{part: part}})-[r]->(b) WHERE r.provenance IS NOT NULL AND type(r) IN $types
    RETURN [a.id, type(r), b.id, properties(r)]
}}
"""


class Neo4jReader(Reader):
    def __init__(self, transaction: ManagedTransaction) -> None:
        self.transaction = transaction

    def _values(self, query: str, **parameters: Any) -> list[Any]:
        return self.transaction.run(query, parameters).value()

    def head(self) -> int:
        return int(max(self._values(f"MATCH (s:{OURS}Store) RETURN s.head"), default=0))

    def items(self, site_keys: Sequence[str] | None = None) -> list[Item]:
        if site_keys is None:
            site_keys = self._values(
                f"MATCH (n:{OURS}) WHERE n.part IS NOT NULL RETURN DISTINCT n.part"
            )
        found: list[Item] = []
        for some in batches(site_keys, 8):
            nodes = self._values(NODES, parts=some)
            edges = self._values(EDGES, parts=some, types=list(BY_RELATIONSHIP))
            found += items_of(node_row(node) for site_key in nodes for node in site_key)
            found += items_of(edge_row(*edge) for site_key in edges for edge in site_key)
        try:
            validate(found)
        except InputError as error:
            raise StoreError(f"The database was edited by other means. {error}") from None
        return found

    def sites(self) -> dict[str, str]:
        query = f"MATCH (s:Site:{OURS}) USING SCAN s:Site RETURN collect([s.part, s.name])"
        return dict(self._values(query)[0])

    def idle_sites(self) -> list[str]:
        query = f"""
            MATCH (s:Site:{OURS}) USING SCAN s:Site
            WHERE NOT EXISTS {{ MATCH (n:{OURS} {{part: s.part}})-[:STARTS_WITH]->() }}
            RETURN s.part
        """
        return self._values(query)

    def systems(self) -> list[str]:
        return self._values(
            f"MATCH (s:ManagementSystem:{OURS}) USING SCAN s:ManagementSystem RETURN s.part"
        )

    def named(self, key: str) -> list[Node]:
        query = f"MATCH (n:{OURS} {{key: $key}}) RETURN properties(n)"
        nodes = items_of(map(node_row, self._values(query, key=key)))
        return [node for node in nodes if isinstance(node, Node)]

    def names(self, kinds: Sequence[type[Node]]) -> set[str]:
        labels = "|".join(kind.__name__ for kind in kinds)
        return set(self._values(f"MATCH (n:{OURS}&({labels})) RETURN collect(DISTINCT n.name)")[0])

    def walk(self, ids: Sequence[str], kinds: Sequence[type[Edge]]) -> set[str]:
        types = "|".join(relationship(kind.__name__) for kind in kinds)
        # DISTINCT lets the planner search breadth first instead of listing every path.
        query = f"""
            MATCH (start:{OURS}) WHERE start.id IN $ids
            MATCH (start)<-[:{types}*1..]-(n) WITH DISTINCT n WHERE n:{OURS}
            RETURN collect(n.id)
        """
        return set(self._values(query, ids=list(ids))[0])

    def revisions(self) -> list[Revision]:
        found = self._values(f"MATCH (r:{OURS}Revision) RETURN properties(r) ORDER BY r.number")
        return [msgspec.convert(r | {"when": r["when"].iso_format()}, Revision) for r in found]

    def undo(self, revision: int) -> list[bytes]:
        query = f"MATCH (u:{OURS}Undo {{revision: $revision}}) RETURN u.piece ORDER BY u.position"
        return [bytes(piece) for piece in self._values(query, revision=revision)]
