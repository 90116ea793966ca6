"""Questions that are answered where they are shown."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.dashboard import access, saving, session, widgets

T = TypeVar("T")


def _rows(some: Sequence[T], key: str, card: Callable[[T], str]) -> Iterator[tuple[T, Any]]:
    """Shows each card, and yields the place for its buttons unless nothing can be saved."""
    visible, place = widgets.paged(some, key, 3)
    with place:
        for each in visible:
            left, right = st.columns([4, 1], vertical_alignment="center")
            with left:
                widgets.show(card(each))
            if not access.read_only():
                yield each, right


def buttons(site: str, topic: str, *, of_sharing: bool) -> None:
    if of_sharing:
        _shared_or_not(st, site, topic)
        return
    with st.popover("Confirm"):
        labels = "Why it is right as read", "It is right as read"
        _with_a_reason(bg.Store.draft_confirm, site, topic, *labels)
        st.caption("To correct its mapping instead, upload the file again under Records.")


def likely_shared(questions: Sequence[bg.LikelyShared]) -> None:
    def card(each: bg.LikelyShared) -> str:
        whom = each.with_barrier or "the cause"
        text = f"{each.barrier} may share {each.what} with {whom}: {each.evidence}."
        return markup.asked(each.site, text, each.scenarios)

    if questions:
        st.subheader(f"{words.count(len(questions), 'part')} likely to be shared", anchor=False)
        for each, place in _rows(questions, "likely shared", card):
            _shared_or_not(place, each.site, each.topic)


def near_matches(matches: Sequence[bg.NearMatch]) -> None:
    def card(each: bg.NearMatch) -> str:
        text = f"No document has {each.tag}. Does it stand for {' and '.join(each.listed_as)}?"
        return markup.asked(each.site, text)

    if matches:
        st.subheader(words.count(len(matches), "near match", "near matches"), anchor=False)
        for each, place in _rows(matches, "near matches", card):
            if place.button("Join them", key=f"join {each.site} {each.topic}", width="stretch"):
                _save(bg.Store.draft_confirm, each.site, each.topic)


def _shared_or_not(place: Any, site: str, topic: str) -> None:
    if place.button("They share it", key=f"share {site} {topic}", width="stretch"):
        _save(bg.Store.draft_confirm, site, topic)
    with place.popover("They do not", width="stretch"):
        _with_a_reason(bg.Store.draft_dismiss, site, topic, "Why they do not share it", "Dismiss")


def _with_a_reason(
    answer: Callable[..., bg.Draft], site: str, topic: str, why: str, verb: str
) -> None:
    with st.form(f"answer {site} {topic}", border=False, width=380):
        reason = st.text_input(why)
        if st.form_submit_button(verb, type="primary"):
            _save(partial(answer, reason=reason), site, topic)


def _save(answer: Callable[..., bg.Draft], site: str, topic: str) -> None:
    settings = session.view().settings | bg.Settings(sites=site)
    saving.act(lambda: answer(session.store(), topic, by=access.user(), **settings))
