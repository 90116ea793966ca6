import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, program
from tests.neo4j.server import Server
from ui.cli.main import main

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    """No test reads the developer's store or writes into the checkout."""
    for name in list(os.environ):
        if name.startswith(("BARRIERGRAPH_", "NEO4J_")) and name != "BARRIERGRAPH_OUTSIDE_FILES":
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def outside():
    folder = os.environ.get("BARRIERGRAPH_OUTSIDE_FILES")
    if not folder:
        pytest.skip("BARRIERGRAPH_OUTSIDE_FILES does not name the folder of other people's files")
    return Path(folder)


@pytest.fixture(scope="session")
def tank_farm():
    return bg.read(TANK_FARM, as_of=TODAY)


@pytest.fixture
def farm_copy(tmp_path):
    return Path(shutil.copytree(TANK_FARM, tmp_path / "farm"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that need the server go to one worker, so that only one server is started."""
    for item in items:
        kinds = getattr(getattr(item, "callspec", None), "params", {})
        if "neo4j_server" in item.fixturenames or kinds.get("address") == "neo4j":
            item.add_marker(pytest.mark.xdist_group("neo4j"))
            item.add_marker(pytest.mark.slow)
        elif "browser" in item.fixturenames or item.path.parent.name == "validation":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory):
    program("java"), program("mvn")
    server = Server(tmp_path_factory.mktemp("neo4j"))
    yield server
    server.kill()


@pytest.fixture
def neo4j(neo4j_server, monkeypatch):
    """The server, emptied."""
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.password)
    # A test that stops the server need not wait out a change of leader.
    monkeypatch.setattr("kb.stores.neo4j.backend.RETRY_SECONDS", 6)
    neo4j_server.run("MATCH (n) DETACH DELETE n")
    return neo4j_server


@pytest.fixture(params=["embedded", "neo4j"])
def address(request, tmp_path):
    """Of an empty store, of each kind in turn."""
    if request.param == "neo4j":
        return request.getfixturevalue("neo4j").address
    return str(tmp_path / "test.db")


@pytest.fixture
def store(address):
    with bg.open_store(address) as opened:
        yield opened


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        parsed = json.loads(out) if out.startswith("{") else None
        return SimpleNamespace(code=stopped.value.code, out=out, err=err, json=parsed)

    return run
