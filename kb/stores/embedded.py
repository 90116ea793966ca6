"""The embedded store: the graph in one SQLite file."""

import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from kb.change import Change
from kb.codec import encode
from kb.errors import InputError, StaleWriteError, StoreError
from kb.graph import Graph
from kb.model import Edge, Item, Key, Node
from kb.names import count, key_of, site_key_of
from kb.stores import checksums, readonly
from kb.stores.base import Backend
from kb.stores.checksums import DATA, checksum
from kb.stores.embedded_reader import EmbeddedReader
from kb.stores.history import Entry, newer_format
from kb.stores.reading import Reader, Snapshot
from kb.stores.remains import Remains, examine
from kb.stores.shares import on_share
from kb.stores.soundness import DamageError, StoreCheck, as_damage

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
SMALLEST_PAGE = 512
EDGE = "source = ? AND kind = ? AND target = ? AND qualifier = ?"


class Embedded(Backend):
    """Every call opens its own connection, so threads and processes can share one of these."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)

    def read(self, work: Callable[[Reader], T], *, steady: bool = False) -> T:
        """A transaction sees one revision, so every read is steady."""

        def on(db: sqlite3.Connection) -> T:
            if not (version := self._format(db)):
                return _on_nothing(work)
            if version < FORMAT:
                self._begin_write(db)
                db.execute("COMMIT")
            elif self._on_share and not readonly.obstacle(self.path):
                _use_journal(db, "DELETE")
            db.execute("BEGIN")
            return work(EmbeddedReader(db))

        with self._plain_errors():
            # Reading never creates a file: a store that is not there yet is an empty one.
            return self._reading(on) if self.path.exists() else _on_nothing(work)

    def write(self, base: int, step: Change, entries: Sequence[Entry]) -> None:
        with self._plain_errors():
            if obstacle := readonly.obstacle(self.path):  # SQLite would leave files, and then fail
                raise self._not_writable(obstacle)
            with _connected(self._address) as db:
                self._begin_write(db)
                reader = EmbeddedReader(db)
                if (head := reader.head()) != base:
                    raise StaleWriteError(base, head)
                if not reader.checked:
                    _whole(reader)  # checksums must not vouch for earlier damage
                    checksums.begin(db)
                for site in _by_site(step):
                    _apply(db, site)
                for entry in entries:
                    _record(db, entry)
                checksums.note(db, checksums.VERSION, FORMAT)
                db.execute("COMMIT")

    def verify(self) -> StoreCheck:
        return self._remains().check(self.name)

    def salvage(self, target: Backend, who: str | None = None) -> StoreCheck:
        """Write what is whole into an empty store. The result names the sites saved and lost."""
        if held := target.read(lambda reader: reader.head()):
            raise InputError(
                f"{target.name} already holds {count(held, 'revision')}. Save to a new file."
            )
        remains = self._remains()
        if remains.entries:
            target.write(0, Change(list(remains.graph.items.values()), []), remains.entries)
        elif remains.graph.sites:
            why = f"Save what is whole of the damaged store {self.path.name}. {remains.losses()}"
            target.commit(Snapshot(Graph(), 0), remains.graph, who, why)
        else:
            raise StoreError(f"No site in {self.name} is whole, so nothing was saved.")
        return remains.check(self.name, saved=True)

    def _remains(self) -> Remains:
        def on(db: sqlite3.Connection) -> Remains:
            return examine(db, lambda: self._format(db))

        with self._plain_errors():
            if not self.path.exists():
                raise InputError(f"There is no store {self.name}.")
            return self._reading(on)

    @property
    def _address(self) -> str:
        return self.path.absolute().as_uri()  # a bare ":memory:" or "file:…" is no file's name

    @cached_property
    def _on_share(self) -> bool:
        return on_share(self.path)

    def _reading(self, work: Callable[[sqlite3.Connection], T]) -> T:
        def at(address: str) -> T:
            with _connected(address) as db:
                return work(db)

        if readonly.obstacle(self.path):
            return readonly.read_untouched(self.path, at, BUSY_SECONDS)
        return at(self._address)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (DamageError, UnicodeDecodeError, sqlite3.Error, OSError) as error:
            if damage := as_damage(error):
                raise StoreError(
                    f"The store {self.path} is damaged: {damage}. Nothing was changed. "
                    "Run `barriergraph verify` on it to see what can be saved."
                ) from None
            cause = error.strerror if isinstance(error, OSError) else error
            raise StoreError(
                f"Cannot use the store {self.path}: {cause}. Nothing was changed."
            ) from None

    def _not_writable(self, obstacle: Path) -> StoreError:
        left_over = obstacle.name.endswith(("-wal", "-shm")) and not readonly.logs(self.path)
        advice = " It holds no revision: delete it while nobody uses the store." * left_over
        return StoreError(
            f"Cannot write to the store {self.path}: {obstacle} is read-only for you.{advice} "
            "Nothing was changed."
        )

    def _format(self, db: sqlite3.Connection) -> int:
        """The file's format version; 0 if it holds nothing yet."""
        self._check_length(SMALLEST_PAGE)
        application, version, page, tables, ours = db.execute(
            "SELECT application_id, user_version, page_size, (SELECT count(*) FROM sqlite_master),"
            " (SELECT count(*) FROM sqlite_master WHERE sql = ?)"
            " FROM pragma_application_id, pragma_user_version, pragma_page_size",
            (checksums.TABLE,),
        ).fetchone()
        if not (application or tables):
            return 0
        if application != APPLICATION_ID and not ours:
            raise StoreError(
                f"{self.path} is another program's database, not a barriergraph store."
            )
        self._check_length(page)
        disowned = (
            version > FORMAT and ours and checksums.stored(db, [checksums.VERSION]) != version
        )
        if application != APPLICATION_ID or version < 1 or not tables or disowned:
            raise DamageError("its header is wrong")
        if version > FORMAT:
            raise newer_format(self.name, version, FORMAT)
        return int(version)

    def _check_length(self, page: int) -> None:
        """SQLite notices missing pages, but fills up part of one with zeros. A log may hold the rest."""

        def ragged() -> bool:
            return bool(self.path.stat().st_size % page)

        if ragged() and not readonly.logs(self.path) and ragged():  # a writer may just have ended
            raise DamageError("it is cut short, or it is not a database")

    def _begin_write(self, db: sqlite3.Connection) -> None:
        version = self._format(
            db
        )  # before any PRAGMA, which would touch a file that we must refuse
        if self._on_share:
            _use_journal(db, "DELETE")
        elif not version:  # never back to WAL: the file's own server sees a share as a local disk
            _use_journal(db, "WAL")
        db.execute("PRAGMA synchronous = EXTRA")  # FULL, and a journal's removal is flushed too
        db.execute("PRAGMA cache_size = -262144")  # KiB, taken only as needed by a large import
        db.execute("BEGIN IMMEDIATE")
        version = self._format(db)
        if not version:
            _create(db)
        elif version < FORMAT:
            for older in range(version, FORMAT):
                MIGRATIONS[older](db)
            db.execute(f"PRAGMA user_version = {FORMAT}")
            checksums.begin(db)
            checksums.note(db, checksums.VERSION, FORMAT)


