import signal
import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest
from neo4j import exceptions as failures

import barriergraph as bg
from kb.stores.neo4j import backend, connection
from kb.stores.neo4j.backend import RETRY_SECONDS
from tests.helpers import TANK_FARM, free_port, program


@pytest.fixture
def self_signed():
    """The port of a listener that offers a certificate which nobody vouches for."""
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run([program("openssl"), *request.split()], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert.pem", "key.pem")

    def serve():
        with suppress(OSError):
            while True:
                with listener.accept()[0] as client, suppress(OSError):
                    context.wrap_socket(client, server_side=True).close()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("scheme", ["neo4j+s", "bolt+s"])
def test_a_certificate_failure_is_called_that(self_signed, cli, scheme):
    done = cli("history", "--store", f"{scheme}://127.0.0.1:{self_signed}")
    assert done.code == 2 and "wants TLS" not in done.err
    assert "certificate of" in done.err and "signed certificate)" in done.err
    assert "SSL_CERT_FILE" in done.err


def test_a_server_that_is_down_at_first_contact_is_not_retried(monkeypatch):
    monkeypatch.setattr("neo4j._sync.work.session.sleep", pytest.fail)
    store = bg.open_store(f"neo4j://127.0.0.1:{free_port()}")
    with store, pytest.raises(bg.StoreError, match="Cannot reach Neo4j"):
        store.revision()


def test_a_save_outlasts_a_change_of_leader(neo4j, monkeypatch):
    waited = []

    def no_leader_for_30_seconds(*arguments, apply=backend.writer.apply):
        if sum(waited) < 30:
            raise failures.SessionExpired("No longer the leader")
        apply(*arguments)

    monkeypatch.setattr(backend, "RETRY_SECONDS", RETRY_SECONDS)
    monkeypatch.setattr("neo4j._sync.work.session.sleep", waited.append)
    monkeypatch.setattr("neo4j._sync.work.session.monotonic", lambda: sum(waited))
    monkeypatch.setattr(backend.writer, "apply", no_leader_for_30_seconds)
    with bg.open_store(neo4j.address) as store:
        assert store.import_files(TANK_FARM).number == 1


def test_a_member_that_takes_no_writes_is_read_without_retries(neo4j, monkeypatch):
    def refuse(transaction):
        raise failures.Neo4jError._hydrate_neo4j(code="Neo.ClientError.Cluster.NotALeader")

    monkeypatch.setattr(backend, "_locked_state", refuse)
    monkeypatch.setattr("neo4j._sync.work.session.sleep", pytest.fail)
    with bg.open_store(neo4j.address) as store:
        assert not store.study().graph


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "PROBE_SECONDS", 0.1)
    monkeypatch.setattr(backend, "CONNECT_SECONDS", 1)


def test_a_frozen_server_is_given_up_and_used_again_once_it_thaws(neo4j, impatient, monkeypatch):
    monkeypatch.setattr(backend, "RETRY_SECONDS", -1)
    with bg.open_store(neo4j.address) as store:
        store.import_files(TANK_FARM)
        # If we kept waiting, this would let the read succeed before any time-out of the server's.
        thaw = threading.Timer(90, neo4j.process.send_signal, [signal.SIGCONT])
        neo4j.process.send_signal(signal.SIGSTOP)
        thaw.start()
        try:
            with pytest.raises(bg.StoreError, match="stopped answering"):
                store.revision()
        finally:
            thaw.cancel()
            neo4j.process.send_signal(signal.SIGCONT)
        assert store.revision() == 1


def test_a_busy_server_is_waited_for(neo4j, impatient, monkeypatch):
    probes, enough = [], threading.Event()

    def counted(driver, answers=connection._answers):
        probes.append(answers(driver))
        if len(probes) > 2 * connection.SILENT_PROBES:
            enough.set()
        return probes[-1]

    with bg.open_store(neo4j.address) as store, neo4j.driver() as driver:
        store.import_files(TANK_FARM)
        monkeypatch.setattr(connection, "_answers", counted)
        with driver.session() as session, session.begin_transaction() as writer:
            writer.run("MATCH (s:BarrierGraphStore) SET s.lock = true").consume()
            threading.Thread(target=lambda: (enough.wait(60), writer.rollback())).start()
            assert store.study().revision == 1
    assert enough.is_set() and all(probes)
