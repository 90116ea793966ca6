"""Changes to our nodes and relationships that were made with Cypher."""

from contextlib import contextmanager

import pytest

import barriergraph as bg
from kb.stores.neo4j.copies import Copies
from tests.helpers import TANK_FARM, TODAY, close, credited, tables

NORTH, SOUTH = "North Terminal", "South Terminal"
CLAIM = "MATCH (s:Scenario {name: 'NT-03'})-[c:CLAIMS]->(b:Barrier {name: 'SIF-201'})"
VALVE = "MATCH (v:Barrier {name: 'PSV-205'})"
GRID = "MATCH (g:Component {name: 'Regional grid'})"
EAST = "Site,Scenario,Cause,Consequence,Tag,PFD\nEast,1,A,B,X,0.1\nEast,2,C,D,Y,0.1"
# Each edit, with one change that it must be listed as, and whether it can be adopted.
EDITS = [
    (f"{CLAIM} SET c.pfd = 0.008", "changed", "NT-03 → SIF-201", True),
    (f"{CLAIM} SET c.pfd = 'low'", "changed", "NT-03 → SIF-201", False),
    (f"{CLAIM} SET c.pfd = 0.0", "changed", "NT-03 → SIF-201", False),
    (f"{CLAIM} SET c.pfd = 0.0 / 0.0", "changed", "NT-03 → SIF-201", False),
    (f"{CLAIM} SET c.provenance = 7", "changed", "NT-03 → SIF-201", True),
    (f"{CLAIM} REMOVE c.provenance, c.qualifier", "changed", "NT-03 → SIF-201", True),
    (f"{CLAIM} SET c.case = 'Future'", "added", "NT-03 → SIF-201 (future)", True),
    (
        f"{CLAIM} CREATE (s)-[d:CLAIMS]->(b) SET d = properties(c)",
        "changed",
        "NT-03 → SIF-201",
        False,
    ),
    (f"{CLAIM} DELETE c", "removed", "NT-03 → SIF-201", True),
    (f"{CLAIM} CREATE (b)-[:CLAIMS]->(s)", "added", "SIF-201 → NT-03", False),
    (f"{VALVE} {GRID} CREATE (v)-[:DEPENDS_ON]->(g)", "added", "PSV-205 → Regional grid", True),
    (
        f"{VALVE} CREATE (v)-[:DEPENDS_ON]->(:Component {{name: 'Steam'}})",
        "added",
        "PSV-205 → Steam",
        True,
    ),
    (
        f"{VALVE} CREATE (v)<-[:VERIFIES]-(:BarrierGraph:Evidence {{name: 'T'}})",
        "added",
        "T",
        False,
    ),
    (f"{VALVE} DETACH DELETE v", "removed", "PSV-205", True),
    (f"{VALVE} SET v.name = [1], v.test_interval = date()", "changed", "(unnamed barrier)", False),
    (f"{VALVE} SET v.id = 5", "removed", "PSV-205", False),
    (f"{VALVE} REMOVE v.part", "changed", "PSV-205", False),
    (f"{VALVE} REMOVE v:Barrier, v.key", "changed", "PSV-205", True),
    ("MATCH (n {part: 'north terminal'}) DETACH DELETE n", "removed", NORTH, True),
    ("MATCH (n:Site {part: 'north terminal'}) DETACH DELETE n", "removed", NORTH, False),
]


@pytest.fixture
def farm(neo4j):
    with bg.open_store(neo4j.address) as store:
        store.import_files(TANK_FARM)
        yield store


