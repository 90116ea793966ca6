"""A study that is taken site by site, in turn or side by side, says what the whole one does."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

import barriergraph as bg
from benchmarks import portfolio
from rules.engine.credit import Judge
from tests.helpers import TODAY, tables

# All that reaches across sites: a mistyped site, company-wide parts, and a team that is shared.
ACROSS = """
    Site,Tag,Test date,Result
    Site 2,SIF-3001,2026-07-01,fail
    Syte 3,PSV-5001,2026-07-01,fail

    Site,Component,Depends on
    ,Unused thing,Regional grid
    ,Panel operator,Control room

    Site,Barrier tag,Barrier type,Last tested,Management system
    Site 1,PSV-5001,relief,2026-01-01,Valve contractor
    Site 6,Spare,dike,soon,Nobody
"""
WORKERS = [bg.Workers(), bg.Workers(processes=2), bg.Workers(keep=True)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(portfolio, "PER_SITE", 10)
    return portfolio.write_portfolio(tmp_path / "sites", 90)


@pytest.fixture
def assessed(monkeypatch):
    """The sites at which a scenario has been judged."""
    sites, assess = set(), Judge.assess

    def counted(self, lopa, *more):
        sites.add(lopa.site)
        return assess(self, lopa, *more)

    monkeypatch.setattr(Judge, "assess", counted)
    return sites


def answers(study):
    exact = study.exact()  # one of those that take all sites together
    return study.check(), study.risk(), study.cases, study.accounts, exact, study.graph


@pytest.mark.parametrize("settings", [{}, {"case": "all"}, {"sites": ["Site 1", "Syte 3"]}])
@pytest.mark.parametrize("workers", WORKERS)
def test_files_give_the_same(folder, workers, settings):
    files = folder, *tables(ACROSS), bg.example_path("arsine")
    whole = bg.read(*files, as_of=TODAY, **settings)
    assert answers(bg.read(*files, workers=workers, as_of=TODAY, **settings)) == answers(whole)


def test_so_does_a_store_even_if_somebody_writes_meanwhile(store, folder):
    store.import_files(folder, *tables(ACROSS))
    expected = answers(store.study(as_of=TODAY))
    studies = [store.study(workers=each, as_of=TODAY) for each in WORKERS]
    store.import_files(*tables("Site,Tag,Test date,Result\nSite 4,SIF-3001,2026-07-01,fail", "new"))
    assert [answers(each) for each in studies] == [expected] * 3


def test_the_rules_that_compare_sites_still_see_them_all(folder):
    audit = "Management system,Date,Delivery system,Score\nNo team,2026-01-01,spares,5"
    found = bg.read(folder, *tables(f"{ACROSS}\n" + audit), workers=WORKERS[1], as_of=TODAY).check()
    said = {each.rule: each.message for each in found.findings}
    counts = {each.rule: each.found for each in found.rules}
    assert "does not reach PSV-5001 at Site 1" in said["site-mismatch"]
    assert (said["audit-not-used"], counts["audit-not-used"]) == (
        "No team is audited, but manages nothing.",
        1,
    )
    assert ("Unused thing" in said["component-not-used"], counts["component-not-used"]) == (True, 1)


def test_a_fault_at_any_site_refuses_the_files_with_every_problem(folder):
    rows = "".join(f"Site {n},X,A,B,0.1\n" for n in (3, 8))
    study = bg.read(
        folder, *tables(f"Site,Scenario,Cause,Consequence,PFD\n{rows}"), workers=WORKERS[1]
    )
    with pytest.raises(bg.InputError) as refused:
        study.check()
    assert [each.partition(":")[0] for each in refused.value.problems] == [
        "t.csv, row 2",
        "t.csv, row 3",
    ]


@pytest.mark.parametrize(
    ("change", "sites"),
    [
        ("Site,Tag,Test date,Result\nSite 4,SIF-3001,2026-07-01,fail", 1),
        ("Site,Component,Depends on\nSite 4,SIS-1,Regional grid", 1),
        ("Management system,Date,Delivery system,Score\nSite 4 operations,2026-09-01,spares,1", 1),
        ("Management system,Date,Delivery system,Score\nValve contractor,2026-09-01,spares,1", 9),
        ("Site,Component,Depends on\n,Regional grid,Gas field", 9),
        ("Site,Tag,Test date,Result\nSyte 4,SIF-3001,2026-07-01,fail", 9),
    ],
)
def test_only_the_sites_that_a_revision_touches_are_assessed_again(
    store, folder, assessed, change, sites
):
    store.import_files(folder)
    before = store.study(workers=bg.Workers(keep=True), as_of=TODAY)
    before.risk()
    store.import_files(*tables(change))
    assessed.clear()
    after = store.study(workers=bg.Workers(keep=True), earlier=before, as_of=TODAY)
    found = after.risk(), after.management()
    assert len(assessed) == sites
    whole = store.study(as_of=TODAY)
    assert found == (whole.risk(), whole.management())
    assert store.diff(as_of=TODAY) == store.study(1, as_of=TODAY).diff(whole)


def test_the_diff_of_one_sites_change_judges_that_site_alone(store, folder, assessed):
    store.import_files(folder)
    for site in (4, 5):
        store.import_files(
            *tables(f"Site,Tag,Test date,Result\nSite {site},SIF-3001,2026-07-01,fail", f"t{site}")
        )
    assessed.clear()  # a save on Neo4j works out the answers that it keeps
    assert {row.site for row in store.diff(1, 2, as_of=TODAY).scenarios} == assessed == {"Site 4"}


@pytest.mark.parametrize("own", ["rules.py", "kb/__init__.py"])
def test_a_users_file_that_hides_one_of_our_packages_is_named(own):
    Path(own).parent.mkdir(exist_ok=True)
    Path(own).touch()
    Path("script.py").write_text("import barriergraph")
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, check=False
    )
    assert (
        f"hidden by {Path(own.removesuffix('/__init__.py')).resolve()}. Rename that" in done.stderr
    )


def test_long_work_shows_its_progress_on_a_terminal(folder):
    ours, theirs = pty.openpty()
    code = (
        "from ui.cli import main, progress; import time; progress.PATIENCE = progress.TICK = 0.01;"
        "done = progress.sites_done; progress.sites_done = lambda *n: (done(*n), time.sleep(0.1));"
        "main.main()"
    )
    command = [sys.executable, "-c", code, "check", folder]
    piped = subprocess.run(command, capture_output=True, check=False)
    shown = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, check=False)
    assert b" of 9 sites" in os.read(ours, 100_000)
    assert shown.stdout == piped.stdout and b"Working" not in piped.stderr
