"""The dashboard in Chromium, with 10,000 scenarios stored."""

import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import barriergraph as bg
from benchmarks.measure import AS_OF, RELEASE, release
from benchmarks.portfolio import write_portfolio
from tests.ui.conftest import served

FAILED_TEST = b"Site,Tag,Test date,Result\nSite 2,SIF-3001,2026-07-01,fail"
PAGES = {  # each with what shows that it is there
    "Findings": "text=Against their targets",
    "Barriers": "text=Bypasses in force",
    "Bowties": "text=New bowtie",
    "Explore": "text=/[0-9,]+ components/",
    "Management": "h2:has-text('Management')",
    "Studies": "h2:has-text('Plan')",
    "Records": "h2:has-text('Import')",
    "Portfolio": "text=Worst site",
}
LOADED = "text=/Worst (site|first)/"  # now, and in the earlier release


def _until(page: Page, act: Callable[[], object], shown: str) -> float:
    start = time.perf_counter()
    act()
    page.locator(shown).first.wait_for()
    page.wait_for_selector("[data-test-script-state=notRunning]")
    return time.perf_counter() - start


def _first_load(page: Page, store: Path, source: Path) -> tuple[float, float]:
    """From the first request, and from the start of the command."""
    start = time.perf_counter()
    with served("ui", "--store", store, *AS_OF, environment={"PYTHONPATH": str(source)}) as address:
        return _until(page, lambda: page.goto(address), LOADED), time.perf_counter() - start


def run(scratch: Path) -> None:
    store, folder = scratch / "dashboard.db", write_portfolio(scratch / "10000", 10_000)
    bg.open_store(store).import_files(folder)
    sources = Path(bg.__file__).parents[1], release(scratch)
    os.chdir(scratch)  # or the server would take its source from here
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        rounds = [[_first_load(page, store, each) for each in sources] for _ in range(4)][1:]
        for at, name in enumerate(("first load", "with the start of the server")):
            now, then = (median(each[which][at] for each in rounds) for which in (0, 1))
            print(f"{name}: {now:.2f} s; {now / then:.2f} of the time of {RELEASE}")
        _tour(page, store)


def _tour(page: Page, store: Path) -> None:
    with served("ui", "--store", store, *AS_OF) as address:
        first = _until(page, lambda: page.goto(address), LOADED)
        page.wait_for_timeout(15_000)  # the other pages are worked out meanwhile
        bg.open_store(store).import_files(bg.Upload("tests.csv", FAILED_TEST))
        took = _until(page, page.reload, "text=Revision 2.")
        print(f"after a change at one site: {took:.2f} s, {took / first:.2f} of the first load")
        page.wait_for_timeout(5000)  # a user reads the page
        for visit in ("first visit", "again"):
            for name, shown in PAGES.items():
                link = page.get_by_test_id("stTopNavLink").filter(has_text=name, visible=True)
                took = _until(page, link.click, shown)
                print(f"{name}, {visit}: {took:.2f} s, {took / first:.2f} of it")
        page.get_by_role("combobox", name="Sites").click()
        option = page.get_by_role("option", name="Site 2", exact=True)
        took = _until(page, option.click, "text=/^at 1 site$/")
        print(f"one site: {took:.2f} s, {took / first:.2f} of it")
