"""Headless Chromium, and pages that fail their test on any console error or request."""

import os
import shutil

import pytest

from railroster.report.page import write_report

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path and os.environ.get("CI") == "true":
        pytest.fail("CI must install Chromium")
    return path or pytest.skip("Chromium is not installed")


# Playwright keeps an event loop running in this thread, which must not outlive these tests.
@pytest.fixture(scope="module")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, tmp_path):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(120_000)
    path = tmp_path / "report.html"
    faults = []

    def note_request(request):
        if not request.url.startswith((path.as_uri(), "data:")):
            faults.append(f"request for {request.url}")

    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", note_request)

    def open_report(plan, **extras):
        write_report(plan, path, **extras)
        page.goto("about:blank")
        page.goto(path.as_uri())
        assert not faults
        page.wait_for_selector("html.ready")
        return page

    yield open_report
    page.close()
    assert not faults
