"""The contract that every store keeps."""

from itertools import permutations

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv, close, credited, farm_rows, tables, verdicts

ANALYSES = [
    ["check", "--case", "all"],
    ["risk", "--case", "all"],
    ["risk", "--site", "South Terminal"],
    ["explain", "NT-03"],
    ["depends", "Regional grid"],
    ["impact", "--fail", "Regional grid"],
    ["shared"],
    ["cba", "--figures", "adjusted"],
    ["var", "--unit", "USD"],
    ["plan", "--budget", 300_000],
    ["compare", "--scenario", "AS-1", "--case", "all"],
    ["fault-tree", "--cut-sets", 5, "--importance", "--samples", 100],
    ["event-tree"],
    ["exact"],
    ["qra", "--cells", 60, "--figures", "adjusted"],
    ["management"],
    ["management", "--show", "trend"],
]


def test_what_is_stored_is_what_was_read(store, tank_farm):
    revision = store.import_files(TANK_FARM, who="Lead engineer", why="First study")
    assert store.study().graph.items == tank_farm.graph.items
    assert store.history() == [revision]
    assert (revision.number, revision.who, revision.why) == (1, "Lead engineer", "First study")


def test_importing_again_changes_nothing(store):
    store.import_files(TANK_FARM)
    assert store.import_files(TANK_FARM) is None
    for file in TANK_FARM.glob("*.csv"):
        assert store.draft_import(file).differences() == []
    assert store.revision() == 1


def test_the_order_of_imports_does_not_matter(store):
    files = tables("""
        Site,Scenario,Cause,Cause components,Consequence,Barrier tag,PFD,Components
        N,1,A,Pump,B,X,0.1,Valve

        Site,Component,Depends on
        N,Valve,Grid
        N,Pump,Substation

        Site,Component,Depends on
        ,Grid,Substation
    """)
    whole = bg.read(*files)
    assert verdicts(whole) == {"X": "rejected"}
    for order in permutations(files):
        for file in order:
            store.import_files(file)
        assert store.study().graph == whole.graph
        store.save(bg.Draft(store.revision(), store.study().graph, bg.Graph(), "Clear"))


def test_an_edited_file_updates_only_what_it_gave_for_its_sites(store):
    store.import_files(TANK_FARM)
    rows = [row for row in farm_rows() if row[0] != "South Terminal" and "DIKE-1" not in row]
    rows = [row for row in rows if row[4] != "NT-04"]
    store.import_files(as_csv(rows, "lopa.csv"))
    found = credited(store.study(as_of=TODAY))
    assert found["NT-01"] == pytest.approx(1e-4)  # the dike is gone
    assert found["NT-03"] == pytest.approx(5e-6)  # components.csv still holds
    assert "NT-04" not in found and "ST-01" in found


def test_a_fact_comes_back_when_the_file_that_overrode_it_drops_it(store):
    worksheet, register = tables("""
        Site,Cause,Consequence,Barrier tag,PFD,Effective
        N,A,B,X,0.1,yes

        Site,Barrier tag,Effective
        N,X,no
    """)
    store.import_files(worksheet)
    store.import_files(register)
    assert verdicts(store.study()) == {"X": "rejected"}
    store.import_files(bg.Upload(register.name, register.data.replace(b",no", b",")))
    assert store.study().graph == bg.read(worksheet).graph


def test_a_renamed_worksheet_takes_its_scenarios_over(store):
    store.import_files(TANK_FARM)
    rows = [
        [cell.replace("LT-101; DCS-1; Panel", "LT-9; Panel") for cell in row] for row in farm_rows()
    ]
    edited = as_csv([row for row in rows if "PSV-203" not in row], "lopa-v2.csv")
    draft = store.draft_import(edited)
    assert draft.notes[0] == "Takes over 7 scenarios from lopa.csv."
    others = [path for path in TANK_FARM.glob("*.csv") if path.name != "lopa.csv"]
    assert draft.after == bg.read(edited, *others).graph


