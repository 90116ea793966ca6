"""The store, the filters, and the results that every page shares.

Results are kept by revision and filters, so that changing page costs nothing until someone writes.
Then only the sites that the revision touched are assessed again.
"""

import os
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from threading import Lock, Thread
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import streamlit as st

import barriergraph as bg
from ui.dashboard import latest

T = TypeVar("T")
QUICK_SCENARIOS = 1000
FILTERS = ("site", "case", "policy", "as_of")  # their keys in the address


@dataclass(frozen=True)
class View:
    """Everything that a result depends on."""

    revision: bg.Revision | None
    policy: str
    policy_saved: float  # when its file was, so that an edit to it gives new results
    as_of: date
    sites: tuple[str, ...] = ()
    case: str = "base"

    @property
    def settings(self) -> bg.Settings:
        return bg.Settings(sites=self.sites, case=self.case, policy=self.policy, as_of=self.as_of)


@st.cache_resource(show_spinner=False)
def store() -> bg.Store:
    return bg.open_store()


@st.cache_resource(max_entries=2, show_spinner="Reading the store…")
def _stored(revision: str) -> bg.Study:
    return latest.study(store(), bg.Workers(keep=True))


@st.cache_resource(max_entries=20, show_spinner=False)
def _cases(revision: str, sites: tuple[str, ...] = ()) -> list[str]:
    whole = _stored(revision)
    return (whole.using(sites=sites) if sites else whole).cases


@st.cache_resource(max_entries=2, show_spinner=False)
def _scenarios(revision: str) -> int:
    everything = replace(view(), sites=(), case="base")
    return len(_study(everything).risk().scenarios)


@st.cache_resource(max_entries=6, show_spinner=False, hash_funcs={View: repr})
def _study(view: View) -> bg.Study:
    return _stored(repr(view.revision)).using(**view.settings)


@st.cache_resource(max_entries=60, show_spinner=False, hash_funcs={View: repr})
def _kept(view: View, asked: str, _work: Callable[[], Any]) -> Callable[[], Any]:
    return cache(_work)


# A study builds its trees as they are needed, so two users must not work on one at once.
# These take each site afresh, and need not wait.
BY_SITE = (bg.Study.check, bg.Study.risk, bg.Study.register, bg.Study.explain, bg.Study.bowtie)
_TURNS: WeakKeyDictionary[bg.Study, Lock] = WeakKeyDictionary()


def view() -> View:
    return cast(View, st.session_state["view"])


def study() -> bg.Study:
    return _study(view())


def whole() -> bg.Study:
    """Every site, whatever the filters say."""
    return _stored(repr(view().revision))


def _turn(judged: bg.Study) -> Lock:
    return _TURNS.setdefault(judged, Lock())


def is_small() -> bool:
    """Whether a page can start on work that nobody has asked for yet, and still open quickly."""
    return _scenarios(repr(view().revision)) < QUICK_SCENARIOS


def deferred(analysis: Callable[..., T], *arguments: Any, **options: Any) -> Callable[[], T]:
    """As `result`, but for later, and for any thread."""
    judged = study()
    asked = repr((analysis.__module__, analysis.__qualname__, arguments, options))
    work = _kept(view(), asked, partial(analysis, judged, *arguments, **options))

    def in_turn() -> T:
        with nullcontext() if analysis in BY_SITE else _turn(judged):
            return cast(T, work())

    return in_turn


def fresh(analysis: Callable[..., T], *arguments: Any) -> T:
    """As `result`, but not kept: every move of a slider would push out a dearer result."""
    judged = study()
    with _turn(judged):
        return analysis(judged, *arguments)


def result(analysis: Callable[..., T], *arguments: Any, **options: Any) -> T:
    """`analysis(study, ...)` under the current filters, worked out once."""
    with st.spinner("Working it out…"):
        return deferred(analysis, *arguments, **options)()


def look_ahead() -> None:
    """While one page is being read, work out what the next ones will ask for."""
    if st.session_state.get("looked ahead") != view():
        st.session_state["looked ahead"] = view()
        works: list[Callable[[], object]] = [
            deferred(each) for each in (bg.Study.shared, bg.Study.management)
        ]
        works.append(partial(import_module, "scipy.optimize"))  # the Plan page's solver
        Thread(target=_quietly, args=works, daemon=True).start()


def _quietly(*works: Callable[[], object]) -> None:
    for work in works:
        time.sleep(0.5)  # so that a page which is waiting gets its turn
        with suppress(bg.BarriergraphError):  # its own page will say what is wrong
            work()


def _note_mistyped(known: dict[str, list[str]]) -> None:
    """A widget drops from the address what it does not offer, and would show everything in silence."""
    notes = [
        f'There is no {key} "{name}", so the page is not narrowed to it.'
        + "".join(f' Did you mean "{each}"?' for each in get_close_matches(name, names, 1))
        for key, names in known.items()
        for name in st.query_params.get_all(key)
        if name and name not in names
    ]
    # It lasts through the runs that a page starts by itself, until the user chooses.
    if notes:
        st.session_state["mistyped"] = notes


def filters() -> None:
    """Draw the sidebar's filters. They live in the address, so a link shares the view."""
    history = store().history()
    revision = history[-1] if history else None
    own = os.environ.get("BARRIERGRAPH_POLICY", "default")
    stored, cases = _stored(repr(revision)).sites, _cases(repr(revision))
    first = os.environ.get("BARRIERGRAPH_CASE", "base")
    day = os.environ.get("BARRIERGRAPH_AS_OF")
    _note_mistyped({"site": stored, "case": cases})
    with st.sidebar:
        sites = st.multiselect(
            "Sites",
            stored,
            key="site",
            bind="query-params",
            placeholder="All sites",
            on_change=lambda: st.session_state.pop("mistyped", None),
        )
        start = cases.index(first if first in cases else "base")
        case = st.selectbox("Case", cases, start, key="case", bind="query-params")
        if sites and case != "base":
            theirs = {name.casefold() for name in _cases(repr(revision), tuple(sites))}
            if case.casefold() not in theirs:
                st.warning("These sites have no such case, so they are shown as they are.")
                case = "base"
        with st.expander("Policy and date"):
            policy = st.selectbox(
                "Policy",
                list(dict.fromkeys([own, "default", "strict"])),
                format_func=lambda each: Path(each).name,
                key="policy",
                bind="query-params",
            )
            today = date.fromisoformat(day) if day else date.today()
            as_of = st.date_input(
                "As of",
                today,
                date(1950, 1, 1),
                date(2150, 1, 1),
                key="as_of",
                bind="query-params",
                format="YYYY-MM-DD",
            )
    saved = Path(policy).stat().st_mtime if Path(policy).is_file() else 0.0
    st.session_state["view"] = View(revision, policy, saved, as_of, tuple(sites), case)
