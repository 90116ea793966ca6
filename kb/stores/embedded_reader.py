"""Reading the file store. What does not match its checksum is never handed on."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

import msgspec

from kb.codec import decode_list, share
from kb.errors import StoreError
from kb.model import Edge, Item, Node
from kb.names import listed
from kb.stores import checksums
from kb.stores.checksums import DATA, PIECE, checksum
from kb.stores.history import Revision, unpack
from kb.stores.reading import Reader
from kb.stores.soundness import DamageError

AMONG = "IN (SELECT value FROM json_each(?))"


class EmbeddedReader(Reader):
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db

    @cached_property
    def checked(self) -> bool:
        """False if a release that keeps no checksums wrote the newest revision."""
        if not checksums.kept(self.db):
            return False
        known = checksums.stored(self.db, [checksums.HEAD])
        if known > self._newest:
            raise DamageError(f"revision {known} is missing")
        return known == self._newest

    @cached_property
    def _newest(self) -> int:
        query = f"SELECT number, {DATA} FROM revisions ORDER BY number DESC LIMIT 1"
        row = self.db.execute(query).fetchone()
        if row and _revision(row[1]).number != row[0]:
            raise DamageError("the newest revision has the wrong number")
        return int(row[0]) if row else 0

    def _compare(self, found: int, subjects: Sequence[str] | None, what: str) -> None:
        if self.checked and found != checksums.stored(self.db, subjects):
            raise DamageError(f"the checksum of {what} is wrong")

    def _rows(self, query: str, *values: object) -> list[bytes]:
        return [data for (data,) in self.db.execute(query, values)]

    def _batches(self, site_keys: Sequence[str] | None) -> Iterator[list[bytes]]:
        where = "" if site_keys is None else f"WHERE part {AMONG}"
        values = [] if site_keys is None else [json.dumps(site_keys)]
        total = 0
        for table in ("nodes", "edges"):
            rows = self.db.execute(f"SELECT {DATA} FROM {table} {where}", values)
            while batch := [data for (data,) in rows.fetchmany(20_000)]:
                total += checksum(batch)
                yield batch
        names = [f'"{key}"' if key else "the company-wide records" for key in site_keys or ()]
        self._compare(total, site_keys, listed(names) or "the graph")

    def decoded(self, rows: Sequence[bytes]) -> list[Item]:
        """Of rows that match their checksum, if there is one. Only those can be a newer release's."""
        try:
            return decode_list(b"[%b]" % b",".join(rows))
        except StoreError:
            if self.checked:
                raise
            raise DamageError("a record cannot be read") from None

    def _all(self, kind: str) -> list[Node]:
        rows = self._rows(
            f"SELECT {DATA} FROM nodes WHERE id > ? AND id < ?", f"{kind}|", f"{kind}}}"
        )
        self._compare(checksum(rows), [checksums.of_kind(kind)], f"the {kind} records")
        return [node for node in self.decoded(rows) if isinstance(node, Node)]

    def faults(self) -> list[str]:
        """What SQLite finds wrong with its pages and indexes. It reads the whole file."""
        found = [text for (text,) in self.db.execute("PRAGMA integrity_check(3)")]
        lines = [line for text in found for line in text.splitlines() if line[:3] != "***"]
        return [] if found == ["ok"] else lines

    def head(self) -> int:
        _ = self.checked  # it notices lost revisions
        return self._newest

    def items(self, site_keys: Sequence[str] | None = None) -> list[Item]:
        if site_keys is None and not self.checked and (faults := self.faults()):
            raise DamageError(faults[0])
        found: list[Item] = []
        seen: dict[object, object] = {}
        batches = self._batches(site_keys)
        try:
            for batch in batches:
                found += share(self.decoded(batch), seen)
        except StoreError:
            for _ in batches:  # the checksum, at the end, tells damage from a newer release
                pass
            raise
        return found

    def sites(self) -> dict[str, str]:
        return {site.site_key: site.name for site in self._all("Site")}

    def idle_sites(self) -> list[str]:
        def busy(where: str, *values: str) -> bool:
            query = f"SELECT 1 FROM edges WHERE kind = 'StartsWith' AND {where} LIMIT 1"
            return bool(self._rows(query, *values))

        between = "source > ? AND source < ?"
        idle = [k for k in self.sites() if not busy(between, f"Scenario|{k}|", f"Scenario|{k}}}")]
        # No analysis reads an idle site's scenarios, so a second index must agree that it has none.
        if any(busy("part = ?", site_key) for site_key in idle):
            raise DamageError("two indexes disagree")
        return idle

    def systems(self) -> list[str]:
        return [system.site_key for system in self._all("ManagementSystem")]

    def named(self, key: str) -> list[Node]:
        rows = self._rows(f"SELECT {DATA} FROM nodes WHERE key = ?", key)
        self._compare(checksum(rows), [checksums.of_key(key)], f'the records named "{key}"')
        return [node for node in self.decoded(rows) if isinstance(node, Node)]

    def names(self, kinds: Sequence[type[Node]]) -> set[str]:
        query = "SELECT DISTINCT json_extract(data, '$.name') FROM nodes WHERE id > ? AND id < ?"
        ranges = [(f"{kind.__name__}|", f"{kind.__name__}}}") for kind in kinds]
        found = {name for ends in ranges for (name,) in self.db.execute(query, ends)}
        if not all(isinstance(name, str) for name in found):
            raise DamageError("a record has no name")
        return found

    def walk(self, ids: Sequence[str], kinds: Sequence[type[Edge]]) -> set[str]:
        query = f"""
            WITH RECURSIVE reached(id) AS (
                SELECT value FROM json_each(?)
                UNION SELECT source FROM reached JOIN edges ON target = id WHERE kind {AMONG}
            ) SELECT id FROM reached
        """
        values = json.dumps(ids), json.dumps([kind.__name__ for kind in kinds])
        found = {id for (id,) in self.db.execute(query, values)}
        if not all(isinstance(id, str) and id.count("|") > 1 for id in found):
            raise DamageError("a relationship has no source")
        # Each site that is reached gets loaded and checked. Only these steps could miss a site.
        sources = "SELECT CAST(source AS BLOB) FROM edges WHERE target = ? AND kind = ?"
        for id, kind in product(filter(checksums.is_shared, found), (k.__name__ for k in kinds)):
            total = checksum([source or b"" for source in self._rows(sources, id, kind)])
            self._compare(total, [checksums.of_users(id, kind)], f"what uses {id}")
        return found

    def undo(self, revision: int) -> list[bytes]:
        pieces = self._rows(f"SELECT {PIECE} FROM undo WHERE revision = ? ORDER BY rowid", revision)
        self._compare(checksum(pieces), [checksums.of_undo(revision)], f"revision {revision}")
        if not self.checked and not _unpack_whole(pieces):
            raise DamageError(f"the changes of revision {revision} cannot be read")
        return pieces

    def revisions(self) -> list[Revision]:
        rows = self._rows(f"SELECT {DATA} FROM revisions ORDER BY number")
        self._compare(checksum(rows), [checksums.REVISIONS], "the list of revisions")
        found = list(map(_revision, rows))
        if len(found) != self.head() or any(r.number != n for n, r in enumerate(found, 1)):
            raise DamageError("the list of revisions has a gap")
        return found


def _revision(data: bytes) -> Revision:
    try:
        return msgspec.json.decode(data, type=Revision)
    except (msgspec.DecodeError, UnicodeDecodeError):
        raise DamageError("a revision cannot be read") from None


def _unpack_whole(pieces: Sequence[bytes]) -> bool:
    try:
        return bool(pieces) and all(map(unpack, pieces))
    except StoreError:
        return False
