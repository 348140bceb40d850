"""Opens a page in Chromium, and fails on any console error or network request."""

import os
import shutil
from contextlib import contextmanager

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


def _missing(what):
    (pytest.fail if os.environ.get("RELIOPT_REQUIRE_BROWSER") else pytest.skip)(f"{what} is not installed")


@contextmanager
def launched():
    """Chromium. With RELIOPT_REQUIRE_BROWSER set, its absence is a failure."""
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        _missing("Chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _missing("playwright")
    with sync_playwright() as playwright:
        # The pages must work without a graphics card, and emulating one is slow.
        flags = ["--disable-gpu", "--disable-software-rasterizer"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@contextmanager
def visited(browser, path, width=1280, ready="body[data-ready]"):
    """The page at `path`, once it is `ready`."""
    faults = []
    page = browser.new_page(viewport={"width": width, "height": 900})
    page.set_default_timeout(60_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
    try:
        page.goto(path.as_uri())
        assert faults == []
        page.wait_for_selector(ready)
        yield page
    finally:
        page.close()
    assert faults == []


@contextmanager
def opened(path, width=1280):
    """The page at `path` in a browser of its own, once its figures are drawn."""
    with launched() as browser, visited(browser, path, width, "body[data-drawn]") as page:
        yield page
