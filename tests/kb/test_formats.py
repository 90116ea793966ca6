"""What a release stored opens in every later one.

format-1.sql is a dump of a store that the first release wrote: the tank farm, then an edit that
takes SIF-201 from 0.005 to 0.008. Never write it anew; add a file for each new format.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import barriergraph as bg
from kb.stores import checksums, embedded
from kb.stores.neo4j import backend
from tests.helpers import TANK_FARM, TODAY, close, credited

OLD = Path("old.db")
UNKNOWN_KIND = """UPDATE nodes SET data = replace(data, '"is":"Site"', '"is":"Planet"')"""


def sql(script):
    with closing(sqlite3.connect(OLD)) as db:
        db.executescript(script)


@pytest.fixture
def old():
    sql(Path(__file__).with_name("format-1.sql").read_text(encoding="utf-8"))
    return bg.open_store(OLD)


def is_whole(store):
    assert [each.why for each in store.history()] == ["First study", "Recalculated"]
    assert credited(store.study(as_of=TODAY))["NT-03"] == close(8e-6)
    assert credited(store.study(1, as_of=TODAY))["NT-03"] == close(5e-6)
    assert len(store.study().graph) == 450
    return True


def test_format_1_opens_whole_and_its_files_still_match(old, store):
    old.copy_to(store)
    assert is_whole(old) and is_whole(store)
    (change,) = old.draft_import(
        *(TANK_FARM / f"{n}.csv" for n in ("lopa", "components", "audits"))
    ).differences()
    assert change.name == "NT-03 → SIF-201"


def test_a_migration_runs_once_and_whole_or_not_at_all(old, monkeypatch):
    def migrate(db):
        db.execute("ALTER TABLE nodes RENAME COLUMN data TO json")
        db.execute(steps.pop(0))

    steps = ["SELECT broken", "ALTER TABLE nodes RENAME COLUMN json TO data"]
    monkeypatch.setattr(embedded, "FORMAT", 2)
    monkeypatch.setitem(embedded.MIGRATIONS, 1, migrate)
    with pytest.raises(bg.StoreError):
        old.revision()
    assert is_whole(old) and not steps


def test_a_migration_on_neo4j_runs_once(old, neo4j, monkeypatch):
    with bg.open_store(neo4j.address) as store:
        old.copy_to(store)
        monkeypatch.setattr(backend, "FORMAT", 2)
        monkeypatch.setitem(
            backend.MIGRATIONS, 1, lambda tx: tx.run("CREATE (:Migrated)").consume()
        )
        assert is_whole(store)
    assert neo4j.run("MATCH (m:Migrated) RETURN count(m)") == [[1]]


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("PRAGMA user_version = 99", "has format 99"),
        ("PRAGMA application_id = 7", "another program's database"),
        (UNKNOWN_KIND, "is damaged"),  # a newer release would have left checksums
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(old, script, said):
    sql(script)
    before = OLD.read_bytes()
    with pytest.raises(bg.StoreError, match=said):
        old.import_files(TANK_FARM)
    assert OLD.read_bytes() == before


def test_a_kind_that_a_newer_release_wrote_is_no_damage(old):
    sql(UNKNOWN_KIND)
    with closing(sqlite3.connect(OLD)) as db, db:
        checksums.begin(db)
    with pytest.raises(bg.StoreError, match="upgrade"):
        old.study()


@pytest.mark.parametrize(
    "edit", ["s.format = 99", "s.vocabulary = s.vocabulary + 'Barrier.colour'"]
)
def test_a_newer_database_is_refused_untouched(old, neo4j, edit):
    with bg.open_store(neo4j.address) as store:
        old.copy_to(store)
        neo4j.run(f"MATCH (s:BarrierGraphStore) SET {edit}")
        with pytest.raises(bg.StoreError, match="Upgrade barriergraph"):
            store.import_files(TANK_FARM)
    assert neo4j.run("MATCH (s:BarrierGraphStore) RETURN s.head") == [[2]]
