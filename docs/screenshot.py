"""Take the picture of the report that the README and report.md show."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent

with TemporaryDirectory() as scratch, sync_playwright() as playwright:
    file = Path(scratch, "report.html")
    subprocess.run(
        ["surprise", "detect", DOCS.parent / "testdata/load.csv", "-o", file], check=True
    )
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1200, "height": 720}, device_scale_factor=1.5)
    page.goto(f"{file.as_uri()}#finding=1")
    for _ in range(3):  # Far enough out to show the normal days around it.
        page.keyboard.press("-")
    page.screenshot(path=DOCS / "report.png")
