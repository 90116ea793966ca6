"""One box, on every page, that finds any site, tag or scenario."""

from collections.abc import Iterator
from typing import NamedTuple

import streamlit as st

import barriergraph as bg
from ui import words
from ui.dashboard import session, widgets
from ui.tables.columns import Target, text, to_scenario
from ui.tables.work import to_barrier, to_item


class Hit(NamedTuple):
    kind: str
    site: str
    name: str
    about: str
    target: Target | None


COLUMNS = [
    text("Name", "name", lambda hit: hit.target),
    text("Kind", "kind"),
    text("Site", "site"),
    text("What it is", "about"),
]


def box(page: str) -> str:
    """It empties when its user goes anywhere."""
    key = f"find {page} {st.session_state.get('links followed', 0)}"
    return st.sidebar.text_input(
        "Find anything", key=key, placeholder="Site, tag or scenario"
    ).strip()


def results(typed: str) -> None:
    hits = session.result(_found, typed)
    if len(hits) == 1 and hits[0].target:
        widgets.go(hits[0].target)
    widgets.heading("Search", "Sites, scenarios, barriers, parts and work items.")
    found = words.count(len(hits), "match", "matches")
    widgets.notice(f'{found} for "{typed}"{widgets.under_filters()}.')
    if hits:
        widgets.table(COLUMNS, hits, "search")


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def _found(study: bg.Study, typed: str) -> list[Hit]:
    """What has just that name comes first. LT101 finds LT-101."""
    wanted = _plain(typed) or typed
    hits = [hit for hit in _named(study) if wanted in _plain(f"{hit.name} {hit.about}")]
    for each in study.search(typed):
        if each.kind != "barrier":
            target = {"page": "explore", "name": each.ref}
            hits.append(Hit(each.kind, each.site or "Company-wide", each.name, "", target))
    for item in study.check().items:
        if item.id == wanted:
            hits.append(Hit("work item", item.site or "", item.id, item.message, to_item(item)))
    return sorted(
        hits, key=lambda hit: (_plain(hit.name) != wanted, wanted not in _plain(hit.name))
    )


def _named(study: bg.Study) -> Iterator[Hit]:
    risk = study.risk()
    for site in risk.sites:
        yield Hit("site", site.name, site.name, "", {"page": "portfolio", "at": site.name})
    for each in risk.assets:
        target = {"page": "portfolio", "at": each.site, "asset": each.name}
        if each.name:
            yield Hit("asset", each.site, each.name, "", target)
    for one in study.register().barriers:
        target = to_barrier(one.site, one.name) or {}
        yield Hit("barrier", one.site, one.name, one.description or "", target)
    for row in risk.scenarios:
        about = f"{row.cause} → {row.consequence}"
        yield Hit("scenario", row.site, row.id, about, to_scenario(row.site, row.id))
