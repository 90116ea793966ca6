"""The connection to Neo4j, and its transactions."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import partial
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import neo4j
from neo4j import exceptions as failures

from kb.change import Change, Difference, change
from kb.errors import BarriergraphError, InputError, StaleWriteError, StoreError
from kb.graph import Graph
from kb.stores.base import Backend, entry_for
from kb.stores.history import Entry, Revision, newer_format
from kb.stores.neo4j import writer
from kb.stores.neo4j.comparison import Comparison
from kb.stores.neo4j.connection import Connections, unreachable
from kb.stores.neo4j.copies import Copies, keys_of, owner
from kb.stores.neo4j.mending import adopted, mend
from kb.stores.neo4j.properties import OURS, STATE, VOCABULARY
from kb.stores.neo4j.reader import Neo4jReader
from kb.stores.neo4j.verifying import checked
from kb.stores.reading import Reader, Snapshot
from kb.stores.soundness import StoreCheck

T = TypeVar("T")
FORMAT = 1
# For each older format, the step that raises it by one. It runs inside a transaction.
MIGRATIONS: dict[int, Callable[[neo4j.ManagedTransaction], None]] = {}
SCHEMES = [f"{way}{tls}" for way in ("neo4j", "bolt") for tls in ("", "+s", "+ssc")]
CONNECT_SECONDS, READ_ATTEMPTS = 5, 10
RETRY_SECONDS = 30  # a cluster needs about that long to choose a new leader
MAY_NOT_WRITE = (failures.ClientError, failures.ForbiddenOnReadOnlyDatabase, failures.NotALeader)

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # we word its errors ourselves


class Neo4j(Backend):
    """The driver is shared between threads; each call has a session of its own."""

    def __init__(self, address: str) -> None:
        uri, user, self.database = _parsed(address)
        self.name = uri + (f"/{self.database}" if self.database else "")
        self._password = os.environ.get("NEO4J_PASSWORD")
        connect = partial(
            neo4j.GraphDatabase.driver,
            uri,
            auth=(user, self._password) if self._password else None,
            connection_timeout=CONNECT_SECONDS,
            connection_acquisition_timeout=CONNECT_SECONDS + 3,
            max_transaction_retry_time=RETRY_SECONDS,
            liveness_check_timeout=30,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
        self._connections = Connections(connect)
        # Shared bookmarks let a read on one cluster member see our write on another.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._greeted = False
        self._replaced: list[str] = []

    def close(self) -> None:
        self._connections.close()

    @contextmanager
    def session(self, **settings: Any) -> Iterator[neo4j.Session]:
        try:
            with self._connections.watched() as driver:
                if not self._greeted:
                    self._greet(driver)
                with driver.session(
                    database=self.database, bookmark_manager=self._bookmarks, **settings
                ) as session:
                    yield session
        except (failures.GqlError, OSError, ValueError) as error:
            raise StoreError(self._explained(error)) from None

    def _greet(self, driver: neo4j.Driver) -> None:
        """Without retries, so that a server that is down is reported at once."""
        with driver.session(database=self.database, default_access_mode="READ") as session:
            server = session.run("RETURN 1").consume().server
        if server.protocol_version < (5, 8):
            raise StoreError(f"{self.name} runs {server.agent}; Neo4j 5.26 or later is needed.")
        self._greeted = True

    def _explained(self, error: Exception) -> str:
        if isinstance(error, failures.AuthError) or "AuthenticationRateLimit" in str(error):
            how = "Check" if self._password else "Set"
            return f"{self.name} refused the sign-in. {how} NEO4J_PASSWORD and NEO4J_USERNAME."
        if isinstance(error, failures.IncompleteCommit):
            return (
                f"The connection to {self.name} was lost while saving. The change is stored whole "
                "or not at all: `barriergraph history` shows which."
            )
        if isinstance(error, failures.Neo4jError):
            return f"{self.name} says: {error.message}"
        return unreachable(self.name, error, answered_before=self._greeted)

    def read(self, work: Callable[[Reader], T], *, steady: bool = False) -> T:
        return self._read(work, steady=steady)

    def _read(self, work: Callable[[Neo4jReader], T], *, steady: bool) -> T:
        def reading(transaction: neo4j.ManagedTransaction) -> T:
            return work(Neo4jReader(transaction, self._replaced))

        def reading_locked(transaction: neo4j.ManagedTransaction) -> T:
            self._lock(transaction)
            return reading(transaction)

        with self.session() as session:
            if self._format(session.execute_read(_state)) < FORMAT:
                session.execute_write(self._lock)
            if not steady:
                return session.execute_read(reading)
            # Neo4j has no snapshot reads. Wait out any writer, read, and see that none came since.
            after = _settled_head(session)
            for _ in range(READ_ATTEMPTS):
                before = after
                try:
                    found = session.execute_read(reading)
                except (failures.Neo4jError, BarriergraphError, KeyError):
                    if (after := _settled_head(session)) == before:
                        raise
                else:
                    if (after := _settled_head(session)) == before:
                        return found
            return session.execute_write(reading_locked)

    def write(self, base: int, step: Change, entries: Sequence[Entry]) -> None:
        def writing(transaction: neo4j.ManagedTransaction) -> None:
            if (head := self._lock(transaction)) != base:
                raise StaleWriteError(base, head)
            copies, touched = Copies(transaction), set(map(owner, keys_of(step)))
            site_keys = sorted({*touched, *self._replaced, *map(owner, copies.behind)})
            now, complete = Comparison(copies, site_keys), copies.complete
            now.refuse_changes(except_at={*self._replaced, *(set(site_keys) - touched)})
            if overwritten := now.changed_sites().intersection(self._replaced):
                theirs = Comparison(copies, sorted(overwritten))
                mend(theirs, theirs.saved)
            writer.apply(transaction, step, entries)
            after = Graph(now.saved).changed(step.put, step.remove).items.values()
            copies.write(site_keys, after, base + len(entries), complete=complete)

        with self.session() as session:
            self._prepare(session)
            session.execute_write(writing)

    def _prepare(self, session: neo4j.Session) -> None:
        self._format(state := session.execute_read(_state))
        if "copied" not in state:  # it is new, or from before there were true copies
            _create(session)

    def replacing(self, site_keys: Iterable[str]) -> "Neo4j":
        view = copy(self)
        view._replaced = sorted(site_keys)
        return view

    def commit(self, before: Snapshot, after: Graph, who: str | None, why: str) -> Revision | None:
        revision = super().commit(before, after, who, why)
        if not revision and self._replaced:  # the files say what was saved, but the server may not
            self.write(before.revision, Change([], []), [])
        return revision

    def outside_changes(self, site_keys: Sequence[str] | None = None) -> list[Difference]:
        return self._read(lambda r: Comparison(r.copies, site_keys).differences(), steady=True)

    def adopt(self, who: str | None, why: str) -> Revision | None:
        def adopting(now: Comparison, head: int) -> tuple[Graph, list[Entry]]:
            before = Graph(now.saved)
            after = adopted(now) if now.changed_sites() else before
            step = change(before, after)
            return after, [entry_for(Snapshot(before, head), step, who, why)] if step else []

        entries = self._mend(adopting)[1]
        return entries[0].revision if entries else None

    def put_back(self) -> list[Difference]:
        return self._mend(lambda now, head: (Graph(now.saved), []))[0]

    def _mend(
        self, wanted: Callable[[Comparison, int], tuple[Graph, list[Entry]]]
    ) -> tuple[list[Difference], list[Entry]]:
        """Afterwards every site has a true copy, and agrees with it."""

        def mending(transaction: neo4j.ManagedTransaction) -> tuple[list[Difference], list[Entry]]:
            head, copies = self._lock(transaction), Copies(transaction)
            now = Comparison(copies)
            found, (after, entries) = now.differences(), wanted(now, head)
            mend(now, after.items)
            writer.record(transaction, entries)
            site_keys = {*now.site_keys, *after.parts}
            copies.write(site_keys, after.items.values(), head + len(entries), complete=True)
            return found, entries

        with self.session() as session:
            self._prepare(session)
            return session.execute_write(mending)

    def verify(self) -> StoreCheck:
        return self._read(lambda reader: checked(self.name, reader), steady=True)

    def _format(self, state: dict[str, Any]) -> int:
        version = int(state.get("format", FORMAT))
        if version > FORMAT:
            raise newer_format(self.name, version, FORMAT)
        if version == FORMAT and (more := set(state.get("vocabulary", ())) - VOCABULARY):
            raise StoreError(
                f"A newer release wrote to {self.name} (it knows {min(more).rstrip('.')}). "
                "Upgrade barriergraph. The store was not touched."
            )
        return version

    def _lock(self, transaction: neo4j.ManagedTransaction) -> int:
        """Become the one writer, bring the format up to date, and return the head."""
        state = _locked_state(transaction)
        for older in range(self._format(state), FORMAT):
            MIGRATIONS[older](transaction)
            raised = f"{STATE} SET s.format = $format, s.vocabulary = []"
            transaction.run(raised, format=older + 1).consume()
        return int(state["head"])


def _state(transaction: neo4j.ManagedTransaction) -> dict[str, Any]:
    """Empty until the first write."""
    found = transaction.run(f"{STATE} RETURN properties(s)").value()
    return dict(found[0]) if found else {}


def _locked_state(transaction: neo4j.ManagedTransaction) -> dict[str, Any]:
    """Setting a property takes the node's write lock, which lasts until the transaction ends."""
    locked = transaction.run(f"{STATE} SET s.lock = true REMOVE s.lock RETURN 1").value()
    return _state(transaction) if locked else {}


