"""Who may see the dashboard, and whether they may write."""

import hmac
import os
import threading
import time
from pathlib import Path
from urllib.parse import unquote

import streamlit as st

COOKIE = "barriergraph-name"
_remember = st.components.v2.component(
    "barriergraph_name",
    js=(Path(__file__).with_name("scripts") / "name.js").read_text(encoding="utf-8"),
)
_ONE_GUESS_AT_A_TIME = threading.Lock()


def read_only() -> bool:
    return os.environ.get("BARRIERGRAPH_READ_ONLY", "").lower() not in ("", "0", "false", "no")


def user() -> str | None:
    """The name for revisions; None until somebody who needs no sign-in has given one."""
    if "user" not in st.session_state and not signed_in():
        return unquote(st.context.cookies.get(COOKIE, "")).strip() or None
    return st.session_state.get("user")


def show_name() -> None:
    """With no sign-in, the browser keeps the name that its user gave."""
    if signed_in() or not (name := user()):
        return
    with st.sidebar:
        _remember(data={"cookie": COOKIE, "name": name}, key="remembered name")
        st.text(f"Changes are recorded as {name}.")
        if st.button("That is not me", type="tertiary"):
            st.session_state["user"] = None
            st.rerun()


def signed_in() -> bool:
    return bool(os.environ.get("BARRIERGRAPH_OIDC") or os.environ.get("BARRIERGRAPH_PASSWORD"))


def sign_in() -> None:
    """Stops the run, before anything is read from the store, until the visitor has signed in."""
    if os.environ.get("BARRIERGRAPH_OIDC"):
        _by_provider()
    elif (password := os.environ.get("BARRIERGRAPH_PASSWORD")) and not user():
        _by_password(password)


def _by_provider() -> None:
    logged_in = st.user.get("is_logged_in")
    if not logged_in or _expired(st.user.get("exp")):
        st.session_state.pop("user", None)
        st.header("Sign in", anchor=False)
        if logged_in:
            st.info("Your sign-in has expired. Nothing more is shown or saved until you renew it.")
        st.button("Sign in with your company account", on_click=st.login, type="primary")
        st.stop()
    st.session_state["user"] = str(st.user.get("email") or st.user.get("name") or st.user["sub"])
    st.sidebar.button("Sign out", on_click=st.logout, type="tertiary")


def _expired(expiry: object) -> bool:
    """Streamlit keeps its cookie for 30 days, whatever the token says. Every token must have an expiry."""
    return not (isinstance(expiry, int | float) and time.time() < expiry)


def _by_password(password: str) -> None:
    st.header("Sign in", anchor=False)
    with st.form("sign in", width=420):
        name = st.text_input("Your name, for the history").strip()
        typed = st.text_input("Password", type="password")
        sent = st.form_submit_button("Enter", type="primary")
    if sent:
        with _ONE_GUESS_AT_A_TIME:
            if name and hmac.compare_digest(typed.encode(), password.encode()):
                st.session_state["user"] = name
                st.rerun()
            time.sleep(1)
        st.error("Give your name and the right password.")
    st.stop()
