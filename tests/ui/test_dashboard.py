import re
from pathlib import Path
from xml.etree import ElementTree

import barriergraph as bg
from tests.helpers import AUDITS, TANK_FARM, audit, tables


def test_from_upload_to_portfolio_to_bowtie_to_finding(dashboard):
    user = dashboard()
    user.open()
    assert user.sees("Nothing is stored yet")
    user.click("Import a worksheet")
    user.upload(*TANK_FARM.glob("*.csv"))
    assert user.sees("lopa.csv: 18 rows read as Worksheet")
    assert bg.open_store().revision() == 0
    user.press("Import")
    assert user.sees("Stored as revision 1")

    user.open()
    assert user.sees("3 met it as claimed")
    for step in ("North Terminal", "Needs attention", "NT-03"):
        user.click(step)
    assert user.sees("Sphere is")
    with user.page.expect_download() as download:
        user.click("Download as SVG")
    drawn = list(ElementTree.parse(download.value.path()).getroot().itertext())
    assert "SIF-202" in drawn and "✗ rejected" in drawn

    user.go("Findings")
    user.fill("Search", "Switchboard")
    assert user.sees("SIF-202 → XV-202 → Air header → Air compressor → Switchboard 2")
    assert all(url.startswith((user.address, "data:", "blob:")) for url in user.requests)


def test_a_bad_upload_is_explained_and_a_stale_one_is_refused(dashboard):
    Path("bad.csv").write_text("Name,Age\nA,3")
    user = dashboard()
    user.open("data")
    user.upload("bad.csv")
    assert user.sees("bad.csv: no table was found")
    user.open("data")
    user.upload(TANK_FARM / "lopa.csv")
    assert user.sees("18 rows read")
    bg.open_store().import_files(bg.example_path("arsine"))
    user.press("Import")
    assert user.sees("Somebody else saved first")
    assert bg.open_store().revision() == 1


def test_a_revision_is_restored(dashboard, store, address):
    store.import_files(TANK_FARM)
    store.import_files(bg.example_path("arsine"))
    user = dashboard("--store", address)
    user.open()
    user.go("Records", "History")
    user.click("Restore")
    user.choose("Go back to", "1, ")
    user.click("Restore it")
    assert user.sees("Stored as revision 3")
    assert store.sites() == ["North Terminal", "South Terminal"]


def test_sign_in_guards_the_pages_and_names_the_revision(dashboard):
    bg.open_store().import_files(TANK_FARM)
    user = dashboard(environment={"BARRIERGRAPH_PASSWORD": "correct horse battery"})
    user.open("data")
    for password in ("wrong", "correct horse battery"):
        assert (
            user.page.get_by_text("All sites").count()
            == user.page.get_by_text("Load it").count()
            == 0
        )
        user.fill("Your name, for the history", "Shift lead")
        user.fill("Password", password)
        user.click("Enter")
    user.click("Load it")
    assert user.sees("Stored as revision 2")
    assert bg.open_store().history()[-1].who == "Shift lead"


def test_a_read_only_dashboard_previews_but_cannot_save(dashboard):
    user = dashboard("--read-only")
    user.open("data")
    user.upload(TANK_FARM / "lopa.csv")
    assert user.sees("This dashboard is read-only")
    assert user.page.get_by_role("button", name="Import", exact=True).count() == 0
    assert user.page.get_by_role("button", name="Load it").is_disabled()


def test_a_slider_moves_the_portfolio(dashboard):
    bg.open_store().import_files(TANK_FARM)
    user = dashboard()
    user.open("management")
    for tab in ("What to mend", "Common mode", "Over time", "For auditors", "What if"):
        user.click(tab)
    user.page.get_by_role("slider", name="Spares").press("End")
    user.settle()
    after = bg.read(TANK_FARM, as_of="2026-12-01").what_if(
        bg.ScoreChange("Instrument contractor", "spares", to=10)
    )
    assert user.sees(bg.figure(after.risk_after)) and user.sees("Would meet it")


def test_unknown_headers_are_mapped_once_and_remembered(dashboard):
    text = "Site,Initiating evnt,Harm,Freq\n{},Overfill,Fire,0.1"
    Path("own.csv").write_text(text.format("N"))
    user = dashboard()
    user.open("data")
    user.upload("own.csv")
    assert user.sees("Initiating evnt")
    user.choose_role("Initiating evnt", "Cause")
    user.choose_role("Harm", "Consequence")
    user.press("Import")
    assert user.sees("Stored as revision 1")
    bg.open_store().import_files(bg.Upload("next.csv", text.format("S").encode()))
    assert [row.consequence for row in bg.open_store().study().risk().scenarios] == ["Fire"] * 2


