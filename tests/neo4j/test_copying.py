from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, tables


def site(name, tag="X"):
    return tables(f"Site,Scenario,Cause,Consequence,Tag\n{name},1,A,B,{tag}", "lopa")


def test_later_revisions_are_added_to_a_store_with_the_earlier_ones(store, cli):
    file = bg.open_store("file.db")
    file.import_files(TANK_FARM)
    assert file.copy_to(store) == 1
    file.import_files(*site("East"))
    file.import_files(*site("North Terminal"), replace=True)
    assert "Copied 2 revisions" in cli("copy", "file.db", store.name).out
    assert store.history() == file.history() and not store.verify().problems
    for number in (1, 2, 3):
        assert store.study(number).graph.items == file.study(number).graph.items
    assert "has every revision" in cli("copy", "file.db", store.name).out


def test_another_history_is_refused(store):
    file = bg.open_store("file.db")
    file.import_files(*site("East"))
    file.copy_to(store)
    store.import_files(*site("West"), who="Them")
    with pytest.raises(bg.InputError, match="its revision 2 is not in file"):
        file.copy_to(store)
    file.import_files(*site("West"), who="Us")
    file.import_files(*site("South"))
    with pytest.raises(bg.InputError, match="its revision 2 differs from that of file"):
        file.copy_to(store)
    assert (store.revision(), store.sites()) == (2, ["East", "West"])


def test_histories_that_only_look_alike_are_refused(store, monkeypatch):
    noon = SimpleNamespace(now=lambda zone: datetime(2026, 1, 1, 12, tzinfo=UTC))
    monkeypatch.setattr("kb.stores.base.datetime", noon)
    file = bg.open_store("file.db")
    file.import_files(*site("East", "X"))
    store.import_files(*site("East", "Y"))
    assert file.history() == store.history()
    file.import_files(*site("West"))
    with pytest.raises(bg.InputError, match="graph at revision 1 is not that of"):
        file.copy_to(store)
    assert store.revision() == 1
