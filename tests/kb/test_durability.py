"""A write happens whole or not at all, whatever interrupts it."""

import multiprocessing
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import barriergraph as bg
from tests.helpers import tables
from tests.kb.children import import_onto_full_disk, import_version, worksheet

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs fork and resource limits")


@pytest.fixture(scope="module")
def processes():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["barriergraph", "neo4j"])
    return context


def started(processes, address, version, *more):
    """A child that has prepared its import, and is about to write."""
    ours, theirs = processes.Pipe()
    secret = {key: value for key, value in os.environ.items() if key.startswith("NEO4J_")}
    child = processes.Process(target=import_version, args=(address, secret, version, theirs, *more))
    child.start()
    theirs.close()
    ours.recv()
    return child, ours


def test_fifty_kills_leave_it_wholly_before_or_wholly_after(store, address, processes):
    pick = random.Random(1)
    for version in ("first", "second", "third"):  # the last one is timed, on a warm server
        child, pipe = started(processes, address, version)
        start = time.monotonic()
        pipe.recv()
        takes = time.monotonic() - start
        child.join()
    state, outcomes = store.study(), []
    for version in range(50):
        child, _ = started(processes, address, version)
        time.sleep(pick.uniform(0, 1.2 * takes))
        child.kill()
        child.join()
        now = store.study()
        stored = now.revision == state.revision + 1
        assert now.graph == (bg.read(worksheet(version)).graph if stored else state.graph)
        assert len(store.history()) == now.revision
        takes *= 0.9 if stored else 1.05  # keeps the kills around the commit, on any machine
        state = now
        outcomes.append(stored)
    assert set(outcomes) == {True, False}


def test_a_full_disk_changes_nothing(tmp_path, processes):
    store = bg.open_store(tmp_path / "full.db")
    store.import_files(worksheet("small"))
    room = Path(store.name).stat().st_size + 100_000
    child = processes.Process(target=import_onto_full_disk, args=(store.name, room))
    child.start()
    child.join()
    assert child.exitcode == 2
    assert (store.revision(), store.study().graph) == (1, bg.read(worksheet("small")).graph)


def test_a_server_that_stops_in_mid_write_changes_nothing(neo4j, monkeypatch):
    from kb.stores.neo4j import writer

    def die_before_the_commit(*arguments, apply=writer.apply):
        apply(*arguments)
        neo4j.kill()

    with bg.open_store(neo4j.address) as store:
        store.import_files(worksheet("old"))
        monkeypatch.setattr(writer, "apply", die_before_the_commit)
        try:
            with pytest.raises(bg.StoreError, match="Cannot reach Neo4j"):
                store.import_files(worksheet("new"))
        finally:
            neo4j.kill()
            neo4j.start()
        assert (store.revision(), store.study().graph) == (1, bg.read(worksheet("old")).graph)


def test_two_writers_and_a_reader_lose_no_update(address):
    def write(site):
        with bg.open_store(address) as store:
            for n in range(8):
                files = tables(
                    f"Site,Scenario,Cause,Consequence,Tag\n{site},{n},A,B{n},X", f"f{n}-"
                )
                for _ in range(100):
                    try:
                        store.import_files(*files)
                        break
                    except bg.StaleWriteError:
                        continue

    with ThreadPoolExecutor() as pool, bg.open_store(address) as store:
        writers = [pool.submit(write, site) for site in "NS"]
        while not all(each.done() for each in writers):
            seen = store.study()
            assert len(seen.check().claims) == seen.revision  # each revision adds one claim
        for each in writers:
            each.result()
        assert len(store.study().risk().scenarios) == store.revision() == 16


@pytest.mark.parametrize("name", [":memory:", "file:study?mode=memory"])
def test_a_name_that_is_special_to_sqlite_is_a_file_like_any_other(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bg.open_store(name).import_files(worksheet("kept"))
    assert bg.open_store(name).revision() == bg.open_store(tmp_path / name).revision() == 1


def test_a_path_that_cannot_be_looked_at_is_refused_plainly(tmp_path):
    with pytest.raises(bg.StoreError, match="Cannot use the store"):
        bg.open_store(tmp_path / ("x" * 300)).revision()