def test_another_scenario_under_a_stored_id_is_refused_unless_replacing(store):
    store.import_files(*tables("Site,Scenario,Cause,Consequence\nN,1,A,B\nN,2,C,D\nS,1,A,B", "one"))
    other = tables("Site,Scenario,Cause,Consequence\nN,1,X,Y", "two")
    with pytest.raises(bg.InputError, match=r"already stored from one\.csv, row 2"):
        store.import_files(*other)
    store.import_files(*other, replace=True)
    assert {(r.site, r.cause) for r in store.study().risk().scenarios} == {("N", "X"), ("S", "A")}


def test_files_of_one_name_from_two_sites_do_not_erase_each_other(store):
    for site in "NS":
        store.import_files(*tables(f"Site,Component,Depends on\n{site},Valve,\n,Grid {site},Dam"))
    names = {node["name"] for _, node in store.study().graph.to_networkx().nodes(data=True)}
    assert {"Grid N", "Grid S"} <= names


def test_a_refused_file_stores_nothing(store):
    with pytest.raises(bg.InputError):
        store.import_files(TANK_FARM, bg.Upload("bad.csv", b"what,is\nthis,then"))
    assert store.revision() == 0


def test_a_stale_write_is_refused(store):
    draft = store.draft_import(TANK_FARM)
    store.import_files(bg.example_path("arsine"))
    with pytest.raises(bg.StaleWriteError):
        store.save(draft)
    assert "North Terminal" not in store.sites()


def test_one_site_loads_with_all_that_it_depends_on(store, tank_farm):
    store.import_files(TANK_FARM)
    south = store.study(sites="south terminal", as_of=TODAY)
    assert south.graph.items == tank_farm.using(sites="South Terminal").graph.items
    assert south.risk().scenarios == tuple(
        r for r in tank_farm.risk().scenarios if r.id < "T" and r.id > "S"
    )
    with pytest.raises(bg.InputError, match="Did you mean: South Terminal"):
        store.study(sites="Suoth Terminal")


def test_every_revision_can_be_read_compared_and_restored(store):
    graphs = [bg.Graph()]
    weaker = [
        [cell.replace("0.005", "0.008") for cell in row] for row in farm_rows() if row[4] != "NT-05"
    ]
    for files in (TANK_FARM, as_csv(weaker, "lopa.csv"), bg.example_path("arsine")):
        store.import_files(files)
        graphs.append(store.study().graph)
    assert [store.study(number).graph.items for number in range(4)] == [g.items for g in graphs]
    changes = store.diff(1, 2, as_of=TODAY).scenarios
    assert [(row.id, row.change) for row in changes] == [("NT-03", "worse"), ("NT-05", "removed")]
    assert (changes[0].before, changes[0].after) == (pytest.approx(5e-6), pytest.approx(8e-6))
    assert store.save(store.draft_restore(1)).number == 4
    assert store.study().graph.items == graphs[1].items
    assert store.study(3).graph.items == graphs[3].items
    with pytest.raises(bg.InputError, match="no revision 9"):
        store.study(9)


def test_a_copy_there_and_back_keeps_graph_and_history(store):
    first, last = bg.open_store("first.db"), bg.open_store("last.db")
    first.import_files(TANK_FARM, who="One")
    first.import_files(
        *tables("Site,Cause,Frequency,Consequence\nNorth Terminal,A,often,B", "lopa")
    )
    assert first.copy_to(store) == store.copy_to(last) == 2
    assert first.history() == store.history() == last.history()
    for number in (1, 2):
        assert first.study(number).graph.items == last.study(number).graph.items
    assert first.copy_to(store) == 0
    last.save(last.draft_restore(1))
    with pytest.raises(bg.InputError, match="already holds"):
        first.copy_to(last)


