import io
import random
import re
import subprocess
import sys
from pathlib import Path

import lxml.html
import openpyxl
import pytest

import barriergraph as bg
from tests.helpers import TANK_FARM, TODAY, as_csv, close, policy, program, study, tables

HEAD = "Site,Scenario,Cause,Cause frequency,Cause components,Consequence,Target frequency,Barrier tag,PFD,Components,Last tested,Test interval\n"
# By hand: A is 1e-3 against 1e-4. B has no frequency. C would be 0.1 without its waiver. D is 1e-3 against 0.01.
ROWS = {
    "A": "Dock,A,Hose bursts,0.1,Hose,Fire,1e-4,PSV-1,0.01,Valve 1,2026-06-01,1 year\n",
    "B": "Dock,B,Ship drifts,,Ship,Spill,1e-4,PSV-2,0.01,Valve 2,2026-06-01,1 year\n",
    "C": "Dock,C,Pump stops,0.1,Power,Burst,0.01,SIF-3,0.01,Power,2026-06-01,1 year\n",
    "D": "Dock,D,Seal leaks,0.1,Seal,Pool,0.01,PSV-4,0.01,Valve 4,2026-06-01,1 year\n",
}
WAIVER = "\nSite,Scenario,Barrier tag,Rule,Reason,Owner,Expiry,Approved by\nDock,C,SIF-3,IN01,A generator backs it,Engineer,2027-01-31,Manager"
DOCK = HEAD + "".join(ROWS.values()) + WAIVER


def parsed(found, **options):
    return lxml.html.fromstring(bg.reports.page(found, **options))


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def first_page(page):
    return words(page.find_class("run")[0])


def under(page, heading):
    """The words between a heading and the next."""
    (start,) = (each for each in page.iter("h2") if each.text == heading)
    found = []
    for each in start.itersiblings():
        if each.tag == "h2":
            break
        found.append(words(each))
    return " ".join(found)


def sheets(page):
    return {words(each.find(".//h2")).split()[-1]: each for each in page.find_class("lopa")}


def rows_of(workbook, title):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook))[title].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_report_holds_the_figures_and_says_what_made_it(cli):
    cli("import", TANK_FARM)
    done = cli("report", "--site", "North Terminal", "--as-of", TODAY, "--policy", "strict")
    assert done.code == 0
    page = lxml.html.parse("report.html").getroot()
    title, contents, *chapters = (words(each) for each in page.iter("h1"))
    assert (title, contents) == ("Process safety report: North Terminal", "Contents")
    expected = "Scope and sources,Results,Bowties,LOPA sheets,Barrier register,Actions,Management,Decisions,Assumptions,Sign-off"
    assert chapters == [f"{at} {name}" for at, name in enumerate(expected.split(","), 1)]
    links = page.find_class("contents")[0].iter("a")
    assert [words(page.get_element_by_id(e.get("href")[1:]).find("h1")) for e in links] == chapters
    text = words(page.body)
    assert "revision 1" in text and "policy strict" in text and "barriergraph 0." in text
    assert "lopa.csv" in under(page, "Sources") and "ST-01" not in text and "e-0" not in text
    workbook = Path("report.xlsx").read_bytes()
    claimed = {row["Scenario"]: row["Claimed"] for row in rows_of(workbook, "Scenarios")}
    assert claimed["NT-01"] == close(0.1 * 0.1 * 0.1 * 0.01 * 0.01)
    assert claimed["NT-05"] == "unknown"
    assert "megabytes" not in text and "megabytes" in str(rows_of(workbook, "Policy"))


def test_a_report_replaces_no_other_file_and_needs_one_case(cli):
    company = bg.example_path("company")
    assert cli("report", TANK_FARM).code == 0
    assert "--force" in cli("report", TANK_FARM, "--policy", "strict").err
    assert "one case" in cli("report", company, "--case", "all", "--force").err