@contextmanager
def _connected(address: str) -> Iterator[sqlite3.Connection]:
    """Closing without a COMMIT rolls back, so an error anywhere leaves the store as it was."""
    with closing(sqlite3.connect(address, BUSY_SECONDS, isolation_level=None, uri=True)) as db:
        db.execute("PRAGMA cell_size_check = ON")
        yield db


def _on_nothing(work: Callable[[Reader], T]) -> T:
    with _connected(":memory:") as db:
        _create(db)
        return work(EmbeddedReader(db))


def _use_journal(db: sqlite3.Connection, mode: str) -> None:
    # Changing the journal mode does not wait on the busy time-out, so two first writers collide.
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            db.execute(f"PRAGMA journal_mode = {mode}")
            return
        except sqlite3.OperationalError as error:
            primary = error.sqlite_errorcode & 0xFF  # SQLITE_BUSY_RECOVERY is busy too
            if primary != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _create(db: sqlite3.Connection) -> None:
    for statement in (*SCHEMA, checksums.TABLE):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT}")


def _whole(reader: Reader) -> None:
    reader.items()
    for revision in reader.revisions():
        reader.undo(revision.number)


def _by_site(step: Change) -> list[Change]:
    """The company's first. A site's rows then lie together, so damage takes few sites with it."""
    found: dict[str, Change] = defaultdict(lambda: Change([], []))
    for item in step.put:
        found[item.site_key].put.append(item)
    for key in step.remove:
        found[site_key_of(key if isinstance(key, str) else key[0])].remove.append(key)
    return [found[site_key] for site_key in sorted(found)]


def _held(db: sqlite3.Connection, keys: Iterable[Key]) -> Iterator[tuple[Key, bytes]]:
    node, edge = f"SELECT {DATA} FROM nodes WHERE id = ?", f"SELECT {DATA} FROM edges WHERE {EDGE}"
    for key in keys:
        for (data,) in db.execute(node, (key,)) if isinstance(key, str) else db.execute(edge, key):
            yield key, data


def _apply(db: sqlite3.Connection, step: Change) -> None:
    """The step holds one site's changes."""
    put: dict[Key, Item] = {item.key: item for item in step.put}
    data = {key: encode(item) for key, item in put.items()}
    amounts = checksums.of_items(data.items())
    if step.remove or checksums.stored(db, [step.put[0].site_key]):  # a new site replaces nothing
        amounts.subtract(checksums.of_items(_held(db, {*put, *step.remove})))
    checksums.add(db, amounts)
    db.executemany(
        "DELETE FROM nodes WHERE id = ?", ((k,) for k in step.remove if isinstance(k, str))
    )
    db.executemany(
        f"DELETE FROM edges WHERE {EDGE}", (key for key in step.remove if isinstance(key, tuple))
    )
    db.executemany(
        "REPLACE INTO nodes VALUES (?, ?, ?, ?)",
        (
            (n.id, n.site_key, key_of(n.id), data[key].decode())
            for key, n in put.items()
            if isinstance(n, Node)
        ),
    )
    db.executemany(
        "REPLACE INTO edges VALUES (?, ?, ?, ?, ?, ?)",
        ((*key, e.site_key, data[key].decode()) for key, e in put.items() if isinstance(e, Edge)),
    )


def _record(db: sqlite3.Connection, entry: Entry) -> None:
    number, data = entry.revision.number, encode(entry.revision)
    db.execute("INSERT INTO revisions VALUES (?, ?)", (number, data.decode()))
    db.executemany("INSERT INTO undo VALUES (?, ?)", [(number, piece) for piece in entry.undo])
    undo = checksums.of_undo(number)
    checksums.add(db, {checksums.REVISIONS: checksum([data]), undo: checksum(entry.undo)})
    checksums.note(db, checksums.HEAD, number)
