"""Reading the graph from Neo4j. Only labels and types from the schema are ever put into a query."""

from collections.abc import Sequence
from typing import Any

import msgspec
from neo4j import ManagedTransaction

from kb.model import Edge, Item, Node, relationship
from kb.names import is_site, site_key_of
from kb.stores.history import Revision
from kb.stores.neo4j.comparison import Comparison
from kb.stores.neo4j.copies import Copies, site_id
from kb.stores.neo4j.properties import OURS, is_id, node_of
from kb.stores.reading import Reader


class Neo4jReader(Reader):
    """It refuses a site that was changed by other means, unless that site is to be `replaced`."""

    def __init__(self, transaction: ManagedTransaction, replaced: Sequence[str] = ()) -> None:
        self.transaction, self.replaced = transaction, replaced
        self.copies = Copies(transaction)

    def _values(self, query: str, **parameters: Any) -> list[Any]:
        return self.transaction.run(query, parameters).value()

    def head(self) -> int:
        return int(max(self._values(f"MATCH (s:{OURS}Store) RETURN s.head"), default=0))

    def items(self, site_keys: Sequence[str] | None = None) -> list[Item]:
        now = Comparison(self.copies, site_keys)
        now.refuse_changes(except_at=self.replaced)
        return list(now.saved.values())

    def sites(self) -> dict[str, str]:
        """With those that were deleted by other means, so that loading them can say so."""
        query = f"MATCH (s:Site:{OURS}) USING SCAN s:Site RETURN collect([s.part, s.name])"
        live = {key: str(name) for key, name in self._values(query)[0] if isinstance(key, str)}
        return live | self.copies.sites()

    def idle_sites(self) -> list[str]:
        query = f"""
            MATCH (s:Site:{OURS}) USING SCAN s:Site
            WHERE s.part IS :: STRING NOT NULL
            AND NOT EXISTS {{ MATCH (n:{OURS} {{part: s.part}})-[:STARTS_WITH]->() }}
            RETURN s.part
        """
        return self._values(query)

    def systems(self) -> list[str]:
        query = f"""
            MATCH (s:ManagementSystem:{OURS}) USING SCAN s:ManagementSystem
            WHERE s.part IS :: STRING NOT NULL RETURN s.part
        """
        saved = (key for key in self.copies.site_keys() if key and not is_site(key))
        return sorted({*self._values(query), *saved})

    def named(self, key: str) -> list[Node]:
        query = f"MATCH (n:{OURS} {{key: $key}}) RETURN properties(n)"
        return [node_of(row)[0] for row in self._values(query, key=key) if is_id(row.get("id"))]

    def names(self, kinds: Sequence[type[Node]]) -> set[str]:
        labels = "|".join(kind.__name__ for kind in kinds)
        query = f"MATCH (n:{OURS}&({labels})) RETURN collect(DISTINCT n.name)"
        return set(map(str, self._values(query)[0]))

    def walk(self, ids: Sequence[str], kinds: Sequence[type[Edge]]) -> set[str]:
        types = "|".join(relationship(kind.__name__) for kind in kinds)
        # DISTINCT lets the planner search breadth first instead of listing every path.
        query = f"""
            MATCH (start:{OURS}) WHERE start.id IN $ids
            MATCH (start)<-[:{types}*1..]-(n) WITH DISTINCT n WHERE n:{OURS}
            RETURN collect(n.id)
        """
        reached = set(filter(is_id, self._values(query, ids=list(ids))[0]))
        # A site whose link was deleted by other means must be loaded, for that to be noticed.
        shared = (id for id in {*ids, *reached} if not is_site(site_key_of(id)))
        missed = set(self.copies.using(shared)) - set(map(site_key_of, reached))
        return reached | set(map(site_id, filter(is_site, missed)))

    def revisions(self) -> list[Revision]:
        found = self._values(f"MATCH (r:{OURS}Revision) RETURN properties(r) ORDER BY r.number")
        return [msgspec.convert(r | {"when": r["when"].iso_format()}, Revision) for r in found]

    def undo(self, revision: int) -> list[bytes]:
        query = f"MATCH (u:{OURS}Undo {{revision: $revision}}) RETURN u.piece ORDER BY u.position"
        return [bytes(piece) for piece in self._values(query, revision=revision)]
