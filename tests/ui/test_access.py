"""A sign-in through an identity provider ends when its token does."""

import time

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

PAGE = """
import streamlit as st
from ui.dashboard import access

access.sign_in()
st.text(f"The study, for {access.user()}")
"""


@pytest.mark.parametrize("later", [{"exp": 1_700_000_000}, {"exp": "never"}, {}])
def test_an_open_session_ends_with_its_token(monkeypatch, later):
    monkeypatch.setenv("BARRIERGRAPH_OIDC", "1")
    account = {"is_logged_in": True, "email": "ann@example.com"}
    monkeypatch.setattr(st, "user", account | {"exp": time.time() + 3600})
    page = AppTest.from_string(PAGE, default_timeout=60).run()
    assert page.text[0].value == "The study, for ann@example.com"
    monkeypatch.setattr(st, "user", account | later)
    page.run()
    assert not page.text and "expired" in page.info[0].value
    assert "user" not in page.session_state
