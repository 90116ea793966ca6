"""The embedded store: the graph in one SQLite file."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

import msgspec

from kb.change import Change
from kb.codec import decode, encode, share
from kb.errors import StaleWriteError, StoreError
from kb.model import Edge, Item, Node
from kb.names import key_of
from kb.stores.base import Backend
from kb.stores.history import Entry, Revision, newer_format
from kb.stores.reading import Reader

T = TypeVar("T")
APPLICATION_ID = 0x42475246  # "BGRF", so that we never write into another program's database
FORMAT = 1
# For each older format, the step that raises it by one. It runs inside a transaction.
MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {}
BUSY_SECONDS = 60
SCHEMA = (
    "CREATE TABLE nodes (id TEXT PRIMARY KEY, part TEXT NOT NULL, key TEXT NOT NULL,"
    " data TEXT NOT NULL)",
    "CREATE INDEX nodes_by_part ON nodes (part)",
    "CREATE INDEX nodes_by_key ON nodes (key)",
    "CREATE TABLE edges (source TEXT NOT NULL, kind TEXT NOT NULL, target TEXT NOT NULL,"
    " qualifier TEXT NOT NULL, part TEXT NOT NULL, data TEXT NOT NULL,"
    " PRIMARY KEY (source, kind, target, qualifier))",
    "CREATE INDEX edges_by_part ON edges (part)",
    "CREATE INDEX edges_by_target ON edges (target, kind)",
    "CREATE TABLE revisions (number INTEGER PRIMARY KEY, data TEXT NOT NULL)",
    "CREATE TABLE undo (revision INTEGER NOT NULL, piece BLOB NOT NULL)",
    "CREATE INDEX undo_by_revision ON undo (revision)",
)
AMONG = "IN (SELECT value FROM json_each(?))"


class EmbeddedReader(Reader):
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db

    def _select(self, query: str, *values: object) -> list[Item]:
        rows = self.db.execute(query, values)
        found: list[Item] = []
        seen: dict[object, object] = {}
        while batch := rows.fetchmany(20_000):
            found += share(decode([data for (data,) in batch]), seen)
        return found

    def head(self) -> int:
        return int(self.db.execute("SELECT coalesce(max(number), 0) FROM revisions").fetchone()[0])

    def items(self, site_keys: Sequence[str] | None = None) -> list[Item]:
        where, values = (
            ("", []) if site_keys is None else (f"WHERE part {AMONG}", [json.dumps(site_keys)])
        )
        nodes = self._select(f"SELECT data FROM nodes {where}", *values)
        return nodes + self._select(f"SELECT data FROM edges {where}", *values)

    def sites(self) -> dict[str, str]:
        found = self._select("SELECT data FROM nodes WHERE id > 'Site|' AND id < 'Site}'")
        return {site.site_key: site.name for site in found if isinstance(site, Node)}

    def idle_sites(self) -> list[str]:
        query = """
            SELECT part FROM nodes AS site WHERE id > 'Site|' AND id < 'Site}' AND NOT EXISTS (
                SELECT 1 FROM edges WHERE kind = 'StartsWith'
                AND source > 'Scenario|' || site.part || '|' AND source < 'Scenario|' || site.part || '}'
            )
        """
        return [site_key for (site_key,) in self.db.execute(query)]

    def systems(self) -> list[str]:
        query = "SELECT part FROM nodes WHERE id > 'ManagementSystem|' AND id < 'ManagementSystem}'"
        return [site_key for (site_key,) in self.db.execute(query)]

    def named(self, key: str) -> list[Node]:
        found = self._select("SELECT data FROM nodes WHERE key = ?", key)
        return [node for node in found if isinstance(node, Node)]

    def names(self, kinds: Sequence[type[Node]]) -> set[str]:
        query = "SELECT DISTINCT json_extract(data, '$.name') FROM nodes WHERE id > ? AND id < ?"
        ranges = [(f"{kind.__name__}|", f"{kind.__name__}}}") for kind in kinds]
        return {name for ends in ranges for (name,) in self.db.execute(query, ends)}

    def walk(self, ids: Sequence[str], kinds: Sequence[type[Edge]]) -> set[str]:
        query = f"""
            WITH RECURSIVE reached(id) AS (
                SELECT value FROM json_each(?)
                UNION SELECT source FROM reached JOIN edges ON target = id WHERE kind {AMONG}
            ) SELECT id FROM reached
        """
        values = json.dumps(ids), json.dumps([kind.__name__ for kind in kinds])
        return {id for (id,) in self.db.execute(query, values)}

    def undo(self, revision: int) -> list[bytes]:
        query = "SELECT piece FROM undo WHERE revision = ? ORDER BY rowid"
        return [piece for (piece,) in self.db.execute(query, (revision,))]

    def revisions(self) -> list[Revision]:
        rows = self.db.execute("SELECT data FROM revisions ORDER BY number")
        return [msgspec.json.decode(data, type=Revision) for (data,) in rows]


class Embedded(Backend):
    """Every call opens its own connection, so threads and processes can share one of these."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)

    def read(self, work: Callable[[Reader], T], *, steady: bool = False) -> T:
        """A transaction sees one revision, so every read is steady."""
        with self._connected(self.path if self._exists() else ":memory:") as db:
            if version := self._format(db):
                if version < FORMAT:
                    self._begin_write(db)
                    db.execute("COMMIT")
                db.execute("BEGIN")
                return work(EmbeddedReader(db))
        # Reading never creates a file: a store that is not there yet is an empty one.
        with self._connected(":memory:") as db:
            _create(db)
            return work(EmbeddedReader(db))

    def write(self, base: int, step: Change, entries: Sequence[Entry]) -> None:
        with self._connected(self.path) as db:
            self._begin_write(db)
            head = EmbeddedReader(db).head()
            if head != base:
                raise StaleWriteError(base, head)
            _apply(db, step)
            for entry in entries:
                number = entry.revision.number
                data = encode(entry.revision).decode()
                db.execute("INSERT INTO revisions VALUES (?, ?)", (number, data))
                db.executemany("INSERT INTO undo VALUES (?, ?)", [(number, p) for p in entry.undo])
            db.execute("COMMIT")

    def _exists(self) -> bool:
        try:
            return self.path.exists()
        except OSError as error:
            raise StoreError(f"Cannot use the store {self.path}: {error.strerror}.") from None

    @contextmanager
    def _connected(self, target: Path | str) -> Iterator[sqlite3.Connection]:
        """Closing without a COMMIT rolls back, so an error anywhere leaves the store as it was."""
        if isinstance(target, Path):  # to SQLite a bare ":memory:" or "file:…" is no file's name
            target = target.absolute()
        try:
            with closing(sqlite3.connect(target, BUSY_SECONDS, isolation_level=None)) as db:
                yield db
        except sqlite3.Error as error:
            raise StoreError(
                f"Cannot use the store {self.path}: {error}. Nothing was changed."
            ) from None

    def _format(self, db: sqlite3.Connection) -> int:
        """The file's format version; 0 if it holds nothing yet."""
        application, version, tables = db.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if (application or tables) and application != APPLICATION_ID:
            raise StoreError(
                f"{self.path} is another program's database, not a barriergraph store."
            )
        if version > FORMAT:
            raise newer_format(self.name, version, FORMAT)
        return int(version) if tables else 0

    def _begin_write(self, db: sqlite3.Connection) -> None:
        self._format(db)  # before the first PRAGMA, which would touch a file that we must refuse
        _use_wal(db)
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA cache_size = -262144")  # KiB, taken only as needed by a large import
        db.execute("BEGIN IMMEDIATE")
        version = self._format(db)
        if not version:
            _create(db)
        elif version < FORMAT:
            for older in range(version, FORMAT):
                MIGRATIONS[older](db)
            db.execute(f"PRAGMA user_version = {FORMAT}")


def _use_wal(db: sqlite3.Connection) -> None:
    # Changing the journal mode does not wait on the busy time-out, so two first writers collide.
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            primary = error.sqlite_errorcode & 0xFF  # SQLITE_BUSY_RECOVERY is busy too
            if primary != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _create(db: sqlite3.Connection) -> None:
    for statement in SCHEMA:
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT}")


def _apply(db: sqlite3.Connection, step: Change) -> None:
    db.executemany(
        "DELETE FROM nodes WHERE id = ?", ((k,) for k in step.remove if isinstance(k, str))
    )
    db.executemany(
        "DELETE FROM edges WHERE source = ? AND kind = ? AND target = ? AND qualifier = ?",
        (key for key in step.remove if isinstance(key, tuple)),
    )
    db.executemany(
        "REPLACE INTO nodes VALUES (?, ?, ?, ?)",
        (
            (n.id, n.site_key, key_of(n.id), encode(n).decode())
            for n in step.put
            if isinstance(n, Node)
        ),
    )
    db.executemany(
        "REPLACE INTO edges VALUES (?, ?, ?, ?, ?, ?)",
        ((*e.key, e.site_key, encode(e).decode()) for e in step.put if isinstance(e, Edge)),
    )
