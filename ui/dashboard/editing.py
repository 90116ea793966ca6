"""A visitor's unsaved edits. They last until saved or discarded: the browser's tab keeps a copy,
so a reload does not end them, and what others save meanwhile is merged in."""

import json
import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar, cast

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import access, saving, session, widgets

T = TypeVar("T")
_keeper = st.components.v2.component(
    "barriergraph_drafts",
    js=(Path(__file__).with_name("scripts") / "bowtie_drafts.js").read_text(encoding="utf-8"),
)


def visit() -> str:
    """After the server restarts, a browser sends its old state again. This tells it from new."""
    return cast(str, st.session_state.setdefault("visit", secrets.token_hex(8)))


def held() -> dict[str, bg.Edits]:
    return cast(dict[str, bg.Edits], st.session_state.setdefault("edits", {}))


def edits(site: str) -> bg.Edits:
    """One site may be typed in several spellings, and has one draft."""
    if found := next((each for each in held().values() if each.is_at(site)), None):
        return found
    opened = session.store().edit(site)
    return held().setdefault(opened.site, opened)


def asked_by() -> str:
    """A name that anybody can type proves no second person, so only a sign-in asks for one."""
    return (access.user() or "") if access.signed_in() else ""


def keep() -> None:
    """Give the browser the drafts. A visit begins by taking back those that it has."""
    state = st.session_state
    sent = (state.get("drafts") or {}).get("kept") or {}
    if "drafts are back" not in state and sent.get("visit") == visit():
        state["drafts are back"] = True
        for text in sent["drafts"]:
            try:
                resumed = session.store().resume(text)
                held()[resumed.site] = resumed
            except bg.InputError as error:
                state["saved"] = f"An unsaved draft could not be brought back. {error}", "warn"
    drafts = [each.to_json() for each in held().values() if each.operations]
    data = {"visit": visit(), "drafts": json.dumps(drafts) if "drafts are back" in state else None}
    with st.sidebar:
        _keeper(data=data, key="drafts", on_kept_change=lambda: None)
    if "drafts are back" not in state:
        st.stop()


def worked_out(site: str, name: object, work: Callable[[], T]) -> T:
    """Once for each state of a draft and of the filters."""
    draft = edits(site)
    graph, view, found = st.session_state.get("of the draft", (None, None, {}))
    if graph is not draft.graph or view != (draft.site, draft.revision, session.view()):
        found = {}
        view = draft.site, draft.revision, session.view()
        st.session_state["of the draft"] = draft.graph, view, found
    if name not in found:
        found[name] = work()
    return cast(T, found[name])


def status(site: str) -> str:
    done = len(edits(site).operations)
    return f"{words.count(done, 'change')} not saved" if done else ""


def forget(site: str) -> None:
    """Begin again from what is stored. A site that is only being made stays on offer."""
    held().pop(edits(site).site, None)
    edits(site)


def site_choice(label: str, sites: list[str]) -> str | None:
    """A stored site, one that is being made, or a new name. It starts with the only site that the
    filter leaves, or else with one that has a draft."""
    drafted = [name for name, each in held().items() if each.operations]
    names = list(dict.fromkeys([*sites, *drafted]))
    filtered = [name for name in session.study().sites if name in names]
    first = filtered if len(filtered) == 1 else drafted
    return st.selectbox(
        label,
        names,
        names.index(first[0]) if first else None,
        placeholder="Choose one, or type a new name",
        accept_new_options=True,
        key=f"edited site {session.view().sites}",
        persist_state="session",
    )


def attempt(site: str, editor: bg.Editor, change: Callable[[], object]) -> None:
    """Change these rows and show the page anew, or say why it is refused."""
    try:
        change()
        edits(site).take(editor)
    except bg.InputError as error:
        widgets.problem(error)
    else:
        st.rerun()


def catch_up(site: str) -> bool:
    """Merge what others have saved, or show what clashes. True if the draft can be saved as it was
    last shown. Call it after the user's own changes, which were made on what the user saw."""
    draft = edits(site)
    before, revision = draft.graph, draft.revision
    clashes = draft.catch_up()
    if clashes:
        _show_clashes(draft, clashes)
    elif draft.graph is not before and draft.operations:
        since = session.store().history()[revision:]
        who = words.some(list(dict.fromkeys(each.who for each in since)), "colleague", 3)
        st.session_state["saved"] = (
            f"Records of this site or of the company have changed (saved by {who}). Yours do not touch "
            "theirs, and both are shown. Look them over, then save.",
            "warn",
        )
    return not clashes and draft.graph is before


def _show_clashes(draft: bg.Edits, clashes: list[bg.Clash]) -> None:
    head = "✗ Somebody else has changed what you changed. Nothing of yours is saved or lost yet."
    widgets.notice(head, *map(str, clashes), tone="bad", most=4)

    def decide(keep_ours: bool) -> None:
        draft.decide(keep_ours=keep_ours)

    with st.container(horizontal=True):
        st.button("Take theirs", on_click=partial(decide, keep_ours=False))
        if all(each.can_keep for each in clashes):
            st.button("Keep mine", on_click=partial(decide, keep_ours=True))


def save_bar(site: str) -> str | None:
    """The reason, once Save is pressed. Both buttons work before the first change has been drawn,
    since that change may be on its way from the field that the user has just left."""
    if access.read_only():
        st.caption("This dashboard is read-only.", width="content")
        return None
    why = st.text_input(
        "Why, for the history",
        placeholder="Why, for the history",
        label_visibility="collapsed",
        key=f"why {st.session_state.get('saves', 0)}",
        width=190,
    )
    if st.button("Discard", key="discard", help="Drop all unsaved changes at this site."):
        forget(site)
        st.rerun()
    return why if st.button("Save", key="save", type="primary") else None


def _draft(site: str, why: str) -> bg.Draft:
    return session.store().draft_edit(edits(site), why=why, asked_by=asked_by())


def save(site: str, why: str) -> None:
    done = [str(each) for each in edits(site).operations]
    if not done:
        widgets.notice("There is nothing to save.")
        return
    more = f"; and {len(done) - 3:,} more" if len(done) > 3 else ""
    draft = _draft(site, f"{edits(site).site}: {'; '.join(done[:3])}{more}")
    saving.save(draft, why, partial(forget, site))


def review(site: str) -> None:
    """What the edits do, at every site and in every case, whatever the filters hide."""
    if not edits(site).operations:
        return

    def work() -> tuple[list[str], bg.DiffResult]:
        draft = _draft(site, "")
        settings = session.view().settings | bg.Settings(sites=(), case="all")
        return draft.flaws(), draft.review(**settings)

    st.subheader("Not yet saved", anchor=False)
    flaws, result = worked_out(site, "review", work)
    widgets.warnings(flaws)
    saving.show_diff(result)
