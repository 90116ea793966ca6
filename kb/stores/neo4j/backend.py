"""The connection to Neo4j, and its transactions."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import neo4j
from neo4j import exceptions as failures

from kb.change import Change
from kb.errors import BarriergraphError, InputError, StaleWriteError, StoreError
from kb.stores.base import Backend, QueryResult
from kb.stores.history import Entry, newer_format
from kb.stores.neo4j import console, writer
from kb.stores.neo4j.properties import OURS, VOCABULARY
from kb.stores.neo4j.reader import Neo4jReader
from kb.stores.reading import Reader

T = TypeVar("T")
FORMAT = 1
# For each older format, the step that raises it by one. It runs inside a transaction.
MIGRATIONS: dict[int, Callable[[neo4j.ManagedTransaction], None]] = {}
SCHEMES = [f"{way}{tls}" for way in ("neo4j", "bolt") for tls in ("", "+s", "+ssc")]
CONNECT_SECONDS, RETRY_SECONDS, READ_ATTEMPTS = 5, 6, 10
LONGEST_SECONDS = 365 * 86_400  # the driver cannot send an endless time-out
# The driver files the last two under TransientError, and gives them up only after its retries.
MAY_NOT_WRITE = (failures.ClientError, failures.ForbiddenOnReadOnlyDatabase, failures.NotALeader)
STATE = f"MATCH (s:{OURS}Store {{id: 1}})"

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # we word its errors ourselves


class Neo4j(Backend):
    """The driver is shared between threads; each call has a session of its own."""

    def __init__(self, address: str) -> None:
        uri, user, self.database = _parsed(address)
        self.name = uri + (f"/{self.database}" if self.database else "")
        self._password = os.environ.get("NEO4J_PASSWORD")
        self._driver = neo4j.GraphDatabase.driver(
            uri,
            auth=(user, self._password) if self._password else None,
            connection_timeout=CONNECT_SECONDS,
            connection_acquisition_timeout=CONNECT_SECONDS + 3,
            max_transaction_retry_time=RETRY_SECONDS,
            liveness_check_timeout=30,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
        # Shared bookmarks let a read on one cluster member see our write on another.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._greeted = False

    def close(self) -> None:
        self._driver.close()

    @contextmanager
    def _session(self, **settings: Any) -> Iterator[neo4j.Session]:
        try:
            if not self._greeted:
                self._greet()
            with self._driver.session(
                database=self.database, bookmark_manager=self._bookmarks, **settings
            ) as session:
                yield session
        except (failures.GqlError, OSError, ValueError) as error:
            raise StoreError(self._explained(error)) from None

    def _greet(self) -> None:
        """Without retries, so that a server that is down is reported at once."""
        with self._driver.session(database=self.database, default_access_mode="READ") as session:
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
        reason = str(error).splitlines()[0] if str(error) else type(error).__name__
        return (
            f"Cannot reach Neo4j at {self.name} ({reason}). Check that it is running, its port, "
            "and whether it wants TLS (neo4j+s://)."
        )

    def read(self, work: Callable[[Reader], T], *, steady: bool = False) -> T:
        def reading(transaction: neo4j.ManagedTransaction) -> T:
            return work(Neo4jReader(transaction))

        def reading_locked(transaction: neo4j.ManagedTransaction) -> T:
            self._lock(transaction)
            return reading(transaction)

        with self._session() as session:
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
            writer.apply(transaction, step, entries)
            transaction.run(
                f"{STATE} SET s.head = $head, s.vocabulary = $vocabulary",
                head=entries[-1].revision.number,
                vocabulary=sorted(VOCABULARY),
            ).consume()

        with self._session() as session:
            if not (state := session.execute_read(_state)):
                _create(session)
            self._format(state)
            session.execute_write(writing)

    def cypher(self, query: str, *, seconds: float, rows: int) -> QueryResult:
        with self._session(default_access_mode="READ", fetch_size=min(rows + 1, 1000)) as session:
            transaction = session.begin_transaction(timeout=min(seconds, LONGEST_SECONDS))
            try:
                return console.run(transaction, query, rows)
            except failures.Neo4jError as error:
                if "TimedOut" in str(error.code):
                    raise InputError(f"The query was stopped after {seconds:g} seconds.") from None
                raise InputError(str(error.message)) from None
            except failures.BrokenRecordError as error:
                raise InputError(
                    f"The answer holds a value that cannot be read ({error.__cause__}). "
                    "Return it through toString()."
                ) from None
            except UnicodeEncodeError:
                raise InputError("The query is not valid Unicode text.") from None
            finally:
                transaction.close()  # rolls back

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


def _settled_head(session: neo4j.Session) -> int:
    try:
        state = session.execute_write(_locked_state)
    except MAY_NOT_WRITE:  # an account, database or cluster member that may only read takes no lock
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
