import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY
from ui.cli.main import main

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    """No test reads the developer's store or writes into the checkout."""
    for name in list(os.environ):
        if name.startswith("BARRIERGRAPH_") and name != "BARRIERGRAPH_OUTSIDE_FILES":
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


@pytest.fixture
def store(tmp_path):
    return bg.open_store(tmp_path / "test.db")


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        parsed = json.loads(out) if out.startswith("{") else None
        return SimpleNamespace(code=stopped.value.code, out=out, err=err, json=parsed)

    return run