@pytest.mark.parametrize("short", [False, True])
def test_the_first_page_counts_each_standing_apart(short):
    page = parsed(study(DOCK), short=short)
    assert words(page.find_class("verdict")[0]) == (
        "Of 4 scenarios, 1 misses its target, 1 is not shown to meet its target, "
        "1 meets its target only by waiver and 1 meets its target."
    )
    assert [each.find("b").text for each in page.find_class("tile")] == ["1"] * 4
    assert "Dock A. Fire: 10 times its target of 1e-4" in under(page, "What misses")
    assert "B. Its cause has no frequency" in under(page, "What is not shown")
    assert re.search("Dock C.*Engineer.*Manager.*2027-01-31", under(page, "What rests on waivers"))
    assert under(page, "What to do first").startswith("Dock A.")
    assert "3e-3" not in words(page.body)  # the sum of the three known frequencies
    assert bool(sheets(page)) != short and "Approved by" in words(page.find_class("sign")[0])


@pytest.mark.parametrize(
    ("names", "tone"), [("D", "good"), ("AD", "bad"), ("BD", "unsure"), ("CD", "warn")]
)
def test_only_a_clean_result_is_green(names, tone):
    page = parsed(study(HEAD + "".join(map(ROWS.get, names)) + WAIVER * ("C" in names)))
    assert tone in page.find_class("verdict")[0].classes
    assert [id for id, each in sheets(page).items() if each.xpath("header/b[@class='good']")] == [
        "D"
    ]


def test_a_scenario_that_leans_on_the_waiver_of_another_is_not_green(tmp_path):
    other = ROWS["D"].replace("Pool", "Burst")
    found = study(
        HEAD + ROWS["C"] + other + WAIVER, policy=policy(tmp_path, 'targets_per = "consequence"')
    )
    page = parsed(found)
    assert "2 meet their target only by waiver" in first_page(page)
    assert not page.xpath("//header/b[@class='good']")
    assert "its sum with C" in words(sheets(page)["D"])


def test_a_sheet_gives_the_reason_for_each_credit(tank_farm):
    sheet = sheets(parsed(tank_farm))["NT-01"]
    rows = {words(row[1]).split(":")[0]: words(row) for row in sheet.iterfind(".//tbody/tr")}
    assert "0.1 1 0.1 ✗ rejected LAH-101 shares DCS-1 and LT-101 with the cause" in rows["LAH-101"]
    assert re.search(
        "✓ credited No rule denies it.*2026-05-12.*LSHH-102.*lopa.csv, row 3", rows["SIF-102"]
    )
    drawn = words(sheet.find(".//svg"))
    assert "DIKE-1" in drawn and "NT-02" not in drawn


@pytest.mark.parametrize("seed", range(3))
def test_every_scenario_and_layer_is_on_a_sheet_and_no_drawing_is_tiny(seed):
    pick = random.Random(seed)
    layers = {f"S-{n}": [f"XV-{n}{at:02}" for at in range(pick.randint(1, 13))] for n in range(25)}
    rows = [
        [
            "Scenario",
            "Top event",
            "Cause",
            "Cause frequency",
            "Consequence",
            "Barrier tag",
            "PFD",
            "Side",
        ]
    ]
    for id, tags in layers.items():
        top = f"Leak {pick.randrange(3)}"
        rows += [
            [
                id,
                top,
                f"Cause {id}",
                0.1,
                "Fire",
                tag,
                0.1,
                pick.choice(["prevention", "mitigation"]),
            ]
            for tag in tags
        ]
    page = parsed(bg.read(as_csv(rows), as_of=TODAY))
    assert list(sheets(page)) == list(layers)
    for id, sheet in sheets(page).items():
        for place in ("svg", "tbody"):
            shown = " ".join(map(words, sheet.iter(place)))
            assert set(re.findall(r"XV-\d+", shown)) == set(layers[id])
    for figure in page.iter("figure"):
        width = int(re.search(r"max-width:(\d+)", figure.get("style"))[1])
        assert 0.74 < width / float(figure.find(".//svg").get("viewbox").split()[2]) < 1.01


