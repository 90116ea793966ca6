"""The tasks of a manager and an engineer, in a browser."""

import io

import openpyxl

import barriergraph as bg
from tests.evaluators.test_work import LATE, SOUND
from tests.helpers import TODAY, close, credited, tables
from tests.ui.conftest import Dashboard

PASSWORD = "correct horse battery"


def test_a_manager_finds_the_worst_site_and_drills_down_to_a_scenario(dashboard):
    bg.load_example(bg.open_store(), "company")
    user = dashboard()
    user.open("portfolio")
    lead = user.page.locator("dl.facts").inner_text()
    assert "Canal Works" in lead and "10 times its target" in lead and "one death" in lead
    assert "✓ better" in user.page.locator("tr", has_text="Riverside Chemicals").inner_text()
    user.click("Risk matrix")
    assert user.sees("above target") and not user.page.get_by_text("minor").count()
    for step in ("Sites", "Inland Depot", "Tank T-120"):
        user.page.get_by_test_id("stMain").get_by_text(step, exact=True).first.click()
        user.settle()
    assert user.sees("4 scenarios at Inland Depot on Tank T-120")
    user.click("TK12-1")
    assert "/bowtie" in user.page.url
    user.page.go_back()
    assert user.sees("4 scenarios at Inland Depot on Tank T-120")
    user.fill("Find anything", "sif 317")
    assert user.sees("447 days late") and "barrier=SIF-317" in user.page.url
    user.open("edit")
    assert "/bowtie" in user.page.url
    user.open("cypher")
    assert "/explore" in user.page.url and user.sees("Query")


def test_a_finding_is_closed_in_four_clicks_and_the_name_is_asked_once(dashboard, store, address):
    store.import_files(*tables(LATE))
    named = dashboard("--store", address)
    user = Dashboard(named.browser, named.address, name=None)
    user.open("findings")
    user.press("Record a test")
    user.click("Pass")
    user.press("Record it")
    user.fill("Your name, for the history", "Technician")
    user.press("Save the change")
    assert user.sees("2 meet, 0 miss")
    user.open("findings?tab=Closed")
    assert "Technician" in user.page.locator("tr", has_text="SIF-1").inner_text()

    user.open("barriers?at=N&barrier=PSV-1")
    user.press("Record a test")
    user.click("Fail")
    user.press("Record it")
    assert user.sees("✗ failed") and store.history()[-1].who == "Technician"


def test_a_bypass_is_decided_recorded_and_restored(dashboard):
    store = bg.open_store()
    store.import_files(*tables(SOUND))
    user = dashboard()
    user.open("barriers?tab=Bypasses")
    user.choose("Barrier or part", "SIF-1")
    user.fill("For how long", "4 days")
    assert user.sees("96 hours is over the budget, which allows 88.5 hours")
    user.fill("For how long", "3 days")
    assert user.sees("72 hours is within the budget") and user.sees("do not take out: PSV-1")
    user.press("Record this bypass")
    user.fill("Reason", "Repair")
    user.press("Record it")
    assert user.sees("✗ in force") and credited(store.study(as_of=TODAY))["S-1"] == close(1e-3)
    user.go("Findings")
    user.press("Restored")
    user.press("Record it")
    assert user.sees("2 meet, 0 miss")


def test_with_sign_in_a_waiver_needs_a_second_person(dashboard):
    bg.open_store().import_files(*tables(LATE))
    first = dashboard(environment={"BARRIERGRAPH_PASSWORD": PASSWORD})

    def sign_in(user, name):
        user.open("findings")
        user.fill("Your name, for the history", name)
        user.fill("Password", PASSWORD)
        user.click("Enter")
        return user

    sign_in(first, "Engineer").press("Assign")
    first.press("Assign it")
    assert first.sees("Assigned to Engineer, due 2026-12-31")
    first.press("Waive")
    first.fill("Why the rule is wrong here", "Tested in part")
    first.press("Waive it")
    assert first.sees("1 meet, 1 miss")
    first.press("Approve")
    first.press("Approve it")
    assert first.sees("somebody else must approve it")
    second = sign_in(first.another_user(), "Plant manager")
    second.press("Approve")
    assert second.sees("Tested in part")
    second.press("Approve it")
    assert second.sees("1 meet only by waiver, 0 miss")


def downloaded(user, button):
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name=button, exact=True).click()
    return download.value.path().read_bytes()


def test_a_worksheet_comes_back_annotated_and_a_report_says_what_changed(dashboard):
    store = bg.open_store()
    store.import_files(*tables(SOUND))
    store.import_files(*tables(LATE))
    user = dashboard()
    user.open("records?section=Reports")
    assert b"since revision 1" not in downloaded(user, "Short report")
    user.choose("Say what changed since", "1, ")
    assert b"since revision 1" in downloaded(user, "Short report")
    user.click("Import")
    user.upload(bg.example_path("resin-plant") / "worksheet.csv")
    user.click("Write the verdicts into a copy of my worksheet")
    assert user.sees("judged alone")
    sheet = openpyxl.load_workbook(io.BytesIO(downloaded(user, "Download the copy"))).worksheets[0]
    assert any("misses" in str(cell) for row in sheet.values if row[0] == "R-2" for cell in row)
