import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")  # While it lives, no other event loop can run in this thread.
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        reason = "the report's browser tests need Chromium or Chrome on PATH"
        (pytest.fail if os.environ.get("SURPRISE_NEEDS_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens the text of a page. The test fails if the page makes a request or has an error."""
    faults, contexts = [], []

    def open_page(text, fragment="", **device):
        file = tmp_path / "report.html"
        file.write_text(text, encoding="utf-8")
        contexts.append(browser.new_context(offline=True, **device))
        page = contexts[-1].new_page()
        page.on("request", lambda one: one.url == file.as_uri() or faults.append(one.url))
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda one: faults.append(one))
        page.goto(file.as_uri() + fragment)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
