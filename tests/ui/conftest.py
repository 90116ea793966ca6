import os
import re
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import TODAY, free_port, program

PATIENCE = 60_000 if os.environ.get("CI") else 20_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@contextmanager
def served(*arguments, environment=None, python=sys.executable):
    port = free_port()
    command = [python, "-c", "from ui.cli.main import main; main()", *map(str, arguments)]
    server = subprocess.Popen(
        [*command, "--port", str(port), "--no-browser"], env=os.environ | (environment or {})
    )
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0 or server.poll() is not None:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait(30)


class Dashboard:
    def __init__(self, browser, address, name="Site engineer", **context):
        """With a `name`, this browser has been here before and has given it."""
        self.address, self.browser = address, browser
        self.page = browser.new_page(viewport={"width": 1366, "height": 768}, **context)
        if name:
            cookie = {"name": "barriergraph-name", "value": quote(name), "url": address}
            self.page.context.add_cookies([cookie])
        self.page.set_default_timeout(PATIENCE)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))

    def another_user(self, name="Shift supervisor"):
        return Dashboard(self.browser, self.address, name)

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.page.wait_for_selector("h2")
        self.settle()

    def settle(self):
        for _ in range(2):  # a run may start a moment after the click, and may start another
            self.page.wait_for_timeout(350)
            self.page.wait_for_selector("[data-test-script-state=notRunning]")
        assert self.page.locator("[data-testid=stException]").all_inner_texts() == []

    def click(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).locator(
            "visible=true"
        ).first.click()
        self.settle()

    def go(self, page, section=None):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=page).locator(
            "visible=true"
        ).click()
        self.settle()
        if section:
            self.click(section)

    def fill(self, label, text):
        field = self.page.get_by_label(label, exact=True).locator("visible=true").first
        field.fill(text)
        field.press("Tab")
        self.settle()

    def choose(self, label, option):
        field = (
            self.page.get_by_role("combobox", name=re.compile(rf"(^|\. ){label}$"))
            .locator("visible=true")
            .first
        )
        field.click()
        field.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.page.evaluate("document.activeElement.blur()")  # closes the list
        self.settle()

    def choose_role(self, header, role):
        self.page.get_by_label(f"Role of {header}", exact=True).select_option(label=role)
        self.settle()

    def upload(self, *paths):
        self.page.locator("input[type=file]").first.set_input_files(list(paths))
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()
        return True


@pytest.fixture
def dashboard(browser):
    """Starts `barriergraph ui` with these arguments, and gives a browser on it."""
    with ExitStack() as stack:

        def start(*arguments, environment=None):
            command = served("ui", "--as-of", TODAY, *arguments, environment=environment)
            return Dashboard(browser, stack.enter_context(command))

        yield start
        for context in browser.contexts:
            context.close()
