"""The contract that every store keeps."""

from itertools import permutations

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv, credited, farm_rows, tables, verdicts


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
    assert draft.notes == ("Takes over 7 scenario(s) from lopa.csv.",)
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
