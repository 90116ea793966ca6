"""The dashboard in Chromium, with 10,000 scenarios stored."""

import shutil
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import barriergraph as bg
from benchmarks.measure import AS_OF
from benchmarks.portfolio import write_portfolio
from tests.ui.conftest import served

PAGES = {
    "Where is the risk?": ["Bowtie", "Risk to people"],
    "Do the barriers hold?": ["IPL claims", "Dependencies", "Management", "Trees"],
    "What do we agree?": ["Workshop", "Compare", "Edit"],
    "What is it worth?": ["Cost-benefit", "Value at risk", "Plan"],
    "Records": ["Data", "History", "Cypher"],
}


def _until(page: Page, act: Callable[[], object], shown: str) -> float:
    start = time.perf_counter()
    act()
    page.locator(shown).first.wait_for()
    page.wait_for_selector("[data-test-script-state=notRunning]")
    return time.perf_counter() - start


def run(scratch: Path) -> None:
    store = scratch / "dashboard.db"
    bg.open_store(store).import_files(write_portfolio(scratch / "10000", 10_000))
    with served("ui", "--store", store, *AS_OF) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        first = _until(page, lambda: page.goto(address), "text=Worst first")
        print(f"first load: {first:.2f} s")
        page.wait_for_timeout(5000)  # a user reads the page
        tour = [(question, name) for question, names in PAGES.items() for name in names]
        for visit in ("first visit", "again"):
            for question, name in [*tour, ("Where is the risk?", "Portfolio")]:
                page.get_by_text(question).locator("visible=true").first.click()
                link = page.get_by_role("menuitem", name=name)
                took = _until(page, link.click, f"h2:has-text('{name}')")
                print(f"{name}, {visit}: {took:.2f} s, {took / first:.2f} of it")
        page.get_by_role("combobox", name="Sites").click()
        option = page.get_by_role("option", name="Site 2", exact=True)
        took = _until(page, option.click, "text=/^at 1 site$/")
        print(f"one site: {took:.2f} s, {took / first:.2f} of it")
