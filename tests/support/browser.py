"""Real Chromium, watched for console errors and for requests to any other host."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from support.process import program

DESKTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
_AXE = Path(__file__).parent / "axe" / "node_modules" / "axe-core" / "axe.min.js"
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*_OFFLINE, "--disable-gpu", "--no-first-run"])


@contextmanager
def visit(browser, daemon, route="", failures=(), **options):
    """`failures` are texts of console errors that the test provokes. The browser's time zone is not the site's."""
    errors, requests = [], []
    with browser.new_context(**{"viewport": DESKTOP, "timezone_id": "America/Denver"} | options) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(f"{daemon.url}/#/{route}")
        yield page
    assert all(any(text in error for text in failures) for error in errors), errors
    assert all(url.startswith((f"{daemon.url}/", "data:")) for url in requests), requests


def assert_accessible(page):
    """axe finds no serious violation, and nothing sticks out sideways."""
    if not _AXE.exists():
        pytest.skip("axe-core is not installed: run `npm install --ignore-scripts` in tests/support/axe")
    if page.evaluate("typeof axe") == "undefined":
        page.evaluate(_AXE.read_text("utf-8"))
    violations = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert not serious, [(page.url, each["nodes"][0]["html"], each["nodes"][0]["failureSummary"]) for each in serious]
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0, page.url
