"""A damaged file gives the right answer or says that it is damaged. Only whole sites are saved."""

import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import barriergraph as bg
from barriergraph.salvage import salvage
from kb.stores.source import Stored

SITES = ["East", "North", "South", "West"]
PAGE, ROUNDS = 4096, 20


def worksheet(site, pfd=0.1):
    rows = [f"{site},{n},Cause {n},Fire,B-{n},{pfd},C-{n % 7}" for n in range(25)]
    text = "\n".join(["Site,Scenario,Cause,Consequence,Barrier tag,PFD,Components", *rows])
    return bg.Upload(f"{site}.csv", text.encode())


def sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    store = bg.open_store(tmp_path_factory.mktemp("whole") / "whole.db")
    store.import_files(*map(worksheet, SITES))
    store.import_files(worksheet("North", 0.01))
    return store


def copy_of(store, script=""):
    Path("hurt.db").write_bytes(Path(store.name).read_bytes())
    sql("hurt.db", script)
    return bg.open_store("hurt.db")


def everything(store):
    return store.history(), [store._backend.load(revision=n).graph.items for n in (1, 2)]


def copied(store):
    Path("copy.db").unlink(missing_ok=True)
    store.copy_to(bg.open_store("copy.db"))
    return everything(bg.open_store("copy.db"))


def by_site(store):
    source = Stored(store._backend)
    return source.sites, source.busy


READS = [
    bg.Store.history,
    bg.Store.sites,
    bg.Store.revision,
    by_site,
    copied,
    lambda store: store._backend.load(["South"]).graph.items,
    lambda store: store._backend.load(revision=1).graph.items,
    lambda store: store._backend.load_around("West/C-3").graph.items,
]


def cut(data, pick):
    pages = pick.randrange(1, len(data) // PAGE) * PAGE
    short = [1, pick.randrange(2, 200), len(data) - pick.randrange(1, 200)]
    return data[: pick.choice([pages, pick.randrange(1, len(data)), pick.choice(short)])]


def overwritten(data, pick):
    size = pick.choice([16, 512, PAGE, 3 * PAGE])
    at = pick.randrange(len(data) // size) * size
    return data[:at] + pick.choice([bytes(size), pick.randbytes(size)]) + data[at + size :]


def flipped(data, pick):
    at = pick.choice([pick.randrange(len(data))] * 4 + [pick.randrange(100)])
    return data[:at] + bytes([data[at] ^ 1 << pick.randrange(8)]) + data[at + 1 :]


def lost_page(data, pick):
    at = pick.randrange(len(data) // PAGE) * PAGE
    return data[:at] + bytes(PAGE) + data[at + PAGE :]


@pytest.mark.parametrize(
    ("harm", "checksums"),
    [(cut, True), (overwritten, True), (flipped, True), (cut, False), (lost_page, False)],
)
def test_damage_never_passes_for_whole(whole, harm, checksums):
    answers, graph = [read(whole) for read in READS], whole._backend.load().graph
    data = Path(copy_of(whole, "" if checksums else "DROP TABLE checksums").name).read_bytes()
    refused = saved = 0
    for seed in range(ROUNDS):
        Path(f"{seed}.db").write_bytes(harm(data, random.Random(seed)))
        store, errors = bg.open_store(f"{seed}.db"), []
        for read, answer in zip(READS, answers, strict=True):
            try:
                assert read(store) == answer, seed
            except bg.StoreError as error:
                errors.append(str(error))
        assert all("is damaged" in each and "verify" in each for each in errors), (seed, errors)
        assert harm is not cut or len(errors) == len(READS), seed
        check = store.verify()
        assert check.problems or not errors, seed
        refused += bool(errors)
        if check.whole_sites:
            target = bg.open_store(f"saved-{seed}.db")
            salvage(store, target)
            assert target._backend.load().graph.items == graph.only(check.whole_sites).items, seed
            named = {name.title() for name in (*check.whole_sites, *check.lost_sites)}
            assert named >= set(SITES) or "whose name is lost" in check.advice[0], seed
            assert not target.verify().problems
            saved += 1
    assert refused and saved


LOST_DEPENDENCY = """DELETE FROM edges WHERE rowid =
    (SELECT min(rowid) FROM edges WHERE kind = 'DependsOn' AND part = 'south')"""


def test_a_site_that_lost_one_dependency_is_named_and_not_saved(whole, cli):
    store = copy_of(whole, LOST_DEPENDENCY)
    for command in (["risk"], ["check", "--site", "South"], ["copy", "other.db"]):
        refused = cli(*command, "--store", "hurt.db")
        assert refused.code == 2 and "hurt.db is damaged" in refused.err
    assert not Path("other.db").exists()
    assert store.study(sites=["North"]).graph == whole.study(sites=["North"]).graph
    done = cli("verify", "--store", "hurt.db", "--save-to", "new.db", "--format", "json")
    assert (done.code, done.json["lost_sites"]) == (1, ["South"])
    assert bg.open_store("new.db").sites() == ["East", "North", "West"]
    assert "Lost: the history, South." in bg.open_store("new.db").history()[0].why
    assert cli("verify", "--store", "new.db").code == 0
    assert "already holds" in cli("verify", "--store", "hurt.db", "--save-to", "new.db").err


@pytest.mark.parametrize(("part", "all_lost"), [("part = ''", True), ("part LIKE '#%'", False)])
def test_a_site_is_lost_with_what_it_relies_on(part, all_lost):
    store = bg.open_store("company.db")
    store.import_files(bg.example_path("company"))
    sql(
        "company.db", f"DELETE FROM nodes WHERE rowid = (SELECT min(rowid) FROM nodes WHERE {part})"
    )
    check = store.verify()
    assert check.lost_sites and (not check.whole_sites) == all_lost


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE nodes SET key = 'x' WHERE key = 'regional grid'",
        "UPDATE edges SET kind = 'X' WHERE target = 'Component||regional grid'",
    ],
)
def test_a_search_across_sites_cannot_miss_one(script):
    store = bg.open_store("farm.db")
    store.import_files(bg.example_path("tank-farm"))
    store.depends("Regional grid")
    sql("farm.db", script)
    with pytest.raises(bg.StoreError, match="is damaged"):
        store.depends("Regional grid")
    assert store.verify().problems
    salvage(store, bg.open_store("new.db"))
    assert bg.open_store("new.db").history() == store.history()


def test_a_write_does_not_hide_earlier_damage(whole):
    store = copy_of(whole, LOST_DEPENDENCY)
    store.import_files(worksheet("East", 0.01))
    assert store.verify().lost_sites == ("South",)


def test_a_lost_newest_revision_is_noticed(whole):
    store = copy_of(whole, "DELETE FROM revisions WHERE number = 2")
    with pytest.raises(bg.StoreError, match="revision 2 is missing"):
        store.history()


def test_a_revision_by_a_release_without_checksums_is_no_damage(whole):
    store = copy_of(whole, "CREATE TABLE earlier AS SELECT * FROM checksums")
    store.import_files(worksheet("East", 0.01))
    sql("hurt.db", "DELETE FROM checksums; INSERT INTO checksums SELECT * FROM earlier")
    assert not store.verify().problems and "No checksums" in store.verify().advice[0]
    store.import_files(worksheet("West", 0.01))
    assert (store.verify().problems, store.verify().advice) == ((), ())


def test_verify_never_calls_nothing_whole(cli):
    assert "There is no store" in cli("verify").err
    Path("empty.db").touch()
    assert cli("verify", "--store", "empty.db").code == 1
