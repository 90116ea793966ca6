import os

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, program
from tests.neo4j.server import CURRENT, Server, java_for


@pytest.fixture
def current(tmp_path, monkeypatch):
    program("mvn")
    if not java_for(CURRENT):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Java 21 is not installed")
    server = Server(tmp_path, release=CURRENT)
    monkeypatch.setenv("NEO4J_PASSWORD", server.password)
    yield server
    server.kill()


@pytest.mark.slow
def test_a_current_release_saves_loads_mends_and_copies(current):
    assert [CURRENT.version] in current.run(
        "CALL dbms.components() YIELD versions RETURN versions[0]"
    )
    with bg.open_store(current.address) as store, bg.open_store("copy.db") as file:
        store.import_files(TANK_FARM)
        assert store.study().graph == bg.read(TANK_FARM).graph
        current.run(
            "MATCH (:Scenario {name: 'NT-03'})-[c:CLAIMS]->({name: 'SIF-201'}) SET c.pfd = 0.5"
        )
        current.run("MATCH (b:Barrier {name: 'PSV-205'}) DETACH DELETE b")
        with pytest.raises(bg.StoreError, match="North Terminal"):
            store.study()
        assert store.adopt_outside_changes().changed == 1
        store.save(store.draft_restore(1))
        assert store.copy_to(file) == 3
        assert file.study().graph == bg.read(TANK_FARM).graph != file.study(2).graph
