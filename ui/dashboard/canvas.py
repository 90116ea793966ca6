"""The bowtie that is edited on the drawing, and the events that it sends.

A trigger is lost while the script is busy. So the browser keeps a numbered queue in its state, and
sends all of it until the numbers are acknowledged.
"""

from pathlib import Path
from threading import Lock
from typing import Any

import msgspec
import streamlit as st
from msgspec.structs import replace

import barriergraph as bg
from ui import words
from ui.dashboard import access, editing, widgets

_SCRIPTS = Path(__file__).with_name("scripts")
_PARTS = ("bowtie_drawing.js", "bowtie_camera.js", "bowtie_inspector.js", "bowtie.js")
_canvas = st.components.v2.component(
    "barriergraph_bowtie",
    html='<div class="bowtie"></div>',
    css=(_SCRIPTS / "bowtie.css").read_text(encoding="utf-8"),
    js="\n".join((_SCRIPTS / name).read_text(encoding="utf-8") for name in _PARTS),
)


def show(picture: dict[str, Any]) -> None:
    number, refusal = st.session_state.get("bowtie refusal", (0, ""))
    data = {
        "picture": picture,
        "visit": editing.visit(),
        "answered": st.session_state.get("bowtie answered", 0),
        "refused": {"number": number, "text": refusal},
    }
    _canvas(data=data, key="bowtie", on_queue_change=lambda: None)


def take_events() -> None:
    """Each is done once, in order."""
    state = st.session_state
    for event in (state.get("bowtie") or {}).get("queue") or ():
        if event["visit"] == editing.visit() and event["number"] > state.get("bowtie answered", 0):
            # Streamlit can end a run at any use of its state, but not inside this object.
            done = state.setdefault("bowtie done", {})
            # It also starts the next run at once, while the last may still be at work on this event.
            with state.setdefault("bowtie lock", Lock()):
                try:
                    if event["number"] not in done:
                        _take(event, done)
                except bg.InputError as error:
                    state["bowtie refusal"] = event["number"], words.without_flags(str(error))
            state["bowtie answered"] = event["number"]
            if "go" in event:
                widgets.go(event["go"])


def _take(event: dict[str, Any], done: dict[int, bg.AnyOperation | None]) -> None:
    if "scenario" in event:
        st.query_params["scenario"] = event["scenario"]
    if access.read_only() or not event.keys() & {"operation", "undo", "redo"}:
        return
    if not event["site"].strip():
        raise bg.InputError("Give the site.")
    draft, operation = editing.edits(event["site"]), None
    if "undo" in event:
        draft.undo()
    elif "redo" in event:
        draft.redo()
    else:
        operation = msgspec.convert(event["operation"], bg.AnyOperation)
        for number, earlier in done.items():
            if earlier and number > event["seen"]:
                operation = _after(earlier, operation)
        draft.do(*_as_template(draft) if event.get("template") else (), operation)
    done[event["number"]] = operation
    if isinstance(operation, bg.AddBowtie):
        (first,) = next(
            v for knot, v in draft.bowties().items() if knot.key == operation.bowtie.key
        )
        st.query_params.update(at=draft.site, scenario=first)


def _as_template(draft: bg.Edits) -> list[bg.AnyOperation]:
    if draft.case == "default":
        return []
    if draft.bowties():
        raise bg.InputError(f"{draft.site} has scenarios of its own. Give a template a new name.")
    rows = draft.editor()
    rows.add("Sites", {"Site": draft.site, "Is template": "yes"})
    return [bg.ChangeRows.between(rows.opened_as, rows.tables)]


def _after(earlier: bg.AnyOperation, operation: Any) -> Any:
    """A quick user goes on before a new name has been drawn, and so still uses the old one."""
    line = getattr(operation, "line", None)
    if isinstance(earlier, bg.Retag) and getattr(operation, "tag", None) == earlier.tag:
        return replace(operation, tag=earlier.to)
    if isinstance(earlier, bg.RenameLine) and line == earlier.line:
        return replace(operation, line=replace(line, name=earlier.to))
    if isinstance(earlier, bg.RenameBowtie):
        old, new = earlier.bowtie, earlier.to
        if line and line.bowtie == old:
            return replace(operation, line=replace(line, bowtie=new))
        if isinstance(operation, bg.RenameBowtie) and operation.bowtie == old:
            typed = msgspec.structs.asdict(operation.to).items()
            changes = {field: text for field, text in typed if text != getattr(old, field)}
            return bg.RenameBowtie(new, replace(new, **changes))
    return operation
