"""A site's bowties, edited on the drawing or as a worksheet."""

from functools import partial

import streamlit as st

import barriergraph as bg
from ui import markup, words
from ui.dashboard import access, canvas, editing, picture, saving, session, widgets, worksheet
from ui.drawings.bowtie import draw_bowtie
from ui.tables import risk as tables
from ui.tables.columns import filled
from ui.tables.sites import in_doubt


def page() -> None:
    widgets.heading("Bowties", "Change anything on the drawing, watch the verdicts, then save.")
    canvas.take_events()
    editing.keep()
    bar, messages = st.container(horizontal=True, vertical_alignment="center"), st.container()
    with messages:
        site = _site()
        ready = editing.catch_up(site) if site else False
        knot = _bowtie(site) if site else None
    with bar:
        _choices(site, knot)
        why = editing.save_bar(site) if site else None
    with messages:
        if why is not None and worksheet.has_unread_rows():
            widgets.notice("Nothing was saved. Mend the rows below first.", tone="bad")
        elif why is not None and ready:
            editing.save(site, why)
        saving.confirm()
    widgets.tabs({"Drawing": partial(_drawing, site, knot), "Worksheet": partial(_rows, site)})
    if site:
        if editing.edits(site).revision == session.store().revision():  # or else it clashes
            editing.review(site)
        if knot:
            _factors(site, knot)


def _sites() -> list[str]:
    stored = session.whole().sites
    unsaved = [name for name, e in editing.held().items() if e.operations or name not in stored]
    return list(dict.fromkeys([*session.study().sites, *unsaved]))


def _worst_first(risk: bg.RiskResult) -> list[bg.ScenarioRisk]:
    return [*in_doubt(risk.scenarios), *bg.ranked(risk.scenarios, "gap")]


def _site() -> str:
    """That of the address; or one with a draft; or that of the scenario furthest above its target."""
    sites, asked = _sites(), st.query_params.get("at")
    if asked in sites or not sites:
        return asked if asked in sites else ""
    rows = _worst_first(session.result(bg.Study.risk))
    named = [row.site for row in rows if row.id == st.query_params.get("scenario")]
    drafted = [name for name, each in editing.held().items() if each.operations]
    site = st.query_params["at"] = [*named, *drafted, *(row.site for row in rows[:1]), *sites][0]
    if asked:
        st.query_params.pop("scenario", None)  # it was one of that site's
        widgets.notice(
            f"There is no {asked}{widgets.under_filters()}. This is {site}.", tone="warn"
        )
    return site


def _study(site: str) -> bg.Study:
    """The draft in the case that is chosen, if this site has it."""

    def work() -> bg.Study:
        draft, view = editing.edits(site), session.view()
        settings = view.settings | bg.Settings(sites=(), case="base")
        study = draft.study(editing.asked_by(), **settings)
        cases = {name.casefold() for name in study.cases} - {"base"}
        case = view.case if view.case.casefold() in cases else draft.case
        return study if case == "base" or not draft.bowties(case) else study.using(case=case)

    return editing.worked_out(site, "study", work)


def _bowties(site: str) -> dict[bg.Knot, list[str]]:
    return editing.worked_out(
        site, "bowties", partial(editing.edits(site).bowties, _study(site).case)
    )


def _bowtie(site: str) -> bg.Knot | None:
    """That of the address's scenario. If an edit has removed that, the bowtie stays in view."""
    bowties, asked = _bowties(site), st.query_params.get("scenario")
    knot = next((knot for knot, ids in bowties.items() if asked in ids), None)
    if not knot and bowties:
        last_site, last, ids = st.session_state.get("bowtie shown", ("", None, []))
        edited_away = last_site == site and asked in ids
        near = bowties.get(last, []) if edited_away else []
        worst = [row.id for row in _worst_first(_study(site).risk())]
        id = st.query_params["scenario"] = [*near, *worst][0]
        knot = next(knot for knot, ids in bowties.items() if id in ids)
        if asked and not edited_away:
            said = f"There is no {asked} at {site}{widgets.under_filters()}. This is {id}."
            widgets.notice(said, tone="warn")
    st.session_state["bowtie shown"] = site, knot, bowties[knot] if knot else []
    return knot