def test_a_fault_tree_folds_and_an_event_tree_is_drawn(dashboard):
    bg.open_store().import_files(bg.example_path("lpg-scrubber"))
    user = dashboard()
    user.open("trees")
    user.choose("Top event", "SIF-610")
    assert user.sees("PT-611")
    user.click("Two of three transmitters")
    assert user.page.get_by_text("PT-611").count() == 0
    for step, said in (
        ("Cut sets", "Transmitters [PT-611, PT-612]"),
        ("Event trees", "Bottom line breaks"),
        ("LOPA made exact", "UPS-6"),
        ("Direct causes", "erosion"),
    ):
        user.click(step)
        assert user.sees(said)


def test_a_workshop_from_an_empty_store(dashboard):
    user = dashboard()
    user.open("workshop")
    user.choose("Site", "Smelter 4")
    user.click("Start from it")
    user.choose("Step", "Cleaning")
    for number in ("1", "2"):
        user.fill("Round", number)
        for seat, estimate in (("1", "0.0316"), ("2", "0.316")):
            user.fill("Seat", seat)
            user.choose("Estimate", estimate)
            user.click("Cast ballot")
    assert user.sees("Stable dissent in round 2")
    user.click("Take this outcome")

    user.click("Set a value")
    user.choose("Step", "Metal ban")
    user.choose("Value", "1e-3")
    user.fill("Reason or evidence", "Our people never slip")
    user.click("Set it")
    assert user.sees("The floor stops it")

    user.click("Add a case")
    user.fill("Name of the proposal", "New fans")
    user.click("Add the proposal")
    user.click("Set a value")
    user.choose("Case being set", "New fans")
    user.choose("Step", "Ventilation")
    user.choose("Value", "0.01")
    user.fill("Reason or evidence", "Fans and a gas test")
    user.click("Set it")
    user.click("Save")
    assert user.sees("Stored as revision 1")

    user.open("compare")
    assert user.sees("Smelter 4 (New fans)") and user.sees("Fans and a gas test")
    rows = bg.open_store().study().compare().rows
    assert [bg.half_order(row.frequency) for row in rows] == ["10^-7.5", "10^-6.5", "10^-7.5"]
    assert (
        bg.open_store()
        .study()
        .editor("Smelter 4")
        .rows("Actions")[0]["Action"]
        .startswith("Gather evidence")
    )


def test_the_business_case(dashboard):
    bg.open_store().import_files(*map(bg.example_path, ("caustic-unloading", "compressor")))
    user = dashboard()
    user.open("cba")
    assert user.sees("-207,250")
    with user.page.expect_download() as download:
        user.click("Study sheets")
    assert "Risk owner" in download.value.path().read_text(encoding="utf-8")
    user.open("var?site=Ethylene+plant")
    user.fill("Compare without", "Vibration")
    assert user.sees("1,080,000") and user.sees("3,310,000")
    user.open("plan")
    assert user.sees("Shut the unloading valve")
    user.click("Interlocks")
    assert user.sees("not worth its trips")


def test_a_failed_barrier_moves_the_contours(dashboard, tmp_path):
    bg.open_store().import_files(bg.example_path("lpg-scrubber"))
    user = dashboard()
    user.open("people")
    contours = user.page.locator("svg[aria-label^='Individual risk'] path[fill-rule]")
    assert user.sees("Expected deaths a year") and contours.count() == 6
    user.choose("What if these fail", "PSV-620")
    assert user.sees("- - before") and contours.count() == 12
    user.page.screenshot(path=tmp_path / "plan.png")
    user.click("Site plan and zoom")
    user.upload(tmp_path / "plan.png")
    assert user.page.locator("svg image").count() == 1


def test_a_figure_leads_to_the_rows_behind_it_and_keeps_the_filters(dashboard):
    bg.open_store().import_files(TANK_FARM)
    user = dashboard()
    rows = user.page.locator("tbody tr a")
    user.open("?site=North+Terminal")
    user.click("Miss their target")
    assert user.sees("is above the tolerable one")
    user.click("List them")
    assert sorted(rows.all_inner_texts()) == ["NT-02", "NT-03", "NT-04"]

    user.go("Management")
    user.click("As audited")
    user.click("The scores that move it most")
    user.choose("For", "North Terminal: NT-02")
    assert user.sees("Scores most worth watching") and "site=North" in user.page.url
    user.click("Common mode")
    user.open(user.page.url.removeprefix(f"{user.address}/"))
    assert user.sees("Layers under one system fail together")

    user.open("claims?tab=Claims")
    user.click("✗ rejected")
    user.click("List them")
    assert set(user.page.locator("td.mark").all_inner_texts()) == {"✗ rejected"}

    user.open("?at=South+Terminal")
    rows.first.click()
    assert user.sees("at South Terminal on ")
    assert {name[:2] for name in rows.all_inner_texts()} == {"ST"}


