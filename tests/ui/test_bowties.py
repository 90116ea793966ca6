"""The Bowties page, in a browser. The figures are made up."""

import pytest
from playwright.sync_api import expect

import barriergraph as bg
from tests.helpers import TODAY, close, credited, tables, verdicts

pytestmark = pytest.mark.slow
SHEET = """
    Site,Hazard,Top event,Scenario,Cause,Frequency,Cause components,Consequence,Target,Barrier tag,PFD,Components,Basis
    Depot,Petrol,Spill,D-1,Overfill,0.1,LT-1,Fire,1e-3,SIF-1,0.01,LT-2,Guess
    Depot,Petrol,Spill,D-1,Overfill,0.1,LT-1,Fire,1e-3,PSV-1,0.01,,
    Depot,Petrol,Spill,D-2,Overfill,0.1,LT-1,River polluted,1e-3,SIF-1,0.01,LT-2,
"""
# It counts what the user really does: every press of the mouse, and every field typed in.
COUNTER = """
window.clicks = 0; window.fields = new Set();
addEventListener("pointerdown", () => window.clicks++, true);
addEventListener("input", (e) => e.composedPath()[0].type === "radio" || fields.add(e.composedPath()[0]), true);
"""


def opened(user, path="bowtie"):
    user.open(path)
    user.page.wait_for_selector(".bowtie .bar, [data-testid=stDataFrame]")
    user.settle()
    return user


def answered(user):
    user.page.wait_for_selector(".bowtie[aria-busy=false]")


def box(user, name):
    return user.page.locator(".box").filter(has_text=name).first


def field(user, label):
    return user.page.locator(".bowtie").get_by_label(label, exact=True)


def enter(user, label, text):
    field(user, label).fill(text)
    field(user, label).press("Enter")
    answered(user)


def rename(user, name, to):
    box(user, name).dblclick()
    enter(user, "New name", to)


def stored():
    return bg.open_store().study(as_of=TODAY)


def test_a_bowtie_is_built_on_an_empty_store_in_15_clicks_and_15_fields(dashboard):
    user = opened(dashboard())
    user.page.evaluate(f"() => {{ {COUNTER} }}")

    def add(opener, *texts, severity=None):
        """A click to begin, Tab between the fields, and a click on Add."""
        if opener:
            user.page.get_by_role("button", name=opener, exact=True).click()
        else:
            field(user, "Site").click()
        user.page.keyboard.type(texts[0])
        for text in texts[1:]:
            user.page.keyboard.press("Tab")
            user.page.keyboard.type(text)
        if severity:
            field(user, severity).check()
        user.page.get_by_role("button", name="Add", exact=True).click()
        expect(user.page.locator(".bowtie form")).to_have_count(0)

    add(None, "Depot", "Petrol", "Spill", "Overfill", "0.1", "Fire", severity="C2")
    add("Add a threat", "Corrosion", "0.02")
    add("Add a barrier to Overfill", "SIF-1", "0.01")
    add("Add a barrier to Corrosion", "PSV-1", "0.1")
    add("Add a barrier to Fire", "DIKE-1", "0.01")
    add("Add a consequence", "River polluted", severity="C3")
    expect(box(user, "River polluted")).to_contain_text("S-4 misses 2×")
    expect(user.page.locator(".box")).to_have_count(2 + 3 + 2 + 2)
    bg.open_store().import_files(*tables(SHEET.replace("Depot", "Quay")))  # another site
    user.press("Save")
    assert user.sees("Stored as revision 2")
    clicks, fields = user.page.evaluate("[clicks, fields.size]")
    assert 0 < clicks <= 15 and 0 < fields <= 15
    rows = stored().using(sites="Depot").risk().scenarios
    assert {(r.cause, r.consequence, r.severity): r.credited_frequency for r in rows} == close(
        {
            ("Overfill", "Fire", "C2"): 1e-5,
            ("Overfill", "River polluted", "C3"): 1e-3,
            ("Corrosion", "Fire", "C2"): 2e-5,
            ("Corrosion", "River polluted", "C3"): 2e-3,
        }
    )