def _choices(site: str, knot: bg.Knot | None) -> None:
    def open_site(key: str) -> None:
        if (st.session_state[key] or "").strip():
            st.query_params["at"] = editing.edits(st.session_state[key]).site
            st.query_params.pop("scenario", None)

    sites = _sites()
    # A draft at another site is easily forgotten.
    left = [name for name, each in editing.held().items() if each.operations and name != site]
    key = f"bowtie site {site} {hash((*sites, '', *left))}"
    st.selectbox(
        "Site",
        sites,
        sites.index(site) if site else None,
        lambda name: words.noted(name, "not saved", name in left),
        key=key,
        on_change=partial(open_site, key),
        placeholder="Type a site's name",
        accept_new_options=not access.read_only(),
        label_visibility="collapsed",
        width=210,
    )
    if knot:
        ids = {
            ids[0]: f"{each} ({words.some(ids, 'scenario', 4)})"
            for each, ids in _bowties(site).items()
        }
        _scenario_choice("Bowtie", ids, _bowties(site)[knot][0])
    else:
        st.space("stretch")


def _scenario_choice(label: str, names: dict[str, str], chosen: str) -> None:
    key = f"{label} {chosen} {hash(tuple(names.items()))}"
    st.selectbox(
        label,
        names,
        list(names).index(chosen),
        names.__getitem__,
        key=key,
        on_change=lambda: st.query_params.update(scenario=st.session_state[key]),
        label_visibility="collapsed",
    )


def _drawing(site: str, knot: bg.Knot | None) -> None:
    shown = picture.blank(session.study()) | {"site": site, "sites": _sites(), "status": ""}
    shown["editable"] = not access.read_only()
    if site:
        draft, study = editing.edits(site), _study(site)
        done, undone = draft.operations, draft.undone
        shown |= {
            "template": draft.case == "default",
            "changes": len(done),
            "undo": str(done[-1]) if done else None,
            "redo": str(undone[-1]) if undone else None,
            "status": editing.status(site),
        }
        if knot:
            id = shown["scenario"] = st.query_params["scenario"]
            shown |= editing.worked_out(site, knot, partial(picture.of, draft, study, knot, id))
        if knot and study.case != draft.case:
            shown["editable"] = False
            shown["status"] = f"The case {study.case} is changed on the Worksheet tab."
    canvas.show(shown)


def _rows(site: str) -> None:
    if site:
        worksheet.tab(site)
    else:
        widgets.notice("Type a site's name above, to build it from nothing.")


def _factors(site: str, knot: bg.Knot) -> None:
    study, id = _study(site), st.query_params["scenario"]
    bowtie = editing.worked_out(site, ("lanes", knot), partial(study.bowtie, id, site))
    rows = [row for line in bowtie.lines("threat") for row in line.scenarios]
    st.subheader("Factor by factor", anchor=False)
    with st.container(horizontal=True):
        _scenario_choice(
            "Scenario", {r.id: f"{r.id}: {r.cause} → {r.consequence}" for r in rows}, id
        )
        svg = partial(draw_bowtie, bowtie)
        st.download_button("Download as SVG", svg, "bowtie.svg", "image/svg+xml", on_click="ignore")
    result = editing.worked_out(site, ("factors", id), partial(study.explain, id, site))
    (explained,) = result.explanations
    row = explained.scenario
    widgets.notice(words.frequencies(row), tone=markup.TONES[words.standing(row)[0]])
    widgets.show(markup.table(filled(tables.FACTORS, explained.factors), explained.factors))
    st.subheader("Findings", anchor=False)
    widgets.findings(explained.findings, "scenario findings")
    widgets.footer(result)
