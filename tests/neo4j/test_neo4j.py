import re
import socket
from pathlib import Path

import pytest
import yaml
from neo4j import exceptions as failures

import barriergraph as bg
from kb.stores.neo4j import backend
from tests.helpers import TANK_FARM, TODAY, free_port

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/cypher.md").read_text(encoding="utf-8")
QUERIES = re.findall(r"```cypher\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def farm(neo4j):
    with bg.open_store(neo4j.address) as store:
        store.import_files(TANK_FARM, who="Lead engineer")
        yield store


def test_the_manuals_ten_queries(farm):
    # The first cells of each answer, read off the tank farm's tables.
    expected = [
        ("North Terminal", "SIF-201"),
        ("Regional grid", None, 4),
        ("North Terminal", "NT-01", "LAH-101"),
        ("Level switch type A", 2),
        ("North Terminal", "PSV-205", "2019-03-04"),
        ("North Terminal", "NT-05"),
        ("North Terminal", "SIF-102", 3),
        ("Instrument contractor", 7, 2),
        ("Instrument contractor", "spares", 2.0),
        (1, "Lead engineer"),
    ]
    firsts = [farm.cypher(query).rows[0] for query in QUERIES]
    assert [row[: len(cells)] for row, cells in zip(firsts, expected, strict=True)] == expected


def test_other_data_is_left_alone(neo4j, farm):
    neo4j.run("CREATE (:Site {name: 'Theirs', id: 'Site|x|x', part: 'north terminal'})")
    neo4j.run(
        "MATCH (b:Barrier {name: 'PSV-205'}) CREATE (:Order {n: 1})-[:DEPENDS_ON]->(b) SET b.x = 1"
    )
    assert farm.study().graph == bg.read(TANK_FARM).graph
    assert farm.sites() == ["North Terminal", "South Terminal"]
    farm.save(farm.draft_restore(0))
    assert len(farm.study().graph) == 0
    assert neo4j.run("MATCH (s:Site) RETURN s.name") == [["Theirs"]]
    assert neo4j.run("MATCH (:Order)-->(b) RETURN b.name, b.x") == [["PSV-205", 1]]


def test_an_impossible_value_typed_into_the_database_is_refused(neo4j, farm):
    neo4j.run("MATCH ()-[c:CLAIMS]->() SET c.pfd = 0.0")
    with pytest.raises(bg.StoreError, match="edited by other means"):
        farm.study()


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("MATCH (n) DETACH DELETE n", "Only queries that read"),
        ("CREATE INDEX FOR (n:X) ON (n.y)", "Only queries that read"),
        ("LOAD /* */ CSV FROM 'file:///none.csv' AS row RETURN row", "LOAD CSV is not allowed"),
        ("CALL () { LOAD CSV FROM 'file:///none.csv' AS row RETURN row } RETURN row", "LOAD CSV"),
        ("CALL dbms.listConfig()", "not allowed|Only queries"),
        ("SHOW USERS", "not allowed|Only queries"),
        ("TERMINATE TRANSACTIONS 'neo4j-transaction-0'", "not allowed|Only queries"),
        ("MATCH (n RETURN n", "Invalid input"),
    ],
)
def test_the_console_only_reads(farm, query, said):
    with pytest.raises(bg.InputError, match=said):
        farm.cypher(query)
    assert farm.study().graph == bg.read(TANK_FARM).graph


def test_the_console_has_a_row_cap_and_a_time_out(farm):
    capped = farm.cypher("MATCH (a), (b), (c), (d) RETURN a.name", limit=5)
    assert (len(capped.rows), capped.truncated) == (5, True)
    with pytest.raises(bg.InputError, match="stopped after 1 seconds"):
        farm.cypher(
            "MATCH (a), (b), (c), (d), (e) RETURN count(a.id + b.id + c.id + d.id + e.id)",
            timeout=1,
        )
    assert farm.cypher("RETURN 'LOAD CSV' AS words, date('2026-01-02')").rows == (
        ("LOAD CSV", "2026-01-02"),
    )


def test_what_the_driver_cannot_carry_is_not_taken_for_a_lost_server(farm):
    assert farm.cypher("RETURN 1", timeout=float("inf")).rows == ((1,),)
    with pytest.raises(bg.InputError, match="toString"):
        farm.cypher("RETURN date('+12000-01-01')")
    with pytest.raises(bg.InputError, match="not valid Unicode"):
        farm.cypher("RETURN '\udc80'")
    assert farm.revision() == 1


@pytest.mark.parametrize("refusal", [failures.ForbiddenOnReadOnlyDatabase, failures.NotALeader])
def test_a_cluster_member_that_takes_no_writes_can_be_read(neo4j, farm, monkeypatch, refusal):
    def refuse(transaction):
        raise refusal()

    monkeypatch.setattr(backend, "_locked_state", refuse)
    monkeypatch.setattr(backend, "RETRY_SECONDS", 0)
    with bg.open_store(neo4j.address) as store:
        assert store.study().graph == bg.read(TANK_FARM).graph


def test_failures_are_plain_and_never_show_the_password(neo4j, cli, monkeypatch):
    def refusal(address):
        done = cli("risk", "--store", address, "--as-of", TODAY)
        assert done.code == 2 and neo4j.password not in done.err and "hunter2" not in done.err
        return done.err

    assert "Cannot reach Neo4j" in refusal(f"neo4j://127.0.0.1:{free_port()}")
    assert "Cannot reach Neo4j" in refusal(neo4j.address.replace("neo4j:", "neo4j+ssc:"))
    assert "absent" in refusal(f"{neo4j.address}/absent")
    assert "NEO4J_PASSWORD" in refusal(neo4j.address.replace("//", "//neo4j:hunter2@"))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "Cannot reach Neo4j" in refusal(f"bolt://127.0.0.1:{silent.getsockname()[1]}")
    monkeypatch.setenv("NEO4J_PASSWORD", "hunter2")
    assert "refused the sign-in" in refusal(neo4j.address)
    monkeypatch.delenv("NEO4J_PASSWORD")
    assert "Set NEO4J_PASSWORD" in refusal(neo4j.address)


def test_compose_has_no_default_password_and_stays_on_loopback():
    text = (ROOT / "docker-compose.yml").read_text(encoding="utf-8")
    services = yaml.safe_load(text)["services"]
    assert all(
        port.startswith("127.0.0.1:") for each in services.values() for port in each["ports"]
    )
    assert set(re.findall(r"(?<!\$)\$\{\w*PASSWORD(..)", text)) == {":?"}
    assert services["dashboard"]["depends_on"]["neo4j"]["condition"] == "service_healthy"
    copied = re.findall(r"^COPY (.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert copied and all((ROOT / name).exists() for names in copied for name in names.split())
