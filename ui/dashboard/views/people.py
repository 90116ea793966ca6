"""Who could be killed, and how often?"""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, get_args

import streamlit as st

import barriergraph as bg
from ui import markup, meanings
from ui.charts import people as charts
from ui.dashboard import session, widgets
from ui.drawings.site import SitePlan, draw_site
from ui.tables import people as tables
from ui.tables.columns import Col, bounded

FIGURES = ("As credited", "As audited", "Best management", "Worst management")


def page() -> None:
    widgets.heading("Risk to people", "Individual risk around the site, and the F-N curve.")
    widgets.needs_anything()
    sites = session.result(bg.Study.sites_with_releases)
    if not sites:
        widgets.notice(
            "No site here has releases. Fill in the template's Releases, Weather and Population sheets."
        )
        return
    first, second, third = st.columns([1, 1, 2])
    with first:
        name = widgets.chosen("Site", sites, "at")
    names = dict(zip(get_args(bg.Managed), FIGURES, strict=True))
    figures = second.selectbox("Frequencies", list(names), format_func=names.__getitem__)
    plain = session.result(_at_site, name, "credited", ())
    barriers = [each.name for each in tables.drivers(plain.sites[0], barriers=True)]
    failed = third.multiselect(
        "What if these fail",
        barriers,
        accept_new_options=True,
        placeholder="Barriers or components",
    )
    result = session.result(_at_site, name, figures, tuple(failed))
    site = result.sites[0]
    before = plain.sites[0] if failed or figures != "credited" else None
    widgets.tiles(tables.headlines(site), meanings.people(name))
    widgets.warnings(result.warnings, 8)
    left, right = st.columns([5, 4], gap="medium")
    with left:
        _map(result, before)
    with right:
        widgets.chart(charts.f_n(site, before, session.study().policy))
    _details(site)
    widgets.show(markup.quiet(tables.basis(site)))
    widgets.footer(result)


def _details(site: bg.SiteQra) -> None:
    def table(columns: Sequence[Col], rows: Sequence[Any], key: str) -> Callable[[], object]:
        return partial(widgets.table, bounded(columns, site.complete), rows, key)

    origins, guards = tables.drivers(site, barriers=False), tables.drivers(site, barriers=True)
    widgets.tabs(
        {
            "Places": table(tables.PLACES, site.places, "places"),
            "Scenarios": partial(widgets.table, tables.ORIGINS, origins, "origins"),
            "Barriers": table(tables.BARRIERS, guards, "barriers"),
            "Criteria": table(tables.CRITERIA, site.criteria, "criteria"),
            "Areas": partial(_areas, site),
            "Releases and models": table(tables.RELEASES, site.releases, "releases"),
        }
    )


def _at_site(
    study: bg.Study, site: str, figures: bg.Managed, failed: tuple[str, ...]
) -> bg.QraResult:
    return study.using(sites=site).qra(figures, fail=failed)


def _areas(site: bg.SiteQra) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        widgets.chart(charts.areas(site))
    with right:
        widgets.table(bounded(tables.CONTOURS, site.complete), site.contours, "areas")


def _map(result: bg.QraResult, before: bg.SiteQra | None) -> None:
    site, place = result.sites[0], st.container()
    with st.container(horizontal=True):
        with st.popover("Site plan and zoom"):
            levels = [each.level for each in site.contours]
            lowest = st.selectbox("Fit the contour of", levels, len(levels) - 1, bg.figure)
            picture = st.file_uploader(
                "A plan with north up; it is not stored", ["png", "jpg"], key=f"plan {site.name}"
            )
            metres = st.number_input("Its width in metres", 1.0, value=1000.0)
            middle = [
                st.number_input(f"Its middle, metres {way}", value=0.0) for way in ("east", "north")
            ]
            plan = SitePlan(picture.getvalue(), metres, *middle) if picture else None
        if site.latitude is not None and site.longitude is not None:
            st.download_button(
                "GeoJSON",
                lambda: json.dumps(bg.geojson(result)),
                "contours.geojson",
                on_click="ignore",
            )
    with place:
        widgets.drawing(draw_site(site, before, plan, lowest), "site layout")
