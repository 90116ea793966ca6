"""What the database holds at some sites, beside what was saved there."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from msgspec.structs import replace
from neo4j import ManagedTransaction

from kb.change import Difference, FieldChange, differences, label
from kb.errors import StoreError
from kb.graph import Graph, edge_ends, named_id
from kb.model import Item, Key, Node, shown, words
from kb.names import COMPANY, count, is_site, key_of, natural
from kb.stores.base import in_words
from kb.stores.history import batches
from kb.stores.neo4j.copies import Copies, owner, site_id
from kb.stores.neo4j.properties import (
    BY_RELATIONSHIP,
    NODE_KINDS,
    OURS,
    Fault,
    edge_of,
    is_id,
    node_of,
)

MOST_NAMED = 5
NO_PLACE = "a node of ours needs the id Kind|site key|key, and that site key as its part"
NODE = "[elementId(n), labels(n), properties(n)]"
# One record for a whole site: the driver spends far more on a record than on a list's member.
# A node with our label and no part is found by the site that it is joined to. A link to somebody
# else's node counts only if that is labelled as one of our kinds, as a hand-made Component is.
SITE = f"""
UNWIND $parts AS row WITH row[0] AS part, row[1] AS site
RETURN part,
COLLECT {{ MATCH (n:{OURS} {{part: part}}) RETURN {NODE} }} + COLLECT {{
    MATCH (:{OURS} {{part: part}})--(n:{OURS}) WHERE site AND n.part IS NULL RETURN DISTINCT {NODE}
}},
COLLECT {{
    MATCH (a:{OURS} {{part: part}})-[r]->(n)
    WHERE type(r) IN $types AND (n:{OURS} OR any(kind IN labels(n) WHERE kind IN $kinds))
    RETURN [elementId(r), a.id, type(r), CASE WHEN n:{OURS} THEN n.id ELSE {NODE} END, properties(r)]
}}
"""
UNPLACED = f"MATCH (n:{OURS}) WHERE coalesce(n.part, 0) IS NOT :: STRING RETURN {NODE}"


class Comparison:
    """Of these site keys, or of the whole database."""

    def __init__(self, copies: Copies, site_keys: Sequence[str] | None = None) -> None:
        self.transaction: ManagedTransaction = copies.transaction
        self.site_keys = _every_key(copies) if site_keys is None else list(site_keys)
        self.saved: dict[Key, Item] = {}
        self.found: dict[Key, Item] = {}  # without the values that cannot be read
        self.faults: dict[Key, list[Fault]] = defaultdict(list)
        self.uncopied: list[str] = []  # the site keys that had to be taken as they are
        self.theirs: dict[Key, Node] = {}  # other people's nodes that our links lead to
        self.unlinked: set[Key] = set()  # those links
        # By Neo4j's element id, since the key does not find these:
        self.qualifiers: dict[str, str] = {}
        self.stray_links: set[str] = set()
        self.stray_nodes: set[str] = set()
        self._nameless: dict[str, tuple[str, str, str]] = {}  # site key, kind and name
        self._hand_made: set[Key] = set()
        self._unplaced: set[str] = set()
        for some in batches(self.site_keys, 8):
            self._read(some, copies)
        for row in self.transaction.run(UNPLACED).value() if site_keys is None else ():
            self._node(COMPANY, *row)

    def _read(self, site_keys: list[str], copies: Copies) -> None:
        saved = copies.read(site_keys)
        self.saved |= {item.key: item for items in saved.values() for item in items}
        parts = [[key, is_site(key)] for key in site_keys]
        names = {"types": list(BY_RELATIONSHIP), "kinds": list(NODE_KINDS)}
        for site_key, nodes, links in self.transaction.run(SITE, {"parts": parts} | names):
            keys = [self._node(site_key, *row) for row in nodes]
            keys += [self._link(site_key, *row) for row in links]
            if site_key in saved:
                unknown = {key for key in copies.behind if owner(key) == site_key}
            else:
                unknown = {k for k in keys if k and (owner(k) == site_key or k not in self.saved)}
                self.uncopied += [site_key] if unknown else []
            for key in unknown:
                self.saved.pop(key, None)
                if key in self.found and key not in self._hand_made:
                    self.saved[key] = self.found[key]

    def _node(
        self, site_key: str, element: str, labels: list[str], values: dict[str, Any]
    ) -> Key | None:
        if values.get("part") != site_key:
            if element in self._unplaced:
                return None
            self._unplaced.add(element)
        id = values.get("id")
        if not is_id(id):
            kind = min(NODE_KINDS.keys() & labels, default="Node")
            self._nameless[element] = site_key, kind, str(values.get("name", id))
            self.stray_nodes.add(element)
            return None
        node, faults = node_of(values)
        if (part := values.get("part")) != node.site_key:
            faults.append(Fault("part", node.site_key, part, NO_PLACE))
        if values.get("key") != key_of(id):
            faults.append(Fault("key", key_of(id), values.get("key")))
        if type(node).__name__ not in labels:
            faults.append(Fault("label", type(node).__name__, None))
        return self._keep(node, values, faults)

    def _link(
        self, site_key: str, element: str, source: Any, type: str, end: Any, values: dict[str, Any]
    ) -> Key | None:
        theirs = isinstance(end, list) and isinstance(end[-1], dict)
        target = self._their_node(site_key, *end[1:]) if theirs else end
        if not (is_id(source) and is_id(target)):
            self._nameless[element] = site_key, BY_RELATIONSHIP[type], f"{source} → {target}"
            self.stray_links.add(element)
            return None
        edge, faults = edge_of(source, type, target, values)
        if edge.key in self.found:
            why = "two relationships of this type join these nodes"
            self.faults[edge.key].append(Fault("relationships", 1, 2, why))
            self.stray_links.add(element)
            return None
        if theirs:
            faults.append(Fault(f"label {OURS} on its target", True, False))
            self.unlinked.add(edge.key)
            self.stray_links.add(element)
        elif values.get("qualifier") != edge.qualifier:
            self.qualifiers[element] = edge.qualifier
            faults.append(Fault("qualifier", edge.qualifier, values.get("qualifier")))
        return self._keep(edge, values, faults)

    def _their_node(self, site_key: str, labels: list[str], values: dict[str, Any]) -> str | None:
        """The id that a row of this site would mean by its name."""
        kind, name = NODE_KINDS[min(NODE_KINDS.keys() & labels)], values.get("name")
        if not (isinstance(name, str) and name.strip()):
            return None
        id = named_id(kind, site_key, name)
        self.theirs[id] = node_of(values | {"id": id})[0]
        return id

    def _keep(self, item: Item, values: dict[str, Any], faults: list[Fault]) -> Key:
        key = item.key
        saved = self.saved.get(key)
        self.found[key] = saved if saved is not None and saved == item else item  # held once
        if "provenance" not in values:
            self._hand_made.add(key)
        if faults:
            self.faults[key] += faults
        return key

    @cached_property
    def changed(self) -> set[Key]:
        saved = self.saved.get
        keys = {k for k, item in self.found.items() if saved(k) is not item and saved(k) != item}
        return keys | self.faults.keys() | (self.saved.keys() - self.found.keys())

    def changed_sites(self) -> set[str]:
        return {*map(owner, self.changed), *(each[0] for each in self._nameless.values())}

    @cached_property
    def _names(self) -> dict[Key, Node]:
        """The sites and the ends of links that a message may name, wherever they are."""
        ids = edge_ends(self.changed) | set(map(site_id, filter(is_site, self.changed_sites())))
        query = f"MATCH (n:{OURS}) WHERE n.id IN $ids RETURN properties(n)"
        live = {row["id"]: row for row in self.transaction.run(query, ids=list(ids)).value()}
        names: dict[Key, Node] = {}
        for id in ids:
            known = self.saved.get(id) or (None if id in live else self.theirs.get(id))
            plain = live.get(id, {"id": id, "name": key_of(id)})
            names[id] = known if isinstance(known, Node) else node_of(plain)[0]
        return names

    def _site(self, site_key: str) -> str:
        return self._names[site_id(site_key)].name if is_site(site_key) else ""

    def difference(self, key: Key) -> Difference:
        old, new = self.saved.get(key), self.found.get(key)
        ends = [self._names[id] for id in edge_ends([key])]
        before, after = (Graph.of(filter(None, [*ends, item])) for item in (old, new))
        faults = [f for f in self.faults.get(key, ()) if old or f.why]
        extra = tuple(FieldChange(f.field, f.expected, _plain(f.found)) for f in faults)
        site = self._site(owner(key))
        for each in differences(before, after):
            was = {f.field: f.before for f in each.fields}
            wrong = {f.field: replace(f, before=was.get(f.field, f.before)) for f in extra}
            fields = tuple(({f.field: f for f in each.fields} | wrong).values())
            return replace(each, site=site, fields=fields)
        assert old and new  # they say the same, and differ in what users do not type
        hidden = (f for f in old.__struct_fields__ if getattr(old, f) != getattr(new, f))
        fields = extra or tuple(FieldChange(f, "as saved", "something else") for f in hidden)
        return Difference("changed", site, words(type(old).__name__), label(before, old), fields)

    def nameless(self) -> list[Difference]:
        """What was added with no id of ours to know it by."""
        return [
            Difference("added", self._site(site_key), words(kind), name, ())
            for site_key, kind, name in self._nameless.values()
        ]

    def differences(self) -> list[Difference]:
        found = [*map(self.difference, self.changed), *self.nameless()]
        return sorted(found, key=lambda d: (natural(d.site), d.kind, natural(d.name), d.action))

    def refuse_changes(self, except_at: Iterable[str] = ()) -> None:
        if not (site_keys := self.changed_sites().difference(except_at)):
            return
        sites = set(map(self._site, site_keys))
        found = [in_words(each) for each in self.differences() if each.site in sites]
        more = [f"And {count(len(found) - MOST_NAMED, 'more change')}."] * (len(found) > MOST_NAMED)
        remedy = (
            "Whoever looks after the server can keep the changes as a revision, or undo them "
            "(`barriergraph outside-changes --adopt` or `--put-back`)."
        )
        lines = ["The database was edited by other means.", *found[:MOST_NAMED], *more, remedy]
        raise StoreError("\n".join(lines))


def _every_key(copies: Copies) -> list[str]:
    query = f"MATCH (n:{OURS}) WHERE n.part IS NOT NULL RETURN DISTINCT n.part"
    live = (key for key in copies.transaction.run(query).value() if isinstance(key, str))
    return sorted({*live, *copies.site_keys(), *map(owner, copies.behind)})


def _plain(value: Any) -> Any:
    """Text in quotes, which is often all that is wrong with it; and nothing that JSON cannot hold."""
    if isinstance(value, str):
        return f'"{value}"'
    return value if value is None or isinstance(value, bool) else shown(value)
