"""The true copy of each site's items, as last saved. It shows what was changed by other means."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from neo4j import ManagedTransaction

from kb.change import Change
from kb.codec import encode
from kb.errors import StoreError
from kb.lookup import USES
from kb.model import Edge, Item, Key
from kb.names import site_key_of
from kb.schema.plant import Site
from kb.stores.history import unpack
from kb.stores.neo4j.properties import OURS, STATE

# Its properties are not named as those of our items, so that `MATCH (n {part: …})` passes it by.
COPY = f"{OURS}Copy"


class Copies:
    """The store's node says up to which revision they are `copied`. Its count of `copies` is set
    only while every site has one, and stops matching if somebody deletes any."""

    def __init__(self, transaction: ManagedTransaction) -> None:
        self.transaction = transaction

    def _values(self, query: str, **parameters: Any) -> list[Any]:
        return self.transaction.run(query, parameters).value()

    @cached_property
    def _state(self) -> dict[str, Any]:
        query = f"MATCH (c:{COPY}) WITH count(c) AS held {STATE} RETURN s {{.*, held}}"
        return dict(next(iter(self._values(query)), {"head": 0, "held": 0}))

    @property
    def complete(self) -> bool:
        """Whether a site with no copy is one that was never saved."""
        return not self._state["head"] or self._state.get("copies") == self._state["held"]

    @cached_property
    def behind(self) -> set[Key]:
        """What a release that keeps no copies has written since. Its undo does not hold the new
        values, so for these the database itself is all there is to go by."""
        head = self._state["head"]
        if (copied := self._state.get("copied", head)) == head:
            return set()
        query = f"MATCH (u:{OURS}Undo) WHERE u.revision > $copied RETURN u.piece"
        steps = (unpack(bytes(piece)) for piece in self._values(query, copied=copied))
        return {key for step in steps for key in keys_of(step)}

    def site_keys(self) -> list[str]:
        """Of those that hold anything."""
        return self._values(f"MATCH (c:{COPY}) WHERE c.size > 0 RETURN c.of")

    def sites(self) -> dict[str, str]:
        query = f"MATCH (c:{COPY}) WHERE c.site_name IS NOT NULL RETURN [c.of, c.site_name]"
        return {key: name for key, name in self._values(query) if site_id(key) not in self.behind}

    def using(self, ids: Iterable[str]) -> list[str]:
        """The keys of the sites that were saved with a need for any of these company-wide things."""
        query = f"MATCH (c:{COPY}) WHERE any(id IN c.uses WHERE id IN $ids) RETURN c.of"
        return self._values(query, ids=list(ids))

    def read(self, site_keys: Sequence[str]) -> dict[str, list[Item]]:
        """It leaves out the sites of which there is no telling what was saved."""
        found: dict[str, list[Item]] = {key: [] for key in site_keys if self.complete}
        query = f"MATCH (c:{COPY}) WHERE c.of IN $keys RETURN [c.of, c.items]"
        for site_key, piece in self._values(query, keys=list(site_keys)):
            found.pop(site_key, None)
            with suppress(StoreError, TypeError):  # a damaged copy is as good as none
                found[site_key] = unpack(piece).put
        return found

    def write(
        self, site_keys: Iterable[str], items: Iterable[Item], head: int, *, complete: bool
    ) -> None:
        """`items` are all that these sites hold at revision `head`."""
        by_site = defaultdict(list)
        for item in items:
            by_site[item.site_key].append(item)
        for site_key in site_keys:
            query = f"MERGE (c:{COPY} {{of: $copy.of}}) SET c = $copy"
            self._values(query, copy=_copy(site_key, by_site[site_key]))
        query = f"""
            MATCH (c:{COPY}) WITH count(c) AS held {STATE}
            SET s.copied = $head, s.copies = CASE WHEN $complete THEN held END
        """
        self._values(query, head=head, complete=complete)


def _copy(site_key: str, items: list[Item]) -> dict[str, Any]:
    needs = {e.target for e in items if isinstance(e, Edge) and type(e) in USES}
    return {
        "of": site_key,
        "site_name": next((item.name for item in items if isinstance(item, Site)), None),
        "size": len(items),
        "uses": sorted(id for id in needs if site_key_of(id) != site_key),
        "items": zlib.compress(encode(Change(items, [])), 1),
    }


def site_id(site_key: str) -> str:
    return f"{Site.__name__}|{site_key}|{site_key}"


def keys_of(step: Change) -> list[Key]:
    return [*step.remove, *(item.key for item in step.put)]


def owner(key: Key) -> str:
    return site_key_of(key if isinstance(key, str) else key[0])
