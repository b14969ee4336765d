"""How long `report.html` takes to write, to open and to use, and how large it is.

python benchmarks/report.py PLAN [PLAN ...]
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from data.model.plan import Plan
from pipeline.store import read_plan
from railroster.report.page import write_report

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
VIEWS = ("roster?scope=dates", "maintenance", "maintenance?show=fleet", "maintenance?show=heavy")
VIEWS += ("maintenance?show=cycle", "workshop", "workshop?scope=dates", "stations")
HEADINGS = ("Plan", "Legs", "Dated legs", "Write (s)", "Size (MB)", "Open (s)", "First chart (s)")
HEADINGS += ("Its CPU (s)", "Slowest view (s)", "Search (s)")

# Charts are drawn in the frame after the address changes, and painted in the next.
PAINTED = """async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
}"""


def seconds_until_painted(page: Page, started: float) -> float:
    page.evaluate(PAINTED)
    return time.perf_counter() - started


def measure(browser: Browser, plan: Plan, path: Path) -> tuple[float, ...]:
    started = time.perf_counter()
    write_report(plan, path)
    writing = time.perf_counter() - started

    page = browser.new_page(viewport={"width": 1440, "height": 900})
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable")
    started = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("html.ready")
    opening = seconds_until_painted(page, started)

    page.evaluate("() => { location.hash = 'roster' }")
    first_chart = seconds_until_painted(page, started)
    cpu = next(m["value"] for m in devtools.send("Performance.getMetrics")["metrics"] if m["name"] == "ProcessTime")

    views = []
    for view in VIEWS:
        started = time.perf_counter()
        page.evaluate("(view) => { location.hash = view }", view)
        views.append(seconds_until_painted(page, started))

    started = time.perf_counter()
    page.get_by_role("searchbox").fill(plan.scenario.services[-1].id)
    page.keyboard.press("Enter")
    searching = seconds_until_painted(page, started)
    page.close()
    return writing, path.stat().st_size / 1e6, opening, first_chart, cpu, max(views), searching


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", nargs="+", type=Path, help="folders that `railroster plan` wrote")
    parser.add_argument("--runs", type=int, default=3, help="each figure is the median of so many runs")
    parser.add_argument("--browser", default=shutil.which("chromium"), help="the path of Chromium or Chrome")
    arguments = parser.parse_args()
    if not arguments.browser:
        sys.exit("Chromium is not on the PATH. Install it, or name a browser with --browser.")
    print("|", " | ".join(HEADINGS), "|")
    print("|---|" + "--:|" * (len(HEADINGS) - 1))
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=arguments.browser, args=QUIET)
        for folder in arguments.plans:
            plan = read_plan(folder)
            runs = [measure(browser, plan, Path(scratch) / "report.html") for _ in range(arguments.runs)]
            counts = (len(plan.roster.legs), len(plan.calendar.legs) if plan.calendar else 0)
            figures = [f"{median(column):.2f}" for column in zip(*runs, strict=True)]
            print("|", " | ".join([folder.name, *(f"{count:,}" for count in counts), *figures]), "|", flush=True)


if __name__ == "__main__":
    main()
