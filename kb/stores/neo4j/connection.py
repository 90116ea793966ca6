"""The driver's connections: noticing a server that has frozen, and saying why one failed."""

import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread

import neo4j
from neo4j import exceptions as failures

PROBE_SECONDS, SILENT_PROBES = 5, 2


class Connections:
    """A server that is busy and one that is frozen both say nothing, and the driver has no time-out
    of its own for that. Only the busy one answers a second connection."""

    def __init__(self, connect: Callable[[], neo4j.Driver]) -> None:
        self._connect, self._driver, self._lock = connect, connect(), Lock()

    def close(self) -> None:
        self._driver.close()

    @contextmanager
    def watched(self) -> Iterator[neo4j.Driver]:
        driver, done = self._driver, Event()
        Thread(target=self._watch, args=(driver, done), daemon=True).start()
        try:
            yield driver
        finally:
            done.set()
            if driver is not self._driver:  # its retries may have opened connections since
                driver.close()

    def _watch(self, driver: neo4j.Driver, done: Event) -> None:
        silent = 0
        while silent < SILENT_PROBES:
            if done.wait(PROBE_SECONDS):
                return
            silent = 0 if _answers(driver) else silent + 1
        with self._lock:
            if driver is self._driver and not done.is_set():
                self._driver = self._connect()
                driver.close()  # which wakes whoever waits on it, to retry or to give up


def _answers(driver: neo4j.Driver) -> bool:
    try:
        driver.verify_connectivity()
    except failures.Neo4jError:  # a refusal is an answer
        return True
    except (failures.DriverError, OSError):
        return False
    return True


def unreachable(name: str, error: Exception, *, answered_before: bool) -> str:
    causes = list(_causes(error))
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"The certificate of {name} is not trusted ({cause.verify_message.rstrip('.')}). "
                "Use the host name that it was issued for, have it renewed if it has expired, or "
                "set SSL_CERT_FILE to a file with your company's certificate authority. For a "
                "self-signed one, +ssc in place of +s encrypts without checking who answers."
            )
    reason = str(error).splitlines()[0] if str(error) else type(error).__name__
    if answered_before:
        advice = "It has stopped answering. Check that it is running, and try again."
    elif "+s" in name.partition("://")[0]:
        advice = "Check that it is running, its port, and whether it has TLS turned on."
    else:
        advice = "Check that it is running, its port, and whether it wants TLS (neo4j+s://)."
    return f"Cannot reach Neo4j at {name} ({reason}). {advice}"


def _causes(error: BaseException) -> Iterator[BaseException]:
    """The driver wraps the failure of each address, and then of each router."""
    yield error
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    for each in filter(None, [*members, error.__cause__]):
        yield from _causes(each)
