import os
import shutil
import signal
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

# A shell's background job inherits a Ctrl-C that is ignored, so the usual handler is put back.
MAIN = (
    "import signal, relief.cli; signal.signal(signal.SIGINT, signal.default_int_handler); relief.cli.main()"
)
PATIENCE_S = 30


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


class Desk:
    """The real command, with its page open in a browser."""

    def __init__(self, page):
        self.page, self.process, self.url = page, None, None

    def open(self, *words):
        command = [sys.executable, "-c", MAIN, "review", "--no-browser", *words]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, errors="replace")
        self.url = self.process.stdout.readline().split()[-1]
        self.page.goto(self.url)
        return self.page

    def settle(self):
        expect(self.page.locator("#status")).to_have_text("All saved")
        expect(self.page.locator("body:not(.waiting) #mask")).to_be_visible()

    def drag(self, *points):
        """Points are in the image's pixels, wherever zoom and pan have put it."""
        frame = self.page.locator("#photo").bounding_box()
        scale = frame["width"] / self.page.locator("#photo").evaluate("photo => photo.naturalWidth")
        for index, (x, y) in enumerate(points):
            self.page.mouse.move(frame["x"] + x * scale, frame["y"] + y * scale)
            if index == 0:
                self.page.mouse.down()
        self.page.mouse.up()

    def submit(self, dialog, **fields):
        """Fill in an open dialog, and wait until the server has taken it."""
        for name, value in fields.items():
            self.page.fill(f"#{dialog} [name={name}]", str(value))
        self.shot(dialog)
        self.page.click(f"#{dialog} button.primary:visible")
        expect(self.page.locator(f"#{dialog}")).to_be_hidden()

    def shot(self, name):
        """Save the screen, if RELIEF_SCREENS names a folder for that."""
        if folder := os.environ.get("RELIEF_SCREENS"):
            self.page.wait_for_timeout(400)
            self.page.screenshot(path=f"{folder}/{name}.png")

    def D(self):
        self.settle()
        return float(self.page.inner_text("#D"))

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE_S)


@pytest.fixture
def desk(browser):
    """Fails on any error in a script, any breach of the content policy, and any request elsewhere."""
    desk = Desk(browser.new_context(viewport={"width": 1366, "height": 768}).new_page())
    faults = []
    desk.page.on("pageerror", lambda error: faults.append(error))
    desk.page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    desk.page.on("request", lambda sent: sent.url.startswith((desk.url, "data:")) or faults.append(sent.url))
    yield desk
    desk.page.context.close()
    if desk.process:
        desk.process.kill()
        desk.process.communicate()
    assert not faults