@pytest.mark.parametrize(
    "name",
    [
        "Regional grid",
        "north terminal/sif102",
        "Level switch type A",
        "North operations",
        "PSV-203",
    ],
)
def test_a_walk_in_the_store_finds_what_a_walk_in_memory_finds(store, tank_farm, name):
    store.import_files(TANK_FARM, bg.example_path("arsine"))
    assert store.depends(name, as_of=TODAY) == tank_farm.depends(name)


@pytest.mark.parametrize(
    ("name", "said"),
    [("Regoinal grid", "Did you mean: Regional grid"), ("LT-101", "North Terminal, South")],
)
def test_the_store_helps_with_a_wrong_name(store, name, said):
    store.import_files(TANK_FARM)
    with pytest.raises(bg.InputError, match=said):
        store.depends(name)


def test_every_analysis_gives_the_same_json_from_the_store_as_from_the_files(store, address, cli):
    folders = [bg.example_path(name) for name in bg.example_names()]
    store.import_files(*folders)
    for analysis in ANALYSES:
        options = [*analysis, "--as-of", TODAY, "--format", "json"]
        stored, read = cli(*options, "--store", address), cli(*options, *folders)
        unread = {"accounts": []} if "accounts" in read.json else {}  # the store reads no file
        assert stored.json and stored.json == read.json | unread, analysis


def test_two_sites_folders_with_a_site_less_table_each_keep_their_own(store):
    for site in "NS":
        store.import_files(
            *tables(f"""
                Site,Cause,Cause components,Consequence,Tag,PFD,Components
                {site},A,Air {site},B,X,0.1,Valve {site}

                Component,Depends on
                Valve {site},Air {site}
            """)
        )
    assert [claim.verdict for claim in store.study().check().claims] == ["rejected"] * 2


def test_an_edit_counts_after_an_export_was_imported_in_between(store):
    text = "Site,Scenario,Cause,Frequency,Modifier probability,Consequence\nN,1,A,1,0.1,B"
    store.import_files(*tables(text))
    store.import_files(*store.study().export("out"))
    store.import_files(*tables(text.replace("0.1", "")))
    assert credited(store.study()) == {"1": 1}


def test_a_table_with_no_site_joins_the_only_stored_one(store):
    store.import_files(*tables("Site,Cause,Consequence,Tag,PFD\nN,A,B,X,0.1"))
    store.import_files(*tables("Tag,Test date,Result\nX,2026-01-01,fail", "tests"))
    assert verdicts(store.study()) == {"X": "rejected"}


def test_deleting_the_row_of_an_unread_cell_gives_the_credit_back(store):
    store.import_files(
        *tables("""
            Site,Scenario,Cause,Frequency,Consequence,Barrier tag,PFD,Independent
            A,1,Leak,0.1,Fire,SIF-1,0.01,yes
            A,1,Leak,0.1,Fire,SIF-1,,see note
        """)
    )
    assert credited(store.study()) == {"1": 0.1}
    editor = store.study().editor("A")
    editor.tables["Barriers"].pop()
    draft = store.draft_edit(editor)
    (difference,) = draft.differences()
    assert [each.field for each in difference.fields] == ["Independent"]
    store.save(draft)
    assert credited(store.study()) == {"1": close(1e-3)}


def test_a_barrier_that_comes_to_list_its_own_tag_no_longer_passes_its_needs_on(store):
    store.import_files(
        *tables("""
            Site,Scenario,Cause,Frequency,Cause components,Consequence,Barrier tag,PFD,Components
            A,1,Leak,0.1,,Fire,Quench,0.1,Air
            A,2,Air fails,0.1,Air,Burst,PSV-1,0.01,Quench
        """)
    )
    assert credited(store.study())["2"] == 0.1
    editor = store.study().editor("A")
    editor.rows("Worksheet", Barrier_tag="Quench")[0]["Components"] = "Quench; Air"
    store.save(store.draft_edit(editor))
    assert credited(store.study())["2"] == close(1e-3)
