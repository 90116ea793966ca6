"""How smooth the Explore page is with every node of a made-up site drawn. It needs Chromium.

Each line gives the processor time of the page's thread,
which a busy machine changes little, and the time by the clock, which includes the painting.
"""

import shutil
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import barriergraph as bg
from benchmarks.portfolio import PER_SITE, write_portfolio
from tests.ui.conftest import served

FRAMES = 60
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
EACH_FRAME = """async (stage, [frames, zooming]) => {
  for (let n = 0; n < frames; n++) {
    const deltaY = n < frames / 2 ? 6 : -6;
    if (zooming) stage.dispatchEvent(new WheelEvent("wheel", { deltaY, ctrlKey: true }));
    else stage.scrollBy(10, 10);
    await new Promise(requestAnimationFrame);
  }
}"""


def measure(page: Page) -> None:
    browser = page.context.new_cdp_session(page)
    browser.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clocks() -> tuple[float, float]:
        metrics = browser.send("Performance.getMetrics")["metrics"]
        return next(m["value"] for m in metrics if m["name"] == "TaskDuration"), time.monotonic()

    def timed(label: str, act: Callable[[], object], times: int = 1) -> None:
        before = clocks()
        act()
        page.evaluate(NEXT_FRAME)
        work, clock = (1000 * (b - a) / times for a, b in zip(before, clocks(), strict=True))
        print(f"{label}: {work:.0f} ms of processor, {clock:.0f} ms by the clock")

    stage = page.locator(".stage")
    open_all = page.get_by_role("button", name="Open all").element_handle()
    timed("Open all", lambda: open_all.dispatch_event("click"))
    print(f"{page.locator('.node').count():,} nodes are drawn.")
    timed("Pan, each frame", lambda: stage.evaluate(EACH_FRAME, [FRAMES, False]), FRAMES)
    timed("Zoom, each frame", lambda: stage.evaluate(EACH_FRAME, [FRAMES, True]), FRAMES)
    hub = page.locator(".node", has_text="Site 1 instruments").element_handle()
    timed("Trace the busiest node", lambda: hub.dispatch_event("click"))
    timed("Move by key", lambda: [page.keyboard.press("ArrowDown") for _ in range(20)], 20)


def run(folder: Path) -> None:
    with sync_playwright() as playwright:
        store = Path(folder, "explorer.db")
        bg.open_store(store).import_files(write_portfolio(Path(folder, "explorer"), PER_SITE))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with served("ui", "--store", store, "--as-of", "2026-12-01") as address:
            page.goto(f"{address}/explore")
            page.wait_for_selector(".node", timeout=120_000)
            page.wait_for_timeout(3000)
            measure(page)
