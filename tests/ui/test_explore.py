"""The Explore page, in a browser."""

import re
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv

pytestmark = pytest.mark.slow
CONTRACTOR = "Coast instrument contractor"


def item(user, name):
    return user.page.get_by_role("treeitem", name=name).first


def nodes(user, site, kind, only=""):
    """The names that are drawn in one group, without their signs."""
    head = user.page.get_by_role("treeitem", name=re.compile(rf"^{site}: [\d,]+ {kind}"))
    drawn = user.page.locator(".group").filter(has=head).locator(f".node{only}")
    return {text.lstrip("✓▲?✗↓↑ ") for text in drawn.all_inner_texts()}


def enter(user, label, text):
    user.page.get_by_label(label, exact=True).fill(text)
    user.page.keyboard.press("Enter")
    user.settle()


def press(user, *keys):
    for key in keys:
        user.page.keyboard.press(key)


def failed_in_address(user):
    return parse_qs(urlparse(user.page.url).query).get("fail", [])


def test_find_what_a_contractor_touches_at_all_sites(dashboard):
    store = bg.open_store()
    bg.load_example(store, "company")
    needed_by = store.study(as_of=TODAY).depends(CONTRACTOR).needed_by
    sites = {"Estuary Refinery": 14, "Harbour Terminal": 9, "Riverside Chemicals": 10}
    user = dashboard()
    user.open("explore")
    item(user, CONTRACTOR).click()
    for site, number in sites.items():
        head = item(user, re.compile(rf"^{site}: \d+ barriers"))
        expect(head).to_have_attribute("data-traced", str(number))

    enter(user, "Start from", "contractor")
    assert user.sees("3 things match")
    user.page.get_by_role("link", name=CONTRACTOR).click()
    assert user.sees("is needed by 33 barriers")
    expect(item(user, "Estuary Refinery: 14 barriers")).to_be_visible()
    for site in sites:
        theirs = {e.name for e in needed_by if (e.site, e.kind) == (site, "barrier")}
        assert nodes(user, site, "barrier") == theirs
    expect(item(user, "SIF-807")).to_be_in_viewport()

    item(user, "Harbour Terminal: 9 barriers").click()
    assert nodes(user, "Harbour Terminal", "barrier") == set()
    user.click("Close all")
    assert user.page.locator(".node").count() == 0
    item(user, re.compile("^Harbour Terminal$")).click()
    assert len(nodes(user, "Harbour Terminal", "barrier")) == user.page.get_by_text("SIF-").count() == 9  # fmt: skip

    item(user, "TK10-1").click()
    user.click("Its bowtie")
    expect(user.page).to_have_url(re.compile("bowtie.*scenario=TK10-1"))
    assert all(url.startswith((user.address, "data:", "blob:")) for url in user.requests)


def test_fail_two_things_by_keyboard_and_ask_in_cypher(dashboard):
    bg.open_store().import_files(TANK_FARM)
    user = dashboard()
    user.open("dependencies?name=Regional+grid")
    assert user.sees("is needed by 4 barriers and 5 scenarios at 2 sites")
    user.page.get_by_role("button", name="Fit").focus()
    press(user, "Tab", "ArrowDown", "ArrowLeft")  # into the tree, and close the first group
    expect(item(user, "Company-wide: 1 component")).to_have_attribute("aria-expanded", "false")
    press(user, "ArrowRight", "ArrowRight", "f")
    expect(item(user, "✗↓ Regional grid")).to_be_focused()
    assert "NT-03" in nodes(user, "North Terminal", "scenario", ".hit")
    assert user.sees("Left with no layer: 0.")

    # NT-03 has two layers with credit: SIF-201 needs the grid, and the other is PSV-203.
    enter(user, "Fail by name", "PSV-203; Nonesuch")
    assert user.sees("Nonesuch is not failed here") and user.sees("Left with no layer: 1.")
    assert {"SIF-201", "PSV-203"} <= nodes(user, "North Terminal", "barrier", ".hit")
    assert failed_in_address(user) == ["Company-wide/Regional grid", "North Terminal/PSV-203"]
    item(user, "NT-03").click()
    expect(user.page.get_by_role("region", name="Selected")).to_contain_text("no layer left")
    user.click("If it fails")
    assert user.sees("With Regional grid, PSV-203 out") and user.sees("now misses its target")

    user.click("Graph")
    for ref in failed_in_address(user):  # with no wait between them, and neither is lost
        user.page.get_by_role("button", name=f"Restore {ref}").click()
    assert user.sees("is needed by 4 barriers")
    expect(user.page.locator(".node.hit")).to_have_count(0)
    item(user, "Hydraulic unit").click()
    user.click("Start from it")
    assert user.sees("is needed by 1 barrier and 1 scenario at 1 site")
    assert failed_in_address(user) == []

    user.open("cypher")
    user.click("Run")
    assert user.sees("Regional grid")
    user.fill("Query", "MATCH (b:Barrier) DELETE b")
    user.click("Run")
    expect(user.page.locator(".card.bad")).to_be_visible()
    user.open("dependencies?tab=Critical+controls")
    assert user.sees("✗ overdue")


def test_text_stays_text_and_a_huge_group_opens_to_its_end(dashboard):
    odd = "<b>Pump</b> & <img src=x> **1**"
    header = ["Site", "Scenario", "Cause", "Frequency", "Consequence", "Barrier tag", "Barrier", "PFD", "Components"]  # fmt: skip
    parts = [["Site", "Component", "Depends on"], *([odd, f"P-{n}", ""] for n in range(1, 2511))]
    sheet = as_csv([header, [odd, odd, odd, "often", odd, odd, odd, 0.1, "P-1"]])
    bg.open_store().import_files(sheet, as_csv(parts, "parts.csv"))
    user = dashboard()
    user.open("explore")
    assert user.sees('cannot read "often"')
    user.page.locator(".node", has_text=odd).first.click()
    user.click("Fail it")
    expect(user.page.get_by_role("button", name=f"Restore {odd}/{odd}")).to_be_visible()
    expect(user.page.locator(".node", has_text=odd)).to_have_count(3)  # barrier, cause, scenario
    assert user.page.locator(".explorer img").count() == 0
    assert "Pump" not in user.page.locator(".explorer b").all_inner_texts()

    user.page.locator(".head", has_text="2,510 components").click()
    user.page.locator(".more", has_text="10 components to go").click()
    expect(user.page.locator(".node", has_text="P-2510")).to_have_count(1)

    stage = user.page.locator(".stage")
    top = stage.evaluate("stage => stage.scrollTop")
    stage.drag_to(stage, source_position={"x": 500, "y": 50}, target_position={"x": 500, "y": 200})
    assert stage.evaluate("stage => stage.scrollTop") == top - 150