def test_actions_have_owners_and_dates(tmp_path):
    recommended = "\n\nSite,Action,Owner,Due,Status\nDock,Fit a trip,Projects,2026-11-01,\nDock,Paint it,,,done"
    with bg.open_store(tmp_path / "s.db") as store:
        store.import_files(*tables(DOCK + recommended))
        item = store.study(as_of=TODAY).check().items[0]
        store.save(store.draft_assign(item.id, owner="Fitter", due="2026-11-30", as_of=TODAY))
        page = parsed(store.study(as_of=TODAY))
    assert "Fitter, due 2026-11-30 (late)" in under(page, "What to do first")
    assert "Fitter 2026-11-30 (late)" in under(page, "Work list")
    assert "Fit a trip Projects 2026-11-01 (late)" in under(page, "Open recommendations")
    assert "Paint it" not in words(page.body)
    assert all(tag in under(page, "Barriers") for tag in ("PSV-1", "PSV-2", "SIF-3", "PSV-4"))


def test_withdrawing_a_claim_is_not_said_to_meet_a_target(tank_farm):
    page = parsed(tank_farm)
    for heading in ("What to do first", "Work list"):
        said = under(page, heading)
        # NT-02 claims too much for an alarm and for training, and NT-04 needs only a test.
        assert "Brings NT-02" not in said and "earning the claimed credit brings NT-02" in said
        assert "Brings NT-04 within target" in said


def test_only_assumptions_that_bear_on_the_result_are_listed(tank_farm):
    bare, farm = (
        words(parsed(each).find_class("assumptions")[0])
        for each in (study(HEAD + ROWS["D"]), tank_farm)
    )
    for topic in ("modifiers", "audits", "training", "discount", "control loop", "dike"):
        assert (topic in bare, topic in farm) == (False, True), topic
    assert "relief 0.01" in bare and "25%" in bare


def test_a_dismissed_question_is_an_assumption(tmp_path):
    with bg.open_store(tmp_path / "s.db") as store:
        store.import_files(bg.example_path("company") / "canal-lopa.csv")
        found = store.study(as_of=TODAY)
        (asked,) = (e for e in found.check().open_questions if "CW-6" in e.scenarios)
        assert "filling operator" in under(parsed(found), "Open questions")
        store.save(store.draft_dismiss(asked.topic, reason="Two people", by="Lead", as_of=TODAY))
        said = under(parsed(store.study(as_of=TODAY)), "Taken on a person's word")
    assert re.search("does not share .*with the cause of CW-6. Two people Lead", said)


def test_what_changed_since_a_revision(cli):
    other = ROWS["A"].replace("Dock", "Yard")
    Path("t.csv").write_text(HEAD + ROWS["A"] + ROWS["C"] + ROWS["D"] + other)
    cli("import", "t.csv")
    Path("t.csv").write_text(
        HEAD + ROWS["B"] + ROWS["C"] + ROWS["D"] + other.replace("1e-4", "0.01")
    )
    Path("w.csv").write_text(WAIVER.strip())
    cli("import", "t.csv", "w.csv", "--why", "Second thoughts")
    assert cli("report", "--since", 1, "--as-of", TODAY).code == 0
    page = lxml.html.parse("report.html").getroot()
    said = under(page, "What changed since revision 1")
    assert "misses 3 → 0; not shown 0 → 1; only by waiver 0 → 1" in said
    assert "Dock A. Was: misses. Now: removed" in said and "Dock B. New: not shown" in said
    assert "Dock C. Was: misses. Now: meets only by waiver" in said
    assert "Yard A. Was: misses. Now: meets. Its target went from 1e-4 to 0.01" in said
    assert "Second thoughts" in under(page, "Revisions since")
    assert len(rows_of(Path("report.xlsx").read_bytes(), "Scenarios that changed")) == 4
    assert cli("report", "--since", 1, "--as-of", TODAY, "--site", "Yard", "--short").code == 0
    said = words(lxml.html.parse("summary.html").getroot().body)
    assert "misses 1 → 0" in said and "Dock" not in said and not Path("summary.xlsx").exists()
    for wrong in (["--since", 0], ["--since", 3], ["--since", 2, "--revision", 1]):
        assert "There is no revision" in cli("report", *wrong, "--force").err


def test_a_test_that_ran_out_is_a_change_though_no_record_changed(tmp_path):
    with bg.open_store(tmp_path / "s.db") as store:
        store.import_files(
            *tables(HEAD + ROWS["D"].replace("2026-06-01,1 year", "2020-01-01,50 years"))
        )
        later = store.study(as_of="2099-01-01")
        page = parsed(later, since=1, store=store, short=True)
    assert "Was: meets. Now: misses. PSV-4 lost credit" in first_page(page)
    with pytest.raises(bg.InputError, match="give the store"):
        bg.reports.page(later, since=1)


