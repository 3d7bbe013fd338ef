"""The size of the HTML report, and the time to write it and to draw it in Chromium."""

import shutil
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from playwright.sync_api import Browser, sync_playwright

from benchmarks import measure
from benchmarks.measure import seconds
from surprise_cli import tables

MILLION = 1_000_000
# The second frame begins only after the first, which has the charts, is on the screen.
_PAINTED = """() => new Promise((done) => requestAnimationFrame(() =>
  requestAnimationFrame(() => done(document.querySelectorAll("canvas").length))))"""


def main() -> None:
    if (chromium := shutil.which("chromium")) is None:
        sys.exit("This part needs chromium on PATH.")
    measure.heading(
        "input", "size", "drawn in", "≤ 5 MB and 2 s", "`detect` to HTML", "`detect` to CSV"
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, table in _inputs().items():
            tables.write(table, "input.csv")
            html, csv = (
                seconds(f"surprise detect input.csv -o out.{ending}", 1)
                for ending in ("html", "csv")
            )
            size = Path("out.html").stat().st_size / 1e6
            drawn = statistics.median(_drawing_seconds(browser, Path("out.html")) for _ in range(3))
            met = measure.met(size <= 5 and drawn <= 2)
            measure.row(
                name, f"{size:.2f} MB", f"{drawn:.2f} s", met, f"{html:.1f} s", f"{csv:.1f} s"
            )


def _inputs() -> dict[str, pa.Table]:
    noise = np.random.default_rng(0).normal(size=MILLION)
    minutes = np.datetime64("2025-01-01T00:00") + np.arange(MILLION)
    wave = 100 + 30 * np.sin(np.arange(MILLION) * 2 * np.pi / 1440) + 3 * noise
    metric = pa.table({"time": minutes.astype(str), "value": wave})
    hosts = pa.array(np.repeat([f"host{at}" for at in range(100)], MILLION // 100))
    return {
        "a metric of 4,000 samples": metric.slice(0, 4000),
        "a metric of a million samples": metric,
        "an ECG of a million samples": tables.from_values(measure.long_ecg(MILLION)),
        "100 metrics of 10,000 samples": metric.add_column(0, "series", hosts),
    }


def _drawing_seconds(browser: Browser, file: Path) -> float:
    """From asking a new tab for the file until its charts are on the screen."""
    with browser.new_context() as context:
        page = context.new_page()
        start = time.perf_counter()
        page.goto(file.resolve().as_uri())
        if not page.evaluate(_PAINTED):
            sys.exit("The report drew no chart.")
        return time.perf_counter() - start
