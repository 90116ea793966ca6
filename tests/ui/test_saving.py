from types import SimpleNamespace

import pytest
import streamlit as st

import barriergraph as bg
from tests.helpers import TANK_FARM
from ui.dashboard import saving


@pytest.fixture
def view(monkeypatch):
    view = SimpleNamespace(settings=bg.Settings(as_of="2026-12-01"))
    monkeypatch.setattr(st, "session_state", {"view": view})
    return view


def test_an_interrupted_review_does_not_swap_the_draft(view):
    def interrupted(**settings):
        raise KeyboardInterrupt

    first = bg.open_store().draft_import(TANK_FARM)
    saving.kept("first", lambda: first)
    with pytest.raises(KeyboardInterrupt):
        saving.kept("second", lambda: SimpleNamespace(review=interrupted))
    assert saving.kept("first", lambda: first) is first


def test_a_review_follows_the_policy_and_the_date(view, monkeypatch):
    shown = []
    monkeypatch.setattr(saving, "show_diff", shown.append)
    monkeypatch.setenv("BARRIERGRAPH_READ_ONLY", "1")
    for day in ("2026-12-01", "2030-01-01"):
        view.settings = bg.Settings(as_of=day)
        saving.review(saving.kept("farm", lambda: bg.open_store().draft_import(TANK_FARM)), "Save")
    assert [each.as_of.year for each in shown] == [2026, 2030]
