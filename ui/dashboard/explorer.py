"""The drawing of the dependency graph, and what it asks of the page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

_SCRIPTS = Path(__file__).with_name("scripts")
# A component takes one script, so the files are joined.
_PARTS = ("explore_graph", "explore_drawing", "explore_wires", "explore_camera", "explore")
_explorer = st.components.v2.component(
    "barriergraph_explorer",
    html='<div class="explorer"></div>',
    css=(_SCRIPTS / "explore.css").read_text(encoding="utf-8"),
    js="\n".join((_SCRIPTS / f"{name}.js").read_text(encoding="utf-8") for name in _PARTS),
)


def asked() -> dict[str, Any]:
    """What the user has asked since the last run: all that is to "fail", and perhaps a "name" to
    start from or a page to "go" to. It is state, not a trigger, which a busy script would lose."""
    wish: dict[str, Any] = st.session_state.get("explorer", {}).get("asked") or {}
    if wish.get("number", 0) <= st.session_state.get("explorer answered", 0):
        return {}
    st.session_state["explorer answered"] = wish["number"]
    return wish


def show(picture: str, failed: Sequence[str], summary: str) -> None:
    answered = st.session_state.get("explorer answered", 0)
    data = {"picture": picture, "failed": list(failed), "summary": summary, "answered": answered}
    _explorer(data=data, key="explorer", on_asked_change=lambda: None)
