"""What a large run adds to a report: `python tests/benchmarks/report.py`, with Chromium on the PATH."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import reliopt

STUDY = """
[variables]
a = { min = 0, max = 1 }
b = { min = 0, max = 1 }
c = { min = 0, max = 1 }
[metrics]
cost = "1000 * (1 + a + c)"
mass = "1 + 50 * b + 10 * c"
reliability = "1 - 10**(-1 - 2 * a - 2 * b)"
[objectives]
cost = "min"
mass = "min"
reliability = "max"
[constraints]
light = "mass <= 50"
"""


def seconds_to_open(browser, path):
    """The CPU time of the page's main thread, until every plot is drawn."""
    page = browser.new_page()
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    page.goto(path.as_uri(), timeout=120_000)
    page.wait_for_selector("body[data-ready]", timeout=120_000)
    metrics = {
        metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]
    }
    page.close()
    return metrics["TaskDuration"]


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        study = Path(folder, "study.toml")
        study.write_text(STUDY, encoding="utf-8")
        smallest = None
        for count in (200, 200_000):
            run = reliopt.run(
                study, Path(folder, str(count)), method="sample", evaluations=count, report=False
            )
            start = time.process_time()
            path = reliopt.write_report(run)
            writing, opening = time.process_time() - start, seconds_to_open(browser, path)
            smallest = smallest or opening
            print(
                f"{count:>7,} evaluations, {len(run.front_rows):>5,} on the front: "
                f"{path.stat().st_size / 1e6:.1f} MB, written in {writing:.1f} s, "
                f"opened in {opening:.1f} s of CPU ({opening / smallest:.1f} times the first)"
            )


if __name__ == "__main__":
    main()