@contextmanager
def older_release():
    """It writes the same graph and history, and knows nothing of true copies."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Copies, "write", lambda *arguments, **named: None)
        yield


@pytest.mark.parametrize(("edit", "action", "name", "adoptable"), EDITS)
def test_an_edit_is_refused_named_and_mended(neo4j, farm, edit, action, name, adoptable):
    saved = farm.study().graph.items
    neo4j.run(edit)
    changes = farm.outside_changes()
    assert (action, NORTH, name) in [(each.action, each.site, each.name) for each in changes]
    with pytest.raises(bg.StoreError, match=rf"(?s){NORTH}: .*outside-changes"):
        farm.study(workers=bg.Workers()).risk()
    assert farm.study(sites=[SOUTH]).risk() and len(farm.history()) == 1
    if adoptable:
        farm.adopt_outside_changes()
        assert farm.study().check()
    else:
        with pytest.raises(bg.StoreError, match=rf"(?s)cannot be adopted.*{NORTH}: "):
            farm.adopt_outside_changes()
        assert farm.put_back_outside_changes() == changes and farm.revision() == 1
    assert not farm.outside_changes() and farm.study(1).graph.items == saved


def test_all_those_edits_at_once_are_put_back(neo4j, farm):
    saved = farm.study().graph.items
    for edit, *_ in EDITS[:14]:
        neo4j.run(edit)
    neo4j.run(f"{GRID} DETACH DELETE g")
    neo4j.run("CREATE (:BarrierGraph:Barrier {name: 'Alone'})")
    assert {"Alone", "Regional grid"} < {each.name for each in farm.put_back_outside_changes()}
    assert farm.study().graph.items == saved and not farm.verify().problems


def test_the_command_lists_adopts_and_puts_back(neo4j, farm, cli):
    def run(*arguments):
        return cli(*arguments, "--store", neo4j.address)

    neo4j.run(f"{CLAIM} SET c.pfd = 'low'")
    said = f'{NORTH}: claims NT-03 → SIF-201 was changed (PFD from 0.005 to "low").'
    refused = run("risk", "--revision", 1)
    assert refused.code == 2 and said in refused.err and "upgrade" not in refused.err.lower()
    assert farm.verify().problems == (said,) and run("history").code == 0
    listed = run("outside-changes", "--format", "json")
    assert listed.code == 1
    assert listed.json["changes"][0]["fields"] == [
        {"field": "PFD", "before": 0.005, "after": '"low"'}
    ]
    assert "PFD: it must be a number" in run("outside-changes", "--adopt").err
    assert run("outside-changes", "--adopt", "--put-back").code == 2
    assert "Put back 1 outside change." in run("outside-changes", "--put-back").out
    neo4j.run(f"{CLAIM} SET c.pfd = 0.008")
    assert "revision 2" in run("outside-changes", "--adopt", "--who", "Ann", "--why", "Test").out
    assert (farm.history()[1].who, farm.history()[1].why) == ("Ann", "Test")
    assert credited(farm.study(as_of=TODAY))["NT-03"] == close(8e-6)
    assert credited(farm.study(1, as_of=TODAY))["NT-03"] == close(5e-6)
    assert run("outside-changes").code == 0


def test_an_adopted_dependency_outlasts_an_import_but_not_a_replacement(neo4j, farm):
    neo4j.run(f"{VALVE} {GRID} CREATE (v)-[:DEPENDS_ON {{ticket: 7}}]->(g)")
    assert farm.adopt_outside_changes().added == 1
    farm.import_files(TANK_FARM)
    assert neo4j.run(f"{VALVE} MATCH (v)-[r]->({{name: 'Regional grid'}}) RETURN r.ticket") == [[7]]
    farm.import_files(TANK_FARM, replace=True)
    assert farm.study().graph == bg.read(TANK_FARM).graph


def test_a_save_does_not_overwrite_an_edit_and_other_sites_can_be_saved(neo4j, farm):
    draft = farm.draft_restore(0)
    neo4j.run(f"{CLAIM} SET c.pfd = 0.008")
    with pytest.raises(bg.StoreError, match="NT-03 → SIF-201"):
        farm.save(draft)
    assert farm.import_files(*tables(EAST, "east")).number == 2
    assert [each.name for each in farm.outside_changes()] == ["NT-03 → SIF-201"]


def test_depends_does_not_pass_over_a_site_whose_link_was_deleted(neo4j, farm):
    neo4j.run(f"{GRID} MATCH (g)<-[r:DEPENDS_ON]-({{part: 'north terminal'}}) DELETE r")
    with pytest.raises(bg.StoreError, match="Regional grid was removed"):
        farm.depends("Regional grid")


def test_other_peoples_data_and_our_answers_are_no_change(neo4j, farm):
    neo4j.run(
        f"{CLAIM} SET c.note = 'x', b.note = 'y', b:Critical "
        "CREATE (b)-[:HAS]->(:Photo), (b)-[:LOOKS_LIKE]->(s), (:Order)-[:DEPENDS_ON]->(b), "
        "(s)-[:ASSESSED_AS {answer: true}]->(:Risk:BarrierGraphAnswer {part: s.part})"
    )
    assert not farm.outside_changes() and farm.adopt_outside_changes() is None


def test_a_store_from_an_older_release_gets_its_true_copies(neo4j):
    with bg.open_store(neo4j.address) as store:
        with older_release():
            store.import_files(TANK_FARM)
        store.import_files(*tables(EAST, "east"))
        assert store.study(1).graph == bg.read(TANK_FARM).graph
        check = store.verify()
        assert not check.problems and NORTH in check.advice[0] and "East" not in check.advice[0]
        neo4j.run(f"{VALVE} {GRID} CREATE (v)-[:DEPENDS_ON]->(g) SET v.test_interval = 'yearly'")
        assert [each.action for each in store.put_back_outside_changes()] == ["changed", "added"]
        assert not store.verify().advice
        neo4j.run(f"{CLAIM} DELETE c")
        assert [each.action for each in store.outside_changes()] == ["removed"]


def test_an_older_releases_revision_is_no_outside_change_and_hides_none(neo4j, farm):
    farm.import_files(*tables(EAST, "east"))
    with older_release():
        farm.import_files(*tables(EAST.replace("X,0.1", "Z,0.01"), "east"))
        farm.import_files(*tables(EAST.replace("East", "West"), "west"))
    assert not farm.outside_changes()
    neo4j.run("MATCH ()-[c:CLAIMS]->({name: 'Y', site: 'East'}) SET c.pfd = 0.5")
    farm.import_files(
        *tables(EAST.replace("East", "Far"), "far")
    )  # which brings the copies up to date
    neo4j.run("MATCH ()-[c:CLAIMS]->({name: 'Z'}) SET c.pfd = 0.5")
    assert [each.name for each in farm.outside_changes()] == ["1 → Z", "2 → Y"]


def test_a_lost_copy_does_not_make_a_site_look_hand_made(neo4j, farm):
    neo4j.run("MATCH (c:BarrierGraphCopy {of: 'north terminal'}) DELETE c")
    neo4j.run("MATCH (c:BarrierGraphCopy {of: 'south terminal'}) SET c.items = 'x'")
    assert f"no true copy of {NORTH}, {SOUTH}" in farm.verify().advice[0]
    assert not farm.put_back_outside_changes() and farm.study().graph == bg.read(TANK_FARM).graph


def test_verify_finds_a_gap_in_the_history(neo4j, farm):
    neo4j.run("MATCH (u:BarrierGraphUndo) DELETE u")
    assert farm.verify().problems == ("Revision 1 is missing from the history.",)


def test_saving_one_site_reads_no_other(farm, monkeypatch):
    asked = set()

    def noting(self, site_keys, read=Copies.read):
        asked.update(site_keys)
        return read(self, site_keys)

    monkeypatch.setattr(Copies, "read", noting)
    monkeypatch.setattr(farm, "_after_save", lambda everywhere: None)
    farm.import_files(*tables(EAST, "east"))
    assert "east" in asked and not asked & {"north terminal", "south terminal"}


def test_no_verdict_is_served_over_an_edit_and_a_replacing_import_overwrites_it(neo4j, farm):
    verdicts = "MATCH (:Risk)-[c:CREDITS]->(b:Barrier {name: 'PSV-205'}) RETURN c.verdict"
    before, saved = farm.cypher(verdicts).rows, farm.study().graph.items
    neo4j.run(f"{VALVE} DETACH DELETE v")
    with pytest.raises(bg.StoreError, match="PSV-205 was removed"):
        farm.cypher(verdicts)
    draft = farm.draft_import(TANK_FARM, replace=True)
    assert any("overwrites" in note and "PSV-205 was removed" in note for note in draft.notes)
    farm.save(draft)
    assert farm.study().graph.items == saved and not farm.outside_changes()
    assert before and farm.cypher(verdicts).rows == before