class _MayOnlyReadError(Exception):
    """It gets a refusal past the driver, which would retry some of them for RETRY_SECONDS."""


def _settled_head(session: neo4j.Session) -> int:
    def locking(transaction: neo4j.ManagedTransaction) -> dict[str, Any]:
        try:
            return _locked_state(transaction)
        except MAY_NOT_WRITE:
            raise _MayOnlyReadError from None

    try:
        state = session.execute_write(locking)
    except (_MayOnlyReadError, *MAY_NOT_WRITE):  # who may only read takes no lock
        state = session.execute_read(_state)
    return int(state.get("head", 0))


def _create(session: neo4j.Session) -> None:
    """Neo4j cannot change its schema in a transaction that writes data. Each step can be repeated."""

    def run(transaction: neo4j.ManagedTransaction, query: str) -> None:
        transaction.run(query, format=FORMAT).consume()

    for statement in writer.SCHEMA:
        try:
            session.execute_write(run, statement)
        except failures.ClientError as error:  # another first writer got there in the same moment
            if "AlreadyExists" not in str(error.code):
                raise
    for index in ("id", "part", "key"):
        session.execute_read(run, f"CALL db.awaitIndex('barriergraph_{index}')")
    session.execute_write(
        run, f"MERGE (s:{OURS}Store {{id: 1}}) ON CREATE SET s.format = $format, s.head = 0"
    )


def _parsed(address: str) -> tuple[str, str, str | None]:
    """The server, the user and the database. No message repeats the address: it may hold a secret."""
    wrong = InputError(
        f"A server's address is SCHEME://[USER@]HOST[:PORT][/DATABASE], with one of "
        f"{', '.join(SCHEMES)}. The password goes in NEO4J_PASSWORD, never in the address."
    )
    try:
        parts = urlsplit(address)
        port = parts.port or 7687
    except ValueError:
        raise wrong from None
    extra = parts.password is not None or parts.query or parts.fragment or "@" in parts.path
    if parts.scheme not in SCHEMES or not parts.hostname or extra:
        raise wrong
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    user = unquote(parts.username or "") or os.environ.get("NEO4J_USERNAME") or "neo4j"
    database = parts.path.strip("/") or os.environ.get("NEO4J_DATABASE") or None
    return f"{parts.scheme}://{host}:{port}", user, database
