"""The product as users get it: built, installed in a fresh environment, and run elsewhere."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import program
from tests.ui.conftest import Dashboard, served

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not os.environ.get("CI"), reason="it downloads every dependency; set CI=true")
def test_the_demo_runs_from_a_wheel_and_from_a_git_url(browser, tmp_path):
    subprocess.check_call([sys.executable, "-m", "venv", tmp_path / "venv"])
    python = tmp_path / "venv" / "bin" / "python"
    pip = [python, "-m", "pip", "--quiet"]
    subprocess.check_call([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT])
    sources = [next(tmp_path.glob("*.whl"))]
    if (ROOT / ".git").exists() and program("git"):
        sources.append(f"git+{ROOT.as_uri()}")
    for source in sources:
        subprocess.check_call([*pip, "uninstall", "--yes", "barriergraph"])
        subprocess.check_call([*pip, "install", "--no-compile", source])
        where = subprocess.check_output([python, "-c", "import ui; print(ui.__file__)"], text=True)
        assert where.startswith(str(tmp_path))
        with served("demo", python=python) as address:
            user = Dashboard(browser, address)
            user.open()
            assert user.sees("at 7 sites")
            user.open("people")
            assert user.sees("Expected deaths a year")
