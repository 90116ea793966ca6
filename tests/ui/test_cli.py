import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import TANK_FARM, TODAY

FARM = (TANK_FARM, "--as-of", TODAY)


def test_check_exits_1_on_errors_and_prints_path_and_remedy(cli):
    done = cli("check", *FARM)
    assert done.code == 1
    assert "SIF-202 → XV-202 → Air header → Air compressor → Switchboard 2" in done.out
    assert done.out.startswith("Against their targets: 3 meet, 3 miss") and "Remedy:" in done.out
    assert not Path("barriergraph.db").exists()


def test_check_exits_0_with_warnings_only(cli):
    Path("a.csv").write_text("Cause,Frequency,Consequence,IPL,PFD\nA,0.1,B,Relief valve,0.01")
    assert cli("check", "a.csv").code == 0


def test_json_keys_that_scripts_rely_on(cli):
    check = cli("check", *FARM, "--format", "json").json
    keys = {"site", "scenario", "barrier", "verdict", "claimed_pfd", "credited_pfd"}
    assert keys <= check["claims"][0].keys()
    assert {"rule", "severity", "message"} <= check["findings"][0].keys()
    done = cli("risk", *FARM, "--format", "json")
    first = done.json["scenarios"][0]
    assert (first["site"], first["id"], first["case"]) == ("North Terminal", "NT-05", "base")
    assert [first[key] for key in ("claimed_frequency", "credited_frequency", "meets_target")] == [
        None
    ] * 3
    assert first["target_frequency"] == 1e-5
    assert "NT-05" in done.err


def test_csv_of_one_site(cli):
    out = cli("risk", *FARM, "--site", "South Terminal", "--format", "csv").out
    assert [row["id"] for row in csv.DictReader(io.StringIO(out))] == ["ST-02", "ST-01"]


def test_import_dry_run_then_store_then_export(cli, farm_copy):
    assert "nothing was stored" in cli("import", farm_copy, "--dry-run").out
    assert not Path("barriergraph.db").exists()
    assert "revision 1" in cli("import", farm_copy).out
    assert "Nothing changed" in cli("import", farm_copy).out
    lopa = farm_copy / "lopa.csv"
    lopa.write_text(lopa.read_text().replace("sif,0.005", "sif,0.008"))
    assert "PFD: 5e-3 → 8e-3" in cli("import", lopa, "--dry-run").out
    assert cli("export", "all.xlsx").code == 0
    stored, exported = (cli("risk", *each, "--format", "json").json for each in ([], ["all.xlsx"]))
    assert stored == exported


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["check"], "Nothing is stored"),
        (["check", "nope.csv"], "nope.csv: No such file"),
        (["risk", TANK_FARM, "--site", "East"], "North Terminal"),
        (["risk", TANK_FARM, "--as-of", "today"], "not a date"),
        (["risk", TANK_FARM, "--policy", "lax"], "presets"),
        (["risk", "--store", TANK_FARM / "lopa.csv"], "not a database"),
        (["explain", "NT-011", TANK_FARM], "Did you mean"),
        (["rules", "floor"], "pfd-floor"),
        (["example", "tankfarm"], "tank-farm"),
        (["ui", "--host", "0.0.0.0"], "needs sign-in"),
        (["ui", "--oidc"], "--oidc needs"),
        (["refresh"], "is a file"),
        (["impact", TANK_FARM, "--fail", "SIF-102"], "North Terminal/SIF-102"),
        (["risk", "--format", "xml"], "xml"),
    ],
)
def test_bad_input_exits_2_in_plain_words(cli, arguments, said):
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert said in done.err


def test_explain_takes_its_name_before_or_after_the_files(cli):
    assert (
        cli("explain", "NT-03", *FARM).out
        == cli("explain", TANK_FARM, "NT-03", *FARM[1:]).out
        != ""
    )


def test_the_printed_policy_is_a_policy(cli):
    Path("ours.toml").write_text(cli("policy").out.replace("relief = 0.01", "relief = 0.1"))
    claims = cli("check", *FARM, "--policy", "ours.toml", "--format", "json").json["claims"]
    assert [each["credited_pfd"] for each in claims if each["barrier"] == "PSV-203"] == [0.1]


def test_example_and_template_do_not_overwrite(cli):
    assert cli("example", "arsine", "here").code == cli("template").code == 0
    Path("here/lopa.csv").write_text("mine")
    assert cli("example", "arsine", "here").code == 2
    assert Path("here/lopa.csv").read_text() == "mine"


def test_demo_prints_and_leaves_no_store_behind(cli):
    done = cli("demo", "--no-ui")
    assert done.code == 0 and "as of 2026-12-01" in done.out and "misses" in done.out
    assert list(Path().iterdir()) == []


def test_help_imports_nothing_heavy():
    code = "import sys; from ui.cli.main import main\ntry: main(['--help'])\nfinally: print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    heavy = {
        "numpy",
        "scipy",
        "pandas",
        "streamlit",
        "altair",
        "networkx",
        "neo4j",
        "oxidd",
        "lxml",
    }
    assert "typer" in loaded and not loaded & heavy