def test_a_site_that_is_new_since_has_nothing_before(tmp_path):
    with bg.open_store(tmp_path / "s.db") as store:
        store.import_files(*tables(HEAD + ROWS["A"]))
        store.import_files(*tables(HEAD + ROWS["A"].replace("Dock", "Yard"), "yard"))
        since = store.since(1, store.study(sites="Yard", as_of=TODAY))
    assert since.before == () and [(e.change.site, e.before) for e in since.moves] == [
        ("Yard", None)
    ]


@pytest.mark.parametrize("short", [False, True])
def test_users_text_stays_text(tmp_path, short):
    odd = '=<img src=x>"}</style><script>x</script>\\'
    header = [
        "Site",
        "Scenario",
        "Top event",
        "Cause",
        "Cause frequency",
        "Consequence",
        "Severity",
        "Barrier tag",
        "Basis",
        "PFD",
    ]
    rows = [[odd, odd + n, odd, odd + n, 0.1, odd, odd, odd + n, odd, 0.1] for n in "12"]
    with bg.open_store(tmp_path / "s.db") as store:
        store.import_files(as_csv([header, rows[0]]))
        store.import_files(as_csv([header, *rows]), who=odd, why=odd)
        page = parsed(store.study(as_of=TODAY), short=short, since=1, store=store)
    assert odd in first_page(page) and not page.xpath("//img|//script|//*[@src]")
    assert "<" not in page.find(".//style").text
    assert {f"#{id}" for id in page.xpath("//@id")} >= set(page.xpath("//@href"))


def test_the_package_loads_the_reports_only_when_asked():
    code = "import sys, barriergraph as bg; print('ui' in sys.modules, callable(bg.reports.workbook), hasattr(bg, 'repots'))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["False", "True", "False"]


def crowded():
    """More of everything than the first page holds, in long words."""
    long = (
        "the operator lines up the wrong manifold during a night transfer and nobody notices " * 3
    )
    rows = [
        [
            "Site",
            "Scenario",
            "Cause",
            "Cause frequency",
            "Consequence",
            "Target frequency",
            "Barrier tag",
            "Barrier",
            "PFD",
        ]
    ]
    for n in range(12):
        frequency = 0.1 if n % 2 else ""
        rows.append(
            [
                f'Große "Raffinerie" {n % 6}',
                f"NODE-{n}-MORE-FLOW",
                long,
                frequency,
                long + "W" * 90,
                1e-9,
                f"XV-{n}",
                "X" * 150,
                0.1,
            ]
        )
    return bg.read(as_csv(rows), as_of=TODAY)


@pytest.mark.slow
def test_in_print_each_page_has_its_number_and_nothing_is_cut(browser, tank_farm):
    tab, pdftotext = browser.new_page(), program("pdftotext")
    tab.emulate_media(media="print")
    for found, short in ((tank_farm, False), (tank_farm, True), (crowded(), False)):
        tab.set_content(bg.reports.page(found, short=short).decode())
        tab.pdf(path="r.pdf", prefer_css_page_size=True)
        text = subprocess.run([pdftotext, "r.pdf", "-"], capture_output=True, text=True, check=True)
        pages = text.stdout.split("\f")[:-1]
        assert [re.findall(r"Page \d+ of \d+", each) for each in pages] == [
            [f"Page {at} of {len(pages)}"] for at in range(1, len(pages) + 1)
        ]
        assert "What to do first" in pages[0] and "Approved by" in pages[-1]
        assert ("Behind the conclusion" if short else "Contents") in pages[1]
        numbers = [re.findall(r"Sheet (\d+)\. ", each) for each in pages]
        expected = [] if short else [[str(at + 1)] for at in range(len(found.risk().scenarios))]
        assert [each for each in numbers if each] == expected
        # Between A4's margins there are 184 mm, or 271 mm in landscape.
        tab.add_style_tag(content=".run { width: 184mm } .run.wide { width: 271mm }")
        wider = "runs => runs.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.className)"
        assert tab.eval_on_selector_all(".run", wider) == []
    tab.close()