def test_every_warning_can_be_read_and_a_download_marks_partial_sums(dashboard):
    rows = "".join(f"N,Tank {n},S-{n},Cause {n},,Fire\n" for n in range(20))
    sheet = f"Site,Asset,Scenario,Cause,Frequency,Consequence\n{rows}N,Tank 0,S-20,Leak,0.1,Fire"
    bg.open_store().import_files(bg.Upload("lopa.csv", sheet.encode()))
    user = dashboard()
    user.open()
    user.click("And 18 more.")
    assert user.sees('the cause "Cause 19" has no frequency')
    user.click("Ranking")
    user.page.get_by_role("radio", name="Assets").click()
    user.settle()
    with user.page.expect_download() as download:
        user.click("Download all 20 rows")
    assert "≥ 0.1" in download.value.path().read_text(encoding="utf-8")


def test_an_unreadable_cell_is_told_of_beside_the_dependencies_and_in_a_workshop(dashboard):
    sheet = "Site,Scenario,Cause,Frequency,Consequence\nN,S-1,Overfill,often,Fire"
    bg.open_store().import_files(bg.Upload("lopa.csv", sheet.encode()))
    user = dashboard()
    for page in ("dependencies", "workshop"):
        user.open(page)
        assert user.sees('cannot read "often"')


TWO_SITES = """Site,Scenario,Cause,Frequency,Consequence,Loss,Target,Tag,PFD,Management system,Case
North,N-1,Trip,0.1,Fire,1e6,1e-3,SIF-1,0.01,Workshop,
North,N-1,Trip,0.1,Fire,1e6,1e-3,SIF-2,0.1,,upgrade
South,S-1,Leak,1,Spill,1e3,1e-3,PSV-1,0.01,,"""


def test_an_actions_detail_follows_the_chosen_figures(dashboard):
    action = "Site,Action,Scenario,Layer,New PFD,Capital cost\nNorth,Add,N-1,PSV-9,0.1,1000"
    audits = AUDITS + audit("Workshop", 0)
    bg.open_store().import_files(*tables("\n\n".join([TWO_SITES, action, audits])))
    user = dashboard()
    user.open("cba")
    effects = user.page.locator("table").filter(has_text="N-1").last
    assert "1e-4" in effects.inner_text()
    user.click("adjusted")  # tenfold, at a score of 0
    assert "0.01" in effects.inner_text() and "1e-4" not in effects.inner_text()


def test_a_page_says_when_it_shows_something_else_than_was_asked(dashboard):
    bg.open_store().import_files(*tables(TWO_SITES))
    user = dashboard()
    user.open("?site=South&case=upgrade")
    assert user.sees("These sites have no such case") and user.sees("Only South.")
    user.open("bowtie?at=North&scenario=N-9")
    assert user.sees("There is no N-9 at North. This is N-1.")
    user.choose("Site", "South")
    assert user.sees("PSV-1 has no components") and not user.page.get_by_text("There is no").count()
    user.open("history?site=South")
    assert user.sees("Only the changes at South are shown.")
    user.open("claims?site=Sooth")
    assert user.sees('There is no site "Sooth"') and user.sees('Did you mean "South"?')


def test_a_sheet_is_corrected_where_it_is_shown_and_import_leads_to_the_findings(
    dashboard, address
):
    header = "Cause,Consequence,Severity,Frequency,<i>Zorb</i>,IPL,PFD,Last tested"
    Path("own.csv").write_text(f"{header}\nOutlet blocked,Burst,C4,0.01,18,Dike,0.01,03/04/2026")
    user = dashboard("--store", address)
    user.open("data")
    user.upload("own.csv")
    assert user.page.get_by_label("Role of Frequency").input_value() == "Cause frequency"
    assert user.sees("In question: <i>Zorb</i>") and user.sees("say which is first")
    assert user.page.get_by_text(re.compile("--[a-z]")).count() == 0
    user.choose_role("<i>Zorb</i>", "Multiplier")
    user.choose_role("Last tested", "Ignore")
    assert user.sees("1.8e-3")
    user.press("Import")
    assert user.sees("Stored as revision 1") and user.sees("0 meet, 0 miss, 1 not shown")
    user.click("Confirm")
    user.fill("Why it is right as read", "Our standard uses this scale")
    user.click("It is right as read")
    assert user.sees("1 meet, 0 miss, 0 not shown")
    with bg.open_store(address) as store:
        assert store.survey("own.csv")[0].mapping.columns[4].role == "Multiplier"


def test_a_likely_part_is_confirmed_with_one_click(dashboard):
    store = bg.open_store()
    store.import_files(*bg.example_path("company").glob("canal-*.csv"))
    user = dashboard()
    user.open("dependencies")
    user.click("How much is derived")
    user.click("They share it")
    rules = {each.rules for each in store.study().check().claims if each.scenario == "CW-6"}
    assert store.revision() == 2 and any("shares-with-cause" in each for each in rules)