def test_quick_edits_are_all_kept_over_a_reload_and_can_be_undone(dashboard):
    bg.open_store().import_files(*tables(SHEET))
    user = opened(dashboard())
    expect(box(user, "PSV-1")).to_contain_text("not in D-2")
    box(user, "SIF-1").press("Enter")
    # With no wait, so the later fields are sent under the old tag.
    for text, tabs in (("SIF-7", 3), ("0.02", 1), ("LT-1", 1)):
        user.page.keyboard.press("Control+a")
        user.page.keyboard.type(text)
        for _ in range(tabs):
            user.page.keyboard.press("Tab")
    expect(box(user, "SIF-7")).to_contain_text("rejected")
    assert user.sees("share LT-1")
    enter(user, "PFD", "tiny")
    expect(user.page.locator(".bowtie").get_by_role("alert")).to_contain_text("tiny")
    box(user, "SIF-7").press("Shift+ArrowRight")
    assert user.sees("4 changes not saved")

    user.page.reload()
    assert user.sees("4 changes not saved")
    expect(user.page.locator(".barrier").first).to_contain_text("PSV-1")
    box(user, "SIF-7").drag_to(box(user, "Overfill"))
    expect(user.page.locator(".barrier").first).to_contain_text("SIF-7")
    for _ in range(3):
        user.page.keyboard.press("Control+z")
    assert user.sees("2 changes not saved")
    assert bg.open_store().revision() == 1
    user.press("Save")
    assert user.sees("Stored as revision 2")
    assert credited(stored()) == close({"D-1": 2e-5, "D-2": 2e-3})
    user.page.reload()
    expect(box(user, "SIF-7")).to_be_visible()
    expect(user.page.get_by_text("not saved")).to_have_count(0)


def test_two_editors_merge_or_see_their_clash(dashboard):
    bg.open_store().import_files(*tables(SHEET))
    first = opened(dashboard())
    second = opened(first.another_user())
    rename(first, "SIF-1", "SIF-2")
    rename(first, "Overfill", "Tank overfills")
    rename(second, "SIF-1", "SIF-3")
    box(second, "Overfill").click()
    enter(second, "Frequency, a year", "0.5")
    first.press("Save")
    assert first.sees("Stored as revision 2")
    second.press("Save")
    clash = 'Site engineer (revision 2) saved "SIF-2", and you have "SIF-3"'
    expect(second.page.get_by_text(clash)).to_be_in_viewport()
    assert bg.open_store().revision() == 2
    second.press("Keep mine")
    expect(box(second, "Tank overfills")).to_contain_text("0.5 a year")
    second.press("Save")
    assert second.sees("Stored as revision 3")
    assert verdicts(stored()).keys() == {"SIF-3", "PSV-1"}
    assert credited(stored())["D-2"] == close(0.5 * 0.01)


def type_in_cell(user, row, keys, text):
    """The grid is a canvas, so its cells are reached by keys."""
    grid = user.page.locator("[data-testid=stDataFrame] .dvn-scroller")
    grid.click(position={"x": 80, "y": 52 + 35 * row})
    for key in [*keys, "Enter" if text else "Delete"]:
        user.page.wait_for_timeout(200)
        user.page.keyboard.press(key)
    if text:
        user.page.locator("#portal textarea").fill(text)
        user.page.keyboard.press("Enter")
    user.settle()


def test_the_worksheet_edits_the_same_draft(dashboard):
    bg.open_store().import_files(*tables(SHEET))
    user = opened(dashboard(), "bowtie?tab=Worksheet")
    basis = ["End", *["ArrowLeft"] * 2]
    type_in_cell(user, 0, basis, "")
    type_in_cell(user, 1, basis, "Survey")
    assert user.sees("Guess → blank") and user.sees("blank → Survey")
    type_in_cell(user, 0, ["Home", "ArrowRight"], "SIF-9")
    user.click("Drawing")
    expect(user.page.locator(".barrier")).to_have_count(2)
    expect(box(user, "SIF-9")).not_to_contain_text("not in")
    user.press("Save")
    assert user.sees("Stored as revision 2")
    assert verdicts(stored()).keys() == {"SIF-9", "PSV-1"}


def test_users_text_stays_text_and_a_read_only_page_changes_nothing(dashboard):
    mark = "<img src=x><em>e</em>**b**[l](x.invalid)'`"
    sheet = SHEET
    for name in ("Depot", "Petrol", "Spill", "D-1", "Overfill", "Fire", "SIF-1", "LT-"):
        sheet = sheet.replace(name, mark + name)
    bg.open_store().import_files(*tables(sheet.replace("LT-2", "LT-1")))
    user = opened(dashboard(environment={"BARRIERGRAPH_READ_ONLY": "1"}))
    obeyed = user.page.locator(
        "img[src^=x], a[href*='x.invalid'], em:text-is('e'), strong:text-is('b')"
    )
    for each in user.page.locator(".box").all():
        each.dblclick()
        each.press("Delete")
        assert obeyed.count() == 0
    user.page.locator(".threat").click()
    expect(field(user, "Name")).to_have_value(f"{mark}Overfill")
    expect(field(user, "Name")).to_be_disabled()
    expect(user.page.locator(".add, .rename")).to_have_count(0)
    expect(user.page.get_by_role("button", name="Save", exact=True)).to_have_count(0)
    with user.page.expect_download() as download:
        user.press("Download as SVG")
    assert "&lt;img" in download.value.path().read_text(encoding="utf-8")
    assert all(url.startswith((user.address, "data:", "blob:")) for url in user.requests)
